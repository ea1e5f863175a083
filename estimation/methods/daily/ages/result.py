"""The parts of a daily result that divide the spawning stock by age, by length and by weight class."""

from typing import Literal

from epmsite.text import Message
from estimation.methods.common.results import Quantity, ResultModel


class MeanWeight(ResultModel):
    """A mean live weight. It has no errors if all its fish are from one trawl."""

    estimate: float
    se: float | None = None
    cv: float | None = None
    low: float | None = None
    high: float | None = None


class StockPart(ResultModel):
    """Some of the spawning stock, of both sexes and summed over the regions."""

    numbers: Quantity
    # Of the whole stock's numbers.
    share: Quantity
    biomass_t: Quantity
    # None if no fish of the part was found.
    mean_weight_g: MeanWeight | None
    # The fish that were aged, or that were measured.
    fish: int


class AgeGroup(StockPart):
    """The fish of one age, or the plus group."""

    age_years: int
    is_plus_group: bool


class LengthClass(StockPart):
    """The fish from one length up to, but not including, another."""

    from_mm: float
    to_mm: float


class SingleAge(ResultModel):
    """The fish of one age, whatever the plus group. A series regroups these."""

    age_years: int
    numbers: float
    biomass_t: float


class StockAtAge(ResultModel):
    """The spawning stock by age. The groups' biomasses sum to the spawning biomass."""

    method: Literal["key", "direct"]
    plus_group: int
    # From the youngest age that was found.
    groups: list[AgeGroup]
    total: StockPart
    single_ages: list[SingleAge]
    # The trawls that have aged fish.
    trawls: int
    # The share of the numbers whose length class has no aged fish, and took the ages of the nearest that has.
    share_without_key: float
    # Whether each aged fish counted for all the measured fish of its length class in its trawl.
    is_key_raised: bool = False
    replicates: int
    notes: list[Message]


class StockAtLength(ResultModel):
    """The spawning stock by length. A class in which no fish was found is not listed."""

    class_width_mm: float
    classes: list[LengthClass]
    total: StockPart
    trawls: int
    replicates: int
    notes: list[Message]


class WeightClass(ResultModel):
    """The mature females from one live weight up to, but not including, another."""

    from_g: float
    to_g: float
    # The females that were weighed.
    fish: int
    # At the middle of the class.
    batch_fecundity: float
    females: Quantity
    # The weight of these females over the sex ratio, so it includes males.
    biomass_t: Quantity


class StockByWeightClass(ResultModel):
    """The estimate by weight class (DEPMWt). A class in which no female was found is not listed."""

    class_width_g: float
    classes: list[WeightClass]
    females: Quantity
    # A second estimate of the spawning biomass. It takes each female at the middle of her class.
    biomass_t: Quantity
