"""What a built-in format does beyond matching columns: its species, empty hauls, flags and stray years."""

from dataclasses import replace

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import CruiseFileError, Findings, is_doubtful_reading
from surveys.domain.species import species_without_curve
from surveys.files.folder import cruises_of
from surveys.files.mapped import grids_of, mapping_for, read_mapped
from surveys.files.mapping import formats
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.ices_records import FIELDS
from surveys.files.mapping.model import Rule

SPECIES = built_in_species()
MACKEREL = SPECIES["atlantic-mackerel"]
HORSE_MACKEREL = replace(MACKEREL, key="horse", name="Horse mackerel", scientific_name="Trachurus trachurus")

CUFES = (
    "cruise,ship_code,sample_number,time,stop_time,latitude,longitude,start_pump_speed,anchovy_eggs\n"
    "1,JD,1,2020-04-01T00:00:00Z,2020-04-01T00:30:00Z,33,-120,0.6,5\n"
)
GULF = "year,trajet,station,bongo,lat,lon,n,n_m2,total_area\n2019,1,4.1,B,47.5,-63,12,3,6e9\n"
STAGEAGE = "302,1,800,600,1,1.000,830205,408,149,0,0,4,0,0,0,0,0,0,0,1,2,7\n"
SARDINE = (
    "cruise,ship_code,order_occupied,tow_type,tow_number,time,latitude,longitude,scientific_name,egg_count\n"
    "8402,JD,1,CV,1,1984-02-05T01:00:00Z,33,-120,Sardinops sagax,5\n"
)


def egg_sheet(*years_and_periods):
    rows = [
        f"{number},{period},W,{year},5,14,3,10,50,-8,100,200,7,1,2,1"
        for number, (year, period) in enumerate(years_and_periods)
    ]
    header = "Unique ID,Period,Component,Year,Month,Day,Hour,Minutes,declat,declon,VolFilt,Sdepth"
    header += ",Mac1,MacFactor,Hom1,HomFactor"
    return "\n".join([header, *rows])


def adults(*pof_ages):
    rows = [f"2022,ES,1,{number},2,400,30,{age}," for number, age in enumerate(pof_ages)]
    return "\n".join(["Year,Country,Haul,Nfish,Sex,Wt,Wov,POFage,Ncent", *rows])


def reading_of(*texts, species=MACKEREL, code="", rules=None, **answers):
    findings = Findings()
    grids = grids_of({f"{number}.csv": text.encode() for number, text in enumerate(texts)}, findings)
    mapping = mapping_for(grids, formats.built_in_formats().values(), SPECIES, suggest=False)
    mapping.parts[-1].rules.update(rules or {})
    return read_mapped(grids, mapping, Draft(code, species, {"timezone": "UTC"}), answers, findings)


def tows_of(reading):
    assert not reading.problems
    return {key[0]: tow for draft in reading.drafts for key, tow in draft.tables["tows"].items()}


def doubts_of(reading):
    return [str(note) for note in reading.notes if is_doubtful_reading(note.message)]


@pytest.mark.parametrize(
    "species",
    [
        SPECIES["atlantic-mackerel-lockwood"],
        replace(MACKEREL, key="ours", name="Caballa"),
        species_without_curve("Scomber scombrus"),
    ],
)
def test_a_layout_says_that_it_was_applied_and_to_which_species(species):
    (cruise,) = cruises_of(reading_of(egg_sheet((2019, 4)), species=species))
    assert any(f"“WGMEGS egg sheet”, for the species {species.name}." in str(note) for note in cruise.notes)


@pytest.mark.parametrize(
    ("text", "heading"), [(egg_sheet((2019, 4)).replace("Hom", "Other"), "Mac"), (CUFES, "anchovy_eggs")]
)
def test_a_column_that_names_its_species_is_never_stored_as_another(text, heading):
    reading = reading_of(text, species=HORSE_MACKEREL, layout_species="same")
    assert reading.is_blocked
    assert not reading.drafts
    assert f"the column “{heading}" in str(reading.problems[0])


def test_the_columns_of_the_other_species_can_be_matched():
    rules = {"stage_1": Rule("[Hom1]"), "fraction_sorted": Rule("[HomFactor]", "raising factor")}
    assert tows_of(reading_of(egg_sheet((2019, 4)), species=HORSE_MACKEREL, rules=rules))["0"]["stage_1"] == 2


