"""The females of several cruises as one table."""

from collections.abc import Sequence

import pandas as pd

from epmsite.text import message_type, plural_message_type
from estimation.methods.common.exclusions import EVERYTHING, EXCLUDED_BY_BIOLOGIST
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from surveys.domain.cruise import CruiseTables

REPEATED_FEMALES = plural_message_type(
    "repeated_females",
    "{count:,} female has the name and the weight of one in another cruise ({names}). If she is the same fish, she "
    "counts twice.",
    "{count:,} females have the names and the weights of females in another cruise ({names}). If they are the same "
    "fish, they count twice, and the errors are too small.",
)
LIVE_WEIGHTS = message_type(
    "females_preserved",
    "The females of cruise {cruise} were weighed preserved. Their weights were divided by {gain:g}, for live weight.",
)
NO_PRESERVATION_GAIN = message_type(
    "females_gain_unknown",
    "The females of cruise {cruise} were weighed preserved, but the species' profile has no preservation gain. Their "
    "fecundity is for a gram of preserved fish.",
)


def has_females(cruises: Sequence[CruiseTables]) -> bool:
    """Whether any of the cruises has females for realised fecundity."""
    return any(len(cruise.fecundity_females) for cruise in cruises)


def pooled_females(cruises: Sequence[CruiseTables], warning_log: WarningLog) -> pd.DataFrame:
    """Return the females that no biologist has excluded. At least one cruise must have females.

    They are sorted, so that the bootstrap does not depend on the order of the files. Three columns are added:
    `cruise`; `identifier`, which names the cruise too if there are several; and `preservation_gain`.
    """
    sampled = [cruise for cruise in cruises if len(cruise.fecundity_females)]
    tables = [
        cruise.fecundity_females.assign(cruise=cruise.code, preservation_gain=_preservation_gain(cruise, warning_log))
        for cruise in sampled
    ]
    females = pd.concat(tables).sort_values(["cruise", "female"], ignore_index=True)
    females["identifier"] = females.cruise + "/" + females.female if len(cruises) > 1 else females.female

    is_excluded = females.left_out.notna()
    warning_log.exclude(RecordKind.FEMALE, females.identifier[is_excluded], EVERYTHING, EXCLUDED_BY_BIOLOGIST())
    females = females[~is_excluded].reset_index(drop=True)
    is_repeat = females.duplicated(["female", "weight_g"]) & females.weight_g.notna()
    warning_log.warn_about(REPEATED_FEMALES, females.identifier[is_repeat])
    return females


def _preservation_gain(cruise: CruiseTables, warning_log: WarningLog) -> float:
    if cruise.weights != "preserved":
        return 1.0
    gain = cruise.species.preservation_gain
    warning_log.warn(LIVE_WEIGHTS(cruise=cruise.code, gain=gain) if gain else NO_PRESERVATION_GAIN(cruise=cruise.code))
    return gain or 1.0
