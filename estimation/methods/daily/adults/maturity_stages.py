"""Maturity and hydration from the stages of the species' own scale."""

import pandas as pd

from epmsite.text import listed, message_type, plural_message_type, quoted
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.wording import warn_about_fish
from estimation.methods.daily.settings import Settings
from surveys.domain.ovary_scales import MaturityScale

NO_SCALE = message_type(
    "stages_not_used.maturity",
    "The species profile has no maturity scale, so the maturity stages were not used. "
    "Maturity and hydration are as recorded.",
)
NO_SCALE_NOR_MATURITY = plural_message_type(
    "stages_unusable.no_maturity_scale",
    "{count:,} female ({names}) has a maturity stage, but her maturity is blank and the species profile has no "
    "maturity scale. She does not count as mature. Enter the scale in the profile.",
    "{count:,} females ({names}) have a maturity stage, but their maturity is blank and the species profile has no "
    "maturity scale. They do not count as mature. Enter the scale in the profile.",
)
UNKNOWN_STAGE = plural_message_type(
    "unknown_stage.maturity",
    "The maturity stage of {count:,} fish ({names}) is not on the species' scale: {stages}. "
    "Its maturity is as recorded, or else unknown. Correct the stage, or add it to the profile.",
    "The maturity stages of {count:,} fish ({names}) are not on the species' scale: {stages}. "
    "Their maturity is as recorded, or else unknown. Correct the stages, or add them to the profile.",
)
# By the value of the setting `maturity_from`.
DISAGREES = {
    "recorded": plural_message_type(
        "maturity_disagrees.record_used",
        "The maturity stage contradicts the recorded maturity or hydration of {count:,} fish ({names}). "
        "The recorded value was used.",
        "The maturity stage contradicts the recorded maturity or hydration of {count:,} fish ({names}). "
        "The recorded values were used.",
    ),
    "stages": plural_message_type(
        "maturity_disagrees.stage_used",
        "The maturity stage contradicts the recorded maturity or hydration of {count:,} fish ({names}). "
        "The stage was used.",
        "The maturity stage contradicts the recorded maturity or hydration of {count:,} fish ({names}). "
        "The stages were used.",
    ),
}


def with_staged_maturity(
    records: pd.DataFrame, scale: MaturityScale, settings: Settings, warning_log: WarningLog
) -> pd.DataFrame:
    """Return a cruise's fish with `mature` and `hydrated` filled in, or replaced, from their maturity stages."""
    is_staged = records.maturity_stage.notna()
    if not is_staged.any():
        return records
    is_female = records.sex == "F"
    if not scale.stages:
        lacks_maturity = is_staged & is_female & records.mature.isna()
        warn_about_fish(warning_log, NO_SCALE_NOR_MATURITY, records, lacks_maturity)
        if not lacks_maturity.any():
            warning_log.warn(NO_SCALE())
        return records

    stages = records.maturity_stage.map(scale.stage_named, na_action="ignore")
    is_unknown = is_staged & stages.isna()
    unknown_stages = listed(map(quoted, records.maturity_stage[is_unknown].unique()))
    warn_about_fish(warning_log, UNKNOWN_STAGE, records, is_unknown, stages=unknown_stages)

    staged = {"mature": stages.isin(scale.mature).astype("boolean").where(stages.notna())}
    # A scale without hydrated stages does not say that a female is not hydrated.
    if scale.hydrated:
        staged["hydrated"] = stages.isin(scale.hydrated).astype("boolean").where(stages.notna() & is_female)
    disagrees = pd.Series(False, records.index)
    columns = {}
    for name, from_stage in staged.items():
        recorded = records[name].astype("boolean")
        disagrees |= (recorded != from_stage).fillna(False).astype(bool)
        is_stage_first = settings.maturity_from == "stages"
        columns[name] = from_stage.fillna(recorded) if is_stage_first else recorded.fillna(from_stage)
    warn_about_fish(warning_log, DISAGREES[settings.maturity_from], records, disagrees)
    return records.assign(**columns)
