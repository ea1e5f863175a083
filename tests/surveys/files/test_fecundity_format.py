"""The three sheets of WGMEGS for realised fecundity, with made-up rows."""

from datetime import UTC

import pytest

from surveys.domain.cells import parse_cell
from surveys.domain.cruise import rows_of
from surveys.domain.fecundity_columns import FECUNDITY_FEMALES
from surveys.domain.problems import Findings, is_doubtful_reading
from surveys.files.folder import read_files
from surveys.files.mapped import grids_of, read_tables
from surveys.files.mapping.formats import default_species, detect_sheet
from surveys.files.mapping.suggest import suggested_part

SHEETS = {
    "counts.csv": (
        "Sample_ref,Fec_s_weight,FishLength,FishWeight,Ooc_no,OvaryWeight,p95_dia,Fecundity_H,Fecundity_W\n"
        "Z1,26,35,330,500,20,600,yes,\n"
    ),
    "atresia.csv": (
        "Sample_ref,Field_area,Fish_weight,FishLength,No_grid,No_pictures,OvaryWeight,YG,YG_P,YV,YV_P,YV_YG,YV_YG_P\n"
        "Z2,0.25,400.12,38,1500,2,15,0,0,30,4,20,3\n"
    ),
    "histology.csv": (
        "Sample_ref,Fecundity_H,Spawning_H,Spawn_atretic_H,CalendarDay,FishLength,FishWeight,OvaryWeight,"
        "StartLatitude,StartLongitude\n"
        "Z1,yes,no,no,70,35,303,20,50.5,-9\n"
        "Z2,no,yes,yes,70,38,400.1234,15,50.5,-9\n"
    ),
}


def read(names):
    [cruise] = read_tables({name: SHEETS[name].encode() for name in names}, {}, [], default_code="F")
    females = {row["female"]: row for row in rows_of(cruise.fecundity_females)}
    return females, [note for note in cruise.notes if "was kept" in str(note)]


def test_the_sheets_are_joined_alike_in_any_order():
    females, notes = read(SHEETS)
    first, second = females["Z1"], females["Z2"]
    assert (first["length_mm"], first["oocytes"], first["passed_whole_mount"], first["spawning"]) == (
        350,
        500,
        None,
        False,
    )
    assert (second["yv_points"], second["yv_profiles"], second["yg_points"], second["oocytes"]) == (30, 4, 0, None)
    assert first["haul"] == second["haul"] == "Day 70 at 50.5, -9"
    # Each keeps the weight on the sheet of her own analysis. Only a real difference is a doubt.
    assert (first["weight_g"], second["weight_g"]) == (330, 400.12)
    assert {"“Z1”" in str(note): is_doubtful_reading(note) for note in notes} == {True: True, False: False}
    assert read(reversed(SHEETS))[0] == females


def test_one_sheet_leaves_the_rest_blank():
    females, notes = read(["atresia.csv"])
    assert (females["Z2"]["usable_points"], females["Z2"]["spawning"], notes) == (1500, None, [])


@pytest.mark.parametrize(
    ("headings", "holds"),
    [
        ("Fish ID,Haul,Total weight (g),Ovary weight (g),Tissue weight (g),Oocyte count", "fecundity_females"),
        ("Fish ID,Haul,Total weight (g),Gonad weight (g),Year,Total length (cm)", "fish"),
    ],
)
def test_another_laboratorys_sheet_is_told_from_one_of_fish(headings, holds):
    [grid] = grids_of({"sheet.csv": f"{headings}\n1,1,300,20,1,35\n".encode()}, Findings())
    assert suggested_part(detect_sheet(grid), default_species()).holds == holds


def test_a_laboratorys_own_sheets_are_joined_without_questions():
    sheets = {
        "cruise.toml": 'code = "F"\nspecies = "atlantic-mackerel"\ntimezone = "UTC"\n',
        "histology.csv": "Female,Haul,Weight (g),Spawning,Early alpha\nZ1,4,330,no,no\nZ2,4,400,yes,yes\n",
        "counts.csv": "Female,Whole mount,Tissue weight (mg),Oocytes\nZ1,yes,26,500\n",
        "atresia.csv": "Female,Pictures,YV points,YV profiles\nZ2,2,30,4\n",
    }
    first, second = rows_of(read_files([(name, text.encode()) for name, text in sheets.items()]).fecundity_females)
    by_name = {row["female"]: row for row in (first, second)}
    assert [by_name["Z1"][name] for name in ("haul", "weight_g", "tissue_weight_mg", "oocytes")] == ["4", 330, 26, 500]
    assert [by_name["Z2"][name] for name in ("early_alpha_atresia", "yv_points", "oocytes")] == [True, 30, None]


def test_only_a_screening_is_passed_or_failed():
    screening = FECUNDITY_FEMALES["passed_whole_mount"]
    assert [parse_cell(text, screening, UTC) for text in ("Pass", "FAILED", "yes")] == [True, False, True]
    with pytest.raises(ValueError, match="should be yes or no"):
        parse_cell("pass", FECUNDITY_FEMALES["spawning"], UTC)
