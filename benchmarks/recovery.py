"""Have 30 people save at once, then kill the server during entry and during imports, and check that nothing is lost.

python -m benchmarks.recovery [--kills N] [--seconds N]

It works in a scratch database: SQLite, or one made beside that of DATABASE_URL.
"""

import argparse
import json
import os
import random
import shutil
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from itertools import count
from pathlib import Path
from statistics import median
from threading import Event
from urllib.error import HTTPError

from benchmarks.installation import Installation, Person, installation
from benchmarks.timing import percentile_95

PEOPLE_IN_CROWD = 30
PEOPLE_DURING_KILLS = 4
MAX_WAIT_FOR_IMPORT_S = 60

CRUISE = {"species": "northern-anchovy", "timezone": "UTC", "weights": "live"}
TOW = {"time": "2020-02-01 12:00", "latitude": 33, "longitude": -121}
NEW_TOW_PATH = "/cruises/1/tows/new/"

# These are run inside the installation. Cruise 1 is the one that people type into, and the others are imported.
READ_STORED_DATA = """
answer = {
    "egg_count_by_tow": dict(Tow.objects.filter(cruise=1).values_list("code", "egg_counts__id")),
    "tows_in_history": Change.objects.filter(change_set__cruise=1, model="surveys.tow").count(),
    "sizes_by_import": {
        cruise.code: [
            cruise.tows.count(),
            Fish.objects.filter(trawl__cruise=cruise).count(),
            cruise.change_sets.values("changes").count(),
        ]
        for cruise in Cruise.objects.exclude(pk=1)
    },
}
"""
FAIL_ALL_JOBS = """
from epmsite.jobs.models import Job
Job.objects.update(state="failed")
"""


def type_tows(
    person: Person, code_prefix: str, deadline: float | None, on_saved: Callable[[], None] = lambda: None
) -> dict[str, float]:
    """Add tows without a pause. Return the seconds that each acknowledged save took, with its page, by tow code.

    Args:
        person: Who types.
        code_prefix: It makes this person's codes unique.
        deadline: When to stop, on the clock of `time.monotonic`. With None, typing stops when the server dies.
        on_saved: Is called after each save that the server acknowledges.
    """
    seconds_by_code = {}
    for number in count():
        started = time.monotonic()
        if deadline is not None and started > deadline:
            break
        code = f"{code_prefix}-{number}"
        try:
            person.save(NEW_TOW_PATH, code=code, **TOW)
        except (OSError, HTTPException) as error:
            # An HTTPError is an answer, so it comes from a server that is alive.
            if deadline is not None or isinstance(error, HTTPError):
                raise
            break
        seconds_by_code[code] = time.monotonic() - started
        on_saved()
    return seconds_by_code


def assert_saves_are_whole(site: Installation, acknowledged_codes: set[str]) -> None:
    """Assert that these tows are stored, and that every stored tow has its egg count and its history."""
    stored = site.ask(READ_STORED_DATA)
    egg_count_by_tow = stored["egg_count_by_tow"]
    assert acknowledged_codes <= set(egg_count_by_tow), "An acknowledged save is missing"
    assert all(egg_count_by_tow.values()), "A tow was half saved"
    assert stored["tows_in_history"] == len(egg_count_by_tow), "A tow and its history differ"


def crowd(site: Installation, people: int, seconds: float) -> list[float]:
    """Create cruise 1, and have people add tows to it all at once. Return the seconds that each save took."""
    server = site.serve()
    seconds_by_code: dict[str, float] = {}
    with ThreadPoolExecutor(people) as pool:
        crew = list(pool.map(lambda number: Person(server.address, f"p{number}"), range(people)))
        crew[0].save("/cruises/new/", code="typed", **CRUISE)
        deadline = time.monotonic() + seconds
        typists = [pool.submit(type_tows, person, f"c{number}", deadline) for number, person in enumerate(crew)]
        for typist in typists:
            seconds_by_code |= typist.result()
    server.process.kill()
    assert_saves_are_whole(site, set(seconds_by_code))
    return list(seconds_by_code.values())


