"""The hierarchical model, against the joint posterior of all its parameters, summed over a grid in R."""

import pytest

from estimation.methods.statistics.estimates import Estimate
from estimation.methods.statistics.hierarchical import Covariate, predict
from tests.support import rscript

OTHERS = [Estimate(0.21, 0.1**2), Estimate(0.48, 0.15**2), Estimate(0.30, 0.08**2), Estimate(0.55, 0.2**2)]
WARMER_BY_C = [-2, 1, -1, 2.5]

# It uses no least squares and no restricted likelihood: the mean and the slope are on the grid too.
BY_BRUTE_FORCE = """
y <- c(0.21, 0.48, 0.30, 0.55); se <- c(0.1, 0.15, 0.08, 0.2); x <- c(-2, 1, -1, 2.5)
posterior <- function(own, own_se, slopes) {
  g <- expand.grid(mu = seq(-2, 2.7, 0.025), beta = slopes, tau = seq(0.005, 1, 0.01))
  p <- dcauchy(g$tau, 0, 0.1) * dnorm(g$beta, 0, 0.1)
  for (j in 1:4) p <- p * dnorm(y[j], g$mu + g$beta * x[j], sqrt(se[j]^2 + g$tau^2))
  mu <- rep(g$mu, 2); v <- c(g$tau^2, g$tau^2 + 0.4^2)
  p <- c(0.95 * p, 0.05 * p) * dnorm(own, mu, sqrt(v + own_se^2))
  inner_v <- 1 / (1 / v + 1 / own_se^2); inner_m <- inner_v * (mu / v + own / own_se^2)
  m <- weighted.mean(inner_m, p)
  c(m, sqrt(weighted.mean(inner_v + inner_m^2, p) - m^2))
}
cat(posterior(0.1, 0.2, 0), posterior(1.2, 0.1, 0), posterior(0.1, 0.2, seq(-0.3, 0.4, 0.035)))
"""


def test_the_posterior_agrees_with_a_sum_over_every_parameter_in_r():
    cases = [(0.1, 0.2, None), (1.2, 0.1, None), (0.1, 0.2, Covariate(WARMER_BY_C, slope_sd=0.1))]
    computed = []
    for value, se, covariate in cases:
        posterior = predict(OTHERS, 0.1, covariate).combined_with(Estimate(value, se**2)).estimate
        computed += [posterior.value, posterior.se]
    assert computed == pytest.approx([float(word) for word in rscript("-e", BY_BRUTE_FORCE).split()], abs=5e-4)


def test_a_far_survey_is_named_and_keeps_most_of_its_own_value():
    prediction = predict([Estimate(0.3, 0.1**2)] * 9, 0.1)
    near, far = (prediction.combined_with(Estimate(value, 0.15**2)) for value in (0.4, 1.2))
    assert (near.is_far, far.is_far) == (False, True)
    assert far.weight < 0.2 < 0.75 < near.weight


def test_surveys_that_agree_exactly_do_not_prove_that_the_next_one_will():
    sds = [predict([Estimate(0.3, 0.05**2)] * count, 0.1).sd_between for count in (1, 2, 30)]
    assert sds[0] > sds[1] > 0.04 > sds[2] > 0
