"""The saved runs from which a season can take its realised fecundity."""

from django.utils.translation import gettext as _

from estimation.methods.common.results import Quantity
from estimation.methods.common.settings import SettingValue
from estimation.methods.fecundity.for_season import season_settings
from estimation.methods.fecundity.result import FecundityResult
from estimation.models import CruiseSet, Run
from estimation.models.status import Status
from estimation.reports.numbers import percent

FECUNDITY_METHOD = "fecundity"
MAX_RUNS_OFFERED = 20


class FecundityRuns:
    """The newest runs that give a realised fecundity for a season's species. A real season gets no simulated one."""

    def __init__(self, season: CruiseSet) -> None:
        runs = Run.objects.filter(method=FECUNDITY_METHOD, cruise_set__profile__species=season.profile.species_id)
        if not season.simulated:
            runs = runs.filter(cruise_set__simulated=False)
        approved = runs.filter(review__status=Status.APPROVED)
        # An approved run is offered however many drafts have followed it.
        offered = [*approved[:MAX_RUNS_OFFERED], *runs.exclude(pk__in=approved)[:MAX_RUNS_OFFERED]]
        self.by_key = {str(run.pk): run for run in offered if _realised_fecundity(run)}

    def choices(self) -> list[tuple[str, str]]:
        """Return each run's key, with a label that gives its value."""
        choices = []
        for key, run in self.by_key.items():
            fecundity = _realised_fecundity(run)
            assert fecundity is not None
            label = _("{fecundity:,.0f} eggs/g, CV {cv}: {source}")
            choices.append(
                (key, label.format(fecundity=fecundity.estimate, cv=percent(fecundity.cv), source=_source(run)))
            )
        return choices

    def settings_from(self, key: str) -> dict[str, SettingValue]:
        """Return the settings that take the fecundity of one run, with its CV, and that name the run."""
        run = self.by_key[key]
        assert isinstance(run.typed_result, FecundityResult)
        return season_settings(run.typed_result, _source(run))


def _realised_fecundity(run: Run) -> Quantity | None:
    assert isinstance(run.typed_result, FecundityResult)
    return run.typed_result.realised_fecundity_per_g


def _source(run: Run) -> str:
    source = _("{name} (estimate {number}, not approved)")
    if run.status == Status.APPROVED:
        source = _("{name} (approved estimate {number})")
    return source.format(name=run.subject, number=run.pk)
