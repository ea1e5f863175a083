"""Gives runs from before diagnostics and review the keys that a result now has. No number changes."""

from typing import Any

from django.db import migrations
from django.db.models import Max

BLANK_SETTINGS = ("max_hatched_share", "z_per_day", "z_se_per_day", "earlier_z", "given_source", "bootstrap")


def complete(apps: Any, schema_editor: Any) -> None:
    for run in apps.get_model("estimation", "Run").objects.iterator(10):
        result = run.result
        result |= {"exclusions": [], "given": [], "diagnostics": []}
        result |= dict.fromkeys(("stated_z", "bootstrap", "sensitivity"))
        result["settings"] |= dict.fromkeys(BLANK_SETTINGS)
        result["settings"] |= {"z_source": "fitted", "intervals": "normal", "fecundity_variance": "equation_8"}
        result["survey"] |= {"given_station_areas": 0.5, "given_strata": 0.5}
        for region in result["regions"]:
            region |= {"daily_fecundity_per_g": None, "p0_correction": 1, "fitted_z_per_day": region["z_per_day"]}
            region["stated_z_weight"] = 0
        biomass = result["total"]["biomass_t"] or {}
        run.biomass_low_t, run.biomass_high_t = biomass.get("low"), biomass.get("high")
        earlier = run.cruise.change_sets.filter(at__lte=run.created_at)
        run.last_change_set = earlier.aggregate(last=Max("pk", default=0))["last"]
        run.save()


class Migration(migrations.Migration):
    dependencies = [("estimation", "0002_review")]
    operations = [migrations.RunPython(complete, migrations.RunPython.noop)]
