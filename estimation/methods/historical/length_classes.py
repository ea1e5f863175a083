"""The ages and the daily production of one year's larvae, by length class."""

from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np
import pandas as pd

from epmsite.text import Message, gettext_lazy, message_type, sentences
from estimation.methods.common.results import RecordKind
from estimation.methods.historical.means import LinearisedEstimate
from estimation.methods.historical.result import LengthClass, YearFlag
from estimation.methods.historical.year_data import YearData
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray
from surveys.domain.by_length import growth_points
from surveys.domain.species import Larvae

MIN_TOWS_WITH_LENGTHS = 3

LENGTH_CLASSES = gettext_lazy("the length classes")
LARVAL_CURVE = gettext_lazy("the larval curve")
NO_CURVE = message_type("historical.no_curve", "There is no α, β or P₀.")

LENGTHS_INPUT = gettext_lazy("Larvae by length")
ENTER_LENGTHS = message_type("historical.enter_lengths", "Import them, or enter them on each cruise's Larvae page.")
MORE_LENGTHS_INPUT = message_type("historical.more_lengths", "Measured larvae from at least {minimum} tows")
MEASURE_MORE = message_type("historical.measure_more", "Measure the larvae of more jars.")
GROWTH_INPUT = gettext_lazy("Growth curve of the larvae")
NO_AGES = message_type("historical.no_ages", "The larvae's ages cannot be calculated from their lengths.")
ENTER_GROWTH = message_type("historical.enter_growth", "Enter it in the species profile, or in the settings (growth).")

NOT_COUNTED = message_type("historical.larvae_not_counted", "Its larvae were not counted.")
NOT_MEASURED = message_type(
    "historical.larvae_not_measured", "Its larvae were not measured. Their count is used to raise the measured larvae."
)
BEYOND_GROWTH_CURVE = message_type("historical.beyond_growth_curve", "Its lengths are beyond the growth curve.")
TOO_OLD = message_type("historical.class_too_old", "Its larvae are more than {days:g} days old.")


@dataclass(frozen=True)
class LarvalProduction:
    """The length classes that the larval curve is fitted to, from the youngest to the oldest."""

    classes: list[LengthClass]
    # Each class's production per m² and day, with its sources of error.
    production: list[LinearisedEstimate]
    # The corrected number of larvae per m² in the first class.
    yolk_sac_stock: LinearisedEstimate


def days_since_hatching(larvae: Larvae, live_mm: FloatArray, temperature_c: FloatArray) -> FloatArray:
    """Return the age at each live length, with a row for each tow's temperature. It is NaN beyond the growth curve.

    Only the days of the yolk-sac stage depend on temperature, and only if the profile says how.
    """
    curve_mm, curve_days = growth_points(larvae.growth or "")
    days = np.interp(live_mm, curve_mm, curve_days, right=np.nan)
    if larvae.yolk_sac_live_mm is None or larvae.yolk_sac_rate_per_c is None or larvae.growth_temperature_c is None:
        return days
    days_with_yolk = np.minimum(days, np.interp(larvae.yolk_sac_live_mm, curve_mm, curve_days))
    degrees_warmer = temperature_c[:, None] - larvae.growth_temperature_c
    return days + days_with_yolk * np.expm1(larvae.yolk_sac_rate_per_c * degrees_warmer)


def check_larvae_can_be_aged(data: YearData) -> bool:
    """Return whether the year has enough measured larvae and a growth curve, and log whatever it lacks."""
    tows_with_lengths = data.catches.larvae_by_class.any(axis=1).sum()
    if tows_with_lengths == 0:
        data.year_log.add_missing_input(LENGTHS_INPUT, NO_CURVE(), ENTER_LENGTHS())
    elif tows_with_lengths < MIN_TOWS_WITH_LENGTHS:
        data.year_log.add_missing_input(MORE_LENGTHS_INPUT(minimum=MIN_TOWS_WITH_LENGTHS), NO_CURVE(), MEASURE_MORE())
        return False
    else:
        is_counted = data.tows.larvae.notna()
        is_measured = data.tows.measured_share.notna()
        _exclude_tows(data, ~is_counted, YearFlag.LARVAE_NOT_COUNTED, NOT_COUNTED())
        _exclude_tows(data, is_counted & ~is_measured, YearFlag.LARVAE_NOT_MEASURED, NOT_MEASURED())

    if not data.species.larvae.growth:
        data.year_log.add_missing_input(GROWTH_INPUT, sentences(NO_AGES(), NO_CURVE()), ENTER_GROWTH())
        return False
    return bool(tows_with_lengths)


