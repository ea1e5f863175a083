"""The assistant, importing again, undoing, and the command line."""

import csv

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from epmsite.cli import main
from estimation.api import estimate
from estimation.commands import export, import_cruise
from surveys.files.folder import read_cruise
from surveys.importing.notes import ROWS_SET_ASIDE
from surveys.importing.previews import stored_preview
from surveys.models import Cruise, CufesSample, EggCount, Fish, Import, LarvaCount, OvarySample, Tow
from surveys.store import store_cruise
from surveys.stored_tables import cruise_tables
from tests.support import MACKEREL, SIMULATED_ANCHOVY, shared, small_cruise, with_every_column
from tests.web.support import Screen, assert_history_is_whole

pytestmark = pytest.mark.django_db
ADULTS = (
    "Adults, spring\nHaul;No;Geschlecht;Gewicht;Datum;Uhr;Art\n"
    "7;1;2;0,31;03.04.2020;2130;MAC\n7;2;1;0,28;03.04.2020;2130;MAC\n7;3;1;2000+;03.04.2020;2130;MAC\n8;1;2;0,4;04.04.2020;110;HOM\n"
)


@pytest.fixture
def epm(monkeypatch, capsys):
    for command in (import_cruise, export):
        monkeypatch.setattr(command, "open_database", lambda: None)

    def call(*words):
        status = main(list(map(str, words)))
        return status, "".join(capsys.readouterr())

    return call


def upload(client, files, **more):
    uploads = [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]
    client.post(reverse("import"), {"uploads": uploads, **more})
    return Import.objects.last()


def act(client, record, **values):
    record.refresh_from_db()
    return client.post(
        record.get_absolute_url(), {"digest": (record.preview or {}).get("digest", ""), **values}, follow=True
    ).text


def test_an_unknown_layout_is_matched_asked_about_set_aside_saved_and_undone(biologist, epm, tmp_path):
    record = upload(biologist, {"adults.csv": ADULTS})
    Screen(biologist, "import-match", record.pk).save({"0-holds": "fish_and_trawls"})
    page = Screen(biologist, "import-match", record.pk)
    assert page.values["0-trawl-column"] == "Haul"
    matching = {
        "0-fish-column": "No",
        "0-sex-column": "Geschlecht",
        "0-sex-codes": "1=M, 2=F",
        "0-weight_g-column": "Gewicht",
    }
    matching |= {
        "0-weight_g-unit": "kg",
        "0-trawl_time-formula": "[Datum] [Zeit]",
        "0-keep-0": "Art",
        "0-values-0": "mac",
    }
    assert "no column “Zeit”" in page.refused(matching, code="S", species="atlantic-mackerel", timezone="UTC")
    page.save({"0-trawl_time-formula": "[Datum] [Uhr]"})
    assert "which comes first" in act(biologist, record, action="import")
    assert not Cruise.objects.exists()

    text = act(biologist, record, action="check", date_order="day_first")
    assert "Set 1 row aside" in text
    assert "“2000+” is not a number" in text
    act(biologist, record, action="import")
    assert list(Fish.objects.values_list("sex", "weight_g").order_by("code")) == [("F", 310), ("M", 280)]
    assert Fish.objects.first().trawl.time_text == "2020-04-03 21:30"
    (note,) = Cruise.objects.get().import_messages
    assert note.values == {"file": "adults.csv", "message": ROWS_SET_ASIDE(count=1)}
    (bad,) = csv.DictReader(
        b"".join(biologist.get(reverse("import-bad-rows", args=[record.pk])).streaming_content).decode().splitlines()
    )
    assert (bad["No"], bad["Gewicht"], bad["Row"]) == ("3", "2000+", "5")

    act(biologist, record, action="save_mapping", name="Ours")
    (tmp_path / "fixed.csv").write_text(ADULTS.replace("2000+", "0,2"))
    assert "date_order=day_first" in epm("import", tmp_path / "fixed.csv", "--mapping", "Ours", "--code", "T")[1]
    assert Fish.objects.filter(trawl__cruise__code="T").count() == 3

    assert "has been undone" in act(biologist, record, action="undo")
    assert [cruise.code for cruise in Cruise.objects.listed()] == ["T"]
    assert epm("import", tmp_path / "fixed.csv", "--code", "S")[0] == 0
    assert Cruise.objects.listed().count() == 2
    assert_history_is_whole()


