"""The odds that an egg disintegrates, by its stage and by the hour of its tow, and the tests of whether they differ.

The model
---------
An egg of stage s, in a tow of the block of hours b, disintegrates with the odds θ_s·h_b. A tow's intact eggs Y_s and
its disintegrated eggs D are Poisson counts. Their means are left free, so any patchiness is allowed for.

Why this is not a regression
----------------------------
E[D] = h·Σ θ_s·E[Y_s]. But the Y_s are small counts, so a regression of D on them would be diluted by their noise, and
would put the stages too close together. For a Poisson count, E[Y·g(Y − 1)] = E[Y]·E[g(Y)] for any function g. So give
each egg the residual 1 if it disintegrated, and −θ_s·h if it did not. Then

    Σ residual·g(the other eggs of its tow) = 0                        (1)

holds on average over the eggs, whatever g is. The g of stage k is w·π_k / Σ θ_s·π_s. Here π is the mix of stages that
the hour, the temperature and the tow's other intact eggs lead one to expect. A block's g is w in its own tows.

Tows differ in how roughly they were handled. So w = 1 / (1 + ρ·(N − 1)) for a tow of N eggs, where ρ is the correlation
between two eggs of one tow. Tests and errors take the tow as the unit: they use the scatter of the tows' sums of Eq. 1.

The eggs of one kind in one tow have the same g, and are held together as a *cell*.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import chdtrc

from estimation.methods.statistics.estimates import FloatArray, IntArray

HOURS_PER_BLOCK = 4
BLOCK_COUNT = 24 // HOURS_PER_BLOCK
# The odds of neighbouring stages are drawn together with the weight of this many disintegrated eggs, and so is each
# block's factor towards 1. A stage without eggs then has its neighbours' odds.
PRIOR_EGGS = 1.0
# No stage has less than this share of the pooled odds, which keeps their logarithms finite.
MIN_ODDS_SHARE = 0.01
# A stage that is never found intact would have infinite odds.
MAX_ODDS = 20.0
# This share of the pooled odds is added to the divisor of g, so that no single egg can count without limit.
DIVISOR_FLOOR = 0.1
MIN_CORRELATION = 0.02
MAX_ITERATIONS = 200
TOLERANCE = 1e-3
# The test of the stages looks for this many smooth shapes: a trend, a bend, and so on.
STAGE_SHAPES = 4
# A direction with less than this share of the largest variance holds no information, and is not tested.
MIN_VARIANCE_SHARE = 1e-8


class Odds(NamedTuple):
    """The odds of disintegrating are those of the egg's stage, times the factor of its tow's block of hours."""

    by_stage: FloatArray
    by_block: FloatArray


class Equations:
    """Eq. 1 of this module's docstring, for one survey.

    Args:
        staged: The intact eggs, in the shape (tow, stage). There is at least one, and every tow has some egg.
        disintegrated: For each tow. There is at least one.
        block: Each tow's block of hours, numbered from 0.
        expected: The stages that are expected before any egg is seen, as a few eggs, in the shape (tow, stage).
        siblings: For an egg that was read as a stage, the chance of each stage among the eggs of its night. Shape
            (tow, read stage, stage).
    """

    def __init__(
        self, staged: FloatArray, disintegrated: FloatArray, block: IntArray, expected: FloatArray, siblings: FloatArray
    ) -> None:
        tow_count, self.stage_count = staged.shape
        self._neighbours = np.eye(self.stage_count, k=1) + np.eye(self.stage_count, k=-1)
        counts = np.column_stack([staged, disintegrated])
        tow, kind = np.nonzero(counts)
        totals = counts.sum(axis=1)
        self.correlation = _correlation_within_tows(disintegrated, totals)
        weights = tow_weights(totals, self.correlation)
        self.pooled_odds = float(weights @ disintegrated / (weights @ staged.sum(axis=1)))

        eggs = counts[tow, kind]
        weighted_eggs = weights[tow] * eggs
        is_intact = kind < self.stage_count
        self._stage = np.where(is_intact, kind, 0)
        self._block = block[tow]
        self._intact = np.where(is_intact, weighted_eggs, 0)
        self._disintegrated = np.where(is_intact, 0, weighted_eggs)
        self._sum_by_tow = csr_array((np.ones(len(tow)), (tow, np.arange(len(tow)))), (tow_count, len(tow)))

        of_all_eggs = expected + np.einsum("tr,trs->ts", staged, siblings)
        own_part = (is_intact * np.minimum(eggs, 1))[:, None] * siblings[tow, self._stage]
        self._mix = _shares(np.maximum(of_all_eggs[tow] - own_part, 0))
        self._mix_of_hour = _shares(expected)[tow]

    def fit(self, *, by_stage: bool, by_hour: bool) -> Odds:
        """Return the odds that solve the equations. What is not fitted is the same for all."""
        stage_odds = np.full(self.stage_count, self.pooled_odds)
        block_factors = np.ones(BLOCK_COUNT)
        found_by_block = np.bincount(self._block, self._disintegrated, BLOCK_COUNT) + PRIOR_EGGS
        for _iteration in range(MAX_ITERATIONS):
            earlier = stage_odds
            if by_hour:
                expected = np.bincount(self._block, self._intact * stage_odds[self._stage], BLOCK_COUNT)
                block_factors = found_by_block / (expected + PRIOR_EGGS)
            if by_stage:
                # Each stage's odds are multiplied by the ratio of the two sides of its equation.
                odds = Odds(stage_odds, block_factors)
                sides = np.array([self._disintegrated, self._expected(odds)]) / self._divisor(odds)
                found, expected = sides @ self._mix * stage_odds
                # Neighbours share the prior's eggs by their odds, so a sharp step can stay sharp.
                own_shares = stage_odds[:, None] / (stage_odds[:, None] + stage_odds)
                found += PRIOR_EGGS * self._neighbours.sum(axis=1)
                expected += PRIOR_EGGS * (2 * own_shares * self._neighbours).sum(axis=1)
                stage_odds = np.clip(stage_odds * found / expected, MIN_ODDS_SHARE * self.pooled_odds, MAX_ODDS)
            if np.abs(stage_odds / earlier - 1).max() < TOLERANCE:
                break
        return Odds(stage_odds, block_factors)

    def p_of_stages(self, odds: Odds, *, within_hours: bool) -> float:
        """Test whether the stages differ. `odds` is a fit that is not by stage.

        Within hours, the test uses only how a tow's mix of stages departs from what is usual at its hour.
        """
        place = (np.arange(self.stage_count) + 0.5) / self.stage_count
        shapes = np.cos(np.pi * np.outer(place, np.arange(1, min(STAGE_SHAPES + 1, self.stage_count))))
        if within_hours:
            in_block = self._in_block()
            return self._score_test(odds, (self._mix - self._mix_of_hour) @ shapes, in_block, in_block)
        ones = np.ones((len(self._block), 1))
        return self._score_test(odds, self._mix @ shapes, ones, ones)

    def p_of_hours(self, odds: Odds, *, within_stages: bool) -> float:
        """Test whether the blocks of hours differ. `odds` is not by hour, and is by stage if `within_stages`."""
        # The blocks sum to one, so the last adds nothing.
        tested = self._in_block()[:, np.unique(self._block)[:-1]]
        if within_stages:
            return self._score_test(odds, tested, self._stage_g(odds), self._in_stage(), self._prior_slopes(odds))
        ones = np.ones((len(self._block), 1))
        return self._score_test(odds, tested, ones, ones)

    def log_odds_se(self, odds: Odds) -> FloatArray:
        """Return the standard error of the logarithm of each stage's odds, with the hours' factors taken as known."""
        g = self._stage_g(odds)
        slopes = g.T @ (self._expected(odds)[:, None] * self._in_stage()) + self._prior_slopes(odds)
        by_tow = self._by_tow(odds, g)
        # The prior's own variance keeps a stage without eggs from seeming to be known exactly.
        variance = by_tow.T @ by_tow + self._prior_slopes(odds)
        inverse = np.linalg.pinv(slopes)
        return np.sqrt(np.diag(inverse @ variance @ inverse.T))

    def _score_test(
        self, odds: Odds, tested: FloatArray, fitted: FloatArray, moved: FloatArray, prior: FloatArray | float = 0
    ) -> float:
        """Return the P value of the equations whose g are the columns of `tested`.

        `fitted` holds the g of the parameters that were fitted, and `moved` says which cells' odds each one multiplies.
        """
        slopes = self._expected(odds)[:, None] * moved
        # Fitting takes up a part of the tested equations, which is removed from them.
        taken_up = tested.T @ slopes @ np.linalg.pinv(fitted.T @ slopes + prior)
        by_tow = self._by_tow(odds, tested - fitted @ taken_up.T)
        variances, directions = np.linalg.eigh(by_tow.T @ by_tow)
        is_tested = variances > MIN_VARIANCE_SHARE * variances.max(initial=1)
        if not is_tested.any():
            return 1.0
        scores = by_tow.sum(axis=0) @ directions[:, is_tested]
        return float(chdtrc(is_tested.sum(), (scores**2 / variances[is_tested]).sum()))

    def _expected(self, odds: Odds) -> FloatArray:
        """Return the disintegrated eggs that each cell's intact eggs stand for."""
        return self._intact * odds.by_stage[self._stage] * odds.by_block[self._block]

    def _divisor(self, odds: Odds) -> FloatArray:
        return self._mix @ odds.by_stage + DIVISOR_FLOOR * self.pooled_odds

    def _stage_g(self, odds: Odds) -> FloatArray:
        """Return each cell's g of each stage, times the stage's odds, so that the equations are in eggs."""
        return self._mix * odds.by_stage / self._divisor(odds)[:, None]

    def _prior_slopes(self, odds: Odds) -> FloatArray:
        """Return the derivatives of the prior's part of the stages' equations by the logarithms of the odds."""
        own_shares = odds.by_stage[:, None] / (odds.by_stage[:, None] + odds.by_stage)
        links = 2 * PRIOR_EGGS * own_shares * (1 - own_shares) * self._neighbours
        return np.diag(links.sum(axis=1)) - links

    def _by_tow(self, odds: Odds, g: FloatArray) -> FloatArray:
        return self._sum_by_tow @ ((self._disintegrated - self._expected(odds))[:, None] * g)

    def _in_stage(self) -> FloatArray:
        return np.eye(self.stage_count)[self._stage]

    def _in_block(self) -> FloatArray:
        return np.eye(BLOCK_COUNT)[self._block]


def tow_weights(totals: FloatArray, correlation: float) -> FloatArray:
    """Return w, the weight of each egg in tows that have these numbers of eggs."""
    return 1 / (1 + correlation * np.maximum(totals - 1, 0))


def _shares(eggs: FloatArray) -> FloatArray:
    return eggs / eggs.sum(axis=1, keepdims=True)


def _correlation_within_tows(disintegrated: FloatArray, totals: FloatArray) -> float:
    """Return ρ of the beta-binomial distribution, from the excess of Pearson's χ² over the number of tows."""
    share = disintegrated.sum() / totals.sum()
    pearson = ((disintegrated - share * totals) ** 2 / (totals * share * (1 - share))).sum()
    other_eggs = np.maximum(totals - 1, 0).sum()
    return float(np.clip((pearson - len(totals)) / max(other_eggs, 1), MIN_CORRELATION, 1))
