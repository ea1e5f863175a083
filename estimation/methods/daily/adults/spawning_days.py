"""The day on which each female last spawned: from her POF age, or from her follicle stage and the hour of capture."""

import numpy as np
import pandas as pd

from epmsite.text import listed, message_type, plural_message_type, quoted
from estimation.methods.common.results import RecordKind
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.adults.wording import warn_about_fish
from estimation.methods.daily.parameters import S
from estimation.methods.daily.settings import Settings
from surveys.domain.clock import hour_on, standard_offset, zone_named
from surveys.domain.cruise import CruiseTables
from surveys.domain.ovary_scales import NO_FOLLICLES, NOT_LATELY, FollicleScale, SpawningDays, days_of_pof_age

DAY_COLUMNS = list(SpawningDays._fields)
# A stage contradicts a recorded POF age if the table gives that age a smaller probability than this.
MIN_AGREEING_PROBABILITY = 0.01
# Fewer females may all have POFs by chance.
MIN_STAGED_FEMALES = 10
# Fewer trawls may be at exactly midnight by chance.
MIN_MIDNIGHT_TRAWLS = 3

UNKNOWN_STAGE = plural_message_type(
    "unknown_stage.follicles",
    "The follicle stage of {count:,} female ({names}) is not on the species' scale: {stages}. "
    "She counts as not read, unless she has a POF age. Correct the stage, or add it to the profile.",
    "The follicle stages of {count:,} females ({names}) are not on the species' scale: {stages}. "
    "They count as not read, unless they have a POF age. Correct the stages, or add them to the profile.",
)
NO_TABLE = plural_message_type(
    "stages_unusable.no_table",
    "The species profile has no table of spawning days, so the spawning fraction excludes {count:,} trawl ({names}) "
    "whose females have a follicle stage but no POF age. Enter the follicle scale and its table in the profile.",
    "The species profile has no table of spawning days, so the spawning fraction excludes {count:,} trawls ({names}) "
    "whose females have a follicle stage but no POF age. Enter the follicle scale and its table in the profile.",
)
NO_HOUR = plural_message_type(
    "stages_unusable.no_hour",
    "The table of spawning days needs the hour of capture, so the spawning fraction excludes {count:,} trawl "
    "({names}). Enter its time. If the table is on the solar clock, enter its position too.",
    "The table of spawning days needs the hour of capture, so the spawning fraction excludes {count:,} trawls "
    "({names}). Enter their times. If the table is on the solar clock, enter their positions too.",
)
STAGES_WITHOUT_DAYS = message_type("unused.stages_without_days", "Its follicle stages cannot be turned into days.")
AGE_USED_INSTEAD = plural_message_type(
    "stages_not_used.follicles",
    "The follicle stage of {count:,} female ({names}) gives no spawning day, for lack of a table in the species "
    "profile or of an hour of capture. Her POF age was used.",
    "The follicle stages of {count:,} females ({names}) give no spawning day, for lack of a table in the species "
    "profile or of an hour of capture. Their POF ages were used.",
)
# By the value of the setting `spawning_day_from`.
DISAGREES = {
    "stages": plural_message_type(
        "follicles_disagree.stage_used",
        "The follicle stage rules out the recorded POF age of {count:,} female ({names}). The stage was used.",
        "The follicle stage rules out the recorded POF age of {count:,} females ({names}). The stages were used.",
    ),
    "recorded": plural_message_type(
        "follicles_disagree.age_used",
        "The follicle stage rules out the recorded POF age of {count:,} female ({names}). The POF age was used.",
        "The follicle stage rules out the recorded POF age of {count:,} females ({names}). The POF ages were used.",
    ),
}
ALL_HAVE_FOLLICLES = message_type(
    "all_have_follicles",
    "Every female with a follicle stage has POFs, and a blank stage means that the slide was not read. Write “none” "
    "if a slide shows no POFs. Otherwise the spawning fraction is far too high, and the biomass too low.",
)
AT_MIDNIGHT = plural_message_type(
    "trawls_at_midnight",
    "The time of {count:,} trawl ({names}) is exactly 00:00, which is how a spreadsheet stores a date alone. "
    "The table of spawning days was read at that hour. Check the time.",
    "The times of {count:,} trawls ({names}) are exactly 00:00, which is how a spreadsheet stores a date alone. "
    "The table of spawning days was read at that hour. Check the times.",
)


