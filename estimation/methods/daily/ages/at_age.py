"""The spawning stock by age, from direct ages or through an age-length key."""

from typing import Literal, NamedTuple

import numpy as np

from epmsite.text import Message, MessageType, listed
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.ages import messages
from estimation.methods.daily.ages.at_length import notes_on_lengths
from estimation.methods.daily.ages.classes import class_edges
from estimation.methods.daily.ages.composition import PerTonne
from estimation.methods.daily.ages.errors import REPLICATES
from estimation.methods.daily.ages.key import AgeLengthKey
from estimation.methods.daily.ages.parts import stock_parts
from estimation.methods.daily.ages.result import AgeGroup, SingleAge, StockAtAge
from estimation.methods.daily.ages.sample import MIN_TRAWLS, ClassedSample, fish_counts, stacked, trawls_with
from estimation.methods.daily.ages.selection import is_ageing_by_length
from estimation.methods.daily.ages.spawners import Spawners
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.daily.settings.ages import AgeSettings
from estimation.methods.statistics.estimates import BoolArray, FloatArray

# An automatic plus group has at least this many aged fish.
MIN_FISH_IN_PLUS_GROUP = 10
# With fewer trawls, a bootstrap's errors are themselves too uncertain.
MIN_TRAWLS_FOR_ERRORS = 5
# Of the stock's numbers. If more than this have lengths at which no fish was aged, that is a Check.
MAX_SHARE_WITHOUT_KEY = 0.05
# If the fish that are used differ in mean weight from all the sampled ones by more than this, that is a Check.
MAX_WEIGHT_DIFFERENCE = 0.05


class _SingleAges(NamedTuple):
    """The composition at each age that was found."""

    method: Literal["key", "direct"]
    is_aged: BoolArray
    ages: FloatArray
    composition: PerTonne
    notes: list[Message]
    share_without_key: float = 0.0
    is_key_raised: bool = False


def stock_at_age(lengths: ClassedSample, settings: AgeSettings, warning_log: WarningLog) -> StockAtAge | None:
    """Return the numbers, biomass and mean weight at age. If there are none, a warning says why."""
    fish = lengths.fish
    stock = lengths.stock
    uses_key = _uses_key(lengths, settings)
    found = _through_key(lengths, settings, warning_log) if uses_key else _direct(lengths, warning_log)
    if found is None:
        return None
    trawl_count = int(trawls_with(fish, found.is_aged).sum())
    if trawl_count < MIN_TRAWLS_FOR_ERRORS:
        warning_log.warn(messages.FEW_AGED_TRAWLS(count=trawl_count))

    plus_group = settings.plus_group or _automatic_plus_group(fish.age_years[found.is_aged])
    group_ages = np.arange(min(int(found.ages[0]), plus_group), plus_group + 1)
    is_in_group = (np.minimum(found.ages, plus_group)[:, None] == group_ages).astype(float)
    grouped = PerTonne(*(array @ is_in_group for array in found.composition))
    parts = stock_parts(stock, grouped, fish_counts(fish, found.is_aged, fish.age_years, found.ages) @ is_in_group)
    numbers, tonnes = (stock.amounts(array)[0] for array in found.composition)
    _warn_if_unlike_sample(lengths, float(numbers.sum()), warning_log)
    return StockAtAge(
        method=found.method,
        plus_group=plus_group,
        groups=[
            AgeGroup(age_years=age, is_plus_group=age == plus_group, **dict(part))
            for age, part in zip(group_ages.tolist(), parts.groups, strict=True)
        ],
        total=parts.total,
        single_ages=[
            SingleAge(age_years=int(age), numbers=age_numbers, biomass_t=age_tonnes)
            for age, age_numbers, age_tonnes in zip(found.ages, numbers, tonnes, strict=True)
        ],
        trawls=trawl_count,
        share_without_key=found.share_without_key,
        is_key_raised=found.is_key_raised,
        replicates=REPLICATES,
        notes=found.notes,
    )


def _warn_if_unlike_sample(lengths: ClassedSample, numbers: float, warning_log: WarningLog) -> None:
    """Warn if the fish that have a length, or an age, are lighter or heavier than the whole of the random samples."""
    stock = lengths.stock
    whole = ClassedSample(lengths.fish, stock, np.zeros_like(lengths.class_of_fish))
    whole_numbers = stock.amounts(stacked(whole.by_region(whole.classes)).numbers)[0, 0]
    if abs(whole_numbers / numbers - 1) > MAX_WEIGHT_DIFFERENCE:
        grams = GRAMS_PER_TONNE * stock.tonnes[0].sum()
        warning_log.warn(messages.UNLIKE_THE_SAMPLE(used_g=grams / numbers, sampled_g=grams / whole_numbers))


