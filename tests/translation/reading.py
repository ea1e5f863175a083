"""Read the words of a page, a figure, a PDF or a Word file, and pick out those that are still English."""

import io
import json
import re
import zipfile
from functools import cache
from xml.etree import ElementTree

from pypdf import PdfReader

from surveys.domain.built_in_species import built_in_species
from surveys.domain.profile_document import species_document
from tests.translation.pseudo_language import USERS_TEXT
from tests.translation.test_source import NEUTRAL_WORDS, ShownText

# The keys of a Plotly figure whose values are shown.
_SHOWN_KEYS = {"text", "name", "hovertext", "hovertemplate", "ticktext", "label", "title", "x", "y"}
_FIGURE_IN_PAGE = re.compile(r'<script id="[^"]*" type="application/json">(.*?)</script>', re.DOTALL)
_PLOTLY_MARKUP = re.compile(r"<[^>]*>|%\{[^}]*\}|&\w+;")

# A name of a setting or a column, a file's name, a time zone, a hash, or a code with digits.
_IDENTIFIER = re.compile(r"[\w./+-]*(?:[A-Za-z0-9][_/.][A-Za-z]|[A-Za-z]_|[A-Za-z]-?\d|\d[A-Za-z])[\w./+-]*")
_LATIN_WORD = re.compile(r"[A-Za-z]{2,}")
_SHORTENED_WORD = re.compile(r"\b\w{1,3}…")
_ROMAN_NUMERAL = re.compile(r"[IVX]+")
UNITS = {"kg", "mg", "cm", "ml", "min", "nmi", "kn", "ft", "ha", "rev", "CV", "SE", "ln", "exp"}
# The keys by which users name the presets, on the command line too, and the names of formats.
KEYS = {"recommended", "classic", "wgmegs", "GeoJSON", "STAGEAGE"}
# The accounts, the species and the gear that the tests' fixtures store.
STORED_NAMES = {"first", "second", "Own", "own", "CalVET"}


@cache
def content_of(response):
    """Return the body of a response. That of a download can be taken from the response only once."""
    return response.getvalue()


def texts_of(response):
    """Return the texts that a person would read in a response. Data files have none, since they are not translated."""
    content_type = response["Content-Type"]
    if "html" in content_type:
        texts = ShownText(response.text).texts
        for figure in _FIGURE_IN_PAGE.findall(response.text):
            texts += _texts_of_figure(json.loads(figure))
        return texts
    if content_type == "application/json":
        return list(_texts_of_figure(json.loads(content_of(response))))
    if "pdf" in content_type:
        pages = PdfReader(io.BytesIO(content_of(response))).pages
        return [page.extract_text().replace("-\n", "-") for page in pages]
    if "wordprocessingml" in content_type:
        return _texts_of_word_file(content_of(response))
    return []


def _texts_of_figure(value, key=""):
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            yield from _texts_of_figure(inner, inner_key)
    elif isinstance(value, list):
        for inner in value:
            yield from _texts_of_figure(inner, key)
    elif isinstance(value, str) and key in _SHOWN_KEYS:
        yield _PLOTLY_MARKUP.sub(" ", value)


def _texts_of_word_file(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    texts = []
    for name in archive.namelist():
        if re.fullmatch(r"word/(document|header\d*|footer\d*)\.xml", name):
            texts += [node.text or "" for node in ElementTree.fromstring(archive.read(name)).iterfind(".//{*}t")]
    return texts


def _strings_in(value):
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _strings_in(inner)


@cache
def _species_data():
    """Return the texts of the built-in species profiles, the longest first. They are stored data, like a user's."""
    texts = {text for species in built_in_species().values() for text in _strings_in(species_document(species))}
    return sorted((text for text in texts if " " in text), key=len, reverse=True)


def english_words(text, stored_texts=()):
    """Return the Latin words of a text that are not users' data, identifiers or units."""
    if not _LATIN_WORD.search(text):
        return []
    text = " ".join(text.split())
    for stored_text in (*stored_texts, *_species_data()):
        text = text.replace(stored_text, " ")
    text = _SHORTENED_WORD.sub(" ", text)
    words = _LATIN_WORD.findall(_IDENTIFIER.sub(" ", text))
    return [word for word in words if not _is_neutral(word)]


def _is_neutral(word):
    is_users_text = USERS_TEXT.lower() in word.lower() or word in STORED_NAMES
    return is_users_text or word in NEUTRAL_WORDS | UNITS | KEYS or bool(_ROMAN_NUMERAL.fullmatch(word))
