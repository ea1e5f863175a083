"""Blanks that stand for zero or for a whole jar, and numbers that stand for a missing value."""

import pytest

from surveys.domain.cruise import rows_of
from surveys.domain.problems import CruiseFileError, is_doubtful_reading
from surveys.files.folder import read_files

HEADER = 'code = "T"\nspecies = "atlantic-mackerel"\ntimezone = "UTC"\n'
ORDINARY = [12, 15, 11, 14, 13, 16]


def table(**columns):
    rows = zip(*columns.values(), strict=True)
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in rows)]).encode()


def read(answers=None, fish=None, **tows):
    count = len(next(iter(tows.values())))
    files = {"cruise.toml": HEADER.encode()}
    files["tows.csv"] = table(tow=range(1, count + 1), latitude=[50] * count, longitude=[-8] * count, **tows)
    if fish:
        count = len(next(iter(fish.values())))
        files["trawls.csv"] = table(trawl=[1], latitude=[50], longitude=[-8])
        files["fish.csv"] = table(trawl=[1] * count, fish=range(count), **fish)
    return read_files(files.items(), answers)


def asked(answers=None, **columns):
    with pytest.raises(CruiseFileError) as error:
        read(answers, **columns)
    return [problem.setting for problem in error.value.problems]


def column(frame, name):
    return [row[name] for row in rows_of(frame)]


@pytest.mark.parametrize("total", [9, 7], ids=["with the disintegrated", "without them"])
def test_the_total_proves_blank_stages_zero(total):
    cruise = read(
        stage_1=["", 3, "", ""], stage_2=[7, 3, "", ""], disintegrated=[2, "", "", ""], total_eggs=[total, 6, 0, 40]
    )
    assert column(cruise.tows, "stage_1") == [0, 3, 0, None]
    assert column(cruise.tows, "stage_2") == [7, 3, 0, None]
    assert any("In 2 rows, the blank stages were read as 0" in str(note) for note in cruise.notes)


@pytest.mark.parametrize(
    ("answer", "expected"),
    [("zero", [4, 0, 0, None]), ("zero_if_counted", [4, 0, None, None]), ("uncounted", [4, None, None, None])],
)
def test_blanks_are_asked_about_if_the_file_never_writes_zero(answer, expected):
    stages = {"stage_1": [4, "", "", "NA"], "stage_2": [1, 2, "", 3]}
    assert asked(**stages) == ["blank_counts"]
    assert column(read({"blank_counts": answer}, **stages).tows, "stage_1") == expected


@pytest.mark.parametrize("name", ["stage_1", "total_eggs"])
def test_a_single_count_that_is_never_zero_is_asked_about(name):
    assert asked(**{name: [*ORDINARY, ""]}) == ["blank_counts"]
    assert column(read(**{name: [*ORDINARY, 0, ""]}).tows, name)[-2:] == [0, None]


def test_a_fraction_that_is_written_only_for_split_jars():
    assert column(read(stage_1=ORDINARY, fraction_sorted=["", "", 0.25, "", "", 0.5]).tows, "fraction_sorted") == [
        1, 1, 0.25, 1, 1, 0.5
    ]  # fmt: skip


@pytest.mark.parametrize(
    "fractions", [["", "", 0.25, "", 1, ""], [0.5, 0.5, "", 0.5, 0.5, 0.5], ["", "", 0.5, "NA", "", ""]]
)
def test_other_blank_fractions_are_asked_about(fractions):
    assert asked(stage_1=ORDINARY, fraction_sorted=fractions) == ["blank_fraction"]
    for answer, expected in (("whole", 1), ("unknown", None)):
        cruise = read({"blank_fraction": answer}, stage_1=ORDINARY, fraction_sorted=fractions)
        assert column(cruise.tows, "fraction_sorted")[fractions.index("")] == expected


def test_a_gap_among_written_fractions_stays_unknown():
    cruise = read(stage_1=ORDINARY, fraction_sorted=[1, 1, 0.25, 1, 1, ""])
    assert column(cruise.tows, "fraction_sorted")[-1] is None


@pytest.mark.parametrize(
    ("heading", "name", "code"),
    [
        ("temperature_c", "temperature_c", 99.9),
        ("temperature_c", "temperature_c", 0),
        ("volume_m3", "volume_m3", 9999),
        ("depth_m", "depth_m", 999),
        ("Tow depth (ft)", "depth_m", 999),
    ],
)
def test_a_code_is_blanked_only_in_its_own_column(heading, name, code):
    columns = {heading: [*ORDINARY, code], "stage_1": [0, 999, 850, 1200, 40, 3, 7]}
    assert asked(**columns) == [f"codes_in_{name}"]
    cruise = read({f"codes_in_{name}": "missing"}, **columns)
    assert column(cruise.tows, name).index(None) == len(ORDINARY)
    assert column(cruise.tows, "stage_1")[:2] == [0, 999]


def test_each_column_has_its_own_answer():
    fish = {"weight_g": [*ORDINARY, 999], "batch_fecundity": [0, 0, 5200, 0, 0, 6100, 0]}
    tows = {"stage_1": [0, 9999, 4], "stage_2": [0, 9999, 9]}
    assert sorted(asked(fish=fish, **tows)) == ["codes_in_batch_fecundity", "codes_in_counts", "codes_in_weight_g"]
    answers = {"codes_in_batch_fecundity": "missing", "codes_in_counts": "missing"}
    assert asked(answers, fish=fish, **tows) == ["codes_in_weight_g"]
    cruise = read(answers | {"codes_in_weight_g": "values"}, fish=fish, **tows)
    assert column(cruise.fish, "batch_fecundity") == [None, None, 5200, None, None, 6100, None]
    assert column(cruise.fish, "weight_g")[-1] == 999
    assert column(cruise.tows, "stage_2") == [0, None, 9]


def test_a_code_within_the_range_shows_by_its_repeats():
    batches = [8000, 12000, 10400, 7300, 15100, 9999]
    assert column(read(stage_1=[1], fish={"batch_fecundity": batches}).fish, "batch_fecundity") == batches
    assert asked(stage_1=[1], fish={"batch_fecundity": [*batches, 9999, 9999]}) == ["codes_in_batch_fecundity"]


def test_a_code_in_an_excluded_row_is_not_asked_about():
    assert column(read(stage_1=[0, 4, 9999], failed=["", "", "yes"]).tows, "stage_1") == [0, 4, 9999]


def test_a_temperature_of_zero_is_real_in_cold_water():
    assert column(read(stage_1=ORDINARY, temperature_c=[0, 1.2, 0.4, 2, 3.1, 6]).tows, "temperature_c")[0] == 0


def test_zero_as_a_code_for_every_column_is_a_doubtful_reading():
    assert any(map(is_doubtful_reading, read({"missing_codes": "0"}, stage_1=[0, 3]).notes))
