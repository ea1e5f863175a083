"""Measure the bias and the interval coverage of realised fecundity and its parts, on simulated females.

python -m benchmarks.fecundity [--surveys N] [--hauls N] [--replicates N]
"""

import argparse
from collections import defaultdict

import numpy as np

from estimation.methods.common.warnings import WarningLog
from estimation.methods.fecundity.analysis import fit_fecundity, quantities_of
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.fecundity.simulation import Population, simulated_females
from surveys.domain.built_in_species import built_in_species


def main() -> None:
    """Print a row for each estimate, under each way of resampling."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=400)
    parser.add_argument("--hauls", type=int, default=Population.hauls)
    parser.add_argument("--replicates", type=int, default=200)
    arguments = parser.parse_args()
    mackerel = built_in_species()["atlantic-mackerel"]
    population = Population(hauls=arguments.hauls)
    settings = FecunditySettings(bootstrap=arguments.replicates)

    outcomes = defaultdict(list)
    for seed in range(arguments.surveys):
        fit = fit_fecundity([simulated_females(mackerel, population, seed)], settings, WarningLog())
        for resampling, estimates in (("hauls", fit.estimates), ("females", fit.bootstrap.by_female)):
            for name, quantity in quantities_of(estimates).items():
                outcomes[name, resampling].append(quantity)

    print("| Estimate | Resampling | Surveys | Bias | CV of the estimates | Mean stated CV | Coverage |")
    print("|---|---|---|---|---|---|---|")
    for (name, resampling), quantities in outcomes.items():
        truth = population.truth()[name]
        ratios = np.array([quantity.estimate / truth for quantity in quantities])
        stated_cv = np.mean([quantity.cv or 0 for quantity in quantities])
        coverage = np.mean([quantity.low <= truth <= quantity.high for quantity in quantities])
        shares = [f"{ratios.mean() - 1:+.1%}", f"{ratios.std():.1%}", f"{stated_cv:.1%}", f"{coverage:.1%}"]
        print("|", " | ".join([name, resampling, str(len(quantities)), *shares]), "|")


if __name__ == "__main__":
    main()
