"""The two series of the historical method, against the larvae of 1979 in Lo (1985), Fig. 2 and Table 3."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import quad

from estimation.methods.historical.larval_curve import estimate_from_curve
from estimation.methods.historical.length_classes import LarvalProduction
from estimation.methods.historical.means import LinearisedEstimate
from estimation.methods.historical.result import LengthClass, YearFlag

HATCHING_DAYS = 3.21
BETA = 2.22
# Her series 1 has P₀ = 4.26 and α = 0.365.
AT_HATCHING_PER_M2 = 4.26 * np.exp(-0.365 * HATCHING_DAYS)
# The first is the critical age of her series 2.
AGES_DAYS = [4.7, 8.6, 11.58, 14.15]


def with_error(value):
    return LinearisedEstimate(value, value * np.array([0.05, -0.05]))


def estimates_and_flags(eggs_per_m2, yolk_sac_per_m2, yolk_sac_stock="whole", first_class=None):
    """Join these standing stocks to length classes that lie exactly on her larval curve."""
    classes = [
        LengthClass(
            from_mm=3 + index,
            to_mm=4 + index,
            youngest_days=age_days,
            oldest_days=age_days,
            larvae=100,
            production_per_m2=AT_HATCHING_PER_M2 * (age_days / HATCHING_DAYS) ** -BETA,
            se_per_m2=0,
        )
        for index, age_days in enumerate(AGES_DAYS)
    ]
    classes[0] = classes[0].model_copy(update=first_class)
    larvae = LarvalProduction(
        classes=classes,
        production=[with_error(length_class.production_per_m2) for length_class in classes],
        yolk_sac_stock=with_error(yolk_sac_per_m2),
    )
    data = SimpleNamespace(
        settings=SimpleNamespace(variance="tows", yolk_sac_stock=yolk_sac_stock, census_days=30, census_factor=1),
        share_caught=lambda lengths_mm: np.ones((1, len(lengths_mm))),
        flags=set(),
    )
    return estimate_from_curve(data, with_error(eggs_per_m2), larvae, HATCHING_DAYS), data.flags


def test_series_2_adds_the_yolk_sac_larvae_to_the_eggs():
    estimates, flags = estimates_and_flags(eggs_per_m2=8.06, yolk_sac_per_m2=10.05 - 8.06)
    series = estimates.series_2
    assert series.critical_age_days == pytest.approx(4.7)
    assert series.standing_stock_per_m2.estimate == pytest.approx(10.05)
    assert series.alpha_per_day.estimate == pytest.approx(0.479, abs=0.002)
    # She prints 5.43, but her stock and her α give 10.05·α / (1 − exp(−4.7·α)) = 5.38.
    assert series.p0_per_m2.estimate == pytest.approx(5.38, abs=0.01)
    assert flags == set()


def test_series_2_finds_a_known_production_only_without_the_larvae_beyond_the_critical_age():
    # A stock that dies at 0.4 per day until 4.7 days, and then follows her larval curve.
    p0 = AT_HATCHING_PER_M2 * (4.7 / HATCHING_DAYS) ** -BETA * np.exp(0.4 * 4.7)

    def stock(youngest_days, oldest_days):
        def production(age_days):
            return p0 * np.exp(-0.4 * min(age_days, 4.7)) * max(age_days / 4.7, 1) ** -BETA

        return quad(production, youngest_days, oldest_days)[0]

    eggs, yolk_sac = stock(0, HATCHING_DAYS), stock(HATCHING_DAYS, 6.19)
    first_class = {"youngest_days": HATCHING_DAYS, "oldest_days": 6.19, "production_per_m2": yolk_sac / 2.98}
    younger = estimates_and_flags(eggs, yolk_sac, "younger", first_class)[0].series_2
    whole = estimates_and_flags(eggs, yolk_sac, "whole", first_class)[0].series_2
    assert younger.standing_stock_per_m2.estimate == pytest.approx(stock(0, 4.7), rel=0.01)
    # A little is left, because the larval curve is also fitted to the younger part of the class.
    assert younger.p0_per_m2.estimate == pytest.approx(p0, rel=0.05)
    assert whole.p0_per_m2.estimate > 1.15 * p0


@pytest.mark.parametrize(
    ("eggs_per_m2", "expected_flags"),
    [(4, {YearFlag.NEGATIVE_ALPHA_1}), (2, {YearFlag.NEGATIVE_ALPHA_1, YearFlag.NEGATIVE_ALPHA_2})],
)
def test_each_series_has_its_own_flag_for_a_negative_alpha(eggs_per_m2, expected_flags):
    # With α = 0, the stocks are 1.32 × 3.21 = 4.24 in series 1, and 0.566 × 4.7 = 2.66 in series 2.
    _estimates, flags = estimates_and_flags(eggs_per_m2, yolk_sac_per_m2=0.5)
    assert flags == expected_flags
