"""A scratch installation that is driven from outside, by its commands and over HTTP. Tests use it too."""

import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from html import unescape
from http.client import HTTPConnection
from http.cookiejar import CookieJar
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import psycopg

PASSWORD = "eggs-per-m2-a-day"
EPM = str(Path(sys.executable).with_name("epm"))
REQUEST_TIMEOUT_S = 120

# These are run inside the installation.
_SCRIPT = """
import json
from epmsite.commands.database import open_database
open_database()
from surveys.models import *
answer = None
{code}
print(json.dumps(answer))
"""
_ADD_PEOPLE = """
from epmsite.accounts.models import User
from epmsite.accounts.roles import Role
first = User.objects.create_user("p0", password={password!r}, roles=Role.values)
# Hashing a password is slow, so the others share the first one's hash.
for number in range(1, {count}):
    User.objects.create(username=f"p{{number}}", password=first.password, roles=first.roles)
"""


class Server(NamedTuple):
    """A running `epm serve`."""

    process: "subprocess.Popen[str]"
    address: str


class Installation:
    """A data folder and a database of their own, with the environment in which `epm` uses them."""

    def __init__(self, folder: Path, database_url: str, cleanup: ExitStack) -> None:
        self.folder = folder
        self._cleanup = cleanup
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(("EPM_", "DJANGO_"))
        }
        self.environment |= {
            "EPM_DATA_DIR": str(folder / "data"),
            "DATABASE_URL": database_url,
            "DJANGO_SETTINGS_MODULE": "epmsite.settings",
        }

    def run(self, *command: str | Path, status: int = 0) -> str:
        """Run a program, assert that it exits with this status, and return its output followed by its errors."""
        process = subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True)
        output = process.stdout + process.stderr
        assert process.returncode == status, output
        return output

    def epm(self, *arguments: str | Path, status: int = 0) -> str:
        """Run an `epm` command as `run` does."""
        return self.run(EPM, *arguments, status=status)

    def ask(self, code: str) -> Any:
        """Run Python code with the installation's database and the survey models. Return the `answer` that it sets."""
        output = self.run(sys.executable, "-c", _SCRIPT.format(code=code))
        return json.loads(output.splitlines()[-1])

    def start(self, *arguments: str) -> "subprocess.Popen[str]":
        """Start an `epm` command in the background. It is killed when the installation is removed."""
        process = subprocess.Popen([EPM, *arguments], env=self.environment, stdout=subprocess.PIPE, text=True)
        self._cleanup.enter_context(process)
        self._cleanup.callback(process.kill)
        return process

    def serve(self) -> Server:
        """Start a server on a free port, and wait until it listens."""
        process = self.start("serve", "--port", "0")
        return Server(process, address_of(process))

    def add_people(self, count: int) -> None:
        """Add the users p0, p1 and so on, each with every role."""
        self.ask(_ADD_PEOPLE.format(password=PASSWORD, count=count))


def address_of(server: "subprocess.Popen[str]") -> str:
    """Wait for a server's first line of output, and return the address in it."""
    assert server.stdout
    return re.findall(r"https?://[^/]+", server.stdout.readline())[0]


@contextmanager
def installation(postgres_url: str = "") -> Iterator[Installation]:
    """Make an installation on SQLite, or in a new database beside that of `postgres_url`. Remove it afterwards."""
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="epm-")))
        database_url = ""
        if postgres_url:
            name = f"epm_scratch_{secrets.token_hex(6)}"
            connection = cleanup.enter_context(psycopg.connect(postgres_url, autocommit=True))
            connection.execute(f"CREATE DATABASE {name}")
            cleanup.callback(connection.execute, f"DROP DATABASE {name} WITH (FORCE)")
            database_url = urlsplit(postgres_url)._replace(path=f"/{name}").geturl()
        yield Installation(folder, database_url, cleanup)


def unchanged_form_values(page: str) -> dict[str, object]:
    """Return what an entry screen would post if nothing were typed. Its hidden field `base` holds the values shown."""
    hidden = {name: unescape(value) for name, value in re.findall(r'name="(base|token)"\s+value="(.*?)"', page)}
    return {**json.loads(hidden["base"]), **hidden}


class Person:
    """A signed-in browser without scripts. Any status from 400 up raises HTTPError."""

    def __init__(self, address: str, username: str) -> None:
        self.address = address
        # Of the page that was opened last, after any redirects.
        self.path = ""
        self._cookies = CookieJar()
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self._cookies))
        self.open("/sign-in/")
        self.post("/sign-in/", {"username": username, "password": PASSWORD})

    def open(self, path: str, body: bytes | None = None, headers: Mapping[str, str] | None = None) -> str:
        """Get a page, or post a body to it. Follow redirects, and return the text of the last page."""
        csrf_token = next((str(cookie.value) for cookie in self._cookies if cookie.name == "csrftoken"), "")
        request = Request(self.address + path, body, {"X-CSRFToken": csrf_token, **(headers or {})})
        with self._opener.open(request, timeout=REQUEST_TIMEOUT_S) as response:
            self.path = urlsplit(response.url).path
            return str(response.read().decode(errors="replace"))

    def post(self, path: str, values: Mapping[str, object], headers: Mapping[str, str] | None = None) -> str:
        """Post a form, and return the text of the page that it leads to."""
        return self.open(path, urlencode(values).encode(), headers)

    def post_without_following(self, path: str, values: Mapping[str, object]) -> str:
        """Post a form, and return the address that it leads to. The values must include the CSRF token."""
        cookies = "; ".join(f"{cookie.name}={cookie.value}" for cookie in self._cookies)
        headers = {"Cookie": cookies, "Content-Type": "application/x-www-form-urlencoded"}
        with closing(HTTPConnection(urlsplit(self.address).netloc)) as connection:
            connection.request("POST", path, urlencode(values), headers)
            return str(connection.getresponse().headers["Location"])

    def save(self, path: str, **typed_values: object) -> None:
        """Open an entry screen and save it. Return only if the server acknowledges the save."""
        values = unchanged_form_values(self.open(path)) | typed_values
        response = self.post(path, values, headers={"X-Entry": "stay"})
        assert response.startswith('{"next"'), re.findall(r"error[^>]*>(.{1,200})", response)

    def upload(self, path: str, field: str, file: Path, **values: str) -> str:
        """Post a form that has a file in one field, and return the text of the page that it leads to."""
        parts = {f'name="{name}"': value.encode() for name, value in values.items()}
        parts[f'name="{field}"; filename="{file.name}"'] = file.read_bytes()
        boundary = secrets.token_hex(16)
        body = b""
        for disposition, content in parts.items():
            body += f"--{boundary}\r\nContent-Disposition: form-data; {disposition}\r\n\r\n".encode()
            body += content + b"\r\n"
        body += f"--{boundary}--".encode()
        return self.open(path, body, headers={"Content-Type": f"multipart/form-data; boundary={boundary}"})
