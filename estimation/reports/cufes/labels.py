"""The names that the tables and figures of a CUFES report share."""

from typing import NamedTuple

from epmsite.text import gettext_lazy as _
from estimation.methods.cufes.result import FitParameter, StratumName
from estimation.methods.cufes.settings import FitName
from estimation.methods.daily.parameters import Parameter


class ParameterLabel(NamedTuple):
    """What a parameter is called, and its unit."""

    name: str
    unit: str


STRATUM_LABELS: dict[StratumName, str] = {"high": _("High density"), "low": _("Low density")}
FIT_LABELS: dict[FitName, str] = {"unweighted": _("Unweighted fit"), "weighted": _("Weighted fit")}
PARAMETER_LABELS: dict[FitParameter, ParameterLabel] = {
    "p0_high_per_m2": ParameterLabel(_("P₀, high density"), Parameter.P0.unit),
    "z_per_day": ParameterLabel(_("Mortality, Z"), Parameter.Z.unit),
    "q": ParameterLabel(_("Low over high density, q"), _("ratio")),
    "p0_low_per_m2": ParameterLabel(_("P₀, low density"), Parameter.P0.unit),
    "p0_per_m2": ParameterLabel(_("P₀, both strata"), Parameter.P0.unit),
}
