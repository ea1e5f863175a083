"""The settings of the mortality curve, and of what is known of Z from elsewhere."""

from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type, sentences
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import YES_NO, MethodSettings, Option, setting, setting_name

MORTALITY = _("Egg mortality")

# The limit of a stated Z, and of its standard error.
MAX_STATED_Z_PER_DAY = 5
# The shortcuts of the 1985 manual. They always estimate Z from the survey.
SHORTCUT_FITS = ("log_linear", "half_day")

NEEDED_FOR_Z_SOURCE = message_type("setting.needed_for_z", "Setting {setting} is needed when {z_source} is {source}.")
ZERO_MEANS_EXACT = message_type("setting.zero_means_exact", "Write 0 to take Z as exactly known.")
STATED_Z_UNUSED = message_type(
    "setting.stated_z_unused",
    "Setting {setting} would not be used. Set {z_source} to fixed or prior, or leave it blank.",
)
EARLIER_Z_UNUSED = message_type(
    "setting.earlier_z_unused", "Setting {setting} would not be used. Set {z_source} to earlier, or leave it blank."
)
PRIOR_WITHOUT_ERROR = message_type(
    "setting.prior_without_error", "A prior needs a standard error above 0. If Z has no error, set {z_source} to fixed."
)
STAGE_DENSITY_NEEDS_Z = message_type(
    "setting.stage_density_needs_z",
    "Stage densities need an assumed Z. Set {z_source} to fixed, and give {z} and {z_se}.",
)
SHORTCUT_TAKES_NO_Z = message_type(
    "setting.shortcut_takes_no_z",
    "The log-linear and half-day fits always estimate their own Z. To state a Z, choose another {mortality_fit}.",
)

_IF_Z_IS_STATED = ("z_source", ("fixed", "prior"))


@dataclass(frozen=True)
class MortalitySettings(MethodSettings):
    """The settings of the mortality fit and of the source of Z."""

    mortality_fit: Literal["count", "stage_density", "nonlinear", "log_linear", "half_day"] = setting(
        "nonlinear",
        Option(
            MORTALITY,
            _("Mortality fit"),
            _(
                "The count model lets the variance grow with the mean. Stage densities need a fixed Z. The log-linear "
                "and half-day fits are shortcuts from the manual (Lasker 1985). Use them to compare with old reports."
            ),
            {
                "count": _("Count model (quasi-likelihood)"),
                "stage_density": _("Stage densities and an assumed Z"),
                "nonlinear": _("Weighted least squares"),
                "log_linear": _("Log-linear, bias corrected"),
                "half_day": _("Means of half days"),
            },
            needs_daily_peak=True,
        ),
    )
    log_linear_zeros: Literal["scale", "drop"] = setting(
        "scale",
        Option(
            MORTALITY,
            _("Zeros in the log-linear fit"),
            _("A day with no eggs has no logarithm. If such days are excluded and P₀ is not scaled, P₀ is too high."),
            {"scale": _("Scale P₀ by the share of days with eggs"), "drop": _("Exclude them")},
            needs_daily_peak=True,
            only_if=("mortality_fit", ("log_linear",)),
        ),
    )
    z_weighting: Literal["area", "neighbours"] = setting(
        "area",
        Option(
            MORTALITY,
            _("Weights of tows in Z"),
            _(
                "By area alone, the few richest tows decide Z. Dividing each tow by the density at the stations around "
                "it gives a more precise Z, provided that eggs die as fast in rich water as in poor. P₀ is always "
                "weighted by area."
            ),
            {"area": _("By area"), "neighbours": _("By area, over the density nearby")},
            needs_daily_peak=True,
            only_if=("mortality_fit", ("count",)),
        ),
        formerly="area",
    )
    p0_correction: bool = setting(
        True,
        Option(
            MORTALITY,
            _("Correct P₀ for the error in Z"),
            _(
                "A Z that is too high raises P₀ by more than a Z that is too low reduces it. "
                "This correction removes the average excess."
            ),
            YES_NO,
            needs_daily_peak=True,
            only_if=("mortality_fit", ("count",)),
        ),
    )
    z_source: Literal["fitted", "fixed", "prior", "earlier", "series"] = setting(
        "fitted",
        Option(
            MORTALITY,
            _("Source of Z"),
            _(
                "A small or patchy survey gives little information on Z. A value from elsewhere then makes the "
                "estimate more stable. For a species that spawns at all hours, no Z is fitted, and a stated Z corrects "
                "for the eggs that died during stage 1."
            ),
            {
                "fitted": _("This survey alone"),
                "fixed": _("Fixed at a stated value"),
                "prior": _("Drawn toward a stated value"),
                "earlier": _("Drawn toward earlier surveys"),
                "series": _("Jointly with the stock's other surveys"),
            },
        ),
    )
    z_per_day: float | None = setting(
        None,
        Option(MORTALITY, _("Stated Z (per day)"), high=MAX_STATED_Z_PER_DAY, blank=_("None"), only_if=_IF_Z_IS_STATED),
    )
    z_se_per_day: float | None = setting(
        None,
        Option(
            MORTALITY,
            _("Standard error of Z (per day)"),
            _("This is how far the true Z of this survey may be from the stated Z. The interval includes this error."),
            high=MAX_STATED_Z_PER_DAY,
            blank=_("None"),
            only_if=_IF_Z_IS_STATED,
        ),
    )
    earlier_z: str | None = setting(
        None,
        Option(
            MORTALITY,
            _("Z of earlier surveys (per day)"),
            _("Give at least two, each with its standard error. For example: 1982: 0.16 +- 0.10; 1983: 0.18 +- 0.08"),
            blank=_("None"),
            kind=str,
            only_if=("z_source", ("earlier",)),
        ),
    )

    def check_z_source(self) -> None:
        """Raise SettingError unless the source of Z has the values that it needs, and suits the mortality fit."""
        for name in ("z_per_day", "z_se_per_day", "earlier_z"):
            self._check_given_only_if_used(name)
        z_source = setting_name("z_source")
        if self.z_source == "prior" and not self.z_se_per_day:
            raise SettingError("z_se_per_day", PRIOR_WITHOUT_ERROR(z_source=z_source))
        if self.z_source in ("fitted", "series") and self.mortality_fit == "stage_density":
            message = STAGE_DENSITY_NEEDS_Z(
                z_source=z_source, z=setting_name("z_per_day"), z_se=setting_name("z_se_per_day")
            )
            raise SettingError("z_source", message)
        if self.z_source != "fitted" and self.mortality_fit in SHORTCUT_FITS:
            raise SettingError("z_source", SHORTCUT_TAKES_NO_Z(mortality_fit=setting_name("mortality_fit")))

    def _check_given_only_if_used(self, name: str) -> None:
        is_used = self.options()[name].applies({"z_source": self.z_source})
        is_blank = getattr(self, name) is None
        z_source = setting_name("z_source")
        if is_used and is_blank:
            message = NEEDED_FOR_Z_SOURCE(setting=setting_name(name), z_source=z_source, source=self.z_source)
            if name == "z_se_per_day" and self.z_source == "fixed":
                message = sentences(message, ZERO_MEANS_EXACT())
            raise SettingError(name, message)
        if not is_used and not is_blank:
            unused = EARLIER_Z_UNUSED if name == "earlier_z" else STATED_Z_UNUSED
            raise SettingError(name, unused(setting=setting_name(name), z_source=z_source))
