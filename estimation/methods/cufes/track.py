"""The ship's track: its samples, their transects and strata, and the sea that each stands for."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import shapely

from estimation.methods.common.exclusions import BY_CHOICE
from estimation.methods.common.warnings import EstimateError, WarningLog
from estimation.methods.cufes.settings import CufesSettings
from estimation.methods.daily.stations import refuse_far_places
from estimation.methods.geometry.layout import EqualAreaMap
from estimation.methods.geometry.lines import ALONG_RAD, along_and_across, line_numbers, main_direction, turn_from
from estimation.methods.geometry.polygons import WIDEST_GAP_STEPS, LandSource, bisector_polygons, land_around
from estimation.methods.statistics.estimates import BoolArray, FloatArray, IntArray
from surveys.domain.cruise import CruiseTables, rows_of
from surveys.domain.cufes import FASTEST_KM_PER_MIN, LONG_SAMPLE_MIN, USUAL_THRESHOLD_PER_MIN, sample_minutes

MIN_ON_TRANSECT = 3


@dataclass(frozen=True)
class Track:
    # The usable samples, with minutes, eggs, eggs_per_min, is_high, area_km2, and line: -1, or a transect's number.
    samples: pd.DataFrame
    threshold_per_min: float
    map: EqualAreaMap
    start_km: FloatArray
    stop_km: FloatArray
    direction: float
    # In their order across the survey.
    transects: list[str]
    # Between each transect and the next.
    gaps_km: FloatArray
    # For each sample; None off the transects, and where there is only one.
    shapes: np.ndarray

    @property
    def middle_km(self) -> FloatArray:
        return (self.start_km + self.stop_km) / 2

    def by_transect(self, values: pd.Series) -> FloatArray:
        """Sums for each transect (columns) in the low and the high stratum (rows)."""
        on_line, sums = self.samples[self.samples.line >= 0], np.zeros((2, len(self.transects)))
        np.add.at(sums, (on_line.is_high.astype(int), on_line.line), values[on_line.index].fillna(0))
        return sums

    def outline(self, is_high: bool) -> shapely.Geometry:
        merged = shapely.union_all(self.shapes[self.samples.is_high == is_high])
        return shapely.transform(merged.buffer(0.05).simplify(0.2).segmentize(50), self.map.to_degrees)

    def distances_km(self, places: pd.DataFrame) -> FloatArray:
        """From each place (rows) to each sample's stretch of track."""
        points = shapely.points(self.map.to_km(places[["longitude", "latitude"]].to_numpy()))
        return shapely.distance(points[:, None], shapely.linestrings(np.stack([self.start_km, self.stop_km], axis=1)))


def track_of(cruise: CruiseTables, settings: CufesSettings, land_within: LandSource, warning_log: WarningLog) -> Track:
    samples = _usable_samples(cruise, settings, warning_log)
    refuse_far_places(samples, "sample")
    chart = EqualAreaMap(samples.latitude.to_numpy(), samples.longitude.to_numpy())
    start_km = chart.to_km(samples[["longitude", "latitude"]].to_numpy())
    stop_km = _stops_km(samples, start_km, chart, warning_log)
    steps_km = np.where((stop_km != start_km).any(axis=1)[:, None], stop_km - start_km, _steps_to_next(start_km))
    is_named = samples.transect.notna().to_numpy()
    direction = main_direction(steps_km[is_named] if is_named.any() else steps_km)
    along_km, across_km = along_and_across((start_km + stop_km) / 2, direction)
    if is_named.any():
        names = list(pd.Series(across_km).groupby(samples.transect).mean().sort_values().index)
        line = pd.Index(names).get_indexer(samples.transect)
        _warn_of_names(samples, across_km, steps_km, warning_log)
    else:
        line = _found_transects(steps_km, across_km, direction)
        names = [str(number + 1) for number in range(line.max() + 1)]
        warning_log.warn_text(
            "transects_found",
            f"No sample names its transect, so {len(names)} were found from the ship's course. Check them on the map.",
        )
    reason = "Its transect is blank." if is_named.any() else "The ship was not on a transect."
    warning_log.leave_out("sample", samples["sample"][line < 0], "the strata, q and the variogram", reason)

    threshold = settings.threshold_per_min or cruise.cufes_threshold_per_min or USUAL_THRESHOLD_PER_MIN
    is_rich = (samples.eggs_at_sea.fillna(samples.total_eggs) / samples.minutes >= threshold).to_numpy()
    is_high = np.where(samples.stratum.isna(), _bridged(is_rich, line, along_km, settings), samples.stratum == 1)
    ends = [shapely.multipoints(np.vstack([start_km[line == n], stop_km[line == n]])) for n in range(len(names))]
    hulls = shapely.convex_hull(np.array(ends, object))
    shapes, area_km2 = _sea_of_samples((start_km + stop_km) / 2, line, hulls, direction, chart, land_within)
    samples = samples.assign(line=line, is_high=is_high, area_km2=area_km2)
    gaps_km = shapely.distance(hulls[:-1], hulls[1:])
    return Track(samples, threshold, chart, start_km, stop_km, direction, names, gaps_km, shapes)


