"""The rows of a Darwin Core archive: a cruise's events, their occurrences, and the measurements of both.

The archive is read by other programs, so its words are in English whatever the user's language, and must not change.
"""

from collections.abc import Iterable, Sequence
from typing import TypedDict
from urllib.parse import quote

from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.settings import Settings
from surveys.domain.columns import FISH, TRAWLS, stage_names, tows_table
from surveys.domain.cruise import CruiseTables, Row, rows_of
from surveys.domain.table_types import Column

_TOW_MEASUREMENTS = ("temperature_c", "volume_m3", "fraction_sorted")
_FISH_MEASUREMENTS = ("length_mm", "weight_g", "gonad_weight_g")
_SEXES = {"F": "female", "M": "male"}


# The keys of these three are Darwin Core's terms, in the order of their file's columns.
class Event(TypedDict, total=False):
    """The cruise itself, or one tow, trawl or CUFES sample."""

    eventID: str
    parentEventID: str
    eventType: str
    eventDate: str | None
    decimalLatitude: float
    decimalLongitude: float
    minimumDepthInMeters: float
    maximumDepthInMeters: float
    samplingProtocol: str
    sampleSizeValue: float
    sampleSizeUnit: str
    fieldNumber: str
    eventRemarks: str | None


class Occurrence(TypedDict, total=False):
    """The presence or absence, at one event, of the eggs or larvae of one species, or of one fish."""

    eventID: str
    occurrenceID: str
    basisOfRecord: str
    scientificName: str
    scientificNameID: str | None
    occurrenceStatus: str
    lifeStage: str | None
    sex: str | None
    organismQuantity: float
    organismQuantityType: str
    occurrenceRemarks: str | None


class Measurement(TypedDict):
    """A value that was measured on an event, or on one of its occurrences."""

    eventID: str
    occurrenceID: str | None
    measurementType: str
    measurementValue: float
    measurementUnit: str


