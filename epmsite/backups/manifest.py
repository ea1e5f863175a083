"""The file in a backup that says what the backup holds."""

from django.conf import settings
from pydantic import BaseModel, ConfigDict, Field

from epmsite.text import gettext as _

MANIFEST_NAME = "manifest.json"
BACKUP_FORMAT = 1

# An app's label, and the name of one of its migrations.
MigrationKey = tuple[str, str]


class TableEntry(BaseModel):
    """What the manifest says about one table's file."""

    model_config = ConfigDict(defer_build=True)

    # The attribute names of the model's fields, in the order of the values on each line.
    columns: list[str]
    rows: int
    sha256: str
    # The highest primary key that was ever given out. Its row may have been deleted.
    last_key: int = Field(ge=0)


class ManifestHeader(BaseModel):
    """The part of a manifest that every format has, by which a backup from a newer EPM is recognised."""

    model_config = ConfigDict(defer_build=True)

    format: int
    # The version of EPM that made the backup.
    version: str


class Manifest(ManifestHeader):
    """The whole manifest."""

    # An ISO 8601 time.
    made_at: str = Field(min_length=1)
    # The migrations that had been applied, sorted. They define the tables' columns.
    migrations: list[MigrationKey]
    # By the name of the database table.
    tables: dict[str, TableEntry]

    def describe_contents(self) -> str:
        """Return a few counts by which a user can recognise the backup."""
        counts = {}
        for placeholder, table in settings.BACKUP_COUNTED_TABLES.items():
            # An old backup may be from before the table existed.
            counts[placeholder] = self.tables[table].rows if table in self.tables else 0
        return _("cruises: {cruises:,}, tows: {tows:,}, runs: {runs:,}, people: {people:,}").format(**counts)


def table_file_name(table: str) -> str:
    """Return the name of the file in a backup that holds a table's rows."""
    return f"{table}.jsonl"
