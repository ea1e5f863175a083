"""The tables of a backup, as its own migrations define them. This is why an old backup needs no code of its own."""

from collections.abc import Sequence
from functools import cache

from django.apps.registry import Apps
from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from epmsite.backups.manifest import MigrationKey
from epmsite.refusals import RefusalError
from epmsite.text import gettext as _


def applied_migrations() -> list[MigrationKey]:
    """Return the database's migrations of the apps that are backed up, sorted.

    Raises RefusalError if this version of EPM does not know one of them.
    """
    loader = MigrationLoader(connection)
    applied = sorted((app, name) for app, name in loader.applied_migrations if app in settings.BACKUP_APPS)
    if not set(applied) <= set(loader.graph.nodes):
        raise RefusalError(_("A newer EPM has used this database. Make the backup with that version."))
    return applied


def are_known(migrations: Sequence[MigrationKey]) -> bool:
    """Return whether this version of EPM has all of these migrations."""
    return set(migrations) <= set(MigrationLoader(None).graph.nodes)


def models_by_table(migrations: Sequence[MigrationKey]) -> dict[str, type[Model]]:
    """Return the models that a backup holds, as they were after these migrations."""
    models = _historical_apps(tuple(migrations)).get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if _is_backed_up(model)}


@cache
def _historical_apps(migrations: tuple[MigrationKey, ...]) -> Apps:
    return MigrationLoader(None).project_state(list(migrations)).apps


def _is_backed_up(model: type[Model]) -> bool:
    """Exclude the other apps' tables, and also those that refer to them, such as Django's unused permissions."""
    app_labels = {model._meta.app_label}
    for field in model._meta.concrete_fields:
        if isinstance(field.related_model, type):
            app_labels.add(field.related_model._meta.app_label)
    return app_labels <= set(settings.BACKUP_APPS)
