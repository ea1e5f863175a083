"""From a cruise to its `SpatialResult`: the design-based estimate of its eggs, and then their kriging."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from epmsite.text import gettext as _
from epmsite.text import gettext_lazy, message_type, sentences
from estimation.methods.common.errors import EstimateError, SettingError
from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.map_data import rings_of
from estimation.methods.common.method import MethodInput
from estimation.methods.common.results import RecordKind
from estimation.methods.common.settings import setting_name
from estimation.methods.common.survey import common_fields
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.analysis import NO_DEVELOPMENT_CURVE, NO_PRODUCTION_CODES, NO_TOWS, analyse_eggs
from estimation.methods.daily.eggs.production import Production
from estimation.methods.daily.series.borrowing import warn_of_doubtful_z_lenders
from estimation.methods.daily.stations import Stations
from estimation.methods.geometry.polygons import LandSource, land_around
from estimation.methods.spatial.cells import surveyed_sea_km
from estimation.methods.spatial.comparison import AreaEstimate, compared, warn_about_totals
from estimation.methods.spatial.drawn_area import area_on_map, design_areas_km2, design_total, near_longitude, read_area
from estimation.methods.spatial.model import SpatialModel, Surface, fit_model
from estimation.methods.spatial.rates import tow_rates
from estimation.methods.spatial.result import (
    AreaTotals,
    DrawnTotals,
    KrigedCells,
    KrigedTows,
    RegionTotals,
    SpatialEvidence,
    SpatialResult,
    SpatialTotal,
    SpawningArea,
    VariogramFit,
    VariogramLags,
)
from estimation.methods.spatial.settings import SpatialSettings
from estimation.methods.statistics.estimates import FloatArray
from surveys.domain.positions import unwrapped

# A smaller share of a drawn area's sea outside the survey is taken for a rough hand.
MAX_UNSURVEYED_SHARE = 0.05
# If the stations explain less of each other's variance than this, the map is mostly noise.
MIN_EXPLAINED_SHARE = 0.05
# The outline of the sea is drawn to within this share of a cell's side.
OUTLINE_TOLERANCE_CELLS = 0.1

THE_MAP = gettext_lazy("the map")
WHOLE_SURVEY_NAME = message_type("spatial.whole_survey", "Whole survey")
DRAWN_AREA_NAME = message_type("spatial.drawn_area", "Drawn area")
REGION_NAME = message_type("spatial.region", "Region {name}")
NO_DESIGN_TOTAL = message_type(
    "spatial.no_design_total",
    "There is no map, because a region has no design-based estimate to set it beside. "
    "Pooling the regions ({setting}) may give one.",
)
AREA_OUTSIDE = message_type(
    "spatial.area_outside",
    "The drawn area ({setting}) holds none of the surveyed sea. "
    "Give each latitude before its longitude, and check the signs: south and west are negative.",
)
AREA_PARTLY_OUTSIDE = message_type(
    "area_not_surveyed",
    "At most {share:.0%} of the sea in the drawn area was surveyed. Its totals omit any eggs in the rest.",
)
NO_DESIGN_IN_AREA = message_type(
    "no_design_total",
    "The drawn area has no design-based total, because too few usable tows stand for it. "
    "Its kriged total rests on the tows around it. Draw a larger area.",
)
NO_TOWS_IN_AREA = message_type(
    "no_tows_in_area",
    "No usable tow lies in the drawn area. Both of its totals rest on the tows around it, and miss any patch inside.",
)
STATIONS_POOLED = message_type(
    "stations_pooled",
    "There are too many stations to krige, so they were averaged in {count:,} squares of {side_km:.3g} km.",
)
LITTLE_PATTERN = message_type(
    "little_pattern",
    "A station's neighbours explain under {share:.0%} of the variance between stations. "
    "So the small patches on the map may be noise.",
)
NO_NIGHT = message_type("unused.no_night", "None of its nights is within the age limits.")


def map_production(inputs: MethodInput[SpatialSettings]) -> SpatialResult:
    """Krige one cruise's daily egg production. Raises EstimateError if it has no design-based total, or no map."""
    (cruise,) = inputs.cruises
    if cruise.species.development.form == "none":
        raise EstimateError(NO_DEVELOPMENT_CURVE(species=cruise.species.name))
    if cruise.tows.empty:
        raise EstimateError(NO_TOWS())
    # Without its adults, the report does not list those that were excluded.
    cruise = replace(cruise, trawls=cruise.trawls[:0], fish=cruise.fish[:0])
    settings = inputs.settings
    skewed = settings.intervals == "skewed"
    warning_log = WarningLog()
    in_use = records_in_use(cruise, warning_log)
    eggs = analyse_eggs(in_use, settings.daily_settings(), inputs.land_within, warning_log)
    stations = eggs.stations
    production = eggs.production
    if production.total is None:
        causes = warning_log.messages_with_code(*NO_PRODUCTION_CODES)
        raise EstimateError(sentences(NO_DESIGN_TOTAL(setting=setting_name("regions")), *causes))
    if settings.z_source == "series" and cruise.species.has_daily_peak:
        warn_of_doubtful_z_lenders(settings.daily_settings(), warning_log)

    inputs.on_progress(0.3, _("Kriging"))
    rates = tow_rates(eggs.counts, stations, production, settings.mortality_fit)
    if production.by_stage is not None:
        has_no_night = stations.tows.tow.isin(production.by_stage.tow) & ~rates.is_known
        warning_log.exclude(RecordKind.TOW, stations.tows.tow[has_no_night], THE_MAP, NO_NIGHT())
    model = fit_model(stations.layout, rates, surveyed_sea_km(stations, inputs.land_within))
    surface = model.surface(model.sea_km)
    whole_survey, regions = _survey_totals(model, surface, stations, production, skewed=skewed)
    warn_about_totals(WHOLE_SURVEY_NAME(), whole_survey, warning_log)
    for region in regions:
        warn_about_totals(REGION_NAME(name=region.name), region, warning_log)

    area = read_area(settings.area) if settings.area else None
    drawn = None
    if area:
        has_strata = cruise.species.has_daily_peak
        drawn = _drawn_totals(area, model, stations, inputs.land_within, has_strata=has_strata, skewed=skewed)
        _warn_about_drawn_area(drawn, warning_log)
    assert whole_survey.design_based
    return SpatialResult(
        settings=settings,
        total=SpatialTotal(biomass_t=None, daily_egg_production=whole_survey.design_based),
        cruise=cruise.code,
        preset=inputs.preset,
        has_daily_peak=cruise.species.has_daily_peak,
        has_z=bool(rates.shared_z),
        whole_survey=whole_survey,
        regions=regions,
        drawn_area=drawn,
        centre=model.centre(surface),
        spawning_area=SpawningArea(
            with_95_percent_km2=surface.least_area_km2(0.95),
            with_50_percent_km2=surface.least_area_km2(0.5),
            stratum_1_km2=stations.tows.station_area_km2[stations.tows.stratum == 1].sum(),
        ),
        variogram=_variogram_fit(model, warning_log),
        evidence=_evidence(model, surface, stations, area),
        **common_fields(replace(inputs, cruises=[cruise]), warning_log),
    )


