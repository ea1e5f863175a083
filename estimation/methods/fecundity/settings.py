"""The settings of realised fecundity. The defaults are the rules of the ICES mackerel egg survey (WGMEGS)."""

from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from epmsite.text import message_type
from estimation.methods.common.errors import SettingError
from estimation.methods.common.settings import MethodSettings, Option, setting, setting_name
from surveys.domain.fecundity import MACKEREL_STEREOLOGY_COEFFICIENT

SCREENING = _("Screening for potential fecundity")
AVERAGES = _("Averages")
ATRESIA = _("Atresia")
ERRORS = _("Uncertainty")
_NO_LIMIT = _("No limit")
# The largest whole number that JSON readers hold exactly.
_MAX_SEED = 2**53

# The settings whose defaults describe mackerel, and no other species.
SPECIES_CONSTANTS = (
    "min_fulton_k",
    "max_fulton_k",
    "min_gonad_index_percent",
    "max_gonad_index_percent",
    "min_oocyte_diameter_um",
    "stereology_coefficient",
    "zero_intensity_per_g",
    "spawning_days",
    "atresia_days",
)

LIMITS_CROSS = message_type("setting.limits_cross", "Setting {low} should be less than {high}.")


@dataclass(frozen=True)
class FecunditySettings(MethodSettings):
    """How the females are screened and averaged, and how atresia becomes a loss."""

    screenings: Literal["both", "histology", "whole_mount", "none"] = setting(
        "both",
        Option(
            SCREENING,
            _("Screenings that a female must pass"),
            _("They show that she has not begun to spawn. A screening that is blank is not passed."),
            {
                "both": _("Histology and whole mount"),
                "histology": _("Histology"),
                "whole_mount": _("Whole mount"),
                "none": _("None"),
            },
        ),
    )
    min_fulton_k: float | None = setting(0.5, Option(SCREENING, _("Lowest Fulton's K"), high=10, blank=_NO_LIMIT))
    max_fulton_k: float | None = setting(1.2, Option(SCREENING, _("Highest Fulton's K"), high=10, blank=_NO_LIMIT))
    min_gonad_index_percent: float | None = setting(
        1.0, Option(SCREENING, _("Lowest gonad index (% of body weight)"), high=100, blank=_NO_LIMIT)
    )
    max_gonad_index_percent: float | None = setting(
        25.0, Option(SCREENING, _("Highest gonad index (% of body weight)"), high=100, blank=_NO_LIMIT)
    )
    min_oocyte_diameter_um: float | None = setting(
        400.0,
        Option(
            SCREENING,
            _("Lowest 95th percentile of oocyte diameter (µm)"),
            _("A female with smaller oocytes may still be adding to their number."),
            high=10_000,
            blank=_NO_LIMIT,
        ),
    )
    potential_average: Literal["median", "mean"] = setting(
        "median",
        Option(AVERAGES, _("Average of potential fecundity"), choices={"median": _("Median"), "mean": _("Mean")}),
    )
    intensity_average: Literal["geometric", "arithmetic"] = setting(
        "geometric",
        Option(
            AVERAGES,
            _("Average of the intensity of atresia"),
            _("The geometric mean is that of a typical female. The arithmetic mean gives the loss of all of them."),
            {"geometric": _("Geometric mean"), "arithmetic": _("Arithmetic mean")},
        ),
    )
    zero_intensity_per_g: float | None = setting(
        0.1,
        Option(
            AVERAGES,
            _("Value for an intensity of zero (oocytes/g)"),
            _("A geometric mean cannot include a zero."),
            low=1e-6,
            high=1000,
            blank=_("Exclude the zeros"),
            only_if=("intensity_average", ("geometric",)),
        ),
    )
    stereology_coefficient: float = setting(
        MACKEREL_STEREOLOGY_COEFFICIENT,
        Option(ATRESIA, _("Coefficient for the size and shape of oocytes"), low=0.01, high=10),
    )
    spawning_days: float = setting(60.0, Option(ATRESIA, _("Duration of a female's spawning (days)"), low=1, high=366))
    atresia_days: float = setting(7.5, Option(ATRESIA, _("Duration of early alpha atresia (days)"), low=0.1, high=366))
    constants_source: str | None = setting(
        None,
        Option(
            ATRESIA,
            _("Where the limits and constants come from"),
            _(
                "The defaults are those of Atlantic mackerel. For another species, enter its own and name their "
                "source, or the result has a Check. The report prints this."
            ),
            blank=_("Not stated"),
            kind=str,
            is_reported_when_blank=False,
        ),
    )
    resampling: Literal["hauls", "females"] = setting(
        "hauls",
        Option(
            ERRORS,
            _("How the bootstrap resamples the females"),
            _("The females of one haul are alike, so resampling them one by one gives too small an error."),
            {"hauls": _("Haul by haul, where it is recorded"), "females": _("One by one")},
        ),
    )
    bootstrap: int = setting(1000, Option(ERRORS, _("Bootstrap replicates"), low=50, high=100_000, kind=int))
    seed: int = setting(
        1,
        Option(
            ERRORS,
            _("Seed"),
            _("The same seed gives the same bootstrap."),
            high=_MAX_SEED,
            kind=int,
            has_thousands_separator=False,
        ),
    )

    def check(self) -> None:
        super().check()
        for low_name, high_name in (
            ("min_fulton_k", "max_fulton_k"),
            ("min_gonad_index_percent", "max_gonad_index_percent"),
            ("atresia_days", "spawning_days"),
        ):
            low = getattr(self, low_name)
            high = getattr(self, high_name)
            if low is not None and high is not None and low >= high:
                raise SettingError(low_name, LIMITS_CROSS(low=setting_name(low_name), high=setting_name(high_name)))
