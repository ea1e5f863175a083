"""A season's pages: its dates, its species, and a fecundity from a saved run."""

from dataclasses import replace
from datetime import date

import pytest

from estimation.api import simulate_for
from estimation.forms.fecundity_runs import FecundityRuns
from estimation.models import CruiseSet
from estimation.runs import save_run
from surveys.domain.built_in_species import built_in_species
from surveys.history.log import editing
from surveys.models import Cruise, FecundityFemale, FurtherSpecies
from surveys.profiles import profile_for
from surveys.store import store_cruise
from tests.estimation.methods.test_season_on_a_grid import blank_cruise, periods
from tests.web.support import Screen, assert_history_is_whole, cruise_set

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
# The fields of the limits of component S.
START, END = "season_start-component53", "season_end-component53"


@pytest.fixture
def season(biologist):
    return cruise_set("season", *(store_cruise(cruise, biologist.user) for cruise in periods(component="S")))


def test_the_dates_are_saved_with_each_cruise_or_not_at_all(biologist, season):
    first, second = season.members()
    form = Screen(biologist, "season-dates", season.pk)
    assert "before the first day of spawning" in form.refused({START: "2020-04-06"})
    Cruise.objects.filter(pk=second.pk).update(locked=True)
    assert "locked" in form.refused({START: "2020-03-20"})
    assert season.members()[0].season_start == date(2020, 4, 1)

    Cruise.objects.filter(pk=second.pk).update(locked=False)
    form.save({START: "2020-03-20", f"end_date-cruise{first.pk}": "2020-04-12"})
    dates = [(cruise.season_start, cruise.end_date.day) for cruise in season.members()]
    assert dates == [(date(2020, 3, 20), 12), (date(2020, 3, 20), 30)]
    assert "dates" in str(second.change_sets.order_by("pk").last().summary)
    assert_history_is_whole()


def test_a_season_of_a_further_species_has_its_own_limits(biologist, season):
    profile = profile_for(built_in_species()["horse-mackerel"])
    first, second = season.members()
    FurtherSpecies.objects.create(cruise=first, key="horse-mackerel", profile=profile, component="S")
    form = Screen(biologist, "new-set", "season", query=f"?cruise={first.pk}&cruise={second.pk}")
    assert "Cruise B does not have this species" in form.refused(name="Scad", species="horse-mackerel")
    FurtherSpecies.objects.create(cruise=second, key="horse-mackerel", profile=profile, component="S")
    form.save()

    scad = CruiseSet.objects.get(name="Scad", profile=profile)
    Screen(biologist, "season-dates", scad.pk).save({END: "2020-07-01"})
    assert [cruise.season_end for cruise in scad.members()] == [date(2020, 7, 1)] * 2
    assert [cruise.season_end for cruise in season.members()] == [date(2020, 5, 10)] * 2


def test_fecundity_is_taken_from_a_saved_run_with_its_cv(biologist, season):
    females = simulate_for("fecundity")[0][0].fecundity_females
    laboratory = replace(blank_cruise(), code="F", tows=blank_cruise().tows[:0], fecundity_females=females)
    source = cruise_set("fecundity", store_cruise(laboratory, biologist.user))
    save_run(source, biologist.user, "fecundity", {})
    donor = source.runs.get()

    form = Screen(biologist, "new-set-run", season.pk, query="?preset=wgmegs")
    form.url += "?preset=wgmegs"
    form.save(fecundity_run=donor.pk)
    run, realised = season.runs.get(), donor.typed_result.realised_fecundity_per_g
    assert run.preset == "wgmegs"
    taken = (run.settings["annual_fecundity_per_g"], run.settings["annual_fecundity_cv"])
    assert taken == pytest.approx((realised.estimate, realised.cv), rel=0.01)
    assert run.settings["fecundity_source"] == f"F is from A fecundity (estimate {donor.pk}, not approved)"
    assert run.settings["fecundity_doubts"] is None

    offered = FecundityRuns(season)
    assert not offered.is_misattributed(run.settings)
    assert offered.is_misattributed(run.settings | {"annual_fecundity_per_g": 900})
    female = FecundityFemale.objects.first()
    female.weight_g += 1
    with editing(female.cruise, None) as edit:
        edit.save(female)
    assert "data have changed" in offered.settings_from(str(donor.pk))["fecundity_doubts"]