@pytest.mark.parametrize("text", [GULF, STAGEAGE, adults(0, 1)], ids=["gulf", "stageage", "adults"])
def test_a_layout_whose_headings_name_no_species_asks_before_storing_another(text):
    species = replace(HORSE_MACKEREL, stages=SPECIES["northern-anchovy"].stages)
    assert [problem.setting for problem in reading_of(text, species=species, code="C").problems] == ["layout_species"]
    assert not reading_of(text, species=species, code="C", layout_species="same").problems


@pytest.mark.parametrize("stages", [(1, 5, 7), ("I", "IV"), (1, 2, 3) * 4])
def test_follicle_stages_are_not_taken_for_days_of_mackerel(stages):
    assert {problem.setting for problem in reading_of(adults(*stages), code="C").problems} == {
        "pof_scale",
        "layout_species",
    }
    reading = reading_of(adults(*stages), code="C", pof_scale="stages", layout_species="same")
    assert not reading.problems
    assert ["pof" in fish for fish in reading.drafts[0].tables["fish"].values()] == [False] * len(stages)
    assert [fish["follicle_stage"] for fish in reading.drafts[0].tables["fish"].values()] == list(map(str, stages))
    assert "stages of follicles" in doubts_of(reading)[0]


def test_a_list_without_the_species_is_not_a_survey_with_none():
    anchovy = SPECIES["northern-anchovy"]
    (problem,) = reading_of(SARDINE, species=anchovy, unlisted="zero").problems
    assert problem.setting == "absent_species"
    assert "Sardinops sagax" in str(problem)
    for answer, expected in (("none_caught", 0), ("uncounted", None)):
        (tow,) = tows_of(reading_of(SARDINE, species=anchovy, unlisted="zero", absent_species=answer)).values()
        assert tow.get("total_eggs") == expected


def test_a_download_that_lacks_the_species_or_the_fraction_says_so():
    anchovy = SPECIES["northern-anchovy"]
    by_common_name = reading_of(SARDINE.replace("scientific_name", "common_name"), species=anchovy)
    assert [problem.setting for problem in by_common_name.problems] == ["absent_species"]
    unnamed = reading_of(SARDINE.replace("scientific_name", "remark"), species=anchovy)
    assert [problem.setting for problem in unnamed.problems] == ["layout_species"]
    assert "“MacFactor”" in doubts_of(reading_of(egg_sheet((2019, 4)).replace("MacFactor", "remark")))[0]


@pytest.mark.parametrize("year", [1900, 2018])
def test_a_stray_year_makes_no_cruise(year):
    sheet = egg_sheet(*[(2019, 4)] * 20, (year, 4))
    reading = reading_of(sheet)
    assert [(draft.code, len(draft.tables["tows"])) for draft in reading.drafts] == [("MEGS-2019-W4", 20)]
    assert f"Row 22 was not read, because its year is {year}" in doubts_of(reading)[0]
    stray_tow = tows_of(reading_of(sheet, code="C"))["20"]
    assert str(year) in stray_tow["left_out"]
    assert "time" not in stray_tow
    assert len(reading_of(sheet, stray_years="keep").drafts) == 2


def test_two_surveys_in_one_sheet_are_two_cruises():
    for other_survey in ([(2016, 4)] * 15, [(2016, 5)] * 4):
        reading = reading_of(egg_sheet(*[(2019, 4)] * 20, *other_survey))
        assert (len(reading.drafts), reading.problems) == (2, [])


def test_a_part_of_one_period_in_another_year_is_asked_about():
    sheet = egg_sheet(*[(2019, 4)] * 20, *[(2018, 4)] * 4)
    assert [problem.setting for problem in reading_of(sheet).problems] == ["stray_years"]
    assert len(tows_of(reading_of(sheet, stray_years="leave_out"))) == 20
    assert len(reading_of(sheet, stray_years="keep").drafts) == 2


def test_capital_letters_make_no_second_cruise():
    (draft,) = reading_of(egg_sheet(*[(2019, 4)] * 3).replace(",W,", ",w,", 1)).drafts
    assert (draft.code, len(draft.tables["tows"])) == ("MEGS-2019-W4", 3)


def test_periods_and_years_that_are_joined_in_one_cruise_are_doubtful():
    periods, years = doubts_of(reading_of(egg_sheet((2019, 3), (2019, 4)), adults(0, 1), code="C"))
    assert "MEGS-2019-W3" in periods
    assert "These fish are of 2022, but the tows of cruise C are of 2019" in years
    assert not doubts_of(reading_of(egg_sheet((2022, 4)), adults(0, 1), code="C"))


