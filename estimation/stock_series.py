"""A stored stock's approved surveys: the prior that they give a new survey, and their joint analysis.

The analysis is saved as a study. It reads each approved run's own inputs, and changes no run.
"""

from collections.abc import Sequence
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from epmsite.accounts.models import User
from epmsite.jobs.running import task
from epmsite.refusals import RefusalError
from epmsite.text import as_message, message_type
from epmsite.version import program_version
from estimation.jointly import JointSurvey, estimate_jointly
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import OnProgress
from estimation.methods.daily.parameters import S, Z
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.series.lending import Lender
from estimation.methods.daily.series.result import OwnValue
from estimation.methods.daily.settings.series import SeriesSettings
from estimation.methods.registry import DAILY
from estimation.models import Run, Stock, Study
from estimation.models.studies import JOINT_TOOL
from estimation.repeated_surveys import Catch, repeats_among
from estimation.reports.joint_series import joint_outcome, joint_report
from estimation.run_inputs import inputs_of
from estimation.stocks import current_approved_runs
from estimation.studies.report import StudyReport
from estimation.studies.serialisation import outcome_from_stored, outcome_to_stored
from surveys.models import EggCount, Receipt

MIN_SURVEYS = 2
# The share of the job that reading the inputs takes.
_SHARE_READ = 0.4

TOO_FEW_SURVEYS = message_type(
    "stock_series.too_few", "A joint analysis needs approved estimates of at least {count} cruises by the daily method."
)


def surveys_of(stock: Stock) -> QuerySet[Run]:
    """Return the stock's current approved runs of the daily method, oldest survey first."""
    return current_approved_runs().filter(review__stock=stock, method=DAILY)


def lenders_by_cruise(runs: QuerySet[Run]) -> dict[str, Lender]:
    """Return what each run's survey measured by itself, and its warnings. Only those parts of the results are read."""
    lenders = {}
    parts = ("result__own_values", "result__regions", "result__given", "result__warnings", "settings")
    for code, stored, regions, given, warnings, settings in runs.values_list("cruise__code", *parts):
        if stored is None:
            values = _own_values_of_older_run(regions, given or [])
            # As in a newer run, the half-day fit lends no Z, because its errors are not realistic.
            if settings.get("mortality_fit") == "half_day":
                values = [value for value in values if value.parameter != Z]
        else:
            values = [OwnValue.from_stored(value) for value in stored]
        lenders[code] = Lender(values, [warning["code"] for warning in warnings or []])
    return lenders


def repeated_cruises(codes: Sequence[str]) -> dict[str, str]:
    """Return, for each of these stored cruises that repeats one before it, the code of that one."""
    catches: dict[str, list[Catch]] = {code: [] for code in codes}
    counts = EggCount.objects.filter(tow__cruise__code__in=codes)
    parts = ("tow__time_utc", "tow__latitude", "tow__longitude", "stages")
    for code, *catch in counts.values_list("tow__cruise__code", *parts):
        catches[code].append(Catch(*catch))
    return repeats_among(catches)


def _own_values_of_older_run(regions: list[dict[str, Any]], given: list[str]) -> list[OwnValue]:
    """Such a run borrowed no S, and has no temperature. Regions that share a Z give it once."""
    values = []
    for parameter, key in ((Z, "fitted_z_per_day"), (S, "spawning_fraction")):
        measured = {
            (region[key]["estimate"], region[key]["se"]): region["name"] for region in regions if region.get(key)
        }
        for (estimate, se), name in measured.items():
            if se > 0 and parameter not in given:
                region = name if len(measured) > 1 else None
                values.append(
                    OwnValue(parameter=parameter, region=region, estimate=estimate, se=se, temperature_c=None)
                )
    return values


def analyses_of(stock: Stock) -> QuerySet[Study]:
    """Return the stock's saved joint analyses, newest first."""
    return Study.objects.filter(tool=JOINT_TOOL, settings__stock=stock.pk).select_related("created_by")


@task
def joint_analysis_job(on_progress: OnProgress, user: User, pk: int, z_by_temperature: bool, digest: str) -> str:
    """Fit the surveys of the stock with this key jointly, save the study once, and return its address."""
    if receipt := Receipt.objects.filter(digest=digest).first():
        return receipt.next_url
    study = _calculated_study(Stock.objects.get(pk=pk), z_by_temperature, on_progress)
    study.created_by = user
    try:
        with transaction.atomic():
            study.save()
            Receipt.objects.create(digest=digest, next_url=study.get_absolute_url())
    except IntegrityError:
        # The same form was saved while this one was being calculated.
        return Receipt.objects.get(digest=digest).next_url
    return study.get_absolute_url()


def _calculated_study(stock: Stock, z_by_temperature: bool, on_progress: OnProgress) -> Study:
    runs = list(surveys_of(stock))
    if len(runs) < MIN_SURVEYS:
        raise RefusalError(TOO_FEW_SURVEYS(count=MIN_SURVEYS))
    cruises = []
    for done, run in enumerate(runs):
        on_progress(_SHARE_READ * done / len(runs), _("Reading cruise {cruise}").format(cruise=run.cruise))
        cruises += inputs_of(run)

    def on_fit_progress(share: float, text: str) -> None:
        on_progress(_SHARE_READ + (1 - _SHARE_READ) * share, text)

    try:
        surveys = estimate_jointly(cruises, None, {"z_by_temperature": z_by_temperature}, on_progress=on_fit_progress)
    except EstimateError as error:
        raise RefusalError(as_message(error)) from None
    outcome = joint_outcome(surveys)
    label, value = outcome.figures[0]
    return Study(
        tool=JOINT_TOOL,
        name=stock.name,
        cruise_codes=[cruise.code for cruise in cruises],
        settings={"stock": stock.pk, "z_by_temperature": z_by_temperature, "runs": _revisions(runs, surveys)},
        simulated=stock.simulated,
        result=outcome_to_stored(outcome),
        headline=f"{as_message(label).english}: {as_message(value).english}",
        program_version=program_version(),
    )


def _revisions(runs: Sequence[Run], surveys: Sequence[JointSurvey]) -> list[dict[str, Any]]:
    """Return each approved run's number, with its joint biomass and the changes to its settings that give that."""
    revisions = []
    for run, survey in zip(runs, surveys, strict=True):
        result = survey.jointly
        biomass = result.total.biomass_t if isinstance(result, DailyResult) else None
        changes = {}
        if isinstance(result, DailyResult) and result.borrowed:
            changes = {name: getattr(result.settings, name) for name in ("z_source", *SeriesSettings.options())}
        revisions.append({"run": run.pk, "biomass_t": biomass.estimate if biomass else None, "changes": changes})
    return revisions


def report_of(study: Study) -> StudyReport:
    """Return a saved joint analysis as its page and its files show it."""
    basis = _(
        "{stock}, from the data and settings of approved estimates {numbers}. Study {number}, by {user} on "
        "{date:%Y-%m-%d}. Its figures are not approved ones, and it changes none of those."
    ).format(
        stock=study.name,
        numbers=", ".join(str(revision["run"]) for revision in study.settings["runs"]),
        number=study.pk,
        user=study.created_by,
        date=study.created_at,
    )
    return joint_report(outcome_from_stored(study.result), basis, is_simulated=study.simulated)
