"""The examples of the daily method's papers."""

from collections.abc import Iterator

import numpy as np

from estimation.methods.daily.biomass import Biomass, spawning_biomass, total_biomass
from estimation.methods.daily.eggs.ageing import ages_by_night_h
from estimation.methods.daily.eggs.mortality import EggsAtAge, fit_least_squares
from estimation.methods.daily.parameters import F, P, R, S, W
from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.significance import contingency
from estimation.verification.check import Check
from surveys.domain.built_in_species import built_in_species
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.positions import calcofi_position
from surveys.domain.species import Species


def daily_checks() -> list[Check]:
    anchovy = built_in_species()["northern-anchovy"]
    latitude, longitude = calcofi_position(80, 60)
    return [
        *_time_series(),
        *_regions_of_1983(),
        *_development(anchovy),
        *_ageing(anchovy),
        *_mortality(),
        *_hours_of_capture(),
        Check("CalCOFI grid", "latitude of line 80, station 60 (°N)", 34.150, latitude, 0.0005),
        Check("CalCOFI grid", "longitude of line 80, station 60 (°E)", -121.150, longitude, 0.0005),
    ]


def _biomass(values: tuple[float, ...], cvs: tuple[float, ...] = (0,) * 5) -> Biomass:
    return spawning_biomass(
        {name: Estimate.from_cv(value, cv) for name, value, cv in zip((P, W, F, S, R), values, cvs, strict=True)}
    )


def _rounding(values: tuple[float, ...], last_digits: tuple[float, ...]) -> float:
    """The most that rounding can change a product or ratio of these values, as a fraction."""
    return sum(digit / 2 / value for value, digit in zip(values, last_digits, strict=True))


def _time_series() -> Iterator[Check]:
    picquelle, hewitt = "Picquelle and Stauffer 1985, Table 1", "Hewitt 1985, Table 1"
    for source, survey, inputs, printed_kt in (
        (picquelle, "1980", (26.34e12, 17.44, 7751, 0.142, 0.478), 870),
        (picquelle, "February 1981", (20.96e12, 13.37, 8329, 0.106, 0.501), 635),
        (hewitt, "April 1981", (12.59e12, 16.20, 8846, 0.125, 0.495), 372),
        (picquelle, "1982", (13.51e12, 18.83, 10845, 0.120, 0.472), 415),
        (picquelle, "1984", (12.98e12, 12.02, 5485, 0.160, 0.582), 309),
    ):
        computed_kt = _biomass(inputs).tonnes / 1000
        tolerance_kt = 0.5 + printed_kt * _rounding(inputs, (0.01e12, 0.01, 1, 0.001, 0.001))
        if survey == "1984":
            # The printed 309 does not follow from its own inputs: 12.98e12 over the printed 42.43 eggs/g is 306.
            yield Check(source, "daily specific fecundity, 1984 (eggs/g)", 42.43, inputs[0] / computed_kt / 1e9, 0.2)
            yield Check(source, "biomass, 1984, from the printed inputs (kt; printed 309)", 305, computed_kt, 0.5)
        else:
            yield Check(source, f"biomass, {survey} (kt)", printed_kt, computed_kt, tolerance_kt)


def _regions_of_1983() -> Iterator[Check]:
    source = "Picquelle and Stauffer 1985, Table 2"
    regions = []
    for name, p0, area, adults, last_digits, printed_kt, printed_cv in (
        ("north", 1.62, 0.420e12, (12.9, 6285, 0.0346, 0.523), (0.001e12, 0.1, 1, 0.0001, 0.001), 77.5, 0.897),
        ("bight", 7.28, 1.33e12, (11.2, 5295, 0.103, 0.559), (0.01e12, 0.1, 1, 0.001, 0.001), 358, 0.214),
        ("south", 5.06, 1.36e12, (9.63, 4423, 0.126, 0.549), (0.01e12, 0.01, 1, 0.001, 0.001), 216, 0.419),
    ):
        # The covariances are not printed, so the region's whole CV is carried on one parameter.
        regions.append(_biomass((p0 * area, *adults), (printed_cv, 0, 0, 0, 0)))
        tolerance_kt = printed_kt * _rounding((p0, area, *adults), (0.01, *last_digits))
        yield Check(source, f"biomass, 1983 {name} (kt)", printed_kt, regions[-1].tonnes / 1000, tolerance_kt)
    yield Check(source, "CV of total biomass, 1983", 0.211, total_biomass(regions).estimate.cv, 0.0005)