class ArchiveRows:
    """All the rows of one cruise's archive.

    Failed tows, excluded records and trawls with no position are omitted. A count of zero is an absence, and a sample
    that was not counted has no occurrence.
    """

    def __init__(self, cruise: CruiseTables, aphia_id: int | None) -> None:
        """Make the rows. `aphia_id` is the number of the cruise's species in the World Register of Marine Species."""
        self._cruise = cruise
        self._species_id = f"urn:lsid:marinespecies.org:taxname:{aphia_id}" if aphia_id else None
        self.cruise_id = f"cruise:{_escaped(cruise.code)}"
        self.cruise_event = Event(
            eventID=self.cruise_id,
            eventType="cruise",
            fieldNumber=cruise.code,
            eventRemarks="Simulated data. Not for publication." if cruise.simulated else cruise.name or None,
        )
        self.sample_events: list[Event] = []
        self.occurrences: list[Occurrence] = []
        self.measurements: list[Measurement] = []

        event_id_by_tow = self._add_tows()
        self._add_other_species(event_id_by_tow)
        self._add_larval_lengths(event_id_by_tow)
        self._add_cufes_samples()
        event_id_by_trawl = self._add_trawls()
        self._add_fish(event_id_by_trawl)

    def _add_tows(self) -> dict[str, str]:
        """Add the tows with their eggs and larvae, and return their event IDs by their codes."""
        cruise = self._cruise
        stage_count = len(cruise.species.stages)
        table = tows_table(stage_count)
        measured_columns = [table[name] for name in _TOW_MEASUREMENTS]
        stage_columns = stage_names(stage_count)
        # The sample's size is the whole area that the net sampled, whatever the net kept and whatever was sorted.
        counts = tow_counts(cruise, Settings(net_retention=1), WarningLog())
        sampled_areas_m2 = counts.effective_area_m2 / cruise.tows.fraction_sorted

        event_id_by_tow = {}
        for tow in rows_of(cruise.tows.assign(area_m2=sampled_areas_m2)):
            if tow["failed"] or tow["left_out"]:
                continue
            event_id = self._add_tow_event(tow)
            self._add_measured_columns(event_id, None, tow, measured_columns)
            self._add_eggs_of_tow(event_id, tow, stage_columns)
            self._add_occurrence(event_id, "larvae", life_stage="larva", count=tow["larvae"])
            event_id_by_tow[tow["tow"]] = event_id
        return event_id_by_tow

    def _add_tow_event(self, tow: Row) -> str:
        protocol = f"plankton tow, {tow['gear']}" if tow["gear"] else "plankton tow"
        event = self._add_event("tow", tow["tow"], protocol, tow)
        if tow["area_m2"]:
            event["sampleSizeValue"] = tow["area_m2"]
            event["sampleSizeUnit"] = "square metre"
        if tow["depth_m"]:
            event["minimumDepthInMeters"] = 0
            event["maximumDepthInMeters"] = tow["depth_m"]
        return event["eventID"]

    def _add_eggs_of_tow(self, event_id: str, tow: Row, stage_columns: Sequence[str]) -> None:
        stage_counts = [tow[name] for name in stage_columns]
        known_counts = [count for count in (*stage_counts, tow["disintegrated"]) if count is not None]
        total = tow["total_eggs"]
        if total is None and None not in stage_counts:
            total = sum(known_counts)
        # Counts that lack some stages can show presence, but neither a quantity nor absence.
        has_counted_eggs = any(known_counts)
        self._add_occurrence(event_id, "eggs", life_stage="egg", count=total, is_present=has_counted_eggs)
        if total or has_counted_eggs:
            for stage, count in zip(self._cruise.species.stages, stage_counts, strict=True):
                self._add_measurement(event_id, "eggs", f"Eggs of stage {stage}", count, "eggs")

    def _add_other_species(self, event_id_by_tow: dict[str, str]) -> None:
        for counts in rows_of(self._cruise.other_counts):
            event_id = event_id_by_tow.get(counts["tow"])
            if event_id is None:
                continue
            species = counts["species"]
            self._add_occurrence(
                event_id, f"eggs:{quote(species)}", life_stage="egg", count=counts["total_eggs"], species=species
            )
            self._add_occurrence(
                event_id, f"larvae:{quote(species)}", life_stage="larva", count=counts["larvae"], species=species
            )

    def _add_larval_lengths(self, event_id_by_tow: dict[str, str]) -> None:
        for length_class in rows_of(self._cruise.larvae):
            event_id = event_id_by_tow.get(length_class["tow"])
            if event_id is None:
                continue
            name = f"length:{length_class['length_mm']:g}:{quote(length_class['species'] or '')}"
            self._add_occurrence(
                event_id,
                name,
                life_stage="larva",
                count=length_class["larvae"],
                species=length_class["species"],
                remarks="One length class; any count of all larvae includes it.",
            )
            self._add_measurement(event_id, name, "Length", length_class["length_mm"], "mm")

    def _add_cufes_samples(self) -> None:
        for sample in rows_of(self._cruise.cufes):
            if sample["left_out"]:
                continue
            event = self._add_event("cufes", sample["sample"], "CUFES", sample)
            eggs = sample["eggs_at_sea"] if sample["total_eggs"] is None else sample["total_eggs"]
            self._add_occurrence(event["eventID"], "eggs", life_stage="egg", count=eggs)

    def _add_trawls(self) -> dict[str, str]:
        """Add the trawls, and return their event IDs by their codes."""
        event_id_by_trawl = {}
        for trawl in rows_of(self._cruise.trawls):
            if trawl["latitude"] is None or trawl["left_out"]:
                continue
            event = self._add_event("trawl", trawl["trawl"], "trawl", trawl)
            self._add_measured_columns(event["eventID"], None, trawl, [TRAWLS["catch_kg"]])
            event_id_by_trawl[trawl["trawl"]] = event["eventID"]
        return event_id_by_trawl

    def _add_fish(self, event_id_by_trawl: dict[str, str]) -> None:
        measured_columns = [FISH[name] for name in _FISH_MEASUREMENTS]
        for fish in rows_of(self._cruise.fish):
            event_id = event_id_by_trawl.get(fish["trawl"])
            if event_id is None or fish["left_out"]:
                continue
            name = f"fish:{_escaped(fish['fish'])}"
            life_stage = "adult" if fish["mature"] else None
            self._add_occurrence(event_id, name, life_stage=life_stage, count=1, sex=_SEXES.get(fish["sex"]))
            self._add_measured_columns(event_id, name, fish, measured_columns)

    def _add_event(self, kind: str, code: str, protocol: str, record: Row) -> Event:
        """Add the event of a tow, a trawl or a CUFES sample. Its kind and its code make its ID."""
        event = Event(
            eventID=f"{self.cruise_id}:{kind}:{_escaped(code)}",
            parentEventID=self.cruise_id,
            eventType="sample",
            eventDate=record["time"].isoformat() if record["time"] else None,
            decimalLatitude=record["latitude"],
            decimalLongitude=record["longitude"],
            samplingProtocol=protocol,
            fieldNumber=code,
        )
        self.sample_events.append(event)
        return event

    def _add_occurrence(
        self,
        event_id: str,
        name: str,
        *,
        life_stage: str | None,
        count: float | None,
        is_present: bool = False,
        species: str | None = None,
        sex: str | None = None,
        remarks: str | None = None,
    ) -> None:
        """Add an occurrence, unless there is no count and it is not known to be present.

        `name` tells it from the event's other occurrences. A `species` of None stands for the cruise's own.
        """
        if count is None and not is_present:
            return
        own_species = self._cruise.species
        occurrence = Occurrence(
            eventID=event_id,
            occurrenceID=f"{event_id}:{name}",
            basisOfRecord="HumanObservation",
            scientificName=species or own_species.scientific_name or own_species.name,
            scientificNameID=None if species else self._species_id,
            occurrenceStatus="present" if count or is_present else "absent",
            lifeStage=life_stage,
            sex=sex,
            occurrenceRemarks=remarks,
        )
        if count is not None:
            occurrence["organismQuantity"] = count
            occurrence["organismQuantityType"] = "individuals counted"
        self.occurrences.append(occurrence)

    def _add_measured_columns(
        self, event_id: str, occurrence_name: str | None, record: Row, columns: Iterable[Column]
    ) -> None:
        for column in columns:
            english_label = column.label_message.english
            self._add_measurement(event_id, occurrence_name, english_label, record[column.name], column.unit)

    def _add_measurement(
        self, event_id: str, occurrence_name: str | None, measurement_type: str, value: float | None, unit: str
    ) -> None:
        """Add a value, unless it is missing. It is of the event itself if no occurrence is named."""
        if value is None:
            return
        measurement = Measurement(
            eventID=event_id,
            occurrenceID=f"{event_id}:{occurrence_name}" if occurrence_name else None,
            measurementType=measurement_type,
            measurementValue=value,
            measurementUnit=unit,
        )
        self.measurements.append(measurement)


def _escaped(code: str) -> str:
    """Return a user's code in a form that can stand between the colons of an ID."""
    return quote(code, safe="")
