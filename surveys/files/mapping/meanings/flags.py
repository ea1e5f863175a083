"""Exclude the records that a column such as "valid" or "QC" marks as bad, or ask about them."""

from collections import Counter

from epmsite.text import message_type, plural_message_type, quoted
from surveys.domain.columns import NOTE_LENGTH
from surveys.domain.questions.numbers import EXCLUDE
from surveys.domain.vocabulary import folded, meanings
from surveys.files.mapping.meanings.review import ColumnReview, heading_words

MAYBE_INVALID = plural_message_type(
    "ambiguous.flag",
    "{count:,} row has {cell} here, which may mean that it is not to be used.",
    "{count:,} rows have {cell} here, which may mean that they are not to be used.",
)
MAYBE_INVALID_BLANK = message_type(
    "ambiguous.blank_flag", "Some rows are blank here, which may mean that they are not to be used."
)
FLAGGED_ROWS_EXCLUDED = plural_message_type(
    "import.flagged_rows_excluded",
    "{count:,} row is excluded from estimates, because it has {cells} here.",
    "{count:,} rows are excluded from estimates, because they have {cells} here.",
)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Under a heading with one of these, yes means that the record is good. In a cell, each means that it is good.
_GOOD_WORDS = _words(
    "valid validity ok okay good use used usable useable include included keep accept accepted pass passed valido "
    "valida validez validade valide validite usar usado incluir incluido inclure inclus utiliser utilizar utilizable "
    "aceptado aceite accepte bueno buena bom boa bon bonne correcto correto correct retenu retenue retained haulval"
)
# Under a heading with one of these, yes means that the record is bad. In a cell, each means that it is bad.
_BAD_WORDS = _words(
    "invalid bad discard discarded exclude excluded reject rejected omit omitted fail failed void aborted spoiled "
    "spoilt unusable ignore suspect doubtful cancelled invalido invalida invalide descartar descartado descartada "
    "excluir excluido excluida exclure exclu exclue rechazado rejeitado rejete nulo nula nul anulado anulada annule "
    "fallido malo mala mau mauvais dudoso duvidoso douteux donotuse dontuse notvalid notok novalido naovalido "
    "nonvalide nousar naousar nepasutiliser foul fouled"
)
# A heading with one of these is that of a flag, but does not say which of its values is good.
_FLAG_WORDS = _words("qc qa qaqc flag flags flagged bandera validation")
# So is one with one of these, unless it names something else whose state it gives, such as the sea or a gonad.
_STATE_WORDS = _words("status quality calidad qualidade qualite estado statut etat")
_FILLER_WORDS = _words(
    "is in for to the de del da do du tow haul trawl sample station fish data record lance estacion muestra amostra "
    "trait code control analysis estimate depm query y n yes no la net gear red rede filet"
)
_TICKS = ("x", "✓", "✔", "*")
# A column with more different values than this is not a flag, though some of its cells may be bad words.
_MAX_FLAG_VALUES = 6
# A flag beside a fish may be about only one of its measurements, so it is always asked about.
_TABLES_OF_WHOLE_SAMPLES = ("tows", "trawls", "cufes")


def exclude_flagged_rows(review: ColumnReview) -> None:
    """Give the rows that a flag marks as bad a justification for excluding them, or ask about the flag."""
    if not review.is_guessed or review.layout.name == "gears":
        return
    for heading in list(review.unread()):
        cells = review.filled_cells(heading.text)
        bad_cells = []
        for cell, is_certain in _suspect_cells(heading.text, cells, len(review.rows)).items():
            setting = review.setting("flag", heading.text, cell)
            answer = review.answers.get(setting)
            is_whole_sample = review.layout.name in _TABLES_OF_WHOLE_SAMPLES and "count" not in review.rules
            review.claimed.add(heading.text)
            if answer == EXCLUDE or (not answer and is_certain and is_whole_sample):
                bad_cells.append(cell)
            elif not answer:
                message = MAYBE_INVALID(count=cells[cell], cell=quoted(cell)) if cell else MAYBE_INVALID_BLANK()
                review.ask(setting, heading.text, message)
        if bad_cells:
            _exclude(heading.text, bad_cells, review)


