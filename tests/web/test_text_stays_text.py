"""One text that is a formula, HTML, mathtext and typst at once, typed wherever a user may write."""

import csv
import io
import json
import re
import zipfile
from collections import Counter
from xml.etree import ElementTree

import docx
import pytest
from pypdf import PdfReader

from tests.web.everything import fill, walk

TEXT = "=<u>$a$*b*#c\"'"


def strings_in(value, key=""):
    if isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else ((key, inner) for inner in value):
            yield from strings_in(inner, name)
    elif isinstance(value, str) and key != "customdata":
        yield value


def in_plot(content):
    text = " ".join(strings_in(json.loads(content)))
    assert "<u>" not in text
    return text.replace("&lt;", "<").replace("&gt;", ">")


def in_csv(content):
    cells = [cell for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) for cell in row]
    assert not [cell for cell in cells if cell.startswith("=")]
    return " ".join(cells)


def in_workbook(content):
    book = zipfile.ZipFile(io.BytesIO(content))
    parts = [ElementTree.fromstring(book.read(name)) for name in book.namelist() if name.endswith(".xml")]
    assert not any(part.findall(".//{*}f") for part in parts)
    return " ".join(text for part in parts for text in part.itertext())


def in_zip(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert all(re.fullmatch(r"[\w./-]+", name) for name in archive.namelist())
    return " ".join(in_csv(archive.read(name)) for name in archive.namelist() if name.endswith(".csv"))


READERS = {
    "pdf": lambda content: " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages),
    "docx": lambda content: " ".join(paragraph.text for paragraph in docx.Document(io.BytesIO(content)).paragraphs),
    "gpx": lambda content: " ".join(ElementTree.fromstring(content).itertext()),
    "xlsx": in_workbook,
    "csv": in_csv,
    "zip": in_zip,
}


@pytest.mark.django_db
def test_in_every_page_plot_and_file():
    found = Counter()
    for address, response in walk(fill(TEXT)):
        if name := getattr(response, "filename", ""):
            assert re.fullmatch(r"[a-z0-9][a-z0-9_-]*\.[a-z]+", name), address
            kind = name.rpartition(".")[2]
            text = READERS.get(kind, lambda _: "")(response.getvalue())
        elif "json" in response["Content-Type"]:
            kind, text = "plot", in_plot(response.content)
        else:
            assert "<u>" not in response.text, address
            found["page"] += "=&lt;u&gt;$a$*b*#c&quot;&#x27;" in response.text
            figures = re.findall(r'<script id="(?!swagger)[^"]*" type="application/json">(.*?)</script>', response.text)
            kind, text = "plot", " ".join(map(in_plot, figures))
        found[kind] += TEXT in text
        # Wherever it begins, typst and matplotlib have left its signs alone.
        assert not re.search(r"=<u>(?![\s$…])", text), address
    assert found["page"] > 50
    assert all(found[kind] for kind in ("plot", "pdf", "docx", "xlsx", "zip", "gpx")), found
