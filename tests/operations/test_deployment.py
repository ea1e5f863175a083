import shutil
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest
import yaml

from benchmarks import recovery
from benchmarks.installation import Person, address_of
from epmsite.version import program_version

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.03)
    raise AssertionError("It never happened")


@pytest.mark.one_database
def test_the_wheel_serves_and_reports_outside_the_checkout(laptop):
    """Built from the files that the Dockerfile is given."""
    source, installed = laptop.folder / "source", laptop.folder / "installed"
    source.mkdir()
    for name in (line[1:] for line in (ROOT / ".dockerignore").read_text().split() if line.startswith("!")):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, source / name)
        elif (ROOT / name).exists():
            shutil.copy(ROOT / name, source / name)
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=source, check=True, capture_output=True
    )
    zipfile.ZipFile(next(source.glob("dist/*.whl"))).extractall(installed)
    files = set(installed.rglob("*"))
    laptop.environment |= {"PYTHONPATH": str(installed), "HOME": str(laptop.folder), "PYTHONDONTWRITEBYTECODE": "1"}
    del laptop.environment["EPM_DATA_DIR"]

    assert laptop.epm("--version").strip() == f"EPM {program_version()}"
    laptop.epm("simulate", "cruise", "--tows", "100", "--trawls", "10")
    laptop.epm("estimate", "cruise", "--pdf", "report.pdf")
    laptop.epm("verify")
    laptop.add_people(1)
    person = Person(laptop.serve()[1], "p0")
    assert "There are no cruises yet" in person.open("/cruises/")
    assert "--ink" in person.open("/static/epm/site.css")
    assert (laptop.folder / "report.pdf").read_bytes().startswith(b"%PDF")
    assert (laptop.folder / "epm-data/epm.sqlite3").exists()
    assert set(installed.rglob("*")) == files
    assert "There is no folder" in laptop.epm("backup", "nightly/", status=1)
    assert "Stop it first" in laptop.epm("restore", ROOT / "tests/operations/released/backup-01.zip", status=1)


def test_the_compose_commands_start_together_and_share_the_work(site):
    """Two servers and a worker, on a database that is still empty. The first worker dies with its job."""
    site.environment["EPM_WORKER"] = SERVICES["web"]["environment"]["EPM_WORKER"]
    serve = [{"0.0.0.0": "127.0.0.1", "8000": "0"}.get(word, word) for word in SERVICES["web"]["command"][1:]]
    work = [*SERVICES["worker"]["command"][1:-1], str(beat := site.folder / "heartbeat")]
    servers, worker = [site.start(*serve) for _ in range(2)], site.start(*work)
    addresses = list(map(address_of, servers))
    check = SERVICES["web"]["healthcheck"]["test"][-1]
    assert check in (ROOT / "Dockerfile").read_text()
    # The first request loads the application, which on a busy machine outlasts the check. Docker would try again.
    with closing(HTTPConnection(addresses[0].removeprefix("http://"))) as connection:
        connection.request("GET", "/health/")
        connection.getresponse()
    site.run(sys.executable, "-c", check.replace("http://127.0.0.1:8000", addresses[0]))
    wait_until(beat.exists)
    site.run("sh", "-c", SERVICES["worker"]["healthcheck"]["test"][-1].replace("/tmp/heartbeat", str(beat)))

    site.add_people(1)
    person = Person(addresses[0], "p0")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(person.post, "/cruises/example/", {})
        wait_until((site.folder / "data/jobs/1.json").exists)
        worker.kill()
    job, person.address = person.path, addresses[1]
    # In place of the half minute that it takes to be missed.
    shutil.rmtree(site.folder / "data/jobs")
    site.ask("from epmsite.jobs.models import Job; answer = Job.objects.update(started_at='2000-01-01T00:00Z')")
    site.start(*work)
    wait_until(lambda: "Download PDF" in person.open(job))
    assert site.ask("from epmsite.jobs.models import Job; answer = Job.objects.get().attempts") == 2


@pytest.mark.one_database
def test_the_production_settings_pass_djangos_check_and_work_behind_a_proxy(laptop):
    check = sys.executable, "-m", "django", "check", "--deploy", "--fail-level", "WARNING"
    laptop.run(*check, status=1)
    laptop.environment["EPM_HTTPS"] = "1"
    assert "no issues (0 silenced)" in laptop.run(*check)
    address = laptop.serve()[1].removeprefix("http://")

    def get(path, **headers):
        (connection := HTTPConnection(address)).request("GET", path, headers=headers)
        return connection.getresponse()

    assert (get("/sign-in/").status, get("/health/").status) == (301, 200)
    proxied = get("/sign-in/", **{"X-Forwarded-Proto": "https"})
    assert (proxied.status, "Secure" in proxied.headers["Set-Cookie"]) == (200, True)


@pytest.mark.parametrize(("name", "value"), [("EPM_HTTPS", "yes"), ("DATABASE_URL", "nonsense")])
@pytest.mark.one_database
def test_a_wrong_variable_is_named(laptop, name, value):
    laptop.environment[name] = value
    assert laptop.epm("serve", status=1).startswith(f"epm serve: {name}")


def test_a_crowd_and_a_kill_lose_no_save(site):
    """`benchmarks.recovery` at a small scale."""
    site.add_people(6)
    assert len(recovery.crowd(site, 6, 1)) >= 6
    assert recovery.kill_during_entry(site, 1)
