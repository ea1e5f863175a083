"""A simulated example of each method, stored with a first estimate."""

from contextlib import suppress
from typing import Any

from django.utils import timezone

from epmsite.jobs.running import task
from estimation.api import CruiseFileError, EstimateError, simulate, simulate_for
from estimation.methods.common.survey import OnProgress
from estimation.methods.daily.settings import DEFAULT_PRESET
from estimation.methods.registry import DAILY
from estimation.models import SET_METHODS, CruiseSet, Subject
from estimation.runs import save_run
from surveys.models import Cruise
from surveys.store import store_cruise

EXAMPLE_CODE = "simulated-example"


@task
def load(on_progress: OnProgress, user: Any, method: str) -> str:
    """Asked again, it leads to the same example."""
    simulated, settings = ([simulate()], {}) if method == DAILY else simulate_for(method)
    cruises = []
    for number, tables in enumerate(simulated):
        on_progress(0.7 * number / len(simulated), "Storing the simulated data")
        code = EXAMPLE_CODE if method == DAILY else tables.code
        if not Cruise.objects.filter(code=code).exists():
            # A second click at the same moment finds the code taken, and goes on to the same cruise.
            with suppress(CruiseFileError):
                store_cruise(tables, user, code)
        cruises.append(Cruise.objects.get(code=code))
    subject: Subject = cruises[0]
    if method in SET_METHODS:
        facts = {"method": method, "profile": cruises[0].profile, "simulated": True, "changed_at": timezone.now()}
        subject = cruise_set = CruiseSet.objects.get_or_create(
            name=f"Simulated {SET_METHODS[method].lower()}", defaults=facts
        )[0]
        if not cruise_set.cruises.exists():
            cruise_set.cruises.set(cruises)
    if first := subject.runs.last():
        return first.get_absolute_url()
    on_progress(0.7, "Estimating")
    try:
        return save_run(subject, user, DEFAULT_PRESET if method == DAILY else method, settings)
    except EstimateError:
        return subject.get_absolute_url()
