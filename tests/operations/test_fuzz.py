"""Damaged files give a result or a clear error, in every reader. EPM_FUZZ=N tries N of each."""

import io
import json
import os
import random
import re
import zipfile
from importlib import resources
from pathlib import Path

import pytest
from django.db import transaction

from epmsite.backups.archive import verify_backup
from epmsite.refusals import RefusalError
from estimation.api import CruiseFileError
from estimation.studies.registry import TOOLS
from estimation.transfer.receiving import receive
from surveys.domain.problems import Findings
from surveys.files.bundles import Bundle, bundle_zip, read_bundle_zip
from surveys.files.folder import read_files
from surveys.files.header import read_profile, read_toml
from surveys.files.mapping.model import parse_mapping
from surveys.files.plain_tables import read_table, text_of_file
from surveys.files.sheets.archives import zipped
from surveys.files.sheets.limits import TRANSFER_INDEX
from surveys.files.writing import cruise_files, cruise_workbook
from tests.support import small_cruise, with_every_column

ROUNDS = int(os.environ.get("EPM_FUZZ", "60"))
SAMPLES, RELEASED = Path(__file__).parents[1] / "surveys/files/samples", Path(__file__).parent / "released"
JUNK = [b"", b"\0", b'"', b",", b"\n", b"-1", b"0", b"1e999", b"nan", b"9" * 30, b"null", b"true", b"[]", b"{}", b'"x"']
JUNK += [b"\xff\xfe", b"[[", b"=", b"<", "é²٣".encode(), b"2020-13-45", b"x" * 3000]


def damaged(content, dice):
    """Mostly inside a zip, because damage to the zip itself gets no further than its checksum."""
    if content.startswith(b"PK") and dice.random() < 0.8:
        archive = zipfile.ZipFile(io.BytesIO(content))
        files = {name: archive.read(name) for name in archive.namelist()}
        name = dice.choice([name for name in files if files[name]])
        return zipped(files | {name: damaged(files[name], dice)})
    for _ in range(dice.randint(1, 3)):
        at, words = dice.randint(0, len(content)), list(re.finditer(rb'"[\w .:-]*"|[\w.-]+', content))
        start, end = (
            dice.choice(words).span() if words and dice.random() < 0.7 else (at, at + dice.choice([0, 1, 9, 10**7]))
        )
        content = (
            content[:start]
            + dice.choice([*JUNK, dice.randbytes(end - start if end - start < 10 else 1)])
            + content[end:]
        )
    return content


def assert_only_clear_errors(content, read):
    read(content)
    messages = []
    for seed in range(ROUNDS):
        try:
            read(damaged(content, random.Random(seed)))
        except (CruiseFileError, RefusalError) as error:
            messages.append(str(error))
        except BaseException as error:
            pytest.fail(f"Seed {seed}: {error!r}")
    assert messages
    assert [text for text in messages if len(text) < 20 or re.search("Traceback|object at 0x|NoneType", text)] == []


def packaged(path):
    return (resources.files("surveys") / path).read_bytes()


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
@pytest.mark.one_database
def test_spreadsheets(ending):
    assert_only_clear_errors(
        (SAMPLES / f"mackerel.{ending}").read_bytes(), lambda data: read_files([(f"a.{ending}", data)])
    )


@pytest.mark.one_database
def test_epms_own_folders_workbooks_and_bundles():
    assert_only_clear_errors(zipped(cruise_files(with_every_column())), lambda data: read_files([("a.zip", data)]))
    assert_only_clear_errors(cruise_workbook(small_cruise()), lambda data: read_files([("a.xlsx", data)]))
    assert_only_clear_errors(
        bundle_zip(Bundle([small_cruise()], "season")), lambda data: read_bundle_zip(data, "a.zip")
    )


@pytest.mark.one_database
def test_profiles_and_mappings():
    assert_only_clear_errors(
        packaged("domain/profiles/northern-anchovy.toml"), lambda data: read_profile("a.toml", data)
    )
    assert_only_clear_errors(
        packaged("files/formats/wgmegs.toml"),
        lambda data: parse_mapping(read_toml(data, "a.toml", Findings()), "a.toml"),
    )


@pytest.mark.one_database
def test_the_tools_tables_and_areas(anchovy):
    def reader(name, tool):
        return lambda data: read_table(text_of_file(name, data), TOOLS[tool].table, anchovy)

    assert_only_clear_errors(TOOLS["incubation"].example().encode(), reader("a.csv", "incubation"))
    area = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[[0, 50], [1, 50], [1, 51], [0, 50]]]}}
    assert_only_clear_errors(json.dumps(area).encode(), reader("a.geojson", "stations"))


@pytest.mark.one_database
def test_backups(tmp_path):
    def read(data):
        (tmp_path / "a.zip").write_bytes(data)
        verify_backup(tmp_path / "a.zip")

    assert_only_clear_errors((RELEASED / "backup-01.zip").read_bytes(), read)


@pytest.mark.django_db
def test_transfer_files():
    def read(data):
        with transaction.atomic():
            receive(data, None)
            transaction.set_rollback(True)

    assert_only_clear_errors((RELEASED / "cruise-01-typed.epm").read_bytes(), read)


@pytest.mark.django_db
@pytest.mark.parametrize(("name", "value"), [("latitude", '"north"'), ("latitude", "{}"), ("stratum", "1" + "0" * 30)])
def test_a_transferred_value_of_the_wrong_kind_is_not_stored(name, value):
    with zipfile.ZipFile(RELEASED / "cruise-01-typed.epm") as archive:
        files = {member: archive.read(member) for member in archive.namelist()}
    files[TRANSFER_INDEX] = re.sub(f'("{name}": ?)[^,}}]+', rf"\g<1>{value}", files[TRANSFER_INDEX].decode()).encode()
    with pytest.raises(RefusalError, match="damaged"):
        receive(zipped(files), None)
