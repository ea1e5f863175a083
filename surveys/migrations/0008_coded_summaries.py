from typing import Any

from django.db import migrations, models


def set_kinds(apps: Any, editor: Any) -> None:
    """Give each import of release 1 its kind, which until now only its English summary told."""
    change_sets = apps.get_model("surveys", "ChangeSet").objects
    change_sets.filter(summary__startswith="Imported cruise ").update(kind="new_cruise_import")
    change_sets.filter(summary__startswith="Imported into cruise ").update(kind="further_import")


class Migration(migrations.Migration):
    dependencies = [
        ("surveys", "0007_uid_required"),
    ]

    operations = [
        migrations.AddField(
            model_name="change",
            name="identifiers",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="changeset",
            name="coded_summary",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="changeset",
            name="kind",
            field=models.CharField(
                choices=[
                    ("new_cruise_import", "Import of a new cruise"),
                    ("further_import", "Import into a stored cruise"),
                    ("other", "Other change"),
                ],
                default="other",
                max_length=24,
            ),
        ),
        migrations.AddField(
            model_name="import",
            name="coded_summary",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.RunPython(set_kinds, migrations.RunPython.noop),
    ]
