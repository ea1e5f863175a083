"""Checks of the weights and lengths of the adult fish."""

from collections.abc import Iterator

from epmsite.text import gettext_lazy, message_type
from surveys.domain.plausibility.flags import Check, Flag, Severity
from surveys.domain.plausibility.records import where
from surveys.domain.plausibility.survey import Survey

HEAVY_GONAD = message_type(
    "quality.heavy_gonad", "The gonad weighs {gonad_weight_g:g} g, but the whole fish weighs {weight_g:g} g."
)


def _heavy_gonads(survey: Survey) -> Iterator[Flag]:
    fish = survey.fish
    columns = ("gonad_weight_g", "weight_g")
    for index in where(fish["gonad_weight_g"] >= fish["weight_g"]):
        yield fish.flag(index, columns, HEAVY_GONAD(**fish.row(index, columns)), Severity.IMPOSSIBLE)


GONADS = Check(
    "gonads",
    gettext_lazy("Ovaries or testes as heavy as the fish"),
    gettext_lazy("Some gonads weigh as much as the whole fish."),
    _heavy_gonads,
    at_entry=("fish",),
    released_code="gonad_not_below_body_weight",
)
