"""Ask about the remarks, in a column of notes, that give a split or say that a record is not to be used."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import filterfalse, islice

from epmsite.text import plural_message_type, quoted
from surveys.domain import units
from surveys.domain.columns import NOTE_LENGTH
from surveys.domain.numbers import NUMBER, written_share
from surveys.domain.questions.numbers import EXCLUDE, IGNORE, READ
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.meanings.flags import FLAGGED_ROWS_EXCLUDED
from surveys.files.mapping.meanings.review import ColumnReview

MAYBE_INVALID_IN_REMARK = plural_message_type(
    "ambiguous.flag_in_remark",
    "{count:,} row has {cell} here, which may mean that it is not to be used. Its note is {remarks}.",
    "{count:,} rows have {cell} here, which may mean that they are not to be used. Their notes include {remarks}.",
)
MAYBE_SPLIT_IN_REMARK = plural_message_type(
    "ambiguous.split_in_remark",
    "{count:,} row may say here that {cell} of its jar was sorted. Its note is {remarks}.",
    "{count:,} rows may say here that {cell} of their jars was sorted. Their notes include {remarks}.",
)
SPLIT_FROM_REMARK = plural_message_type(
    "import.split_from_note",
    "In {count:,} row, {cell} was read as the part of the jar that was sorted.",
    "In {count:,} rows, {cell} was read as the part of the jar that was sorted.",
)

_NOTE_FIELDS = ("note", "sorting_note", "staging_note")
_REMARKS_QUOTED = 3
# The patterns are for text in lower case and without accents.
_DO_NOT_USE = re.compile(
    r"\b(invalid[oae]?|not valid|(?:do not|don'?t) use|not (?:to be )?used|unusable|discard(?:ed)?|exclude[d]?|aborted"
    r"|rejected|foul (?:haul|tow)|(?:no|nao) (?:valid[oa]|usar|utilizar)|anulad[oa]|descarta(?:r|d[oa])|nul[oa]"
    r"|excluir|non valide|ne pas utiliser|annulee?|a exclure)\b"
)
# No estimate needs these, so it does not matter that one is "not used".
_OTHER_THING = (
    r"(?:ctd|xbt|adcp|rosett?[ae]|niskin|secchi|otolith?[eo]?s?|age|age?ing|edad|idade|scales?|escamas?|ecailles?"
    r"|stomachs?|estomagos?|estomacs?|photos?|fotos?|geneti\w+|dna|adn|isotop\w+|chlorophyll?e?|clorofila)"
)
# "Tow and CTD aborted" and "do not use for age or weight" are about the record too.
_OTHER_THING_BEFORE = re.compile(
    rf"(?:^|[,.;:(] ?)(?:(?:the|el|la|le|o|a) )?{_OTHER_THING}(?: (?:cast|data|sample|was|were|is|fue|foi))* $"
)
_OTHER_THING_AFTER = re.compile(rf" (?:(?:for|para|pour|the|el|la|le|o|a) |l')*{_OTHER_THING} ?(?:[.;)]|$)")
# A fraction that is no part of a date or of a longer number.
_FRACTION = re.compile(r"(?<![\d/.,-])(?<!\d )1 ?/ ?(?:[2-58]|10|16|32|64)(?![\d/])")
_PERCENTAGE = re.compile(r"(?<![\d.,])[1-9]\d?(?:\.\d+)? ?%")
# The words for a part of a whole, by its denominator. A bare "third" is more often an ordinal.
_PART_WORDS = {
    2: "half|mitad|metade|moitie",
    3: "(?<=one[ -])third|third(?= of)|thirds|tercios?|tercos?|tiers|(?:tercera|terca) parte",
    4: "quarters?|[cq]uartos?|quarts?|[cq]uartas? partes?",
    8: "eighths?|octavos?|oitavos?|huitiemes?|(?:octava|oitava) parte",
    16: "sixteenths?|dieciseisavos?|seiziemes?",
}
_NUMERATORS = {"two": 2, "dos": 2, "dois": 2, "deux": 2, "2": 2, "three": 3, "tres": 3, "trois": 3, "3": 3}
_SHARE_IN_WORDS = re.compile(
    rf"\b(?:(?P<numerator>{'|'.join(_NUMERATORS)})[ -])?"
    rf"(?:{'|'.join(f'(?P<of_{denominator}>{words})' for denominator, words in _PART_WORDS.items())})\b"
)
_SORTING = re.compile(
    r"split|sorted|ali[qc]uot|sub-? ?(sampl|muestr|amostr)|sous.?echant|frac|folsom|motoda|anal[iy][sz]|revis|\btri[ea]"
    r"|counted|\bcont(o|ou|ad[oa]s?|aron|amos|eo|agem)\b|recuento|\bcompt[ea]|examin|proces|separ|picked|staged"
)
# A share in words needs no verb beside one of these, or with only such small words.
_JAR = re.compile(r"\b(jar|sample|frasco|muestra|amostra|flacon|bocal|echantillon)\b")
_ONLY_SMALL_WORDS = re.compile(r"(\W|\b(only|one|a|solo|so|apenas|seulement|la|una?|um|uma)\b)*")
# Cloud is given in eighths.
_EIGHTHS = re.compile(r"[02-8]/8")


def question_remarks(review: ColumnReview) -> None:
    """Apply each kind of remark that the user has confirmed, and ask about the others."""
    if not review.is_guessed or review.answers.get("remarks") == IGNORE:
        return
    headings = [*filter(None, map(review.heading_of, _NOTE_FIELDS)), *(heading.text for heading in review.unread())]
    has_plain_counts = {rule.unit for name, rule in review.rules.items() if units.is_jar_count(name)} == {""}
    may_lack_split = review.layout.field("fraction_sorted") and has_plain_counts
    for heading in headings:
        if review.layout.field("left_out"):
            _question_validity(heading, review)
        if may_lack_split and not any(map(_EIGHTHS.fullmatch, review.filled_cells(heading))):
            _question_splits(heading, review)


def _phrases_by_row(
    heading: str, find: Callable[[str], str | None], field: str, review: ColumnReview
) -> dict[int, str]:
    """Return the phrase that is found in each row's remark, for the rows in which a field is blank."""
    cells = filterfalse(NUMBER.fullmatch, review.filled_cells(heading))
    phrases = {cell: phrase for cell in cells if (phrase := find(without_accents(cell).replace("⁄", "/")))}
    if not phrases:
        return {}
    own_columns = map(review.rows.peek, review.headings_of(field) if field in review.rules else ())
    rows = zip(review.rows.row_numbers, review.rows.peek(heading), *own_columns, strict=True)
    return {number: phrases[cell] for number, cell, *own_cells in rows if cell in phrases and not any(own_cells)}


