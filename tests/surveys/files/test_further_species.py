"""A cruise folder with several species. The data are made up."""

import pytest

from surveys.domain.differences import differences
from surveys.domain.problems import CruiseFileError
from surveys.files.folder import read_files
from surveys.files.writing import cruise_files, cruise_workbook, run_input_files

FILES = {
    "cruise.toml": 'code = "C2"\nspecies = "atlantic-mackerel"\ntimezone = "UTC"\ncomponent = "W"\n'
    'further_species = ["horse-mackerel"]\n[settings]\npreset = "classic"\n',
    "tows.csv": "tow,latitude,longitude,temperature_c,sampled_area_m2,stratum,fraction_sorted,stage_1\n"
    "1,50,-11,12,2,1,1,40\n2,50.5,-11,12,2,0,1,0\n3,51,-11,12,2,1,1,9\n",
    "cufes.csv": "sample,latitude,longitude,duration_min,total_eggs\nS1,50,-11,30,8\n",
    "larvae.csv": "tow,species,length_mm,larvae\n1,,3,2\n1,Hake,4,1\n",
    "trawls.csv": "trawl,catch_kg,females_counted\nA,100,30\nB,50,\n",
    "fish.csv": "trawl,fish,sex,weight_g\nA,1,F,400\nA,2,M,380\n",
    "horse-mackerel.cruise.toml": 'component = "Western"\nseason_start = 2019-03-01\n',
    "horse-mackerel.tows.csv": "tow,fraction_sorted,stage_1\n1,0.5,7\n2,0.5,3\n",
    "horse-mackerel.cufes.csv": "sample,total_eggs\nS1,2\n",
    "horse-mackerel.larvae.csv": "tow,length_mm,larvae\n1,3,5\n",
    "horse-mackerel.trawls.csv": "trawl,catch_kg\nB,9\n",
    "horse-mackerel.fish.csv": "trawl,fish,sex,weight_g,gonad_weight_g\nA,1,F,210,9\n",
    "horse-mackerel.ovary_samples.csv": "trawl,fish,sample_weight_g,hydrated_oocytes\nA,1,0.1,90\n",
}


def two_species(changes=None):
    files = FILES | (changes or {})
    return read_files([(name, text.encode()) for name, text in files.items() if text])


def assert_same(first, second):
    assert first.species_keys == second.species_keys
    for key in first.species_keys:
        assert differences(first.of_species(key), second.of_species(key)) == []
        assert first.of_species(key).settings == second.of_species(key).settings


def values(column):
    return column.astype(object).where(column.notna(), None).tolist()


def test_a_further_species_shares_the_stations_and_nothing_that_was_counted():
    mackerel = two_species()
    horse = mackerel.of_species("horse-mackerel")
    assert values(mackerel.tows.stage_1) == [40, 0, 9]
    assert values(horse.tows.stage_1) == [7, 3, None]
    assert values(horse.tows.fraction_sorted) == [0.5, 0.5, None]
    assert values(horse.tows.stratum) == [None] * 3
    assert values(horse.tows.latitude) == [50, 50.5, 51]
    assert (values(horse.trawls.catch_kg), values(horse.trawls.females_counted)) == ([None, 9], [None, None])
    assert (values(mackerel.fish.weight_g), values(horse.fish.weight_g)) == ([400, 380], [210])
    assert (len(mackerel.ovary_samples), len(horse.ovary_samples)) == (0, 1)
    assert (values(mackerel.cufes.total_eggs), values(horse.cufes.total_eggs)) == ([8], [2])
    assert values(horse.larvae.larvae) == [5, 1]
    assert (horse.component, horse.settings, mackerel.season_start) == ("Western", {}, None)


def test_an_export_reads_back_with_every_species_and_a_runs_inputs_have_one():
    cruise = two_species()
    files = cruise_files(cruise)
    assert_same(cruise, read_files(files.items()))
    assert_same(cruise, read_files([("cruise.xlsx", cruise_workbook(cruise))]))
    assert b"latitude" not in files["horse-mackerel.tows.csv"]
    assert read_files(run_input_files(cruise).items()).further == ()


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"horse-mackerel.trawls.csv": "trawl,catch_kg\nZ,9\n"}, "“Trawl Z” in row 2 is not in trawls.csv"),
        ({"horse-mackerel.tows.csv": "tow,temperature_c,stage_1\n1,15,7\n"}, "only in tows.csv: temperature_c"),
        ({"horse-mackerel.tows.csv": "tow,stage_1\n1,-7\n"}, "horse-mackerel.tows.csv"),
        ({"horse-mackerel.cruise.toml": 'timezone = "UTC"'}, "Give it in cruise.toml"),
        ({"horse-mackerel.cruise.toml": 'species = "atlantic-mackerel"'}, "twice"),
        ({name: "" for name in FILES if name.startswith("horse")}, "no file or sheet"),
        ({"cruise.toml": FILES["cruise.toml"].replace("further_species", "#")}, "Add further_species"),
    ],
)
def test_a_fault_of_a_further_species_is_named(changes, expected):
    with pytest.raises(CruiseFileError) as error:
        two_species(changes)
    assert expected in str(error.value)
