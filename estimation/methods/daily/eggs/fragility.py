"""Whether a survey's disintegrated eggs go with particular stages or hours, and how they are shared if they do.

A stage's *fragility* is the share of its eggs that disintegrates. `fragility_equations.py` fits and tests it.

The stages in the water follow the hour, so an effect of either looks like one of the other. They are told apart so:

1. Nights are patchy, so tows of one hour differ in their stages. If disintegration follows those differences, it goes
   with the stages. The hours are then tested with the stages allowed for.
2. Otherwise, each is tested on its own. If only one is significant, it is taken.
3. If both are, the intact eggs decide: a fragile stage is scarce among them, and a rough hour thins all stages alike.
   This step alone rests on the development curve, so its answer is reported as uncertain.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimation.methods.daily.eggs.cohorts import Nights
from estimation.methods.daily.eggs.fragility_equations import BLOCK_COUNT, HOURS_PER_BLOCK, Equations, Odds, tow_weights
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray

# A pattern is allowed for below this P value. That costs little if it is false, so the level is not a strict one.
PATTERN_LEVEL = 0.05
# The tests need this many tows with a disintegrated egg, and as many with a staged one.
MIN_TOWS = 10
# What the hour and the temperature say of a tow's mix of nights counts as this many eggs. Patchy nights keep it small.
EXPECTED_EGGS = 1.5
SHARING_STEPS = 40
# In step 3, each pattern is given the best of these values of Z, and this share of eggs may be of any stage.
TRIAL_Z_PER_DAY = np.linspace(-0.5, 1.5, 21)
STRAY_SHARE = 0.05
# This keeps quotients finite.
TINY_EGGS = 1e-12


@dataclass(frozen=True)
class Fragility:
    """What a survey's counts say of which eggs disintegrate."""

    # The fit by stage, whether or not the stages differ. It is also by hour if the hours do.
    odds: Odds
    log_odds_se: FloatArray
    p_of_stages: float
    p_of_hours: float
    # Whether step 3 of this module's docstring had to choose between the stages and the hours.
    is_uncertain: bool
    # Between two eggs of one tow, in whether they disintegrate.
    correlation: float
    # The eggs of the tested tows: the intact ones of each stage, and those of each block of hours.
    intact_by_stage: FloatArray
    intact_by_block: FloatArray
    disintegrated_by_block: FloatArray
    # Of each block's share of disintegrated eggs, with tows as the units.
    share_se_by_block: FloatArray
    # The mean of the hours' factors over the intact eggs.
    mean_block_factor: float

    @property
    def goes_with_stages(self) -> bool:
        """Whether some stages disintegrate more than others."""
        return self.p_of_stages < PATTERN_LEVEL

    @property
    def goes_with_hours(self) -> bool:
        """Whether more eggs disintegrate at some hours than their stages explain."""
        return self.p_of_hours < PATTERN_LEVEL

    @property
    def disintegrated_share(self) -> float:
        """The share of all eggs that disintegrated."""
        disintegrated = self.disintegrated_by_block.sum()
        return float(disintegrated / (disintegrated + self.intact_by_block.sum()))

    def share_by_stage(self, standard_errors: float = 0) -> FloatArray:
        """Return each stage's fragility, or what it is this many standard errors higher.

        The step is in the square root of the odds, as suits a count. On the log scale, a stage that hardly ever
        disintegrates would have a huge upper limit.
        """
        root_factor = np.maximum(1 + standard_errors * self.log_odds_se / 2, 0)
        odds = self.odds.by_stage * self.mean_block_factor * root_factor**2
        return odds / (1 + odds)


class _Pattern(NamedTuple):
    odds: Odds
    p_of_stages: float
    p_of_hours: float
    is_uncertain: bool


def fit_fragility(
    nights: Nights, clock_h: FloatArray, staged: FloatArray, disintegrated: FloatArray, is_recorded: BoolArray
) -> Fragility | None:
    """Fit and test the fragility. None if too few tows have disintegrated eggs, or staged ones.

    Args:
        nights: Those of the tows.
        clock_h: The hour of each tow.
        staged: The intact eggs, in the shape (tow, stage).
        disintegrated: For each tow.
        is_recorded: The tows whose number of disintegrated eggs is not blank. Only they are used.
    """
    is_used = is_recorded & (staged.sum(axis=1) + disintegrated > 0)
    if min((disintegrated[is_used] > 0).sum(), staged[is_used].any(axis=1).sum()) < MIN_TOWS:
        return None
    stage_given_present = nights.stage_given_night / nights.present[..., None]
    expected = EXPECTED_EGGS * expected_stages(nights, staged)
    siblings = nights.night_given_stage()[is_used].transpose(0, 2, 1) @ stage_given_present[is_used]
    block = block_of(clock_h[is_used])
    staged = staged[is_used]
    disintegrated = disintegrated[is_used]
    equations = Equations(staged, disintegrated, block, expected[is_used], siblings)

    counts = np.column_stack([staged, disintegrated])
    weighted = counts * tow_weights(counts.sum(axis=1), equations.correlation)[:, None]
    pattern = _pattern(equations, lambda odds: _log_likelihood(odds, nights, is_used, block, weighted))

    intact_by_block = np.bincount(block, staged.sum(axis=1), BLOCK_COUNT).astype(float)
    disintegrated_by_block = np.bincount(block, disintegrated, BLOCK_COUNT).astype(float)
    eggs_by_block = intact_by_block + disintegrated_by_block + TINY_EGGS
    residuals = disintegrated - (disintegrated_by_block / eggs_by_block)[block] * (staged.sum(axis=1) + disintegrated)
    return Fragility(
        odds=pattern.odds,
        log_odds_se=equations.log_odds_se(pattern.odds),
        p_of_stages=pattern.p_of_stages,
        p_of_hours=pattern.p_of_hours,
        is_uncertain=pattern.is_uncertain,
        correlation=equations.correlation,
        intact_by_stage=staged.sum(axis=0),
        intact_by_block=intact_by_block,
        disintegrated_by_block=disintegrated_by_block,
        share_se_by_block=np.sqrt(np.bincount(block, residuals**2, BLOCK_COUNT)) / eggs_by_block,
        mean_block_factor=float(np.average(pattern.odds.by_block, weights=intact_by_block)),
    )


