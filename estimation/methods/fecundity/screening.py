"""Which females each part of the estimate uses, and what each of them gives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from epmsite.text import Message, Text, gettext_lazy, message_type, plural_message_type
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray
from surveys.domain import fecundity
from surveys.domain.fecundity import has_all, has_any
from surveys.domain.fecundity_columns import ATRESIA_CLASSES, COUNT_COLUMNS, STEREOLOGY_COLUMNS, STEREOLOGY_COUNTS

POTENTIAL = gettext_lazy("potential fecundity")
PREVALENCE = gettext_lazy("prevalence of atresia")
INTENSITY = gettext_lazy("intensity of atresia")

# If more than this share of a part's females lack data or are outside the limits, the rest may not stand for them.
MAX_SHARE_LOST = 0.2
# A limit includes a value that equals it but for the rounding of binary arithmetic.
_LIMIT_DECIMALS = 9
_WEIGHTS = ("weight_g", "gonad_weight_g")

FAILED_HISTOLOGY = message_type("unused.failed_histology", "She failed the histological screening.")
FAILED_WHOLE_MOUNT = message_type("unused.failed_whole_mount", "She failed the whole-mount screening.")
NO_HISTOLOGY = message_type("unused.no_histology", "Her histological screening is blank.")
NO_WHOLE_MOUNT = message_type("unused.no_whole_mount", "Her whole-mount screening is blank.")
INCOMPLETE_COUNT = message_type("unused.incomplete_count", "Her count lacks the oocytes or the weight of the tissue.")
NO_OOCYTES = message_type("unused.no_oocytes", "Her count is 0, which no maturing ovary gives.")
NOT_WEIGHED = message_type("unused.female_not_weighed", "Her weight or her ovary weight is blank.")
HEAVY_OVARY = message_type("unused.heavy_ovary", "Her ovary weight is not less than her weight.")
NO_LENGTH = message_type("unused.no_length", "Her length is blank, so Fulton's K cannot be checked.")
NO_DIAMETER = message_type("unused.no_diameter", "Her oocyte diameter is blank, so it cannot be checked.")
LOW_K = message_type("unused.low_k", "Her Fulton's K is below {limit:g}.")
HIGH_K = message_type("unused.high_k", "Her Fulton's K is above {limit:g}.")
LOW_GONAD_INDEX = message_type("unused.low_gonad_index", "Her gonad index is below {limit:g}%.")
HIGH_GONAD_INDEX = message_type("unused.high_gonad_index", "Her gonad index is above {limit:g}%.")
SMALL_OOCYTES = message_type(
    "unused.small_oocytes", "The 95th percentile of her oocyte diameter is below {limit:g} µm."
)
NOT_SPAWNING = message_type("unused.not_spawning", "She was not spawning.")
SPAWNING_UNKNOWN = message_type("unused.spawning_unknown", "Whether she was spawning is blank.")
ATRESIA_UNREAD = message_type("unused.atresia_unread", "Whether she had early alpha atresia is blank.")
NOT_ATRETIC = message_type("unused.not_atretic", "She is recorded as having no early alpha atresia.")
INCOMPLETE_STEREOLOGY = message_type("unused.incomplete_stereology", "Her stereology has a blank. A blank is not 0.")
TOO_MANY_POINTS = message_type("unused.too_many_points", "More grid points were hit than were usable.")
PROFILES_WITHOUT_POINTS = message_type(
    "unused.profiles_without_points", "A class has profiles but no grid point, so the formula gives no number."
)
MANY_LOST = message_type(
    "females_lost",
    "{count:,} of the {total:,} females for the {part} were not used, because they lack a value or are outside a "
    "limit. The others may not represent them. The table of records that were not used gives the reasons.",
)
POINTS_WITHOUT_PROFILES = plural_message_type(
    "points_without_profiles",
    "In {count:,} female ({names}), a class has grid points but no profile. The formula gives that class no oocytes.",
    "In {count:,} females ({names}), a class has grid points but no profile. The formula gives that class no oocytes.",
)

# The females that a rule turns away, and why.
Rule: TypeAlias = tuple[BoolArray, Message]


@dataclass(frozen=True)
class FemaleSample:
    """What each female gives to each part of the estimate, for a gram of live weight. It is NaN if she is not used."""

    potential_per_g: FloatArray
    # 1 or 0, for a spawning female.
    is_atretic: FloatArray
    intensity_per_g: FloatArray

    def take(self, indices: IntArray) -> Self:
        """Return the sample of these females, who may be repeated."""
        return type(self)(self.potential_per_g[indices], self.is_atretic[indices], self.intensity_per_g[indices])


def potential_per_live_g(females: pd.DataFrame) -> FloatArray:
    """Return each female's potential fecundity, whether or not she passes the screening."""
    return fecundity.potential_fecundity_per_g(females) * females.preservation_gain.to_numpy()


