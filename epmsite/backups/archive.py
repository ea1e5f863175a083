"""The backup's format: a zip with a manifest, and a file for each table that holds a JSON list on each line."""

import base64
import hashlib
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import cache
from pathlib import Path
from typing import IO, Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from epmsite.backups.upgrade import APPS
from epmsite.databases import last_key, one_moment
from epmsite.refusals import RefusalError
from epmsite.version import program_version

FORMAT, MANIFEST = 1, "manifest.json"
Manifest = dict[str, Any]
Migrations = list[list[str]]
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, RuntimeError, AttributeError)


@cache
def _apps_at(migrations: tuple[tuple[str, str], ...]) -> Any:
    loader: Any = MigrationLoader(None)
    return loader.project_state(list(migrations)).apps


def models_at(migrations: Migrations) -> dict[str, Any]:
    """By table. Sign-ins, jobs and Django's unused permissions are not kept."""
    apps = _apps_at(tuple((app, name) for app, name in migrations))
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label in APPS
        and all(f.related_model._meta.app_label in APPS for f in model._meta.concrete_fields if f.related_model)
    }


def applied_migrations() -> Migrations:
    loader = MigrationLoader(connection)
    applied = sorted(key for key in loader.applied_migrations if key[0] in APPS)
    if not set(applied) <= set(loader.graph.nodes):
        raise RefusalError("A newer EPM has used this database. Back it up with that one.")
    return list(map(list, applied))


def _plain(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)


def write_backup(path: Path) -> Manifest:
    """The database as it was at one moment, at whatever version it is. The file appears only once it is whole."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".epm-") as folder:
        # It holds the hashes of passwords.
        (draft := Path(folder) / "backup").touch(0o600)
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive, one_moment():
                manifest = _write_tables(archive)
            file.flush()
            os.fsync(file.fileno())
        verified(draft)
        draft.replace(path)
    return manifest


def _write_tables(archive: zipfile.ZipFile) -> Manifest:
    if not (migrations := applied_migrations()):
        raise RefusalError("The database is empty. Check EPM_DATA_DIR and DATABASE_URL.")
    encode, tables, made_at = json.JSONEncoder(default=_plain, separators=(",", ":")).encode, {}, timezone.now()
    for table, model in models_at(migrations).items():
        fields, digest, rows = model._meta.concrete_fields, hashlib.sha256(), 0
        columns = [field.attname for field in fields]
        is_large = any(field.get_internal_type() == "BinaryField" for field in fields)
        with archive.open(f"{table}.jsonl", "w", force_zip64=True) as member:
            for row in model._default_manager.order_by("pk").values_list(*columns).iterator(5 if is_large else 2000):
                member.write(line := f"{encode(row)}\n".encode())
                digest.update(line)
                rows += 1
        tables[table] = {"columns": columns, "rows": rows, "sha256": digest.hexdigest(), "last_key": last_key(table)}
    manifest = {"format": FORMAT, "version": program_version(), "made_at": made_at.isoformat(timespec="seconds")}
    manifest |= {"migrations": migrations, "tables": tables}
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


@contextmanager
def _named(part: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError):
        raise RefusalError(f"It is damaged, or no backup of EPM's: {part} is missing or has been changed.") from None


def verified(path: Path) -> Manifest:
    """Reads all of the archive, and nothing of the database. Raises RefusalError."""
    with path.open("rb") as file:
        with _named(MANIFEST):
            archive = zipfile.ZipFile(file)
            manifest, known = json.loads(archive.read(MANIFEST)), MigrationLoader(None).graph.nodes
            if manifest["format"] > FORMAT or not all(tuple(key) in known for key in manifest["migrations"]):
                raise RefusalError(f"A newer EPM made it, version {manifest['version']}. Install that one.")
            models = models_at(manifest["migrations"])
            if not (models and manifest["made_at"] and set(models) == set(manifest["tables"])):
                raise ValueError
        for table, model in models.items():
            with _named(f"{table}.jsonl"), archive.open(f"{table}.jsonl") as member:
                _verify_table(member, manifest["tables"][table], model)
    return dict(manifest)


def _verify_table(member: IO[bytes], facts: dict[str, Any], model: Any) -> None:
    digest, rows = hashlib.sha256(), 0
    while block := member.read(2**20):
        digest.update(block)
        rows += block.count(b"\n")
    columns = sorted(field.attname for field in model._meta.concrete_fields)
    if (digest.hexdigest(), rows, columns) != (facts["sha256"], facts["rows"], sorted(facts["columns"])):
        raise ValueError
    if facts["last_key"] < 0:
        raise ValueError


def contents_text(manifest: Manifest) -> str:
    names = {"surveys_cruise": "cruises", "surveys_tow": "tows", "estimation_run": "runs", "accounts_user": "people"}
    return ", ".join(f"{name}: {manifest['tables'].get(t, {}).get('rows', 0):,}" for t, name in names.items())