def test_importing_again_shows_the_changes_keeps_what_was_typed_and_makes_no_duplicates(biologist):
    samples = "trawl,fish,sample_weight_g,hydrated_oocytes\nA,3,0.5,10\n"
    upload(biologist, MACKEREL | {"ovary_samples.csv": samples})
    tows = MACKEREL["tows.csv"].replace(",40", ",41").replace("1000,5", "1000,") + "4,51,-12,10,200,100,1,1000,2\n"
    record = upload(biologist, MACKEREL | {"tows.csv": tows, "ovary_samples.csv": samples + "A,3,0.4,9\n"})
    assert list(map(str, stored_preview(record).differences[0][1:])) == ["Tow 007", "Stage 1 (eggs)", "40", "41"]
    assert (record.preview["kept_values"], Tow.objects.count()) == (1, 3)

    Screen(biologist, "tow", Tow.objects.first().pk).save(temperature_c="11")
    assert "changed after the last preview" in act(biologist, record, action="import")
    for _ in range(2):
        act(biologist, record, action="import")
    assert [count.stages[0] for count in EggCount.objects.order_by("pk")] == [41, 5, 0, 2]
    assert (Fish.objects.count(), OvarySample.objects.count()) == (12, 2)
    act(biologist, record, action="undo")
    assert (Tow.objects.count(), Tow.objects.first().temperature_c, OvarySample.objects.count()) == (3, 11, 1)
    assert_history_is_whole()


def test_an_undo_stops_at_later_work_and_a_locked_cruise_takes_nothing(biologist):
    record = upload(biologist, MACKEREL)
    Screen(biologist, "tow", Tow.objects.first().pk).save(temperature_c="11")
    assert "has been changed since" in act(biologist, record, action="undo")
    assert Fish.objects.count() == 12
    Screen(biologist, "lock", Cruise.objects.get().pk).save()
    assert "is locked" in act(biologist, upload(biologist, MACKEREL), action="import")


def test_a_faulty_row_takes_its_dependants_and_its_tows_other_counts_with_it(epm, tmp_path):
    eggs = "tow,stage,count\n007,1,4\n007,2,x\n3,1,2\n"
    tows = "tow,lat,lon\n007,50,-12\n3,51,-12\n"
    for name, text in (
        MACKEREL | {"tows.csv": tows, "eggs.csv": eggs, "trawls.csv": "trawl,catch_kg\nA,1\nB,heavy\nC,2\n"}
    ).items():
        (tmp_path / name).write_text(text)
    status, text = epm("import", tmp_path, "--set", "unlisted=zero")
    assert (status, "--set-aside" in text, Cruise.objects.exists()) == (1, True, False)
    assert epm("import", tmp_path, "--set", "unlisted=zero", "--set-aside", tmp_path / "aside")[0] == 0
    assert [count.stages for count in EggCount.objects.order_by("pk")] == [[None] * 5, [2, 0, 0, 0, 0]]
    assert [
        (tmp_path / "aside" / name).read_text().count("\n") - 1 for name in ("eggs.csv", "trawls.csv", "fish.csv")
    ] == [2, 1, 5]


@pytest.mark.parametrize("out", ["folder", "c.zip", "c.xlsx"])
def test_a_stored_cruise_exports_and_imports_back_unchanged(epm, tmp_path, out):
    first = cruise_tables(store_cruise(with_every_column()))
    assert epm("export", "M1", tmp_path / out)[0] == 0
    assert "it is already stored" in epm("import", tmp_path / out)[1]
    assert epm("import", tmp_path / out, "--code", "copy")[0] == 0
    again = cruise_tables(Cruise.objects.get(code="copy"))
    assert all(again.rows(table) == first.rows(table) != [] for table in first.layout)
    assert epm("export", "M1", tmp_path / out)[0] == 1


def test_the_command_line_changes_a_stored_cruise_only_when_told(epm, tmp_path):
    store_cruise(small_cruise())
    for name, text in (MACKEREL | {"tows.csv": MACKEREL["tows.csv"].replace(",40", ",41")}).items():
        (tmp_path / name).write_text(text)
    status, text = epm("import", tmp_path)
    assert (status, "Tow 007, Stage 1 (eggs): 40 -> 41" in text, EggCount.objects.first().stages[0]) == (1, True, 40)
    assert (epm("import", tmp_path, "--update")[0], EggCount.objects.first().stages[0]) == (0, 41)