def _tow_positions_km(stations: Stations) -> FloatArray:
    return stations.layout.xy_km[stations.layout.station_of_tow]


def _survey_totals(
    model: SpatialModel, surface: Surface, stations: Stations, production: Production, *, skewed: bool
) -> tuple[AreaTotals, list[RegionTotals]]:
    """Return the totals of the whole survey and of each region. A cell is in the region of its nearest tow."""
    tows = stations.tows
    rates = model.rates
    # Only a stage 1 estimate loses the area of a tow that it cannot use.
    design_km2 = {name: eggs.area_km2 for name, eggs in production.regions.items()}
    if production.by_stage is not None:
        design_km2 = tows.groupby("region").station_area_km2.sum().to_dict()
    _distances_km, nearest = KDTree(_tow_positions_km(stations)).query(surface.cells.xy_km)
    region_of_cell = tows.region.to_numpy()[nearest]
    names = [name for name in stations.regions if len(stations.regions) > 1 and (region_of_cell == name).any()]
    selections = [np.ones(len(surface.cells), bool), *(region_of_cell == name for name in names)]
    whole, *by_region = (
        AreaEstimate(total, float(surface.cells.area_km2[is_selected].sum()))
        for total, is_selected in zip(model.totals(surface, selections), selections, strict=True)
    )

    regions = []
    for name, kriged in zip(names, by_region, strict=True):
        design = AreaEstimate(production.regions[name].eggs_per_day, design_km2[name])
        region_rates = rates.eggs_per_m2_per_day[rates.is_known & (tows.region == name).to_numpy()]
        regions.append(RegionTotals(name=name, **compared(design, kriged, region_rates, skewed=skewed)))
    design = AreaEstimate(production.total, sum(design_km2.values()))
    return AreaTotals(**compared(design, whole, rates.eggs_per_m2_per_day[rates.is_known], skewed=skewed)), regions


