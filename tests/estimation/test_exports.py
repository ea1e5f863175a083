import csv
import io
import json
import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from gettext import NullTranslations
from xml.etree import ElementTree

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from estimation.exports.darwin_core import Publisher, darwin_core_archive
from estimation.exports.geojson import stations_geojson
from estimation.exports.stageage import stageage_tables
from surveys.domain.columns import stage_names
from surveys.files.folder import read_files
from surveys.files.writing import blank_cruise, cruise_files, cruise_workbook
from tests.support import edited, run, simulated, small_cruise, with_every_column, with_values

tricky = st.sampled_from(
    ["007", "44E3", "100000", "1.50", "NA", "'NA", "=1+1", "'=A1", "-", "@x", "TRUE", "<r>x</r>", "_x0041_", "3/4"]
)
texts = tricky | st.text(
    st.characters(exclude_categories=["C", "Z"]) | st.sampled_from("=+-@',;\" |"), min_size=1, max_size=9
).map(str.strip).filter(bool)
counts = st.none() | st.floats(0, 1e9)
times = st.builds(
    lambda time, quarters: time.replace(tzinfo=timezone(timedelta(minutes=15 * quarters))),
    st.datetimes(
        datetime(1900, 1, 1, tzinfo=UTC).replace(tzinfo=None), datetime(2100, 1, 1, tzinfo=UTC).replace(tzinfo=None)
    ),
    st.integers(-48, 56),
)


def as_workbook(cruise):
    return [("cruise.xlsx", cruise_workbook(cruise))]


@settings(max_examples=30)
@given(st.lists(texts, min_size=3, max_size=3, unique=True), texts, counts, times, st.floats(-180, 180), st.booleans())
def test_a_cruise_comes_back_unchanged_from_its_folder_and_its_workbook(
    codes, note, count, time, longitude, in_workbook
):
    renamed = dict(zip("ABC", codes, strict=True))

    def trawl(frame):
        return frame.assign(trawl=frame.trawl.map(renamed))

    cruise = edited(
        replace(
            with_every_column(), code=codes[0], name=note, settings={"min_age_h": "", "seed": 3, "given_source": note}
        ),
        tows=lambda tows: tows.assign(
            note=note, region=codes, stage_2=count, time=[time] * 3, longitude=longitude + 0.0
        ),
        trawls=trawl,
        fish=trawl,
        ovary_samples=trawl,
    )
    back = read_files(as_workbook(cruise) if in_workbook else cruise_files(cruise).items())
    for table in cruise.layout:
        assert back.rows(table) == cruise.rows(table), table.name
    assert back.tows.time[0].utcoffset() == time.utcoffset()
    assert (back.code, back.name, back.species, back.settings) == (
        cruise.code,
        cruise.name,
        cruise.species,
        cruise.settings,
    )


def test_formulas_stay_text_in_a_workbook():
    content = cruise_workbook(edited(small_cruise(), tows=lambda tows: tows.assign(tow=["=1+1", "+2", "@A1"])))
    assert [
        row[0] for row in CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("tows").to_python()[1:]
    ] == ["=1+1", "+2", "@A1"]
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_a_template_follows_the_stage_scale_and_reads_once_filled_in():
    files = cruise_files(blank_cruise(replace(small_cruise().species, stages=("a", "b"))), blank=True)
    headings = files["tows.csv"].decode().strip().split(",")
    assert [name for name in headings if name.startswith("stage")] == ["stage_1", "stage_2"]
    row = {"tow": "1", "latitude": "50", "longitude": "-12", "stage_2": "3", "gear": "Gulf"}
    files["tows.csv"] += ",".join(row.get(name, "") for name in headings).encode()
    files["cruise.toml"] = (
        files["cruise.toml"].replace(b'code = ""', b'code = "A"').replace(b'zone = ""', b'zone = "UTC"')
    )
    cruise = read_files(files.items())
    assert (cruise.tows.stage_2[0], cruise.tows.fraction_sorted[0], cruise.notes) == (3, 1, ())


def test_geojson_polygons_hold_their_stations_and_are_cut_at_the_date_line():
    across = edited(simulated(), tows=lambda tows: tows.assign(longitude=(tows.longitude + 483) % 360 - 180))
    features = json.loads(stations_geojson(across))["features"]
    points, polygons = (
        [shapely.geometry.shape(f["geometry"]) for f in features if f["properties"]["kind"] == kind]
        for kind in ("tow", "polygon")
    )
    assert len(points) == len(polygons) == 200
    assert shapely.contains(polygons, points).all()
    assert shapely.area(polygons).max() < 1
    assert (shapely.total_bounds(polygons)[::2] == [-180, 180]).all()