def _pattern(equations: Equations, log_likelihood: Callable[[Odds], float]) -> _Pattern:
    """Tell the stages from the hours, by the three steps of this module's docstring."""
    pooled = equations.fit(by_stage=False, by_hour=False)
    odds = equations.fit(by_stage=True, by_hour=False)
    by_hour = equations.fit(by_stage=False, by_hour=True)
    # Each test of one is made both on its own, and with the other allowed for.
    stages_alone = equations.p_of_stages(pooled, within_hours=False)
    hours_alone = equations.p_of_hours(pooled, within_stages=False)
    stages_within = equations.p_of_stages(by_hour, within_hours=True)
    hours_within = equations.p_of_hours(odds, within_stages=True)

    is_uncertain = max(stages_alone, hours_alone) < PATTERN_LEVEL <= stages_within
    p_of_stages = stages_alone
    p_of_hours = hours_alone
    if stages_within < PATTERN_LEVEL:
        p_of_stages = stages_within
        p_of_hours = hours_within
    elif is_uncertain and log_likelihood(odds) > log_likelihood(by_hour):
        p_of_hours = hours_within
    elif is_uncertain:
        p_of_stages = stages_within
    if p_of_hours < PATTERN_LEVEL:
        odds = equations.fit(by_stage=True, by_hour=True)
    return _Pattern(odds, p_of_stages, p_of_hours, is_uncertain)


def _log_likelihood(odds: Odds, nights: Nights, is_used: BoolArray, block: IntArray, counts: FloatArray) -> float:
    """Return how well these odds explain the used tows' shares of each stage and, last, of disintegrated eggs."""
    survival = np.stack([nights.survival(z_per_day)[is_used] for z_per_day in TRIAL_Z_PER_DAY], axis=1)
    # The axes are (tow, trial Z, stage).
    eggs = survival @ nights.stage_given_night[is_used] + TINY_EGGS
    shares = (1 - STRAY_SHARE) * eggs / eggs.sum(axis=2, keepdims=True) + STRAY_SHARE / eggs.shape[2]
    intact = shares / (1 + np.outer(odds.by_block[block], odds.by_stage))[:, None]
    chances = np.concatenate([intact, 1 - intact.sum(axis=2, keepdims=True)], axis=2)
    return float(np.einsum("tzs,ts->z", np.log(chances), counts).max())


def block_of(clock_h: FloatArray) -> IntArray:
    """Return the block of each hour. The first block starts at midnight."""
    return (clock_h // HOURS_PER_BLOCK).astype(np.intp) % BLOCK_COUNT


def shared_by_fragility(
    fragility: Fragility, nights: Nights, clock_h: FloatArray, staged: FloatArray, disintegrated: FloatArray
) -> FloatArray:
    """Return the disintegrated eggs of each tow (rows) that fall to each stage (columns). Each tow keeps its number.

    A disintegrated egg goes to a night by how many other eggs that night has in the tow, and by how fragile its stages
    are. In a tow with no other egg, the hour and the temperature say which nights and stages there are. The stages'
    weights are then adjusted until each has, over the survey, the disintegrated eggs that its odds stand for.
    """
    has_some = disintegrated > 0
    lost = disintegrated[has_some, None]
    stage_given_present = (nights.stage_given_night / nights.present[..., None])[has_some]
    known_eggs = _expected_eggs(nights, staged) + np.einsum("tns,ts->tn", nights.night_given_stage(), staged)
    known_eggs = known_eggs[has_some]
    # An egg is no evidence for its own night, so only the others count.
    share_of_others = np.maximum(1 - 1 / lost, 0)
    odds = fragility.odds
    due = odds.by_stage * (odds.by_block[block_of(clock_h)] @ staged) + TINY_EGGS
    due *= lost.sum() / due.sum()

    weights = fragility.share_by_stage()
    by_night = np.zeros(known_eggs.shape)
    for _step in range(SHARING_STEPS):
        night_eggs = known_eggs + share_of_others * by_night
        chances = night_eggs[..., None] * stage_given_present * weights + TINY_EGGS
        shared = chances * (lost / chances.sum(axis=(1, 2))[:, None])[..., None]
        by_night = shared.sum(axis=2)
        weights = weights * due / shared.sum(axis=(0, 1))
        weights /= weights.max()
    by_stage = np.zeros(staged.shape)
    by_stage[has_some] = shared.sum(axis=1)
    return by_stage


def expected_stages(nights: Nights, staged: FloatArray) -> FloatArray:
    """Return the share of each stage (columns) that the hour and the temperature of each tow (rows) give."""
    eggs = np.einsum("tn,tns->ts", _expected_eggs(nights, staged) / nights.present, nights.stage_given_night)
    eggs += TINY_EGGS
    return eggs / eggs.sum(axis=1, keepdims=True)


def _expected_eggs(nights: Nights, staged: FloatArray) -> FloatArray:
    """Return EXPECTED_EGGS for each tow, shared among its nights by their survival and their share present."""
    eggs = nights.present * nights.survival(nights.rough_z_per_day(staged))
    return EXPECTED_EGGS * eggs / eggs.sum(axis=1, keepdims=True)
