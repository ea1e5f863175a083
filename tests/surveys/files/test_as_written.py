"""What EPM writes reads back unchanged, though the reader would question or repair the same cells in a user's file."""

import tomllib
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from epmsite.commands import write_files
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables, frames_of
from surveys.domain.problems import CruiseFileError, Problem, is_doubtful_reading
from surveys.files import writing
from surveys.files.bundles import Bundle, analysis_file, bundle_zip, read_analysis
from surveys.files.folder import read_files
from surveys.files.mapping.unlisted import NAME_LIKE_SPECIES
from surveys.files.sheets.archives import zipped
from surveys.files.writing import cruise_files, cruise_workbook, run_input_files

ANCHOVY = built_in_species()["northern-anchovy"]
STAGES = [f"stage_{number}" for number in range(1, 12)]
# For each table, what replaces the ordinary values of its last rows.
AWKWARD = {
    "tows": [
        {"tow": "tow", "note": '"', "region": "idem", "depth_m": 999},
        dict.fromkeys(STAGES, 9999) | {"temperature_c": 0, "latitude": 33.3, "time": None},
        dict.fromkeys(STAGES[1:]) | {"stage_1": 4.106, "total_eggs": 4.106, "ship": "-"},
        {"tow": "Mean", "station_area_km2": 1.25, "note": "* see below"},
        {"tow": "TOTAL", "volume_m3": 1.234},
    ],
    "fish": [
        {"batch_fecundity": 0, "sex": None},
        {"batch_fecundity": 4.106, "weight_g": 99.9},
        {"fish": "Total", "batch_fecundity": 7.125, "gonad_weight_g": 1.125},
    ],
}


def cruise_with(changes, fraction=1):
    start = datetime(2020, 2, 1, 1, tzinfo=UTC)
    details = {"latitude": 33.15, "longitude": -120.45, "temperature_c": 15, "depth_m": 70, "fraction_sorted": fraction}
    counts = dict.fromkeys(STAGES, 2)
    measurements = {"trawl": "1", "sex": "F", "weight_g": 14, "random_sample": True}
    rows = {
        "tows": [{"tow": str(n), "time": start + timedelta(days=n), **details, **counts} for n in range(12)],
        "trawls": [{"trawl": "1"}],
        "fish": [{"fish": str(n), **measurements} for n in range(9)],
    }
    rows["tows"][0]["fraction_sorted"] = fraction or 0.25
    for name, last_rows in changes.items():
        for row, change in zip(rows[name][-len(last_rows) :], last_rows, strict=True):
            row.update(change)
    return CruiseTables(code="C", species=ANCHOVY, timezone="UTC", **frames_of(ANCHOVY, rows))


@pytest.fixture(scope="module")
def awkward():
    return cruise_with(AWKWARD, fraction=None)


def records(cruise):
    return [cruise.rows(table) for table in cruise.layout]


def reading_table(files):
    return tomllib.loads(files["cruise.toml"].decode()).get("reading")


def test_an_export_reads_back_unchanged(awkward):
    assert records(read_files(cruise_files(awkward).items())) == records(awkward)
    assert records(read_files([("cruise.xlsx", cruise_workbook(awkward))])) == records(awkward)


def test_an_export_states_only_the_answers_that_it_needs():
    assert reading_table(cruise_files(cruise_with({}))) is None
    assert reading_table(cruise_files(cruise_with({"fish": AWKWARD["fish"][:1]}))) == {
        "codes_in_batch_fecundity": "values"
    }
    assert reading_table(cruise_files(cruise_with({}, fraction=None))) == {"blank_fraction": "unknown"}


def test_the_inputs_of_a_daily_run_are_read_as_they_stand(awkward):
    files = run_input_files(replace(awkward, settings={"preset": "classic"}))
    assert reading_table(files) is None
    assert records(read_files([("inputs.zip", zipped(files))])) == records(awkward)


def test_the_inputs_of_an_analysis_are_read_as_they_stand(awkward, tmp_path):
    bundle = Bundle([awkward], "season")
    write_files(tmp_path, {"inputs.zip": bundle_zip(bundle), "analysis.toml": analysis_file(bundle, ["001-C"])})
    write_files(tmp_path / "001-C", run_input_files(awkward))
    for path in (tmp_path / "inputs.zip", tmp_path):
        assert records(read_analysis([path]).cruises[0]) == records(awkward)


@pytest.mark.parametrize(("write", "heading"), [(cruise_files, b"weight_g"), (run_input_files, b"Weight (g)")])
def test_files_that_are_not_a_runs_inputs_are_still_questioned(write, heading):
    files = write(replace(cruise_with({}), settings={"preset": "classic"}))
    files["fish.csv"] = files["fish.csv"].replace(b"weight_g", heading).replace(b",14", b",999", 1)
    with pytest.raises(CruiseFileError, match="codes_in_weight_g"):
        read_files(files.items())


def test_what_release_1_exported_is_read_as_it_stands(awkward, monkeypatch):
    assert records(read_files(run_input_files(awkward).items())) == records(awkward)
    # Release 1 wrote the plain header, with no `format` and no [reading] table.
    monkeypatch.setattr(writing, "_export_header", writing._header_document)
    assert records(read_files([("cruise.xlsx", cruise_workbook(awkward))])) == records(awkward)


def with_an_empty_column(content):
    header, *rows = content.splitlines()
    return b"\n".join([header + b",left_out", *(row + b"," for row in rows)])


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("cruise.toml", lambda content: b"# Ours\n" + content),
        ("cruise.toml", lambda content: content + b"format = 2\n"),
        ("cruise.toml", lambda content: b"".join(reversed(content.splitlines(keepends=True)))),
        ("fish.csv", lambda content: content.replace(b"trawl,fish", b"Trawl,Fish")),
        ("fish.csv", with_an_empty_column),
    ],
)
def test_a_folder_that_is_only_like_release_1s_is_questioned(name, edit):
    files = run_input_files(cruise_with({"fish": AWKWARD["fish"][:1]}))
    files[name] = edit(files[name])
    with pytest.raises(CruiseFileError, match="codes_in_batch_fecundity"):
        read_files(files.items())


def test_an_edited_export_is_questioned():
    files = cruise_files(cruise_with({}))
    files["fish.csv"] = files["fish.csv"].replace(b",14", b",999", 1)
    with pytest.raises(CruiseFileError, match="codes_in_weight_g"):
        read_files(files.items())


@pytest.mark.parametrize(
    "write", [cruise_files, run_input_files, lambda cruise: {"cruise.xlsx": cruise_workbook(cruise)}]
)
def test_doubtful_readings_survive_any_number_of_exports(write):
    doubt = Problem("EM.csv", NAME_LIKE_SPECIES(name="Anchovi", species="anchovy")).to_message()
    once = read_files(write(replace(cruise_with({}), notes=(doubt, "An ordinary note."))).items())
    (note,) = once.notes
    assert is_doubtful_reading(note)
    assert str(doubt) in str(note)
    assert read_files(write(once).items()).notes == once.notes