def test_calcofi_tows_and_stages_join_and_stageage_input_reads(epm, tmp_path):
    head = "cruise,ship_code,order_occupied,tow_type,tow_number,net_location,time,latitude,longitude"
    head += ",standard_haul_factor,proportion_sorted"
    tow = "8402,JD,{},CV,1,S,1984-02-05T0{}:00:00Z,33,-120,200,1".format
    (tmp_path / "t.csv").write_text(f"{head},mesh_size\n{tow(1, 1)},150\n{tow(2, 2)},150\n")
    stages = "".join(f"{tow(1, 1)},Engraulis mordax,{stage},{eggs}\n" for stage, eggs in ((3, 5), (12, 2)))
    (tmp_path / "s.csv").write_text(f"{head},scientific_name,egg_stage,egg_stage_count\n{stages}")
    files = (tmp_path / "t.csv", tmp_path / "s.csv", "--set", "unlisted=zero")
    assert "set extra_stages to" in epm("import", *files)[1]
    assert "excluded. Number of eggs: 2." in epm("import", *files, "--set", "extra_stages=leave_out")[1]
    assert [(sum(c.stages), c.tow.sampled_area_m2) for c in EggCount.objects.order_by("pk")] == [(5, 0.05), (0, 0.05)]

    (tmp_path / "N8302.DAT").write_text("302   1  800 600 1 1.000 830205  408 149  0 0 4 0 0 0 0 0 0 0 1  2  7\n")
    assert epm("import", tmp_path / "N8302.DAT")[0] == 0
    found = cruise_tables(Cruise.objects.get(code="302")).tows.iloc[0]
    assert (found.time.isoformat(), found.stage_3, found.stage_11, found.disintegrated) == (
        "1983-02-05T04:08:00-08:00",
        4,
        1,
        2,
    )
    assert (found.latitude, found.longitude, found.temperature_c) == pytest.approx((34.15, -121.15, 14.9))


def test_the_other_real_files_import(epm):
    raw = shared("data/raw")
    for words in (
        [raw / "megs2019_eggs.csv", "--code", "megs"],
        [raw / "anchovy_eggcnt.csv", "--keep", "cruise=198001 to 198412"],
        [raw / "lrvcnt_202301_erddap_raw.csv", "--set", "unlisted=zero"],
        [raw / "cufes_202204_erddap_raw.csv"],
        [raw / "EH_MIK_2020.csv", raw / "EM_MIK_2020.csv", "--code", "mik", "--species", "name:Clupea harengus"],
    ):
        assert epm("import", *words)[0] == 0
    assert [Tow.objects.filter(cruise__code=code).count() for code in ("megs", "mik", "202301")] == [2310, 321, 28]
    assert (CufesSample.objects.count(), sum(CufesSample.objects.values_list("total_eggs", flat=True))) == (128, 3375)
    assert LarvaCount.objects.filter(species__key="clupea-harengus").count() == 831
    with (raw / "anchovy_eggcnt.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "198001" <= row["cruise"] <= "198412"]
    counts = EggCount.objects.filter(tow__cruise__code__startswith="198").select_related("tow")
    ours = sum(10 * count.total_eggs / count.fraction_sorted / count.tow.sampled_area_m2 for count in counts)
    assert ours == pytest.approx(sum(float(row["eggs_10m2"]) for row in rows), rel=1e-3)


@pytest.mark.one_database
def test_gulf_production_is_within_a_fifth_of_the_kriged_figure_in_every_year(epm, tmp_path):
    raw = shared("data/raw")
    assert epm("import", raw / "gulf_mackerel_tows.csv", "--keep", "trajet=T1", "--set-aside", tmp_path)[0] == 0
    with (raw / "gulf_mackerel_kriged.csv").open() as file:
        kriged = {row["year"]: float(row["Z"]) for row in csv.DictReader(file)}
    ratios = [
        estimate(cruise_tables(Cruise.objects.get(code=f"gulf-{year}-T1")))["regions"][0]["p0_per_m2"]["estimate"]
        / theirs
        for year, theirs in kriged.items()
    ]
    assert len(ratios) == 37
    assert 0.8 < min(ratios) < max(ratios) < 1.2


def test_every_export_downloads(biologist):
    cruise = store_cruise(read_cruise(SIMULATED_ANCHOVY))
    for kind in ("geojson", "stageage", "dwca"):
        assert biologist.get(reverse("export", args=[cruise.pk]), {"kind": kind}).streaming
    assert (
        "STAGEAGE ages"
        in biologist.get(reverse("export", args=[store_cruise(small_cruise()).pk]), {"kind": "stageage"}).text
    )
