import pytest

from estimation import api
from estimation.calculation import calculate
from estimation.methods.registry import METHODS
from estimation.methods.stated_settings import resolve_settings, settings_of_run


@pytest.fixture(scope="module")
def classic_result():
    return calculate("daily", [api.simulate(tows=120, trawls=12)], {"bootstrap": 0, "seed": 7}, preset="classic")


def test_a_runs_table_states_every_setting(classic_result):
    stated = settings_of_run(classic_result)
    assert stated.keys() == {"preset", "saved_run", *METHODS["daily"].options}
    preset, changes = resolve_settings("daily", stated)
    assert preset == "classic"
    assert METHODS["daily"].settings_from(changes, "recommended") == classic_result.settings


def test_another_preset_keeps_only_what_the_author_of_a_run_changed(classic_result):
    assert resolve_settings("daily", settings_of_run(classic_result), "recommended") == ("recommended", {"seed": 7})


def test_an_ordinary_table_keeps_all_that_it_states():
    stated = {"preset": "classic", "mortality_fit": "count"}
    assert resolve_settings("daily", stated) == ("classic", {"mortality_fit": "count"})
    assert resolve_settings("daily", stated, "recommended") == ("recommended", {"mortality_fit": "count"})


def test_the_mark_of_a_saved_run_is_true_or_false():
    with pytest.raises(api.EstimateError, match="saved_run is “maybe”"):
        resolve_settings("daily", {"saved_run": "maybe"})