def _suspect_cells(heading: str, cells: Counter[str], row_count: int) -> dict[str, bool]:
    """Return the cells that may mark a bad record, each with whether it certainly does. A blank is ""."""
    # The letters of valid and invalid. Stages and scales have more numerals than these two.
    if {cell.upper() for cell in cells} == {"V", "I"}:
        return {cell: False for cell in cells if cell.upper() == "I"}
    own_words = set(heading_words(heading))
    words = own_words | {folded(heading)}
    telling_words = words & (_GOOD_WORDS | _BAD_WORDS | _FLAG_WORDS)
    if telling_words or own_words <= _STATE_WORDS | _FILLER_WORDS:
        telling_words |= words & _STATE_WORDS
    is_flag = bool(telling_words) or folded(heading).endswith("flag")
    if not is_flag or len(cells) > _MAX_FLAG_VALUES:
        return {cell: False for cell in cells if cell[0].isalpha() and folded(cell) in _BAD_WORDS}

    is_about_record = folded(heading) in telling_words or words - {folded(heading)} <= telling_words | _FILLER_WORDS
    yes_is_good = None if bool(words & _GOOD_WORDS) == bool(words & _BAD_WORDS) else bool(words & _GOOD_WORDS)
    verdicts = {cell: _is_good(cell, yes_is_good) for cell in cells}
    all_cells = cells + Counter({"": row_count - cells.total()})
    if all_cells[""]:
        # Beside marks of the bad records a blank is good, but beside marks of the good ones it may not be.
        has_only_good_marks = all(verdicts.values()) and yes_is_good is not False
        verdicts[""] = None if has_only_good_marks else True
    # Where no cell says that it is good, the usual one is taken to be.
    ((usual_cell, _count),) = all_cells.most_common(1)
    if verdicts[usual_cell] is None and not any(verdicts[cell] for cell in cells):
        verdicts[usual_cell] = True
    has_good_rows = any(verdicts.values())
    return {
        cell: is_good is False and is_about_record and has_good_rows
        for cell, is_good in verdicts.items()
        if not is_good
    }


def _is_good(cell: str, yes_is_good: bool | None) -> bool | None:
    word = folded(cell)
    if word in _GOOD_WORDS or word in _BAD_WORDS:
        # These call for a person's judgement.
        return None if word in ("suspect", "doubtful", "dudoso", "duvidoso", "douteux") else word in _GOOD_WORDS
    answer = {"1": "yes", "1.0": "yes", "0": "no", "0.0": "no"}.get(cell) or meanings("yes_no").get(word)
    # Under "Valid", an x may be a tick or a cross.
    if cell.lower() in _TICKS and (yes_is_good is False or cell in "✓✔"):
        answer = "yes"
    if answer is None or yes_is_good is None:
        return None
    return (answer == "yes") == yes_is_good


def _exclude(heading: str, bad_cells: list[str], review: ColumnReview) -> None:
    filled_cells = review.filled_cells(heading)
    cells = [cell if cell in filled_cells else "" for cell in review.rows.column(heading)]
    is_bad = [cell in bad_cells for cell in cells]
    review.note(heading, FLAGGED_ROWS_EXCLUDED(count=sum(is_bad), cells=list(map(quoted, bad_cells))))
    if not review.layout.field("left_out"):
        review.rows.keep_rows(not is_row_bad for is_row_bad in is_bad)
        return
    justifications = review.overruled.setdefault("left_out", {})
    for number, cell, is_row_bad in zip(review.rows.row_numbers, cells, is_bad, strict=True):
        if is_row_bad:
            # It is stored, so it quotes the file and has no words of its own.
            justifications[number] = " ".join(f"{heading}: {cell or '–'}".split())[:NOTE_LENGTH]
