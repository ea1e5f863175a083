"""The worked examples of Sette and Ahlstrom (1948)."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext as _
from estimation.methods.seasonal.periods import whole_season
from estimation.methods.seasonal.reliability import haul_moments
from estimation.verification.check import Check


def seasonal_checks() -> Iterator[Check]:
    """Yield the checks of the season's totals, and of the error of one haul."""
    yield _season_total(1940, [29869, 22540, 22231, 51830, 29611, 3126], share_outside=0.11, printed=178_884)
    yield _season_total(1941, [97185, 14932, 10584, 5510, 442, 33], share_outside=0.17, printed=155_043)

    source = _("Sette and Ahlstrom 1948, haul error")
    mean, sd = haul_moments(0.176)
    yield Check(
        source, _("mean catch, for an sd of log₁₀ of 0.176"), expected=1.0856, calculated=mean, tolerance=0.0001
    )
    yield Check(
        source,
        _("standard deviation of the catch, in closed form (printed 0.4505, from tables)"),
        expected=0.459,
        calculated=sd,
        tolerance=0.0005,
        printed_in_paper=False,
        released_name="its standard deviation, in closed form (printed 0.4505, from tables)",
    )


def _season_total(year: int, eggs_by_cruise: list[float], share_outside: float, printed: float) -> Check:
    total = whole_season(np.array(eggs_by_cruise, dtype=float), share_outside).sum()
    return Check(
        _("Sette and Ahlstrom 1948, Table I"),
        _("season's total, {year} (10⁹ eggs)").format(year=year),
        expected=printed,
        calculated=float(total),
        tolerance=1,
    )