def _usable_samples(cruise: CruiseTables, settings: CufesSettings, warning_log: WarningLog) -> pd.DataFrame:
    samples = cruise.cufes
    if samples.empty:
        raise EstimateError("The cruise has no CUFES samples. Enter them on its CUFES page, or import them.")
    chosen, other = (samples.total_eggs, samples.eggs_at_sea)[:: 1 if settings.counts == "laboratory" else -1]
    minutes = [sample_minutes(*row.values()) for row in rows_of(samples[["duration_min", "time", "stop_time"]])]
    samples = samples.assign(eggs=chosen.fillna(other), minutes=np.array(minutes, float))
    usable = pd.Series(True, samples.index)
    for lacking, reason in (
        (samples.left_out.notna(), BY_CHOICE),
        (samples.eggs.isna(), "It was not counted."),
        (samples.minutes.isna(), "Its duration is not known."),
    ):
        warning_log.leave_out("sample", samples["sample"][usable & lacking], "everything", reason)
        usable &= ~lacking
    if not usable.any():
        raise EstimateError(f"None of the {len(samples):,} CUFES samples has a count and a duration, and is in use.")
    if chosen[usable].notna().any():
        message = f"The {settings.counts}'s count is blank in {{}}, so the other was used there."
        warning_log.warn_about_text("counts_mixed", "sample", samples["sample"][usable & chosen.isna()], message)
    samples = samples[usable].assign(eggs_per_min=samples.eggs / samples.minutes)
    is_long = samples.minutes > max(LONG_SAMPLE_MIN, 3 * samples.minutes.median())
    warning_log.warn_about_text(
        "long_samples", "sample", samples["sample"][is_long], "The pump ran for hours in {}. Check the times."
    )
    if samples.time.notna().all():
        samples = samples.sort_values(["ship", "time"], kind="stable")
    return samples.reset_index(drop=True)


def _stops_km(samples: pd.DataFrame, start_km: FloatArray, chart: EqualAreaMap, warning_log: WarningLog) -> FloatArray:
    """A sample with no stop is a point."""
    stops = samples[["stop_longitude", "stop_latitude"]].to_numpy()
    stop_km = np.where(np.isnan(stops), start_km, chart.to_km(np.nan_to_num(stops)))
    too_far = ~(np.hypot(*(stop_km - start_km).T) <= FASTEST_KM_PER_MIN * samples.minutes.to_numpy() + 1)
    message = "The stop of {} is further from the start than a ship can steam, so only the start was used. Check both."
    warning_log.warn_about_text("stop_too_far", "sample", samples["sample"][too_far], message)
    return np.where(too_far[:, None], start_km, stop_km)


def _steps_to_next(start_km: FloatArray) -> FloatArray:
    """Or from the one before, if that is shorter: the last sample of a line is followed by the next line."""
    steps_km = np.diff(start_km, axis=0)
    if not len(steps_km):
        return np.zeros_like(start_km)
    after, before = np.vstack([steps_km, steps_km[-1:]]), np.vstack([steps_km[:1], steps_km])
    return np.where((np.hypot(*after.T) > 1.5 * np.hypot(*before.T))[:, None], before, after)


