import contextlib
from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.api import CruiseFileError, read_cruise
from surveys.files.folder import read_files
from surveys.files.sheets.archives import zipped
from surveys.files.writing import cruise_files
from tests.support import MACKEREL, edited, simulated, small_cruise

TOWS, FISH, HEADER = MACKEREL["tows.csv"], MACKEREL["fish.csv"], MACKEREL["cruise.toml"]


def problems(**changes):
    with pytest.raises(CruiseFileError) as caught:
        small_cruise(**changes)
    return str(caught.value)


def timed(time, zone="America/Los_Angeles"):
    return {"cruise": HEADER.replace("UTC", zone), "tows": f"tow,time,latitude,longitude,stage_1\n1,{time},30,-125,1\n"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"tows": TOWS.replace(",40", ",-4")}, "tows.csv, row 2, column stage_1: “-4” is negative"),
        ({"tows": TOWS.replace(",40", ",2000+")}, "tows.csv, row 2, column stage_1: “2000+” is not a number"),
        ({"tows": TOWS.replace(",40", ",inf")}, "row 2, column stage_1"),
        ({"tows": TOWS.replace(",40", ",1e999")}, "row 2, column stage_1"),
        (
            {"tows": TOWS.replace(",0.5,", ",50,")},
            "row 3, column fraction_sorted: “50” should be above 0 and at most 1",
        ),
        (
            {"tows": TOWS.replace("\n3,", "\n\n007,")},
            "row 5, column tow: The identifier is repeated: tow “007” is also in row 2",
        ),
        ({"tows": TOWS.replace("007,50,", "007,,")}, "row 2, column latitude"),
        ({"tows": TOWS.replace(",40", ",4,0")}, "row 2: This row has 10 cells, but the header has 9"),
        ({"tows": TOWS.replace("007", '"007')}, "tows.csv, row 2"),
        ({"tows": TOWS.replace("stage_1", "stage_6")}, "beyond this species' scale"),
        ({"tows": TOWS.replace("depth_m", "lat")}, "“lat” repeats this column"),
        ({"tows": TOWS.replace("tow,", "id,")}, "column tow: This required column is missing"),
        ({"tows": TOWS.splitlines()[0]}, "tows.csv: This file has no tows"),
        ({"tows": ""}, "No header row"),
        ({"tows": TOWS.replace("007", "Север").encode("cp1251")}, "row 2: This file is not readable text"),
        ({"tows": TOWS.replace("007", "Côte").encode() + b"\xe9"}, "row 5: This file is not readable text"),
        ({"tows": None}, "tows.csv: This file is missing"),
        ({"tows": b"PK\x03\x04\x00\x00"}, "not readable text"),
        ({"tows": TOWS.replace(",", ";").replace(";40", ";1,250")}, "The comma in “1,250” could be"),
        ({"fish": FISH.replace("C,3", "D,3")}, "fish.csv, row 13, column trawl: There is no trawl “D” in trawls.csv"),
        ({"fish": FISH.replace("A,2", "A,1")}, "fish.csv, row 3, column fish: The identifier is repeated"),
        ({"fish": FISH.replace("no,2", "no,old")}, "row 7, column pof"),
        ({"fish": FISH.replace(",M,", ",2,")}, "column sex: “2” should be F or M"),
        (
            {"ovary_samples": "trawl,fish,sample_weight_g,hydrated_oocytes\nA,9,1,1\n"},
            "no trawl “A”, fish “9” in fish.csv",
        ),
        ({"cruise": None}, "cruise.toml: This file is missing"),
        ({"cruise": "code = "}, "not valid TOML"),
        ({"cruise": HEADER.replace('"M1"', "8402")}, 'code should be text in quotes, such as code = "8402"'),
        ({"cruise": HEADER.replace("UTC", "Mars/Olympus")}, "is not a time zone"),
        ({"cruise": HEADER.replace("atlantic-mackerel", "../sardine")}, "or a profile file beside it"),
        ({"cruise": HEADER + 'weights = "preserved"'}, "has no preservation_gain"),
        ({"cruise": HEADER.replace("atlantic-mackerel", "northern-anchovy")}, "column time: A time is required"),
        (timed("05/02/1984 10:00"), "set date_order to day_first or month_first"),
        (timed("1984-02-30 10:00"), "not a date and time that exists"),
        (timed("2020-11-01 01:30"), "occurs twice in America/Los_Angeles"),
        (timed("2020-03-08 02:30"), "does not occur"),
    ],
)
def test_a_fault_is_named_with_its_place(changes, expected):
    assert expected in problems(**changes)


def test_all_faults_come_at_once():
    assert len(problems(tows=TOWS.replace(",10,", ",x,"), fish=FISH.replace("C,3", "D,3")).splitlines()) == 4


