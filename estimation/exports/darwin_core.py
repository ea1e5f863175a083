"""A cruise as a Darwin Core archive for OBIS: events, occurrences, and their measurements."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from estimation.methods.common.warnings import EstimateError, WarningLog
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.settings import Settings
from surveys.domain.cells import format_value
from surveys.domain.columns import FISH, TRAWLS, stage_names, tows_table
from surveys.domain.cruise import CruiseTables, Row, rows_of
from surveys.files.sheets.delimited import write_rows
from surveys.files.writing import zipped

DWC, OBIS = "http://rs.tdwg.org/dwc/terms/", "http://rs.iobis.org/obis/terms/"
# File -> the kind of its rows, and its terms. The first links it to the events.
_FILES = {
    "event.csv": (
        f"{DWC}Event",
        "eventID parentEventID eventType eventDate decimalLatitude decimalLongitude minimumDepthInMeters "
        "maximumDepthInMeters samplingProtocol sampleSizeValue sampleSizeUnit fieldNumber eventRemarks",
    ),
    "occurrence.csv": (
        f"{DWC}Occurrence",
        "eventID occurrenceID basisOfRecord scientificName scientificNameID occurrenceStatus lifeStage sex "
        "organismQuantity organismQuantityType occurrenceRemarks",
    ),
    "extendedmeasurementorfact.csv": (
        f"{OBIS}ExtendedMeasurementOrFact",
        "eventID occurrenceID measurementType measurementValue measurementUnit",
    ),
}


@dataclass(frozen=True)
class Publisher:
    """What only the person who publishes it knows."""

    organisation: str = ""
    licence: str = ""
    # The species' number in the World Register of Marine Species.
    aphia_id: int | None = None


def darwin_core_archive(cruise: CruiseTables, publisher: Publisher) -> bytes:
    """Failed tows and records that were left out are not published. Uncounted is no occurrence, and zero is absent."""
    rows: dict[str, list[Row]] = {file: [] for file in _FILES}
    for file, row in _Rows(cruise, publisher).all():
        rows[file].append(row)
    if len(rows["event.csv"]) < 2:
        raise EstimateError(
            "The cruise has no tow, trawl or CUFES sample with a position, so there is nothing to publish."
        )
    files = {
        file: write_rows(
            [terms.split(), *([format_value(row.get(term)) for term in terms.split()] for row in rows[file])]
        )
        for file, (_, terms) in _FILES.items()
    }
    return zipped(files | {"meta.xml": _meta(), "eml.xml": _eml(cruise, publisher, rows["event.csv"])})


class _Rows:
    def __init__(self, cruise: CruiseTables, publisher: Publisher) -> None:
        self.cruise, self.root = cruise, f"cruise:{quote(cruise.code, safe='')}"
        lsid = publisher.aphia_id and f"urn:lsid:marinespecies.org:taxname:{publisher.aphia_id}"
        self.own: Row = {
            "scientificName": cruise.species.scientific_name or cruise.species.name,
            "scientificNameID": lsid,
        }

    def all(self) -> Iterator[tuple[str, Row]]:
        remark = "Simulated data. Not for publication." if self.cruise.simulated else self.cruise.name or None
        yield (
            "event.csv",
            {"eventID": self.root, "eventType": "cruise", "fieldNumber": self.cruise.code, "eventRemarks": remark},
        )
        yield from self._tows()
        for row in (row for row in rows_of(self.cruise.cufes) if not row["left_out"]):
            event = self._id("cufes", row["sample"])
            yield self._event(event, "CUFES", row["sample"], row)
            yield from self._counted(
                event, "eggs", "egg", row["eggs_at_sea"] if row["total_eggs"] is None else row["total_eggs"]
            )
        trawls = {
            row["trawl"]: row
            for row in rows_of(self.cruise.trawls)
            if row["latitude"] is not None and not row["left_out"]
        }
        for code, row in trawls.items():
            yield self._event(self._id("trawl", code), "trawl", code, row)
            yield from self._measured(self._id("trawl", code), None, row, [TRAWLS["catch_kg"]])
        for row in (row for row in rows_of(self.cruise.fish) if row["trawl"] in trawls and not row["left_out"]):
            event, name = self._id("trawl", row["trawl"]), f"fish:{quote(row['fish'], safe='')}"
            sex = {"F": "female", "M": "male"}.get(row["sex"])
            yield from self._counted(event, name, "adult" if row["mature"] else None, 1, sex=sex)
            yield from self._measured(
                event, f"{event}:{name}", row, [FISH[n] for n in ("length_mm", "weight_g", "gonad_weight_g")]
            )

    def _tows(self) -> Iterator[tuple[str, Row]]:
        cruise, stages = self.cruise, self.cruise.species.stages
        table, events = tows_table(len(stages)), {}
        areas_m2 = (
            tow_counts(cruise, Settings(net_retention=1), WarningLog()).effective_area_m2 / cruise.tows.fraction_sorted
        )
        for row in rows_of(cruise.tows.assign(area_m2=areas_m2)):
            if row["failed"] or row["left_out"]:
                continue
            event = events[row["tow"]] = self._id("tow", row["tow"])
            size = {"sampleSizeValue": row["area_m2"], "sampleSizeUnit": "square metre"} if row["area_m2"] else {}
            depths = {"minimumDepthInMeters": 0, "maximumDepthInMeters": row["depth_m"]} if row["depth_m"] else {}
            yield self._event(
                event, f"plankton tow{', ' + row['gear'] if row['gear'] else ''}", row["tow"], row, **size, **depths
            )
            yield from self._measured(
                event, None, row, [table[n] for n in ("temperature_c", "volume_m3", "fraction_sorted")]
            )
            staged = [row[name] for name in stage_names(len(stages))]
            counted = [eggs for eggs in (*staged, row["disintegrated"]) if eggs is not None]
            # A sum that lacks some stages shows presence, but neither a quantity nor absence.
            eggs = sum(counted) if row["total_eggs"] is None and None not in staged else row["total_eggs"]
            yield from self._counted(event, "eggs", "egg", eggs, is_present=any(counted))
            yield from self._counted(event, "larvae", "larva", row["larvae"])
            for stage, count in zip(stages, staged, strict=True) if eggs or any(counted) else ():
                yield from self._fact(event, f"{event}:eggs", f"Eggs of stage {stage}", count, "eggs")
        for row in (row for row in rows_of(cruise.other_counts) if row["tow"] in events):
            for kind, stage, count in (("eggs", "egg", row["total_eggs"]), ("larvae", "larva", row["larvae"])):
                yield from self._counted(
                    events[row["tow"]], f"{kind}:{quote(row['species'])}", stage, count, row["species"]
                )
        for row in (row for row in rows_of(cruise.larvae) if row["tow"] in events):
            event, name = events[row["tow"]], f"length:{row['length_mm']:g}:{quote(row['species'] or '')}"
            remark = "One length class; any count of all larvae includes it."
            yield from self._counted(event, name, "larva", row["larvae"], row["species"], occurrenceRemarks=remark)
            yield from self._fact(event, f"{event}:{name}", "Length", row["length_mm"], "mm")

    def _id(self, kind: str, code: str) -> str:
        return f"{self.root}:{kind}:{quote(code, safe='')}"

    def _event(self, event: str, protocol: str, code: str, row: Row, **more: Any) -> tuple[str, Row]:
        place = {"decimalLatitude": row["latitude"], "decimalLongitude": row["longitude"]}
        about = {
            "eventType": "sample",
            "eventDate": row["time"] and row["time"].isoformat(),
            "samplingProtocol": protocol,
        }
        return "event.csv", {
            "eventID": event,
            "parentEventID": self.root,
            "fieldNumber": code,
            **about,
            **place,
            **more,
        }

    def _counted(
        self,
        event: str,
        name: str,
        stage: str | None,
        count: float | None,
        species: str | None = None,
        is_present: bool = False,
        **more: Any,
    ) -> Iterator[tuple[str, Row]]:
        if count is not None or is_present:
            row: Row = {
                "eventID": event,
                "occurrenceID": f"{event}:{name}",
                "basisOfRecord": "HumanObservation",
                "lifeStage": stage,
            }
            row |= {"scientificName": species} if species else self.own
            amount = {} if count is None else {"organismQuantity": count, "organismQuantityType": "individuals counted"}
            yield (
                "occurrence.csv",
                {**row, "occurrenceStatus": "present" if count or is_present else "absent", **amount, **more},
            )

    def _measured(self, event: str, occurrence: str | None, row: Row, columns: list[Any]) -> Iterator[tuple[str, Row]]:
        for column in columns:
            yield from self._fact(event, occurrence, column.label, row[column.name], column.unit)

    def _fact(self, event: str, occurrence: str | None, kind: str, value: Any, unit: str) -> Iterator[tuple[str, Row]]:
        if value is not None:
            fact = {"measurementType": kind, "measurementValue": value, "measurementUnit": unit}
            yield "extendedmeasurementorfact.csv", {"eventID": event, "occurrenceID": occurrence, **fact}


def _meta() -> bytes:
    archive = Element("archive", xmlns="http://rs.tdwg.org/dwc/text/", metadata="eml.xml")
    dialect = {"encoding": "UTF-8", "fieldsTerminatedBy": ",", "linesTerminatedBy": "\\n", "fieldsEnclosedBy": '"'}
    for number, (file, (kind, terms)) in enumerate(_FILES.items()):
        table = SubElement(archive, "extension" if number else "core", dialect, ignoreHeaderLines="1", rowType=kind)
        _put(table, "files/location", file)
        SubElement(table, "coreid" if number else "id", index="0")
        for index, term in enumerate(terms.split()):
            if index or not kind.startswith(OBIS):
                SubElement(table, "field", index=str(index), term=DWC + term)
    return _xml(archive)


def _eml(cruise: CruiseTables, publisher: Publisher, events: list[Row]) -> bytes:
    root = Element(
        "eml:eml",
        {"xmlns:eml": "eml://ecoinformatics.org/eml-2.1.1", "packageId": events[0]["eventID"], "system": "EPM"},
    )
    dataset, species = SubElement(root, "dataset"), cruise.species
    _put(dataset, "title", "Simulated data: " * cruise.simulated + (cruise.name or f"Cruise {cruise.code}"))
    _put(dataset, "creator/organizationName", publisher.organisation or "Not stated")
    _put(dataset, "pubDate", datetime.now(UTC).date().isoformat())
    _put(
        dataset,
        "abstract/para",
        f"An egg survey of {species.name}. Counts are of the fraction of each sample that was sorted.",
    )
    if publisher.licence:
        _put(dataset, "intellectualRights/para", publisher.licence)
    area = _put(dataset, "coverage/geographicCoverage")
    _put(area, "geographicDescription", "The cruise's stations")
    box = SubElement(area, "boundingCoordinates")
    for side, pick, term in (
        ("west", min, "Longitude"),
        ("east", max, "Longitude"),
        ("north", max, "Latitude"),
        ("south", min, "Latitude"),
    ):
        _put(box, f"{side}BoundingCoordinate", format_value(pick(event[f"decimal{term}"] for event in events[1:])))
    _put(dataset, "contact/organizationName", publisher.organisation or "Not stated")
    return _xml(root)


def _put(parent: Element, path: str, text: str | None = None) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = text
    return parent


def _xml(root: Element) -> bytes:
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True))
