"""The saved runs from which a season can take its realised fecundity."""

import math
from collections.abc import Mapping

from django.utils.translation import gettext as _

from estimation.methods.common.results import Quantity
from estimation.methods.common.settings import SettingValue
from estimation.methods.fecundity.for_season import season_settings
from estimation.methods.fecundity.result import FecundityResult
from estimation.models import CruiseSet, Run
from estimation.models.status import Status
from estimation.reports.numbers import percent
from estimation.run_inputs import changes_since
from surveys.models import Tow

FECUNDITY_METHOD = "fecundity"
MAX_RUNS_OFFERED = 20
# A fecundity that was rounded by less than this share is still that of its run.
_ROUNDING_TOLERANCE = 1e-3


class FecundityRuns:
    """The newest runs that give a realised fecundity for a season's species. A real season gets no simulated one."""

    def __init__(self, season: CruiseSet) -> None:
        self.season = season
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
            label = _("{fecundity:,.0f} eggs/g, CV {cv}. {source}")
            choices.append(
                (key, label.format(fecundity=fecundity.estimate, cv=percent(fecundity.cv), source=_source(run)))
            )
        return choices

    def settings_from(self, key: str) -> dict[str, SettingValue]:
        """Return the settings that take the fecundity of one run, with its CV, its name and its doubts."""
        run = self.by_key[key]
        assert isinstance(run.typed_result, FecundityResult)
        doubts = []
        if run.status == Status.APPROVED and not Run.objects.current_approved().filter(pk=run.pk).exists():
            doubts.append(_("A later estimate has superseded the one that it was taken from."))
        if changes_since(run):
            doubts.append(_("The data have changed since the estimate that it was taken from."))
        times = Tow.objects.filter(cruise__in=self.season.members()).datetimes("time_utc", "year")
        return season_settings(run.typed_result, _source(run), {time.year for time in times}, doubts)

    def is_misattributed(self, settings: Mapping[str, object]) -> bool:
        """Return whether the source in some settings names one of the runs, whose fecundity they no longer have."""
        stated_per_g = settings.get("annual_fecundity_per_g")
        for run in self.by_key.values():
            sources = (_source_as(run, is_approved=True), _source_as(run, is_approved=False))
            if settings.get("fecundity_source") in sources:
                fecundity = _realised_fecundity(run)
                assert fecundity is not None
                return not isinstance(stated_per_g, int | float) or not math.isclose(
                    stated_per_g, fecundity.estimate, rel_tol=_ROUNDING_TOLERANCE
                )
        return False


def _realised_fecundity(run: Run) -> Quantity | None:
    assert isinstance(run.typed_result, FecundityResult)
    return run.typed_result.realised_fecundity_per_g


def _source(run: Run) -> str:
    return _source_as(run, is_approved=run.status == Status.APPROVED)


def _source_as(run: Run, *, is_approved: bool) -> str:
    source = _("F is from {name} (estimate {number}, not approved)")
    if is_approved:
        source = _("F is from {name} (approved estimate {number})")
    return source.format(name=run.subject, number=run.pk)
