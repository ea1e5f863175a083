"""The WGMEGS egg sheet, and the grids and dates that go with it or with any other tows. The small files are made up."""

from datetime import date

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import CruiseFileError, is_doubtful_reading
from surveys.files.mapped import read_grid, read_tables
from tests.support import shared

HORSE_MACKEREL = built_in_species()["horse-mackerel"]
DATES = """Year,period,Component,dates,datee
2019,0,W,05/02/2019,07/08/2019
2018,0,W,01/02/2018,01/08/2018
2019,4,W,03/05/2019,06/05/2019
2019,5,W,01/06/2019,02/06/2019
2019,0,S,02/01/2019,01/07/2019
2019,4,S,01/05/2019,09/05/2019
"""


def egg_sheet(*changes):
    usual = {"Period": 4, "Component": "W", "Year": 2019, "Month": 5, "Day": 4, "Hour": 3, "Minutes": 10}
    usual |= {"declat": 50.2, "declon": -8.2, "VolFilt": 100, "Sdepth": 200, "Temp20m": 11, "TempSur(5m)": 13}
    usual |= {"Mac1": 7, "MacFactor": 2, "Raised_MacStage1": 14, "Hom1": 3, "HomFactor": 4, "Raised_HomStage1": 12}
    rows = [{"Unique ID": number, **usual, **change} for number, change in enumerate(changes)]
    return "\n".join(",".join(map(str, row)) for row in [rows[0], *(row.values() for row in rows)])


def grid(name, *south_edges):
    rows = [f"{name}{south},-9,-8,{south},{south + 1},8e9,0.5" for south in south_edges]
    return "\n".join(["RECT,lon_min,lon_max,lat_min,lat_max,area_m2,sea_ratio", *rows])


def read(*texts, keep=(), species=None, answers=None, **options):
    files = {f"{number}.csv": text.encode() for number, text in enumerate(texts)}
    return {cruise.code: cruise for cruise in read_tables(files, answers or {}, keep, species, **options)}


def doubts(cruise):
    return " ".join(str(note) for note in cruise.notes if is_doubtful_reading(note))


def raised_eggs(cruise):
    return (cruise.tows.stage_1 / cruise.tows.fraction_sorted).fillna(-1).tolist()


SOUTHERN_TOW = {"Component": "S", "declat": 43.5}


def test_blanks_are_filled_from_the_other_columns():
    blank = {"Mac1": "", "Raised_MacStage1": ""}
    sheet = egg_sheet({"Temp20m": ""}, {"Mac1": ""}, {"MacFactor": ""}, {"MacFactor": "", "Raised_MacStage1": 0}, blank)
    [cruise] = read(sheet).values()
    assert (cruise.component, cruise.tows.temperature_c.tolist()) == ("W", [13, 11, 11, 11, 11])
    assert raised_eggs(cruise) == [14, 14, 14, 7, -1]
    assert "In 1 row, “Temp20m” is blank, so “TempSur(5m)” was read." in " ".join(map(str, cruise.notes))
    assert "Row 5 has eggs of stage 1, no raising factor" in doubts(cruise)


def test_a_raised_count_that_disagrees_is_a_check_of_its_own_cruise_only():
    cruises = read(egg_sheet({"Raised_MacStage1": 140}, {"Period": 5, "Raised_MacStage1": 15}))
    assert raised_eggs(cruises["MEGS-2019-W4"]) == [14]
    assert "In row 2, the raised count is far from" in doubts(cruises["MEGS-2019-W4"])
    assert not doubts(cruises["MEGS-2019-W5"])


@pytest.mark.parametrize(("answers", "blank"), [({}, 0), ({"blank_counts": "uncounted"}, -1)])
def test_horse_mackerel_has_its_own_columns_and_rule_for_blanks(answers, blank):
    sheet = egg_sheet({}, {"Hom1": "", "Raised_HomStage1": ""}, {"Raised_HomStage1": ""}, {"Hom1": "NA"})
    [cruise] = read(sheet, species=HORSE_MACKEREL, answers=answers).values()
    assert raised_eggs(cruise) == [12, blank, 12, -1]
    assert ("takes that as no eggs" in doubts(cruise)) == (blank == 0)


