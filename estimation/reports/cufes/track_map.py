"""The map of a CUFES track. The report and the page at sea both show it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epmsite.text import gettext as _
from estimation.methods.common.map_data import Polygons
from estimation.methods.cufes.result import CufesResult, StratumOutlines
from estimation.reports.cufes.labels import STRATUM_LABELS
from estimation.reports.figures.map import frame_around, map_figure
from estimation.reports.figures.shapes import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    PALE_GREY,
    Area,
    Figure,
    Label,
    Marker,
    Points,
)
from estimation.reports.numbers import rounded

# The largest symbol is for samples with this many times the threshold.
VERY_DENSE_FACTOR = 5
POINT_OPACITY = 0.8
MAX_LABELS = 40
MAX_LABEL_LENGTH = 12
# A transect's name stands this share of the track's width to the west of it.
LABEL_OFFSET_SHARE = 1 / 25
MIN_LABEL_OFFSET_DEG = 0.02


class SampleOnMap(NamedTuple):
    """A CUFES sample, at the middle of its stretch of track."""

    code: str
    transect: str | None
    latitude: float
    longitude: float
    # None if it was not counted, or is excluded.
    eggs_per_min: float | None


class TowOnMap(NamedTuple):
    """The position of a net tow."""

    code: str
    latitude: float
    longitude: float


def strata_figure(result: CufesResult) -> Figure:
    """Return the map of a result's track, over the outlines of its strata."""
    track = result.evidence.map
    samples = map(
        SampleOnMap,
        track.samples.sample,
        track.samples.transect,
        track.samples.latitude,
        track.samples.longitude,
        track.samples.eggs_per_min,
    )
    tows = map(TowOnMap, track.tows.tow, track.tows.latitude, track.tows.longitude)
    return track_map_figure(list(samples), list(tows), result.threshold_per_min, outlines=track.outlines)


def track_map_figure(
    samples: Sequence[SampleOnMap],
    tows: Sequence[TowOnMap],
    threshold_per_min: float,
    *,
    outlines: StratumOutlines | None = None,
    last_sample: SampleOnMap | None = None,
) -> Figure:
    """Return a map on which each sample's symbol shows its eggs per minute.

    Args:
        samples: At least one. Longitudes run on past ±180° where the track crosses that meridian.
        tows: The net tows, with longitudes of the same kind.
        threshold_per_min: The lower limit of the high-density stratum.
        outlines: The strata, if they are known.
        last_sample: The sample to mark as the ship's position.
    """
    layers = [*_density_layers(samples, threshold_per_min), _tow_layer(tows)]
    if last_sample:
        layers.append(_sample_layer(_("Last sample"), [last_sample], INK, size=14, marker="triangle"))
    places: list[SampleOnMap | TowOnMap] = [*samples, *tows]
    return map_figure(
        frame_around([place.longitude for place in places], [place.latitude for place in places]),
        key="track",
        title=_("Eggs along the track"),
        caption=_("Each CUFES sample is drawn at its middle. The labels are the names of the transects."),
        below_land=_stratum_layers(outlines) if outlines else [],
        above_land=layers,
        labels=_transect_labels(samples),
    )


def _density_layers(samples: Sequence[SampleOnMap], threshold_per_min: float) -> list[Points]:
    very_dense_per_min = VERY_DENSE_FACTOR * threshold_per_min
    not_counted = []
    empty = []
    sparse = []
    dense = []
    very_dense = []
    for sample in samples:
        if sample.eggs_per_min is None:
            not_counted.append(sample)
        elif sample.eggs_per_min >= very_dense_per_min:
            very_dense.append(sample)
        elif sample.eggs_per_min >= threshold_per_min:
            dense.append(sample)
        elif sample.eggs_per_min > 0:
            sparse.append(sample)
        else:
            empty.append(sample)

    sparse_name = _("Under {limit:g} eggs/min").format(limit=threshold_per_min)
    dense_name = _("{low:g}–{high:g} eggs/min").format(low=threshold_per_min, high=very_dense_per_min)
    very_dense_name = _("{limit:g} or more eggs/min").format(limit=very_dense_per_min)
    return [
        _sample_layer(_("Not counted"), not_counted, INK, size=4, marker="cross"),
        _sample_layer(_("No eggs"), empty, GREY, size=2.5),
        _sample_layer(sparse_name, sparse, BLUE, size=4),
        _sample_layer(dense_name, dense, ORANGE, size=6.5),
        _sample_layer(very_dense_name, very_dense, ORANGE, size=10),
    ]


def _sample_layer(
    name: str, samples: Sequence[SampleOnMap], colour: str, size: float, marker: Marker = "circle"
) -> Points:
    hover = _("Sample {sample}: {density} eggs/min")
    return Points(
        name,
        x=[sample.longitude for sample in samples],
        y=[sample.latitude for sample in samples],
        colour=colour,
        size=size,
        marker=marker,
        opacity=POINT_OPACITY,
        hover=[hover.format(sample=sample.code, density=rounded(sample.eggs_per_min)) for sample in samples],
        records=[("sample", sample.code) for sample in samples],
    )


def _tow_layer(tows: Sequence[TowOnMap]) -> Points:
    hover = _("Tow {tow}")
    return Points(
        _("Net tow"),
        x=[tow.longitude for tow in tows],
        y=[tow.latitude for tow in tows],
        colour=INK,
        size=2,
        marker="diamond",
        opacity=POINT_OPACITY,
        hover=[hover.format(tow=tow.code) for tow in tows],
        records=[("tow", tow.code) for tow in tows],
    )


def _stratum_layers(outlines: StratumOutlines) -> list[Area]:
    def rings_in(polygons: Polygons) -> list[list[list[float]]]:
        return [ring for polygon in polygons for ring in polygon]

    return [
        Area(STRATUM_LABELS["low"], rings_in(outlines.low), PALE_GREY, edge=GREY),
        Area(STRATUM_LABELS["high"], rings_in(outlines.high), PALE_BLUE, edge=BLUE),
    ]


def _transect_labels(samples: Sequence[SampleOnMap]) -> list[Label]:
    """Return each transect's name, beside its western end."""
    track_width_deg = float(np.ptp([sample.longitude for sample in samples]))
    offset_deg = max(LABEL_OFFSET_SHARE * track_width_deg, MIN_LABEL_OFFSET_DEG)
    east_to_west = sorted(samples, key=lambda sample: -sample.longitude)
    # A later sample replaces an earlier one, so the westernmost remains.
    western_ends = {sample.transect: sample for sample in east_to_west if sample.transect}
    labels = [
        Label(name[:MAX_LABEL_LENGTH], end.longitude - offset_deg, end.latitude) for name, end in western_ends.items()
    ]
    return labels[:MAX_LABELS]
