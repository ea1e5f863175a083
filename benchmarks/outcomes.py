"""Estimates of simulated surveys beside their truths, summed up as a Markdown table."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from estimation.methods.common.results import Quantity

# The methods were chosen on lower seeds.
FIRST_SEED = 10_001


class Outcome(NamedTuple):
    """One estimate from one simulated survey, and its true value."""

    estimate: str
    settings: str
    # A plain number if it has no interval, and None if the method gave nothing.
    estimated: Quantity | float | None
    truth: float


def print_table(outcomes: Iterable[Outcome]) -> None:
    """Print a row for each estimate and its settings. An interval's width is a share of the truth."""
    rows: dict[tuple[str, str], list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        rows[outcome.estimate, outcome.settings].append(outcome)
    print("| Estimate | Settings | Mean bias (± SE) | RMSE | Interval holds | Median width | No estimate |")
    print("|---|---|---|---|---|---|---|")
    for names, row in rows.items():
        print(f"| {' | '.join([*names, *_cells(row)])} |".replace(" -", " −"), flush=True)


def _cells(outcomes: list[Outcome]) -> list[str]:
    ratios = []
    holds = []
    widths = []
    for _estimate, _settings, estimated, truth in outcomes:
        if isinstance(estimated, Quantity):
            ratios.append(estimated.estimate / truth)
            holds.append(estimated.low <= truth <= estimated.high)
            widths.append((estimated.high - estimated.low) / truth)
        elif estimated is not None:
            ratios.append(estimated / truth)
    errors = np.array(ratios) - 1
    return [
        f"{errors.mean():+.1%} ± {errors.std() / np.sqrt(len(errors)):.1%}",
        f"{np.sqrt(np.mean(errors**2)):.0%}",
        f"{np.mean(holds):.1%}" if holds else "",
        f"{np.median(widths):.0%}" if widths else "",
        str(len(outcomes) - len(errors)),
    ]
