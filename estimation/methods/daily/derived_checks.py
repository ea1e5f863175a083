"""Checks of an estimate's own values against what is plausible for the species. They warn, and change no number.

A slip in a whole column leaves every record like its neighbours, so it may show only here.
"""

from typing import NamedTuple

from epmsite.text import Message, MessageType, message_type, sentences
from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.daily.adults.estimates import AdultParameters
from estimation.methods.daily.parameters import D, F, Parameter, R, S, W
from estimation.methods.daily.settings import GIVEN_SETTINGS
from estimation.methods.statistics.estimates import Estimate
from surveys.domain.plausibility.ranges import Range, range_of
from surveys.domain.species import Species

# Our own limits. The share of females in the weight of a spawning stock is near a half.
SEX_RATIO_RANGE = Range(0.25, 0.8)
# A species' biomass per km² is that of a spawning ground. A season's survey also covers empty sea, and a CUFES
# survey's stratum only the densest part, so each may be this many times further out.
OTHER_AREA_FACTOR = 5
# Without these ranges, a tenfold slip in a whole column can pass.
_MAIN_RANGES = ("weight_g", "eggs_per_g", "biomass_t_per_km2")

IMPLAUSIBLE = message_type("implausible_estimate", "{finding} {sources}")
WEIGHT = message_type(
    "implausible_estimate.weight",
    "The mean female weighs {value:,.6g} g, but {low:,.6g} to {high:,.6g} g is plausible for this species.",
)
EGGS_PER_GRAM = message_type(
    "implausible_estimate.eggs_per_g",
    "A batch has {value:,.6g} eggs per gram of female, but {low:,.6g} to {high:,.6g} is plausible for this species.",
)
SPAWNING_FRACTION = message_type(
    "implausible_estimate.spawning_fraction",
    "The spawning fraction is {value:g}, but {low:g} to {high:g} is plausible for this species.",
)
SEX_RATIO = message_type(
    "implausible_estimate.sex_ratio", "The sex ratio is {value:g}, but {low:g} to {high:g} is plausible."
)
DAILY_FECUNDITY = message_type(
    "implausible_estimate.daily_fecundity",
    "The daily specific fecundity is {value:,.6g} eggs per gram, but {low:,.6g} to {high:,.6g} is plausible for this "
    "species.",
)
PRODUCTION = message_type(
    "implausible_estimate.production",
    "P₀ is {value:,.6g} eggs per m² and day, but {low:,.6g} to {high:,.6g} is plausible for this species.",
)
BIOMASS_DENSITY = message_type(
    "implausible_estimate.biomass_density",
    "The biomass is {value:,.6g} t per km² of sea, but {low:,.6g} to {high:,.6g} is plausible for this species.",
)
FROM_ADULTS = message_type("implausible_estimate.from_adults", "The implausible adult parameters may be the cause.")
NO_RANGES = message_type(
    "no_plausible_ranges",
    "The species profile states no plausible range for {names}, so EPM used wide limits. A wrong unit or decimal mark "
    "in a whole column may have passed unseen. Add the ranges to the profile.",
)
CHECK_COLUMNS = message_type("implausible_estimate.columns", "Check these columns, and their units: {names}.")
CHECK_SETTINGS = message_type("implausible_estimate.settings", "Check these settings, and their units: {names}.")
CHECK_EGG_COLUMNS = message_type(
    "implausible_estimate.egg_columns",
    "Check that the stage columns hold counts, and check these columns and their units: {names}.",
)
OR_UNUSUAL_STOCK = message_type(
    "implausible_estimate.unusual_stock",
    "If they are right, the stock is unusually sparse or dense. Then widen the range of biomass in its profile.",
)

# The columns that each measured parameter comes from.
_COLUMNS = {
    W: ("weight_g",),
    F: ("batch_fecundity", "sample_weight_g", "hydrated_oocytes", "gonad_weight_g"),
    S: ("pof", "hydrated", "mature"),
    R: ("sex", "females_counted", "males_counted", "weight_g"),
}
_EGG_COLUMNS = ("fraction_sorted", "sampled_area_m2", "volume_m3", "depth_m", "mouth_area_m2", "flowmeter_m_per_rev")


class _Value(NamedTuple):
    """A value to judge, with the adult parameters that it is made of."""

    value: float | None
    plausible: Range
    finding: MessageType
    made_of: tuple[Parameter, ...]


def warn_of_missing_ranges(species: Species, warning_log: WarningLog) -> None:
    """Warn if the species lacks the ranges that a biomass is mainly judged by."""
    names = [name for name in _MAIN_RANGES if not range_of(species, name).is_stated]
    if names:
        warning_log.warn(NO_RANGES(names=names))


def warn_of_implausible_adults(species: Species, adults: AdultParameters, region: str, warning_log: WarningLog) -> None:
    """Warn of each adult parameter that is outside its plausible range, whether it is measured or given."""
    findings = _implausible_adults(species, adults)
    for value in findings:
        warning_log.warn(IMPLAUSIBLE(finding=_finding(value), sources=_sources(value.made_of, adults)), region)


