"""The CUFES watch's page: the next sample, the signal for net tows, and the track."""

from statistics import fmean

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import SORTING, allow
from estimation.reports.cufes.track_map import SampleOnMap, TowOnMap, track_map_figure
from estimation.reports.renderers.plotly_figure import plotly_figure
from surveys.domain.positions import unwrapped
from surveys.forms.cufes import AtSeaForm
from surveys.forms.hauls import next_code
from surveys.forms.saving import entry_page, entry_view, get_for_editing
from surveys.laboratory.cufes_track import TrackSample, next_sample, signal_of, threshold_per_min, track_of
from surveys.views.cruises import CRUISES, find_cruise
from surveys.views.species_choice import species_in_view

MAX_SAMPLES_LISTED = 8


@entry_view(SORTING)
def at_sea(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the form for the next sample, the signal for net tows, and the latest samples."""
    cruise = species_in_view(request, get_for_editing(request, CRUISES, "pk", pk=pk))
    track = track_of(cruise)
    threshold = threshold_per_min(cruise)
    if track:
        last_entered = max(track, key=lambda entry: entry.sample.pk)
        sample = next_sample(cruise, track[-1], next_code(last_entered.sample.code))
    else:
        sample = next_sample(cruise, None, "1")
    return entry_page(
        request,
        AtSeaForm(request, cruise, sample),
        "estimation/at_sea.html",
        tab="cufes",
        threshold=threshold,
        signal=signal_of(track, threshold),
        recent=list(reversed(track[-MAX_SAMPLES_LISTED:])),
    )


@allow(SORTING)
@require_safe
def track_map(request: HttpRequest, pk: int) -> JsonResponse:
    """Give the map of the samples and the net tows so far. It is empty before the first sample."""
    cruise = species_in_view(request, find_cruise(pk))
    track = track_of(cruise)
    if not track:
        return JsonResponse({})
    # Longitudes are kept close to this one, so that a track across 180° stays in one piece.
    centre = track[0].sample.longitude or 0
    samples = [_sample_on_map(entry, centre) for entry in track]
    tow_positions = cruise.tows.filter(failed=False).values_list("code", "latitude", "longitude")
    tows = [
        TowOnMap(code, latitude, unwrapped(longitude, centre))
        for code, latitude, longitude in tow_positions
        if latitude is not None and longitude is not None
    ]
    figure = track_map_figure(samples, tows, threshold_per_min(cruise), last_sample=samples[-1])
    return JsonResponse(plotly_figure(figure))


def _sample_on_map(entry: TrackSample, centre_longitude: float) -> SampleOnMap:
    """Place a sample midway between its start and its stop, or at its start if it has no stop position."""
    sample = entry.sample
    latitudes = [sample.latitude or 0]
    longitudes = [unwrapped(sample.longitude or 0, centre_longitude)]
    if sample.stop_latitude is not None and sample.stop_longitude is not None:
        latitudes.append(sample.stop_latitude)
        longitudes.append(unwrapped(sample.stop_longitude, centre_longitude))
    eggs_per_min = None if sample.left_out else entry.eggs_per_min
    return SampleOnMap(sample.code, sample.transect, fmean(latitudes), fmean(longitudes), eggs_per_min)
