"""P₀ and Z from a table of egg densities at age, by the daily method's own fits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic.dataclasses import dataclass

from epmsite.text import as_message, listed, message_type, plural_message_type
from epmsite.text import gettext_lazy as _
from epmsite.version import program_version
from estimation.methods.common.errors import EstimateError, SettingError
from estimation.methods.common.settings import MethodSettings, Option, setting, setting_name
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.eggs.count_model import VARIANCE_POWERS, fit_count_model
from estimation.methods.daily.eggs.mortality import EggsAtAge, MortalityCurve, fit_least_squares, fit_log_linear
from estimation.methods.statistics.estimates import Estimate, confidence_interval, quantity
from estimation.methods.statistics.regression import FitError
from estimation.studies.input_tables import input_table, positive_column
from estimation.studies.tool import SETTINGS
from estimation.summaries.columns import DENSITY, REGION
from estimation.summaries.grouping import in_region, refuse_totals, rows_by_region
from estimation.summaries.result import MortalityRegion, MortalityResult
from estimation.summaries.settings import columns_setting, decimal_mark_setting, unit_area_setting
from estimation.summaries.warnings import marked_warnings
from surveys.domain.table_types import Column

AGE_NEEDED = plural_message_type(
    "summaries.age_needed",
    "Row {rows} needs an age, under either age_days or age_h.",
    "Rows {rows} each need an age, under either age_days or age_h.",
)
AGES_DIFFER = message_type("summaries.ages_differ", "age_days and age_h are not the same age in some rows ({rows}).")
CLOSE_AGES = message_type(
    "summary_fit.close_ages",
    "Some rows ({rows}) have nearly the age of another row of their tow. A row should hold all the eggs of one day, "
    "once. If they are stages of the same day, add them up, or P₀ is too low.",
)
FAR_ABOVE_DATA = message_type(
    "summary_fit.far_above_data",
    "P₀ is {times:,.0f} times the highest density, so it rests on the steepness of the curve. Check the youngest rows.",
)
PARTLY_BLANK = message_type(
    "summaries.partly_blank", "{name} is blank in some rows ({rows}). Fill them in, or clear that column."
)
NO_EGGS = message_type("summaries.no_eggs", "Every density is 0, so there is no curve to fit.")
TOO_FEW_ROWS = message_type("summaries.too_few_rows", "The fit needs at least {count} rows.")
FIT_FAILED = message_type("summaries.fit_failed", "The mortality curve cannot be fitted. {cause}")
FIT_NEEDS_FREE_Z = message_type("summaries.fit_needs_free_z", "The log-linear fit cannot take a stated {setting}.")
NEGATIVE_Z = message_type(
    "summary_fit.negative_z",
    "Z is {z:.2g} per day, so the curve does not fall with age, and P₀ is probably too low. State a Z from elsewhere.",
)
OLD_EGGS = message_type(
    "summary_slip.old_eggs", "The oldest eggs are {days:.3g} days old. If the ages are in hours, head them age_h."
)
YOUNG_EGGS = message_type(
    "summary_slip.young_eggs", "The oldest eggs are {hours:.3g} h old. If the ages are in days, head them age_days."
)
Z_UNCERTAIN = message_type("summary_z_uncertain", "The interval of Z includes zero, so these data say little of it.")
NO_ZEROS = message_type(
    "summary_fit.no_zeros",
    "No tow has a density of 0. If the days without eggs were omitted, P₀ is too high. Give them a row each.",
)
ROWS_NOT_INDEPENDENT = message_type(
    "summary_rows_not_independent",
    "This fit takes a tow's rows as independent, so its errors are probably too small. The count model does not.",
)

HOURS_PER_DAY = 24
# Few pelagic eggs take longer to hatch, and none hatch sooner.
_MAX_USUAL_AGE_DAYS = 15.0
_MIN_USUAL_AGE_H = 10.0
# An age in days may be rounded to one decimal.
_AGE_ROUNDING_DAYS = 0.07
# The eggs of successive days differ in age by about a day.
_MIN_DAYS_BETWEEN_ROWS = 0.4
_MAX_P0_OVER_HIGHEST = 5.0
# Among this many rows of single tows, patchy eggs leave some empty.
_MIN_ROWS_WITH_A_ZERO = 50

DENSITY_ROWS = input_table(
    Column("age_days", _("Age in days"), unit="days", high=200, aliases=("age_d", "days")),
    Column("age_h", _("Age in hours"), unit="h", high=5000, aliases=("age_hours", "hours")),
    DENSITY,
    Column("tow", _("Tow"), "text", aliases=("station", "site")),
    positive_column("weight", _("Weight of the row, such as its station's area"), "", 1e15, required=False),
    REGION,
)
FITS: dict[str, str] = {
    "auto": _("The count model if the rows name their tows, or else least squares"),
    "count": _("Count model"),
    "nonlinear": _("Nonlinear least squares"),
    "log_linear": _("Log-linear"),
}


@dataclass(frozen=True)
class MortalityFitSettings(MethodSettings):
    """How the curve is fitted."""

    mortality_fit: Literal["auto", "count", "nonlinear", "log_linear"] = setting(
        "auto", Option(SETTINGS, _("Fit"), choices=FITS)
    )
    regional_z: Literal["shared", "separate"] = setting(
        "shared",
        Option(SETTINGS, _("Z of several regions"), choices={"shared": _("One for all"), "separate": _("One each")}),
    )
    z_per_day: float | None = setting(None, Option(SETTINGS, _("Stated Z (per day)"), high=5, blank=_("Fitted")))
    z_se_per_day: float | None = setting(
        None, Option(SETTINGS, _("Standard error of the stated Z (per day)"), high=5, blank=_("Not given"))
    )
    unit_area_m2: float = unit_area_setting(SETTINGS)
    decimal_mark: Literal["auto", "point", "comma"] = decimal_mark_setting()
    columns: str | None = columns_setting(
        DENSITY_ROWS, _("If the table has its own headings, write for example: age_days=t; density=Pt")
    )

    def check(self) -> None:
        """Raise SettingError if a stated Z lacks its error, or if the fit cannot take one."""
        self.require_together("z_per_day", "z_se_per_day")
        if self.z_per_day is not None and self.mortality_fit == "log_linear":
            raise SettingError("z_per_day", FIT_NEEDS_FREE_Z(setting=setting_name("z_per_day")))


class FittedRegion(NamedTuple):
    """A region's observations, and the curve in which it is the group of this number."""

    name: str
    rows: pd.DataFrame
    curve: MortalityCurve
    group: int