def _warning_in(remark: str) -> str | None:
    for found in _DO_NOT_USE.finditer(remark):
        if not (_OTHER_THING_BEFORE.search(remark[: found.start()]) or _OTHER_THING_AFTER.match(remark, found.end())):
            return found[0]
    return None


def _share_in(remark: str) -> str | None:
    if found := _FRACTION.search(remark):
        return found[0].replace(" ", "")
    if found := _SHARE_IN_WORDS.search(remark):
        rest = remark.replace(found[0], "")
        numerator = _NUMERATORS.get(found["numerator"], 1)
        denominator = next(denominator for denominator in _PART_WORDS if found[f"of_{denominator}"])
        is_about_jar = _SORTING.search(rest) or _JAR.search(rest) or _ONLY_SMALL_WORDS.fullmatch(rest)
        if is_about_jar and numerator < denominator:
            return f"{numerator}/{denominator}"
    found = _PERCENTAGE.search(remark)
    return found[0].replace(" ", "") if found and _SORTING.search(remark) else None


def _remarks_with(phrase: str, phrases: dict[int, str], heading: str, review: ColumnReview) -> list[str]:
    """Return the first few different remarks in which a phrase was found, for a question to quote."""
    rows = zip(review.rows.row_numbers, review.rows.peek(heading), strict=True)
    remarks = dict.fromkeys(cell for number, cell in rows if phrases.get(number) == phrase)
    return [quoted(remark) for remark in islice(remarks, _REMARKS_QUOTED)]


def _question_validity(heading: str, review: ColumnReview) -> None:
    phrases = _phrases_by_row(heading, _warning_in, "left_out", review)
    for number in review.overruled.get("left_out", ()):
        phrases.pop(number, None)
    for phrase, count in Counter(phrases.values()).items():
        setting = review.setting("flag", heading, phrase)
        if setting not in review.answers:
            remarks = _remarks_with(phrase, phrases, heading, review)
            review.ask(setting, heading, MAYBE_INVALID_IN_REMARK(count=count, cell=quoted(phrase), remarks=remarks))
        elif review.answers[setting] == EXCLUDE:
            for number, cell in zip(review.rows.row_numbers, review.rows.column(heading), strict=True):
                if phrases.get(number) == phrase:
                    justification = " ".join(f"{heading}: {cell}".split())[:NOTE_LENGTH]
                    review.overruled.setdefault("left_out", {})[number] = justification
            review.note(heading, FLAGGED_ROWS_EXCLUDED(count=count, cells=[quoted(phrase)]))


def _question_splits(heading: str, review: ColumnReview) -> None:
    has_own_column = "fraction_sorted" in review.rules
    if has_own_column and not review.headings_of("fraction_sorted"):
        return
    shares = _phrases_by_row(heading, _share_in, "fraction_sorted", review)
    for share, count in Counter(shares.values()).items():
        setting = review.setting("sorted", heading, share)
        if setting not in review.answers:
            remarks = _remarks_with(share, shares, heading, review)
            review.ask(setting, heading, MAYBE_SPLIT_IN_REMARK(count=count, cell=quoted(share), remarks=remarks))
        elif review.answers[setting] == READ:
            review.rows.column(heading)
            whole_jars = dict.fromkeys(() if has_own_column else review.rows.row_numbers, 1.0)
            fractions = review.overruled.setdefault("fraction_sorted", {**whole_jars})
            fractions.update({number: written_share(share) for number in shares if shares[number] == share})
            review.note(heading, SPLIT_FROM_REMARK(count=count, cell=quoted(share)))
