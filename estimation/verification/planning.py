"""The examples of the manual's chapters on sampling, development and fecundity."""

from collections.abc import Iterator

import numpy as np

from estimation.planning.trawls import Sampling
from estimation.verification.check import Check
from estimation.workbench.batches import best_samples, inflation
from estimation.workbench.field_ages import daily_peak, stage_durations_h
from estimation.workbench.incubation import fit_mean_ages
from estimation.workbench.tools.field_ages import TABLE_4, TABLE_8
from estimation.workbench.tools.incubation import los_table_1


def sampling_checks() -> Iterator[Check]:
    source, sampling = "Picquelle 1985, sampling requirements", Sampling(0.10, 0.0448)
    fish = sampling.cheapest_fish(1000, 25)
    yield Check(source, "trawls of the cheapest plan", 45, sampling.trawls_for(0.125, fish), 0.5)
    yield Check(source, "its fish per trawl", 29, fish, 0.5)
    yield Check(source, "fish per trawl, with 80 trawls", 10, sampling.fish_for(0.125, 80) or 0, 0.5)
    yield Check(source, "the same with 50 trawls, by Eq. 9 (printed 26)", 22.7, sampling.fish_for(0.125, 50) or 0, 0.05)


def species_checks() -> Iterator[Check]:
    # Eq. 4 comes back only if the misprinted 9 h is 19 h, and the pooled stages are 8.5.
    fit = fit_mean_ages(*los_table_1(stage_vi_at_20_8_h=19).to_numpy().T)
    names = (
        "scale (h)",
        "rate by temperature (per °C)",
        "rate by stage (printed with a 0 too many)",
        "power of the stage",
    )
    for name, printed, value, tolerance in zip(
        names, (16.07, -0.1145, -0.098, 1.74), fit.coefficients, (0.01, 0.0001, 0.0005, 0.015), strict=True
    ):
        yield Check("Lo 1985, egg development, Eq. 4 from Table 1", name, printed, float(value), tolerance)

    hour = daily_peak(np.arange(1.0, 24, 2), TABLE_4).hour.value
    yield Check(
        "Smith and Hewitt 1985, Tables 4 and 8",
        "peak of stage I, from midnight, in classes of 2 h (h)",
        0,
        (hour + 12) % 24 - 12,
        1,
    )
    lasts_h = stage_durations_h(TABLE_8, 66, None)[0]
    for stage, n, printed in (
        ("I", 0, 1.34),
        ("II", 1, 9.98),
        ("III", 2, 7.73),
        ("VI", 5, 7.56),
        ("IX", 8, 7.47),
        ("XI", 10, 1.54),
    ):
        yield Check(
            "Smith and Hewitt 1985, Tables 4 and 8", f"duration of stage {stage} (h)", printed, float(lasts_h[n]), 0.05
        )

    source = "Hunter, Lo and Leong 1985, Tables 2 and 3"
    for theta, funds, cost, samples in (
        (0.5, 200, 0, 2),
        (0.5, 200, 4, 3),
        (1, 50, 4, 3),
        (1, 10_000, 8, 5),
        (2, 200, 8, 6),
        (4, 200, 4, 8),
    ):
        quantity = f"tissue samples for θ {theta:g}, funds {funds:,} and a fish's cost of {cost}"
        yield Check(source, quantity, samples, best_samples(theta, funds, cost) or 0, 0)
    # The linear model's row: the variance about the line, less a sixth of that within ovaries.
    yield Check(source, "K with 2 tissue samples, linear model", 1.31, inflation(3436 / (6220 - 3436 / 6), 2), 0.01)