def record(record_type, **cells):
    return ",".join(str((cells | {"RecordType": record_type}).get(name, "")) for name in FIELDS[record_type])


def haul(name, **cells):
    return record("EH", HaulID=name, StartLatitude=55, StartLongitude=3, **cells)


def catch(name, number, **cells):
    return record(
        "EM", **{"HaulID": name, "Species": "Scomber scombrus", "ELSampleFlag": "EG", "Number": number} | cells
    )


EH_HEADER, EM_HEADER = (",".join(FIELDS[record_type]) for record_type in ("EH", "EM"))
HAULS = [haul("A"), haul("B"), haul("C", ELHaulFlag="U")]
CATCHES = [
    catch("A", 3, DevStage="1A", SubFactor=4),
    catch("A", 5, DevStage="1B", Length=1.2),
    catch("C", 6, DevStage="2", SubFactor=1),
    catch("B", 9, Species="Sprattus sprattus"),
]
ICES_FORMS = {
    "two files": [[EH_HEADER, *HAULS], [EM_HEADER, *CATCHES]],
    "mixed": [[HAULS[0], *CATCHES[:2], *HAULS[1:], *CATCHES[2:]]],
    "padded": [[*HAULS, *(line + ",NA" * 37 for line in CATCHES)]],
    "two headers": [[EH_HEADER, *HAULS, "", EM_HEADER, *CATCHES]],
    "two files without headers": [HAULS, CATCHES],
}


@pytest.mark.parametrize("files", ICES_FORMS.values(), ids=ICES_FORMS)
def test_ices_records_give_empty_hauls_blank_factors_and_flags(files):
    texts = ["\n".join(lines) for lines in files]
    reading = reading_of(*texts, code="C")
    tows = tows_of(reading)
    assert [(tow["stage_1"], tow["stage_2"]) for tow in tows.values()] == [(17, 0), (0, 0), (0, 6)]
    assert ["left_out" in tow for tow in tows.values()] == [False, False, True]
    assert not reading.drafts[0].tables["larvae"]
    codes = {note.message.code for note in reading.notes}
    assert {"import.excluded_by_flag", "import.count_by_other_formula", "import.unlisted_as_zero"} <= codes
    assert "stage_1" not in tows_of(reading_of(*texts, code="C", unlisted="uncounted"))["B"]


def test_a_fault_in_the_upload_form_names_the_row_of_the_file():
    (problem,) = reading_of("\n".join([*HAULS, CATCHES[0], catch("B", "many", DevStage=1)]), code="C").problems
    assert (problem.row, str(problem.file)) == (5, "0.csv, EM records")


def test_a_survey_of_larvae_has_empty_hauls_and_no_egg_counts():
    larvae = [catch("A", 3, ELSampleFlag="LV", Length=9), catch("A", 10, ELSampleFlag="LV")]
    tows = tows_of(reading_of("\n".join([*HAULS[:2], *larvae]), code="C"))
    assert [(tow["larvae"], tow.get("total_eggs")) for tow in tows.values()] == [(13, None), (0, None)]


def test_other_names_of_the_species_are_read_and_a_misspelling_is_doubtful():
    catches = [catch("A", 3, Species="Scomber scombrus Linnaeus"), catch("B", 4, Species="Scomber scombus")]
    reading = reading_of("\n".join([*HAULS[:2], *catches]), code="C")
    assert [tow["total_eggs"] for tow in tows_of(reading).values()] == [3, 0]
    assert "Scomber scombus" in doubts_of(reading)[0]


def test_a_blank_factor_in_any_formula_of_a_count_is_doubtful():
    reading = reading_of("\n".join([*HAULS, *CATCHES[:3]]), code="C", rules={"count": Rule("[Number] * [SubFactor]")})
    assert "In 1 row, row 5," in doubts_of(reading)[0]


@pytest.mark.parametrize("slip", ["name = ", 'nmae = "A"', '[[file]]\nholds = "tows"\ncolumns.tow = "[Stn"'])
def test_a_slip_in_a_built_in_format_names_its_file(slip, tmp_path, monkeypatch):
    (tmp_path / "ours.toml").write_text(slip)
    monkeypatch.setattr(formats, "_FORMATS_FOLDER", tmp_path)
    assert formats.built_in_format_names() == ["ours"]
    with pytest.raises(CruiseFileError, match=r"ours\.toml"):
        formats.built_in_formats.__wrapped__()
