"""A cruise as a Darwin Core archive for OBIS: a zip of three CSV files, and two XML files that describe them.

The archive is read by other programs, so its words are in English whatever the user's language, and must not change.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from epmsite.text import message_type
from estimation.exports.darwin_core_rows import ArchiveRows, Event, Measurement, Occurrence
from estimation.methods.common.errors import EstimateError
from surveys.domain.cells import format_value
from surveys.domain.cruise import CruiseTables
from surveys.files.sheets.archives import zipped
from surveys.files.sheets.delimited import write_rows

DWC_TERMS = "http://rs.tdwg.org/dwc/terms/"
OBIS_TERMS = "http://rs.iobis.org/obis/terms/"
_CSV_DIALECT = {"encoding": "UTF-8", "fieldsTerminatedBy": ",", "linesTerminatedBy": "\\n", "fieldsEnclosedBy": '"'}

NOTHING_TO_PUBLISH = message_type(
    "export.nothing_to_publish",
    "The cruise has no tow, trawl or CUFES sample with a position, so there is nothing to publish.",
)


@dataclass(frozen=True)
class Publisher:
    """The facts for an archive that only the person who publishes it knows."""

    organisation: str = ""
    licence: str = ""
    # The species' number in the World Register of Marine Species.
    aphia_id: int | None = None


@dataclass(frozen=True)
class _CsvFile:
    name: str
    # The address of the class of its rows.
    row_type: str
    # Its headings. The first is always eventID, which links each row to an event.
    terms: Sequence[str]

    def content(self, rows: Iterable[Mapping[str, Any]]) -> bytes:
        cells = [[format_value(row.get(term)) for term in self.terms] for row in rows]
        return write_rows([list(self.terms), *cells])


_EVENTS = _CsvFile("event.csv", f"{DWC_TERMS}Event", list(Event.__annotations__))
_OCCURRENCES = _CsvFile("occurrence.csv", f"{DWC_TERMS}Occurrence", list(Occurrence.__annotations__))
_MEASUREMENTS = _CsvFile(
    "extendedmeasurementorfact.csv", f"{OBIS_TERMS}ExtendedMeasurementOrFact", list(Measurement.__annotations__)
)


def darwin_core_archive(cruise: CruiseTables, publisher: Publisher) -> bytes:
    """Return the zip file of a cruise's archive. `ArchiveRows` says which records it holds.

    Raises:
        EstimateError: If the cruise has no sample to publish.
    """
    rows = ArchiveRows(cruise, publisher.aphia_id)
    if not rows.sample_events:
        raise EstimateError(NOTHING_TO_PUBLISH())
    files = {
        _EVENTS.name: _EVENTS.content([rows.cruise_event, *rows.sample_events]),
        _OCCURRENCES.name: _OCCURRENCES.content(rows.occurrences),
        _MEASUREMENTS.name: _MEASUREMENTS.content(rows.measurements),
        "meta.xml": _meta_xml(),
        "eml.xml": _eml_xml(cruise, publisher, rows),
    }
    return zipped(files)


def _meta_xml() -> bytes:
    """Return the descriptor, which says how to read each CSV file and which term each column holds."""
    archive = Element("archive", xmlns="http://rs.tdwg.org/dwc/text/", metadata="eml.xml")
    for file in (_EVENTS, _OCCURRENCES, _MEASUREMENTS):
        is_core = file is _EVENTS
        tag = "core" if is_core else "extension"
        table = SubElement(archive, tag, _CSV_DIALECT, ignoreHeaderLines="1", rowType=file.row_type)
        _add_path(table, "files/location", file.name)
        SubElement(table, "id" if is_core else "coreid", index="0")
        for index, term in enumerate(file.terms):
            # eventID is not a term of the extension for measurements, so there it is only the link.
            if file is _MEASUREMENTS and term == "eventID":
                continue
            SubElement(table, "field", index=str(index), term=DWC_TERMS + term)
    return _xml_bytes(archive)


def _eml_xml(cruise: CruiseTables, publisher: Publisher, rows: ArchiveRows) -> bytes:
    """Return the description of the data set, in the Ecological Metadata Language."""
    title = cruise.name or f"Cruise {cruise.code}"
    if cruise.simulated:
        title = f"Simulated data: {title}"
    organisation = publisher.organisation or "Not stated"
    abstract = f"An egg survey of {cruise.species.name}. Counts are of the fraction of each sample that was sorted."

    attributes = {"xmlns:eml": "eml://ecoinformatics.org/eml-2.1.1", "packageId": rows.cruise_id, "system": "EPM"}
    root = Element("eml:eml", attributes)
    dataset = SubElement(root, "dataset")
    _add_path(dataset, "title", title)
    _add_path(dataset, "creator/organizationName", organisation)
    _add_path(dataset, "pubDate", datetime.now(UTC).date().isoformat())
    _add_path(dataset, "abstract/para", abstract)
    if publisher.licence:
        _add_path(dataset, "intellectualRights/para", publisher.licence)
    _add_coverage(dataset, rows.sample_events)
    _add_path(dataset, "contact/organizationName", organisation)
    return _xml_bytes(root)


def _add_coverage(dataset: Element, events: Sequence[Event]) -> None:
    longitudes = [event["decimalLongitude"] for event in events]
    latitudes = [event["decimalLatitude"] for event in events]
    coverage = _add_path(dataset, "coverage/geographicCoverage")
    _add_path(coverage, "geographicDescription", "The cruise's stations")
    box = SubElement(coverage, "boundingCoordinates")
    _add_path(box, "westBoundingCoordinate", format_value(min(longitudes)))
    _add_path(box, "eastBoundingCoordinate", format_value(max(longitudes)))
    _add_path(box, "northBoundingCoordinate", format_value(max(latitudes)))
    _add_path(box, "southBoundingCoordinate", format_value(min(latitudes)))


def _add_path(parent: Element, path: str, text: str | None = None) -> Element:
    """Add nested elements, such as "files/location", and return the innermost one, which holds the text."""
    element = parent
    for tag in path.split("/"):
        element = SubElement(element, tag)
    element.text = text
    return element


def _xml_bytes(root: Element) -> bytes:
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True))
