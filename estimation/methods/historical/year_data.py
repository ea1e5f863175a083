"""The tows of one year, and the means and corrections that every step of that year's estimate needs."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import WHOLE_SURVEY, WarningLog
from estimation.methods.historical.catches import Catches
from estimation.methods.historical.corrections import is_daylight, larval_correction
from estimation.methods.historical.list_settings import Region
from estimation.methods.historical.means import LinearisedEstimate, regional_mean
from estimation.methods.historical.result import YearFlag
from estimation.methods.historical.settings import HistoricalSettings, LarvalCorrection
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray
from surveys.domain.species import Species


@dataclass(frozen=True, kw_only=True)
class YearData:
    """One year's catches and settings. It also collects the flags and the missing inputs that the steps find."""

    year: int
    catches: Catches
    species: Species
    settings: HistoricalSettings
    regions: list[Region]
    # The log of the whole series.
    warning_log: WarningLog
    # This year's missing inputs. The series merges them with those of the other years.
    year_log: WarningLog = field(default_factory=WarningLog)
    flags: set[YearFlag] = field(default_factory=set)

    @property
    def tows(self) -> pd.DataFrame:
        """The year's tows, with the columns that `Catches` describes."""
        return self.catches.tows

    def mean_density(
        self, counts: FloatArray, sizes: FloatArray, *, negative_binomial: bool, with_raising_error: bool = False
    ) -> LinearisedEstimate | None:
        """Return the mean of count per size, weighted by the regions' areas. None if no tow has both values.

        Its sources of error are each tow, and then each raising factor for eggs. A mean of larvae has zeros for the
        factors, so that all the year's means have the same sources and can be combined.
        """
        is_usable = np.isfinite(counts + sizes)
        if not is_usable.any():
            return None
        area_shares = self._area_shares(is_usable)
        region_of_tow = self.tows.region.to_numpy()
        mean = regional_mean(counts, sizes, region_of_tow, area_shares, negative_binomial=negative_binomial)
        raising_cv = self.tows.raising_cv.to_numpy() if with_raising_error else 0.0
        factor_residuals = np.bincount(self._raising_group_of_tow, mean.contributions * raising_cv)
        return LinearisedEstimate(mean.value, np.append(mean.residuals, factor_residuals))

    def correction(self, name: LarvalCorrection, preserved_mm: FloatArray) -> FloatArray:
        """Return a correction's factor for each tow (rows) and preserved length (columns)."""
        return larval_correction(self.tows, name, preserved_mm, self.settings, self.year_log)

    def share_caught(self, preserved_mm: FloatArray) -> FloatArray:
        """Return the share of larvae that neither pass through the net nor avoid it, by tow (rows) and length."""
        retained = self.correction("larva_retention", preserved_mm)
        caught_by_day = self.correction("day_catch", preserved_mm)
        return retained * np.where(is_daylight(self.tows)[:, None], caught_by_day, 1)

    @cached_property
    def _raising_group_of_tow(self) -> IntArray:
        group_numbers, _names = pd.factorize(self.tows.raising_group)
        return group_numbers

    def _area_shares(self, is_usable: BoolArray) -> dict[str, float]:
        """Return each region's weight in a mean of these tows, and flag regions with fewer than two of them."""
        areas_km2 = {region.name: region.area_km2 for region in self.regions} or {WHOLE_SURVEY: 1.0}
        tow_counts = self.tows.region[is_usable].value_counts()
        if len(tow_counts) < len(areas_km2):
            self.flags.add(YearFlag.UNSAMPLED_REGION)
        if (tow_counts == 1).any():
            self.flags.add(YearFlag.REGION_WITH_ONE_TOW)

        # If only the sampled regions share the weight, an unsampled one has in effect their mean.
        weighted_regions = list(areas_km2 if self.settings.unsampled_regions == "zero" else tow_counts.index)
        total_km2 = sum(areas_km2[name] for name in weighted_regions)
        return {name: areas_km2[name] / total_km2 for name in weighted_regions}