def kill_during_entry(site: Installation, kills: int) -> int:
    """Kill the server while people add tows to cruise 1. Return the number of saves that it had acknowledged."""
    acknowledged_codes: set[str] = set()
    crew: list[Person] = []
    for turn in range(kills):
        server = site.serve()
        if not crew:
            crew = [Person(server.address, f"p{number}") for number in range(PEOPLE_DURING_KILLS)]
        for person in crew:
            person.address = server.address
        # The first request loads the application, and would take up most of the time before the kill.
        crew[0].open(NEW_TOW_PATH)
        with ThreadPoolExecutor(len(crew)) as pool:
            has_saved = Event()
            typists = [
                pool.submit(type_tows, person, f"k{turn}-{number}", deadline=None, on_saved=has_saved.set)
                for number, person in enumerate(crew)
            ]
            # On a busy machine the first save can take longer than the pause.
            has_saved.wait(timeout=60)
            time.sleep(random.Random(turn).uniform(0.5, 1))
            server.process.kill()
        for typist in typists:
            acknowledged_codes.update(typist.result())
    assert acknowledged_codes
    assert_saves_are_whole(site, acknowledged_codes)
    return len(acknowledged_codes)


def _is_storing(jobs_folder: Path) -> bool:
    """Whether a job reports that it has stored records. A report is only words, and here they are English."""
    for file in jobs_folder.glob("*.json"):
        try:
            report = json.loads(file.read_text())
        except json.JSONDecodeError:
            # The file is being written.
            continue
        if report["text"].startswith("Stored"):
            return True
    return False


def _kill_one_import(site: Installation, archive: Path, code: str, delay_s: float) -> None:
    """Kill the server this long after the import begins to store, and so inside its transaction or just after it."""
    jobs_folder = site.folder / "data/jobs"
    server = site.serve()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(Person(server.address, "p0").upload, "/cruises/import/", "uploads", archive, code=code)
        deadline = time.monotonic() + MAX_WAIT_FOR_IMPORT_S
        while not _is_storing(jobs_folder):
            assert time.monotonic() < deadline, "The import never began to store"
            time.sleep(0.01)
        time.sleep(delay_s)
        server.process.kill()
    server.process.wait()
    # Otherwise a retry would complete this import, or would be mistaken for the next one.
    site.ask(FAIL_ALL_JOBS)
    shutil.rmtree(jobs_folder)


def kill_during_import(site: Installation, kills: int) -> Counter[str]:
    """Kill the server during imports. Assert that each is then whole or absent, and return the number of each."""
    site.epm("simulate", "big", "--tows", "6000", "--trawls", "300")
    archive = Path(shutil.make_archive(str(site.folder / "big"), "zip", site.folder / "big"))
    site.epm("import", archive, "--code", "whole")
    codes = [f"killed-{turn}" for turn in range(kills)]
    for turn, code in enumerate(codes):
        _kill_one_import(site, archive, code, delay_s=random.Random(turn).uniform(0, 1))

    assert_saves_are_whole(site, acknowledged_codes=set())
    sizes_by_import = site.ask(READ_STORED_DATA)["sizes_by_import"]
    assert all(sizes == sizes_by_import["whole"] for sizes in sizes_by_import.values()), "An import is half done"
    return Counter("whole" if code in sizes_by_import else "absent" for code in codes)


def main() -> None:
    """Print a line for each of the three trials."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    with installation(os.environ.get("DATABASE_URL", "")) as site:
        site.add_people(PEOPLE_IN_CROWD)
        times_s = crowd(site, PEOPLE_IN_CROWD, arguments.seconds)
        print(
            f"{PEOPLE_IN_CROWD} people: {len(times_s):,} saves, no error and none lost; "
            f"median {median(times_s):.2f} s, 95th percentile {percentile_95(times_s):.2f} s, "
            f"most {max(times_s):.1f} s",
            flush=True,
        )
        saves = kill_during_entry(site, arguments.kills)
        print(f"Killed during entry: all {saves:,} acknowledged saves are there", flush=True)
        imports = kill_during_import(site, arguments.kills)
        print(f"Killed during imports: {dict(imports)}, and none half done")


if __name__ == "__main__":
    main()
