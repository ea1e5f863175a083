from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0001_initial")]

    operations = [
        migrations.AddField(model_name="job", name="coded_title", field=models.JSONField(blank=True, null=True)),
        migrations.AddField(model_name="job", name="coded_error", field=models.JSONField(blank=True, null=True)),
    ]
