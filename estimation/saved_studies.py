"""Run a planning or workbench tool on stored data, save the study once, and apply its result to a species profile."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from epmsite.accounts.models import User
from epmsite.jobs.running import task
from epmsite.refusals import RefusalError
from epmsite.text import as_message, gettext_lazy, listed, message_type
from epmsite.version import program_version
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.method import OnProgress
from estimation.methods.common.settings import with_labels
from estimation.models import Study
from estimation.studies.input_tables import is_simulated_table
from estimation.studies.registry import EXAMPLE_SPECIES, TOOLS
from estimation.studies.report import StudyReport
from estimation.studies.serialisation import outcome_from_stored, outcome_to_stored
from surveys.domain.built_in_species import built_in_species
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError
from surveys.domain.profile_document import parse_species, species_document
from surveys.domain.species import Species
from surveys.models import Cruise, Receipt
from surveys.profiles import latest_species
from surveys.stored_tables import cruise_tables

MAX_CRUISES_LISTED = 8
# The longest source that a profile's development curve may have.
MAX_SOURCE_LENGTH = 200

THE_PROFILE = gettext_lazy("The profile")
PROFILE_CHANGED = message_type(
    "study.profile_changed",
    "The profile's stages or clock have changed since this study was made. Calculate the study again.",
)
PROFILE_INVALID = message_type("study.profile_invalid", "{problems} Edit the profile first.")


class ProfileUpdate(NamedTuple):
    """A species' current profile, and the same profile with a study's result."""

    current: Species
    updated: Species


@task
def study_job(on_progress: OnProgress, user: User, digest: str, **study_fields: Any) -> str:
    """Calculate and save a study, and return its address. Raises RefusalError if its inputs allow no result.

    Args:
        digest: Identifies the submitted form, so that sending it twice saves one study. It may be empty.
        study_fields: `tool`, `name`, `profile_id`, `table`, `cruise_codes` and `settings`.
    """
    if not Receipt.objects.filter(digest=digest).exists():
        study = Study(created_by=user, program_version=program_version(), **study_fields)
        _calculate(study, on_progress)
        # If another job has saved the same form in the meantime, the receipt is refused and that study is used.
        with suppress(IntegrityError), transaction.atomic():
            study.save()
            if digest:
                Receipt.objects.create(digest=digest, next_url=study.get_absolute_url())
            return study.get_absolute_url()
    return Receipt.objects.get(digest=digest).next_url


def _calculate(study: Study, on_progress: OnProgress) -> None:
    """Fill in the study's result, without saving it."""
    tool = TOOLS[study.tool]
    cruises = _read_cruises(study, on_progress)
    # A plan's table has no stages, so it can be read with any species.
    species = study.profile.as_species() if study.profile else built_in_species()[EXAMPLE_SPECIES]
    try:
        outcome = tool.outcome(species, study.table, cruises, study.settings, on_progress)
    except (CruiseFileError, EstimateError) as error:
        raise RefusalError(with_labels(as_message(error), tool.options)) from None
    study.simulated = is_simulated_table(study.table) or any(cruise.simulated for cruise in cruises)
    study.result = outcome_to_stored(outcome)
    label, value = outcome.figures[0]
    study.headline = f"{as_message(label).english}: {as_message(value).english}"


def _read_cruises(study: Study, on_progress: OnProgress) -> list[CruiseTables]:
    """Return a study's cruises: for the study's species if they have it, and otherwise for their first."""
    key = study.profile.species.key if study.profile else ""
    cruises = []
    for cruise in Cruise.objects.filter(code__in=study.cruise_codes).select_related("profile__species").order_by("pk"):
        on_progress(0, _("Reading cruise {cruise}").format(cruise=cruise))
        cruises.append(cruise_tables(cruise.of_species(key) if cruise.has_species(key) else cruise))
    return cruises


def report_of(study: Study) -> StudyReport:
    """Return a saved study as its page and its files show it."""
    return StudyReport(
        tool=TOOLS[study.tool],
        outcome=outcome_from_stored(study.result),
        settings=study.settings,
        basis=_basis(study),
        is_simulated=study.simulated,
    )


def _basis(study: Study) -> str:
    parts = []
    if study.profile:
        parts.append(_("{species}, version {version}.").format(species=study.profile, version=study.profile.version))
    if study.cruise_codes:
        cruises = ngettext("From cruise {codes}.", "From cruises {codes}.", len(study.cruise_codes))
        parts.append(cruises.format(codes=listed(study.cruise_codes, MAX_CRUISES_LISTED)))
    made_by = _("Study {number}, by {user} on {date:%Y-%m-%d}.")
    parts.append(made_by.format(number=study.pk, user=study.created_by, date=study.created_at))
    return " ".join(parts)


def profile_update(study: Study, profile_values: Mapping[str, Any]) -> ProfileUpdate:
    """Return what a study's `Outcome.profile` would change. Raises RefusalError if the profile cannot take it."""
    assert study.profile
    current = latest_species()[study.profile.species.key]
    if list(current.stages) != study.profile.stages or current.spawning_clock != study.profile.spawning_clock:
        raise RefusalError(PROFILE_CHANGED())
    document = species_document(current) | dict(profile_values)
    if "development" in profile_values:
        document["development"] = profile_values["development"] | {"source": source_note(study)[:MAX_SOURCE_LENGTH]}
    try:
        return ProfileUpdate(current, parse_species(document, THE_PROFILE))
    except CruiseFileError as error:
        raise RefusalError(PROFILE_INVALID(problems=error)) from None


def source_note(study: Study) -> str:
    """Return the note that names a study as the source of a profile's values.

    It becomes data in the profile and in its file, so it is never translated. If it were, the same study would seem to
    change the profile again for a reader of another language.
    """
    if study.simulated:
        return f"Study {study.pk}, of simulated data: {study.name}"
    return f"Study {study.pk}: {study.name}"
