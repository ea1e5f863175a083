"""What the history calls each field of a record."""

from django.apps import apps
from django.utils.text import capfirst

from epmsite.text import Message, as_message
from epmsite.text import gettext_lazy as _
from surveys.domain.columns import FISH, GEARS, OVARY_SAMPLES, TRAWLS, cufes_table, tows_table
from surveys.domain.cufes import THRESHOLD
from surveys.domain.fecundity_columns import FECUNDITY_FEMALES
from surveys.domain.grid_columns import GRID

# A field that is a column of the cruise's files has that column's heading.
_TABLES = (GRID, FECUNDITY_FEMALES, cufes_table(0), tows_table(0), TRAWLS, FISH, OVARY_SAMPLES, GEARS)
_COLUMNS = {column.name: column for table in _TABLES for column in (*table.columns, THRESHOLD)}

_OTHER_LABELS = {
    # Samples.
    "code": _("Identifier"),
    "cruise": _("Cruise"),
    "time_utc": _("Time (UTC)"),
    "utc_offset_s": _("Clock's offset from UTC (s)"),
    "stop_time_utc": _("Stop time (UTC)"),
    "stop_utc_offset_s": _("Clock's offset from UTC at the stop (s)"),
    # Counts and readings.
    "species": _("Species"),
    "further_species": _("Further species"),
    "key": _("Species"),
    "stages": _("Stages"),
    "sorted_by": _("Sorted by"),
    "staged_by": _("Staged by"),
    "progress": _("Progress"),
    "egg_count": _("Egg count"),
    "first_reader": _("First reader"),
    "first_counts": _("First counts"),
    "second_reader": _("Second reader"),
    "second_counts": _("Second counts"),
    "second_note": _("Second reader's note"),
    "is_settled": _("Resolved"),
    "settled_by": _("Resolved by"),
    # Accepted findings.
    "finding": _("Finding"),
    "subject": _("Subject"),
    "coded_subject": _("Subject"),
    "accepted_by": _("Accepted by"),
    # Cruises.
    "name": _("Name"),
    "profile": _("Species profile"),
    "timezone": _("Time zone"),
    "weights": _("Weights"),
    "start_date": _("Start date"),
    "end_date": _("End date"),
    "component": _("Component"),
    "season_start": _("First day of spawning"),
    "season_end": _("Last day of spawning"),
    "locked": _("Locked"),
    "simulated": _("Simulated"),
    "truth": _("True values of the simulation"),
    "import_notes": _("Import notes"),
    "created_at": _("Created at"),
    "created_by": _("Created by"),
    "settings": _("Settings"),
    # People.
    "full_name": _("Full name"),
    "roles": _("Roles"),
    # Stocks, their published estimates, and sets of cruises.
    "stock": _("Stock"),
    "survey_date": _("Survey date"),
    "biomass_t": _("Biomass (t)"),
    "cv": _("CV"),
    "low_t": _("Lower limit (t)"),
    "high_t": _("Upper limit (t)"),
    "source": _("Source"),
    "withdrawn": _("Withdrawn"),
    "method": _("Method"),
    "changed_at": _("Changed at"),
}


def field_label(model_label: str, attribute: str) -> Message:
    """Return the label of a logged field, such as "Temperature (°C)" for "temperature_c" of "surveys.tow"."""
    name = attribute.removesuffix("_id")
    if name in _OTHER_LABELS:
        return as_message(_OTHER_LABELS[name])
    if name in _COLUMNS:
        return _COLUMNS[name].heading_message
    # Django translates the names of its own fields, such as a user's, and capitalises them in this way itself.
    fields = {field.attname: field for field in apps.get_model(model_label)._meta.concrete_fields}
    return as_message(capfirst(str(fields[attribute].verbose_name)))
