"""How a page shows the values that files and the database hold as English words, such as "yes" and "none"."""

from collections.abc import Mapping

from epmsite.text import gettext_lazy
from surveys.domain.cells import Value, format_value
from surveys.domain.columns import OOCYTE_CLASSES

_OOCYTE_LABELS = (
    gettext_lazy("unyolked"),
    gettext_lazy("partially yolked"),
    gettext_lazy("yolked"),
    gettext_lazy("hydrated"),
)
# The POF age of a female who has no postovulatory follicles.
NO_POF = "none"
# For each kind of column that has a fixed set of values: the label of each value.
VALUE_LABELS: dict[str, Mapping[str, str]] = {
    "yes_no": {"yes": gettext_lazy("yes"), "no": gettext_lazy("no")},
    "sex": {"F": "F", "M": "M"},
    "oocyte_class": dict(zip(OOCYTE_CLASSES, _OOCYTE_LABELS, strict=True)),
    "pof": {NO_POF: gettext_lazy("none"), "0": "0", "1": "1", "2": "2", "3": "3"},
}


def value_label(kind: str, value: Value | int) -> str:
    """Return a value of a column of this kind as text, which is a lazy label if the value is a word."""
    text = format_value(value)
    return VALUE_LABELS.get(kind, {}).get(text, text)


def shown_value(kind: str, value: Value | int) -> str:
    """Return a value of a column of this kind, in the reader's language."""
    return str(value_label(kind, value))
