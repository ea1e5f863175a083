"""The command line beside R; estimates and PDFs in a running server; and lists with 100 cruises stored.

python -m benchmarks.speed [r] [server] [lists]

It works in a scratch database: SQLite, or one made beside that of DATABASE_URL. Memory is read as Linux gives it.
"""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.installation import EPM, Installation, Person, installation

SHARED = Path(__file__).parents[2] / "shared"
LISTS = [f"/{name}/" for name in ("cruises", "estimates", "reports", "sorting", "staging", "fish", "sets", "cruises/1")]
LISTS += ["/cruises/1/data/tows/", "/cruises/1/data/fish/", "/cruises/1/history/"]
# Strata and areas are left blank, so that the estimate has to draw the polygons.
STORE = """
from dataclasses import replace
from datetime import date
from epmsite.accounts.models import User
from estimation.api import simulate
from estimation.models import Review, Run, Stock
from estimation.runs import save_run
from surveys.store import store_cruise
user, tables = User.objects.get(), simulate(tows={tows}, trawls={tows} // 10)
tables = replace(tables, tows=tables.tows.assign(stratum=float("nan"), station_area_km2=float("nan")))
for number in range(Cruise.objects.count(), {cruises}):
    cruise = store_cruise(tables, user, f"c{{number}}")
    if {approved}:
        save_run(cruise, user, "recommended", {{}})
        stock = Stock.objects.get_or_create(name="Simulated", species=cruise.profile.species, simulated=True)[0]
        facts = dict(survey_date=date(1900 + number, 1, 1), submitted_by=user, approved_by=user)
        facts["approved_at"] = cruise.created_at
        Review.objects.create(run=Run.objects.first(), status="approved", stock=stock, **facts)
answer = None
"""
QUERIES = f"""
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from epmsite.accounts.models import User
(client := Client(SERVER_NAME="localhost")).force_login(User.objects.get())
answer = []
for path in {LISTS}:
    with CaptureQueriesContext(connection) as queries:
        client.get(path)
    answer.append(len(queries))
"""


def timed(work: Callable[[], Any], times: int) -> tuple[float, Any]:
    """The median of seconds, and the last result."""
    seconds = []
    for _ in range(times):
        started, result = time.perf_counter(), work()
        seconds.append(time.perf_counter() - started)
    return median(seconds), result


def beside_r() -> None:
    from estimation.api import read_cruise
    from estimation.methods.common.warnings import WarningLog
    from estimation.methods.daily.analysis import analyse
    from estimation.methods.daily.bootstrap import replicates_of
    from estimation.methods.daily.presets import settings_from
    from surveys.domain.shoreline import land_within

    def run(times: int, *command: Any) -> tuple[float, Any]:
        return timed(lambda: json.loads(subprocess.check_output(command)), times)

    cruise, script = SHARED / "data/cruises/simulated-anchovy", SHARED / "reference/classic.R"
    (r_s, r), (r_start_s, _) = run(1, "Rscript", script, cruise, "1000"), run(3, "Rscript", script, cruise)
    our_s, ours = run(5, EPM, "estimate", cruise, "--preset", "classic", "--bootstrap", "1000", "--json")
    analysis = analyse(read_cruise(cruise), settings_from("classic", {"bootstrap": 1000}), land_within, WarningLog())
    alone_s = timed(lambda: replicates_of(analysis), 5)[0]
    print(f"Whole process: R {r_s:.1f} s, EPM {our_s:.2f} s, {r_s / our_s:.1f} times")
    print(f"Bootstrap alone: R {r_s - r_start_s:.1f} s, EPM {alone_s:.2f} s, {(r_s - r_start_s) / alone_s:.0f} times")
    print(f"SE of biomass: R {r['bootstrap_biomass_t']['se']:,.0f} t, EPM {ours['total']['biomass_t']['se']:,.0f} t")


def in_a_server(site: Installation, tows: int, times: int) -> None:
    site.ask(STORE.format(tows=tows, cruises=1, approved=False))
    server, address = site.serve()
    person = Person(address, "p0")
    page, runs = person.open(form := "/cruises/1/estimate/"), list[str]()
    values = dict(re.findall(r'<select name="(\w+)"(?:(?!</select).)*?value="([^"]*)" selected', page, re.DOTALL))
    values |= dict(re.findall(r'<input type="\w+" name="(\w+)" value="([^"]+)"', page)) | {"token": ""}

    def waited(path: str) -> str:
        while path.startswith("/jobs/") and json.loads(person.open(path, Accept="application/json"))["open"]:
            time.sleep(0.1)
        return path

    def completed() -> None:
        person.open(f"{runs.pop()}sensitivity/")
        waited(person.path)

    def estimated() -> None:
        waited(person.send(form, values))
        runs.append(f"/estimates/{len(runs) + 1}/")

    # The first loads the libraries and the shoreline.
    estimated()
    estimate_s, page_s = timed(estimated, times)[0], timed(lambda: person.open("/estimates/1/"), times)[0]
    sensitivity_s = timed(completed, times)[0]
    pdf_s = timed(lambda: person.open("/estimates/2/report.pdf"), times)[0]
    peak_mb = int(re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{server.pid}/status").read_text())[0]) / 1024
    print(
        f"{tows:,} tows: estimated and saved {estimate_s:.2f} s, its page {page_s:.2f} s, "
        f"sensitivity {sensitivity_s:.1f} s, PDF {pdf_s:.2f} s, the server's peak {peak_mb:.0f} MB"
    )


def lists(site: Installation) -> None:
    counts = []
    for cruises in (2, 100):
        site.ask(STORE.format(tows=1000, cruises=cruises, approved=True))
        counts.append(site.ask(QUERIES))
    person = Person(site.serve()[1], "p0")
    for path, few, many in zip(LISTS, *counts, strict=True):
        seconds = timed(partial(person.open, path), 7)[0]
        print(f"{path:24} {1000 * seconds:4.0f} ms, {many} queries ({few} with 2 cruises)")


def main() -> None:
    parts = sys.argv[1:] or ["r", "server", "lists"]
    if "r" in parts:
        beside_r()
    work: list[Callable[[Installation], None]] = [lists] * ("lists" in parts)
    if "server" in parts:
        work[:0] = partial(in_a_server, tows=1000, times=7), partial(in_a_server, tows=10_000, times=3)
    for measure in work:
        with installation(os.environ.get("DATABASE_URL", "")) as site:
            site.add_people(1)
            measure(site)


if __name__ == "__main__":
    main()
