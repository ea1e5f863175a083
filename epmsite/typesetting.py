"""Make PDFs with Typst. All content goes in as JSON data, so users' text is never read as markup."""

import json
from collections.abc import Mapping
from functools import cache
from importlib import resources
from importlib.util import find_spec
from pathlib import Path

import typst

from epmsite.text import current_language


@cache
def _fonts() -> typst.Fonts:
    """Return the fonts that come with matplotlib, such as DejaVu Sans, so that every machine has the same ones."""
    # This finds the package without importing it, which is slow.
    matplotlib = find_spec("matplotlib")
    assert matplotlib
    font_folder = Path(str(matplotlib.origin)).parent / "mpl-data" / "fonts" / "ttf"
    return typst.Fonts(font_paths=[str(font_folder)])


def typeset(package: str, template: str, data: Mapping[str, object]) -> bytes:
    """Return the PDF that a Typst template makes from some data.

    `template` is the name of a file in the Python package `package`. It reads `data` as JSON from `sys.inputs.data`,
    and the code of the reader's language from `sys.inputs.language`.
    """
    source = (resources.files(package) / template).read_bytes()
    inputs = {"data": json.dumps(data), "language": current_language()}
    return typst.compile(source, sys_inputs=inputs, font_paths=_fonts())
