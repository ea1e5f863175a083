"""The worked examples of the papers on egg development and on batch fecundity, which the species workbench follows."""

import math
from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext as _
from estimation.verification.check import Check
from estimation.workbench.batches import best_samples, inflation
from estimation.workbench.field_ages import daily_peak, stage_durations_h
from estimation.workbench.incubation import fit_mean_ages
from estimation.workbench.published_tables import TABLE_4, TABLE_8, los_table_1
from surveys.domain.built_in_species import built_in_species


def workbench_checks() -> Iterator[Check]:
    """Yield the checks of the development curve, the ages of eggs at sea, and the tissue samples of an ovary."""
    yield from _development_curve()
    yield from _ages_at_sea()
    yield from _tissue_samples()


def _development_curve() -> Iterator[Check]:
    source = _("Lo 1985, egg development, Eq. 4 from Table 1")
    # The table gives Eq. 4 only if its misprinted 9 h is read as 19 h, and its pooled stages VIII and IX as 8.5.
    temperature_c, stage, age_h = los_table_1(stage_vi_at_20_8_h=19).to_numpy().T
    fit = fit_mean_ages(temperature_c, stage, age_h)
    scale_h, temperature_rate, stage_rate, stage_power = fit.coefficients.tolist()
    yield Check(source, _("scale (h)"), expected=16.07, calculated=scale_h, tolerance=0.01)
    yield Check(
        source, _("rate by temperature (per °C)"), expected=-0.1145, calculated=temperature_rate, tolerance=0.0001
    )
    yield Check(
        source,
        _("rate by stage (misprinted as −0.0098)"),
        expected=-0.098,
        calculated=stage_rate,
        tolerance=0.0005,
        printed_in_paper=False,
        released_name="rate by stage (printed with a 0 too many)",
    )
    yield Check(source, _("power of the stage"), expected=1.74, calculated=stage_power, tolerance=0.015)


def _ages_at_sea() -> Iterator[Check]:
    source = _("Smith and Hewitt 1985, Tables 4 and 8")
    class_middles_h = np.arange(1.0, 24, 2)
    peak_hour = daily_peak(class_middles_h, TABLE_4).hour.value
    # The authors print no hour of the peak. Midnight is our own reading of their Table 4.
    yield Check(
        source,
        _("peak of stage I, from midnight, in classes of 2 h (h)"),
        expected=0,
        calculated=(peak_hour + 12) % 24 - 12,
        tolerance=1,
        printed_in_paper=False,
    )

    stages = built_in_species()["northern-anchovy"].stages
    durations_h, _z_per_day = stage_durations_h(TABLE_8, incubation_h=66, z_per_day=None)
    printed_durations_h = {"I": 1.34, "II": 9.98, "III": 7.73, "VI": 7.56, "IX": 7.47, "XI": 1.54}
    for stage, printed_h in printed_durations_h.items():
        quantity = _("duration of stage {stage} (h)").format(stage=stage)
        duration_h = float(durations_h[stages.index(stage)])
        yield Check(source, quantity, expected=printed_h, calculated=duration_h, tolerance=0.05)


def _tissue_samples() -> Iterator[Check]:
    source = _("Hunter, Lo and Leong 1985, Tables 2 and 3")
    label = _("tissue samples for θ {theta:g}, funds {funds:,} and a fish's cost of {fish_cost}")
    for theta, funds, fish_cost, printed_samples in (
        (0.5, 200, 0, 2),
        (0.5, 200, 4, 3),
        (1, 50, 4, 3),
        (1, 10_000, 8, 5),
        (2, 200, 8, 6),
        (4, 200, 4, 8),
    ):
        quantity = label.format(theta=theta, funds=funds, fish_cost=fish_cost)
        samples = best_samples(theta, funds, fish_cost) or math.nan
        yield Check(source, quantity, expected=printed_samples, calculated=samples, tolerance=0)

    # The linear model's row. Its variance about the regression includes that of the mean of 6 tissue samples.
    variance_within_ovaries = 3436
    variance_about_regression = 6220 - variance_within_ovaries / 6
    k = inflation(variance_within_ovaries / variance_about_regression, 2)
    yield Check(source, _("K with 2 tissue samples, linear model"), expected=1.31, calculated=k, tolerance=0.01)
