"""The worked examples of the daily method's papers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epmsite.text import gettext as _
from estimation.methods.daily.biomass import Biomass, spawning_biomass, total_biomass
from estimation.methods.daily.eggs.ageing import ages_by_night_h
from estimation.methods.daily.eggs.mortality import EggsAtAge, fit_least_squares
from estimation.methods.daily.parameters import F, P, R, S, W
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.methods.statistics.significance import chi_squared_test
from estimation.verification.check import Check, PrintedCurve
from surveys.domain.built_in_species import built_in_species
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.positions import calcofi_position
from surveys.domain.species import Species

TONNES_PER_KT = 1000
GRAMS_PER_KT = 1e9


class _Adults(NamedTuple):
    """W, F, S and R, or the unit of the last digit to which each of them is printed."""

    female_weight_g: float
    batch_fecundity: float
    spawning_fraction: float
    sex_ratio: float


class _Region(NamedTuple):
    """A region of the anchovy survey of 1983, as Picquelle and Stauffer (1985) print it."""

    quantity: str
    # Per 0.05 m², which is also the unit of the area.
    p0: float
    area: float
    adults: _Adults
    biomass_kt: float
    biomass_cv: float
    area_last_digit: float
    adult_last_digits: _Adults


def daily_checks() -> Iterator[Check]:
    """Yield the checks of biomass, egg development, ageing, mortality, hours of capture and the CalCOFI grid."""
    anchovy = built_in_species()["northern-anchovy"]
    yield from _biomass_of_1980_to_1982()
    yield from _biomass_of_1984()
    yield from _biomass_of_1983()
    yield from _mean_stage_ages(anchovy)
    yield from _ages_by_night(anchovy)
    yield from _mortality_curve(1980, [9.34, 9.22, 6.34, 4.71, 5.14], PrintedCurve(11.46, 1.27, 0.38, 0.09))
    yield from _mortality_curve(1981, [5.64, 7.66, 4.87, 6.05, 4.84], PrintedCurve(6.73, 1.32, 0.11, 0.13))
    yield from _spawning_condition_by_hour()
    yield from _sex_by_hour()
    yield from _calcofi_grid()


def _picquelle_table(number: int) -> str:
    return _("Picquelle and Stauffer 1985, Table {number}").format(number=number)


def _biomass(eggs_per_day: float, adults: _Adults, cv: float = 0) -> Biomass:
    """Return the biomass. The covariances are not printed, so its whole CV is put on the egg production."""
    return spawning_biomass(
        {
            P: Estimate.from_cv(eggs_per_day, cv),
            W: Estimate(adults.female_weight_g, variance=0),
            F: Estimate(adults.batch_fecundity, variance=0),
            S: Estimate(adults.spawning_fraction, variance=0),
            R: Estimate(adults.sex_ratio, variance=0),
        }
    )


def _relative_rounding_error(values: tuple[float, ...], last_digits: tuple[float, ...]) -> float:
    """Return the most that rounding can change a product or ratio of these values, as a fraction."""
    return sum(digit / 2 / value for value, digit in zip(values, last_digits, strict=True))


def _biomass_of_1980_to_1982() -> Iterator[Check]:
    picquelle = _picquelle_table(1)
    hewitt = _("Hewitt 1985, Table 1")
    # Of the egg production, W, F, S and R.
    last_digits = (0.01e12, 0.01, 1, 0.001, 0.001)
    for source, quantity, eggs_per_day, adults, printed_kt in (
        (picquelle, _("biomass, 1980 (kt)"), 26.34e12, _Adults(17.44, 7751, 0.142, 0.478), 870),
        (picquelle, _("biomass, February 1981 (kt)"), 20.96e12, _Adults(13.37, 8329, 0.106, 0.501), 635),
        (hewitt, _("biomass, April 1981 (kt)"), 12.59e12, _Adults(16.20, 8846, 0.125, 0.495), 372),
        (picquelle, _("biomass, 1982 (kt)"), 13.51e12, _Adults(18.83, 10845, 0.120, 0.472), 415),
    ):
        biomass_kt = _biomass(eggs_per_day, adults).tonnes / TONNES_PER_KT
        tolerance_kt = 0.5 + printed_kt * _relative_rounding_error((eggs_per_day, *adults), last_digits)
        yield Check(source, quantity, expected=printed_kt, calculated=biomass_kt, tolerance=tolerance_kt)


def _biomass_of_1984() -> Iterator[Check]:
    """The printed 309 kt does not follow from its inputs: even the printed 42.43 eggs/g gives only 306 kt."""
    eggs_per_day = 12.98e12
    biomass_kt = _biomass(eggs_per_day, _Adults(12.02, 5485, 0.160, 0.582)).tonnes / TONNES_PER_KT
    yield Check(
        _picquelle_table(1),
        _("daily specific fecundity, 1984 (eggs/g)"),
        expected=42.43,
        calculated=eggs_per_day / biomass_kt / GRAMS_PER_KT,
        tolerance=0.2,
    )
    yield Check(
        _picquelle_table(1),
        _("biomass, 1984, from the printed inputs (kt; printed 309)"),
        expected=305,
        calculated=biomass_kt,
        tolerance=0.5,
        printed_in_paper=False,
    )


def _regions_of_1983() -> list[_Region]:
    return [
        _Region(
            _("biomass, 1983 north (kt)"),
            p0=1.62,
            area=0.420e12,
            adults=_Adults(12.9, 6285, 0.0346, 0.523),
            biomass_kt=77.5,
            biomass_cv=0.897,
            area_last_digit=0.001e12,
            adult_last_digits=_Adults(0.1, 1, 0.0001, 0.001),
        ),
        _Region(
            _("biomass, 1983 bight (kt)"),
            p0=7.28,
            area=1.33e12,
            adults=_Adults(11.2, 5295, 0.103, 0.559),
            biomass_kt=358,
            biomass_cv=0.214,
            area_last_digit=0.01e12,
            adult_last_digits=_Adults(0.1, 1, 0.001, 0.001),
        ),
        _Region(
            _("biomass, 1983 south (kt)"),
            p0=5.06,
            area=1.36e12,
            adults=_Adults(9.63, 4423, 0.126, 0.549),
            biomass_kt=216,
            biomass_cv=0.419,
            area_last_digit=0.01e12,
            adult_last_digits=_Adults(0.01, 1, 0.001, 0.001),
        ),
    ]


def _biomass_of_1983() -> Iterator[Check]:
    source = _picquelle_table(2)
    p0_last_digit = 0.01
    biomasses = []
    for region in _regions_of_1983():
        biomass = _biomass(region.p0 * region.area, region.adults, region.biomass_cv)
        biomasses.append(biomass)
        rounding_error = _relative_rounding_error(
            values=(region.p0, region.area, *region.adults),
            last_digits=(p0_last_digit, region.area_last_digit, *region.adult_last_digits),
        )
        yield Check(
            source,
            region.quantity,
            expected=region.biomass_kt,
            calculated=biomass.tonnes / TONNES_PER_KT,
            tolerance=region.biomass_kt * rounding_error,
        )
    total_cv = total_biomass(biomasses).estimate.cv
    yield Check(source, _("CV of total biomass, 1983"), expected=0.211, calculated=total_cv, tolerance=0.0005)


def _mean_stage_ages(anchovy: Species) -> Iterator[Check]:
    for row_heading_c, stage, hours, minutes in (
        (10, "XI", 106, 36),
        (13, "V", 34, 31),
        (16, "VIII", 41, 21),
        (22, "I", 1, 6),
    ):
        # Each row of the table is the curve at half a degree above the row's heading.
        temperature_c = row_heading_c + 0.5
        (ages_h,) = mean_stage_ages_h(anchovy, np.array([temperature_c]))
        yield Check(
            _("Lo 1985, egg development, Table 2"),
            _("mean age of stage {stage} at {temperature_c} °C (h)").format(stage=stage, temperature_c=temperature_c),
            expected=round(hours + minutes / 60, 3),
            calculated=ages_h[anchovy.stages.index(stage)],
            tolerance=1 / 60,
        )


def _ages_by_night(anchovy: Species) -> Iterator[Check]:
    source = _("Lo 1985, egg development, ageing example")
    (ages_h,) = ages_by_night_h(anchovy, temperature_c=np.array([16.0]), clock_h=np.array([18.0]))
    # Lo says only that these eggs are newly spawned. At 18:00, the peak of 22:00 is 4 h away.
    yield Check(
        source,
        _("age of stage I at 18:00, 16 °C: new, before the peak (h)"),
        expected=-4,
        calculated=ages_h[0],
        tolerance=1e-6,
        printed_in_paper=False,
    )
    printed_ages_h = {"III": 20, "IV": 20, "V": 20, "VI": 44, "VII": 44, "VIII": 44, "IX": 44, "X": 44}
    for stage, printed_h in printed_ages_h.items():
        quantity = _("age of stage {stage} at 18:00, 16 °C (h)").format(stage=stage)
        age_h = ages_h[anchovy.stages.index(stage)]
        yield Check(source, quantity, expected=printed_h, calculated=age_h, tolerance=1e-6)


def _mortality_curve(year: int, eggs_by_half_day: list[float], printed: PrintedCurve) -> Iterator[Check]:
    source = _("Lo 1985, historical egg production, Table 1")
    count = len(eggs_by_half_day)
    youngest_age_days = 0.4167
    eggs = EggsAtAge(
        age_days=youngest_age_days + np.arange(count) / 2,
        eggs_per_m2=np.array(eggs_by_half_day),
        weights=np.ones(count),
        group=np.zeros(count, int),
    )
    curve = fit_least_squares(eggs)
    for quantity, expected, calculated in (
        (_("P₀, {year} (eggs/0.05 m²)"), printed.p0, curve.p0().value),
        (_("SE of P₀, {year} (eggs/0.05 m²)"), printed.p0_se, curve.p0().se),
        (_("Z, {year} (per day)"), printed.z, curve.z.value),
        (_("SE of Z, {year} (per day)"), printed.z_se, curve.z.se),
    ):
        yield Check(source, quantity.format(year=year), expected=expected, calculated=calculated, tolerance=0.01)


def _spawning_condition_by_hour() -> Iterator[Check]:
    # The columns are the hours from 18:00. The scan has 23 in place of the 123 at 20:00, which the totals require.
    females = np.array(
        [
            [25, 42, 30, 67, 49, 30, 29, 19, 9],
            [25, 31, 30, 19, 27, 12, 26, 18, 7],
            [90, 158, 123, 141, 135, 103, 107, 126, 52],
        ]
    )
    yield _chi_squared_check(3, _("χ², spawning condition by hour"), females, printed=38.85)
    yield _chi_squared_check(
        4,
        _("χ², spawning condition by hour, without 21:00"),
        np.delete(females, 21 - 18, axis=1),
        printed=20.51,
        released_name="χ², the same without 21:00",
    )


def _sex_by_hour() -> Iterator[Check]:
    # The rows are females and males. The columns are the hours from 18:00.
    fish = np.array(
        [
            [153, 349, 189, 271, 227, 189, 163, 187, 71],
            [158, 436, 191, 365, 244, 574, 203, 229, 65],
        ]
    )
    yield _chi_squared_check(5, _("χ², sex by hour"), fish, printed=126.44)
    yield _chi_squared_check(
        6,
        _("χ², sex by hour, without 23:00"),
        np.delete(fish, 23 - 18, axis=1),
        printed=10.63,
        released_name="χ², the same without 23:00",
    )


def _chi_squared_check(table: int, quantity: str, counts: FloatArray, printed: float, released_name: str = "") -> Check:
    return Check(
        _picquelle_table(table),
        quantity,
        expected=printed,
        calculated=chi_squared_test(counts).chi_squared,
        tolerance=0.02,
        released_name=released_name,
    )


def _calcofi_grid() -> Iterator[Check]:
    """The expected position is that of PROJ's `calcofi` projection. EPM uses PROJ too, so this checks only its use."""
    latitude, longitude = calcofi_position(line=80, station=60)
    for quantity, expected, calculated in (
        (_("latitude of line 80, station 60 (°N)"), 34.150, latitude),
        (_("longitude of line 80, station 60 (°E)"), -121.150, longitude),
    ):
        yield Check(
            _("CalCOFI grid"),
            quantity,
            expected=expected,
            calculated=calculated,
            tolerance=0.0005,
            printed_in_paper=False,
        )
