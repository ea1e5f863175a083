"""From the stager's counts to the eggs of each stage: the disintegrated eggs, and the errors in reading stages."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.settings import setting_name
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.cohorts import nights_of
from estimation.methods.daily.eggs.confusion import Confusion, fit_confusion, has_agreed_counts, sorted_jars
from estimation.methods.daily.eggs.densities import Counts, with_disintegrated_shared
from estimation.methods.daily.eggs.fragility import (
    MIN_TOWS,
    Fragility,
    expected_stages,
    fit_fragility,
    shared_by_fragility,
)
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import BoolArray, FloatArray
from surveys.domain.cruise import CruiseTables

# A jar with no staged egg is named if it has this many disintegrated ones.
MIN_EGGS_OF_RUINED_JAR = 10

SHARED_BY_FRAGILITY = message_type(
    "shared_by_fragility",
    "Some stages disintegrate more than others. So the disintegrated eggs, which are {share:.0%} of all, were shared "
    "by the fitted fragility of each stage, and not in proportion ({setting}).",
)
MISREADING_ALLOWED_FOR = plural_message_type(
    "misreading.allowed_for",
    "The second reading of {count:,} jar shows that about {share:.0%} of the eggs are read one stage off. "
    "The ageing allows for that ({setting}).",
    "The second readings of {count:,} jars show that about {share:.0%} of the eggs are read one stage off. "
    "The ageing allows for that ({setting}).",
)
MISREADING_NOT_ALLOWED_FOR = message_type(
    "misreading.not_allowed_for",
    "The second readings were not used, because only ageing by the probability of each night can allow for misread "
    "stages.",
)
READINGS_WITH_BLANKS = plural_message_type(
    "second_readings_unused.blank",
    "The second reading of {count:,} tow ({names}) was not used, because a stage is blank in one of its readings. "
    "If a reader found no egg of a stage, enter 0.",
    "The second readings of {count:,} tows ({names}) were not used, because a stage is blank in one of their readings. "
    "If a reader found no egg of a stage, enter 0.",
)
READINGS_WITH_SLIPS = plural_message_type(
    "second_readings_unused.slip",
    "The two readings of {count:,} tow ({names}) differ far more than those of the others, so they were not used to "
    "measure misreading. One may be of another jar, or in the wrong columns. Check both, and the tow's own counts.",
    "The two readings of {count:,} tows ({names}) differ far more than those of the others, so they were not used to "
    "measure misreading. One may be of another jar, or in the wrong columns. Check both, and the tows' own counts.",
)
ALL_DISINTEGRATED = plural_message_type(
    "all_disintegrated",
    "Every egg is disintegrated in {count:,} tow ({names}), which has {share:.1%} of the eggs counted. Its stages are "
    "inferred from the other tows. Check that the jar was not simply left unstaged.",
    "Every egg is disintegrated in {count:,} tows ({names}), which have {share:.1%} of the eggs counted. Their stages "
    "are inferred from the other tows. Check that the jars were not simply left unstaged.",
)


@dataclass(frozen=True)
class Staging:
    """What was found about a survey's disintegrated and misread eggs, and whether the estimate uses it."""

    # Each is None if the data are too few.
    fragility: Fragility | None
    confusion: Confusion | None
    is_shared_by_fragility: bool
    is_confusion_used: bool


class StagedEggs(NamedTuple):
    """The eggs of the tows that are fitted."""

    # Shape (tow, stage). It includes the disintegrated eggs.
    eggs: FloatArray
    # The chance that a stage is read as each stage, in the shape (tow, stage, read stage). None if it is not used.
    read_as: FloatArray | None
    staging: Staging


def staged_eggs(
    cruise: CruiseTables,
    counts: Counts,
    is_used: BoolArray,
    clock_h: FloatArray,
    stratum_total: FloatArray,
    settings: Settings,
    warning_log: WarningLog,
) -> StagedEggs:
    """Share the disintegrated eggs of the used tows among the stages, and find how the stages are misread.

    `clock_h` has an entry for each of the cruise's tows. `stratum_total` is the stratum's count of each stage.
    """
    by_fragility = settings.disintegrated_eggs == "fragility"
    eggs, fragility = with_disintegrated(
        cruise, counts, is_used, clock_h, stratum_total, warning_log, by_fragility=by_fragility
    )
    is_shared = by_fragility and fragility is not None and fragility.goes_with_stages

    confusion = fit_confusion(cruise)
    if settings.misread_stages == "second_readings":
        jars = sorted_jars(cruise)
        warning_log.warn_about(READINGS_WITH_BLANKS, cruise.second_readings.tow[jars.has_blank])
        warning_log.warn_about(READINGS_WITH_SLIPS, cruise.second_readings.tow[jars.is_slip])
    read_as = None
    if confusion and confusion.chances.any() and settings.misread_stages == "second_readings":
        if settings.ageing == "probability" and settings.mortality_fit != "stage_density":
            is_right = has_agreed_counts(cruise)[is_used]
            read_as = np.where(is_right[:, None, None], np.eye(eggs.shape[1]), confusion.read_as)
            setting = setting_name("misread_stages")
            warning_log.warn(
                MISREADING_ALLOWED_FOR(count=confusion.jars, share=confusion.misread_share, setting=setting)
            )
        else:
            warning_log.warn(MISREADING_NOT_ALLOWED_FOR())
    return StagedEggs(eggs, read_as, Staging(fragility, confusion, is_shared, is_confusion_used=read_as is not None))


def with_disintegrated(
    cruise: CruiseTables,
    counts: Counts,
    is_used: BoolArray,
    clock_h: FloatArray,
    stratum_total: FloatArray,
    warning_log: WarningLog,
    *,
    by_fragility: bool,
) -> tuple[FloatArray, Fragility | None]:
    """Return the used tows' eggs of each stage, including the disintegrated ones, and the fragility that was found.

    They are shared in proportion, unless `by_fragility` is set and the survey shows a pattern.
    """
    staged = counts.staged[is_used]
    disintegrated = counts.disintegrated[is_used]
    is_ruined = (staged.sum(axis=1) == 0) & (disintegrated >= MIN_EGGS_OF_RUINED_JAR)
    if by_fragility and is_ruined.any():
        share = disintegrated[is_ruined].sum() / (staged.sum() + disintegrated.sum())
        warning_log.warn_about(ALL_DISINTEGRATED, cruise.tows.tow[is_used][is_ruined], share=float(share))
    fragility = None
    # The nights take longer than all the rest, so they are calculated only if there is something to test.
    if np.count_nonzero(disintegrated) >= MIN_TOWS and staged.shape[1] > 1:
        tows = cruise.tows[is_used]
        nights = nights_of(cruise.species, tows.temperature_c.to_numpy(), clock_h[is_used])
        is_recorded = tows.disintegrated.notna().to_numpy()
        fragility = fit_fragility(nights, clock_h[is_used], staged, disintegrated, is_recorded)
        if by_fragility and fragility and fragility.goes_with_stages:
            setting = setting_name("disintegrated_eggs")
            warning_log.warn(SHARED_BY_FRAGILITY(share=fragility.disintegrated_share, setting=setting))
            return staged + shared_by_fragility(fragility, nights, clock_h[is_used], staged, disintegrated), fragility
        if by_fragility and fragility and fragility.goes_with_hours:
            # A rough hour breaks all of a tow's stages alike. But the stratum's mix of stages is not that of this hour.
            return with_disintegrated_shared(staged, disintegrated, expected_stages(nights, staged)), fragility
    return with_disintegrated_shared(staged, disintegrated, stratum_total), fragility
