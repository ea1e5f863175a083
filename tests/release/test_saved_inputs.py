"""The inputs of a run that the release saved give that run's numbers, whatever today's defaults are."""

import io
import json
import zipfile
from dataclasses import replace

import pytest

from estimation import api
from estimation.methods.common.release_1_defaults import RELEASE_1_DEFAULTS
from estimation.methods.registry import METHODS
from tests.release.support import query

# In the recorded data folder: each method, and both presets of the daily one.
RUNS = {"recommended": 8, "classic": 9, "cufes": 5, "historical": 6, "season": 7}
_NOT_COMPARED = {"evidence", "diagnostics", "left_out", "sensitivity", "sensitivity_due"}


def saved_run(folder, name):
    [(method, inputs, result)] = query(
        folder, "SELECT method, inputs, result FROM estimation_run WHERE id = ?", RUNS[name]
    )
    return "estimate" if method == "daily" else method, inputs, json.loads(result)


def numbers_in(value, path=""):
    """Every number in a result, by its path."""
    if isinstance(value, float | int):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return {key: number for name, part in parts for key, number in numbers_in(part, f"{path}/{name}").items()}


def estimates_in(result):
    """Diagnostics may be added and reordered, and the commands do not print what only the figures need."""
    return numbers_in({key: result[key] for key in result.keys() - _NOT_COMPARED})


@pytest.mark.parametrize("name", RUNS)
def test_downloaded_inputs_give_the_saved_numbers(name, released_folder, epm, tmp_path):
    command, inputs, saved = saved_run(released_folder, name)
    (tmp_path / "inputs.zip").write_bytes(inputs)
    repeated = json.loads(epm(command, tmp_path / "inputs.zip", "--json"))
    assert saved["settings"].items() <= repeated["settings"].items()
    saved_numbers = estimates_in(saved)
    numbers = estimates_in(repeated)
    assert {key: numbers.get(key) for key in saved_numbers} == pytest.approx(saved_numbers, rel=1e-6)


@pytest.mark.parametrize(("method", "preset"), RELEASE_1_DEFAULTS)
def test_every_newer_setting_says_what_it_formerly_was(method, preset):
    settings = METHODS[method].default_settings
    newer = settings.options().keys() - RELEASE_1_DEFAULTS[method, preset].keys()
    assert newer == settings.former_values().keys(), "Give each new setting `formerly=`, in its `setting(...)`"


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_result_has_the_former_value_of_each_newer_setting(name, released_folder):
    command, _inputs, saved = saved_run(released_folder, name)
    method = METHODS["daily" if command == "estimate" else command]
    settings = method.result_model.from_stored(saved).settings
    assert settings.as_dict() == settings.former_values() | saved["settings"]


@pytest.fixture
def changed_defaults(monkeypatch):
    """A later version, in which a default of the daily method and one of the CUFES method are others."""
    for key in ("daily", "cufes"):
        method = METHODS[key]
        later = replace(method.default_settings, fecundity_line="power")
        presets = {**method.presets, method.default_preset: later} if method.presets else {}
        monkeypatch.setattr(
            f"estimation.methods.{key}.method.METHOD", replace(method, default_settings=later, presets=presets)
        )


def unzipped(folder, name, target):
    _command, inputs, saved = saved_run(folder, name)
    zipfile.ZipFile(io.BytesIO(inputs)).extractall(target)
    return saved


def test_a_changed_default_reaches_an_ordinary_folder_but_not_unzipped_inputs(
    changed_defaults, released_folder, tmp_path
):
    saved = unzipped(released_folder, "recommended", tmp_path)
    biomass = saved["total"]["biomass_t"]
    assert api.estimate(api.read_cruise(tmp_path))["total"]["biomass_t"] == pytest.approx(biomass)
    header = 'code = "A"\ntimezone = "Etc/GMT+8"\nspecies = "species.toml"\n[settings]\npreset = "recommended"'
    (tmp_path / "cruise.toml").write_text(header)
    assert api.estimate(api.read_cruise(tmp_path))["settings"]["fecundity_line"] == "power"


def test_a_changed_default_does_not_reach_an_unzipped_analysis(changed_defaults, released_folder, tmp_path):
    saved = unzipped(released_folder, "cufes", tmp_path)
    bundle = api.read_analysis([tmp_path])
    assert saved["settings"].items() <= api.analyse("cufes", bundle.cruises, bundle.settings)["settings"].items()
