"""Write and verify backups. Each is a zip of a manifest and a file for each table, with a JSON list on each line."""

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
from pathlib import Path
from typing import IO

from django.db.models import Model
from django.utils import timezone

from epmsite.backups.manifest import BACKUP_FORMAT, MANIFEST_NAME, Manifest, ManifestHeader, TableEntry, table_file_name
from epmsite.backups.schema import applied_migrations, are_known, models_by_table
from epmsite.databases import consistent_snapshot, last_key
from epmsite.refusals import RefusalError
from epmsite.text import gettext as _
from epmsite.version import program_version

# Higher levels take longer.
COMPRESSION_LEVEL = 3
ROWS_PER_FETCH = 2000
# For a table whose rows hold whole files, such as a run's inputs.
LARGE_ROWS_PER_FETCH = 5
READ_BLOCK_BYTES = 2**20
OWNER_ONLY = 0o600

# All that reading a damaged zip or damaged JSON can raise.
_DAMAGE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def write_backup(path: Path) -> Manifest:
    """Back up the database as it is at one moment, at whatever version it has.

    The file appears only when it is complete and verified. Raises RefusalError if the database is empty or too new.
    """
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".epm-") as folder:
        draft = Path(folder) / "backup"
        # It holds the hashes of passwords.
        draft.touch(OWNER_ONLY)
        with draft.open("wb") as file:
            archive = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=COMPRESSION_LEVEL)
            with archive, consistent_snapshot():
                manifest = _write_archive(archive)
            file.flush()
            os.fsync(file.fileno())
        verify_backup(draft)
        draft.replace(path)
    return manifest


def _write_archive(archive: zipfile.ZipFile) -> Manifest:
    migrations = applied_migrations()
    if not migrations:
        raise RefusalError(_("The database is empty. Check EPM_DATA_DIR and DATABASE_URL."))
    made_at = timezone.now()
    tables = {}
    for table, model in models_by_table(migrations).items():
        with archive.open(table_file_name(table), "w", force_zip64=True) as table_file:
            tables[table] = _write_table(table_file, model)
    manifest = Manifest(
        format=BACKUP_FORMAT,
        version=program_version(),
        made_at=made_at.isoformat(timespec="seconds"),
        migrations=migrations,
        tables=tables,
    )
    archive.writestr(MANIFEST_NAME, manifest.model_dump_json(indent=1))
    return manifest


def _write_table(table_file: IO[bytes], model: type[Model]) -> TableEntry:
    columns = _column_names(model)
    holds_files = any(field.get_internal_type() == "BinaryField" for field in model._meta.concrete_fields)
    rows = model._default_manager.order_by("pk").values_list(*columns)
    encode = json.JSONEncoder(default=_as_json_text, separators=(",", ":")).encode
    digest = hashlib.sha256()
    row_count = 0
    for row in rows.iterator(LARGE_ROWS_PER_FETCH if holds_files else ROWS_PER_FETCH):
        line = f"{encode(row)}\n".encode()
        table_file.write(line)
        digest.update(line)
        row_count += 1
    return TableEntry(
        columns=columns, rows=row_count, sha256=digest.hexdigest(), last_key=last_key(model._meta.db_table)
    )


def _column_names(model: type[Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields]


def _as_json_text(value: object) -> str:
    """Return text for a value that JSON has no type for. Its field's `to_python` reads that text back."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, date):
        return value.isoformat()
    return str(value)


def verify_backup(path: Path) -> Manifest:
    """Read all of a backup, and return its manifest. The database is not used.

    Raises RefusalError if the backup is damaged, or if a newer EPM made it.
    """
    with path.open("rb") as file:
        with _refusing_damage(MANIFEST_NAME):
            archive = zipfile.ZipFile(file)
            manifest = _read_manifest(archive)
            models = models_by_table(manifest.migrations)
            if not models or set(models) != set(manifest.tables):
                raise ValueError("The tables are not those of the migrations.")
        for table, model in models.items():
            file_name = table_file_name(table)
            with _refusing_damage(file_name), archive.open(file_name) as table_file:
                _verify_table(table_file, manifest.tables[table], model)
    return manifest


@contextmanager
def _refusing_damage(file_name: str) -> Iterator[None]:
    """Turn any failure to read a part of the backup into a refusal that names the part."""
    try:
        yield
    except _DAMAGE_ERRORS:
        error = _("The file is damaged, or it is not an EPM backup: {part} is missing or has been changed.")
        raise RefusalError(error.format(part=file_name)) from None


def _read_manifest(archive: zipfile.ZipFile) -> Manifest:
    content = json.loads(archive.read(MANIFEST_NAME))
    header = ManifestHeader.model_validate(content)
    if header.format <= BACKUP_FORMAT:
        manifest = Manifest.model_validate(content)
        if are_known(manifest.migrations):
            return manifest
    error = _("A newer EPM, version {version}, made this backup. Install that version to restore it.")
    raise RefusalError(error.format(version=header.version))


def _verify_table(table_file: IO[bytes], entry: TableEntry, model: type[Model]) -> None:
    digest = hashlib.sha256()
    row_count = 0
    while block := table_file.read(READ_BLOCK_BYTES):
        digest.update(block)
        row_count += block.count(b"\n")
    if digest.hexdigest() != entry.sha256 or row_count != entry.rows:
        raise ValueError("The rows are not those of the manifest.")
    if sorted(entry.columns) != sorted(_column_names(model)):
        raise ValueError("The columns are not those of the migrations.")
