"""From a cruise's biomass to its numbers at age and at length."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.ages import messages
from estimation.methods.daily.ages.at_age import stock_at_age
from estimation.methods.daily.ages.at_length import stock_at_length
from estimation.methods.daily.ages.errors import resampled_stock
from estimation.methods.daily.ages.result import StockAtAge, StockAtLength
from estimation.methods.daily.ages.sample import ClassedSample
from estimation.methods.daily.ages.spawners import spawners_of
from estimation.methods.daily.analysis import Analysis
from estimation.methods.statistics.estimates import Estimate


class StockStructure(NamedTuple):
    """The spawning stock by age and by length. Each is None if the data do not give it."""

    at_age: StockAtAge | None = None
    at_length: StockAtLength | None = None


def stock_structure(
    analysis: Analysis, total_t: Quantity | None, regions_t: Mapping[str, Quantity | None], warning_log: WarningLog
) -> StockStructure:
    """Divide the spawning stock by age and by length. Only a cruise that has ages gets any warning.

    Args:
        analysis: The estimate of the cruise.
        total_t: Its biomass, with the errors that the result states: by formula, or from the bootstrap.
        regions_t: The same for each region, by name.
        warning_log: It is told which ages are not used, and why there are no numbers at age.
    """
    fish = analysis.cruise.fish
    has_ages = fish.age_years.notna().any()
    if not has_ages and fish.length_mm.isna().all():
        return StockStructure()
    if analysis.total is None or total_t is None:
        if has_ages:
            warning_log.warn(messages.NO_BIOMASS())
        return StockStructure()

    spawners = spawners_of(analysis)
    biomasses = {
        name: Estimate(biomass.estimate, biomass.se**2)
        for name, biomass in regions_t.items()
        if biomass and biomass.estimate
    }
    total = replace(analysis.total.estimate, variance=total_t.se**2)
    stock = resampled_stock(analysis, spawners.trawls, biomasses, total)
    lengths = ClassedSample(spawners, stock, spawners.length_class)
    at_age = stock_at_age(lengths, analysis.settings, warning_log) if has_ages else None
    return StockStructure(at_age, stock_at_length(lengths))