def _found_transects(steps_km: FloatArray, across_km: FloatArray, direction: float) -> IntArray:
    along = steps_km.any(axis=1) & (np.abs(turn_from(steps_km, direction)) < ALONG_RAD)
    line = np.full(len(along), -1, np.intp)
    if along.any():
        found = line_numbers(across_km[along], 0.6 * float(np.median(np.hypot(*steps_km[along].T))))
        is_long = np.bincount(found) >= MIN_ON_TRANSECT
        line[along] = np.where(is_long, np.cumsum(is_long) - 1, -1)[found]
    return line


def _bridged(is_rich: BoolArray, line: IntArray, along_km: FloatArray, settings: CufesSettings) -> BoolArray:
    is_high = is_rich.copy()
    for number in range(line.max() + 1):
        order = np.flatnonzero(line == number)[np.argsort(along_km[line == number])]
        for first, second in pairwise(np.flatnonzero(is_rich[order])):
            is_high[order[first:second]] |= second - first - 1 <= settings.bridged_samples
    return is_high


def _across_short_transects(hulls: np.ndarray, across_km: FloatArray, direction: float) -> list[shapely.Geometry]:
    """The sea between two long transects is surveyed, though a line that was added between them stops short."""
    spans_km = [np.sort(along_and_across(shapely.get_coordinates(hull), direction)[0])[[0, -1]] for hull in hulls]
    widest_km, strips = WIDEST_GAP_STEPS * np.median(np.diff(across_km)), []
    for one, other in combinations(range(len(hulls)), 2):
        low, high = max(spans_km[one][0], spans_km[other][0]), min(spans_km[one][1], spans_km[other][1])
        if other - one > 1 and low < high and across_km[other] - across_km[one] <= widest_km:
            between = shapely.box(low, across_km[one], high, across_km[other])
            strips.append(shapely.transform(between, lambda corners: along_and_across(corners, -direction).T))
    return strips


def _warn_of_names(samples: pd.DataFrame, across_km: FloatArray, steps_km: FloatArray, warning_log: WarningLog) -> None:
    by_name, step_km = pd.Series(across_km).groupby(samples.transect), np.median(np.hypot(*steps_km.T))
    is_odd = (by_name.size() < MIN_ON_TRANSECT) | (by_name.max() - by_name.min() > max(3 * step_km, 20))
    message = (
        f"Check the samples' names for {{}}: each has under {MIN_ON_TRANSECT} samples, or strays far from one line."
    )
    warning_log.warn_about_text("odd_transects", "transect", is_odd.index[is_odd], message)
    if (blank := int(samples.transect.isna().sum())) > len(samples) / 3:
        message = f"{blank:,} of {len(samples):,} samples name no transect, so their sea is not in the estimate."
        warning_log.warn_text("transects_unfinished", f"{message} Name them all, or none.")


def _sea_of_samples(
    middle_km: FloatArray,
    line: IntArray,
    hulls: np.ndarray,
    direction: float,
    chart: EqualAreaMap,
    land_within: LandSource,
) -> tuple[np.ndarray, FloatArray]:
    """The survey covers what lies between its transects, and half a spacing beyond the outer two."""
    shapes, area_km2 = np.full(len(line), None, object), np.full(len(line), np.nan)
    if len(hulls) < 2:
        return shapes, area_km2
    normal = np.array([-np.sin(direction), np.cos(direction)])
    across_km = shapely.get_coordinates(shapely.centroid(hulls)) @ normal
    beyond = [
        shapely.multipoints(shapely.get_coordinates(hulls[outer]) + normal * (across_km[outer] - across_km[inner]) / 2)
        for outer, inner in ((0, 1), (-1, -2))
    ]
    strips = [shapely.GeometryCollection(pair).convex_hull for pair in pairwise([beyond[0], *hulls, beyond[1]])]
    strips += _across_short_transects(hulls, across_km, direction)
    if (surveyed := shapely.union_all([strip for strip in strips if strip.area > 1e-6])).is_empty:
        return shapes, area_km2
    sea = surveyed.difference(land_around(surveyed, chart, land_within))
    if sea.area < surveyed.area / 4:
        raise EstimateError("Most of the track is on land. Check the signs: south and west are negative.")
    places_km, place = np.unique(middle_km[line >= 0].round(2), axis=0, return_inverse=True)
    shapes[line >= 0] = shapely.intersection(bisector_polygons(places_km), sea)[place]
    area_km2[line >= 0] = shapely.area(shapes[line >= 0]) / np.bincount(place)[place]
    return shapes, area_km2