def _exclude_tows(data: YearData, is_excluded: pd.Series, flag: YearFlag, reason: Message) -> None:
    if is_excluded.any():
        data.flags.add(flag)
        data.warning_log.exclude(RecordKind.TOW, data.tows.identifier[is_excluded], LENGTH_CLASSES, reason)


def larval_production(data: YearData, temperature_c: float, hatching_days: float) -> LarvalProduction | None:
    """Return the production of each length class that can be aged and is young enough. None if there is no such class.

    A class's daily production is its density divided by the days that a larva spends in it. `temperature_c` is used
    for the tows that have none of their own.
    """
    limits_mm = data.catches.class_limits_mm
    is_measured = data.tows.measured_share.notna().to_numpy()
    live_limits_mm = limits_mm * data.correction("live_length_mm", limits_mm)
    tow_temperatures_c = data.tows.temperature_c.fillna(temperature_c).to_numpy()
    # These two have a row for each tow, and a column for each limit or class.
    days_at_limits = days_since_hatching(data.species.larvae, live_limits_mm, tow_temperatures_c)
    days_in_class = np.diff(days_at_limits)
    effective_areas_m2 = _effective_areas_m2(data)

    limit_ages_days = hatching_days + days_at_limits[is_measured].mean(axis=0)
    can_be_aged = (days_in_class[is_measured] > 0).all(axis=0)
    used_classes = _classes_to_fit(data, limit_ages_days, can_be_aged)
    if len(used_classes) == 0:
        return None

    larvae = data.catches.larvae_by_class
    classes = []
    production = []
    for index in used_classes:
        mean = _mean_of_larvae(data, larvae[:, index], effective_areas_m2[:, index] * days_in_class[:, index])
        production.append(mean)
        length_class = LengthClass(
            from_mm=limits_mm[index],
            to_mm=limits_mm[index + 1],
            youngest_days=limit_ages_days[index],
            oldest_days=limit_ages_days[index + 1],
            larvae=larvae[is_measured, index].sum(),
            production_per_m2=mean.value,
            se_per_m2=mean.estimate.se,
        )
        classes.append(length_class)
    first_class = used_classes[0]
    yolk_sac_stock = _mean_of_larvae(data, larvae[:, first_class], effective_areas_m2[:, first_class])
    return LarvalProduction(classes, production, yolk_sac_stock)


def _mean_of_larvae(data: YearData, counts: FloatArray, sizes: FloatArray) -> LinearisedEstimate:
    mean = data.mean_density(counts, sizes, negative_binomial=True)
    assert mean is not None, "A year whose larvae can be aged has tows with measured larvae."
    return mean


def _effective_areas_m2(data: YearData) -> FloatArray:
    """Return the area that each tow's (rows) measured larvae of each class (columns) stand for, after corrections."""
    tows = data.tows
    limits_mm = data.catches.class_limits_mm
    middles_mm = (limits_mm[:-1] + limits_mm[1:]) / 2
    measured_area_m2 = tows.sorted_area_m2 * tows.measured_share * _relative_density_of_measured_jars(tows)
    return measured_area_m2.to_numpy()[:, None] * data.share_caught(middles_mm)


def _relative_density_of_measured_jars(tows: pd.DataFrame) -> pd.Series:
    """Return, for each tow's region, the larvae per m² in the measured jars divided by that in all the counted jars.

    It lets jars that were counted but not measured raise the others. An empty jar counts as measured.
    """
    density = tows.larvae / tows.sorted_area_m2
    mean_of_all = density.groupby(tows.region).transform("mean")
    mean_of_measured = density.where(tows.measured_share.notna()).groupby(tows.region).transform("mean")
    ratio = mean_of_measured.where(mean_of_measured > 0) / mean_of_all
    return ratio.mask(mean_of_all == 0, 1)


def _classes_to_fit(data: YearData, limit_ages_days: FloatArray, can_be_aged: BoolArray) -> IntArray:
    """Return the indices of the classes that can be aged and are young enough, and log the others."""
    mean_ages_days = (limit_ages_days[:-1] + limit_ages_days[1:]) / 2
    is_young = mean_ages_days <= data.settings.oldest_days
    identifiers = [f"{low:g}–{high:g} mm ({data.year})" for low, high in pairwise(data.catches.class_limits_mm)]

    beyond_curve = compress(identifiers, ~can_be_aged)
    data.warning_log.exclude(RecordKind.SIZE_GROUP, beyond_curve, LARVAL_CURVE, BEYOND_GROWTH_CURVE())
    too_old = compress(identifiers, can_be_aged & ~is_young)
    data.warning_log.exclude(RecordKind.SIZE_GROUP, too_old, LARVAL_CURVE, TOO_OLD(days=data.settings.oldest_days))
    return np.flatnonzero(can_be_aged & is_young)
