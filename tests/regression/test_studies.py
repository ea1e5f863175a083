"""Each planning and workbench tool still gives the numbers that release 1 gave, and still reads what it saved."""

import json
import re
from dataclasses import fields, is_dataclass
from functools import cache
from unittest.mock import patch

import pytest

from epmsite.text import LazyText, Message
from estimation.methods.common.release_1_defaults import RELEASE_1_DEFAULTS
from estimation.methods.daily.analysis import analyse
from estimation.planning.tools import effort
from estimation.studies.registry import SUMMARIES, TOOLS
from estimation.studies.serialisation import outcome_from_stored, outcome_to_stored
from tests.regression.cases import ITERATIVE
from tests.regression.comparison import assert_same
from tests.regression.study_cases import STUDY_CASES, released_studies

pytestmark = pytest.mark.one_database

# These maximise a likelihood with numerical derivatives, so they stop less exactly than least squares does.
TOLERANCES = {"incubation-counts": 1e-4, "oocyte-sizes": 1e-4, "manly": 1e-4}
# The fields of a figure or a table that hold names for programs, or the user's own words.
NOT_SHOWN_AS_WORDS = {"key", "colour", "edge", "marker", "align", "ticks"}
WORDS_OF_USERS_AND_SYMBOLS = {"Ana", "III", "VII", "VIII", "exp"}


def analyse_as_release_1(cruise, settings, *arguments):
    former = settings.former_values() | RELEASE_1_DEFAULTS["daily", "recommended"] | {"regions": settings.regions}
    return analyse(cruise, settings.with_changes(former), *arguments)


@cache
def calculated(name):
    # The planner predicts the precision of today's default estimator, so it is given that of release 1.
    with patch.object(effort, "analyse", analyse_as_release_1):
        return STUDY_CASES[name].calculate(TOOLS, released_studies()[name]["table"])


def saved(name):
    return json.loads(json.dumps(outcome_to_stored(calculated(name)), allow_nan=False))


def drawn_numbers(result):
    """Return the coordinates of everything that a saved result draws."""
    figures = [content for kind, content in result["blocks"] if kind == "figure"]
    return [[layer.get(key) for key in ("x", "y", "rings")] for figure in figures for layer in figure["layers"]]


def plain_strings(part):
    """Yield each text in a part of an outcome that would stay as it is in another language."""
    if isinstance(part, Message | LazyText):
        return
    if isinstance(part, str):
        yield part
    elif is_dataclass(part):
        for field in fields(part):
            if field.name not in NOT_SHOWN_AS_WORDS:
                yield from plain_strings(getattr(part, field.name))
    elif isinstance(part, list | tuple):
        for item in part:
            yield from plain_strings(item)


def test_every_tool_has_a_case():
    # Release 1 had no tools for summaries.
    assert {case.tool for case in STUDY_CASES.values()} == TOOLS.keys() - SUMMARIES.keys()


@pytest.mark.parametrize("name", STUDY_CASES)
def test_the_numbers_are_those_of_release_1(name):
    released = released_studies()[name]["result"]
    result = saved(name)
    tolerance = TOLERANCES.get(name, ITERATIVE)
    assert_same(released["data"], result["data"], tolerance, "data")
    assert result["profile"].keys() == released["profile"].keys()
    assert_same(released["profile"], result["profile"], tolerance, "profile")
    # The tails of a fitted curve are relatively much less exact than its parameters.
    assert_same(drawn_numbers(released), drawn_numbers(result), 100 * tolerance, "figures")
    # Release 1 named the blank fish of both cruises in one warning. Now each cruise has its own.
    extra_warnings = 1 if name == "maturity-from-cruise" else 0
    assert len(result["warnings"]) == len(released["warnings"]) + extra_warnings


@pytest.mark.parametrize("name", STUDY_CASES)
def test_the_settings_are_saved_as_release_1_saved_them(name):
    case = STUDY_CASES[name]
    assert TOOLS[case.tool].settings_from(case.settings).as_dict() == released_studies()[name]["settings"]


@pytest.mark.parametrize("name", STUDY_CASES)
def test_a_study_of_release_1_is_read_with_nothing_lost(name):
    released = released_studies()[name]["result"]
    assert json.loads(json.dumps(outcome_to_stored(outcome_from_stored(released)))) == released


@pytest.mark.parametrize("name", STUDY_CASES)
def test_a_saved_study_holds_no_words_that_cannot_be_translated(name):
    outcome = outcome_from_stored(saved(name))
    texts = plain_strings([outcome.figures, outcome.points, outcome.blocks, outcome.warnings])
    words = {word for text in texts for word in re.findall(r"[A-Za-z]{3,}", text)}
    assert words <= WORDS_OF_USERS_AND_SYMBOLS
