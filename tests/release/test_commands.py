"""The `epm` command keeps its subcommands, flags, exit statuses, JSON and tables."""

import csv
import json
import re

import pytest

from tests.regression.cases import CASES, INPUTS, stored_result
from tests.regression.comparison import assert_same
from tests.release.support import TIMEOUT_S, query, recorded, start_epm

pytestmark = pytest.mark.one_database

COMMANDS = recorded("commands")
TABLES = recorded("tables")
CRUISE = INPUTS / "one-region.zip"

# The arguments that calculate each of these regression cases.
CASE_ARGUMENTS = {
    "recommended": ["estimate", CRUISE, "--sensitivity"],
    "classic-bootstrap": ["estimate", CRUISE, "--preset", "classic", "--bootstrap", "40", "--seed", "7"],
    "classic-half-day": ["estimate", CRUISE, "--preset", "classic", "--set", "mortality_fit=half_day"],
    "recommended-borrowed": ["estimate", CRUISE, "--take", f"WF={INPUTS / 'two-regions.zip'}"],
    "recommended-gaps": ["estimate", INPUTS / "gaps-and-slips.zip"],
    "cufes": ["cufes", INPUTS / "cufes.zip"],
    "historical": ["historical", INPUTS / "historical.zip"],
    "season": ["season", INPUTS / "season.zip"],
}


def headers_in(folder):
    """The column names of each CSV file in a folder."""
    headers = {}
    for file in sorted(folder.glob("*.csv")):
        with file.open(encoding="utf-8-sig", newline="") as lines:
            headers[file.name] = next(csv.reader(lines), [])
    return headers


def run_with_database(data_folder, *arguments):
    with start_epm(data_folder, *arguments) as process:
        output, _ = process.communicate(timeout=TIMEOUT_S)
    assert process.returncode == 0, output


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags_choices_and_settings(epm, command):
    words = set(re.findall(r"[\w-]+", epm(command, "--help")))
    for kind, released in COMMANDS[command].items():
        assert set(released) - words == set(), f"Lost {kind}"


def test_the_version_is_printed(epm):
    assert re.match(r"EPM \d", epm("--version"))


@pytest.mark.parametrize("case", CASE_ARGUMENTS)
def test_the_json_and_the_tables_are_as_released(epm, tmp_path, case):
    (line,) = epm(*CASE_ARGUMENTS[case], "--json", "--tables", tmp_path).splitlines()
    released = stored_result(case)
    released.pop("evidence", None)
    assert_same(released, json.loads(line), CASES[case].tolerance)

    headers = headers_in(tmp_path)
    for file, released_columns in TABLES[case].items():
        kept_columns = [column for column in headers[file] if column in released_columns]
        assert kept_columns == released_columns, file


def test_one_cruise_that_fails_does_not_stop_the_next(epm, tmp_path):
    output = epm("estimate", tmp_path / "nowhere", CRUISE, "--json", "--tables", tmp_path, status=1)
    failure, success = map(json.loads, output.splitlines())
    assert failure["cruise"] == "nowhere"
    assert isinstance(failure["error"], str)
    assert success["cruise"] == "simulated-1"
    assert (tmp_path / "2-simulated-1" / "parameters.csv").exists()


@pytest.mark.parametrize("method", ["cufes", "historical", "season"])
def test_an_analysis_that_fails_says_so_in_json(epm, tmp_path, method):
    failure = json.loads(epm(method, tmp_path / "nowhere", "--json", status=1))
    assert failure["method"] == method
    assert isinstance(failure["error"], str)


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["no-such-command"],
        ["estimate"],
        ["estimate", CRUISE, "--preset", "no-such-preset"],
        ["estimate", CRUISE, "--set", "no_such_setting=1"],
        ["estimate", CRUISE, "--take", "X=8302"],
        ["season", CRUISE, "--set", "no-equals-sign"],
    ],
)
def test_a_wrong_argument_gives_status_2(epm, arguments):
    epm(*arguments, status=2)


def test_the_report_flags_write_their_files(epm, tmp_path):
    flags = ["--pdf", tmp_path / "a.pdf", "--docx", tmp_path / "a.docx", "--xlsx", tmp_path / "a.xlsx"]
    assert "My series" in epm("historical", INPUTS / "historical-gaps.zip", "--name", "My series", *flags)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "a.docx").read_bytes().startswith(b"PK")
    assert (tmp_path / "a.xlsx").read_bytes().startswith(b"PK")


def test_verify_prints_a_list_of_checks(epm):
    checks = json.loads(epm("verify", "--json"))
    assert checks
    for check in checks:
        assert {"source", "quantity", "published", "computed", "tolerance", "agrees"} <= set(check)


def test_simulate_writes_the_released_cruise_folder(epm, tmp_path):
    flags = ["--seed", 2, "--tows", 150, "--trawls", 12, "--temperature", 13.5, "--z", 0.5, "--very-patchy"]
    epm("simulate", tmp_path, *flags)
    result = json.loads(epm("estimate", tmp_path, "--json"))
    case = "recommended-very-patchy"
    assert_same(stored_result(case)["total"], result["total"], CASES[case].tolerance)
    epm("simulate", tmp_path, status=1)


def test_a_cruise_is_imported_into_a_new_data_folder_and_backed_up(tmp_path):
    data_folder = tmp_path / "data"
    run_with_database(data_folder, "import", CRUISE, "--code", "new")
    assert query(data_folder, "SELECT code FROM surveys_cruise") == [("new",)]
    run_with_database(data_folder, "backup", tmp_path / "backup.zip")
    assert (tmp_path / "backup.zip").exists()
