"""Find what a title or a footnote says about units and clocks, such as "All weights in kg" or "Times are UTC"."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from surveys.domain import units
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.clock_names import season_named, with_utc_abbreviated, without_season
from surveys.files.mapping.sheet_words import words_of

# For each quantity, the words that name it, and the pattern of its fields. The more particular come first.
_QUANTITIES = {
    "gonad": (
        "gonad gonads gonada gonadas gonade gonades ovary ovaries ovario ovarios ovaire ovaires",
        "gonad_weight_g",
    ),
    "catch": ("catch catches captura capturas capture captures", "(trawl_)?catch_kg"),
    "tissue": ("tissue subsample subsamples submuestra submuestras tejido tecido tissu", "sample_weight_g"),
    "fecundity": ("fecundity fecundities batch fecundidad fecundidade fecondite", "batch_fecundity"),
    "weight": ("weight weights wt mass peso pesos poids masse", r"\w*weight_g|(trawl_)?catch_kg"),
    "length": ("length lengths talla tallas comprimento comprimentos longueur longueurs taille tailles", "length_mm"),
    "depth": ("depth depths profundidad profundidades profundidade profondeur profondeurs", "depth_m"),
    "wire": ("wire cable cabo", "wire_out_m"),
    "temperature": ("temperature temperatures temp temperatura temperaturas", "temperature_c"),
    "volume": ("volume volumes volumen volumenes", "volume_m3"),
    "area": ("area areas superficie superficies surface surfaces", "station_area_km2|sampled_area_m2"),
    "fraction": ("fraction fractions split splits fraccion fracao", "fraction_sorted"),
    "longitude": ("longitude longitudes", "(trawl_|stop_)?longitude"),
    "latitude": ("latitude latitudes latitud", "(trawl_|stop_)?latitude"),
    "larvae": ("larvae larvas larves", "larvae"),
    "eggs": (
        "egg eggs stage stages count counts density densities abundance abundances huevos estadios densidad "
        "densidades abundancia ovos estagios densidade oeufs stades densite densites abondance "
        "abondances abundancias",
        r"stage_\d+|disintegrated|total_eggs|count|batch_fecundity",
    ),
}
_TIME_WORDS = (
    "time times hour hours date dates clock hora horas horario horarios fecha fechas heure heures horaires "
    "temps tiempo tempo"
)
# A clause with no other words than these, a quantity and a unit has only one meaning.
_PLAIN_WORDS = frozenset(
    """
    all are is in the of as given expressed recorded values data note nb unit units number numbers no n total body
    fish wet a b todos todas los las el la de del en son estan esta expresados expresadas nota unidad unidades valores
    numero os em sao estao do da tous toutes les le des d l sont est exprimes exprimees unite valeurs nombre
    """.split()  # noqa: SIM905
)
_CLAUSE_END = re.compile(r"[;,|]|\.\s|\s[-–—]\s|\s(?:and|y|e|et)\s")
_TOKEN = re.compile(r"[(\[:=]|[^\s()\[\]:=]+")
# A unit such as "kg" counts only after one of these, so that "fish over 2 kg" states nothing.
_BEFORE_UNIT = frozenset({"in", "en", "em", "as", "are", "is", "(", "[", ":", "="})
_HEMISPHERES = {"west": "°W", "oeste": "°W", "ouest": "°W", "south": "°S", "sur": "°S", "sul": "°S", "sud": "°S"}
# Signs that some numbers are not plain counts. It is searched for in text without accents.
NOT_PLAIN_COUNTS = re.compile(
    r"\b(densi[td]\w+|raised|standardi[sz]ed|estandarizad\w+|padronizad\w+|standardise\w*|hundreds|cientos|centenas"
    r"|centaines|percent\w*|porcent\w+|pourcent\w+|log(10)?)\b|(?<![a-z])m ?-?[23]\b|\b[x×] ?10|\b(square|cubic) met"
    r"|\bmetr[eo]s? (carre|cub|[cq]uadrad)"
)
_MAX_TOKENS_IN_UNIT = 5
_MAX_TEXT_LENGTH = 300
_CLOCK = re.compile(r"\b(?:(?:UTC|GMT|utc|gmt|UT|TU)(?:\s*[+−-]\s*\d\d?(?::?\d\d)?)?|(?P<zone>[A-Z]{1,2}[SDE]T))\b")


class UnitStatement(NamedTuple):
    """What one clause says about a unit."""

    text: str
    # Blank if the clause names a unit that EPM does not know.
    unit: str
    # A key of _QUANTITIES, or "" if the clause does not say what is in that unit.
    quantity: str
    # Whether the clause says nothing else, and so cannot mean anything else.
    is_plain: bool

    def covers_field(self, name: str) -> bool:
        """Return whether it may be about the field of this name."""
        if name == "batch_fecundity" and self.quantity == "eggs" and not self.unit:
            return False
        return not self.quantity or bool(re.fullmatch(_QUANTITIES[self.quantity][1], name))

    def covers_heading(self, heading: str) -> bool:
        """Return whether a heading has a word for the quantity."""
        return bool(self.quantity) and not set(_QUANTITIES[self.quantity][0].split()).isdisjoint(words_of(heading))


class ClockStatement(NamedTuple):
    """What one text says about the clock."""

    text: str
    # Such as "UTC", "UTC-8", "PST" or "summer time".
    clock: str
    is_plain: bool


def unit_statements(texts: Iterable[str]) -> list[UnitStatement]:
    """Return what some texts say about units. Statements about a particular quantity come before general ones."""
    statements = [statement for text in texts for clause in _clauses(text) for statement in _statements_in(clause)]
    order = [*_QUANTITIES, ""]
    return sorted(statements, key=lambda statement: order.index(statement.quantity))


def _clauses(text: str) -> list[str]:
    # The comma of "x1,000" does not end a clause.
    return _CLAUSE_END.split(re.sub(r"(?<=\d),(?=\d{3})", "", text[:_MAX_TEXT_LENGTH]))


def _statements_in(clause: str) -> Iterator[UnitStatement]:
    words = set(words_of(clause))
    quantities = [name for name, (names, _fields) in _QUANTITIES.items() if words & set(names.split())]
    if statement := _statement_of_known_unit(clause, next(iter(quantities), "")):
        yield statement
    counted = [quantity for quantity in quantities if quantity in ("fecundity", "larvae", "eggs")]
    if counted and NOT_PLAIN_COUNTS.search(without_accents(clause)):
        yield UnitStatement(clause.strip(), "", counted[0], is_plain=False)


def _statement_of_known_unit(clause: str, quantity: str) -> UnitStatement | None:
    """Return what the longest run of words that is a unit says, if a clause has one."""
    tokens = _TOKEN.findall(clause.strip(" .*†‡"))
    for size in range(min(_MAX_TOKENS_IN_UNIT, len(tokens)), 0, -1):
        for start in range(len(tokens) - size + 1):
            if unit := _unit_at(tokens, start, size, quantity):
                other_words = set(words_of(" ".join(tokens[:start] + tokens[start + size :]))) - _PLAIN_WORDS
                is_plain = bool(quantity) and all(map(_is_quantity_word, other_words))
                return UnitStatement(clause.strip(), unit, quantity, is_plain)
    return None


def _unit_at(tokens: list[str], start: int, size: int, quantity: str) -> str:
    if tokens[start] in "([:=":
        return ""
    text = " ".join(tokens[start : start + size])
    before = without_accents(tokens[start - 1]) if start else ""
    if quantity in ("longitude", "latitude"):
        return _HEMISPHERES.get(without_accents(text), "") or (units.unit_named(text) if text[0] in "°WS" else "")
    unit = units.unit_named(text)
    # A bare 1000 or a lone letter is rarely a unit.
    if before[-1:].isdigit() or text.isdigit() or (len(text) == 1 and not quantity):
        return ""
    is_unit_of_count = unit in units.DENSITIES or unit in (units.THOUSANDS, units.MILLIONS)
    is_whole_clause = size == len(tokens)
    follows_quantity = start + size == len(tokens) and _is_quantity_word(before)
    if is_unit_of_count and (quantity or is_whole_clause or text[0] in "x×/p"):
        return unit
    return unit if before in _BEFORE_UNIT or follows_quantity else ""


def _is_quantity_word(word: str) -> bool:
    return any(word in names.split() for names, _fields in _QUANTITIES.values())


def clock_statement(texts: Iterable[str]) -> ClockStatement | None:
    """Return what some texts say about the clock, if anything."""
    statements = []
    time_words = set(_TIME_WORDS.split())
    for text in texts:
        abbreviated_text = with_utc_abbreviated(text[:_MAX_TEXT_LENGTH])
        has_abbreviation = bool(_CLOCK.search(abbreviated_text.replace("DST", "")))
        for clause in _clauses(abbreviated_text):
            if not has_abbreviation and (season := season_named(clause)):
                is_plain = set(words_of(without_season(clause))) <= time_words | _PLAIN_WORDS | {"local", "locale"}
                statements.append(ClockStatement(text, season, is_plain))
                continue
            found = _CLOCK.search(clause)
            other_words = set(words_of(_CLOCK.sub("", clause)))
            # An abbreviation such as WEST or NET is a clock only beside a word for time.
            is_about_time = bool(other_words & time_words) and other_words <= time_words | _PLAIN_WORDS
            if not found or (found["zone"] and not is_about_time):
                continue
            clock = "".join(found[0].split()).upper()
            has_offset = clock[-1].isdigit()
            allowed_words = time_words | _PLAIN_WORDS | ({"local", "locale"} if has_offset else set())
            mentions_local = not has_offset and "local" in without_accents(text)
            is_plain = other_words <= allowed_words and not mentions_local and not found["zone"]
            statements.append(ClockStatement(text, clock, is_plain))
    if len({statement.clock for statement in statements}) > 1:
        return statements[0]._replace(is_plain=False)
    return next(iter(statements), None)
