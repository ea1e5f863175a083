"""Run a planning or workbench tool on stored data, save the study once, and take its result into a profile."""

from contextlib import suppress
from typing import Any

from django.db import IntegrityError, transaction

from epmsite.jobs.running import task
from epmsite.refusals import RefusalError
from epmsite.version import program_version
from estimation.forms.settings import in_labels
from estimation.methods.common.settings import applies
from estimation.methods.common.survey import OnProgress
from estimation.methods.common.warnings import EstimateError, listed
from estimation.models import Study
from estimation.reports.blocks import Summary
from estimation.studies.registry import TOOLS
from estimation.studies.serialisation import outcome_as_json, summary_in
from estimation.studies.tool import SIMULATED_TITLE
from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import CruiseFileError
from surveys.domain.species import Species, parse_species, species_document
from surveys.models import Cruise, Receipt
from surveys.profiles import latest_species
from surveys.stored_tables import cruise_tables


@task
def study_job(on_progress: OnProgress, user: Any, digest: str, **facts: Any) -> str:
    """`facts` are fields of the study."""
    if not Receipt.objects.filter(digest=digest).exists():
        study = Study(created_by=user, program_version=program_version(), **facts)
        _work_out(study, on_progress)
        with suppress(IntegrityError), transaction.atomic():
            study.save()
            if digest:
                Receipt.objects.create(digest=digest, next_url=study.get_absolute_url())
            return study.get_absolute_url()
    return Receipt.objects.get(digest=digest).next_url


def _work_out(study: Study, on_progress: OnProgress) -> None:
    tool, cruises = TOOLS[study.tool], []
    for cruise in Cruise.objects.filter(code__in=study.cruise_codes).select_related("profile__species").order_by("pk"):
        on_progress(0, f"Reading cruise {cruise}")
        cruises.append(cruise_tables(cruise))
    # A plan's table has no stages, so any species serves to read it.
    species = study.profile.as_species() if study.profile else built_in_species()["northern-anchovy"]
    try:
        outcome = tool.outcome(species, study.table, cruises, study.settings, on_progress)
    except CruiseFileError as error:
        raise RefusalError("\n".join(map(str, error.problems[: error.SHOWN]))) from None
    except EstimateError as error:
        raise RefusalError(in_labels(str(error), tool.options)) from None
    study.simulated = study.table.startswith(SIMULATED_TITLE) or any(cruise.simulated for cruise in cruises)
    study.result, study.headline = outcome_as_json(outcome), ": ".join(outcome.figures[0])


def summary_of(study: Study) -> Summary:
    parts = [f"{study.profile}, version {study.profile.version}"] if study.profile else []
    parts += [f"From {listed(study.cruise_codes, 8)}"] * bool(study.cruise_codes)
    parts.append(f"Study {study.pk}, by {study.created_by} on {study.created_at:%Y-%m-%d}.")
    return summary_in(study.result, ". ".join(parts), study.simulated)


def settings_of(study: Study) -> list[tuple[str, str]]:
    """Free text is shown where it belongs, and not here."""
    return [
        (option.label, option.text_of(study.settings[name]))
        for name, option in TOOLS[study.tool].options.items()
        if name in study.settings and applies(option, study.settings) and option.kind is not str
    ]


def adopted(study: Study) -> tuple[Species, Species]:
    """The species' current profile, and the same with the study's result. Raises RefusalError."""
    assert study.profile
    now, found = latest_species()[study.profile.species.key], dict(study.result["profile"])
    if list(now.stages) != study.profile.stages or now.spawning_clock != study.profile.spawning_clock:
        raise RefusalError("The profile's stages or clock have changed since this study. Work it out again.")
    if "development" in found:
        found["development"] = found["development"] | {"source": source_text(study)[:200]}
    try:
        return now, parse_species(species_document(now) | found, "The profile")
    except CruiseFileError as error:
        raise RefusalError(f"{error} Edit the profile first.") from None


def source_text(study: Study) -> str:
    return f"Study {study.pk}{', of simulated data' * study.simulated}: {study.name}"
