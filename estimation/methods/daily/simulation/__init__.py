"""A simulated cruise off central California, with known truth.

Each egg is followed through spawning, death, development and hatching. Only the development curve is shared with the
estimators. Apart from that curve and the batch fecundity regression, the figures here are made up.

There are two seas. In `World` the stock is a smooth dome, and its tows have strata and areas. In `FieldWorld` it is a
random field, and the survey can have features that bias an estimate.

A seed must always give the same cruise, so the order of the random draws must not change.
"""

from estimation.methods.daily.simulation.adults import simulated_adults
from estimation.methods.daily.simulation.cruise import simulate_cruise, simulate_example
from estimation.methods.daily.simulation.eggs import NET_MOUTH_M2, eggs_caught, staged_row
from estimation.methods.daily.simulation.field import FEATURES, FieldWorld, true_field
from estimation.methods.daily.simulation.field_cruise import simulate_field_cruise, simulate_series
from estimation.methods.daily.simulation.tows import simulated_tows
from estimation.methods.daily.simulation.world import START, World, positions_at, true_values

# What the simulators of the other methods build on.
__all__ = [
    "FEATURES",
    "NET_MOUTH_M2",
    "START",
    "FieldWorld",
    "World",
    "eggs_caught",
    "positions_at",
    "simulate_cruise",
    "simulate_example",
    "simulate_field_cruise",
    "simulate_series",
    "simulated_adults",
    "simulated_tows",
    "staged_row",
    "true_field",
    "true_values",
]
