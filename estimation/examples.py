"""A simulated example of each method, stored with a first estimate."""

from contextlib import suppress

from django.utils import timezone
from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from epmsite.jobs.running import task
from estimation.calculation import simulated_example
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import OnProgress
from estimation.methods.registry import DAILY, METHODS
from estimation.models import CruiseSet, Subject
from estimation.runs import save_run
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError
from surveys.models import Cruise
from surveys.store import store_cruise

# The code of the daily method's example. The other methods' simulators name their own cruises.
EXAMPLE_CODE = "simulated-example"
_SHARE_STORED = 0.7


@task
def load(on_progress: OnProgress, user: User, method: str) -> str:
    """Store a method's example, and return the address of its first estimate. A second call leads to the same one."""
    example = simulated_example(method)
    cruises = []
    for done, tables in enumerate(example.cruises):
        on_progress(_SHARE_STORED * done / len(example.cruises), _("Storing the simulated data"))
        cruises.append(_stored(tables, EXAMPLE_CODE if method == DAILY else tables.code, user))
    subject: Subject = _cruise_set(method, cruises) if METHODS[method].is_of_cruise_set else cruises[0]

    first_run = subject.runs.filter(method=method).last()
    if first_run:
        return first_run.get_absolute_url()
    on_progress(_SHARE_STORED, _("Estimating"))
    try:
        return save_run(subject, user, method, example.settings)
    except EstimateError:
        # Someone has edited the example since it was stored. Its page lets them go on from there.
        return subject.get_absolute_url()


def _stored(tables: CruiseTables, code: str, user: User) -> Cruise:
    if not Cruise.objects.filter(code=code).exists():
        # A second click at the same moment finds the code taken, and goes on to the same cruise.
        with suppress(CruiseFileError):
            store_cruise(tables, user, code)
    return Cruise.objects.get(code=code)


def _cruise_set(method: str, cruises: list[Cruise]) -> CruiseSet:
    cruise_set = cruises[0].sets.filter(method=method).order_by("pk").first()
    if cruise_set:
        return cruise_set
    cruise_set, _created = CruiseSet.objects.get_or_create(
        name=_("{method} (simulated)").format(method=METHODS[method].title),
        defaults={"method": method, "profile": cruises[0].profile, "simulated": True, "changed_at": timezone.now()},
    )
    if not cruise_set.cruises.exists():
        cruise_set.cruises.set(cruises)
    return cruise_set
