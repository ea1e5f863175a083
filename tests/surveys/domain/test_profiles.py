import tomllib
from dataclasses import replace
from importlib import resources

import pytest

from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import CruiseFileError
from surveys.domain.profile_document import parse_species, species_document


def document(name="northern-anchovy", **changes):
    profile = tomllib.loads((resources.files("surveys.domain") / "profiles" / f"{name}.toml").read_text("utf-8"))
    for path, value in changes.items():
        table, _, key = path.rpartition("__")
        (profile[table] if table else profile)[key] = value
    return profile


def faults(profile):
    with pytest.raises(CruiseFileError) as raised:
        parse_species(profile, "species.toml")
    return [(problem.key, problem.message.code) for problem in raised.value.problems]


@pytest.mark.parametrize("name", built_in_species())
def test_a_profile_is_written_and_read_back(name):
    species = replace(built_in_species()[name], preservation_gain=1.5, spawning_clock="solar")
    assert species != built_in_species()[name]
    assert parse_species(species_document(species), "") == species


@pytest.mark.parametrize(
    ("path", "value", "code"),
    [
        ("key", "Northern anchovy", "profile.bad_key"),
        ("stages", ["I", "I"], "profile.bad_stages"),
        ("stage_key", ["One cell."], "profile.stage_key"),
        ("stage_age_sd_h", [2], "profile.stage_sd"),
        ("follicle_classes", ["New."], "profile.bad_pof_classes"),
        ("spawning_hour", "", "key.required"),
        ("development__scale_h", 0, "profile.not_positive"),
        ("development__scale_h", 9000, "profile.eggs_too_old"),
        ("development__temperature_rate", 0.1145, "profile.slower_when_warm"),
        ("development__stage_rate", -0.98, "profile.stage_not_older"),
        ("development__max_temperature_c", 10, "profile.empty_range"),
        ("development__intercept", 1, "key.unknown"),
        ("larvae__incubation_rate_per_c", "", "profile.needed_with_one"),
        ("larvae__growth", "3: 1; 4: 2", "key.invalid_because"),
    ],
)
def test_each_rule_names_its_key(path, value, code):
    assert faults(document(**{path: value})) == [(path.replace("__", "."), code)]


def test_a_species_that_spawns_at_all_hours_has_no_spawning_hour():
    assert faults(document("atlantic-mackerel", spawning_hour=3)) == [
        ("spawning_hour", "profile.peak_needs_stage_ages")
    ]


def test_faults_in_several_tables_are_reported_together():
    profile = document(name="northern-anchovy", stage_key=["One cell."], development__scale_h="1", larvae__grwth="")
    assert faults(profile) == [
        ("stage_key", "profile.stage_key"),
        ("development.scale_h", "key.not_a_number"),
        ("larvae.grwth", "key.misspelt"),
    ]
