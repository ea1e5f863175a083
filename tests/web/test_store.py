from dataclasses import replace

import pytest
from django.apps import apps

from estimation.runs import save_run
from surveys.files.folder import read_files
from surveys.history.bulk import BulkWriter
from surveys.history.log import owner_of, title_of
from surveys.models import Change, Cruise, EggCount, Species, SpeciesProfile, Tow
from surveys.store import store_cruise
from surveys.stored_tables import cruise_tables
from tests.support import run, simulated, small_cruise, with_every_column

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("make", [with_every_column, simulated])
def test_the_database_gives_back_what_it_was_given(make):
    given = make()
    back = cruise_tables(Cruise.objects.get(pk=store_cruise(given).pk))
    for table in given.layout:
        assert back.rows(table) == given.rows(table)
    assert [time.utcoffset() for time in back.tows.time] == [time.utcoffset() for time in given.tows.time]
    assert run(back) == run(given)
    for change in Change.objects.all()[:60]:
        record = apps.get_model(change.model).objects.get(pk=change.record_id)
        assert (str(change.title), change.owner) == (title_of(record), owner_of(record))


def test_a_failure_in_the_last_table_stores_nothing(monkeypatch):
    def fail(*args, **kwargs):
        raise OSError("disk full")

    write = BulkWriter.write
    monkeypatch.setattr(BulkWriter, "write", lambda *args: fail() if "ovary" in args[0].table else write(*args))
    with pytest.raises(OSError, match="disk full"):
        store_cruise(with_every_column())
    assert [model.objects.count() for model in (Cruise, Tow, SpeciesProfile)] == [0, 0, 0]


def test_another_species_in_a_tow_does_not_enter_the_estimate():
    cruise = store_cruise(small_cruise())
    EggCount.objects.create(
        tow=cruise.tows.first(), species=Species.objects.create(key="hake", name="Hake"), stages=[999]
    )
    assert cruise_tables(cruise).tows.equals(small_cruise().tows)


def test_a_changed_profile_becomes_a_new_version():
    given = small_cruise()
    changed = replace(given, species=replace(given.species, preservation_gain=1.02))
    stored = [store_cruise(tables, code=code) for tables, code in ((given, "a"), (changed, "b"), (given, "c"))]
    assert [cruise.profile.version for cruise in stored] == [1, 2, 1]


def test_a_run_keeps_its_inputs_and_never_changes(admin_user):
    cruise = store_cruise(simulated())
    save_run(cruise, admin_user, "classic", {"ageing": "night"})
    cruise.tows.update(temperature_c=20)
    saved = cruise.runs.get()
    assert run(read_files([("inputs.zip", bytes(saved.inputs))]))["total"] == saved.result["total"]
    assert saved.result["total"] != run(simulated())["total"]
    with pytest.raises(ValueError, match="never changes"):
        saved.save()
