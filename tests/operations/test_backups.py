import json
import sqlite3
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import pytest
from django.db import connection
from django.test import Client

from epmsite.accounts.models import User
from epmsite.backups import archive
from epmsite.backups.restore import restore
from epmsite.databases import last_key
from epmsite.refusals import RefusalError
from estimation.api import estimate
from estimation.models import Run
from estimation.run_inputs import inputs_of
from surveys.models import Cruise, Tow
from tests.web.everything import walk
from tests.web.support import PASSWORD, Screen, assert_history_is_whole, client_of, new_cruise, signs_in

# One for each release whose tables differ, made from `everything.fill`. None is ever changed or removed.
RELEASED = sorted((Path(__file__).parent / "released").glob("backup-*.zip"))
writes = pytest.mark.django_db(transaction=True)


def rows_in(path):
    with zipfile.ZipFile(path) as file:
        return {
            table: [dict(zip(facts["columns"], json.loads(line), strict=True)) for line in file.open(f"{table}.jsonl")]
            for table, facts in json.loads(file.read("manifest.json"))["tables"].items()
        }


def assert_holds(newer, older):
    """A migration that moves or renames a value has to say so here."""
    now = rows_in(newer)
    for table, rows in rows_in(older).items():
        assert len(now[table]) == len(rows), table
        assert all(row.items() <= found.items() for row, found in zip(rows, now[table], strict=True)), table


def changed(source, target, edit):
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(target, "w") as after:
        for name, content in edit({name: before.read(name) for name in before.namelist()}).items():
            after.writestr(name, content)
    return target


@writes
@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_released_backup_opens_whole(path, tmp_path):
    restore(path, manifest := archive.verify_backup(path))
    archive.write_backup(tmp_path / "again.zip")
    assert_holds(tmp_path / "again.zip", path)
    assert all(last_key(table) >= entry.last_key for table, entry in manifest.tables.items())
    assert_history_is_whole()
    run = Run.objects.get(cruise__isnull=False)
    assert estimate(*inputs_of(run))["total"]["biomass_t"]["estimate"] == pytest.approx(run.biomass_t)
    assert signs_in(client := Client(), "first", PASSWORD)
    assert len(list(walk(client, 1))) > 80


@pytest.mark.django_db
def test_the_newest_released_backup_has_rows_in_every_table():
    assert [table for table, rows in rows_in(RELEASED[-1]).items() if not rows] == []


@writes
def test_a_backup_is_of_one_moment_and_stops_nobody(tmp_path, monkeypatch):
    client, begun, saved = client_of("biologist"), Event(), Event()
    cruise = new_cruise(client)

    def pause(table):
        begun.set()
        assert saved.wait(20)
        return last_key(table)

    def back_up():
        archive.write_backup(tmp_path / "b.zip")
        connection.close()

    monkeypatch.setattr(archive, "last_key", pause)
    with ThreadPoolExecutor(1) as pool:
        backing_up = pool.submit(back_up)
        assert begun.wait(20)
        Screen(client, "new-tow", cruise.pk).save(time="1984-02-09 18:00", latitude="33", longitude="-120")
        saved.set()
    backing_up.result()
    restore(tmp_path / "b.zip", archive.verify_backup(tmp_path / "b.zip"))
    assert Tow.objects.count() == 3
    assert_history_is_whole()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda files: files | {"surveys_tow.jsonl": files["surveys_tow.jsonl"].replace(b"33.0", b"34.0")},
            "surveys_tow",
        ),
        (lambda files: {name: content for name, content in files.items() if "fish" not in name}, "surveys_fish"),
        (lambda files: files | {"manifest.json": files["manifest.json"].replace(b"0002_", b"9999_")}, "A newer EPM"),
        (lambda files: {"cruise.toml": b""}, "not an EPM backup"),
    ],
)
def test_a_damaged_backup_is_refused_by_name(tmp_path, edit, message):
    with pytest.raises(RefusalError, match=message):
        archive.verify_backup(changed(RELEASED[-1], tmp_path / "b.zip", edit))


@writes
def test_rows_that_the_database_refuses_change_nothing(tmp_path):
    cruise = new_cruise(client_of("biologist"))
    manifest = archive.write_backup(tmp_path / "a.zip")
    with pytest.raises(RefusalError, match="refused the backup's rows"):
        restore(
            changed(tmp_path / "a.zip", tmp_path / "b.zip", lambda files: files | {"surveys_gear.jsonl": b""}), manifest
        )
    assert (Cruise.objects.get(), cruise.gears.count(), User.objects.count()) == (cruise, 1, 1)


@pytest.mark.both_databases
def test_the_commands_move_everything_between_databases(site, laptop):
    (laptop.folder / "cut.zip").write_bytes(RELEASED[-1].read_bytes()[:-100])
    assert "nothing was changed" in laptop.epm("restore", "cut.zip", status=1)
    assert not (laptop.folder / "data/epm.sqlite3").exists()
    site.epm("restore", RELEASED[-1])
    site.epm("backup", "from-site.zip")
    laptop.add_people(1)
    assert "--replace" in laptop.epm("restore", site.folder / "from-site.zip", status=1)
    laptop.epm("restore", site.folder / "from-site.zip", "--replace")
    laptop.epm("backup", "from-laptop.zip")
    assert_holds(laptop.folder / "from-laptop.zip", RELEASED[-1])
    (replaced,) = (laptop.folder / "data/backups").iterdir()
    assert [row["username"] for row in rows_in(replaced)["accounts_user"]] == ["p0"]


@pytest.mark.both_databases
def test_an_older_database_is_copied_before_its_upgrade_and_its_backup_restores(site, laptop):
    laptop.epm("restore", RELEASED[-1])
    laptop.run(sys.executable, "-m", "django", "migrate", "surveys", "0004")
    with sqlite3.connect(laptop.folder / "data/epm.sqlite3") as database:
        database.execute("UPDATE sqlite_sequence SET seq = 9000 WHERE name = 'surveys_changeset'")
    laptop.epm("backup", "older.zip")
    assert "uid" not in rows_in(laptop.folder / "older.zip")["surveys_changeset"][0]

    assert "Upgraded the database" in laptop.epm("export", "C1", "out")
    (copy,) = (laptop.folder / "data/backups").iterdir()
    assert sqlite3.connect(copy).execute(
        "SELECT max(name) FROM django_migrations WHERE app = 'surveys'"
    ).fetchone() == ("0004_other_methods",)
    site.epm("restore", laptop.folder / "older.zip")
    for place in (site, laptop):
        place.epm("backup", "newer.zip")
        assert_holds(place.folder / "newer.zip", laptop.folder / "older.zip")
        assert archive.verify_backup(place.folder / "newer.zip").tables["surveys_changeset"].last_key == 9000
