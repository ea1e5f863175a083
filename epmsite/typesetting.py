"""PDFs by Typst. All content goes in as JSON data, so users' text is never read as markup."""

import json
from functools import cache
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst


@cache
def _fonts() -> typst.Fonts:
    """DejaVu Sans comes with matplotlib, so it is on every machine."""
    matplotlib = find_spec("matplotlib")
    assert matplotlib
    return typst.Fonts(font_paths=[str(Path(str(matplotlib.origin)).parent / "mpl-data" / "fonts" / "ttf")])


def typeset(package: str, template: str, data: dict[str, Any]) -> bytes:
    source = (resources.files(package) / template).read_bytes()
    return typst.compile(source, sys_inputs={"data": json.dumps(data)}, font_paths=_fonts())