def _drawn_totals(
    area: shapely.Polygon,
    model: SpatialModel,
    stations: Stations,
    land_within: LandSource,
    *,
    has_strata: bool,
    skewed: bool,
) -> DrawnTotals:
    area_km = area_on_map(area, stations, model.sea_km)
    # The buffer drops any line along which the two only touch.
    part_km = area_km.intersection(model.sea_km).buffer(0)
    if part_km.area == 0:
        raise SettingError("area", AREA_OUTSIDE(setting=setting_name("area")))
    surface = model.surface(part_km)
    (total,) = model.totals(surface, [np.ones(len(surface.cells), bool)])
    kriged = AreaEstimate(total, float(surface.cells.area_km2.sum()))

    rates = model.rates
    inside_km2 = design_areas_km2(area, area_km, stations)
    design = AreaEstimate(design_total(inside_km2, stations, rates, has_strata=has_strata), float(inside_km2.sum()))
    is_inside = shapely.intersects_xy(area_km, _tow_positions_km(stations))
    sea_km2 = area_km.difference(land_around(area_km, stations.layout.map, land_within)).area
    return DrawnTotals(
        surveyed_share=part_km.area / max(sea_km2, part_km.area),
        **compared(design, kriged, rates.eggs_per_m2_per_day[rates.is_known & is_inside], skewed=skewed),
    )


def _warn_about_drawn_area(totals: DrawnTotals, warning_log: WarningLog) -> None:
    warn_about_totals(DRAWN_AREA_NAME(), totals, warning_log)
    if totals.design_based is None:
        warning_log.warn(NO_DESIGN_IN_AREA())
    elif totals.tows == 0:
        warning_log.warn(NO_TOWS_IN_AREA())
    if totals.surveyed_share < 1 - MAX_UNSURVEYED_SHARE:
        warning_log.warn(AREA_PARTLY_OUTSIDE(share=totals.surveyed_share))


def _variogram_fit(model: SpatialModel, warning_log: WarningLog) -> VariogramFit:
    kriging = model.kriging
    explained_share = max(1 - np.mean((kriging.values - kriging.predicted) ** 2) / kriging.values.var(ddof=1), 0)
    if explained_share < MIN_EXPLAINED_SHARE:
        warning_log.warn(LITTLE_PATTERN(share=MIN_EXPLAINED_SHARE))
    if model.sites.pooled_within_km:
        warning_log.warn(STATIONS_POOLED(count=len(model.sites), side_km=model.sites.pooled_within_km))
    return VariogramFit(
        nugget=kriging.variogram.nugget,
        partial_sill=kriging.variogram.partial_sill,
        range_km=kriging.variogram.range_km,
        stations=len(model.sites),
        explained_share=explained_share,
    )


def _evidence(
    model: SpatialModel, surface: Surface, stations: Stations, area: shapely.Polygon | None
) -> SpatialEvidence:
    cells = surface.cells
    tows = stations.tows.assign(
        longitude=unwrapped(stations.tows.longitude, stations.centre_longitude),
        eggs_per_m2_per_day=model.rates.eggs_per_m2_per_day,
    )
    cell_side_km = np.sqrt(cells.area_km2.max())
    outline_km = model.sea_km.simplify(OUTLINE_TOLERANCE_CELLS * cell_side_km).segmentize(2 * cell_side_km)
    return SpatialEvidence(
        cells=KrigedCells(
            longitude=cells.middles[:, 0].round(6).tolist(),
            latitude=cells.middles[:, 1].round(6).tolist(),
            sea_km2=cells.area_km2.tolist(),
            eggs_per_m2_per_day=surface.values.tolist(),
            se=surface.se.tolist(),
        ),
        cell_width_degrees=cells.width_degrees,
        cell_height_degrees=cells.height_degrees,
        tows=KrigedTows.from_frame(tows[model.rates.is_known]),
        lags=VariogramLags.from_frame(pd.DataFrame(model.lags._asdict())),
        sea=rings_of(shapely.transform(outline_km, stations.layout.map.to_degrees)),
        drawn_area=rings_of(near_longitude(area, stations.centre_longitude)) if area else [],
    )
