"""Measure the server's time for "save and next" in a cruise of 10,000 tows: the save, and the page that it opens.

python -m benchmarks.entry

It works in a scratch database: SQLite, or one made beside that of DATABASE_URL.
"""

import os
import time
from dataclasses import replace
from statistics import median
from typing import TYPE_CHECKING

import django
import numpy as np
from django.db import connection
from django.test import Client

from benchmarks.installation import unchanged_form_values
from benchmarks.timing import percentile_95
from estimation.api import simulate

# Models can be imported only after `django.setup()`, so the functions import them.
if TYPE_CHECKING:
    from surveys.models import Cruise

TOWS = 10_000
SAVES = 100


def store_half_sorted_cruise() -> "Cruise":
    """Store a cruise in which every second tow is sorted, no tow is staged, and no slide is read."""
    from surveys.store import store_cruise

    tables = simulate(tows=TOWS)
    tows = tables.tows.copy()
    is_staging_column = tows.columns.str.startswith("stage_") | (tows.columns == "disintegrated")
    tows.loc[:, is_staging_column] = np.nan
    tows.loc[1::2, "total_eggs"] = np.nan
    return store_cruise(replace(tables, tows=tows, fish=tables.fish.assign(pof=None)))


def save_times_ms(client: Client, url: str, typed_values: dict[str, str]) -> list[float]:
    """Open an entry screen, and then save it and each screen that follows. Return the time of each save."""
    times_ms = []
    page = client.get(url, follow=True)
    for _ in range(SAVES):
        values = unchanged_form_values(page.text) | typed_values
        started = time.perf_counter()
        page = client.post(page.request["PATH_INFO"], values, follow=True)
        times_ms.append(1000 * (time.perf_counter() - started))
        assert "Saved." in page.text, page.text
    return times_ms


def print_table() -> None:
    """Print a Markdown table with a row for each entry screen."""
    from epmsite.accounts.models import User
    from epmsite.accounts.roles import Role

    cruise = store_half_sorted_cruise()
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create_user("benchmark", roles=Role.values))
    new_tow = {"time": "2020-03-02 23:00", "latitude": "35", "longitude": "-123"}
    print(f"| Screen, on {connection.display_name} | Median (ms) | 95th percentile (ms) | Slowest (ms) |")
    print("|---|---|---|---|")
    for name, url, typed_values in (
        ("Sorting", f"/sorting/find/?cruise={cruise.pk}", {f"total_eggs-{cruise.profile.species_id}": "7"}),
        ("Staging", f"/staging/find/?cruise={cruise.pk}", {"stage_3": "7", "recounted": "on"}),
        ("Slide", f"/fish/find-slide/?cruise={cruise.pk}", {"pof": "1"}),
        ("New tow", f"/cruises/{cruise.pk}/tows/new/", new_tow),
    ):
        times_ms = save_times_ms(client, url, typed_values)
        print(f"| {name} | {median(times_ms):.0f} | {percentile_95(times_ms):.0f} | {max(times_ms):.0f} |")


def main() -> None:
    """Create the scratch database, measure, and remove it."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    real_database_name = connection.settings_dict["NAME"]
    connection.creation.create_test_db(verbosity=0)
    try:
        print_table()
    finally:
        connection.creation.destroy_test_db(real_database_name, verbosity=0)


if __name__ == "__main__":
    main()
