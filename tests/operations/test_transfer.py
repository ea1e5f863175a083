"""One database plays both installations in turn, by backing one up and restoring the other."""

import io
import json
import zipfile
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from epmsite.accounts.models import User
from epmsite.accounts.roles import Role
from epmsite.backups.archive import verify_backup, write_backup
from epmsite.backups.restore import restore
from epmsite.refusals import RefusalError
from epmsite.text import as_message
from estimation import review
from estimation.models import Run
from estimation.transfer.receiving import DAMAGED, FROM_NEWER_VERSION, receive
from estimation.transfer.sending import transfer_file
from surveys.files.sheets.archives import zipped
from surveys.files.sheets.limits import TRANSFER_INDEX
from surveys.files.writing import cruise_files
from surveys.history.undo import undo
from surveys.laboratory import queues
from surveys.models import Acceptance, ChangeSet, Cruise, Sighting, Tow
from surveys.quality.checks import findings_of
from surveys.store import store_cruise
from surveys.stored_tables import whole_cruise_tables
from tests.support import small_cruise
from tests.web.confirming import save_even_if_queried
from tests.web.everything import typed_cruise
from tests.web.support import REASON, Screen, assert_history_is_whole, client_of, new_cruise, saved, stored_state

pytestmark = pytest.mark.django_db(transaction=True)
RELEASED = Path(__file__).parent / "released"


@pytest.fixture(scope="module")
def start_ashore(tmp_path_factory):
    """Replace the database with one that has other people and another cruise. Only the first call has to type them."""
    backup = tmp_path_factory.mktemp("ashore") / "start.zip"

    def start():
        if backup.exists():
            restore(backup, verify_backup(backup))
        else:
            call_command("flush", interactive=False)
            typed_cruise(client_of("ashore", *Role.values), client_of("second", *Role.values), code="Other")
            write_backup(backup)

    return start


@pytest.fixture
def go_over(tmp_path, start_ashore):
    """To the other installation, with this one's cruise. Ashore, records have other keys."""
    paths = [tmp_path / "here.zip", tmp_path / "there.zip"]

    def go(code="C1"):
        file = transfer_file(Cruise.objects.get(code=code))
        write_backup(paths[0])
        paths.reverse()
        if paths[0].exists():
            restore(paths[0], verify_backup(paths[0]))
        else:
            start_ashore()
        (client := Client()).force_login(User.objects.order_by("pk").first())
        return file, client

    return go


def told(code):
    cruise = Cruise.objects.get(code=code)
    sets = cruise.change_sets.exclude(changes=None).order_by("pk")
    history = [
        (
            s.at,
            s.user and s.user.username,
            s.message,
            s.kind,
            str(s.undoes),
            [c.title for c in s.changes.order_by("pk")],
        )
        for s in sets
    ]
    return cruise_files(whole_cruise_tables(cruise)), history


def edit_tow(client, code, /, **values):
    save_even_if_queried(Screen(client, "tow", Tow.objects.get(cruise__code="C1", code=code).pk), values)


def test_a_cruise_moves_with_its_history_and_moving_it_twice_adds_nothing(go_over):
    typed_cruise(client_of("first", *Role.values), client_of("second", *Role.values))
    at_sea, sightings = told("C1"), Sighting.objects.count()
    file, client = go_over()
    for words in ("Added first, who cannot sign in here", "was here already"):
        state = stored_state()
        page = client.post(reverse("receive-cruise"), {"file": SimpleUploadedFile("c.epm", file)}, follow=True)
        assert words in page.text
    assert (stored_state(), told("C1"), Sighting.objects.count()) == (state, at_sea, 2 * sightings)
    assert not User.objects.get(username="first").is_active
    undo(Cruise.objects.get(code="C1").change_sets.get(summary="Deleted tow 2."), None)
    assert Tow.objects.filter(cruise__code="C1").count() == 3
    assert_history_is_whole()


