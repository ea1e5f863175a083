"""Ask about the remarks, in a column of notes, that give a split or say that a record is not to be used."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import filterfalse

from epmsite.text import plural_message_type, quoted
from surveys.domain import units
from surveys.domain.columns import NOTE_LENGTH
from surveys.domain.numbers import NUMBER, written_share
from surveys.domain.questions.numbers import EXCLUDE, IGNORE, READ
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.meanings.flags import FLAGGED_ROWS_EXCLUDED, MAYBE_INVALID
from surveys.files.mapping.meanings.review import ColumnReview

MAYBE_SPLIT_IN_REMARK = plural_message_type(
    "ambiguous.split_in_remark",
    "{count:,} row has {cell} here, which may be the part of its jar that was sorted.",
    "{count:,} rows have {cell} here, which may be the part of their jars that was sorted.",
)
SPLIT_FROM_REMARK = plural_message_type(
    "import.split_from_note",
    "In {count:,} row, {cell} was read as the part of the jar that was sorted.",
    "In {count:,} rows, {cell} was read as the part of the jar that was sorted.",
)

_NOTE_FIELDS = ("note", "sorting_note", "staging_note")
# The patterns are for text in lower case and without accents.
_DO_NOT_USE = re.compile(
    r"\b(invalid[oae]?|not valid|(?:do not|don'?t) use|not (?:to be )?used|unusable|discard(?:ed)?|exclude[d]?|aborted"
    r"|rejected|foul (?:haul|tow)|(?:no|nao) (?:valid[oa]|usar|utilizar)|anulad[oa]|descarta(?:r|d[oa])|nul[oa]"
    r"|excluir|non valide|ne pas utiliser|annulee?|a exclure)\b"
)
# A fraction that is no part of a date or of a longer number.
_FRACTION = re.compile(r"(?<![\d/.,-])(?<!\d )1 ?/ ?(?:[2-58]|10|16|32|64)(?![\d/])")
_PERCENTAGE = re.compile(r"(?<![\d.,])[1-9]\d?(?:\.\d+)? ?%")
_HALF_OR_QUARTER = re.compile(r"\b(?:(?P<half>half|mitad|metade|moitie)|quarter|cuarto|quarto|quart)\b")
_SORTING = re.compile(
    r"split|sorted|ali[qc]uot|sub-? ?(sampl|muestr|amostr)|frac|folsom|motoda|anali[sz]|revis|\btri[ea]"
)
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
    found = _DO_NOT_USE.search(remark)
    return found[0] if found else None


def _share_in(remark: str) -> str | None:
    if found := _FRACTION.search(remark):
        return found[0].replace(" ", "")
    if not _SORTING.search(remark):
        return None
    if found := _HALF_OR_QUARTER.search(remark):
        return "1/2" if found["half"] else "1/4"
    found = _PERCENTAGE.search(remark)
    return found[0].replace(" ", "") if found else None


def _question_validity(heading: str, review: ColumnReview) -> None:
    phrases = _phrases_by_row(heading, _warning_in, "left_out", review)
    for number in review.overruled.get("left_out", ()):
        phrases.pop(number, None)
    for phrase, count in Counter(phrases.values()).items():
        setting = review.setting("flag", heading, phrase)
        if setting not in review.answers:
            review.ask(setting, heading, MAYBE_INVALID(count=count, cell=quoted(phrase)))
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
            review.ask(setting, heading, MAYBE_SPLIT_IN_REMARK(count=count, cell=quoted(share)))
        elif review.answers[setting] == READ:
            review.rows.column(heading)
            whole_jars = dict.fromkeys(() if has_own_column else review.rows.row_numbers, 1.0)
            fractions = review.overruled.setdefault("fraction_sorted", {**whole_jars})
            fractions.update({number: written_share(share) for number in shares if shares[number] == share})
            review.note(heading, SPLIT_FROM_REMARK(count=count, cell=quoted(share)))
