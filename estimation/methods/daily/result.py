"""The result of the daily method: its numbers, their errors, and all that a reviewer is shown.

`calculation.py` makes it. The data for its figures are declared in `plot_data/models.py`.
"""

from enum import StrEnum
from typing import NamedTuple, TypeAlias

from pydantic import model_validator

from epmsite.text import Message
from estimation.methods.common.grid_data import GridSummary
from estimation.methods.common.results import MethodResult, Quantity, ResultModel, SurveyFacts, Total
from estimation.methods.common.settings import SettingValue
from estimation.methods.daily.ages.result import StockAtAge, StockAtLength, StockByWeightClass
from estimation.methods.daily.local.result import EggWeightingSummary
from estimation.methods.daily.parameters import BIOMASS, P, Parameter, VarianceSource
from estimation.methods.daily.plot_data.models import PlotData
from estimation.methods.daily.release_1 import upgraded
from estimation.methods.daily.series.result import Borrowed, OwnValue
from estimation.methods.daily.settings import Settings
from estimation.methods.daily.staging_result import DisintegratedEggs, MisreadStages

# A cell of a diagnostic's table. Text that is not a Message is an identifier or a range of numbers.
Cell: TypeAlias = str | int | float | Message | None


class AdultSurveyFacts(SurveyFacts):
    """What one cruise sampled of the adults."""

    # Whether the fish were weighed "live" or "preserved".
    weights: str
    trawls: int
    fish: int
    # The source of each scale of the profile for the fish's stages. Empty if it states none, and None if not used.
    maturity_scale_source: str | None = None
    follicle_table_source: str | None = None


class DailySurveyFacts(AdultSurveyFacts):
    """What one cruise sampled."""

    # The cruise's name. It may be empty.
    name: str
    scientific_name: str
    # Whether the species spawns at one time of day, so that a mortality curve can be fitted.
    has_daily_peak: bool
    development_source: str
    # The shares of the tows that came with a station area, and with a stratum.
    given_station_areas: float
    given_strata: float


class ProductionAndBiomass(ResultModel):
    """The estimates that both a region and the total have. An estimate is None if the data cannot give it."""

    biomass_t: Quantity | None
    # The bias that follows from dividing by estimates (Parker 1985). It is not subtracted.
    biomass_bias_t: float | None
    # The shares of the variance of biomass, by formula. The share of the covariances may be negative.
    variance_shares: dict[VarianceSource, float] | None
    daily_egg_production: Quantity | None

    def has(self, parameter: Parameter) -> bool:
        """Whether this part of a result has a place for the parameter. The total has one only for P and biomass."""
        return parameter.value in type(self).model_fields

    def quantity(self, parameter: Parameter) -> Quantity | None:
        """Return a parameter's estimate, or None if this part of the result has none."""
        return getattr(self, parameter.value) if self.has(parameter) else None


class DailyTotal(ProductionAndBiomass, Total):
    """The sums over the regions."""


class AdultCovariance(ResultModel):
    """How the errors of two adult parameters go together."""

    between: tuple[Parameter, Parameter]
    covariance: float
    # None if it is not known, or if one of the two has no error.
    correlation: float | None


class RegionName(ResultModel):
    """A region's name. It is declared apart so that it comes first in the JSON."""

    name: str


class Region(ProductionAndBiomass, RegionName):
    """The estimates of one region. A survey that is not divided has one region, named "All"."""

    spawning_area_km2: float
    surveyed_area_km2: float
    p0_per_m2: Quantity | None
    z_per_day: Quantity | None
    female_weight_g: Quantity | None
    batch_fecundity: Quantity | None
    spawning_fraction: Quantity | None
    sex_ratio: Quantity | None
    daily_fecundity_per_g: Quantity | None
    # The Z of this survey alone, before any stated Z is given its weight.
    fitted_z_per_day: Quantity | None
    # The weight of the stated Z in `z_per_day`, from 0 to 1.
    stated_z_weight: float
    # What P₀ was divided by, to correct it for the error in Z.
    p0_correction: float | None
    covariances: list[AdultCovariance]
    tows: int
    tows_used: int
    trawls: int
    # The number of trawls behind each adult parameter that was measured.
    trawls_used: dict[Parameter, int]


class BootstrapSpread(ResultModel):
    """How one total varied over the bootstrap replicates that gave it."""

    mean: float
    se: float
    # The 2.5th and 97.5th percentiles.
    low: float
    high: float
    # The standard error by formula, for comparison.
    formula_se: float


class BootstrapSummary(ResultModel):
    """The facts of a bootstrap that the errors of the regions and of the total do not already give."""

    replicates: int
    seed: int
    # The number of replicates that gave no estimate.
    failed: int
    biomass_t: BootstrapSpread | None
    daily_egg_production: BootstrapSpread | None

    def spread(self, parameter: Parameter) -> BootstrapSpread | None:
        """Return the spread of total biomass or of total egg production. Other parameters have none."""
        return {BIOMASS: self.biomass_t, P: self.daily_egg_production}.get(parameter)


class Verdict(StrEnum):
    """The outcome of a diagnostic."""

    PASS = "pass"
    CHECK = "check"
    UNTESTED = "untested"


