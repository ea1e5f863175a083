import uuid

from django.db import migrations, models


class Migration(migrations.Migration):
    # Apart from the last, because PostgreSQL may refuse to alter a table in the transaction that filled it.
    dependencies = [("estimation", "0006_uid")]

    operations = [
        migrations.AlterField("run", "uid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True))
    ]
