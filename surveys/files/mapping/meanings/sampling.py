"""Find a column that tells the fish of the random sample from those that were picked on purpose."""

from epmsite.text import message_type, quoted
from surveys.domain import vocabulary
from surveys.domain.questions.numbers import RANDOM, setting_word
from surveys.files.mapping.meanings.review import ColumnReview

MAYBE_NOT_RANDOM = message_type(
    "ambiguous.sampling", "This column may say how the fish were chosen, and {cell} may mean that it was not at random."
)
READ_AS_SAMPLING = message_type(
    "import.read_as_sampling", "Only the fish that have {cells} here were read as part of the random sample."
)

FIELD = "random_sample"
_RANDOM_WORDS = {"random", *vocabulary.headings("fish", FIELD)}
_PICKED_WORDS = {
    *("nonrandom", "notrandom", "targeted", "selected", "directed", "picked", "extra", "dirigido", "dirigida"),
    *("seleccionado", "seleccionada", "selecionado", "selecionada", "noaleatorio", "cible", "ciblee", "dirige"),
    *("additional", "adicional", "supplementaire"),
}
_HEADINGS = {"sampling", "sampletype", "samplingtype", "selection", "muestreo", "tipodemuestreo", "amostragem"}
_MAX_KINDS_OF_SAMPLE = 4


def settle_sampling(review: ColumnReview) -> None:
    """Set which fish are of the random sample, where no column has that field's heading, or ask."""
    if not review.is_guessed or not review.layout.field(FIELD) or FIELD in review.rules:
        return
    for heading in review.unread():
        filled_cells = review.filled_cells(heading.text)
        kinds = [*filled_cells, ""] if filled_cells.total() < len(review.rows) else list(filled_cells)
        is_random = {kind: _is_random(kind) for kind in kinds}
        heading_words = {heading.name, *setting_word(heading.text).split("_")}
        is_telling = heading.name in _HEADINGS or heading_words & _PICKED_WORDS or True in is_random.values()
        if is_telling and 1 < len(kinds) <= _MAX_KINDS_OF_SAMPLE:
            _read_or_ask(heading.text, is_random, review)
            return


def _is_random(cell: str) -> bool | None:
    word = vocabulary.folded(cell)
    return word in _RANDOM_WORDS if word in _RANDOM_WORDS | _PICKED_WORDS else None


def _read_or_ask(heading: str, is_random: dict[str, bool | None], review: ColumnReview) -> None:
    for kind in is_random:
        setting = review.setting("sampling", heading, kind)
        if setting in review.answers:
            is_random[kind] = review.answers[setting] == RANDOM
        elif is_random[kind] is None:
            review.ask(setting, heading, MAYBE_NOT_RANDOM(cell=quoted(kind or "–")))
    if None in is_random.values():
        return
    cells = review.rows.column(heading)
    review.overruled[FIELD] = {
        number: is_random[cell if cell in is_random else ""]
        for number, cell in zip(review.rows.row_numbers, cells, strict=True)
    }
    review.note(heading, READ_AS_SAMPLING(cells=[quoted(kind or "–") for kind in is_random if is_random[kind]]))