def test_work_on_both_sides_is_joined_in_both_directions(go_over):
    new_cruise(client_of("first", "biologist"))
    file, ashore = go_over()
    receive(file, None)
    edit_tow(ashore, "1", note="Ashore")
    cruise = Cruise.objects.get(code="C1")
    Screen(ashore, "new-furtherspecies", cruise.pk).save(species="horse-mackerel")
    Screen(ashore, "new-trawl", cruise.pk, query="?species=horse-mackerel").save(code="A", catch_kg="7")
    fish = {"fish-0": "1", "sex-0": "f", "weight_g-0": "200"}
    Screen(ashore, "fish-grid", cruise.trawls.get().pk, query="?species=horse-mackerel").save(fish)
    file, at_sea = go_over()
    edit_tow(at_sea, "1", temperature_c="12")
    for old, new in (("2", "x"), ("3", "2"), ("x", "3")):
        edit_tow(at_sea, old, code=new)
    place = {"latitude": "33", "longitude": "-121.3", "time": "1984-02-04 18:00"}
    Screen(at_sea, "new-tow", Cruise.objects.get(code="C1").pk).save(place, code="4")
    receive(file, None)
    assert queues.SORTING.of(None, Cruise.objects.get(code="C1").of_species("horse-mackerel")).count() == 4
    joined = told("C1")[0]
    assert "horse-mackerel.fish.csv" in joined
    receive(go_over()[0], None)
    assert told("C1")[0] == joined
    assert Tow.objects.filter(cruise__code="C1", note="Ashore", temperature_c=12).exists()
    assert_history_is_whole()


@pytest.mark.parametrize(
    ("ashore", "at_sea", "message"),
    [
        (
            ("1", {"temperature_c": "11"}),
            ("1", {"temperature_c": "12"}),
            r"“Tow 1” has been changed in both places \(Temp",
        ),
        (("1", {"code": "9"}), ("2", {"code": "9"}), "“Tow 9” has been entered in both places"),
    ],
)
def test_a_clash_is_refused_whole(go_over, ashore, at_sea, message):
    new_cruise(client_of("first", "biologist"))
    file, client = go_over()
    receive(file, None)
    edit_tow(client, ashore[0], **ashore[1])
    edit_tow(go_over()[1], at_sea[0], **at_sea[1])
    file, state = go_over()[0], stored_state()
    with pytest.raises(RefusalError, match=message):
        receive(file, None)
    assert stored_state() == state


def set_temperature(value):
    return lambda client: edit_tow(client, "1", temperature_c=value)


def undo_last(client):
    undo(Cruise.objects.get(code="C1").change_sets.exclude(changes=None).latest("pk"), None)


def delete_tow(client):
    Screen(client, "delete", "tow", Tow.objects.get(cruise__code="C1", code="1").pk).save()


@pytest.mark.parametrize(
    ("ashore", "at_sea", "expected"),
    [
        ([set_temperature("12"), set_temperature("11")], [set_temperature("11")], [11]),
        ([set_temperature("12"), undo_last], [set_temperature("11")], [11]),
        ([set_temperature("11")], [set_temperature("12"), undo_last], [11]),
        ([set_temperature("12"), set_temperature("11")], [set_temperature("11"), set_temperature("10")], [10]),
        ([set_temperature("12"), delete_tow], [delete_tow], []),
        ([delete_tow, undo_last, set_temperature("11")], [delete_tow, undo_last, set_temperature("11")], [11]),
    ],
)
def test_a_clash_that_was_settled_blocks_neither_direction(go_over, ashore, at_sea, expected):
    new_cruise(client_of("first", "biologist"))
    file, client = go_over()
    receive(file, None)
    for steps in (ashore, at_sea):
        for step in steps:
            step(client)
        file, client = go_over()
    for _ in range(2):
        receive(file, None)
        assert [tow.temperature_c for tow in Tow.objects.filter(cruise__code="C1", code="1")] == expected
        file = go_over()[0]
    call_command("flush", interactive=False)
    assert [tow.temperature_c for tow in receive(file, None)[0].tows.filter(code="1")] == expected


def test_another_cruise_of_the_same_code_is_left_alone(go_over):
    new_cruise(client_of("first", "biologist"), code="Other")
    with pytest.raises(RefusalError, match="Another cruise here has the code Other"):
        receive(go_over("Other")[0], None)


