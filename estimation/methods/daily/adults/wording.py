"""How the warnings about adults name fish, and the parts of the estimate that a fish may be excluded from."""

from functools import reduce

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from epmsite.text import MessageType, message_type, plural_message_type
from epmsite.text import gettext_lazy as _
from estimation.methods.common.warnings import WarningLog
from surveys.domain.wording import FISH_NAME

ADULT_ESTIMATES = _("adult parameters")
FECUNDITY_REGRESSION = _("the batch fecundity regression")
W_F_S_AND_R = _("W, F, S and R")
W_F_AND_S = _("W, F and S")
W_F_AND_R = _("W, F and R")
W_AND_F = _("W and F")

MAX_FISH_NAMED = 5

# A fish's name contains a comma, so semicolons separate the names in a list.
_TWO_FISH = message_type("fish_list.pair", "{first}; {second}")
_MORE_FISH = plural_message_type("fish_list.shortened", "{names}; and {count:,} more", "{names}; and {count:,} more")


def warn_about_fish(
    warning_log: WarningLog, warning: MessageType, fish: pd.DataFrame, is_affected: ArrayLike, **values: object
) -> None:
    """Add one warning about all the affected fish, if there are any. The message is given `count` and `names`."""
    rows = np.flatnonzero(is_affected)
    if len(rows) == 0:
        return
    named_fish = fish.iloc[rows[:MAX_FISH_NAMED]]
    each_name = [
        FISH_NAME(trawl=trawl, fish=code) for trawl, code in zip(named_fish.trawl, named_fish.fish, strict=True)
    ]
    names = reduce(lambda first, second: _TWO_FISH(first=first, second=second), each_name)
    if len(rows) > MAX_FISH_NAMED:
        names = _MORE_FISH(names=names, count=len(rows) - MAX_FISH_NAMED)
    warning_log.warn(warning(count=len(rows), names=names, **values))
