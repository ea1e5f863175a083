"""Collect every text that is marked for translation into gettext's template files. It needs no gettext program.

Django's `makemessages` cannot do this job, because it does not know `message_type` or the built-in formats.
"""

import argparse
import io
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from babel.messages import Catalog
from babel.messages.extract import extract
from babel.messages.pofile import write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
PYTHON_FILES = ("epmsite/**/*.py", "surveys/**/*.py", "estimation/**/*.py")
TEMPLATE_FILES = ("templates/**/*.html",)

# The functions that mark a text, with the positions of the arguments that hold it, counted from 1.
# "c" marks a context. None stands for the first argument.
KEYWORDS: dict[str, Any] = {
    "_": None,
    "gettext": None,
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext": (1, 2),
    "ngettext_lazy": (1, 2),
    "pgettext": ((1, "c"), 2),
    "pgettext_lazy": ((1, "c"), 2),
    "npgettext": ((1, "c"), 2, 3),
    "npgettext_lazy": ((1, "c"), 2, 3),
    "message_type": (2,),
    "plural_message_type": (2, 3),
}
# A comment that starts with this, just above a text, is copied into the catalogue.
COMMENT_TAG = "Translators:"


class MarkedText(NamedTuple):
    """One place where a text is marked."""

    line: int
    # The English text, or its singular and its plural.
    text: str | tuple[str, ...]
    comments: list[str]
    context: str | None


def _in_code(language: Any, source: str) -> Iterator[MarkedText]:
    for fields in extract(language, io.BytesIO(source.encode()), KEYWORDS, [COMMENT_TAG]):
        yield MarkedText(*fields)


def _in_python(source: str) -> Iterator[MarkedText]:
    return _in_code("python", source)


def _in_javascript(source: str) -> Iterator[MarkedText]:
    return _in_code("javascript", source)


def _in_template(source: str) -> Iterator[MarkedText]:
    # Django turns the template's tags into gettext calls. Python's tokenizer would refuse their indentation.
    lines = [line.lstrip() for line in templatize(source).split("\n")]
    return _in_python("\n".join(lines))


def _in_format(source: str) -> Iterator[MarkedText]:
    """Yield the name and the note of a built-in format, which are shown when a file is recognised."""
    document = tomllib.loads(source)
    for key in ("name", "note"):
        if key in document:
            yield MarkedText(line=1, text=document[key], comments=[], context=None)


@dataclass(frozen=True)
class Source:
    """Some files, and the function that finds the marked texts in one of them."""

    patterns: tuple[str, ...]
    find_texts: Callable[[str], Iterator[MarkedText]]


# By gettext domain. Browsers download the whole of "djangojs", so it holds only the scripts' texts.
SOURCES = {
    "django": [
        Source(PYTHON_FILES, _in_python),
        Source(TEMPLATE_FILES, _in_template),
        Source(("surveys/files/formats/*.toml",), _in_format),
    ],
    "djangojs": [Source(("static/epm/*.js",), _in_javascript)],
}


def source_files(patterns: tuple[str, ...]) -> list[Path]:
    """Return the project's files that match these patterns. Migrations only repeat the models' texts."""
    files = []
    for pattern in patterns:
        files += sorted(ROOT.glob(pattern))
    return [file for file in files if file.parent.name != "migrations"]


def catalogue_of(domain: str) -> Catalog:
    """Return the marked texts of a domain, with no translations."""
    catalogue = Catalog(project="EPM", domain=domain, charset="utf-8", header_comment="# The texts of EPM.")
    for source in SOURCES[domain]:
        for file in source_files(source.patterns):
            name = file.relative_to(ROOT).as_posix()
            for marked in source.find_texts(file.read_text(encoding="utf-8")):
                location = (name, marked.line)
                catalogue.add(marked.text, locations=[location], auto_comments=marked.comments, context=marked.context)
    for entry in catalogue:
        # Babel takes the "% i" of "95% interval" for a placeholder, and would then demand it of each translation.
        if "%(" not in str(entry.id):
            entry.flags.discard("python-format")
    return catalogue


def write_templates(folder: Path) -> list[Path]:
    """Write a .pot file for each domain into a folder, and return their paths."""
    paths = []
    for domain in SOURCES:
        path = folder / f"{domain}.pot"
        with path.open("wb") as file:
            write_po(file, catalogue_of(domain), width=0)
        paths.append(path)
    return paths


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "locale", help="where to write the files")
    for written_path in write_templates(parser.parse_args().folder):
        print(written_path)
