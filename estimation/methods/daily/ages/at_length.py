"""The spawning stock by length."""

import numpy as np

from epmsite.text import Message
from estimation.methods.daily.ages import messages
from estimation.methods.daily.ages.classes import class_edges
from estimation.methods.daily.ages.errors import REPLICATES
from estimation.methods.daily.ages.parts import stock_parts
from estimation.methods.daily.ages.result import LengthClass, StockAtLength
from estimation.methods.daily.ages.sample import ClassedSample, fish_counts, stacked


def stock_at_length(lengths: ClassedSample) -> StockAtLength | None:
    """Return the numbers, biomass and mean weight at length, or None if too few trawls have lengths."""
    if not lengths.is_enough:
        return None
    fish = lengths.fish
    counts = fish_counts(fish, lengths.is_used, fish.length_class, lengths.classes)
    parts = stock_parts(lengths.stock, stacked(lengths.by_region(lengths.classes)), counts)
    classes = []
    for number, part in zip(lengths.classes, parts.groups, strict=True):
        from_mm, to_mm = class_edges(number, fish.class_width_mm)
        classes.append(LengthClass(from_mm=from_mm, to_mm=to_mm, **dict(part)))
    return StockAtLength(
        class_width_mm=fish.class_width_mm,
        classes=classes,
        total=parts.total,
        trawls=int(lengths.has_fish.sum()),
        replicates=REPLICATES,
        notes=notes_on_lengths(lengths),
    )


def notes_on_lengths(lengths: ClassedSample) -> list[Message]:
    """Return what a reader should know of the measured fish, which also serve an age-length key."""
    fish = lengths.fish
    notes = lengths.notes()
    if count := int((fish.is_sampled & (fish.maturity > 0) & np.isnan(fish.length_class)).sum()):
        notes.append(messages.WITHOUT_LENGTH(count=count))
    return notes
