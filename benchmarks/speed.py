"""Time the command line beside R, estimates and PDFs in a running server, and lists with 100 cruises stored.

python -m benchmarks.speed [r] [server] [lists]

It works in a scratch database: SQLite, or one made beside that of DATABASE_URL. Memory is read as Linux gives it.
"""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.installation import EPM, Installation, Person, installation
from benchmarks.timing import median_seconds

TEST_DATA = Path(__file__).parents[1] / "tests/data"
CRUISE_FOLDER = TEST_DATA / "cruises/simulated-anchovy"
CLASSIC_R = TEST_DATA / "reference/classic.R"
REPLICATES = 1000
KB_PER_MB = 1024

ESTIMATE_FORM_PATH = "/cruises/1/estimate/"
LIST_PATHS = [
    "/cruises/",
    "/estimates/",
    "/reports/",
    "/sorting/",
    "/staging/",
    "/fish/",
    "/sets/",
    "/cruises/1/",
    "/cruises/1/data/tows/",
    "/cruises/1/data/fish/",
    "/cruises/1/history/",
]

# These are run inside the installation.
STORE_CRUISES = """
from dataclasses import replace
from datetime import date
from epmsite.accounts.models import User
from estimation.api import simulate
from estimation.models import Review, Run, Stock
from estimation.runs import save_run
from surveys.store import store_cruise

user = User.objects.get()
tables = simulate(tows={tows}, trawls={tows} // 10)
# Strata and areas are blank, so that the estimate has to draw the polygons.
tables = replace(tables, tows=tables.tows.assign(stratum=float("nan"), station_area_km2=float("nan")))
for number in range(Cruise.objects.count(), {total_cruises}):
    cruise = store_cruise(tables, user, f"c{{number}}")
    if {with_approved_runs}:
        save_run(cruise, user, "recommended", {{}})
        stock, _ = Stock.objects.get_or_create(name="Simulated", species=cruise.profile.species, simulated=True)
        Review.objects.create(
            run=Run.objects.first(),
            status="approved",
            stock=stock,
            survey_date=date(1900 + number, 1, 1),
            submitted_by=user,
            approved_by=user,
            approved_at=cruise.created_at,
        )
"""
COUNT_QUERIES = """
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from epmsite.accounts.models import User

client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get())
answer = {{}}
for path in {paths}:
    with CaptureQueriesContext(connection) as queries:
        client.get(path)
    answer[path] = len(queries)
"""


class TimedProgram(NamedTuple):
    """The median time of a program, and the JSON that it printed last."""

    seconds: float
    result: Any


def time_program(*command: str | Path, repeats: int) -> TimedProgram:
    """Run a program that prints JSON several times."""
    results = []
    seconds = median_seconds(lambda: results.append(json.loads(subprocess.check_output(command))), repeats)
    return TimedProgram(seconds, results[-1])


def bootstrap_seconds() -> float:
    """Return the time of EPM's bootstrap alone, without starting the process or reading the cruise."""
    # The other parts measure separate processes, and need none of these.
    from estimation.api import read_cruise
    from estimation.methods.common.warnings import WarningLog
    from estimation.methods.daily.analysis import analyse
    from estimation.methods.daily.bootstrap import replicates_of
    from estimation.methods.daily.method import METHOD
    from surveys.domain.shoreline import land_within

    settings = METHOD.settings_from({"bootstrap": REPLICATES}, preset="classic")
    analysis = analyse(read_cruise(CRUISE_FOLDER), settings, land_within, WarningLog())
    return median_seconds(partial(replicates_of, analysis), repeats=5)


def compare_with_r() -> None:
    """Print the times of the classic preset with a bootstrap, in R and in EPM."""
    r = time_program("Rscript", CLASSIC_R, CRUISE_FOLDER, str(REPLICATES), repeats=1)
    r_without_bootstrap = time_program("Rscript", CLASSIC_R, CRUISE_FOLDER, repeats=3)
    flags = ["--preset", "classic", "--bootstrap", str(REPLICATES), "--json"]
    epm = time_program(EPM, "estimate", CRUISE_FOLDER, *flags, repeats=5)
    print(f"Whole process: R {r.seconds:.1f} s, EPM {epm.seconds:.2f} s, {r.seconds / epm.seconds:.1f} times")

    r_alone_s = r.seconds - r_without_bootstrap.seconds
    epm_alone_s = bootstrap_seconds()
    print(f"Bootstrap alone: R {r_alone_s:.1f} s, EPM {epm_alone_s:.2f} s, {r_alone_s / epm_alone_s:.0f} times")

    r_se_t = r.result["bootstrap_biomass_t"]["se"]
    epm_se_t = epm.result["total"]["biomass_t"]["se"]
    print(f"SE of biomass: R {r_se_t:,.0f} t, EPM {epm_se_t:,.0f} t")