class FittedMortality(NamedTuple):
    """The result, with what its figure needs."""

    result: MortalityResult
    regions: list[FittedRegion]


def mortality_from(rows: pd.DataFrame, settings: MortalityFitSettings, warning_log: WarningLog) -> FittedMortality:
    """Fit the mortality curve to the rows of `DENSITY_ROWS`. Raises EstimateError."""
    rows = _checked_rows(rows, settings.unit_area_m2, warning_log)
    has_tows = bool(rows.tow.notna().any())
    fit: str = settings.mortality_fit
    if fit == "auto":
        fit = "count" if has_tows else "nonlinear"
    if fit != "count" and settings.z_per_day is None and rows.duplicated(["region", "tow"]).any() and has_tows:
        warning_log.warn(ROWS_NOT_INDEPENDENT())
    if has_tows and len(rows) >= _MIN_ROWS_WITH_A_ZERO and rows.eggs_per_m2.all():
        warning_log.warn(NO_ZEROS())

    groups = rows_by_region(rows)
    together = [groups] if settings.regional_z == "shared" else [{name: group} for name, group in groups.items()]
    regions = [region for part in together for region in _fit_together(part, fit, settings, warning_log)]
    result = MortalityResult(
        method="mortality",
        version=program_version(),
        settings=settings.as_dict(),
        warnings=marked_warnings(warning_log),
        fit=fit,
        regions=[_region_result(region) for region in regions],
    )
    return FittedMortality(result, regions)


def _checked_rows(rows: pd.DataFrame, unit_area_m2: float, warning_log: WarningLog) -> pd.DataFrame:
    """Return the rows with every age in days, every density per m², and a weight."""
    if faulty := list(map(str, rows.index[rows.age_days.isna() & rows.age_h.isna()])):
        raise EstimateError(AGE_NEEDED(count=len(faulty), rows=listed(faulty)))
    for name in ("tow", "weight"):
        is_blank = rows[name].isna()
        if is_blank.any() and not is_blank.all():
            raise EstimateError(PARTLY_BLANK(name=name, rows=listed(map(str, rows.index[is_blank]))))
    refuse_totals(rows.tow)
    differs = (rows.age_days - rows.age_h / HOURS_PER_DAY).abs() > _AGE_ROUNDING_DAYS
    if differs.any():
        raise EstimateError(AGES_DIFFER(rows=listed(map(str, rows.index[differs]))))
    age_days = rows.age_days.fillna(rows.age_h / HOURS_PER_DAY)
    by_age = rows.assign(age_days=age_days, region=rows.region.fillna("")).sort_values("age_days", kind="stable")
    gaps = by_age.groupby(["region", "tow"]).age_days.diff()
    if close := sorted(gaps.index[gaps < _MIN_DAYS_BETWEEN_ROWS]):
        warning_log.warn(CLOSE_AGES(rows=listed(map(str, close))))
    if age_days.max() > _MAX_USUAL_AGE_DAYS:
        warning_log.warn(OLD_EGGS(days=float(age_days.max())))
    elif age_days.max() * HOURS_PER_DAY < _MIN_USUAL_AGE_H:
        warning_log.warn(YOUNG_EGGS(hours=float(age_days.max() * HOURS_PER_DAY)))
    return rows.assign(age_days=age_days, eggs_per_m2=rows.eggs_per_m2 / unit_area_m2, weight=rows.weight.fillna(1.0))


