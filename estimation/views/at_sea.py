"""The CUFES watch's page: the next sample, the signal for net tows, and the track."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from epmsite.accounts.roles import SORTING, allow
from estimation.reports.cufes.figures import track_figure
from estimation.reports.renderers.plotly_figure import plotly_figure
from surveys.domain.positions import unwrapped
from surveys.forms.cufes import AtSeaForm
from surveys.forms.hauls import next_code
from surveys.forms.saving import entry_page, entry_view, held
from surveys.laboratory.cufes_track import next_sample, signal_of, threshold_per_min, track_of
from surveys.views.cruises import CRUISES, find_cruise

LISTED = 8


@entry_view(SORTING)
def at_sea(request: HttpRequest, pk: int) -> HttpResponse:
    cruise = held(request, CRUISES, "pk", pk=pk)
    track, threshold = track_of(cruise), threshold_per_min(cruise)
    newest = max(track, key=lambda pumped: pumped.sample.pk, default=None)
    sample = next_sample(cruise, track[-1] if track else None, next_code(newest.sample.code) if newest else "1")
    context = {"threshold": threshold, "signal": signal_of(track, threshold), "recent": track[: -LISTED - 1 : -1]}
    return entry_page(request, AtSeaForm(request, cruise, sample), "estimation/at_sea.html", tab="cufes", **context)


@allow(SORTING)
@require_safe
def track_map(request: HttpRequest, pk: int) -> JsonResponse:
    cruise = find_cruise(pk)
    samples, centre = [], None
    for pumped in track_of(cruise):
        s = pumped.sample
        centre = (s.longitude or 0) if centre is None else centre
        ends = [(s.latitude, s.longitude), *[(s.stop_latitude, s.stop_longitude)] * (s.stop_latitude is not None)]
        samples.append(
            {
                "sample": s.code,
                "transect": s.transect,
                "latitude": sum(latitude or 0 for latitude, _ in ends) / len(ends),
                "longitude": sum(unwrapped(longitude, centre) for _, longitude in ends) / len(ends),
                "eggs_per_min": None if s.left_out else pumped.eggs_per_min,
            }
        )
    tows = [
        {"tow": code, "latitude": latitude, "longitude": unwrapped(longitude, centre or 0)}
        for code, latitude, longitude in cruise.tows.filter(failed=False).values_list("code", "latitude", "longitude")
    ]
    threshold = threshold_per_min(cruise)
    return JsonResponse(plotly_figure(track_figure(samples, tows, threshold, {}, samples[-1:])) if samples else {})
