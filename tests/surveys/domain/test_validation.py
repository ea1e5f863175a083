import json
import tomllib
from datetime import date
from typing import Annotated

import pytest
from pydantic import BaseModel, model_validator

from epmsite.text import LazyText, gettext_lazy
from surveys.domain import key_rules as rules
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.validation import REQUIRED, KeyFault, TomlModel, validate_document, with_key_labels
from surveys.domain.wording import listed_fish


class Net(TomlModel):
    shape: Annotated[str, rules.OneOf(("ring", "bongo"))]
    mesh_mm: Annotated[float | None, rules.NumberBetween(0, 100)] = None

    @model_validator(mode="after")
    def _bongo_has_mesh(self):
        if self.shape == "bongo" and self.mesh_mm is None:
            raise KeyFault(REQUIRED, at="mesh_mm")
        return self


class Voyage(TomlModel):
    code: Annotated[str, rules.TextUpTo(5)]
    day: rules.Day | None = None
    simulated: rules.Flag = False
    depths: Annotated[tuple[float, ...], rules.NumbersBetween(0, 10)] = ()
    crew: Annotated[tuple[str, ...], rules.TextsUpTo(3)] = ()
    settings: rules.Scalars
    net: list[Net] = []


def read(text):
    return validate_document(Voyage, tomllib.loads(text), "voyage.toml")


def faults(text):
    with pytest.raises(CruiseFileError) as raised:
        read(text)
    return raised.value.problems


def test_a_valid_document_is_trimmed_and_typed():
    voyage = read(
        'code = " A "\nday = 1984-02-05\ndepths = [1]\nsimulated = ""\nsettings = {a = 1, b = true}\n'
        '[[net]]\nshape = "RING"\nmesh_mm = 1'
    )
    assert (voyage.code, voyage.day, voyage.depths, voyage.simulated) == ("A", date(1984, 2, 5), (1,), False)
    assert repr(voyage.settings) == "{'a': 1, 'b': True}"
    assert (voyage.net[0].shape, repr(voyage.net[0].mesh_mm)) == ("ring", "1.0")


def test_every_fault_is_named_at_once():
    problems = faults(
        'code = 1\nday = 1984-02-05T00:00:00\nsimulated = 1\ndepths = [true]\ncrew = [""]\n'
        "settings = {a = [], b = nan}\n"
        '[[net]]\nshape = "box"\nmesh_mm = "1"\nmesh_m = 1\n[[net]]\nshape = "bongo"\n[[net]]\nshape = " "'
    )
    assert [(problem.key, problem.message.code) for problem in problems] == [
        ("code", "key.not_text"),
        ("day", "key.not_a_date"),
        ("simulated", "key.not_a_flag"),
        ("depths", "key.not_numbers"),
        ("crew", "key.not_texts"),
        ("settings.a", "key.not_a_scalar"),
        ("settings.b", "key.not_a_scalar"),
        ("net 1: shape", "key.not_a_choice"),
        ("net 1: mesh_mm", "key.not_a_number"),
        ("net 2: mesh_mm", "key.required"),
        ("net 3: shape", "key.required"),
        ("net 1: mesh_m", "key.misspelt"),
    ]
    assert str(problems[-1]) == "voyage.toml: “net 1: mesh_m” is not a known key. Did you mean mesh_mm?"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('code = "too long"', "code cannot be used. “too long” is longer than 5 characters."),
        ('code = "A"\nsettings = 1', "settings should be a table, headed [settings]."),
        ('code = "A"\nnet = 1', "net should be a list of tables, each headed [[net]]."),
        ('code = "A"\nzzz = ""', "“zzz” is not a known key."),
    ],
)
def test_a_fault_names_its_cause(text, words):
    assert [str(problem.message) for problem in faults(text)] == [words]


def test_a_form_can_name_a_key_by_its_label():
    assert str(with_key_labels(faults("")[0].message, {"code": "“Code”"})) == "“Code” is required."


def test_a_problem_is_stored_as_json_and_read_back():
    class Preview(BaseModel):
        problem: Problem

    problem = Problem(gettext_lazy("The cruise"), REQUIRED(key="code"), 3, "tow", "century", is_fatal=True, key="code")
    read_back = Preview.model_validate(json.loads(Preview(problem=problem).model_dump_json())).problem
    assert read_back == problem
    assert isinstance(read_back.file, LazyText) == isinstance(problem.file, LazyText)
    assert str(read_back) == "The cruise, row 3, column tow: code is required."


def test_a_problem_of_release_1_still_shows():
    stored = {"file": "tows.csv", "message": "Old words.", "row": 2, "column": None, "setting": "", "is_fatal": False}
    assert str(Problem.from_stored(stored)) == "tows.csv, row 2: Old words."


def test_fish_are_listed_by_trawl_and_number():
    fish = [("1", "3"), ("2", "8"), ("2", "9")]
    assert str(listed_fish(fish[:2])) == "trawl 1, fish 3; trawl 2, fish 8"
    assert str(listed_fish(fish, max_shown=2)) == "trawl 1, fish 3; trawl 2, fish 8 and 1 more"
