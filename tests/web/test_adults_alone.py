"""A run of the adults alone, among a cruise's other runs."""

from dataclasses import replace
from datetime import date

import pytest
from django.utils import timezone

from estimation.models import Review, Run, Status, Stock
from estimation.run_inputs import changes_since
from estimation.stocks import current_approved_runs, run_that_it_replaces
from surveys.store import store_cruise
from tests.support import small_cruise
from tests.web.support import Screen, saved

pytestmark = pytest.mark.django_db


def approved(cruise, user, recipe):
    """Approve a run without writing its reports, which is slow."""
    run = saved(cruise, user, recipe)
    stock, _created = Stock.objects.get_or_create(name="A stock", species=cruise.profile.species)
    facts = {"stock": stock, "survey_date": date(2020, 3, 1), "submitted_by": user, "approved_by": user}
    Review.objects.create(run=run, status=Status.APPROVED, approved_at=timezone.now(), **facts)
    return run


def test_approving_it_leaves_the_biomass_in_the_series(biologist):
    cruise = store_cruise(small_cruise())
    whole = approved(cruise, biologist.user, "daily")
    adults = approved(cruise, biologist.user, "adults")
    assert set(current_approved_runs()) == {whole, adults}
    assert run_that_it_replaces(adults) is None
    assert run_that_it_replaces(saved(cruise, biologist.user)) == whole


def test_another_cruise_takes_the_approved_values(biologist):
    tables = small_cruise()
    donor = store_cruise(replace(tables, code="FISH", tows=tables.tows[:0]))
    adults = approved(donor, biologist.user, "adults")
    assert changes_since(adults) == []
    cruise = store_cruise(small_cruise(fish=None))
    Screen(biologist, "new-run", cruise.pk).save(donor=donor.pk, take=["daily_fecundity_per_g"])
    run = Run.objects.get(cruise=cruise)
    assert run.biomass_t
    assert f"approved estimate {adults.pk}" in run.settings["given_source"]
