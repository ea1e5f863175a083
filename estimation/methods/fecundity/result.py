"""The result of realised fecundity. Its field names are the keys of the JSON."""

from typing import Literal, TypeAlias

from estimation.methods.common.results import MethodResult, Quantity, ResultModel
from estimation.methods.fecundity.settings import FecunditySettings

Choice: TypeAlias = Literal[
    "zeros_excluded", "zeros_replaced", "geometric_intensity", "arithmetic_intensity", "median", "mean"
]


class FemaleCounts(ResultModel):
    """How many females there are, and how many each part of the estimate used."""

    sampled: int
    # Those with an oocyte count, and those of them who passed the screening.
    counted: int
    potential: int
    # The spawning females who were read for early alpha atresia, and those of them who had it.
    spawning: int
    atretic: int
    # Those with a usable reading of stereology, and those of them in whom it found no atretic oocyte.
    intensity: int
    zero_intensity: int
    # The hauls that the females of potential fecundity are known to come from.
    hauls: int


class Alternative(ResultModel):
    """The estimates with one choice made differently."""

    choice: Choice
    # For "zeros_replaced", the value that stands for a zero.
    zero_intensity_per_g: float | None = None
    potential_fecundity_per_g: float
    atresia_intensity_per_g: float | None
    atretic_loss_per_g: float
    realised_fecundity_per_g: float


class Resampled(ResultModel):
    """The CV of the leading estimate under each way of resampling."""

    cv_by_female: float | None
    # None if no haul is recorded.
    cv_by_haul: float | None


class FemaleValues(ResultModel):
    """Each female's own values, in lists of one length. A value is None if she was not measured for it."""

    female: list[str]
    haul: list[str | None]
    weight_g: list[float | None]
    potential_fecundity_per_g: list[float | None]
    is_used_for_potential: list[bool]
    # None unless she counts towards the prevalence.
    is_atretic: list[bool | None]
    # None unless her reading is used.
    atresia_intensity_per_g: list[float | None]


class FecundityResult(MethodResult):
    """Realised fecundity and its parts, each for a gram of live female. One that the data do not give is None."""

    settings: FecunditySettings
    potential_fecundity_per_g: Quantity | None
    atresia_prevalence: Quantity | None
    atresia_intensity_per_g: Quantity | None
    atretic_loss_per_g: Quantity | None
    realised_fecundity_per_g: Quantity | None
    females: FemaleCounts
    # The years that the females' records state.
    years: list[int]
    resampled: Resampled
    alternatives: list[Alternative]
    evidence: FemaleValues

    @property
    def random_seed(self) -> int | None:
        return self.settings.seed
