"""Slips in a list of catches, such as ICES's measurements, whose rows are added up."""

import pytest

from surveys.domain.questions import is_about_one_file
from surveys.domain.questions.catches import catch_question
from tests.surveys.files.test_applied_formats import EH_HEADER, EM_HEADER, catch, doubts_of, haul, reading_of, tows_of

HAULS = [haul("A"), haul("B")]
PARTS = [catch("A", 3, DevStage="1A"), catch("A", 5, DevStage="1B")]
LARVAE = [catch("A", 1, ELSampleFlag="LV", Length=length) for length in (4, 4, 5, 6)]


def read(catches, hauls=HAULS, header=EH_HEADER, **answers):
    return reading_of("\n".join([header, *hauls]), "\n".join([EM_HEADER, *catches]), code="C", **answers)


@pytest.mark.parametrize(
    ("catches", "topic", "column", "expected"),
    [
        (PARTS * 2, "repeated_rows", "stage_1", {"once": 8, "add": 16}),
        ([catch("A", 6, DevStage=1, SubFactor=0.25)], "small_factors", "stage_1", {"fraction": 24, "factor": 1.5}),
        ([catch("A", 6, DevStage=1, SubFactor=0)], "zero_factors", "stage_1", {"whole": 6, "unknown": None}),
        ([*PARTS, catch("A", 8, DevStage="I")], "stage_subtotals", "stage_1", {"skip": 8, "add": 16}),
        ([*PARTS, catch("A", 9)], "unstaged_eggs", "disintegrated", {"disintegrated": 9, "skip": None}),
        ([*PARTS, catch("A", 9)], "unstaged_eggs", "total_eggs", {"total": 9}),
    ],
)
def test_a_row_with_two_meanings_is_asked_about(catches, topic, column, expected):
    setting = f"{topic}.1_csv"
    assert [problem.setting for problem in read(catches).problems] == [setting]
    assert {answer: tows_of(read(catches, **{setting: answer}))["A"].get(column) for answer in expected} == expected


def test_larvae_of_one_length_are_copies_only_if_all_the_rows_are():
    assert [problem.setting for problem in read(LARVAE * 2).problems] == ["repeated_rows.1_csv"]
    for reading in (read(LARVAE), read(LARVAE * 2, repeated_rows="once")):
        assert not reading.problems
        assert [row["larvae"] for row in reading.drafts[0].tables["larvae"].values()] == [2, 1, 1]


@pytest.mark.parametrize("step", [1, -1])
def test_a_stage_with_a_blank_part_was_not_counted(step):
    reading = read([catch("A", "", DevStage="1A", SubFactor=1), PARTS[1]][::step])
    assert "stage_1" not in tows_of(reading)["A"]
    assert "taken as not counted" in doubts_of(reading)[0]


def test_a_tow_with_only_unstaged_eggs_has_no_zeros():
    tow = tows_of(read([*PARTS, catch("B", 9)]))["B"]
    assert (tow["total_eggs"], tow.get("stage_1")) == (9, None)


def test_a_species_number_is_read_or_named():
    reading = read([catch("A", 3, Species=127023), catch("A", 4, Species=126822), catch("B", 5, Species=111)])
    assert [tow["total_eggs"] for tow in tows_of(reading).values()] == [3, 0]
    (doubt,) = doubts_of(reading)
    assert "other species: “111”." in doubt


@pytest.mark.parametrize(("heading", "cell"), [("ELHaulFlag", "I"), ("HaulFlag", "U")])
def test_an_unknown_flag_is_asked_about(heading, cell):
    files = {"hauls": [haul("A"), haul("B", ELHaulFlag=cell)], "header": EH_HEADER.replace("ELHaulFlag", heading)}
    (problem,) = read(PARTS, **files).problems
    for answer, expected in (("exclude", [False, True]), ("include", [False, False])):
        tows = tows_of(read(PARTS, **files, **{problem.setting: answer}))
        assert ["left_out" in tow for tow in tows.values()] == expected


@pytest.mark.parametrize(
    ("listed", "last_country", "expected"),
    [(range(20), "NL", "Country is “NL”"), (range(20), "IE", "last 20 tows"), (range(0, 40, 3), "NL", None)],
)
def test_a_block_of_hauls_with_no_row_is_doubtful(listed, last_country, expected):
    hauls = [haul(number, Country="IE" if number < 20 else last_country) for number in range(40)]
    doubts = doubts_of(read([catch(number, 3, DevStage=1) for number in listed], hauls))
    assert [expected in doubt for doubt in doubts] == ([True] if expected else [])