def test_each_component_gets_the_grid_that_holds_its_tows_though_they_overlap():
    cruises = read(egg_sheet({}, {"Period": 5}, SOUTHERN_TOW), grid("s", 43, 44), grid("w", 44, 50))
    cells = {code[-2:]: cruise.grid.cell.tolist() for code, cruise in cruises.items()}
    assert cells == {"W4": ["w44", "w50"], "W5": ["w44", "w50"], "S4": ["s43", "s44"]}
    assert cruises["MEGS-2019-S4"].grid.iloc[0].tolist() == ["s43", -9, -8, 43, 44, 8000, 0.5]
    assert cruises["MEGS-2019-S4"].tows.station_area_km2.isna().all()


def test_a_grid_in_two_files_is_joined():
    [cruise] = read(egg_sheet({}, {"declat": 51.5}), grid("a", 50), grid("b", 51)).values()
    assert cruise.grid.cell.tolist() == ["a50", "b51"]


def test_a_grid_that_misses_the_tows_is_never_used_in_silence():
    with pytest.raises(CruiseFileError, match="holds only 0 of the 1 tows"):
        read(egg_sheet({}), grid("s", 43))
    western, southern = read(egg_sheet({}, SOUTHERN_TOW), grid("w", 50)).values()
    assert (len(western.grid), doubts(western), len(southern.grid)) == (1, "", 0)
    assert "so it is not used there" in doubts(southern)
    assert "holds only 1 of 2 tows" in doubts(read(egg_sheet({}, {"declat": 55}), grid("w", 50))["MEGS-2019-W4"])
    assert "holds only 0 of 1 tows" in doubts(read(egg_sheet({}), grid("s", 43), code="A")["A"])


def test_rectangles_without_positions_still_give_station_areas():
    [cruise] = read(egg_sheet({"HALFST": "A"}, {"HALFST": "A"}), "RECT,Area_minus_land\nA,8e8").values()
    assert (cruise.tows.station_area_km2.tolist(), len(cruise.grid)) == ([400, 400], 0)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n50.25,-8.5\n50.75,-8.5\n50.25,-7.5",
        "Celda;Oeste;Este;Sur;Norte\na;-9;-8;50;50,5",
        "Latitude du centre,Longitude du centre,Largeur de la cellule,Hauteur de la cellule\n50.25,-8.5,1,0.5",
    ],
)
def test_a_laboratorys_own_grid_is_read_by_its_headings(text):
    cells, _notes = read_grid("own.csv", text.encode())
    assert cells.iloc[0][["west", "east", "south", "north"]].tolist() == [-9, -8, 50, 50.5]


def test_an_area_of_sea_becomes_a_share():
    # On the equator, a degree is 111.19 km.
    cells, _notes = read_grid("own.csv", b"west,east,south,north,Sea area (km2)\n0,1,-0.5,0.5,6182")
    assert cells.sea_ratio.tolist() == pytest.approx([0.5], abs=0.001)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("lat,lon\n50.25,1\n50.75,2\n51.1,3", "do not show one size"),
        ("lat,lon,area_km2\n0,0,3090\n1,1,3090", "row 2, column area_km2: The centres suggest cells of 1° by 1°"),
        ("west,east,south,north\n2,1,50,51", "row 2: The eastern edge must be east"),
        ("west,east,south,north\n1,2,50,51\n2,,50,51", "row 3: The position of this cell is incomplete"),
        (
            "west,east,south,north,sea_ratio\n1,2,0,1,1\n2,3,0,1,85",
            "row 3, column sea_ratio: A share cannot be above 1",
        ),
        ("cell,west,east\na,1,2", "A grid needs the columns"),
    ],
)
def test_a_grid_whose_cells_are_in_doubt_is_refused(text, error):
    with pytest.raises(CruiseFileError, match=error):
        read_grid("own.csv", text.encode())


