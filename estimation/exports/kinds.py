"""Every format that a cruise can be exported in."""

from collections.abc import Callable
from dataclasses import dataclass

from epmsite.text import gettext_lazy as _
from estimation.exports.darwin_core import Publisher, darwin_core_archive
from estimation.exports.geojson import stations_geojson
from estimation.exports.stageage import stageage_workbook
from surveys.domain.cruise import CruiseTables
from surveys.files.sheets.archives import zipped
from surveys.files.writing import cruise_files, cruise_workbook


@dataclass(frozen=True, kw_only=True)
class Export:
    """One format. Its title and description are translated, but the file that it writes never is."""

    title: str
    description: str
    # The end of the file's name, after the cruise's code.
    ending: str
    # Returns the file. It raises EstimateError if the cruise cannot be written in this format.
    write: Callable[[CruiseTables, Publisher], bytes]
    # Whether it uses the Publisher. The export page then offers it with a form, and not with a link.
    needs_publisher: bool = False
    # Whether it holds all of a cruise's species. Otherwise it holds the one that it is given first.
    has_every_species: bool = False
    # Whether it is only for a species that spawns at one time of day.
    needs_daily_peak: bool = False


# The keys are released, as the values of `epm export --format` and of `kind` in the export page's address.
EXPORTS = {
    "zip": Export(
        title=_("Cruise folder"),
        description=_("CSV files in a zip file. EPM can import it again with no change."),
        ending=".zip",
        write=lambda cruise, publisher: zipped(cruise_files(cruise)),
        has_every_species=True,
    ),
    "xlsx": Export(
        title=_("Workbook"),
        description=_("A workbook with a sheet for each table. EPM can import it again with no change."),
        ending=".xlsx",
        write=lambda cruise, publisher: cruise_workbook(cruise),
        has_every_species=True,
    ),
    "geojson": Export(
        title=_("GeoJSON"),
        description=_("The stations and their polygons, for use in a GIS."),
        ending=".geojson",
        write=lambda cruise, publisher: stations_geojson(cruise),
    ),
    "stageage": Export(
        title=_("STAGEAGE tables"),
        description=_("Eggs by day, ages by stage, stages seen at unexpected times, and the regression input."),
        ending="-stageage.xlsx",
        write=lambda cruise, publisher: stageage_workbook(cruise),
        needs_daily_peak=True,
    ),
    "dwca": Export(
        title=_("Darwin Core archive"),
        description=_("Events, occurrences and measurements, for publication in OBIS."),
        ending="-dwca.zip",
        write=darwin_core_archive,
        needs_publisher=True,
    ),
}