def screened_sample(females: pd.DataFrame, settings: FecunditySettings, warning_log: WarningLog) -> FemaleSample:
    """Apply the rules of each part, and log the first reason for which each female is not used."""

    def used_for(part: Text, candidates: BoolArray, expected: Iterable[Rule], faults: Iterable[Rule]) -> BoolArray:
        """The `expected` rules are the design of the sampling. The `faults` lose females who were meant to be used."""
        eligible = _remaining(females, candidates, expected, part, warning_log)
        is_used = _remaining(females, eligible, faults, part, warning_log)
        lost_count = int(eligible.sum() - is_used.sum())
        if lost_count > MAX_SHARE_LOST * eligible.sum():
            warning_log.warn(MANY_LOST(count=lost_count, total=int(eligible.sum()), part=part))
        return is_used

    spawning = _answers(females, "spawning")
    is_atretic = _answers(females, "early_alpha_atresia")
    for_potential = used_for(
        POTENTIAL, has_any(females, COUNT_COLUMNS), _failures(females, settings), _count_faults(females, settings)
    )
    for_prevalence = used_for(
        PREVALENCE,
        ~np.isnan(spawning) | ~np.isnan(is_atretic),
        [(spawning == 0, NOT_SPAWNING())],
        [(np.isnan(spawning), SPAWNING_UNKNOWN()), (np.isnan(is_atretic), ATRESIA_UNREAD())],
    )
    intensity_per_g = fecundity.atretic_oocytes_per_g(females, settings.stereology_coefficient)
    for_intensity = used_for(
        INTENSITY,
        has_any(females, STEREOLOGY_COUNTS),
        # The prevalence already allows for these, so they would count twice.
        [(spawning == 0, NOT_SPAWNING()), (is_atretic == 0, NOT_ATRETIC())],
        _stereology_faults(females, intensity_per_g),
    )
    warning_log.warn_about(POINTS_WITHOUT_PROFILES, females.identifier[for_intensity & _lacks_profiles(females)])
    return FemaleSample(
        potential_per_g=np.where(for_potential, potential_per_live_g(females), np.nan),
        is_atretic=np.where(for_prevalence, is_atretic, np.nan),
        intensity_per_g=np.where(for_intensity, intensity_per_g * females.preservation_gain.to_numpy(), np.nan),
    )


def _remaining(
    females: pd.DataFrame, candidates: BoolArray, rules: Iterable[Rule], part: Text, warning_log: WarningLog
) -> BoolArray:
    for is_refused, reason in rules:
        warning_log.exclude(RecordKind.FEMALE, females.identifier[candidates & is_refused], part, reason)
        candidates = candidates & ~is_refused
    return candidates


def _answers(females: pd.DataFrame, name: str) -> FloatArray:
    """Return a column of yes and no as 1 and 0, with NaN for a blank."""
    return females[name].to_numpy(float, na_value=np.nan)


def _failures(females: pd.DataFrame, settings: FecunditySettings) -> Iterator[Rule]:
    if settings.screenings in ("both", "histology"):
        yield _answers(females, "passed_histology") == 0, FAILED_HISTOLOGY()
    if settings.screenings in ("both", "whole_mount"):
        yield _answers(females, "passed_whole_mount") == 0, FAILED_WHOLE_MOUNT()


def _count_faults(females: pd.DataFrame, settings: FecunditySettings) -> Iterator[Rule]:
    if settings.screenings in ("both", "histology"):
        yield np.isnan(_answers(females, "passed_histology")), NO_HISTOLOGY()
    if settings.screenings in ("both", "whole_mount"):
        yield np.isnan(_answers(females, "passed_whole_mount")), NO_WHOLE_MOUNT()
    yield ~has_all(females, COUNT_COLUMNS), INCOMPLETE_COUNT()
    yield females.oocytes.to_numpy() == 0, NO_OOCYTES()
    yield from _weight_faults(females)

    fulton_k = fecundity.fulton_k(females).round(_LIMIT_DECIMALS)
    if settings.min_fulton_k is not None or settings.max_fulton_k is not None:
        yield np.isnan(fulton_k), NO_LENGTH()
    if (limit := settings.min_fulton_k) is not None:
        yield fulton_k < limit, LOW_K(limit=limit)
    if (limit := settings.max_fulton_k) is not None:
        yield fulton_k > limit, HIGH_K(limit=limit)

    gonad_index = fecundity.gonad_index_percent(females).round(_LIMIT_DECIMALS)
    if (limit := settings.min_gonad_index_percent) is not None:
        yield gonad_index < limit, LOW_GONAD_INDEX(limit=limit)
    if (limit := settings.max_gonad_index_percent) is not None:
        yield gonad_index > limit, HIGH_GONAD_INDEX(limit=limit)

    if limit := settings.min_oocyte_diameter_um:
        diameter_um = females.oocyte_diameter_p95_um.to_numpy()
        yield np.isnan(diameter_um), NO_DIAMETER()
        yield diameter_um < limit, SMALL_OOCYTES(limit=limit)


def _weight_faults(females: pd.DataFrame) -> Iterator[Rule]:
    yield ~has_all(females, _WEIGHTS), NOT_WEIGHED()
    yield (females.gonad_weight_g >= females.weight_g).to_numpy(), HEAVY_OVARY()


def _stereology_faults(females: pd.DataFrame, intensity_per_g: FloatArray) -> Iterator[Rule]:
    yield ~has_all(females, STEREOLOGY_COLUMNS), INCOMPLETE_STEREOLOGY()
    yield from _weight_faults(females)
    yield fecundity.points_hit(females) > females.usable_points.to_numpy(), TOO_MANY_POINTS()
    yield np.isnan(intensity_per_g), PROFILES_WITHOUT_POINTS()


def _lacks_profiles(females: pd.DataFrame) -> BoolArray:
    by_class = [(females[f"{name}_points"] > 0) & (females[f"{name}_profiles"] == 0) for name in ATRESIA_CLASSES]
    return np.any(by_class, axis=0)
