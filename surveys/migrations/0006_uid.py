import uuid
from typing import Any

from django.db import migrations, models


def name_each(apps: Any, editor: Any) -> None:
    model = apps.get_model("surveys", "ChangeSet")
    for pk in list(model.objects.values_list("pk", flat=True)):
        model.objects.filter(pk=pk).update(uid=uuid.uuid4())


class Migration(migrations.Migration):
    dependencies = [("surveys", "0005_profile_versions_and_planned_stations")]

    operations = [
        migrations.AddField("changeset", "uid", models.UUIDField(null=True)),
        migrations.RunPython(name_each, migrations.RunPython.noop),
    ]
