"""Drive EPM from outside, as its users do: through the `epm` command and over HTTP."""

import html
import io
import json
import os
import re
import sqlite3
import subprocess
import sys
import time
import tomllib
import unicodedata
import zipfile
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.parse import urlencode

from pypdf import PdfReader

REPOSITORY = Path(__file__).resolve().parents[2]
RECORDED = Path(__file__).parent / "recorded"
DATA_FOLDER_ZIP = RECORDED / "data-folder.zip"

# The made-up account in the released data folder. It has every role.
USERNAME = "first"
PASSWORD = "eggs-per-m2-a-day"
API_TOKEN = "made-up-token"

TIMEOUT_S = 300


def recorded(name):
    """Read `recorded/NAME.json`, which describes the release."""
    return json.loads((RECORDED / f"{name}.json").read_text(encoding="utf-8"))


def entry_point():
    """The function that the `epm` command calls, as `module:function`."""
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text(encoding="utf-8"))
    return project["project"]["scripts"]["epm"]


def start_epm(data_folder, *arguments, stderr=subprocess.STDOUT):
    """Start `epm` in a process of its own, on the SQLite database in `data_folder`."""
    program = f"import pkgutil, sys; sys.exit(pkgutil.resolve_name({entry_point()!r})())"
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("EPM_") and name not in ("DATABASE_URL", "DJANGO_SETTINGS_MODULE")
    }
    environment["EPM_DATA_DIR"] = str(data_folder)
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.Popen(command, cwd=REPOSITORY, env=environment, stdout=subprocess.PIPE, stderr=stderr, text=True)


def query(data_folder, sql, *parameters):
    """The rows that `sql` selects from the database in `data_folder`."""
    with closing(sqlite3.connect(data_folder / "epm.sqlite3", timeout=TIMEOUT_S)) as database:
        return database.execute(sql, parameters).fetchall()


def unpack_data_folder(folder):
    with zipfile.ZipFile(DATA_FOLDER_ZIP) as archive:
        archive.extractall(folder)
    return folder


def squeezed(text):
    """Only the letters and digits of a text, because each kind of file breaks lines and sets signs its own way."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text))


@dataclass(frozen=True)
class Response:
    status: int
    content_type: str
    location: str
    content: bytes

    def json(self):
        return json.loads(self.content)

    def readable_text(self):
        """What a reader sees in a page, a PDF, a Word file, a workbook or JSON."""
        if self.content.startswith(b"%PDF"):
            return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(self.content)).pages)
        if self.content_type == "application/json":
            return " ".join(strings_in(self.json()))
        if self.content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
                parts = [archive.read(name) for name in archive.namelist() if name.endswith(".xml")]
            markup = b" ".join(parts).decode()
        else:
            markup = self.content.decode()
        return html.unescape(re.sub(r"<script.*?</script>|<[^>]*>", " ", markup, flags=re.DOTALL))


def strings_in(value):
    """Yield every string in nested lists and dictionaries, apart from the keys."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from strings_in(list(value.values()))
    elif isinstance(value, list):
        for item in value:
            yield from strings_in(item)


class Site:
    """A client of a running `epm serve`. It keeps cookies, and follows no redirect."""

    def __init__(self, port, data_folder):
        self.port = port
        self.data_folder = data_folder
        self.cookies = SimpleCookie()

    def get(self, address, token=API_TOKEN):
        return self._request("GET", address, {"Authorization": f"Bearer {token}"})

    def sign_in(self):
        self.get("/sign-in/")
        form = {"username": USERNAME, "password": PASSWORD, "csrfmiddlewaretoken": self.cookies["csrftoken"].value}
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        response = self._request("POST", "/sign-in/", headers, urlencode(form))
        assert response.status == 302, "The released account cannot sign in"

    def wait_for_jobs(self):
        deadline = time.monotonic() + TIMEOUT_S
        while query(self.data_folder, "SELECT id FROM jobs_job WHERE state IN ('waiting', 'running')"):
            assert time.monotonic() < deadline, "The queued jobs did not end"
            time.sleep(0.2)

    def _request(self, method, address, headers, body=None):
        cookies = "; ".join(f"{name}={cookie.coded_value}" for name, cookie in self.cookies.items())
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_S)) as connection:
            connection.request(method, address, body, headers | {"Cookie": cookies})
            response = connection.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", []):
                self.cookies.load(cookie)
            content_type = response.headers.get_content_type()
            return Response(response.status, content_type, response.getheader("Location", ""), response.read())


@contextmanager
def serving(data_folder):
    """Run `epm serve` on a free port. It upgrades the database and runs the queued jobs, as after an update.

    The server's log goes to this process's standard error, so pytest shows it beside a failure.
    """
    with start_epm(data_folder, "serve", "--host", "127.0.0.1", "--port", "0", stderr=None) as server:
        try:
            site = Site(_announced_port(server), data_folder)
            site.wait_for_jobs()
            site.sign_in()
            yield site
        finally:
            server.kill()


def _announced_port(server):
    for line in server.stdout:
        if address := re.search(r"http://127\.0\.0\.1:(\d+)", line):
            return int(address[1])
    raise AssertionError("epm serve ended without giving its address")
