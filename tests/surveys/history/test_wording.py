"""The history and imports store codes and identifiers, and still read what release 1 stored as text."""

import pytest
from django.apps import apps

from epmsite.text import Message
from surveys.domain.problems import Problem
from surveys.history import labels
from surveys.history.log import NEVER_LOGGED, editing, owner_of
from surveys.history.serialisation import CRUISE_LOOKUPS
from surveys.history.undo import UNDID, undo
from surveys.importing.notes import ROWS_SET_ASIDE, notes_after_import
from surveys.importing.previews import digest_of
from surveys.importing.sources import Choices, plans_of, read_source
from surveys.models import Change, ChangeSet, Cruise
from surveys.models.titles import TITLE_FORMATS, record_title
from surveys.store import store_cruise
from tests.support import MACKEREL, small_cruise, with_every_column

pytestmark = pytest.mark.django_db


def read_mackerel():
    return read_source({name: text.encode() for name, text in MACKEREL.items()}, None, Choices())


def test_a_bulk_import_logs_the_title_and_owner_that_each_record_has():
    store_cruise(with_every_column())
    for change in Change.objects.all():
        record = apps.get_model(change.model).objects.get(pk=change.record_id)
        assert change.title == record_title(record)
        assert change.owner == owner_of(record)


def test_a_deleted_fish_is_still_named_by_its_trawl_and_number():
    cruise = store_cruise(small_cruise())
    fish = cruise.trawls.get(code="A").fish.get(code="3")
    with editing(cruise, None, "Deleted a fish.") as edit:
        edit.delete([fish])
    assert str(edit.change_set.changes.get(model="surveys.fish")) == "Trawl A, fish 3"


def test_a_summary_is_worded_from_its_code_and_not_from_its_stored_text():
    imported = store_cruise(small_cruise()).change_sets.get()
    undo(imported, None)
    ChangeSet.objects.update(summary="Other words")
    assert ChangeSet.objects.latest("pk").message == UNDID(summary=imported.message)
    assert list(Cruise.objects.listed()) == []


def test_every_model_of_a_cruise_has_a_title_and_a_translatable_label_for_each_field():
    labelled = labels._COLUMNS.keys() | labels._OTHER_LABELS.keys() | NEVER_LOGGED
    for model_label in CRUISE_LOOKUPS:
        assert model_label in TITLE_FORMATS
        assert {field.name for field in apps.get_model(model_label)._meta.concrete_fields} <= labelled


def test_importing_a_file_again_replaces_only_the_notes_about_that_file():
    def set_aside(file):
        return Problem(file, ROWS_SET_ASIDE(count=2)).to_message().to_stored()

    other_notes = [set_aside("other.csv"), "other.csv: Text of release 1."]
    cruise = Cruise(import_notes=[set_aside("tows.csv"), "fish.csv: Text of release 1.", *other_notes])
    reading = read_mackerel()
    notes = notes_after_import(reading, reading.drafts[0], cruise, is_folder=False)
    assert notes == [Message.from_stored(note) for note in other_notes]


def test_a_new_cruise_has_the_digest_that_release_1_gave_it():
    plans = plans_of(read_mackerel(), Choices(), is_folder=True)
    assert digest_of(plans) == "b7cad152749bd525e722afe77762f34ca53c9ba9e0613e1462cdce8895aed3b8"
