"""The rules for the spawning fraction, S. Each female counts toward a day by her probability of that day."""

from typing import NamedTuple

from estimation.methods.daily.adults.samples import Fraction, TrawlSamples
from estimation.methods.daily.settings import Settings

# The values of the setting `spawning_fraction` that count day-0 females, and so have no day-0 correction.
RULES_WITH_DAY_0 = ("day_0", "days_0_1")
# Those that average days 1 and 2.
RULES_WITH_DAY_2 = ("days_1_2", "wgmegs")


class DayCounts(NamedTuple):
    """How many mature females were read in some trawls, and how many of those spawned on each day."""

    read: int
    # It includes the hydrated females.
    day_0: float
    day_1: float
    day_2: float


def day_counts(samples: TrawlSamples) -> DayCounts:
    """Return the counts over all of these trawls' random samples."""
    read = samples.fish.loc[samples.is_sampled & samples.fish.read.to_numpy(), ["day_0", "day_1", "day_2"]]
    return DayCounts(len(read), *read.sum().tolist())


def allows_for_day_0(settings: Settings) -> bool:
    """Whether S is safe from the oversampling of day-0 females."""
    if settings.spawning_fraction == "wgmegs":
        return True
    return settings.day_0_correction and settings.spawning_fraction not in RULES_WITH_DAY_0


def spawning_females(samples: TrawlSamples, settings: Settings) -> Fraction:
    """Return each trawl's number of females that spawn in one day, and the number of mature females they are among."""
    fish = samples.fish
    rule = settings.spawning_fraction
    is_read = fish.read.to_numpy()
    is_hydrated = fish.hydrated.to_numpy()
    day_0, day_1, day_2 = (fish[day].to_numpy() for day in ("day_0", "day_1", "day_2"))
    if rule == "day_0":
        return Fraction(samples.total(is_read, day_0), samples.total(is_read))
    if rule == "days_0_1":
        return Fraction(samples.total(is_read, day_0 + day_1) / 2, samples.total(is_read))

    if rule == "wgmegs":
        is_read = is_read & ~is_hydrated
    counted_days = [day_1, day_2] if rule in RULES_WITH_DAY_2 else [day_1]
    of_counted_days = sum(counted_days)
    spawning = samples.total(is_read, of_counted_days) / len(counted_days)
    if not allows_for_day_0(settings):
        return Fraction(spawning, samples.total(is_read))
    # Eq. 9: the oversampled day-0 females are replaced by as many as spawned on an ordinary day.
    # A hydrated female stays only so far as she also belongs to a day that is counted.
    not_day_0 = samples.total(is_read & is_hydrated, of_counted_days) + samples.total(is_read & ~is_hydrated, 1 - day_0)
    return Fraction(spawning, spawning + not_day_0)
