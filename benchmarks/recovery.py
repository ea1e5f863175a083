"""Kill the server during entry and during imports, and have 30 people save at once.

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
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from itertools import count
from pathlib import Path
from statistics import median, quantiles

from benchmarks.installation import Installation, Person, installation

PEOPLE, TYPISTS = 30, 4
CRUISE = {"species": "northern-anchovy", "timezone": "UTC", "weights": "live"}
TOW = {"time": "2020-02-01 12:00", "latitude": 33, "longitude": -121}
STORED = """
from django.db.models import Count
answer = {
    "tows": dict(Tow.objects.filter(cruise=1).values_list("code", "egg_counts__id")),
    "logged": Change.objects.filter(change_set__cruise=1, model="surveys.tow").count(),
    "imports": {
        c.code: [c.tows.count(), Fish.objects.filter(trawl__cruise=c).count(), c.change_sets.values("changes").count()]
        for c in Cruise.objects.exclude(pk=1)
    },
}
"""


def type_tows(person: Person, prefix: str, until: float) -> dict[str, float]:
    """The seconds that each acknowledged save took, with its page. With no end set, it ends when the server dies."""
    saved: dict[str, float] = {}
    for number in count():
        if (started := time.monotonic()) > until:
            break
        try:
            person.save("/cruises/1/tows/new/", code=f"{prefix}-{number}", **TOW)
        except (OSError, HTTPException) as error:
            if until < float("inf") or hasattr(error, "code"):
                raise
            break
        saved[f"{prefix}-{number}"] = time.monotonic() - started
    return saved


def assert_kept(site: Installation, acknowledged: set[str]) -> dict[str, list[int]]:
    stored = site.ask(STORED)
    assert acknowledged <= set(stored["tows"]), "An acknowledged save is missing"
    assert all(stored["tows"].values()), "A tow was half saved"
    assert stored["logged"] == len(stored["tows"]), "A tow and its history differ"
    return dict(stored["imports"])


def crowd(site: Installation, people: int, seconds: float) -> list[float]:
    server, address = site.serve()
    with ThreadPoolExecutor(people) as pool:
        crew = list(pool.map(lambda n: Person(address, f"p{n}"), range(people)))
        crew[0].save("/cruises/new/", code="typed", **CRUISE)
        until = time.monotonic() + seconds
        saves = {
            c: s
            for part in pool.map(lambda n: type_tows(crew[n], f"c{n}", until), range(people))
            for c, s in part.items()
        }
    server.kill()
    assert_kept(site, set(saves))
    return list(saves.values())


def kill_during_entry(site: Installation, kills: int) -> int:
    acknowledged, crew = set[str](), list[Person]()
    for turn in range(kills):
        server, address = site.serve()
        crew = crew or [Person(address, f"p{n}") for n in range(TYPISTS)]
        with ThreadPoolExecutor(TYPISTS) as pool:
            for person in crew:
                person.address = address
            # The first request loads the application, and would take up most of the time before the kill.
            crew[0].open("/cruises/1/tows/new/")
            typing = [pool.submit(type_tows, person, f"k{turn}-{n}", float("inf")) for n, person in enumerate(crew)]
            time.sleep(random.Random(turn).uniform(0.5, 1))
            server.kill()
        acknowledged.update(*(typist.result() for typist in typing))
    assert acknowledged
    assert_kept(site, acknowledged)
    return len(acknowledged)


def _is_storing(folder: Path) -> bool:
    texts = (file.read_text() for file in folder.glob("*.json"))
    return any(text.endswith("}") and json.loads(text)["text"].startswith("Stored") for text in texts)


def kill_during_import(site: Installation, kills: int) -> Counter[str]:
    """Each kill comes once the job has told of records stored, and so inside its transaction or just after."""
    site.epm("simulate", "big", "--tows", "6000", "--trawls", "300")
    file, jobs = (
        Path(shutil.make_archive(str(site.folder / "big"), "zip", site.folder / "big")),
        site.folder / "data/jobs",
    )
    site.epm("import", file, "--code", "whole")
    for turn in range(kills):
        server, address = site.serve()
        with ThreadPoolExecutor(1) as pool:
            pool.submit(Person(address, "p0").upload, "/cruises/import/", "uploads", file, code=f"killed-{turn}")
            until = time.monotonic() + 60
            while not _is_storing(jobs):
                assert time.monotonic() < until, "The import never began to store"
                time.sleep(0.01)
            time.sleep(random.Random(turn).uniform(0, 1))
            server.kill()
        server.wait()
        # So that a retry neither completes it, nor is taken for the next one.
        site.ask("from epmsite.jobs.models import Job; answer = Job.objects.update(state='failed')")
        shutil.rmtree(jobs)
    imports = assert_kept(site, set())
    assert all(sizes == imports["whole"] for sizes in imports.values()), "An import is half done"
    return Counter("whole" if f"killed-{turn}" in imports else "absent" for turn in range(kills))


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    with installation(os.environ.get("DATABASE_URL", "")) as site:
        site.add_people(PEOPLE)
        times_s = crowd(site, PEOPLE, arguments.seconds)
        print(
            f"{PEOPLE} people: {len(times_s):,} saves, no error and none lost; "
            f"median {median(times_s):.2f} s, 95th percentile {quantiles(times_s, n=20)[-1]:.2f} s, "
            f"most {max(times_s):.1f} s",
            flush=True,
        )
        print(
            f"Killed during entry: all {kill_during_entry(site, arguments.kills):,} acknowledged saves are there",
            flush=True,
        )
        print(f"Killed during imports: {dict(kill_during_import(site, arguments.kills))}, and none half done")


if __name__ == "__main__":
    main()
