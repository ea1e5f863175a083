import uuid
from typing import Any

from django.db import migrations, models


def name_each(apps: Any, editor: Any) -> None:
    model = apps.get_model("estimation", "Run")
    for pk in list(model.objects.values_list("pk", flat=True)):
        model.objects.filter(pk=pk).update(uid=uuid.uuid4())


class Migration(migrations.Migration):
    dependencies = [("estimation", "0005_study")]

    operations = [
        migrations.AddField("run", "uid", models.UUIDField(null=True)),
        migrations.RunPython(name_each, migrations.RunPython.noop),
    ]
