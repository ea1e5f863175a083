"""Read a stored cruise or set of cruises for a command, as the browser starts from it. Django must have started."""

from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from epmsite.commands import CommandError
from epmsite.text import gettext as _
from epmsite.text import message_type, sentences
from estimation.methods.registry import DAILY, SPATIAL
from estimation.models import CruiseSet, Run
from estimation.run_inputs import cruises_of, of_run_species
from estimation.runs import map_changes
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError, Problem
from surveys.domain.setting_keys import PRESET
from surveys.files.bundles import Bundle
from surveys.models import Cruise
from surveys.stored_tables import cruise_tables, whole_cruise_tables

NOT_FOUND = message_type("sources.not_found", "There is no file, folder or stored cruise of this name.")


class StoredAnalysis(NamedTuple):
    """Stored cruises with the settings of their last run, which the form for a new run is also filled in with."""

    bundle: Bundle
    # The number of that run, if there is one.
    last_run: int | None


def stored_cruise(code: str) -> CruiseTables | None:
    """Return the cruise with this code, with all its species, if there is one."""
    cruise = Cruise.objects.listed().filter(code=code).first()
    return whole_cruise_tables(cruise) if cruise else None


def _stored_as(name: str) -> str:
    """Return a sentence on what a name that is no cruise's code may mean, or ""."""
    if cruise_set := CruiseSet.objects.filter(name=name).first():
        return _("{name} is stored for epm {method}.").format(name=name, method=cruise_set.method)
    codes = Cruise.objects.listed().values_list("code", flat=True)
    by_lower_case = {known.lower(): known for known in (*codes, *CruiseSet.objects.values_list("name", flat=True))}
    similar = [by_lower_case[key] for key in get_close_matches(name.lower(), by_lower_case)]
    return _("These are stored: {names}.").format(names=", ".join(similar)) if similar else ""


def not_found(name: str) -> CruiseFileError:
    """Return the error for a name that is neither a path nor a stored cruise's code."""
    return CruiseFileError([Problem(name, sentences(NOT_FOUND(), _stored_as(name) or None))])


def stored_set(name: str, method_key: str) -> StoredAnalysis | None:
    """Return the season or series of this name, if there is one. Raises CommandError if it is of another method."""
    cruise_set = CruiseSet.objects.filter(name=name).first()
    if cruise_set is None:
        return None
    if cruise_set.method != method_key:
        raise CommandError(_("{name} is stored for epm {method}.").format(name=name, method=cruise_set.method))
    run = Run(cruise_set=cruise_set)
    cruises = [cruise_tables(cruise) for cruise in of_run_species(run, cruises_of(run))]
    return _with_settings_of(cruise_set.runs.filter(method=method_key).first(), Bundle(cruises, method_key, name))


def with_last_settings(cruise: CruiseTables, method_key: str, species_key: str) -> StoredAnalysis:
    """Return a stored cruise's tables with the settings of its last run by this method.

    `species_key` is the species as the cruise stores it. The tables may have been given another profile of it.
    """
    runs = Run.objects.filter(cruise__code=cruise.code, method=method_key)
    last_run = _last_of_species(runs, species_key)
    if method_key != SPATIAL:
        return _with_settings_of(last_run, Bundle([cruise], method_key))
    # A map has the settings for eggs of the latest estimate.
    estimate = _last_of_species(Run.objects.filter(cruise__code=cruise.code, method=DAILY), species_key)
    settings = map_changes(estimate.changes if estimate else {}, last_run)
    if estimate is None:
        return StoredAnalysis(Bundle([cruise], method_key, settings=settings), None)
    bundle = Bundle([replace(cruise, settings={})], method_key, settings={PRESET: estimate.preset, **settings})
    return StoredAnalysis(bundle, estimate.pk)


def _last_of_species(runs: Iterable[Run], species_key: str) -> Run | None:
    return next((run for run in runs if run.subject.profile.species.key == species_key), None)


def _with_settings_of(run: Run | None, bundle: Bundle) -> StoredAnalysis:
    if run is None:
        return StoredAnalysis(bundle, None)
    settings = {PRESET: run.preset, **run.changes}
    return StoredAnalysis(Bundle(bundle.cruises, bundle.method, bundle.name, settings), run.pk)
