"""The settings of a biomass from summaries: values that are typed in place of a table's, and how to use them."""

from functools import partial
from typing import Any, Literal

from pydantic.dataclasses import dataclass

from epmsite.text import LazyMessage, message_type
from epmsite.text import gettext_lazy as _
from estimation.methods.common.settings import YES_NO, MethodSettings, Option, setting
from estimation.methods.daily.parameters import P0, F, Parameter, R, S, W
from estimation.studies.tool import SETTINGS
from estimation.summaries.columns import ANY_ROWS, AREA, PARAMETER_COLUMNS, chosen_headings
from surveys.domain.table_types import Table

# Nothing that is measured is smaller, and a setting's range includes its ends.
_MIN_POSITIVE = 1e-6
_FROM_TABLE = _("From the table")
_NOT_GIVEN = _("Not given")
_GROUPS = {
    P0: _("Egg production"),
    W: _("Female weight"),
    F: _("Batch fecundity"),
    S: _("Spawning fraction"),
    R: _("Sex ratio, by weight"),
}
_ERROR_LABELS = {
    "se": message_type("summaries.se_field", "SE of {symbol}"),
    "cv": message_type("summaries.cv_field", "CV of {symbol}"),
    "variance": message_type("summaries.variance_field", "Variance of {symbol}"),
}


def _value(parameter: Parameter, label: str) -> Any:
    column = PARAMETER_COLUMNS[parameter].value
    low = _MIN_POSITIVE if column.above_low else 0
    option = Option(
        _GROUPS[parameter], label, low=low, high=column.high, blank=_FROM_TABLE, is_reported_when_blank=False
    )
    return setting(None, option)


def _error(parameter: Parameter, kind: str) -> Any:
    column = getattr(PARAMETER_COLUMNS[parameter], kind)
    label = LazyMessage.of(_ERROR_LABELS[kind](symbol=parameter.symbol))
    option = Option(_GROUPS[parameter], label, high=column.high, blank=_NOT_GIVEN, is_reported_when_blank=False)
    return setting(None, option)


def unit_area_setting(group: str) -> Any:
    """Declare the area that a stated density of eggs is for."""
    help_text = _("Older reports give eggs per 0.05 m², which is the mouth of the net, or per 10 m².")
    return setting(1.0, Option(group, _("Eggs are given per (m²)"), help_text, low=0.001, high=1000))


def decimal_mark_setting() -> Any:
    """Declare the decimal mark of a table whose numbers do not show it."""
    choices: dict[str, str] = {
        "auto": _("As the table shows"),
        "point": _("A point: 1,250.5"),
        "comma": _("A comma: 1.250,5"),
    }
    return setting("auto", Option(SETTINGS, _("Decimal mark"), choices=choices))


def columns_setting(table: Table, help_text: str) -> Any:
    """Declare the user's own headings for a table's columns."""
    reader = partial(chosen_headings, table=table)
    option = Option(SETTINGS, _("Other headings"), help_text, kind=str, blank=_("None"), reader=reader)
    return setting(None, option)


@dataclass(frozen=True)
class BiomassSettings(MethodSettings):
    """A typed value serves every region. It cannot also stand in the table."""

    area_km2: float | None = setting(
        None,
        Option(
            _GROUPS[P0],
            _("Spawning area (km²)"),
            low=_MIN_POSITIVE,
            high=AREA.high,
            blank=_FROM_TABLE,
            is_reported_when_blank=False,
        ),
    )
    p0_per_m2: float | None = _value(P0, _("P₀ (eggs/m²/day)"))
    p0_se: float | None = _error(P0, "se")
    p0_cv: float | None = _error(P0, "cv")
    p0_variance: float | None = _error(P0, "variance")
    female_weight_g: float | None = _value(W, _("W (g)"))
    female_weight_se: float | None = _error(W, "se")
    female_weight_cv: float | None = _error(W, "cv")
    female_weight_variance: float | None = _error(W, "variance")
    batch_fecundity: float | None = _value(F, _("F (eggs/female)"))
    batch_fecundity_se: float | None = _error(F, "se")
    batch_fecundity_cv: float | None = _error(F, "cv")
    batch_fecundity_variance: float | None = _error(F, "variance")
    spawning_fraction: float | None = _value(S, _("S (from 0 to 1)"))
    spawning_fraction_se: float | None = _error(S, "se")
    spawning_fraction_cv: float | None = _error(S, "cv")
    spawning_fraction_variance: float | None = _error(S, "variance")
    sex_ratio: float | None = _value(R, _("R (from 0 to 1)"))
    sex_ratio_se: float | None = _error(R, "se")
    sex_ratio_cv: float | None = _error(R, "cv")
    sex_ratio_variance: float | None = _error(R, "variance")
    unit_area_m2: float = unit_area_setting(SETTINGS)
    equal_values_shared: bool = setting(
        True,
        Option(
            SETTINGS,
            _("Equal values are one estimate"),
            _("If regions have the same value with the same error, that error does not average out in their total."),
            choices=YES_NO,
        ),
    )
    intervals: Literal["skewed", "normal"] = setting(
        "skewed",
        Option(SETTINGS, _("Intervals"), choices={"skewed": _("Log-normal"), "normal": _("± 1.96 standard errors")}),
    )
    decimal_mark: Literal["auto", "point", "comma"] = decimal_mark_setting()
    columns: str | None = columns_setting(
        ANY_ROWS, _("If the table has its own headings, write for example: p0=p0_z04; p0_se=p0_se_z04")
    )