class DiagnosticCode(StrEnum):
    """The diagnostics, in the order in which a result lists them."""

    CONVERGENCE = "convergence"
    RESIDUALS = "residuals"
    INFLUENTIAL_TOWS = "influential_tows"
    EGGS_AT_EDGE = "eggs_at_edge"
    DISPERSION = "dispersion"
    DISINTEGRATED_EGGS = "disintegrated_eggs"
    MISREAD_STAGES = "misread_stages"
    HYDRATED_FEMALES = "hydrated_females"
    DAY_0_OVERSAMPLING = "day_0_oversampling"
    SEX_RATIO_BY_HOUR = "sex_ratio_by_hour"
    DAY_1_AGAINST_DAY_2 = "day_1_against_day_2"
    BETWEEN_REGIONS = "between_regions"


class Column(NamedTuple):
    """A column of a diagnostic's table."""

    heading: Message
    # A specification for `format`, or TEXT_FORMAT, or SIGNIFICANT_DIGITS_FORMAT.
    number_format: str


TEXT_FORMAT = ""
# For a column of mixed sizes, in which each number is rounded to a few significant digits.
SIGNIFICANT_DIGITS_FORMAT = "digits"


class Diagnostic(ResultModel):
    """One check of an estimate, with its verdict, what it found and what to do next."""

    code: DiagnosticCode
    title: Message
    verdict: Verdict
    finding: Message
    next_step: Message
    # False if `next_step` says only that none is needed, so that a brief report may omit it.
    has_next_step: bool
    # The test statistics and P values, for programs. Their names depend on the diagnostic.
    statistics: dict[str, int | float]
    # The table of details. Both are empty if it has none.
    columns: list[Column]
    rows: list[list[Cell]]

    @property
    def rows_are_tows(self) -> bool:
        """Whether the first column of the table holds the identifiers of tows."""
        return self.code in (DiagnosticCode.INFLUENTIAL_TOWS, DiagnosticCode.EGGS_AT_EDGE)

    @property
    def rows_are_parameters(self) -> bool:
        """Whether the first column of the table holds the names of parameters."""
        return self.code == DiagnosticCode.BETWEEN_REGIONS


class SensitivityRow(ResultModel):
    """The totals under one alternative to a run's settings. Their errors are by formula, never by the bootstrap."""

    alternative: Message
    # The settings that the alternative sets, by their names. Empty if it excludes a tow instead.
    settings: dict[str, SettingValue]
    biomass_t: Quantity | None
    daily_egg_production: Quantity | None
    # Why there is no biomass. It is empty, and so false, if there is one.
    error: Message

    def quantity(self, parameter: Parameter) -> Quantity | None:
        """Return total biomass or total egg production. Other parameters give None."""
        return {BIOMASS: self.biomass_t, P: self.daily_egg_production}.get(parameter)


class DailyResult(MethodResult):
    """The estimate of one cruise by the daily egg production method."""

    settings: Settings
    survey: DailySurveyFacts
    total: DailyTotal
    # The cruise's code.
    cruise: str
    preset: str
    regions: list[Region]
    # The adult parameters that the settings take from elsewhere.
    given: list[Parameter]
    # What was known of Z before the survey.
    stated_z: Quantity | None
    # None unless Z or S is fitted jointly with the stock's other surveys.
    borrowed: Borrowed | None = None
    # What other surveys can borrow from this one. None in a run that was saved before results had it.
    own_values: list[OwnValue] | None = None
    # None if the station areas do not come from a grid.
    grid: GridSummary | None = None
    bootstrap: BootstrapSummary | None
    diagnostics: list[Diagnostic]
    # None unless it was asked for.
    sensitivity: list[SensitivityRow] | None
    # Each is None if the data do not give it, and in a run that was saved before results had it.
    at_age: StockAtAge | None = None
    at_length: StockAtLength | None = None
    by_weight_class: StockByWeightClass | None = None
    # Each is None if the counts are too few for it, and in a run that was saved before results had it.
    disintegrated_eggs: DisintegratedEggs | None = None
    misread_stages: MisreadStages | None = None
    # None unless the eggs weighted the adults.
    egg_weighting: EggWeightingSummary | None = None
    evidence: PlotData

    @model_validator(mode="before")
    @classmethod
    def _read_release_1(cls, stored: object) -> object:
        return upgraded(stored) if isinstance(stored, dict) else stored

    def diagnostic(self, code: DiagnosticCode) -> Diagnostic | None:
        """Return one diagnostic. The oldest saved runs have none."""
        return next((diagnostic for diagnostic in self.diagnostics if diagnostic.code == code), None)

    @property
    def preset_name(self) -> str:
        """The preset that the settings started from."""
        return self.preset

    @property
    def random_seed(self) -> int | None:
        """The seed of the bootstrap, or None if there was none: of the biomass, the ages or the lengths."""
        return self.settings.seed if self.settings.bootstrap or self.at_age or self.at_length else None

    @property
    def survey_z_per_day(self) -> Quantity | None:
        """The Z that this survey alone gave, if it is the same in every region that has one."""
        fitted = [region.fitted_z_per_day for region in self.regions if region.fitted_z_per_day]
        distinct_values = {z.estimate for z in fitted}
        return fitted[0] if len(distinct_values) == 1 else None