def test_the_upload_form_may_lack_its_last_empty_cells():
    text = "\n".join(line.rstrip(",") for line in [*HAULS, *PARTS])
    assert tows_of(reading_of(text, code="C"))["A"]["stage_1"] == 8


def test_a_fault_names_the_column_that_is_wrong():
    (unknown_haul,) = read([catch("a", 3, DevStage=1)]).problems
    assert unknown_haul.column == "HaulID"
    assert "no tow “a” in 0.csv. There is a tow “A”" in str(unknown_haul)
    (bad_flag,) = read([*PARTS, catch("B", 3, DevStage=1, ELSampleFlag="E")]).problems
    assert bad_flag.column == "ELSampleFlag"


def test_a_tow_comes_from_the_row_with_its_position():
    reading = reading_of("\n".join([EM_HEADER, *PARTS]), "\n".join([EH_HEADER, *HAULS]), code="C")
    assert reading.drafts[0].origins["tows"]["A",] == ("1.csv", 2)


def test_an_answer_about_one_file_is_not_saved_with_a_mapping():
    settings = ["hidden_rows.tows_xlsx", "merged_amounts", "error_cells", "repeated_rows.em_csv", "layout_species"]
    assert all(map(is_about_one_file, settings))
    assert not any(map(is_about_one_file, ["date_order", "split.tows.aliquot"]))


def in_three_hauls(*rows):
    return [catch(tow, number, **cells) for number, cells in rows for tow in "ABC"]


@pytest.mark.parametrize(
    ("second_row", "topic", "expected"),
    [
        ((6, {"DevStage": "1A", "Notes": "checked"}), "repeated_rows", {"once": 6, "add": 12}),
        ((6, {"DevStage": "ia", "Species": 127023}), "repeated_rows", {"once": 6, "add": 12}),
        ((7, {"DevStage": "1A"}), "recounted_rows", {"first": 6, "last": 7, "add": 13}),
        ((7, {"DevStage": "1B", "SubFactor": 25}), "percent_factors", {"percent": 34, "factor": 181}),
    ],
)
def test_a_slip_in_several_hauls_is_asked_about(second_row, topic, expected):
    files = in_three_hauls((6, {"DevStage": "1A"}), second_row), [haul(tow) for tow in "ABC"]
    assert [problem.setting for problem in read(*files).problems] == [f"{topic}.1_csv"]
    assert {answer: tows_of(read(*files, **{topic: answer}))["C"]["stage_1"] for answer in expected} == expected


def test_single_eggs_beside_a_count_of_the_rest_are_added():
    rows = [(1, {"DevStage": 1, "IndividualNumber": number}) for number in (1, 2)]
    reading = read(in_three_hauls(*rows, (9, {"DevStage": 1})), [haul(tow) for tow in "ABC"])
    assert (reading.problems, tows_of(reading)["A"]["stage_1"]) == ([], 11)


@pytest.mark.parametrize(
    ("lost", "lost_stages", "expected"),
    [
        (range(30), ("1A", "1B"), ["31 tows from “0” to “30”"]),
        ([*range(10, 30), *range(50, 70)], ("1A", "1B"), ["from “9” to “30”", "from “50” to “69”"]),
        (range(40, 80), ("1A",), ["none has a row for stage 1A"]),
        (range(40, 52), ("1A", "1B"), []),
    ],
)
def test_a_run_of_lost_rows_is_doubtful_anywhere(lost, lost_stages, expected):
    rows = [(tow, stage) for stage in ("1A", "1B") for tow in range(100) if tow % 3]
    catches = [catch(tow, 3, DevStage=stage) for tow, stage in rows if not (tow in lost and stage in lost_stages)]
    doubts = doubts_of(read(catches, [haul(tow) for tow in range(100)]))
    assert all(text in doubt for text, doubt in zip(expected, doubts, strict=True))


@pytest.mark.parametrize(
    ("name", "count", "is_doubtful"),
    [("Scomber sp.", 50, True), ("Scombridae", 50, True), ("Scomber spp", 2, False), ("Scomber colias", 50, False)],
)
def test_many_eggs_named_only_to_the_genus_are_doubtful(name, count, is_doubtful):
    doubts = doubts_of(read([catch("A", 100, DevStage=1), catch("B", count, DevStage=1, Species=name)]))
    assert ["that name includes" in doubt for doubt in doubts] == [True] * is_doubtful


def test_a_question_names_its_file_as_it_is_written():
    assert str(catch_question("repeated_rows.em_csv", ["EH.csv", "EM.csv"]).text).endswith("(EM.csv)")
