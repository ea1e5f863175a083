"""Keep the files of the last figures that were drawn. A draft, its approval and the next run share most of theirs."""

import hashlib
import io
import pickle
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from epmsite.text import LazyText, Message, current_language
from estimation.reports.figures.shapes import Figure, Points

MAX_KEPT_BYTES = 20 * 2**20


class DrawnFigures:
    """Files by everything that they show, with the last used at the end. One thread may use it at a time."""

    def __init__(self) -> None:
        self._files: OrderedDict[tuple[str, bytes], bytes] = OrderedDict()

    def file_of(self, figure: Figure, kind: str, draw: Callable[[], bytes]) -> bytes:
        """Return the figure's file of this kind. `draw` is called only if no such file is kept."""
        key = kind, digest_of(figure)
        content = self._files.pop(key, None) or draw()
        self._files[key] = content
        while sum(map(len, self._files.values())) > MAX_KEPT_BYTES:
            self._files.popitem(last=False)
        return content


class _WordingPickler(pickle.Pickler):
    """Writes each text as its words in the present language."""

    def reducer_override(self, value: object) -> Any:
        return (str, (str(value),)) if isinstance(value, Message | LazyText) else NotImplemented


def digest_of(figure: Figure) -> bytes:
    """Return a digest of all that the figure shows in print, in the present language."""
    # Print does not show these, and wording a text for every point is slow.
    layers = [replace(layer, hover=(), records=()) if isinstance(layer, Points) else layer for layer in figure.layers]
    content = io.BytesIO()
    pickler = _WordingPickler(content)
    # Otherwise equal figures would differ by which of their values are the same object.
    pickler.fast = True
    pickler.dump((current_language(), replace(figure, layers=layers)))
    return hashlib.sha256(content.getvalue()).digest()
