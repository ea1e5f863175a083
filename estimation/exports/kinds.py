"""Every form that a cruise can be written in."""

from collections.abc import Callable
from dataclasses import dataclass

from estimation.exports.darwin_core import Publisher, darwin_core_archive
from estimation.exports.geojson import stations_geojson
from estimation.exports.stageage import stageage_workbook
from surveys.domain.cruise import CruiseTables
from surveys.files.writing import cruise_files, cruise_workbook, zipped


@dataclass(frozen=True)
class Export:
    title: str
    about: str
    ending: str
    write: Callable[[CruiseTables, Publisher], bytes]


EXPORTS = {
    "zip": Export(
        "Cruise folder",
        "CSV files in a zip. It imports back unchanged.",
        ".zip",
        lambda cruise, _: zipped(cruise_files(cruise)),
    ),
    "xlsx": Export(
        "Workbook",
        "A sheet for each table. It imports back unchanged.",
        ".xlsx",
        lambda cruise, _: cruise_workbook(cruise),
    ),
    "geojson": Export(
        "GeoJSON", "Stations and their polygons, for a GIS.", ".geojson", lambda cruise, _: stations_geojson(cruise)
    ),
    "stageage": Export(
        "STAGEAGE tables",
        "Eggs by day, ages by stage, stages seen at unexpected times, and the regression input.",
        "-stageage.xlsx",
        lambda cruise, _: stageage_workbook(cruise),
    ),
    "dwca": Export("Darwin Core archive", "For OBIS.", "-dwca.zip", darwin_core_archive),
}