def spawning_days_of(
    cruise: CruiseTables, is_mature: pd.Series, settings: Settings, warning_log: WarningLog
) -> pd.DataFrame:
    """Return each fish's probability of each of `SpawningDays`. Her row is NaN if she does not count as read.

    `is_mature` marks the mature females.
    """
    fish = cruise.fish
    from_age = _frame({pof: days_of_pof_age(pof) for pof in fish.pof.dropna().unique()}, fish.pof)
    is_staged = (fish.sex == "F") & fish.follicle_stage.notna()
    if not is_staged.any():
        return from_age

    scale = cruise.species.follicles
    stages = fish.follicle_stage[is_staged].map(scale.stage_named).reindex(fish.index)
    from_stage = _days_of_stages(cruise, stages)
    has_age = from_age.day_0.notna()
    is_unknown = is_staged & stages.isna() & bool(scale.stages)
    lacks_days = is_staged & ~is_unknown & from_stage.day_0.isna()
    unknown_stages = listed(map(quoted, fish.follicle_stage[is_unknown].unique()))
    warn_about_fish(warning_log, UNKNOWN_STAGE, fish, is_unknown, stages=unknown_stages)
    warn_about_fish(warning_log, AGE_USED_INSTEAD, fish, lacks_days & has_age)
    agreement = (from_age * from_stage).sum(axis=1, skipna=False)
    warn_about_fish(warning_log, DISAGREES[settings.spawning_day_from], fish, agreement < MIN_AGREEING_PROBABILITY)
    _warn_if_all_have_follicles(scale, stages[is_mature], fish.pof[is_mature], warning_log)
    _warn_of_midnight_trawls(cruise, stages, warning_log)

    days = from_stage.fillna(from_age) if settings.spawning_day_from == "stages" else from_age.fillna(from_stage)
    # Females without POFs need neither a table nor an hour. If they stayed in such a trawl, its S would be too low.
    is_in_sample = is_mature & fish.random_sample.fillna(True).astype(bool)
    unusable_trawls = fish.trawl[lacks_days & ~has_age & is_in_sample].unique()
    warning_log.warn_about(NO_HOUR if scale.table else NO_TABLE, unusable_trawls)
    warning_log.exclude(RecordKind.TRAWL, unusable_trawls, S.symbol, STAGES_WITHOUT_DAYS())
    days.loc[fish.trawl.isin(unusable_trawls)] = np.nan
    return days


def _frame(days_by_key: dict[str, SpawningDays], keys: pd.Series) -> pd.DataFrame:
    table = pd.DataFrame(list(days_by_key.values()), list(days_by_key), DAY_COLUMNS, dtype=float)
    return table.reindex(keys.to_numpy(object)).set_axis(keys.index)


def _days_of_stages(cruise: CruiseTables, stages: pd.Series) -> pd.DataFrame:
    """Return what the profile's table makes of each fish's stage. Her row is NaN if it makes nothing of it."""
    scale = cruise.species.follicles
    hours = _hours_of_capture(cruise)
    days = np.full((len(stages), len(DAY_COLUMNS)), np.nan)
    for (trawl, stage), rows in stages.groupby([cruise.fish.trawl, stages]).indices.items():
        if isinstance(stage, str):
            days[rows] = scale.spawning_days(stage, hours.get(trawl)) or np.nan
    return pd.DataFrame(days, stages.index, DAY_COLUMNS)


def _hours_of_capture(cruise: CruiseTables) -> dict[str, float]:
    """Return each trawl's hour on the clock of the profile's table. A trawl is absent if that is not known."""
    clock = cruise.species.follicles.clock
    if clock is None:
        return {}
    trawls = cruise.trawls.dropna(subset=["time", "longitude"] if clock == "solar" else ["time"])
    zone = zone_named(cruise.timezone)
    return {
        trawl: hour_on(clock, time, standard_offset(zone, time), longitude)
        for trawl, time, longitude in zip(trawls.trawl, trawls.time, trawls.longitude, strict=True)
    }


def _warn_of_midnight_trawls(cruise: CruiseTables, stages: pd.Series, warning_log: WarningLog) -> None:
    """Warn if the trawls whose stages depend on the hour seem to have dates without times."""
    scale = cruise.species.follicles
    needs_hour = stages.isin([stage for stage in scale.stages if scale.spawning_days(stage, hour=None) is None])
    trawls = cruise.trawls[cruise.trawls.trawl.isin(cruise.fish.trawl[needs_hour])].dropna(subset=["time"])
    at_midnight = [
        trawl for trawl, time in zip(trawls.trawl, trawls.time, strict=True) if time.hour == time.minute == 0
    ]
    # Times that are rounded to the hour put some trawls of a night at midnight, but not half of them.
    if scale.table and len(at_midnight) >= max(MIN_MIDNIGHT_TRAWLS, len(trawls) / 2):
        warning_log.warn_about(AT_MIDNIGHT, at_midnight)


def _warn_if_all_have_follicles(
    scale: FollicleScale, stages: pd.Series, pof_ages: pd.Series, warning_log: WarningLog
) -> None:
    """Warn if the slides of mature females without POFs seem to have been left blank."""
    if not scale.table or stages.count() < MIN_STAGED_FEMALES:
        return
    has_none = (stages == NO_FOLLICLES) | (pof_ages == NO_FOLLICLES)
    # The youngest POFs are never days old. So if the first stage is, it is the scale's own stage for no POFs.
    if scale.spawning_days(scale.stages[0], hour=None) == NOT_LATELY:
        has_none |= stages == scale.stages[0]
    if not has_none.any() and (stages.isna() & pof_ages.isna()).any():
        warning_log.warn(ALL_HAVE_FOLLICLES())
