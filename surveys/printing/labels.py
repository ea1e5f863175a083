"""Barcode labels for jars and vials, as a PDF."""

from collections.abc import Sequence
from itertools import groupby
from typing import TypedDict

from barcode import Code128
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from epmsite.typesetting import typeset
from surveys.laboratory.labels import barcode_text
from surveys.models import Cruise
from surveys.printing.titles import cruise_title


class _Jar(TypedDict):
    """What labels.typ prints on each of one jar's labels."""

    code: str
    time: str
    # The widths of the bars and gaps in turn, starting with a bar.
    bars: list[int]


def labels_pdf(cruise: Cruise, codes: Sequence[str]) -> bytes:
    """Return a PDF with a row of three labels for each tow's code. The tow need not have been entered yet."""
    tows = {tow.code: tow for tow in cruise.tows.all()}
    jars = []
    for code in codes:
        time = tows[code].time_text if code in tows else ""
        jars.append(_Jar(code=code, time=time, bars=_bar_widths(barcode_text(cruise, code))))
    data = {
        "title": _("Labels of {cruise}").format(cruise=cruise_title(cruise)),
        "cruise": cruise_title(cruise),
        "places": [
            pgettext("where a label goes", "outside"),
            pgettext("where a label goes", "inside"),
            pgettext("where a label goes", "vial"),
        ],
        "jars": jars,
    }
    return typeset("surveys.printing", "labels.typ", data)


def _bar_widths(text: str) -> list[int]:
    # A "1" for each black module of the barcode, and a "0" for each white one.
    (modules,) = Code128(text).build()
    return [len(list(run)) for _colour, run in groupby(modules)]
