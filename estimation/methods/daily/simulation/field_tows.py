"""The tows of a survey of the field sea. They have no strata and no station areas, so an estimate calculates both."""

from datetime import timedelta
from typing import NamedTuple

import numpy as np

from estimation.methods.daily.simulation.eggs import NET_MOUTH_M2, eggs_caught
from estimation.methods.daily.simulation.field import CORNER_KM, SIZE_KM, SURVEY_DAYS, EggField, FieldWorld
from estimation.methods.daily.simulation.tows import MINUTES_PER_DAY, spawning_clock_h, temperatures_c
from estimation.methods.daily.simulation.world import START, positions_at
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.cruise import Row
from surveys.domain.species import Species

# The number of lines over the number of stations on each.
LINES_PER_STATION = 20 / 24
# A line is rich if its mean density exceeds this many days of the sea's mean production. About a third are, at 15 °C.
RICH_LINE_DAYS = 2


class FieldTows(NamedTuple):
    """The tows' rows without their counts, and the counts as `eggs_caught` gives them."""

    rows: list[Row]
    counts: FloatArray


def field_tows(species: Species, world: FieldWorld, field: EggField, random: np.random.Generator) -> FieldTows:
    """Steam the lines from south to north, and return what the nets catch."""
    ship = _Ship(species, world, field, random)
    line_count = round(np.sqrt(world.tows * LINES_PER_STATION))
    line_gap_km = SIZE_KM[1] / line_count
    for line, tows_of_line in enumerate(np.array_split(np.arange(world.tows), line_count)):
        alongshore_km = CORNER_KM[1] + (line + 0.5) * line_gap_km
        eggs_per_m2 = ship.steam_line(alongshore_km, len(tows_of_line))
        is_rich = eggs_per_m2 > RICH_LINE_DAYS * world.p0_per_m2
        if world.extra_lines and is_rich and line < line_count - 1:
            ship.steam_line(alongshore_km + line_gap_km / 2, len(tows_of_line))
    return FieldTows(ship.rows, np.vstack(ship.counts_by_line))


class _Ship:
    """Keeps the clock and the log of the tows. It steams out along one line, and back along the next."""

    def __init__(self, species: Species, world: FieldWorld, field: EggField, random: np.random.Generator) -> None:
        self.species = species
        self.world = world
        self.field = field
        self.random = random
        self.minutes = MINUTES_PER_DAY * random.random()
        self.rows: list[Row] = []
        self.counts_by_line: list[FloatArray] = []

    def steam_line(self, alongshore_km: float, station_count: int) -> float:
        """Make the tows of one line, and return their mean number of eggs per m²."""
        offshore_km = CORNER_KM[0] + (np.arange(station_count) + 0.5) * SIZE_KM[0] / station_count
        if len(self.counts_by_line) % 2:
            offshore_km = offshore_km[::-1]
        xy_km = np.column_stack([offshore_km, np.full(station_count, alongshore_km)])
        positions = positions_at(xy_km)

        mean_leg_minutes = SURVEY_DAYS * MINUTES_PER_DAY / self.world.tows
        elapsed = self.minutes + np.cumsum(mean_leg_minutes * self.random.uniform(0.5, 1.5, station_count))
        self.minutes = elapsed[-1]
        minutes = elapsed.round()
        temperature_c = temperatures_c(self.species, self.world, station_count, self.random)
        clock_h = spawning_clock_h(self.species, minutes, positions)
        p0_per_m2 = self.field.at_km(xy_km)
        counts = eggs_caught(
            self.species,
            self.world,
            p0_per_m2,
            temperature_c,
            clock_h,
            self.random,
            patchy_young=self.world.patchy_young,
            z_per_day=self.world.z_per_day_at(p0_per_m2),
        )

        start = START.replace(year=self.world.year)
        for position, minute, temperature in zip(positions, minutes.tolist(), temperature_c.tolist(), strict=True):
            self.rows.append(
                {
                    "tow": str(len(self.rows) + 1),
                    "time": start + timedelta(minutes=minute),
                    **position,
                    "temperature_c": temperature,
                    "sampled_area_m2": NET_MOUTH_M2,
                    "fraction_sorted": 1,
                }
            )
        self.counts_by_line.append(counts)
        return float(counts.sum(axis=1).mean() / NET_MOUTH_M2)
