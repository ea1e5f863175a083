import io
import shutil
import subprocess

import pytest
import zxingcpp
from django.urls import reverse
from PIL import Image
from pypdf import PdfReader

from surveys.laboratory.labels import tows_labelled
from tests.support import need
from tests.web.support import new_cruise


def download(client, route, *args, **query):
    return b"".join(client.get(reverse(route, args=args), query).streaming_content)


@pytest.mark.parametrize("code", ["8402", "simulated-example-202", '#panic("é") with a code too long for a barcode'])
def test_printed_barcodes_scan_back_to_their_tows(biologist, code):
    cruise = new_cruise(biologist, code=code)
    pdf = download(biologist, "print", cruise.pk, first="2", jars=3)
    assert code[:10] in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    render = [need(shutil.which("pdftoppm"), "pdftoppm on PATH"), "-r", "300", "-gray", "-"]
    page = Image.open(io.BytesIO(subprocess.run(render, input=pdf, capture_output=True, check=True).stdout))
    scanned = sorted({barcode.text for barcode in zxingcpp.read_barcodes(page)})
    # Tow 4 has a label, but has not been made yet.
    assert [[tow.code for tow in tows_labelled(text, None)] for text in scanned] == [["2"], ["3"], []]


@pytest.mark.parametrize(
    ("kind", "words"),
    [("sorting", "1984-02-03 18:00"), ("staging", "VIII"), ("fish", "Weight (g)"), ("slides", "Trawl A, fish 2")],
)
def test_bench_sheets_list_what_waits(biologist, cruise, vial, trawl, kind, words):
    assert words in PdfReader(io.BytesIO(download(biologist, "sheet", cruise.pk, kind))).pages[0].extract_text()
