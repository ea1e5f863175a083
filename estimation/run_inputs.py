"""The inputs that a run keeps, and how the data have changed since.

A run of the daily method keeps a cruise folder, which `epm estimate` reads. A run of any other method keeps an
analysis: `analysis.toml` beside its cruises, which that method's command reads.
"""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from django.db.models import Max, Q, QuerySet

from estimation.methods.common.results import MethodResult
from estimation.methods.registry import DAILY
from estimation.methods.stated_settings import settings_of_run
from estimation.models import Run
from surveys.domain.cruise import CruiseTables
from surveys.domain.differences import Difference, differences, differences_of_sets
from surveys.domain.problems import CruiseFileError
from surveys.files.as_written import as_written_answers
from surveys.files.bundles import Bundle, bundle_zip, differing_cruises, read_bundle_zip
from surveys.files.folder import read_files
from surveys.files.sheets.archives import zipped
from surveys.files.writing import run_input_files
from surveys.models import ChangeSet, Cruise
from surveys.stored_tables import cruise_tables

_ZIP_NAME = "inputs.zip"


def inputs_zip(cruises: Sequence[CruiseTables], result: MethodResult, name: str) -> bytes:
    """Return the zip from which a command gives this result again. `name` is that of the set of cruises, if any."""
    settings = settings_of_run(result)
    if result.method != DAILY:
        return bundle_zip(Bundle(list(cruises), result.method, name, settings))
    (cruise,) = cruises
    return zipped(run_input_files(replace(cruise, settings=settings)))


def inputs_of(run: Run, only: Collection[str] | None = None) -> list[CruiseTables]:
    """Return the cruises as the run had them. Of a set of cruises, `only` names those that are needed."""
    if run.method == DAILY:
        return [read_files([(_ZIP_NAME, bytes(run.inputs))], as_written_answers())]
    return read_bundle_zip(bytes(run.inputs), _ZIP_NAME, as_written_answers(), only).cruises


def fingerprint(run: Run) -> str:
    """Return the SHA-256 of the inputs as they download, so that a report can be matched to its data."""
    return hashlib.sha256(bytes(run.inputs)).hexdigest()


def cruises_of(run: Run) -> QuerySet[Cruise]:
    """Return the cruises that the run's subject has now."""
    cruises = run.cruise_set.cruises.all() if run.cruise_set else Cruise.objects.filter(pk=run.subject.pk)
    return cruises.select_related("profile__species").order_by("code")


def of_run_species(run: Run, cruises: Iterable[Cruise]) -> list[Cruise]:
    """Return some of a run's cruises as its species sees them."""
    key = run.cruise_set.profile.species.key if run.cruise_set else run.further_species
    return [cruise.of_species_or_empty(key) for cruise in cruises]


def last_change_set(run: Run) -> int:
    """Return the number of the latest change to any of the run's cruises, or 0 if there is none."""
    return ChangeSet.objects.filter(cruise__in=cruises_of(run)).aggregate(last=Max("pk", default=0))["last"]


def changes_between(first: Run, second: Run) -> list[Difference]:
    """Return what differs between the data of two runs."""
    if first.cruise_id and second.cruise_id:
        return differences(inputs_of(first)[0], inputs_of(second)[0])
    codes = None
    if DAILY not in (first.method, second.method):
        # A series can have hundreds of cruises, so only those whose files differ are read.
        codes = differing_cruises(bytes(first.inputs), bytes(second.inputs))
    return differences_of_sets(inputs_of(first, codes), inputs_of(second, codes))


def changes_since(run: Run) -> list[Difference]:
    """Return what differs between the run's data and the data now."""
    if isinstance(run.subject, Cruise):
        return differences(inputs_of(run)[0], _as_read_from_files(run.subject))
    # A series can have hundreds of cruises, so only those that were edited, added or removed are read.
    cruises_now = cruises_of(run)
    codes_then = set(run.typed_result.survey.cruises)
    was_edited = Q(change_sets__gt=run.last_change_set)
    was_added = ~Q(code__in=codes_then)
    touched = cruises_now.filter(was_edited | was_added).distinct()
    untouched_codes = set(cruises_now.exclude(pk__in=touched).values_list("code", flat=True))
    cruises_then = inputs_of(run, only=codes_then - untouched_codes)
    touched_then = [cruise for cruise in cruises_then if cruise.code not in untouched_codes]
    return differences_of_sets(touched_then, map(_as_read_from_files, of_run_species(run, touched)))


def _as_read_from_files(cruise: Cruise) -> CruiseTables:
    """Return a stored cruise after it has gone through files, as a run's inputs did. Then only real changes show."""
    tables = cruise_tables(cruise)
    try:
        return read_files(run_input_files(tables).items(), as_written_answers())
    except CruiseFileError:
        return tables