def test_dates_go_to_their_cruises_and_make_none():
    cruises = read(egg_sheet({}, {"Period": 6}, SOUTHERN_TOW), DATES)
    dated, undated, southern = cruises.values()
    assert (dated.start_date, dated.end_date) == (date(2019, 5, 3), date(2019, 5, 6))
    assert (dated.season_start, dated.season_end) == (date(2019, 2, 5), date(2019, 8, 7))
    assert (undated.start_date, undated.season_start) == (None, date(2019, 2, 5))
    assert "has dates for MEGS-2019-W5, but no tows" in doubts(dated)
    assert "has no dates for MEGS-2019-W6" in doubts(undated)
    assert (southern.season_start, doubts(southern)) == (date(2019, 1, 2), "")


@pytest.mark.parametrize("code", ["", "A"])
def test_choosing_a_period_keeps_the_limits_of_its_season(code):
    [cruise] = read(egg_sheet({}, SOUTHERN_TOW), DATES, keep=[("Component", "W"), ("Period", "4")], code=code).values()
    assert (cruise.start_date, cruise.season_start, doubts(cruise)) == (date(2019, 5, 3), date(2019, 2, 5), "")


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ("2019,6,W,09/06/2019,08/06/2019", "row 8: The last day, 2019-06-08, is before the first"),
        ("2019,4,W,02/05/2019,06/05/2019", "row 8: There are other dates for MEGS-2019-W4 in row 4"),
        ("2019,0,W,06/02/2019,07/08/2019", "row 8: The same season has other limits in row 2"),
        ("2019,6,W,soon,08/06/2019", "row 8, column dates: “soon” is not a date"),
        ("2019,,W,01/06/2019,08/06/2019", "row 8: The row names no cruise"),
    ],
)
def test_a_fault_in_the_dates_names_its_row(row, error):
    with pytest.raises(CruiseFileError, match=error):
        read(egg_sheet({}), DATES + row)


def test_a_period_matches_though_a_program_gave_it_a_decimal_point():
    [cruise] = read(egg_sheet({"Period": "4.0"}), DATES).values()
    assert cruise.start_date == date(2019, 5, 3)


def test_a_grid_with_no_rows_is_refused():
    with pytest.raises(CruiseFileError, match="no rows under its headings"):
        read(egg_sheet({}), grid("w"))
    assert "This file is empty" in doubts(read(egg_sheet({}), "")["MEGS-2019-W4"])


def test_dates_under_other_headings_are_read_or_missed_aloud():
    [cruise] = read(egg_sheet({}), "Campaña,Fecha de inicio,Fecha de fin\nMEGS-2019-W4,2/5/2019,13/5/2019").values()
    assert cruise.start_date == date(2019, 5, 2)
    [cruise] = read(egg_sheet({}), DATES.replace("datee", "closing")).values()
    assert "does not have “datee”" in doubts(cruise)


@pytest.mark.parametrize(
    "text",
    [
        "Period,Area,From,To\nSeason,Western,05/02/2019,31/07/2019\nP4,Western,03/05/2019,06/05/2019",
        "Period,Start,End\n0,2019-02-05,2019-07-31\n4,2016-05-01,2016-05-09\n4.00E+00,2019-05-03,2019-05-06",
        "Year,period,Component,dates,datee\n2019,P0,W,02/05/2019,07/31/2019\n2019,P4,W,05/03/2019,05/06/2019",
    ],
)
def test_a_period_finds_its_cruise_by_its_number_component_and_year(text):
    [cruise] = read(egg_sheet({}), text).values()
    assert (cruise.start_date, cruise.end_date) == (date(2019, 5, 3), date(2019, 5, 6))
    assert (cruise.component, cruise.season_start, doubts(cruise)) == ("W", date(2019, 2, 5), "")