def _fit_together(
    groups: Mapping[str, pd.DataFrame], fit: str, settings: MortalityFitSettings, warning_log: WarningLog
) -> list[FittedRegion]:
    """Fit one Z to these regions, and a P₀ to each."""
    place = next(iter(groups)) if len(groups) == 1 else WHOLE_SURVEY
    for name, rows in groups.items():
        if not rows.eggs_per_m2.any():
            raise EstimateError(in_region(name, NO_EGGS()))
    eggs = _eggs_at_age(groups)
    # One more than the curve has parameters, or there is no error.
    min_rows = len(groups) + (2 if settings.z_per_day is None else 1)
    if len(eggs.age_days) < min_rows:
        raise EstimateError(in_region(place, TOO_FEW_ROWS(count=min_rows)))
    try:
        curve = _curve(eggs, fit, settings)
    except FitError as error:
        raise EstimateError(in_region(place, FIT_FAILED(cause=as_message(error)))) from None
    if settings.z_per_day is None and curve.z_per_day <= 0:
        warning_log.warn(NEGATIVE_Z(z=curve.z_per_day), place)
    elif settings.z_per_day is None and confidence_interval(curve.z, skewed=True, floor=-np.inf).low < 0:
        warning_log.warn(Z_UNCERTAIN(), place)
    for group, (name, rows) in enumerate(groups.items()):
        times = curve.p0(group).value / float(rows.eggs_per_m2.max())
        if times > _MAX_P0_OVER_HIGHEST:
            warning_log.warn(FAR_ABOVE_DATA(times=times), name)
    return [FittedRegion(name, rows, curve, group) for group, (name, rows) in enumerate(groups.items())]


def _eggs_at_age(groups: Mapping[str, pd.DataFrame]) -> EggsAtAge:
    rows = pd.concat([rows.assign(group=number) for number, rows in enumerate(groups.values())])
    # Without tows, each row is a sampling unit of its own.
    tow = rows.groupby(["group", "tow"]).ngroup().to_numpy() if rows.tow.notna().any() else np.arange(len(rows))
    return EggsAtAge(
        age_days=rows.age_days.to_numpy(float),
        eggs_per_m2=rows.eggs_per_m2.to_numpy(float),
        weights=(rows.weight / rows.weight.mean()).to_numpy(float),
        group=rows.group.to_numpy(),
        tow=tow,
    )


def _curve(eggs: EggsAtAge, fit: str, settings: MortalityFitSettings) -> MortalityCurve:
    if settings.z_per_day is not None:
        stated_z = Estimate(settings.z_per_day, (settings.z_se_per_day or 0.0) ** 2)
        return fit_count_model(eggs, VARIANCE_POWERS[fit], stated_z, is_z_fixed=True)
    if fit == "count":
        return fit_count_model(eggs, VARIANCE_POWERS[fit], correct_p0=True)
    curve = fit_least_squares(eggs) if fit == "nonlinear" else fit_log_linear(eggs)
    # A table of means has few rows, so Student's t differs much from the normal distribution.
    row_count = len(eggs.age_days) if fit == "nonlinear" else np.count_nonzero(eggs.eggs_per_m2)
    parameter_count = len(curve.covariance)
    return replace(curve, degrees_of_freedom=[float(row_count - parameter_count)] * parameter_count)


def _region_result(region: FittedRegion) -> MortalityRegion:
    p0 = region.curve.p0(region.group)
    z = region.curve.z
    return MortalityRegion(
        name=region.name,
        p0_per_m2=quantity(p0, confidence_interval(p0, skewed=True)),
        z_per_day=quantity(z, confidence_interval(z, skewed=True, floor=-np.inf)),
        p0_correction=p0.correction,
        observations=len(region.rows),
    )
