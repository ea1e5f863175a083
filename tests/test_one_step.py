"""The estimating commands take loose tables, mappings, species and stored cruises."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
import tomli_w

from epmsite.cli import main
from epmsite.commands import write_files
from estimation import api
from estimation.models import CruiseSet, Run
from estimation.runs import save_run
from surveys.domain.built_in_species import built_in_species
from surveys.domain.profile_document import species_document
from surveys.files.writing import cruise_files
from surveys.models import Cruise, SavedMapping
from surveys.profiles import new_version
from tests.support import biomass, simulated

pytestmark = pytest.mark.one_database
ZONE = ["--timezone", "America/Los_Angeles"]
LAB_TOWS = "Stn,When,Lat,Lon,Vol,Depth,Temp,Area,Eggs1\n" + "".join(
    f"{tow},2020-05-0{tow} 10:00,5{tow}.25,10.25,100,100,12,1000,{10 * tow}\n" for tow in range(1, 5)
)
LAB_MAPPING = {
    "name": "Harbour",
    "species": "atlantic-mackerel",
    "timezone": "UTC",
    "file": [
        {
            "holds": "tows",
            "columns": {
                "tow": "[Stn]",
                "time": "[When]",
                "latitude": "[Lat]",
                "longitude": {"source": "[Lon]", "unit": "°W"},
                "sampled_area_m2": "[Vol] / [Depth]",
                "temperature_c": "[Temp]",
                "station_area_km2": "[Area]",
                "stage_1": "[Eggs1]",
            },
        }
    ],
}


@pytest.fixture(scope="module")
def cruise():
    return simulated(tows=120, trawls=10)


@pytest.fixture
def epm(cruise, tmp_path, monkeypatch, capsys):
    """Run a command beside the folder `survey`, with no database. Gives its JSON lines, or its error as text."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EPM_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.delenv("DATABASE_URL", raising=False)
    write_files(tmp_path / "survey", cruise_files(cruise, with_profile=False))
    (tmp_path / "lab.csv").write_text(LAB_TOWS)
    (tmp_path / "lab.toml").write_text(tomli_w.dumps(LAB_MAPPING))

    def run(*words, fails=False):
        capsys.readouterr()
        status = main([*words] if fails or words[0] == "import" else [*words, "--json"])
        output = capsys.readouterr()
        assert status == int(fails), output
        assert not (tmp_path / "data").exists()
        if fails or words[0] == "import":
            return output.err
        return [json.loads(line) for line in output.out.splitlines()]

    return run


@pytest.fixture
def database(db, monkeypatch):
    monkeypatch.setattr("surveys.commands.lookups.has_database", lambda: True)
    monkeypatch.setattr("epmsite.commands.database.open_database", lambda: None)
    monkeypatch.setattr("estimation.commands.import_cruise.open_database", lambda: None)


def write_profile(path, species, **changes):
    Path(path).write_text(tomli_w.dumps(species_document(replace(species, **changes))), encoding="utf-8")


TABLES = ["survey/tows.csv", "survey/trawls.csv", "survey/fish.csv"]


def test_loose_tables_give_one_estimate_and_folders_one_each(epm):
    first, second, loose = epm("estimate", "survey", "survey", *TABLES, "--species", "northern-anchovy", *ZONE)
    assert biomass(first) == biomass(second) == biomass(loose)
    assert loose["cruise"] == "survey"


def test_fish_without_tows_give_their_parameters(epm, cruise):
    (result,) = epm("estimate", *TABLES[1:], "--species", "northern-anchovy", *ZONE)
    assert (result["method"], result["total"]["biomass_t"]) == ("adults", None)
    # Without tows, there are no eggs to weight the trawls by.
    (region,) = api.estimate(cruise, settings={"trawl_weighting": "subsample"})["regions"]
    for key in ("female_weight_g", "batch_fecundity", "spawning_fraction", "sex_ratio"):
        assert result["regions"][0][key] == pytest.approx(region[key])


def test_a_mapping_file_goes_straight_to_an_estimate(epm):
    (result,) = epm("estimate", "lab.csv", "--mapping", "lab.toml", "--keep", "Stn=1 to 3", "--code", "H1")
    assert (result["cruise"], result["survey"]["tows"]) == ("H1", 3)
    assert result["survey"]["species"] == "Atlantic mackerel"


def test_a_mapping_may_spell_its_units_plainly_and_is_checked_for_a_copied_line(epm):
    (before,) = epm("estimate", "lab.csv", "--mapping", "lab.toml")
    (table,) = LAB_MAPPING["file"]
    columns = table["columns"] | {"station_area_km2": {"source": "[Area]", "unit": "m2"}, "stage_2": "[Eggs1]"}
    columns["longitude"] = {"source": "[Lon]", "unit": "W"}
    Path("lab.toml").write_text(tomli_w.dumps(LAB_MAPPING | {"file": [table | {"columns": columns}]}))
    (result,) = epm("estimate", "lab.csv", "--mapping", "lab.toml")
    eggs_per_day = [each["total"]["daily_egg_production"]["estimate"] for each in (result, before)]
    assert eggs_per_day[0] == pytest.approx(eggs_per_day[1] / 1e6)
    assert any(each["is_check"] and "both stage_1 and stage_2" in each["message"] for each in result["warnings"])


