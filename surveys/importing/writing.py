"""Carry out the plan of an import, as one change set."""

from collections.abc import Callable, Sequence

from django.db import IntegrityError, connection, transaction

from epmsite.accounts.models import User
from epmsite.text import Text, as_message, gettext_lazy, message_type, quoted
from epmsite.text.messages import StoredMessage
from surveys.domain.cells import parse_text
from surveys.domain.cruise import SPECIES_HEADER_FIELDS
from surveys.domain.problems import CruiseFileError, Problem
from surveys.further_species import add_species
from surveys.history.log import Edit, editing
from surveys.history.queries import batches
from surveys.importing.plans import Plan
from surveys.importing.row_writer import RowWriter, count_values
from surveys.models import ChangeSet, Cruise, FurtherSpecies
from surveys.models.cruises import SPECIES_FIELDS
from surveys.profiles import profile_for
from surveys.stored_tables import STORAGE

ROWS_PER_INSERT = 2000
# After more new rows than this, PostgreSQL is told to count the rows of its tables again.
MAX_ROWS_WITHOUT_ANALYZE = 500

CODE_TAKEN = message_type(
    "import.code_taken", "Cruise {code} is already stored. To keep both, import this cruise under another code."
)
_THE_CODE = gettext_lazy("The cruise's code")


def write_plan(
    plan: Plan, user: User | None, notes: Sequence[Text], on_written: Callable[[int], None] = lambda count: None
) -> ChangeSet | None:
    """Write all of a plan or none of it, and return its change set. That is None if nothing changed.

    Args:
        plan: What to write. It must have no obstacle.
        user: Who imports. None from the command line.
        notes: They replace the cruise's import notes.
        on_written: It is called with the number of records, each time that some have been written.

    Raises:
        CruiseFileError: If the code of a new cruise is not valid, or has been taken.
    """
    if plan.is_further:
        # The plan of the first species has been written since this one was made.
        plan = plan.made_again()
    stored_notes = [as_message(note).to_stored() for note in notes]
    with editing(plan.cruise, user, plan.summary) as edit:
        if plan.cruise and plan.adds_species:
            edit.kind = ChangeSet.Kind.FURTHER_IMPORT
            _add_species(edit, plan, plan.cruise, stored_notes)
            # The tows' counts are stored now, so what remains is an import into a species that the cruise has.
            on_written(len(plan.updates))
            plan = plan.made_again()
        if plan.cruise:
            edit.kind = ChangeSet.Kind.FURTHER_IMPORT
            edit.cruise = _update_cruise(edit, plan, plan.cruise, stored_notes)
        else:
            edit.kind = ChangeSet.Kind.NEW_CRUISE_IMPORT
            edit.cruise = _add_cruise(edit, plan, stored_notes)
        _write_rows(RowWriter(edit, edit.cruise, plan), plan, on_written)
    if connection.vendor == "postgresql" and plan.new_row_count > MAX_ROWS_WITHOUT_ANALYZE:
        transaction.on_commit(_analyze_tables, robust=True)
    return edit.change_set


def _add_cruise(edit: Edit, plan: Plan, notes: list[StoredMessage]) -> Cruise:
    draft = plan.draft
    profile = profile_for(draft.species)
    try:
        code = parse_text(draft.code)
        return edit.save(Cruise(code=code, profile=profile, import_notes=notes, created_by=edit.user, **draft.header))
    except IntegrityError:
        raise CruiseFileError([Problem("cruise.toml", CODE_TAKEN(code=quoted(draft.code)))]) from None
    except ValueError as error:
        raise CruiseFileError([Problem(_THE_CODE, error)]) from None


def _update_cruise(edit: Edit, plan: Plan, cruise: Cruise, notes: list[StoredMessage]) -> Cruise:
    """Save the values of the cruise itself, and return it as the plan's species sees it."""
    # An earlier plan of the same import may have changed it.
    first = Cruise.objects.get(pk=cruise.pk)
    own = next((record for record in first.further if record.key == cruise.further_species), first)
    values = {**plan.cruise_updates, "import_notes": notes}
    has_records = any(plan.stored.values())
    if not has_records:
        values["profile"] = profile_for(plan.draft.species)
    for name, value in values.items():
        setattr(own if name in SPECIES_FIELDS else first, name, value)
    edit.save(first)
    if own is not first:
        edit.save(own)
    return first.of_species(cruise.further_species)


def _add_species(edit: Edit, plan: Plan, cruise: Cruise, notes: list[StoredMessage]) -> None:
    """Add the plan's species to a stored cruise, with its counts of the stored tows."""
    own_values = {name: getattr(cruise, name) for name in SPECIES_HEADER_FIELDS}
    profile = profile_for(plan.draft.species)
    record = FurtherSpecies(cruise=cruise.of_species(""), profile=profile, import_notes=notes, **own_values)
    tow_updates = [update for update in plan.updates if update.table.name == "tows"]
    counts = {update.stored_row["pk"]: count_values(update, len(profile.stages)) for update in tow_updates}
    add_species(edit, record, counts)


def _write_rows(writer: RowWriter, plan: Plan, on_written: Callable[[int], None]) -> None:
    writer.delete_ovary_samples_of(plan.fish_with_new_samples)
    # The tables come in an order in which each refers only to earlier ones.
    for table in plan.tables:
        for rows in batches(plan.new_rows[table.name], ROWS_PER_INSERT):
            writer.add_rows(table, rows)
            on_written(len(rows))
    writer.link_repeated_tows(plan.new_rows["tows"])
    for update in plan.updates:
        writer.apply_update(update)
        on_written(1)


def _analyze_tables() -> None:
    """Until it has counted the new rows, PostgreSQL plans the joins of the work queues as if the tables were empty."""
    models = {Cruise} | {storage.model for storage in STORAGE.values()}
    table_names = ", ".join(model._meta.db_table for model in models)
    connection.cursor().execute(f"ANALYZE {table_names}")
