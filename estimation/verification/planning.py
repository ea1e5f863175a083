"""The worked example of Picquelle (1985), on the numbers of trawls and of fish that a survey needs."""

import math
from collections.abc import Iterator

from epmsite.text import gettext as _
from estimation.planning.trawls import Sampling
from estimation.verification.check import Check

SPAWNING_FRACTION = 0.10
CORRELATION_WITHIN_TRAWLS = 0.0448
TARGET_CV = 0.125


def sampling_checks() -> Iterator[Check]:
    """Yield the checks of the cheapest plan, and of the fish that a fixed number of trawls needs."""
    source = _("Picquelle 1985, sampling requirements")
    sampling = Sampling(SPAWNING_FRACTION, CORRELATION_WITHIN_TRAWLS)
    fish_per_trawl = sampling.cheapest_fish(trawl_cost=1000, fish_cost=25)
    trawls = sampling.trawls_for(TARGET_CV, fish_per_trawl)
    yield Check(source, _("trawls of the cheapest plan"), expected=45, calculated=trawls, tolerance=0.5)
    yield Check(
        source,
        _("fish per trawl of the cheapest plan"),
        expected=29,
        calculated=fish_per_trawl,
        tolerance=0.5,
        released_name="its fish per trawl",
    )
    yield Check(
        source,
        _("fish per trawl, with 80 trawls"),
        expected=10,
        calculated=sampling.fish_for(TARGET_CV, trawls=80) or math.nan,
        tolerance=0.5,
    )
    yield Check(
        source,
        _("fish per trawl, with 50 trawls, by Eq. 9 (printed 26)"),
        expected=22.7,
        calculated=sampling.fish_for(TARGET_CV, trawls=50) or math.nan,
        tolerance=0.05,
        printed_in_paper=False,
        released_name="the same with 50 trawls, by Eq. 9 (printed 26)",
    )
