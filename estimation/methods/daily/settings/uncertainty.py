"""The settings of the standard errors and the confidence intervals."""

from typing import Literal

from pydantic.dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from estimation.methods.common.settings import MethodSettings, Option, setting

ERRORS = _("Uncertainty")

# The largest whole number that JSON readers hold exactly.
MAX_SEED = 2**53


@dataclass(frozen=True)
class UncertaintySettings(MethodSettings):
    """How the errors of the estimates are calculated."""

    fecundity_variance: Literal["by_trawl", "equation_8"] = setting(
        "equation_8",
        Option(
            ERRORS,
            _("Error of the batch fecundity regression"),
            _(
                "Eq. 8 of Picquelle and Stauffer (1985) treats the hydrated females as independent. It overstates the "
                "error if the size of the fish differs between trawls. The other choice repeats the regression without "
                "one trawl at a time."
            ),
            {"by_trawl": _("With trawls as the units"), "equation_8": _("Picquelle's Eq. 8")},
        ),
    )
    intervals: Literal["skewed", "normal"] = setting(
        "normal",
        Option(
            ERRORS,
            _("Intervals"),
            _(
                "A skewed interval extends further above the estimate than below it. "
                "It is wider if a few tows contain most of the eggs."
            ),
            {"skewed": _("Skewed"), "normal": _("± 1.96 standard errors")},
        ),
    )
    bootstrap: int | None = setting(
        None,
        Option(
            ERRORS,
            _("Bootstrap replicates"),
            _(
                "The bootstrap resamples the tows and the trawls. The errors then come from its replicates, and not "
                "from the formulas. 1,000 replicates are usual."
            ),
            low=2,
            high=100_000,
            blank=_("No bootstrap"),
            zero_is_blank=True,
            kind=int,
        ),
    )
    seed: int = setting(
        1,
        Option(
            ERRORS,
            _("Seed"),
            _("The same seed gives the same bootstrap."),
            high=MAX_SEED,
            kind=int,
            has_thousands_separator=False,
        ),
    )
