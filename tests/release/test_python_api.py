"""`estimation.api` keeps its names, signatures, kinds of result and exceptions."""

import inspect
from dataclasses import dataclass

import pytest

from estimation import api
from tests.regression.cases import INPUTS, stored_analysis, stored_cruise

pytestmark = pytest.mark.one_database

REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Signature:
    """The default of each parameter, by name. The positional ones are in order, and can be given by name too."""

    positional: dict
    keyword_only: dict


SIGNATURES = {
    "read_cruise": Signature({"path": REQUIRED, "reading": None}, {}),
    "read_analysis": Signature({"paths": REQUIRED, "reading": None, "keep": ()}, {}),
    "estimate": Signature({"cruise": REQUIRED, "preset": None, "settings": None}, {"sensitivity": False}),
    "analyse": Signature({"method": REQUIRED, "cruises": REQUIRED, "settings": None}, {"name": "", "tell": None}),
    "borrow": Signature({"donor": REQUIRED, "parameters": REQUIRED}, {}),
    "simulate": Signature({"seed": 1}, {"species": None}),
    "simulate_for": Signature({"method": REQUIRED, "seed": 1}, {}),
}


def assert_plain(value, path="result"):
    """Only JSON's own types will do, and tuples for lists. A lazy translation or a model would break a notebook."""
    if type(value) is dict:
        for key, item in value.items():
            assert isinstance(key, str), f"{path} has the key {key!r}"
            assert_plain(item, f"{path}.{key}")
    elif type(value) in (list, tuple):
        for index, item in enumerate(value):
            assert_plain(item, f"{path}[{index}]")
    else:
        assert value is None or isinstance(value, str | int | float), f"{path} is a {type(value)}"


def test_every_name_is_still_exported():
    assert {*SIGNATURES, "CruiseFileError", "EstimateError"} <= set(api.__all__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_function_takes_the_released_arguments(name):
    released = SIGNATURES[name]
    signature = inspect.signature(getattr(api, name))
    assert list(signature.parameters)[: len(released.positional)] == list(released.positional)
    signature.bind(*released.positional, **released.keyword_only)
    signature.bind(**released.positional, **released.keyword_only)
    for parameter, default in (released.positional | released.keyword_only).items():
        assert signature.parameters[parameter].default == default, parameter


def test_simulate_takes_its_keywords_and_gives_the_truth():
    cruise = api.simulate(
        3,
        species=stored_cruise("one-region").species,
        tows=40,
        trawls=4,
        temperature_c=14,
        z_per_day=0.2,
        very_patchy=True,
        development_speed=1.1,
        development_cv=0.05,
    )
    assert len(cruise.tows) == 40
    assert len(cruise.trawls) == 4
    assert cruise.truth["z_per_day"] == 0.2
    assert cruise.truth["biomass_t"] > 0


def test_an_estimate_is_plain_data():
    assert_plain(api.estimate(stored_cruise("gaps-and-slips"), settings={"bootstrap": 5}, sensitivity=True))


@pytest.mark.parametrize("method", ["cufes", "historical", "season"])
def test_an_analysis_is_plain_data_and_tells_its_progress(method):
    analysis = stored_analysis(f"{method}-gaps")
    told = []
    result = api.analyse(
        analysis.method, analysis.cruises, analysis.settings, name="Mine", tell=lambda *progress: told.append(progress)
    )
    assert_plain(result)
    assert result["method"] == method
    assert result["name"] == "Mine"
    assert told
    for share, text in told:
        assert 0 <= share <= 1
        assert isinstance(text, str)


def test_borrowed_settings_are_plain_data():
    settings = api.borrow(stored_cruise("one-region"), ["sex_ratio"])
    assert_plain(settings)
    assert {"given_sex_ratio", "given_sex_ratio_cv", "given_source"} <= set(settings)


def test_cruises_without_an_analysis_file_have_no_method_name_or_settings():
    analysis = api.read_analysis([str(INPUTS / "one-region.zip")], {})
    assert [cruise.code for cruise in analysis.cruises] == ["simulated-1"]
    assert analysis.method == ""
    assert analysis.name == ""
    assert analysis.settings == {}


def test_a_missing_cruise_raises_cruise_file_error(tmp_path):
    with pytest.raises(api.CruiseFileError, match="nowhere"):
        api.read_cruise(tmp_path / "nowhere")
    with pytest.raises(api.CruiseFileError, match="nowhere"):
        api.read_analysis([tmp_path / "nowhere"])


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda cruise: api.estimate(cruise, "no_such_preset"), "no_such_preset"),
        (lambda cruise: api.estimate(cruise, settings={"no_such_setting": 1}), "no_such_setting"),
        (lambda cruise: api.estimate(cruise, settings={"max_age_h": -1}), "max_age_h"),
        (lambda cruise: api.analyse("no_such_method", [cruise]), "no_such_method"),
        (lambda cruise: api.analyse("season", [cruise], {"sex_ratio": 7}), "sex_ratio"),
        (lambda cruise: api.borrow(cruise, ["no_such_parameter"]), "no_such_parameter"),
        (lambda cruise: api.simulate(tows=1), "tows"),
        (lambda cruise: api.simulate_for("no_such_method"), "no_such_method"),
    ],
)
def test_a_wrong_argument_raises_estimate_error_that_names_it(call, named):
    with pytest.raises(api.EstimateError, match=named):
        call(stored_cruise("one-region"))


def test_both_exceptions_are_value_errors():
    assert issubclass(api.CruiseFileError, ValueError)
    assert issubclass(api.EstimateError, ValueError)
