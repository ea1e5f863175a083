"""What a tool returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from epmsite.text import Text, gettext_lazy
from estimation.reports.blocks import KeyFigure, Paragraph, Paragraphs, TextTable
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.shapes import Figure

StudyBlock: TypeAlias = Paragraphs | TextTable | Figure

# The lead-in of the paragraph that explains the key figures.
WHAT_IT_MEANS = gettext_lazy("What it means")


@dataclass(frozen=True)
class Outcome:
    """The result of a study, ready to be shown.

    It is stored, and may later be read in another language. So each of its texts is a `Message` or a lazy label. A
    plain string is shown as it is, which suits only numbers and what the user typed.
    """

    # The first one also stands for the study in lists.
    figures: Sequence[KeyFigure]
    # What the figures mean.
    points: Sequence[Paragraph]
    blocks: Sequence[StudyBlock]
    # The workbook's sheets, by name. They are unrounded, and are never translated.
    data: Mapping[str, Sequence[DataRow]]
    # The keys of the species profile's TOML document that this result can replace, with their values.
    profile: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[Text] = ()
    # Those of the warnings that put the result itself in doubt.
    checks: Sequence[Text] = ()