def test_the_darwin_core_archive_is_linked_and_tells_absent_from_uncounted():
    cruise = edited(
        small_cruise(), tows=with_values([2], total_eggs=0), trawls=lambda t: t.assign(latitude=50.0, longitude=-12.0)
    )
    archive = zipfile.ZipFile(io.BytesIO(darwin_core_archive(cruise, Publisher("A & B", "CC0", 1))))
    tables = []
    for part in ElementTree.fromstring(archive.read("meta.xml")):
        rows = list(csv.DictReader(io.StringIO(archive.read(part.find("{*}files/{*}location").text).decode())))
        assert all(
            list(rows[0])[int(f.get("index"))] == f.get("term").rpartition("/")[2] for f in part.findall("{*}field")
        )
        tables.append(rows)
    events, occurrences, facts = tables
    assert {row["eventID"] for row in occurrences + facts} <= {row["eventID"] for row in events}
    assert {row["occurrenceID"] for row in facts} - {""} <= (names := {row["occurrenceID"] for row in occurrences})
    assert len(names) == len(occurrences) == 3 + 12
    assert [(row["occurrenceStatus"], row["organismQuantity"]) for row in occurrences[:3]] == [
        ("present", ""),
        ("present", ""),
        ("absent", "0"),
    ]
    assert ElementTree.fromstring(archive.read("eml.xml")).find("dataset/creator/organizationName").text == "A & B"


class Bracketed(NullTranslations):
    """A language in which every text differs from the English."""

    def gettext(self, message):
        return f"[{message}]"


def test_the_darwin_core_measurements_keep_their_released_names_in_any_language(monkeypatch):
    monkeypatch.setattr("epmsite.text.translation._translations", Bracketed())
    cruise = edited(
        small_cruise(),
        tows=lambda tows: tows.assign(temperature_c=15.0, volume_m3=3.0, fraction_sorted=1.0),
        trawls=lambda trawls: trawls.assign(latitude=50.0, longitude=-12.0, catch_kg=5.0),
        fish=lambda fish: fish.assign(length_mm=120.0, weight_g=15.0, gonad_weight_g=1.0),
    )
    archive = zipfile.ZipFile(io.BytesIO(darwin_core_archive(cruise, Publisher())))
    rows = csv.DictReader(io.StringIO(archive.read("extendedmeasurementorfact.csv").decode()))
    units = {row["measurementType"]: row["measurementUnit"] for row in rows}
    assert {name: unit for name, unit in units.items() if not name.startswith("Eggs of stage")} == {
        "Temperature": "°C",
        "Volume filtered": "m³",
        "Fraction sorted": "",
        "Catch": "kg",
        "Length": "mm",
        "Weight": "g",
        "Gonad weight": "g",
    }


def test_the_stageage_tables():
    at_six = simulated().tows.time[0].replace(hour=18, minute=0)
    one = dict.fromkeys(stage_names(11), 0) | {
        "stage_3": 2,
        "stage_4": 5,
        "stage_8": 1,
        "temperature_c": 16,
        "time": at_six,
    }
    cruise = edited(simulated(), tows=lambda tows: with_values([1], temperature_c=None)(with_values([0], **one)(tows)))
    tables = stageage_tables(cruise)
    # Lo's example: at 18:00 and 16 °C, stages III to V are 20 h old and VI to X are 44 h.
    assert tables["eggs_by_day"].loc[0, ["S_eggs", "A_eggs", "B_eggs"]].tolist() == [0, 7, 1]
    assert tables["ages_by_stage"].query("tow == '1' and eggs > 0").age_h.tolist() == pytest.approx([20, 20, 44])
    odd = stageage_tables(edited(cruise, tows=with_values([0], stage_6=3)))["unexpected_times"]
    assert odd.query("tow == '1'").stage.tolist() == ["VI"]
    assert tables["not_aged"].tow.tolist() == ["2"]
    assert tables["regression_input"].eggs_per_m2.tolist() == run(cruise)["evidence"]["egg_observations"]["eggs_per_m2"]
