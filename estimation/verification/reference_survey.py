"""Both presets on a simulated survey, compared with what separate programs in R give for it.

The folder `reference` holds the survey and R's results, so the checks need no R. Its README says how they are made.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NotRequired, TypedDict

from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.daily.parameters import BIOMASS, Parameter
from estimation.verification.check import Check
from estimation.verification.whole_survey import estimates_of, label_with_unit
from surveys.files.folder import read_cruise

REFERENCE_FOLDER = Path(__file__).parent / "reference"

# R's least squares stops a little before convergence. EPM's count model interpolates on a grid, where R's glm iterates.
RELATIVE_TOLERANCES = {"classic": 1e-5, "recommended": 1e-3}

# R's qnorm(0.975). It is written here so that an error in EPM's own constant shows.
NORMAL_QUANTILE_95 = 1.959964


class _ResultOfR(TypedDict):
    """One parameter in the JSON of an R program."""

    estimate: float
    se: float
    # Only the biomass of `recommended` has these. The interval of `classic` is in closed form.
    low: NotRequired[float]
    high: NotRequired[float]


def reference_survey_checks() -> Iterator[Check]:
    """Yield the checks of each preset's estimates and standard errors, and of its interval for biomass."""
    cruise = read_cruise(REFERENCE_FOLDER / "survey")
    for preset, relative_tolerance in RELATIVE_TOLERANCES.items():
        source = _("A simulated survey with trawls by subsample size, {preset} preset, compared with R").format(
            preset=preset
        )
        results_of_r = json.loads((REFERENCE_FOLDER / f"{preset}.json").read_text(encoding="utf-8"))
        estimates = estimates_of(cruise, preset, trawl_weighting="subsample")
        for key, result_of_r in results_of_r.items():
            parameter = Parameter(key)
            for quantity, expected, calculated in _comparisons(parameter, result_of_r, estimates[parameter]):
                yield Check(
                    source,
                    quantity,
                    expected=expected,
                    calculated=calculated,
                    tolerance=relative_tolerance * abs(expected),
                    printed_in_paper=False,
                )


def _comparisons(parameter: Parameter, of_r: _ResultOfR, of_epm: Quantity) -> Iterator[tuple[str, float, float]]:
    """Yield the name of each value that is compared, then R's value, then EPM's."""
    yield label_with_unit(parameter), of_r["estimate"], of_epm.estimate
    yield _("{label}, standard error").format(label=parameter.label), of_r["se"], of_epm.se
    if parameter == BIOMASS:
        normal_half_width = NORMAL_QUANTILE_95 * of_r["se"]
        low = of_r.get("low", of_r["estimate"] - normal_half_width)
        high = of_r.get("high", of_r["estimate"] + normal_half_width)
        yield _("Spawning biomass, lower 95% limit (t)"), low, of_epm.low
        yield _("Spawning biomass, upper 95% limit (t)"), high, of_epm.high
