"""What the name of a file or a sheet, or a title in it, says about its rows."""

import re

from surveys.domain import vocabulary
from surveys.domain.vocabulary import without_accents

# A number, a date or a time.
DATA_CELL = re.compile(r"[-+−]?[\d.,]*\d[\d\s.,:/TZeE+-]*")

_MAX_TITLE_LENGTH = 200
_WORD = re.compile(r"[^\W\d_]+|\d+")
_YEAR_OR_CRUISE = re.compile(r"\d{4,5}")
_ROMAN_NUMERAL = re.compile(r"[ivx]+")
_RECORD_WORDS = {
    "trawl": "trawl haul set tow lance lanco pesca cala arrastre arrasto trait chalut",
    "tow": "tow haul station stn st sample lance lanco arrastre arrasto estacion estacao muestra amostra trait",
}
# A name that is only one of these letters and a number, such as "H12", names a record too.
_RECORD_INITIALS = {"trawl": "hltp", "tow": "te"}
_NUMBER_WORDS = "n no nr nro num number numero id"
# These name a part of one survey. Any other word, such as "old" or "sardine", may name something else.
_PART_WORDS = frozenset(
    """
    leg part day night week period page sheet table data transect line area zone region stratum first second third
    north south east west northern southern eastern western continued cont of and to st nd rd th
    etapa tramo parte fase dia noche semana periodo pagina hoja tabla datos transecto radial linea zona estrato
    primera segunda tercera norte sur este oeste de del y
    pernada noite folha planilha tabela dados linha regiao primeira terceira sul leste do da
    etape partie jour nuit semaine periode feuil feuille tableau donnees radiale strate premiere deuxieme troisieme
    nord sud est ouest suite du et
    tows trawls hauls fish eggs counts stages samples lances traits
    """.split()  # noqa: SIM905
    + " ".join((*_RECORD_WORDS.values(), _NUMBER_WORDS)).split()
)


def words_of(text: str) -> list[str]:
    """Return the words and the numbers in a text, in lower case and without accents: "Leg2" gives leg and 2."""
    return _WORD.findall(without_accents(text))


def telling_words(name: str) -> frozenset[str]:
    """Return the words of a name that do more than name a table or number a part of a survey.

    "Tows leg 2" has none, and "tows_old" has "old". A year or a code such as 8403 counts: it may be another survey's.
    """
    words = words_of(name)
    is_dated = sum(word.isdigit() for word in words) > 2
    is_numbered = is_dated or any(record_named(name, field) for field in _RECORD_WORDS)
    years = set() if is_numbered else set(filter(_YEAR_OR_CRUISE.fullmatch, words))
    return frozenset(word for word in words if not _names_a_part(word)) | years


def _names_a_part(word: str) -> bool:
    is_numbering = word.isdigit() or len(word) == 1 or bool(_ROMAN_NUMERAL.fullmatch(word))
    is_table = word in vocabulary.meanings("tables")
    is_date = word in vocabulary.words("weekday") or vocabulary.month_number(word) is not None
    return is_numbering or is_table or is_date or word in _PART_WORDS


def record_named(text: str, field: str) -> str:
    """Return the "trawl" or the "tow" that a text such as "Haul 12" or "Lance nº 3" names, or "" if not exactly one."""
    record_word = rf"(?:^|[\W_])(?:{_RECORD_WORDS[field].replace(' ', '|')})|^[{_RECORD_INITIALS[field]}](?=\d+$)"
    number_word = _NUMBER_WORDS.replace(" ", "|")
    title = rf"(?:{record_word})[\W_]*(?:(?:{number_word})[\W_]*)?((?:(?<=[\W_])[a-z]{{1,3}})?\d+[a-z]?)(?![^\W_])"
    codes = re.findall(title, without_accents(text[:_MAX_TITLE_LENGTH]))
    if len(codes) != 1:
        return ""
    # The identifier keeps the case in which it was written.
    as_written = re.search(re.escape(codes[0]), text, re.IGNORECASE)
    return as_written[0] if as_written else codes[0]
