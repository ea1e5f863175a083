"""A scratch installation that is driven from outside, by its commands and over HTTP. Tests use it too."""

import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from html import unescape
from http.client import HTTPConnection
from http.cookiejar import CookieJar
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import psycopg

PASSWORD = "eggs-per-m2-a-day"
EPM = str(Path(sys.executable).with_name("epm"))


class Installation:
    def __init__(self, folder: Path, database_url: str, stack: ExitStack) -> None:
        self.folder, self.stack = folder, stack
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(("EPM_", "DJANGO_"))
        }
        self.environment |= {"EPM_DATA_DIR": str(folder / "data"), "DATABASE_URL": database_url}
        self.environment["DJANGO_SETTINGS_MODULE"] = "epmsite.settings"

    def run(self, *command: Any, status: int = 0) -> str:
        done = subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def epm(self, *words: Any, status: int = 0) -> str:
        return self.run(EPM, *words, status=status)

    def ask(self, code: str) -> Any:
        """Runs code inside the installation, and gives the `answer` that it sets."""
        start = "from epmsite.commands.database import open_database; open_database(); from surveys.models import *"
        printed = self.run(sys.executable, "-c", f"{start}\n{code}\nimport json; print(json.dumps(answer))")
        return json.loads(printed.splitlines()[-1])

    def start(self, *words: str) -> "subprocess.Popen[str]":
        process = subprocess.Popen([EPM, *words], env=self.environment, stdout=subprocess.PIPE, text=True)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def serve(self) -> tuple["subprocess.Popen[str]", str]:
        process = self.start("serve", "--port", "0")
        return process, address_of(process)

    def add_people(self, count: int) -> None:
        self.ask(
            "from epmsite.accounts.models import User; from epmsite.accounts.roles import Role\n"
            f"first = User.objects.create_user('p0', password={PASSWORD!r}, roles=Role.values)\n"
            f"for n in range(1, {count}): User.objects.create(username=f'p{{n}}', password=first.password, "
            "roles=first.roles)\n"
            "answer = None"
        )


def address_of(server: "subprocess.Popen[str]") -> str:
    assert server.stdout
    return re.findall(r"https?://[^/]+", server.stdout.readline())[0]


@contextmanager
def installation(postgres_url: str = "") -> Iterator[Installation]:
    """On SQLite, or in a new database beside that of `postgres_url`."""
    with ExitStack() as stack:
        folder, url = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="epm-"))), ""
        if postgres_url:
            server = stack.enter_context(psycopg.connect(postgres_url, autocommit=True))
            server.execute(f"CREATE DATABASE {(name := f'epm_scratch_{secrets.token_hex(6)}')}")
            stack.callback(server.execute, f"DROP DATABASE {name} WITH (FORCE)")
            url = urlsplit(postgres_url)._replace(path=f"/{name}").geturl()
        yield Installation(folder, url, stack)


class Person:
    """A browser without scripts. Any status from 400 up raises HTTPError."""

    def __init__(self, address: str, name: str) -> None:
        self.address, self.cookies = address, CookieJar()
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self.cookies))
        self.open("/sign-in/")
        self.post("/sign-in/", {"username": name, "password": PASSWORD})

    def open(self, path: str, data: bytes | None = None, **headers: str) -> str:
        headers["X-CSRFToken"] = next((str(c.value) for c in self.cookies if c.name == "csrftoken"), "")
        with self.opener.open(Request(self.address + path, data, headers), timeout=120) as response:
            self.path = urlsplit(response.url).path
            return str(response.read().decode(errors="replace"))

    def post(self, path: str, values: dict[str, Any], **headers: str) -> str:
        return self.open(path, urlencode(values).encode(), **headers)

    def send(self, path: str, values: dict[str, Any]) -> str:
        """Gives the address that the form leads to, without going there."""
        cookies = "; ".join(f"{cookie.name}={cookie.value}" for cookie in self.cookies)
        with closing(HTTPConnection(urlsplit(self.address).netloc)) as connection:
            headers = {"Cookie": cookies, "Content-Type": "application/x-www-form-urlencoded"}
            connection.request("POST", path, urlencode(values), headers)
            return str(connection.getresponse().headers["Location"])

    def save(self, path: str, **typed: Any) -> None:
        """Opens an entry screen and saves it. Returns only if the server acknowledges that."""
        page = self.open(path)
        hidden = {name: unescape(value) for name, value in re.findall(r'name="(base|token)" value="(.*?)"', page)}
        answer = self.post(path, json.loads(hidden["base"]) | hidden | typed, **{"X-Entry": "stay"})
        assert answer.startswith('{"next"'), re.findall(r"error[^>]*>(.{1,200})", answer)

    def upload(self, path: str, field: str, file: Path, **values: str) -> str:
        parts = [(f'name="{name}"', value.encode()) for name, value in values.items()]
        parts.append((f'name="{field}"; filename="{file.name}"', file.read_bytes()))
        line = secrets.token_hex(16)
        body = b"".join(
            f"--{line}\r\nContent-Disposition: form-data; {n}\r\n\r\n".encode() + v + b"\r\n" for n, v in parts
        )
        return self.open(
            path, body + f"--{line}--".encode(), **{"Content-Type": f"multipart/form-data; boundary={line}"}
        )
