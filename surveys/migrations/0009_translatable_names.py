from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("surveys", "0008_coded_summaries"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="acceptance",
            options={"verbose_name": "acceptance"},
        ),
        migrations.AlterModelOptions(
            name="cruise",
            options={"verbose_name": "cruise"},
        ),
        migrations.AlterModelOptions(
            name="eggcount",
            options={"verbose_name": "egg count"},
        ),
        migrations.AlterModelOptions(
            name="fish",
            options={"verbose_name": "fish", "verbose_name_plural": "fish"},
        ),
        migrations.AlterModelOptions(
            name="gear",
            options={"verbose_name": "gear"},
        ),
        migrations.AlterModelOptions(
            name="larvacount",
            options={"verbose_name": "larva count"},
        ),
        migrations.AlterModelOptions(
            name="ovarysample",
            options={"verbose_name": "ovary sample"},
        ),
        migrations.AlterModelOptions(
            name="plannedstation",
            options={"verbose_name": "planned station"},
        ),
        migrations.AlterModelOptions(
            name="region",
            options={"verbose_name": "region"},
        ),
        migrations.AlterModelOptions(
            name="secondreading",
            options={"verbose_name": "second reading"},
        ),
        migrations.AlterModelOptions(
            name="species",
            options={"verbose_name": "species", "verbose_name_plural": "species"},
        ),
        migrations.AlterModelOptions(
            name="speciesprofile",
            options={"verbose_name": "species profile"},
        ),
        migrations.AlterModelOptions(
            name="tow",
            options={"verbose_name": "tow"},
        ),
        migrations.AlterModelOptions(
            name="trawl",
            options={"verbose_name": "trawl"},
        ),
        migrations.AlterField(
            model_name="eggcount",
            name="progress",
            field=models.CharField(
                choices=[
                    ("to_sort", "To sort"),
                    ("to_stage", "To stage"),
                    ("done", "Done"),
                    ("other", "Other species"),
                ],
                db_index=True,
                default="other",
                max_length=8,
            ),
        ),
    ]