def _development(anchovy: Species) -> Iterator[Check]:
    """The table's rows are the curve at half a degree above their heading."""
    for row_c, stage, hours, minutes in ((10, 11, 106, 36), (13, 5, 34, 31), (16, 8, 41, 21), (22, 1, 1, 6)):
        computed_h = mean_stage_ages_h(anchovy, np.array([row_c + 0.5]))[0, stage - 1]
        quantity = f"mean age of stage {anchovy.stages[stage - 1]} at {row_c + 0.5} °C (h)"
        yield Check("Lo 1985, egg development, Table 2", quantity, round(hours + minutes / 60, 3), computed_h, 1 / 60)


def _ageing(anchovy: Species) -> Iterator[Check]:
    source = "Lo 1985, egg development, ageing example"
    age_h = ages_by_night_h(anchovy, np.array([16.0]), np.array([18.0]))[0]
    yield Check(source, "age of stage I at 18:00, 16 °C: new, before the peak (h)", -4, age_h[0], 1e-6)
    for stage in range(3, 11):
        quantity = f"age of stage {anchovy.stages[stage - 1]} at 18:00, 16 °C (h)"
        yield Check(source, quantity, 20 if stage <= 5 else 44, age_h[stage - 1], 1e-6)


def _mortality() -> Iterator[Check]:
    source = "Lo 1985, historical egg production, Table 1"
    for year, eggs, printed in (
        (1980, (9.34, 9.22, 6.34, 4.71, 5.14), (11.46, 1.27, 0.38, 0.09)),
        (1981, (5.64, 7.66, 4.87, 6.05, 4.84), (6.73, 1.32, 0.11, 0.13)),
    ):
        curve = fit_least_squares(EggsAtAge(0.4167 + np.arange(5) / 2, np.array(eggs), np.ones(5), np.zeros(5, int)))
        computed = (curve.p0().value, curve.p0().se, curve.z.value, curve.z.se)
        names = ("P₀, {} (eggs/0.05 m²)", "SE of P₀, {} (eggs/0.05 m²)", "Z, {} (per day)", "SE of Z, {} (per day)")
        for name, published, value in zip(names, printed, computed, strict=True):
            yield Check(source, name.format(year), published, value, 0.01)


def _hours_of_capture() -> Iterator[Check]:
    """Fish by hour from 18:00. The scan has 23 for the 123 of 20:00; the table's totals give it."""
    spawning = np.array(
        [
            [25, 42, 30, 67, 49, 30, 29, 19, 9],
            [25, 31, 30, 19, 27, 12, 26, 18, 7],
            [90, 158, 123, 141, 135, 103, 107, 126, 52],
        ]
    )
    sexes = np.array([[153, 349, 189, 271, 227, 189, 163, 187, 71], [158, 436, 191, 365, 244, 574, 203, 229, 65]])
    for table, name, counts, published in (
        (3, "spawning condition by hour", spawning, 38.85),
        (4, "the same without 21:00", np.delete(spawning, 3, axis=1), 20.51),
        (5, "sex by hour", sexes, 126.44),
        (6, "the same without 23:00", np.delete(sexes, 5, axis=1), 10.63),
    ):
        yield Check(
            f"Picquelle and Stauffer 1985, Table {table}", f"χ², {name}", published, contingency(counts)[0], 0.02
        )
