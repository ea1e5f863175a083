"""A simulated cruise off central California, with known truth.

Each egg is followed through spawning, death, development and hatching. Only the development curve is shared with the
estimators. Apart from that curve and the batch fecundity regression, the figures here are made up.

A seed must always give the same cruise, so the order of the random draws must not change.
"""

from estimation.methods.daily.simulation.adults import simulated_adults
from estimation.methods.daily.simulation.cruise import simulate_cruise, simulate_example
from estimation.methods.daily.simulation.eggs import NET_MOUTH_M2, eggs_caught, staged_row
from estimation.methods.daily.simulation.tows import simulated_tows
from estimation.methods.daily.simulation.world import START, World, positions_at, true_values

# What the simulators of the other methods build on.
__all__ = [
    "NET_MOUTH_M2",
    "START",
    "World",
    "eggs_caught",
    "positions_at",
    "simulate_cruise",
    "simulate_example",
    "simulated_adults",
    "simulated_tows",
    "staged_row",
    "true_values",
]
