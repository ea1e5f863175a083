"""The log of the fish whose records are doubtful, or that an adult parameter cannot use."""

import pandas as pd

from epmsite.text import MessageType, message_type, plural_message_type
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.wording import W_AND_F, W_F_AND_R, W_F_AND_S, W_F_S_AND_R, warn_about_fish
from estimation.methods.daily.parameters import F, S

SPAWNING_BUT_NOT_MATURE = plural_message_type(
    "spawning_but_not_mature",
    "{count:,} female ({names}) is hydrated or has POFs, but is not recorded as mature. She does not count as mature.",
    "{count:,} females ({names}) are hydrated or have POFs, but are not recorded as mature. "
    "They do not count as mature.",
)
HYDRATION_BLANK = plural_message_type(
    "hydration_blank",
    "Hydration is blank for {count:,} mature female ({names}). She counts as not hydrated.",
    "Hydration is blank for {count:,} mature females ({names}). They count as not hydrated.",
)
NOT_RANDOM = message_type(
    "unused.fish_not_random", "It was not sampled at random. It is still used in the weight and fecundity regressions."
)
SEX_BLANK = message_type("unused.sex_blank", "The sex is blank.")
MATURITY_BLANK = message_type("unused.maturity_blank", "Her maturity is blank.")
IMMATURE = message_type("unused.immature", "She does not count as mature.")
WEIGHT_BLANK = message_type("unused.fish_weight_blank", "The weight is blank.")
WEIGHT_NOT_CORRECTED = message_type(
    "unused.weight_not_corrected", "She is hydrated, and her weight cannot be corrected."
)
OVARY_FREE_WEIGHT_UNKNOWN = message_type("unused.ovary_free_weight_unknown", "Her ovary-free weight is unknown.")
WEIGHT_NOT_PREDICTED = message_type(
    "unused.weight_not_predicted", "Her gonad weight is unknown, so her weight cannot be predicted."
)
NO_SPAWNING_DAY = message_type(
    "unused.no_spawning_day", "Her follicle stage, or others of her trawl, cannot be turned into days."
)
POF_AGE_BLANK = message_type("unused.pof_age_blank", "Her POF age was not read.")


def warn_of_inconsistent_females(fish: pd.DataFrame, records: pd.DataFrame, warning_log: WarningLog) -> None:
    """Warn of females whose maturity and hydration disagree. `fish` is the prepared form of the cruise's `records`."""
    has_pofs = (records.pof.notna() & (records.pof != "none")) | (fish.day_0_pofs + fish.day_1 + fish.day_2 > 0)
    is_spawning = fish.female & (fish.hydrated | has_pofs)
    is_recorded_mature = records.mature.fillna(False).astype(bool)
    warn_about_fish(warning_log, SPAWNING_BUT_NOT_MATURE, fish, is_spawning & ~is_recorded_mature & ~fish.mature)
    warn_about_fish(warning_log, HYDRATION_BLANK, fish, fish.mature & records.hydrated.isna())


def log_unused_fish(fish: pd.DataFrame, records: pd.DataFrame, maturity: pd.Series, warning_log: WarningLog) -> None:
    """Log the fish that each adult parameter does not use. `maturity` is missing where it is not known."""

    def exclude(is_unused: pd.Series, parameters: str, reason: MessageType) -> None:
        warning_log.exclude(RecordKind.FISH, fish.label[is_unused], parameters, reason())

    is_sexed = fish.female | fish.male
    was_weighed = fish.measured_g.notna()
    has_corrected_weight = fish.weight_g.notna()
    random_female = fish.random & fish.female
    random_mature = fish.random & fish.mature
    is_slide_blank = records.pof.isna() & records.follicle_stage.isna()

    exclude(~fish.random, W_F_S_AND_R, NOT_RANDOM)
    exclude(fish.random & ~is_sexed, W_F_S_AND_R, SEX_BLANK)
    exclude(random_female & maturity.isna(), W_F_AND_S, MATURITY_BLANK)
    exclude(random_female & maturity.notna() & ~fish.mature, W_F_AND_S, IMMATURE)
    exclude(fish.random & is_sexed & ~was_weighed, W_F_AND_R, WEIGHT_BLANK)
    exclude(random_female & was_weighed & ~has_corrected_weight, W_F_AND_R, WEIGHT_NOT_CORRECTED)
    exclude(random_mature & has_corrected_weight & ~fish.in_w_and_f, W_AND_F, WEIGHT_NOT_PREDICTED)
    exclude(random_mature & has_corrected_weight & fish.ovary_free_g.isna(), F.symbol, OVARY_FREE_WEIGHT_UNKNOWN)
    exclude(random_mature & ~fish.read & is_slide_blank, S.symbol, POF_AGE_BLANK)
    exclude(random_mature & ~fish.read & ~is_slide_blank, S.symbol, NO_SPAWNING_DAY)