def test_a_period_of_two_components_is_not_guessed():
    dates = "Period,Start,End\n0,2019-02-05,2019-07-31\n4,2019-05-03,2019-05-06"
    with pytest.raises(CruiseFileError, match="row 3: Period 4 could be that of MEGS-2019-S4, MEGS-2019-W4"):
        read(egg_sheet({}, SOUTHERN_TOW), dates)
    [cruise] = read(egg_sheet({}, SOUTHERN_TOW), dates, keep=[("Component", "W"), ("Period", "4")]).values()
    assert (cruise.start_date, cruise.season_end) == (date(2019, 5, 3), date(2019, 7, 31))


# On the equator, a cell of one degree has 12,364 km².
@pytest.mark.parametrize(
    ("headings", "whole_cell", "coastal_cell"),
    [
        ("Sea %", "100", "25"),
        ("sea_ratio", "100", "25"),
        ("land_fraction", "0", "0.75"),
        ("Area", "12364", "3091"),
        ("Area,prop_water", "12364e6,1", "3091e6,0.25"),
        ("Area,sea_frac", "1236400,1", "1236400,0.25"),
        ("Area_minus_land", "12364e6", "3091e6"),
    ],
)
def test_the_sea_of_a_cell_is_the_same_however_it_is_given(headings, whole_cell, coastal_cell):
    text = f"xmin,xmax,ymin,ymax,{headings}\n0,1,-0.5,0.5,{whole_cell}\n1,2,-0.5,0.5,{coastal_cell}"
    cells, _notes = read_grid("own.csv", text.encode())
    assert (cells.area_km2.fillna(12364) * cells.sea_ratio).tolist() == pytest.approx([12364, 3091], rel=0.001)
    assert cells.sea_ratio.tolist() == pytest.approx([1, 0.25], rel=0.001)


def test_an_area_under_epms_own_heading_is_read_as_it_stands():
    cells, _notes = read_grid("grid.csv", b"west,east,south,north,area_km2\n0,1,-0.5,0.5,12364\n1,2,-0.5,0.5,3091")
    assert (cells.area_km2.tolist(), cells.sea_ratio.count()) == ([12364, 3091], 0)


def test_an_unread_column_about_the_sea_is_a_check():
    [cruise] = read(egg_sheet({}), "west,east,south,north,WetPart\n-9,-8,50,51,0.5").values()
    assert "it may say how much of each cell is sea" in doubts(cruise)


@pytest.mark.parametrize(("position", "is_doubted"), [({"declat": 50.5, "declon": -8.51}, True), ({}, False)])
def test_corners_that_pass_for_centres_are_a_check(position, is_doubted):
    [cruise] = read(egg_sheet(position), "cell,lat,lon\na,50,-9\nb,50,-8\nc,51,-9").values()
    assert ("lie at corners" in doubts(cruise)) == is_doubted


def test_the_real_files_are_read_unedited():
    names = ["megs2019_eggs.csv", "megs2019_period_dates.csv", "grid_western.csv", "grid_southern_bounds.csv"]
    cruises = read(*(shared(f"data/raw/{name}").read_text() for name in names))
    assert sum(len(cruise.tows) for cruise in cruises.values()) == 2309
    assert all(cruise.tows[["stage_1", "temperature_c"]].notna().all(axis=None) for cruise in cruises.values())
    described = {(cruise.component, len(cruise.grid), cruise.season_end) for cruise in cruises.values()}
    assert described == {("W", 1926, date(2019, 7, 31)), ("S", 114, date(2019, 7, 18))}
    by_edges, _notes = read_grid("grid.csv", shared("data/raw/grid_western_bounds.csv").read_bytes())
    assert cruises["MEGS-2019-W4"].grid.equals(by_edges)