@pytest.mark.parametrize(
    "variant",
    [
        TOWS.encode("utf-8-sig"),
        TOWS.replace(",", "\t").encode("utf-16"),
        TOWS.replace("\n", "\r"),
        TOWS.replace(",", ";").replace(".", ","),
        TOWS.replace(",", ", ").replace("temperature_c", "Temperature (°C)").encode("cp1252"),
        "Egg survey\n\n" + TOWS.replace("\n", ",,\n") + ",,,,\n",
        TOWS.replace("-12", "348"),
    ],
)
def test_ordinary_variants_read_the_same(variant):
    assert small_cruise(tows=variant).tows.equals(small_cruise().tows)


def test_identifiers_stay_text_and_blank_stays_uncounted():
    tows = small_cruise(tows=TOWS.replace(",40", ",").replace(",5\n", ",2.5\n").replace("\n3,", "\nNA,")).tows
    assert list(tows.tow) == ["007", "44E3", "NA"]
    assert list(tows.stage_1.fillna(-1)) == [-1, 2.5, 0]


def test_what_is_not_read_is_noted():
    notes = small_cruise(trawls="trawl,skipper,\nA,x,y\nB,,\nC,,\n", plankton="a", cruise=HEADER + "ship = 1").notes
    assert [sum(word in str(note) for note in notes) for word in ("skipper", "column 3", "plankton.csv", "ship")] == [
        1
    ] * 4


@pytest.mark.parametrize(
    ("time", "zone", "offset_h"),
    [
        ("2020-07-01 12:00", "America/Los_Angeles", -7),
        ("2020-03-08 02:30", "UTC-08:00", -8),
        ("2020-07-01T12:00:30Z", "America/Los_Angeles", 0),
        ("2020-11-01 01:30-08:00", "America/Los_Angeles", -8),
    ],
)
def test_times_keep_their_offset(time, zone, offset_h):
    assert small_cruise(**timed(time, zone)).tows.time[0].utcoffset() == timedelta(hours=offset_h)


def test_calcofi_line_and_station_give_a_position():
    tow = small_cruise(tows="tow,line,station,stage_1\n1,80,60,0\n").tows.iloc[0]
    assert (tow.latitude, tow.longitude) == pytest.approx((34.15, -121.15), abs=1e-6)


def test_a_zip_reads_like_its_folder(tmp_path):
    files = {f"survey/{name}": text.encode() for name, text in MACKEREL.items()} | {"__MACOSX/survey/._tows.csv": b"\0"}
    (tmp_path / "cruise.zip").write_bytes(zipped(files))
    assert read_cruise(tmp_path / "cruise.zip").fish.equals(small_cruise().fish)
    with pytest.raises(CruiseFileError, match="damaged"):
        read_files([("cruise.zip", zipped(files)[:-30])])
    with pytest.raises(CruiseFileError, match="two files of this name"):
        read_files([("cruise.zip", zipped(files | {"other/tows.csv": b""}))])


def test_a_profile_file_is_read_and_checked(anchovy):
    files = cruise_files(replace(simulated(), species=replace(anchovy, key="own", spawning_hour=20)))
    assert read_files(files.items()).species.spawning_hour == 20
    files["species.toml"] = files["species.toml"].replace(b"stage_power", b"stage_powr")
    with pytest.raises(CruiseFileError, match=r"(?s)development\.stage_power is required.*stage_powr"):
        read_files(files.items())


names = st.text(st.characters(exclude_categories=["C", "Z"]) | st.sampled_from("=+-@',;\""), min_size=1, max_size=12)


@given(st.lists(names, min_size=3, max_size=3, unique=True), st.floats(0, 1e9) | st.none())
def test_written_files_read_back_unchanged(identifiers, count):
    cruise = edited(small_cruise(), tows=lambda tows: tows.assign(tow=identifiers, region=identifiers, stage_2=count))
    files = cruise_files(replace(cruise, name=identifiers[0]))
    back = read_files(files.items())
    assert back.tows.equals(cruise.tows)
    assert (back.name, back.species) == (identifiers[0], cruise.species)
    assert not any(line.lstrip('"').startswith(tuple("=+-@")) for line in files["tows.csv"].decode().splitlines())


@given(st.sampled_from(sorted(MACKEREL)), st.integers(0, 400), st.binary(max_size=6))
def test_damaged_bytes_give_a_cruise_or_a_clear_error(name, position, junk):
    files = {file: text.encode() for file, text in MACKEREL.items()}
    position %= len(files[name])
    files[name] = files[name][:position] + junk + files[name][position + 2 :]
    with contextlib.suppress(CruiseFileError):
        assert len(read_files(files.items()).tows) >= 1