def test_a_column_of_cruises_splits_tables_that_have_epms_own_headings(epm):
    headings = "cruise,tow,time,latitude,longitude,volume_m3,depth_m,temperature_c,station_area_km2,stage_1"
    rows = LAB_TOWS.splitlines()[1:]
    lines = [headings, *(f"May,{row}" for row in rows), *(f"June,{row.replace('-05-', '-06-')}" for row in rows[:3])]
    Path("tows.csv").write_text("\n".join(lines))
    results = epm("estimate", "tows.csv", "--species", "atlantic-mackerel", "--timezone", "UTC")
    assert {result["cruise"]: result["survey"]["tows"] for result in results} == {"May": 4, "June": 3}


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (TABLES, "give --species and --timezone"),
        (["survey/fish.csv", "--mapping", "lab.toml"], "No file has the headings"),
        (["lab.csv", "--mapping", "nothing"], "There is no mapping or file nothing"),
        (["lab.csv", "--mapping", "lab.toml", "--species", "cod"], "There is no species cod"),
        (["lab.csv", "--mapping", "lab.toml", "--timezone", "Mars"], "--timezone"),
        (["survey", "--mapping", "lab.toml"], "--mapping is for loose tables"),
        (["survey", "--species", "atlantic-mackerel"], "has no counts of Atlantic mackerel"),
        (["8402"], "8402: There is no such folder or file"),
    ],
)
def test_what_cannot_be_read_says_why(epm, words, error):
    assert error in epm("estimate", *words, fails=True)


def test_a_profile_file_replaces_only_a_profile_of_the_same_species(epm, cruise):
    write_profile("later.toml", cruise.species, key="our-anchovy", spawning_hour=23.0)
    (result,) = epm("estimate", "survey", "--species", "later.toml")
    assert epm("estimate", "survey", "--species", "later.toml", "--take", "S=survey")[0]["given"]
    expected = api.estimate(replace(cruise, species=replace(cruise.species, spawning_hour=23.0)))
    assert biomass(result) == pytest.approx(biomass(expected))
    assert biomass(result) != pytest.approx(biomass(api.estimate(cruise)))
    assert any("in place of the cruise's own" in warning["message"] for warning in result["warnings"])

    write_profile("sardine.toml", cruise.species, key="sardine", name="Sardine", scientific_name="Sardinops sagax")
    assert "has no counts of Sardine" in epm("estimate", "survey", "--species", "sardine.toml", fails=True)


def test_a_stored_cruise_gives_the_number_of_the_browser(epm, database, admin_user):
    epm("import", "survey", "--code", "8402")
    save_run(Cruise.objects.get(code="8402"), admin_user, "daily", {})
    (result,) = epm("estimate", "8402")
    assert biomass(result)["estimate"] == Run.objects.get().biomass_t
    assert "stored cruise of this name. These are stored: 8402." in epm("estimate", "8403", fails=True)


def test_another_profile_keeps_the_settings_of_the_last_run(epm, database, admin_user, cruise):
    epm("import", "survey", "--code", "8402")
    save_run(Cruise.objects.get(code="8402"), admin_user, "adults", {"spawning_fraction": "days_1_2"})
    write_profile("ours.toml", cruise.species, key="our-anchovy")
    (result,) = epm("adults", "8402", "--species", "ours.toml")
    assert result["settings"]["spawning_fraction"] == "days_1_2"


def test_stored_species_mappings_and_seasons_go_by_their_names(epm, database, admin_user):
    mackerel = built_in_species()["atlantic-mackerel"]
    new_version(replace(mackerel, key="our-fish", name="First"), admin_user, "")
    new_version(replace(mackerel, key="our-fish", name="Second"), admin_user, "")
    SavedMapping.objects.create(name="Harbour", document=LAB_MAPPING)
    for key, name in [("our-fish", "Second"), ("our-fish/1", "First")]:
        (result,) = epm("estimate", "lab.csv", "--mapping", "Harbour", "--species", key)
        assert result["survey"]["species"] == name

    write_profile("third.toml", mackerel, key="third", name="Third")
    epm("import", "lab.csv", "--mapping", "Harbour", "--species", "third.toml", "--code", "file")
    assert Cruise.objects.get(code="file").profile.as_species().name == "Third"
    for code, day in [("May", "05"), ("June", "06")]:
        Path("lab.csv").write_text(LAB_TOWS.replace("-05-", f"-{day}-"))
        epm("import", "lab.csv", "--mapping", "Harbour", "--species", "our-fish", "--code", code)
    cruises = Cruise.objects.exclude(code="file")
    first = cruises.first()
    season = CruiseSet.objects.create(
        name="Spring", method="season", profile=first.profile, changed_at=first.created_at
    )
    season.cruises.set(cruises)
    (by_codes,) = epm("season", "May", "June")
    save_run(season, admin_user, "season", {"z_per_day": 0.5, "z_se_per_day": 0})
    (by_name,) = epm("season", "Spring")
    assert by_name["total"] == Run.objects.get().result["total"] != by_codes["total"]