def test_a_run_moves_and_its_approval_follows_later(go_over):
    author = client_of("first", "biologist").user
    run = saved(store_cruise(small_cruise(), author), author)
    review.submit(run, author, "A stock", run.created_at.date())
    file, client = go_over("M1")
    Screen(client, "edit-cruise", receive(file, None)[0].pk).save(timezone="UTC+01:00")
    go_over("M1")
    review.approve(Run.objects.get(), author, REASON)
    pdf = review.report_file(Run.objects.get(), "pdf")
    file, client = go_over("M1")
    for _ in range(2):
        receive(file, None)
    moved = Run.objects.with_status().get()
    assert (moved.result, moved.created_at, moved.notes.count()) == (run.result, run.created_at, 2)
    assert (moved.has_later_changes, client.get(reverse("run-pdf", args=[moved.pk])).getvalue()) == (True, pdf)


def test_a_change_that_went_round_the_log_stops_the_move():
    cruise = new_cruise(client_of("first", "biologist"))
    cruise.tows.update(temperature_c=1)
    with pytest.raises(RefusalError, match="history is incomplete"):
        transfer_file(cruise)


def test_released_transfer_files_are_received():
    for file in sorted(RELEASED.glob("*.epm")):
        receive(file.read_bytes(), None)
    assert Run.objects.approved().exists()
    acceptance = Acceptance.objects.first()
    assert any(acceptance.finding in found for found in findings_of(acceptance.cruise).values())
    assert_history_is_whole()


def with_index_changed(file, change):
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(files[TRANSFER_INDEX])
    change(index)
    return zipped(files | {TRANSFER_INDEX: json.dumps(index).encode()})


@pytest.fixture
def imported_file():
    """The transfer file of an imported cruise that has a run. The database is left empty."""
    author = client_of("first", "biologist").user
    cruise = store_cruise(small_cruise(), author)
    saved(cruise, author)
    file = transfer_file(cruise)
    call_command("flush", interactive=False)
    return file


def as_release_1(index):
    for entry in index["history"]:
        del entry["coded_summary"], entry["kind"]
        entry["summary"] = "Imported cruise M1. Tows: 3."
        for change in entry["changes"]:
            change[2] = "Fish A/3"


def test_an_import_that_release_1_sent_keeps_its_words_and_is_known_as_an_import(imported_file):
    cruise, _ = receive(with_index_changed(imported_file, as_release_1), None)
    imported = cruise.change_sets.get(kind=ChangeSet.Kind.NEW_CRUISE_IMPORT)
    assert str(imported) == "Imported cruise M1. Tows: 3."
    assert str(imported.changes.last()) == "Fish A/3"
    undo(imported, None)
    assert list(Cruise.objects.withdrawn()) == [cruise]


def test_codes_and_the_messages_of_a_result_arrive_unchanged(imported_file):
    result = {"warnings": [{"code": "of.a.later.version", "values": {"n": 1.0, "ids": ["1", 2]}, "text": "Words."}]}
    file = with_index_changed(imported_file, lambda index: index["runs"][0]["run"].update(result=result))
    cruise, _ = receive(file, None)
    assert json.dumps(cruise.runs.get().result, sort_keys=True) == json.dumps(result, sort_keys=True)
    imported = cruise.change_sets.get(kind=ChangeSet.Kind.NEW_CRUISE_IMPORT)
    assert imported.message.values["first"].code == "import.new_cruise"


def set_in_first_entry(**values):
    return lambda index: index["history"][0].update(values)


def set_identifiers(identifiers):
    def change(index):
        index["history"][0]["changes"][0][2] = identifiers

    return change


def set_import_notes(index):
    index["history"][0]["changes"][0][6]["import_notes"] = [{"code": "no text"}]


def test_codes_and_identifiers_that_could_not_be_shown_are_refused(imported_file):
    for change, expected in (
        (set_in_first_entry(kind="unknown"), DAMAGED),
        (set_in_first_entry(coded_summary={"code": "history.undid"}), DAMAGED),
        (set_in_first_entry(coded_summary={"code": "unknown", "values": {}, "text": ""}), DAMAGED),
        (set_identifiers(["one", "too many"]), DAMAGED),
        (set_identifiers([{}]), DAMAGED),
        (set_import_notes, DAMAGED),
        (lambda index: index.update(format=2, history="In another shape"), FROM_NEWER_VERSION),
    ):
        with pytest.raises(RefusalError) as refusal:
            receive(with_index_changed(imported_file, change), None)
        assert expected.matches(as_message(refusal.value))
    assert not Cruise.objects.exists()