@contextmanager
def scratch_site() -> Iterator[Installation]:
    """Make a scratch installation that has the one user p0."""
    with installation(os.environ.get("DATABASE_URL", "")) as site:
        site.add_people(1)
        yield site


def default_form_values(page: str) -> dict[str, str]:
    """Return the selected options and the filled inputs of the estimate form."""
    selected = re.findall(r'<select\s+name="(\w+)"(?:(?!</select).)*?value="([^"]*)"\s+selected', page, re.DOTALL)
    filled = re.findall(r'<input\s+type="\w+"\s+name="(\w+)"\s+value="([^"]+)"', page)
    # A token would make every post after the first count as a repeat of it.
    return dict(selected) | dict(filled) | {"token": ""}


def wait_if_job(person: Person, path: str) -> None:
    """If this is the page of a job, wait until the job has ended."""
    if not path.startswith("/jobs/"):
        return
    while json.loads(person.open(path, headers={"Accept": "application/json"}))["open"]:
        time.sleep(0.1)


def peak_memory_mb(process_id: int) -> float:
    """Return the most memory that a running process has held, plus the same for each of its children."""
    status = Path(f"/proc/{process_id}/status").read_text()
    (peak_kb,) = re.findall(r"VmHWM:\s+(\d+)", status)
    children = subprocess.run(["pgrep", "--parent", str(process_id)], capture_output=True, check=False).stdout.split()
    return int(peak_kb) / KB_PER_MB + sum(peak_memory_mb(int(child)) for child in children)


def time_server(site: Installation, tows: int, repeats: int) -> None:
    """Print the times of an estimate, its page, its sensitivity table and its PDF, for a cruise of this size."""
    site.ask(STORE_CRUISES.format(tows=tows, total_cruises=1, with_approved_runs=False))
    server = site.serve()
    person = Person(server.address, "p0")
    form_values = default_form_values(person.open(ESTIMATE_FORM_PATH))
    # A run's sensitivity table is calculated only once, so each timing of it needs a new run.
    runs_without_sensitivity: list[int] = []

    def estimate() -> None:
        wait_if_job(person, person.post_without_following(ESTIMATE_FORM_PATH, form_values))
        runs_without_sensitivity.append(len(runs_without_sensitivity) + 1)

    def calculate_sensitivity() -> None:
        person.open(f"/estimates/{runs_without_sensitivity.pop()}/sensitivity/")
        wait_if_job(person, person.path)

    # The first estimate loads the libraries and the shoreline.
    estimate()
    estimate_s = median_seconds(estimate, repeats)
    page_s = median_seconds(partial(person.open, "/estimates/1/"), repeats)
    sensitivity_s = median_seconds(calculate_sensitivity, repeats)
    pdf_s = median_seconds(partial(person.open, "/estimates/2/report.pdf"), repeats)
    peak_mb = peak_memory_mb(server.process.pid)
    print(
        f"{tows:,} tows: estimated and saved {estimate_s:.2f} s, its page {page_s:.2f} s, "
        f"sensitivity {sensitivity_s:.1f} s, PDF {pdf_s:.2f} s, the server's peak {peak_mb:.0f} MB"
    )


def time_lists(site: Installation, cruises: int) -> None:
    """Print each list's time and number of queries. That number should be the same as with 2 cruises."""

    def query_counts_with(total_cruises: int) -> dict[str, int]:
        site.ask(STORE_CRUISES.format(tows=1000, total_cruises=total_cruises, with_approved_runs=True))
        return dict(site.ask(COUNT_QUERIES.format(paths=LIST_PATHS)))

    queries_with_2 = query_counts_with(2)
    queries = query_counts_with(cruises)
    person = Person(site.serve().address, "p0")
    for path in LIST_PATHS:
        time_ms = 1000 * median_seconds(partial(person.open, path), repeats=7)
        print(f"{path:24} {time_ms:4.0f} ms, {queries[path]} queries ({queries_with_2[path]} with 2 cruises)")


def main() -> None:
    """Run the parts that the arguments name, or else all three."""
    parts = sys.argv[1:] or ["r", "server", "lists"]
    if "r" in parts:
        compare_with_r()
    if "server" in parts:
        with scratch_site() as site:
            time_server(site, tows=1000, repeats=7)
        with scratch_site() as site:
            time_server(site, tows=10_000, repeats=3)
    if "lists" in parts:
        with scratch_site() as site:
            time_lists(site, cruises=100)


if __name__ == "__main__":
    main()