def _uses_key(lengths: ClassedSample, settings: AgeSettings) -> bool:
    if settings.age_method != "automatic":
        return settings.age_method == "key"
    has_age = np.isfinite(lengths.fish.age_years)
    with_length = (has_age & np.isfinite(lengths.fish.length_class)).sum()
    return lengths.is_enough and bool(with_length >= has_age.sum() / 2)


def _automatic_plus_group(ages: FloatArray) -> int:
    oldest_ages = np.sort(ages)[-MIN_FISH_IN_PLUS_GROUP:]
    return max(int(oldest_ages[0]), 1)


def _direct(lengths: ClassedSample, warning_log: WarningLog) -> _SingleAges | None:
    fish = lengths.fish
    sample = ClassedSample(fish, lengths.stock, fish.age_years)
    if not sample.is_enough:
        warning_log.warn(messages.TOO_FEW_AGED_TRAWLS())
        return None
    requirements = {messages.NOT_SAMPLED: fish.is_sampled, messages.NO_WEIGHT: np.isfinite(fish.weight_g)}
    _log_unused_ages(fish, requirements, warning_log)
    if is_ageing_by_length(fish):
        warning_log.warn(messages.AGED_BY_LENGTH())
    lacks_ages = trawls_with(fish, fish.is_sampled & (fish.maturity > 0)) & ~sample.has_fish
    warning_log.warn_about(messages.TRAWLS_WITHOUT_AGES, fish.trawls.trawl[lacks_ages])
    warning_log.warn_about(messages.REGIONS_WITHOUT_AGES, sample.borrowing_regions)
    composition = stacked(sample.by_region(sample.classes))
    return _SingleAges("direct", sample.is_used, sample.classes, composition, sample.notes())


def _through_key(lengths: ClassedSample, settings: AgeSettings, warning_log: WarningLog) -> _SingleAges | None:
    fish = lengths.fish
    stock = lengths.stock
    # A key is of age given length, so a fish serves it however it was picked.
    is_aged = (fish.maturity > 0) & np.isfinite(fish.age_years) & np.isfinite(fish.length_class)
    has_ages = trawls_with(fish, is_aged)
    if not lengths.is_enough or has_ages.sum() < MIN_TRAWLS:
        warning_log.warn(messages.NO_KEY())
        return None
    _log_unused_ages(fish, {messages.NO_LENGTH: np.isfinite(fish.length_class)}, warning_log)
    aged_regions = set(fish.trawls.region[has_ages]) - set(lengths.borrowing_regions)
    warning_log.warn_about(messages.REGIONS_WITHOUT_AGES, [name for name in stock.regions if name not in aged_regions])

    is_raised = settings.age_key == "raised"
    key = AgeLengthKey.of(lengths, is_aged, is_raised=is_raised)
    length_classes = key.length_classes
    at_length = lengths.by_region(length_classes)
    at_age = [
        key.at_age(composition, stock.times_drawn, lengths.trawls_of(name))
        for name, composition in zip(stock.regions, at_length, strict=True)
    ]

    notes = notes_on_lengths(lengths)
    if names := fish.trawls.trawl[lengths.has_fish & ~has_ages].tolist():
        notes.append(messages.TRAWLS_THROUGH_KEY(count=len(names), names=listed(names)))
    numbers_at_length = stock.amounts(stacked(at_length).numbers)[0]
    is_gap = ~key.has_aged_fish
    gap_share = float(numbers_at_length[is_gap].sum() / numbers_at_length.sum())
    if is_gap.any():
        starts = [f"{class_edges(number, fish.class_width_mm)[0]:g}" for number in length_classes[is_gap]]
        notes.append(messages.KEY_GAPS(count=len(starts), names=listed(starts), share=gap_share))
    if gap_share > MAX_SHARE_WITHOUT_KEY:
        warning_log.warn(messages.LARGE_KEY_GAPS(share=gap_share))
    return _SingleAges("key", is_aged, key.ages, stacked(at_age), notes, gap_share, is_raised)


def _log_unused_ages(fish: Spawners, requirements: dict[MessageType, BoolArray], warning_log: WarningLog) -> None:
    """Log each aged fish that is immature or that fails a requirement, under the first reason that applies."""
    is_usable = np.isfinite(fish.age_years)
    for reason, is_met in {messages.IMMATURE: fish.maturity > 0, **requirements}.items():
        warning_log.exclude(RecordKind.FISH, fish.label[is_usable & ~is_met], messages.NUMBERS_AT_AGE(), reason())
        is_usable &= is_met