def _implausible_adults(species: Species, adults: AdultParameters) -> list[_Value]:
    weight_g, batch, fraction, sex_ratio, daily_fecundity = (_value(adults.estimate(name)) for name in (W, F, S, R, D))
    eggs_per_g = batch / weight_g if batch and weight_g else None
    parts = [
        _Value(weight_g, range_of(species, "weight_g"), WEIGHT, (W,)),
        _Value(eggs_per_g, range_of(species, "eggs_per_g"), EGGS_PER_GRAM, (F, W)),
        _Value(fraction, range_of(species, "spawning_fraction"), SPAWNING_FRACTION, (S,)),
        _Value(sex_ratio, SEX_RATIO_RANGE, SEX_RATIO, (R,)),
    ]
    made_of = (D,) if D in adults.given else (F, W, S, R)
    whole = _Value(daily_fecundity, range_of(species, "daily_specific_fecundity"), DAILY_FECUNDITY, made_of)
    # If a part is implausible, the whole says nothing more.
    return list(filter(_is_implausible, parts)) or list(filter(_is_implausible, [whole]))


def warn_of_implausible_production(
    species: Species,
    p0_per_m2: Estimate | None,
    adults: AdultParameters,
    warning_log: WarningLog,
    region: str = WHOLE_SURVEY,
    is_densest_part: bool = False,
) -> None:
    """Warn if P₀ gives an implausible biomass per km². Without plausible adults, any plausible ones are allowed."""
    if p0_per_m2 is None or p0_per_m2.value <= 0:
        return
    # Eggs per m², over eggs per gram, are grams per m², which are also tonnes per km².
    biomass_range = range_of(species, "biomass_t_per_km2")
    if is_densest_part:
        biomass_range = biomass_range._replace(high=biomass_range.high * OTHER_AREA_FACTOR)
    daily_fecundity = _value(adults.estimate(D))
    if daily_fecundity and not _implausible_adults(species, adults):
        value = _Value(p0_per_m2.value / daily_fecundity, biomass_range, BIOMASS_DENSITY, ())
    else:
        fecundity_range = range_of(species, "daily_specific_fecundity")
        # A cruise without adults is often one of a season's, and so may be far from the peak of spawning.
        lowest_p0 = biomass_range.low * fecundity_range.low / OTHER_AREA_FACTOR
        p0_range = Range(lowest_p0, biomass_range.high * fecundity_range.high)
        value = _Value(p0_per_m2.value, p0_range, PRODUCTION, ())
    if _is_implausible(value):
        sources = sentences(CHECK_EGG_COLUMNS(names=_EGG_COLUMNS), OR_UNUSUAL_STOCK())
        warning_log.warn(IMPLAUSIBLE(finding=_finding(value), sources=sources), region)
    elif daily_fecundity:
        density = _Value(p0_per_m2.value / daily_fecundity, biomass_range, BIOMASS_DENSITY, ())
        if _is_implausible(density):
            warning_log.warn(IMPLAUSIBLE(finding=_finding(density), sources=FROM_ADULTS()), region)


def warn_of_implausible_annual_biomass(
    species: Species, biomass_t: float, area_km2: float, sex_ratio: float, warning_log: WarningLog
) -> None:
    """Warn if a season's given sex ratio is implausible, or else its biomass over its largest surveyed area."""
    given_ratio = _Value(sex_ratio, SEX_RATIO_RANGE, SEX_RATIO, ())
    low, high, _ = range_of(species, "biomass_t_per_km2")
    density = _Value(biomass_t / area_km2, Range(low / OTHER_AREA_FACTOR, high), BIOMASS_DENSITY, ())
    if _is_implausible(given_ratio):
        warning_log.warn(IMPLAUSIBLE(finding=_finding(given_ratio), sources=CHECK_SETTINGS(names=["sex_ratio"])))
    elif _is_implausible(density):
        sources = sentences(CHECK_SETTINGS(names=["annual_fecundity_per_g"]), CHECK_EGG_COLUMNS(names=_EGG_COLUMNS))
        warning_log.warn(IMPLAUSIBLE(finding=_finding(density), sources=sources))


def _value(estimate: Estimate | None) -> float | None:
    return estimate.value if estimate else None


def _is_implausible(value: _Value) -> bool:
    return value.value is not None and bool(value.plausible.excludes(value.value))


def _finding(value: _Value) -> Message:
    return value.finding(value=float(f"{value.value:.3g}"), low=value.plausible.low, high=value.plausible.high)


def _sources(parameters: tuple[Parameter, ...], adults: AdultParameters) -> Message:
    """Return the sentences that name the columns and the settings which these parameters come from."""
    settings = [GIVEN_SETTINGS[parameter].value for parameter in parameters if parameter in adults.given]
    measured = [parameter for parameter in parameters if parameter not in adults.given]
    columns = list(dict.fromkeys(column for parameter in measured for column in _COLUMNS[parameter]))
    return sentences(
        CHECK_COLUMNS(names=columns) if columns else None, CHECK_SETTINGS(names=settings) if settings else None
    )
