"""A check that older fish are larger. A code read as an age, or ages beside the wrong fish, break that order.

Fish are compared only within their trawls, because growth differs from place to place.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import gettext_lazy, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.records import BoolArray, FloatArray
from surveys.domain.plausibility.survey import Survey

# An age with fewer fish is not judged.
MIN_FISH_OF_AGE = 10
# Two ages are in the wrong order if the older fish is the larger in less than this share of the pairs.
MAX_SHARE_IF_INVERTED = 0.35
# Ages that have nothing to do with size give a share of a half. Growth gives more than this.
MIN_SHARE_WITH_GROWTH = 0.58
# Fish grow fastest in their first year, so those of age 0 must be smaller more clearly than that.
MIN_SHARE_AFTER_AGE_0 = 0.65
# The least evidence for any of these, in standard errors of the share.
MIN_SCORE = 4.0
# The share that ordinary growth gives at least. A lack of growth is a share that is clearly below this.
USUAL_SHARE = 0.75

YOUNGEST_TOO_LARGE = message_type(
    "age.youngest_too_large",
    "The {count:,} fish of age {age:g} are no smaller than those of age {other:g}. "
    "If {age:g} is a code for a fish that was not aged, leave those ages blank.",
)
OLDEST_TOO_SMALL = message_type(
    "age.oldest_too_small",
    "The {count:,} fish of age {age:g} are smaller than those of age {other:g}. "
    "If {age:g} is a code for a fish that was not aged, leave those ages blank.",
)
NO_GROWTH = message_type(
    "age.no_growth",
    "Of two fish from one trawl, the older is the larger only {share:.0%} of the time. "
    "The ages may have been sorted or moved apart from their fish, or they may be year classes.",
)


class _Pairs(NamedTuple):
    """The pairs of fish from one trawl, by the age of the one (rows) and that of the other (columns)."""

    total: FloatArray
    # Those in which the fish of the column's age is the larger. A tie counts as half.
    larger: FloatArray
    # The variance of that number if the two ages have the same sizes, as in the Mann-Whitney test.
    variance: FloatArray

    def is_below(self, limit: float, expected: float) -> BoolArray:
        """Return where the share of such pairs is below the limit, and also clearly below what is expected."""
        is_clear = expected * self.total - self.larger > MIN_SCORE * np.sqrt(self.variance)
        return is_clear & (self.larger < limit * self.total)

    def summed(self, first_age: int = 0) -> "_Pairs":
        """Return all the pairs of a younger and an older fish as one, from the age that has this index."""
        return _Pairs(*(np.triu(values[first_age:, first_age:], k=1).sum() for values in self))

    def lack_growth(self) -> bool:
        """Return whether, in these summed pairs, the older fish is hardly more often the larger."""
        return bool(self.is_below(MIN_SHARE_WITH_GROWTH, USUAL_SHARE))


def _pairs_of(fish: pd.DataFrame, ages: FloatArray) -> _Pairs:
    pairs = _Pairs(*np.zeros((3, len(ages), len(ages))))
    age_index = np.searchsorted(ages, fish["age"].to_numpy())
    size = fish["size"].to_numpy()
    for rows in fish.groupby("trawl").indices.values():
        sizes, size_index = np.unique(size[rows], return_inverse=True)
        table = np.zeros((len(ages), len(sizes)))
        np.add.at(table, (age_index[rows], size_index), 1)
        at_age = table.sum(axis=1)
        count = np.outer(at_age, at_age)
        pairs.total[:] += count
        pairs.larger[:] += (table.cumsum(axis=1) - table / 2) @ table.T
        pairs.variance[:] += count * (np.add.outer(at_age, at_age) + 1) / 12
    return pairs


def _aged_fish(survey: Survey) -> pd.DataFrame:
    """Return the fish of the common ages, with their lengths or, if more of them have that, their weights."""
    age = survey.fish["age_years"]
    size = max(survey.fish["length_mm"], survey.fish["weight_g"], key=lambda size: np.isfinite(age + size).sum())
    fish = pd.DataFrame({"trawl": survey.fish["trawl"], "age": age, "size": size}).dropna()
    return fish[fish.groupby("age")["age"].transform("size") >= MIN_FISH_OF_AGE]


def _outgrow_a_code(pairs: _Pairs) -> BoolArray:
    """Return which ages have larger fish than the oldest age, if its fish are no larger than all the others together.

    The fish under a code are of every age, and there may be too few of any one true age to show that by itself.
    """
    with_oldest = _Pairs(*(values[:-1, -1].sum() for values in pairs))
    among_others = _Pairs(*(values[:-1, :-1] for values in pairs)).summed()
    do_others_grow = among_others.larger > MIN_SHARE_WITH_GROWTH * among_others.total
    are_larger = pairs.larger[:, -1] < MAX_SHARE_IF_INVERTED * pairs.total[:, -1]
    return are_larger & (with_oldest.lack_growth() and do_others_grow)


def _ages_out_of_order(survey: Survey) -> Iterator[Flag]:
    if np.isfinite(survey.fish["age_years"]).sum() < 2 * MIN_FISH_OF_AGE:
        return
    fish = _aged_fish(survey)
    ages, counts = np.unique(fish["age"].to_numpy(), return_counts=True)
    if len(ages) < 2:
        return
    pairs = _pairs_of(fish, ages)
    is_inverted = np.triu(pairs.is_below(MAX_SHARE_IF_INVERTED, expected=0.5), k=1)
    if ages[0] == 0 and not pairs.summed(first_age=1).lack_growth():
        is_inverted[0, 1] |= pairs.is_below(MIN_SHARE_AFTER_AGE_0, USUAL_SHARE)[0, 1]
    is_inverted[:, -1] |= _outgrow_a_code(pairs)

    # A code lies at one end of the ages. If both ends are wrong, the whole column is.
    is_youngest_odd = is_inverted[0].any()
    is_oldest_odd = is_inverted[:, -1].any()
    every_pair = pairs.summed()
    if is_youngest_odd and not is_oldest_odd:
        values = [ages[0]]
        message = YOUNGEST_TOO_LARGE(count=int(counts[0]), age=ages[0], other=ages[is_inverted[0]][0])
    elif is_oldest_odd and not is_youngest_odd:
        values = [ages[-1]]
        message = OLDEST_TOO_SMALL(count=int(counts[-1]), age=ages[-1], other=ages[is_inverted[:, -1]][-1])
    elif is_youngest_odd or every_pair.lack_growth():
        values = ages.tolist()
        message = NO_GROWTH(share=float(every_pair.larger / every_pair.total))
    else:
        return
    yield Flag("fish", None, ("age_years",), message, [float(age) for age in values], spoils_columns=True)


GROWTH = Check(
    "age_order",
    gettext_lazy("Older fish that are not larger"),
    gettext_lazy("The ages do not follow the sizes of the fish, which puts the numbers at age in doubt."),
    _ages_out_of_order,
)
