"""What simulated surveys have shown of the intervals that do not earn their 95%, and of the numbers that are biased.

The figures are those of docs/accuracy.md, and change with it. A report sets each text beside its number, and
`estimation.calculation` adds it to the result's warnings. None is a Check: it says nothing of the survey itself.
"""

from epmsite.text import message_type
from estimation.methods.daily.settings import Settings

_FITS_AFTER_MANUAL = ("count", "stage_density")

CLASSIC = message_type(
    "narrow_interval.classic",
    "Do not read this interval as 95%. On simulated surveys, that of the classic preset held the truth as seldom as "
    "84% of the time. Its biomass was about 20% too high in warm water, and sometimes many times too high where eggs "
    "were patchy. The recommended preset allows for both.",
)
PARTLY_CLASSIC = message_type(
    "narrow_interval.partly_classic",
    "This interval may be too narrow. It was not tested with these settings, which take the ageing, the fit or the "
    "form of the interval from the manual of 1985. On simulated surveys, the classic preset, which takes all three, "
    "held the truth as seldom as 84% of the time.",
)
MAP_AS_IN_MANUAL = message_type(
    "narrow_interval.map",
    "The intervals of these totals may be too narrow. They were not tested with these settings, which take the "
    "ageing, the fit or the form of the interval from the manual of 1985. On simulated surveys, the classic preset's "
    "interval for biomass held the truth as seldom as 84% of the time.",
)

CUFES_BOOTSTRAP = message_type(
    "narrow_interval.cufes_bootstrap",
    "Do not read this interval as 95%. On simulated surveys, the transect bootstrap's interval for egg production "
    "held the truth 88% of the time, and the jackknife's 95%.",
)
CUFES_GOODMAN = message_type(
    "narrow_interval.cufes_goodman",
    "Do not read this interval as 95%. On simulated surveys, Goodman's interval for egg production held the truth "
    "83% of the time, and the jackknife's 95%.",
)
CUFES_WEIGHTED_FIT = message_type(
    "narrow_interval.cufes_weighted_fit",
    "The interval does not allow for the bias of the weighted fit. On simulated surveys, its egg production was 31% "
    "too low, and even the jackknife's interval held the truth only 90% of the time. The unweighted fit had no bias.",
)
CUFES_Z = message_type(
    "known_limit.cufes_z",
    "Do not read the interval of Z as 95%. On simulated CUFES surveys it held the truth 84% to 90% of the time. "
    "Those of q and of each stratum's own P₀ have not been tested.",
)
PATCHES_BY_VARIOGRAM = message_type(
    "known_limit.patch_size",
    "The patch size is probably too large. On simulated surveys, a fit to the variogram overstated it by 44%, "
    "because it takes part of the spawning ground's shape for patches.",
)

SERIES_1 = message_type(
    "narrow_interval.series_1",
    "The intervals of series 1 are a little too narrow. On simulated years, those of P₀, α and β held the truth 91% "
    "to 92% of the time.",
)
SERIES_2 = message_type(
    "known_limit.series_2",
    "The errors of series 2 take its assumption about mortality as true. On simulated years in which it was, P₀ was "
    "4% too high and a 95% interval held it 95% of the time. Where mortality changed at hatching, the figures were "
    "6% and 87%.",
)
SERIES_2_WHOLE_CLASS = message_type(
    "known_limit.series_2_whole_class",
    "P₀ of series 2 is too high, because its stock includes larvae beyond the critical age. On simulated years it "
    "was 24% too high, and a 95% interval held the truth 56% of the time.",
)
ERRORS_BY_REGRESSION = message_type(
    "known_limit.errors_by_regression",
    "The regression's errors of β and α are too small. On simulated years, their 95% intervals held the truth 71% and "
    "88% of the time.",
)

NO_EGG_DEATHS = message_type(
    "narrow_interval.no_egg_deaths",
    "No egg mortality was stated, so the total is too low, and its interval does not allow for that. On simulated "
    "anchovy seasons with a mortality of 0.3 per day, it was 19% too low, and the interval held the truth 61% of the "
    "time.",
)
WGMEGS_VARIANCE = message_type(
    "narrow_interval.wgmegs_variance",
    "This interval may be too narrow, because the variance of WGMEGS rests on the few cells with repeated tows. "
    "On simulated seasons it held the truth 90% to 96% of the time.",
)


def choices_as_in_manual(settings: Settings, *, has_daily_peak: bool) -> list[bool]:
    """Return whether each choice that bears on the interval of egg production is that of the manual of 1985."""
    choices = [settings.intervals == "normal"]
    if has_daily_peak:
        choices += [settings.ageing != "probability", settings.mortality_fit not in _FITS_AFTER_MANUAL]
    return choices
