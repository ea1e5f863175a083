import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from epmsite.text import as_message
from estimation.api import EstimateError
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import analyse
from estimation.methods.daily.method import METHOD
from estimation.planning import effort
from estimation.planning.gpx import plan_gpx
from estimation.planning.trawls import Sampling, SamplingCosts, observed_sampling
from estimation.studies.registry import TOOLS
from surveys.domain.positions import calcofi_position
from surveys.domain.shoreline import land_within, on_land
from tests.support import simulated

GEOD = Geod(ellps="WGS84")
OPEN_SEA = "latitude,longitude\n30,-130\n30,-128\n31,-128\n31,-130"


def plan(anchovy, corners, **settings):
    data = TOOLS["stations"].outcome(anchovy, corners, [], settings).data
    return (pd.DataFrame(data[name]) for name in ("stations", "track", "time"))


def legs_nmi(places):
    return np.array(GEOD.line_lengths(places.longitude, places.latitude)) / 1852


def test_spacing_and_ship_days_agree_with_geodesics(anchovy):
    stations, track, time = plan(anchovy, OPEN_SEA, line_nmi=20, station_nmi=10, speed_kn=8, station_min=30)
    # The box is 103 by 60 nmi, so 5 lines run north and south with 6 stations each, to and fro.
    assert (len(stations), stations.line.nunique()) == (30, 5)
    assert legs_nmi(stations) == pytest.approx(([10] * 5 + [20]) * 4 + [10] * 5, rel=0.005)
    assert time.hours.sum() == pytest.approx(legs_nmi(track).sum() / 8 + 30 / 2, rel=0.005)


def test_stations_and_track_keep_to_the_sea(anchovy):
    stations, track, _ = plan(anchovy, TOOLS["stations"].example(), **TOOLS["stations"].example_settings)
    assert not on_land(stations.latitude.to_numpy(), stations.longitude.to_numpy()).any()
    land = land_within(-123, 31, -116, 35)
    assert shapely.LineString(stations[["longitude", "latitude"]]).intersection(land).length > 0.2
    assert shapely.LineString(track[["longitude", "latitude"]]).intersection(land).length < 0.01


@pytest.mark.parametrize(
    ("corners", "port", "has_way"),
    [("44,-3\n44,-2\n45,-2", (43.39, 3.7), False), ("42.5,14.8\n43,14.8\n43,15.5", (40.83, 14.26), True)],
)
def test_the_edge_of_the_map_is_no_coast(anchovy, corners, port, has_way):
    settings = {"station_nmi": 10, "port_latitude": port[0], "port_longitude": port[1]}
    outcome = TOOLS["stations"].outcome(anchovy, f"lat,lon\n{corners}", [], settings)
    track = shapely.LineString(pd.DataFrame(outcome.data["track"])[["longitude", "latitude"]])
    is_at_sea = track.intersection(land_within(-15, 30, 25, 55)).length < 0.1
    assert (is_at_sea, not outcome.warnings, outcome.points[1].text.code == "plan.track_at_sea") == (has_way,) * 3


def test_the_calcofi_grid_has_its_own_positions(anchovy):
    stations, *_ = plan(anchovy, "", grid="calcofi")
    assert sorted(set(stations.calcofi_line)) == [76.7, 80, 83.3, 86.7, 90, 93.3]
    for s in stations.itertuples():
        assert (s.latitude, s.longitude) == pytest.approx(calcofi_position(s.calcofi_line, s.calcofi_station), abs=1e-3)


def test_an_area_across_the_date_line_gives_a_short_track_and_valid_gpx(anchovy):
    data = TOOLS["stations"].outcome(anchovy, "lat,lon\n-40,179.5\n-40,-179.5\n-41,-179.5\n-41,179.5", [], {}).data
    assert legs_nmi(pd.DataFrame(data["track"])).max() < 25
    points = ElementTree.parse(io.BytesIO(plan_gpx("<a>", data["stations"], data["track"]))).findall("{*}wpt")
    assert len(points) == len(data["stations"]) > 20
    assert all(179 < abs(float(point.get("lon"))) <= 180 for point in points)


@pytest.mark.parametrize(
    ("corners", "settings", "code"),
    [
        ("", {}, "plan.too_few_corners"),
        ("lat,lon\n30,-130\n31,-128\n30,-128\n31,-130", {}, "plan.edge_crosses_itself"),
        ("lat,lon\n40,-110\n40,-109\n41,-109", {}, "plan.all_on_land"),
        (OPEN_SEA, {"line_nmi": 0.5, "station_nmi": 0.5}, "plan.too_many_stations"),
        (OPEN_SEA, {"port_latitude": 32, "port_longitude": 117}, "plan.port_too_far"),
        ("", {"grid": "calcofi", "last_line": 50}, "plan.lines_reversed"),
        (OPEN_SEA, {"grid": "calcofi"}, "plan.no_calcofi_station"),
    ],
)
def test_a_plan_that_cannot_be_made_says_why(anchovy, corners, settings, code):
    with pytest.raises(EstimateError) as raised:
        plan(anchovy, corners, **settings)
    assert as_message(raised.value).code == code


def test_the_cv_and_the_correlation_are_those_of_simulated_trawls():
    random = np.random.default_rng(1)
    rho = 0.05
    sampling = Sampling(0.1, rho)
    spawners = random.binomial(20, random.beta(0.1 * (1 / rho - 1), 0.9 * (1 / rho - 1), (4000, 40)))
    assert sampling.cv(40, 20) == pytest.approx(spawners.mean(axis=1).std() / spawners.mean(), rel=0.03)
    assert observed_sampling(spawners.ravel(), np.full(spawners.size, 20.0)).correlation == pytest.approx(rho, rel=0.03)


def test_no_plan_is_cheaper_than_the_cheapest():
    sampling = Sampling(0.1, 0.0448)
    costs = {(n, m): n * (1000 + 25 * m) for n in range(2, 200) for m in range(1, 51) if sampling.cv(n, m) <= 0.125}
    assert costs[sampling.cheapest_plan(0.125, SamplingCosts(1000, 25), 200, 50)] == min(costs.values())


def test_a_target_out_of_reach_is_said_to_be(anchovy):
    outcome = TOOLS["trawls"].outcome(
        anchovy, "", [], {"spawning_fraction": 0.1, "correlation": 0.05, "most_trawls": 20}
    )
    assert list(map(str, outcome.figures[0])) == ["A CV of 12.5%", "Cannot be reached"]


def test_the_predicted_cv_is_the_spread_of_repeated_surveys():
    """`benchmarks.effort` measures the spread of 1,000 simulated surveys, which takes minutes.

    It holds while `tests/regression` finds the simulator and the estimates unchanged.
    """
    spread_with_500_tows_and_30_trawls = 0.252
    settings = METHOD.settings_from({"regions": "pooled"})
    earlier = analyse(simulated(1000, 3000, 150), settings, land_within, WarningLog())
    sizes = np.array([500.0, 600]), np.array([30.0, 40])
    precision = effort.simulate_precision(earlier, *sizes, 1000, 1, lambda *_: None)
    assert precision.cv_of_biomass(500, 30) == pytest.approx(spread_with_500_tows_and_30_trawls, rel=0.1)
