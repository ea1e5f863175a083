"""Estimate a stored cruise, and save the run once."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Max

from estimation.api import CruiseFileError, estimate
from estimation.methods.choices import changes_from
from estimation.models import Run
from surveys.files.cruise import CruiseTables
from surveys.files.differences import Difference, differences
from surveys.files.folder import read_files
from surveys.files.writing import cruise_files, zipped
from surveys.models import Cruise, Receipt
from surveys.tables import cruise_tables


def save_run(cruise: Cruise, user: Any, preset: str, settings: Mapping[str, Any], digest: str = "") -> str:
    """The saved run's address. A form that is sent twice has one `digest`, and makes one run."""
    if not Receipt.objects.filter(digest=digest).exists():
        run = _estimated(cruise, user, preset, settings)
        with suppress(IntegrityError), transaction.atomic():
            run.save()
            if digest:
                Receipt.objects.create(digest=digest, next_url=run.get_absolute_url())
            return run.get_absolute_url()
    return Receipt.objects.get(digest=digest).next_url


def inputs_of(run: Run) -> CruiseTables:
    return read_files([("inputs.zip", bytes(run.inputs))])


def changes_since(run: Run) -> list[Difference]:
    """The data now go through files as the run's did, so that only real changes show."""
    now = cruise_tables(run.cruise)
    with suppress(CruiseFileError):
        now = read_files(cruise_files(now).items())
    return differences(inputs_of(run), now)


def fingerprint(run: Run) -> str:
    """Of the inputs and settings as downloaded, so that a report can be matched to its folder."""
    return hashlib.sha256(bytes(run.inputs)).hexdigest()


def _estimated(cruise: Cruise, user: Any, preset: str, settings: Mapping[str, Any]) -> Run:
    """The cruise's own settings do not apply here: the form has already offered them. Raises EstimateError."""
    last_change_set = cruise.change_sets.aggregate(last=Max("pk", default=0))["last"]
    cruise.refresh_from_db()
    tables = replace(cruise_tables(cruise), settings={})
    result = estimate(tables, preset, settings, sensitivity=True)
    changes = {name: "" if value is None else value for name, value in changes_from(preset, result["settings"]).items()}
    biomass = result["total"]["biomass_t"] or {}
    fitted = [region["fitted_z_per_day"] for region in result["regions"] if region["fitted_z_per_day"]]
    z = fitted[0] if len({z["estimate"] for z in fitted}) == 1 else {}
    return Run(
        cruise=cruise,
        created_by=user,
        preset=preset,
        settings=result["settings"],
        seed=result["settings"]["seed"] if result["bootstrap"] else None,
        program_version=result["version"],
        inputs=zipped(cruise_files(replace(tables, settings={"preset": preset} | changes))),
        result=result,
        biomass_t=biomass.get("estimate"),
        biomass_cv=biomass.get("cv"),
        biomass_low_t=biomass.get("low"),
        biomass_high_t=biomass.get("high"),
        fitted_z_per_day=z.get("estimate"),
        fitted_z_se_per_day=z.get("se"),
        last_change_set=last_change_set,
    )
