"""The format of a transfer file: a zip with an index, each run's inputs, and the reports of the approved runs.

The index is JSON, and `TransferIndex` describes it. Every primary key in it is the sending installation's own.
"""

from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from surveys.history.log import FieldValues
from surveys.history.serialisation import LoggedChangeSet

FORMAT = 1


class SentPerson(NamedTuple):
    """A person whom the cruise names. No password or role is sent."""

    pk: int
    username: str
    full_name: str


class SentSpecies(NamedTuple):
    """A species that the cruise has counts of."""

    pk: int
    key: str
    name: str


class SentProfile(NamedTuple):
    """A version of a species profile that the cruise uses, or once used."""

    pk: int
    # In the format of a profile file, which is validated when it is parsed.
    document: dict[str, Any]


class SentSighting(NamedTuple):
    """A stager who has seen a reading of a tow, and so cannot read it blind."""

    user_id: int
    tow_id: int
    # Earlier releases did not send this.
    further_species: str = ""


class SentRun(BaseModel):
    """A saved run with its review. Records are sent as the values of their fields, and JSON fields unchanged."""

    model_config = ConfigDict(defer_build=True)

    number: int
    run: FieldValues
    # Both are None for a run that was never submitted.
    review: FieldValues | None
    stock: str | None
    notes: list[FieldValues]
    # The kind of each approved report in the zip, such as "pdf".
    reports: list[str]


class TransferHeader(BaseModel):
    """The part of the index that tells whether this version of EPM can read the rest."""

    model_config = ConfigDict(defer_build=True)

    format: int
    version: str
    # The app and the name of each migration that the sender has applied.
    migrations: list[tuple[str, str]]


class TransferIndex(TransferHeader):
    """Everything in a transfer file, apart from the runs' inputs and reports."""

    people: list[SentPerson]
    species: list[SentSpecies]
    profiles: list[SentProfile]
    history: list[LoggedChangeSet]
    sightings: list[SentSighting]
    runs: list[SentRun]


def inputs_path(run_uid: object) -> str:
    """Return where a run's inputs are in the zip."""
    return f"{run_uid}/inputs.zip"


def report_path(run_uid: object, kind: str) -> str:
    """Return where one of a run's approved reports is in the zip."""
    return f"{run_uid}/report.{kind}"
