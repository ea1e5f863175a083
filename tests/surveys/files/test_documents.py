"""What a mapping file, cruise.toml and analysis.toml may hold."""

import json
import tomllib

import pytest

from surveys.domain.problems import CruiseFileError
from surveys.files.bundles import read_bundle_zip
from surveys.files.mapping.formats import built_in_formats
from surveys.files.mapping.model import Part, Rule, parse_mapping
from surveys.files.sheets.archives import zipped
from tests.support import MACKEREL, small_cruise


def faults(read):
    with pytest.raises(CruiseFileError) as caught:
        read()
    return {problem.key: problem.message.code for problem in caught.value.problems}


@pytest.mark.parametrize("mapping", built_in_formats().values(), ids=built_in_formats())
def test_a_mapping_reads_back_from_toml_and_from_json(mapping):
    assert parse_mapping(tomllib.loads(mapping.toml()), "saved") == mapping
    assert parse_mapping(json.loads(json.dumps(mapping.document())), "saved") == mapping


def test_a_mapping_may_have_blanks_capitals_and_numbers():
    table = {"holds": " Tows", "repeats": "", "header_row": 0, "keep": {"Leg": 2}, "columns": {"tow": " [Stn] "}}
    (part,) = parse_mapping({"name": None, "file": [table]}, "saved").parts
    assert part == Part("tows", {"tow": Rule("[Stn]")}, keep={"Leg": "2"}, header_row=0)


def test_every_bad_key_of_a_mapping_is_named():
    columns = {"tow": 7, "time": "", "sex": {"source": "[S]", "code": "1=M"}}
    document = {"reading": {"century": 1800}, "file": [{"holds": "tows"}, {"holds": "eggs", "columns": columns}]}
    assert faults(lambda: parse_mapping(document, "saved")) == {
        "reading.century": "key.invalid_because",
        "file 2: holds": "key.not_a_choice",
        "file 2: columns.tow": "key.not_text",
        "file 2: columns.time": "key.required",
        "file 2: columns.sex.code": "key.misspelt",
    }


def test_every_bad_key_of_a_header_is_named():
    header = (
        'species = "atlantic-mackerel"\ntimezone = "Mars"\nweights = "preserved"\nstart_date = "1984"\n'
        'truth = {p0 = "high"}\nsettings = {date_order = "british"}\n'
    )
    assert faults(lambda: small_cruise(cruise=header)) == {
        "code": "key.required",
        "timezone": "key.invalid_because",
        "weights": "header.no_preservation_gain",
        "start_date": "key.not_a_date",
        "truth": "header.only_numbers",
        "reading.date_order": "key.invalid_because",
    }


def test_a_reading_setting_may_be_among_the_settings():
    header = MACKEREL["cruise.toml"] + '[settings]\ndate_order = "month_first"\nbootstrap = 0\n'
    cruise = small_cruise(cruise=header, tows="tow,lat,lon,time\n1,50,-12,05/02/1984 10:00\n")
    assert cruise.tows.time[0].month == 5
    assert cruise.settings == {"bootstrap": 0}


def test_every_bad_key_of_an_analysis_is_named():
    content = zipped({"analysis.toml": b'nmae = "Spring"\n'})
    assert faults(lambda: read_bundle_zip(content, "spring.zip")) == {
        "method": "key.required",
        "cruises": "bundle.wrong_cruise_count",
        "nmae": "key.misspelt",
    }
