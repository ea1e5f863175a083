"""Which files and sheets of a cruise are read: every leg, but no copy."""

import pytest

from surveys.domain.problems import Findings
from surveys.files.mapped import grids_of, mapping_for, read_mapped
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.model import FileMapping, Part, Rule
from tests.surveys.files.layout_support import (
    FISH,
    FISH_HEADER,
    LEG_1,
    LEG_2,
    TOWS,
    TOWS_HEADER,
    TRAWLS,
    asked,
    assert_reads_clean,
    doubts,
    problems,
    read,
    workbook,
)

FIRST = TOWS_HEADER + LEG_1
SECOND = TOWS_HEADER + LEG_2
OLD = TOWS.replace(",4,0,1", ",40,0,1")
HAUL_1 = "fish,sex,weight_g,gonad_weight_g\n1,F,110,10\n2,M,220,20\n3,F,150,30\n"
HAUL_2 = "fish,sex,weight_g,gonad_weight_g\n1,F,330,30\n2,M,300,10\n"
CRUISE_SHEET = "code,M1\nspecies,atlantic-mackerel\ntimezone,UTC\n"


@pytest.mark.parametrize(
    "changes",
    [
        {"tows.csv": FIRST, "tows_leg2.csv": SECOND},
        {"tows.csv": FIRST, "tows (2).csv": SECOND},
        {"tows.csv": FIRST, "leg2/tows.csv": SECOND},
        {"tows.csv": None, "Leg 10.csv": SECOND, "Leg 9.csv": FIRST},
        {"tows.csv": None, "Cornide etapa 1.csv": FIRST, "Cornide etapa 2.csv": SECOND},
        {"tows.xlsx": workbook({"Read me": "Sorted in May", "1 Feb": FIRST, "2 Feb": SECOND, "Empty": TOWS_HEADER})},
        {"tows.xlsx": workbook({"Notes": "Sorted in May", "final data": TOWS})},
        {"tows.xlsx": workbook({"All": TOWS, "Leg 1": FIRST, "Leg 2": SECOND})},
        {"tows.xlsx": workbook({"Old": OLD, "New": TOWS}, hidden=["Old"])},
        {"tows.csv": TOWS, "out/stations.csv": "tow,latitude,longitude,stratum,eggs_per_m2\n1,50,-12,1,2.5\n"},
        {"tows.csv": TOWS, "tows - Copy.csv": TOWS},
        {"tows.csv": TOWS, "stations.csv": "tow,lat,lon\n1,50.1,-12\n", "budget.csv": "item,cost\nfuel,3\n"},
        {"tows.csv": None, "fish.csv": None, "trawls.csv": None, "lances.csv": TOWS, "peces.csv": FISH}
        | {"pescas.csv": "trawl,note\n1,\n2,\n"},
        {"fish.xlsx": workbook({"Haul 01": HAUL_1, "Lance nº 2": HAUL_2})},
        {"fish.xlsx": workbook({"1": HAUL_1, "H2": HAUL_2})},
        {"fish.xlsx": workbook({"Sheet1": "Trawl:,1\n" + HAUL_1, "Sheet2": "Trait 2\n\n" + HAUL_2})},
        {"fish.csv": None, "fish_haul1.csv": HAUL_1, "fish_haul2.csv": HAUL_2},
        {"fish.csv": f"Haul 1\n{HAUL_1}\nHaul 2\n{HAUL_2}"},
        dict.fromkeys(("cruise.toml", "tows.csv", "trawls.csv", "fish.csv"))
        | {
            "a.xlsx": workbook(
                {"cruise": CRUISE_SHEET, "tows": FIRST, "tows 2": SECOND, "trawls": TRAWLS, "poissons": FISH}
            )
        },
    ],
    ids=" ".join,
)
def test_the_parts_of_a_table_are_all_read_once(changes):
    assert_reads_clean(changes)


@pytest.mark.parametrize(
    "sheets", [{"Sheet1": HAUL_1, "Sheet2": HAUL_2}, {"Haul 1": "Haul 1\n" + HAUL_1, "Haul 2": "Haul 1\n" + HAUL_2}]
)
def test_a_trawl_is_not_guessed_from_a_name_that_does_not_show_it(sheets):
    assert problems({"fish.xlsx": workbook(sheets)})


def test_an_old_copy_is_asked_about():
    files = {"tows.csv": TOWS, "tows_backup.csv": OLD}
    assert asked(files) == ["overlapping_sheets.tows_backup_csv"]
    assert_reads_clean(files, **{"overlapping_sheets.tows_backup_csv": "skip"})
    assert list(read(files, overlapping_sheets="replace").tows.stage_1) == [40, 6, 3, 9]
    assert "different value" in str(problems(files, overlapping_sheets="merge")[0])


def test_a_copy_is_known_even_if_a_spreadsheet_changed_its_identifiers():
    assert asked({"tows.csv": TOWS, "tows 2.csv": TOWS_HEADER + "01,50,-12,200,100,4,0,1\n"})


def test_a_leg_without_its_header_or_a_needed_column_is_a_check():
    assert "Leg 2”: By its name" in doubts(read({"tows.xlsx": workbook({"Leg 1": FIRST, "Leg 2": LEG_2})}))
    with_temperature = FIRST.replace("\n", ",10\n").replace("stage_3,10", "stage_3,temperature_c")
    assert "read as temperature_c" in doubts(read({"tows.csv": with_temperature, "tows2.csv": SECOND}))


