"""The result of a historical series. Densities are per m², and production is per m² and day."""

from enum import StrEnum
from typing import Literal

from estimation.methods.common.results import MethodResult, Quantity, ResultModel
from estimation.methods.historical.settings import HistoricalSettings

# The two series of Lo (1985). Mortality is constant until hatching in series 1, and until yolk-sac age in series 2.
SeriesNumber = Literal[1, 2]
SERIES_NUMBERS: tuple[SeriesNumber, ...] = (1, 2)


class YearFlag(StrEnum):
    """A reason to treat one year's numbers with care. Each is also the code of a warning."""

    NEGATIVE_ALPHA_1 = "negative_alpha_1"
    NEGATIVE_ALPHA_2 = "negative_alpha_2"
    NO_EGGS = "no_eggs"
    LARVAE_NOT_MEASURED = "larvae_unmeasured"
    NO_ALPHA = "no_alpha"
    UNSAMPLED_REGION = "unsampled_region"
    REGION_WITH_ONE_TOW = "lone_tow"
    ASSUMED_TEMPERATURE = "assumed_temperature"
    LARVAE_NOT_COUNTED = "larvae_unknown"

    @classmethod
    def negative_alpha(cls, series_number: SeriesNumber) -> "YearFlag":
        """Return the flag for a negative α in this series."""
        return cls.NEGATIVE_ALPHA_1 if series_number == 1 else cls.NEGATIVE_ALPHA_2


class LengthClass(ResultModel):
    """The larvae of one range of preserved lengths, in one year."""

    from_mm: float
    to_mm: float
    # Ages since spawning.
    youngest_days: float
    oldest_days: float
    # The number that were measured.
    larvae: float
    production_per_m2: float
    se_per_m2: float

    @property
    def mean_age_days(self) -> float:
        """The middle of the class's range of ages."""
        return (self.youngest_days + self.oldest_days) / 2


class SeriesEstimate(ResultModel):
    """One year's egg production and early mortality, in one series."""

    # Mortality is the constant α up to this age.
    critical_age_days: float
    # Of the eggs and larvae up to the critical age.
    standing_stock_per_m2: Quantity
    alpha_per_day: Quantity
    p0_per_m2: Quantity


class YearResult(ResultModel):
    """One year of the series. What its data do not allow is None."""

    year: int
    tows: int
    # The tows with eggs.
    positive_tows: int
    temperature_c: float | None
    incubation_days: float | None
    # The standing stock of eggs.
    eggs_per_m2: Quantity | None
    # The standing stock divided by the incubation time, which is the lowest that P₀ can be.
    p0_without_deaths_per_m2: Quantity | None
    # The measured larval census.
    census_per_m2: Quantity | None
    # A larva of t days dies at the rate β/t.
    beta: Quantity | None
    at_hatching_per_m2: Quantity | None
    series_1: SeriesEstimate | None
    series_2: SeriesEstimate | None
    projected_census_per_m2: float | None
    classes: list[LengthClass]
    flags: list[YearFlag]

    def series(self, number: SeriesNumber) -> SeriesEstimate | None:
        """Return the estimates of series 1 or 2."""
        return self.series_1 if number == 1 else self.series_2

    def p0_per_m2(self, number: SeriesNumber) -> Quantity | None:
        """Return the egg production of series 1 or 2."""
        series = self.series(number)
        return series.p0_per_m2 if series else None

    def alpha_per_day(self, number: SeriesNumber) -> Quantity | None:
        """Return the early mortality of series 1 or 2."""
        series = self.series(number)
        return series.alpha_per_day if series else None


class RegionSummary(ResultModel):
    """A region, with its number of tows in all the years."""

    name: str
    area_km2: float
    tows: int


class LarvalParameters(ResultModel):
    """The values for hatching and growth that were used: the species profile's, unless a setting overruled them."""

    incubation_days_at_0c: float | None
    incubation_rate_per_c: float | None
    growth: str | None
    yolk_sac_live_mm: float | None
    growth_temperature_c: float | None
    yolk_sac_rate_per_c: float | None
    source: str | None


class HistoricalResult(MethodResult):
    """An index of egg production for each year. Its `total` has no biomass."""

    settings: HistoricalSettings
    # The sum of the regions' areas. None if the settings list no regions.
    area_km2: float | None
    regions: list[RegionSummary]
    # From the earliest to the latest.
    years: list[YearResult]
    larvae: LarvalParameters
    # The true values of simulated cruises, by year and then by their keys in the result.
    truths: dict[str, dict[str, float]]
