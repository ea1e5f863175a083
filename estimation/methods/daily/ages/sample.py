"""The fish that one composition is made from, and which trawls serve each region."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epmsite.text import Message, listed
from estimation.methods.daily.ages import messages
from estimation.methods.daily.ages.classes import sums_by
from estimation.methods.daily.ages.composition import PerTonne, TrawlCatches
from estimation.methods.daily.ages.errors import ResampledStock
from estimation.methods.daily.ages.spawners import Spawners
from estimation.methods.statistics.estimates import BoolArray, FloatArray

# A variance needs this many.
MIN_TRAWLS = 2


@dataclass(frozen=True)
class ClassedSample:
    """The weighed fish of the random samples that may be mature and have a class: a length class, or an age."""

    fish: Spawners
    stock: ResampledStock
    class_of_fish: FloatArray

    @cached_property
    def is_used(self) -> BoolArray:
        """Whether each fish is in the sample."""
        fish = self.fish
        return fish.is_sampled & (fish.maturity > 0) & np.isfinite(fish.weight_g) & np.isfinite(self.class_of_fish)

    @cached_property
    def classes(self) -> FloatArray:
        """The classes that have a fish, in order."""
        return np.unique(self.class_of_fish[self.is_used])

    @cached_property
    def has_fish(self) -> BoolArray:
        """Whether each trawl has a fish in the sample."""
        return trawls_with(self.fish, self.is_used)

    @property
    def is_enough(self) -> bool:
        """Whether the sample can give a composition with its errors."""
        return bool(self.has_fish.sum() >= MIN_TRAWLS)

    @cached_property
    def borrowing_regions(self) -> list[str]:
        """The regions that have too few trawls for a composition of their own."""
        regions = self.fish.trawls.region[self.has_fish]
        return [name for name in self.stock.regions if (regions == name).sum() < MIN_TRAWLS]

    def trawls_of(self, region: str) -> BoolArray:
        """Return whether each trawl serves this region."""
        return (self.fish.trawls.region == region).to_numpy(bool) | (region in self.borrowing_regions)

    def catches(self, classes: FloatArray) -> TrawlCatches:
        """Return what each trawl has in these classes, which include the sample's own."""
        return TrawlCatches.of(self.fish, self.is_used, self.class_of_fish, classes)

    def by_region(self, classes: FloatArray) -> list[PerTonne]:
        """Return each region's composition in these classes, which include the sample's own."""
        catches = self.catches(classes)
        return [catches.per_tonne(self.stock.times_drawn * self.trawls_of(name)) for name in self.stock.regions]

    def notes(self) -> list[Message]:
        """Return what a reader should know of the sample."""
        notes = []
        if regions := self.borrowing_regions:
            notes.append(messages.REGIONS_BORROW(count=len(regions), names=listed(regions)))
        if count := int(self.fish.is_weight_from_length[self.is_used].sum()):
            notes.append(messages.WEIGHTS_FROM_LENGTHS(count=count))
        if self.fish.is_female[self.is_used].all():
            notes.append(messages.ONLY_FEMALES())
        return notes


def trawls_with(fish: Spawners, is_chosen: BoolArray) -> BoolArray:
    """Return whether each trawl has one of these fish."""
    return np.bincount(fish.trawl_row[is_chosen], minlength=len(fish.trawls)) > 0


def fish_counts(fish: Spawners, is_used: BoolArray, class_of_fish: FloatArray, classes: FloatArray) -> FloatArray:
    """Return the number of these fish in each trawl (rows) and class (columns)."""
    columns = np.searchsorted(classes, class_of_fish[is_used])
    return sums_by(fish.trawl_row[is_used], columns, np.ones(len(columns)), (len(fish.trawls), len(classes)))


def stacked(regions: list[PerTonne]) -> PerTonne:
    """Return the regions' compositions as one, whose arrays have the regions as their second axis."""
    return PerTonne(*(np.stack(arrays, axis=1) for arrays in zip(*regions, strict=True)))