def test_lances_are_the_trawls_of_fish_that_have_no_others():
    cruise = read({"trawls.csv": None, "lances.csv": "lance,latitud,longitud\n1,50,-12\n2,51,-12\n"})
    assert list(cruise.trawls.latitude) == [50, 51]


def test_legs_that_number_their_records_anew_are_kept_apart():
    files = {
        "tows.xlsx": workbook({"Leg 1": FIRST, "Leg 2": SECOND.replace("\n3,", "\n1,").replace("\n4,", "\n2,")}),
        "trawls.xlsx": workbook({"Leg 1": "trawl,catch_kg\n1,5\n", "Leg 2": "trawl,catch_kg\n1,7\n"}),
        "fish.xlsx": workbook({"Leg 1": FISH_HEADER + "1,1,F,110,10\n", "Leg 2": FISH_HEADER + "1,1,F,330,30\n"}),
    }
    assert len(asked(files)) == 3
    cruise = read(files, overlapping_sheets="separate")
    assert dict(zip(cruise.tows.tow, cruise.tows.stage_1, strict=True)) == {"1": 4, "2": 6, "1 (2)": 3, "2 (2)": 9}
    assert dict(zip(cruise.fish.trawl, cruise.fish.weight_g, strict=True)) == {"1": 110, "1 (2)": 330}
    files["fish.xlsx"] = workbook({"fish": FISH_HEADER + "1,1,F,110,10\n"})
    assert "cannot tell" in str(problems(files, overlapping_sheets="separate")[0])


@pytest.mark.parametrize("name", ["rejected", "2019", "sardine"])
def test_a_sheet_whose_name_sets_it_apart_is_asked_about(name):
    files = {"tows.xlsx": workbook({name: SECOND, "Mackerel": FIRST})}
    assert asked(files) == [f"other_sheets.tows_xlsx_{name}"]
    assert list(read(files, other_sheets="skip").tows.tow) == ["1", "2"]
    assert len(read(files, other_sheets="read").tows) == 4


def test_the_only_copy_of_a_leg_is_asked_about_if_it_is_hidden():
    files = {"tows.xlsx": workbook({"Leg 1": FIRST, "Leg 2": SECOND}, hidden=["Leg 2"])}
    assert asked(files) == ["hidden_sheets.tows_xlsx_leg_2"]
    assert_reads_clean(files, hidden_sheets="read")
    assert len(read(files, hidden_sheets="skip").tows) == 2


def test_a_record_that_only_a_hidden_copy_has_is_a_check():
    rows = "".join(f"{tow},50,-12,200,100,4,0,1\n" for tow in range(5, 12))
    book = workbook({"Old": TOWS + rows, "New": FIRST + LEG_2.partition("\n")[2] + rows}, hidden=["Old"])
    assert "only it has the record “3”" in doubts(read({"tows.xlsx": book}))


def test_each_sheet_has_its_own_answer_about_hidden_rows():
    files = {"tows.xlsx": workbook({"a": TOWS}, hidden_rows=[3]), "fish.xlsx": workbook({"a": FISH}, hidden_rows=[2])}
    assert asked(files, **{"hidden_rows.tows_xlsx": "skip"}) == ["hidden_rows.fish_xlsx"]
    cruise = read(files, **{"hidden_rows.tows_xlsx": "skip", "hidden_rows.fish_xlsx": "read"})
    assert (list(cruise.tows.tow), len(cruise.fish)) == (["1", "3", "4"], 5)


def test_a_hidden_column_gives_way_to_a_visible_one():
    def fish(visible_heading):
        text = f"trawl,fish,weight_g,{visible_heading}\n1,1,11,110\n"
        return {"fish.xlsx": workbook({"a": text}, hidden_columns="C")}

    assert read(fish("weight_g")).fish.weight_g[0] == 110
    assert read(fish("Weight (kg)")).fish.weight_g[0] == 110_000
    assert read(fish("length_mm")).fish.weight_g[0] == 11
    assert asked(fish("weight corrected")) == ["hidden_columns.fish_xlsx.weight_g"]
    assert read(fish("weight corrected"), hidden_columns="visible").fish.weight_g[0] == 110


def read_by_mapping(sheets, **options):
    rules = {"tow": Rule("[Stn]"), "latitude": Rule("[Y]"), "longitude": Rule("[X]"), "stage_1": Rule("[Eggs1]")}
    findings = Findings()
    grids = grids_of({"survey.xlsx": workbook(sheets, **options)}, findings)
    mapping = mapping_for(grids, [FileMapping(parts=[Part("tows", rules)])], {}, suggest=False)
    return read_mapped(grids, mapping, Draft("C", read().species, {"timezone": "UTC"}), {}, findings)


def test_a_mapped_import_chooses_its_sheets_and_rows_in_the_same_way():
    header = "Stn,Y,X,Eggs1\n"
    sheets = {
        "Old": header + "1,50,-12,40\n",
        "Leg 1": header + "1,50,-12,4\nTOTAL,,,4\n",
        "Leg 2": header + "2,51,-12,6\n" + header + "3,51,-12,many\n",
        "Leg 3": "Stn,Y,X,Eggs 1a\n4,51,-12,6\n",
    }
    reading = read_by_mapping(sheets, hidden=["Old"])
    assert [tow["stage_1"] for tow in reading.drafts[0].tables["tows"].values()] == [4, 6]
    assert [problem.row for problem in reading.problems] == [4]
    assert "Its records may be missing" in " ".join(map(str, reading.notes))
    asking = read_by_mapping({"Leg 1": sheets["Leg 1"], "Test": header + "9,50,-12,1\n"})
    assert [problem.setting for problem in asking.problems] == ["other_sheets.survey_xlsx_test"]
