"""Checks of where the hauls were made. A haul is a plankton tow or a trawl."""

from collections.abc import Iterator

import numpy as np

from epmsite.text import gettext_lazy, message_type
from surveys.domain.plausibility.flags import Check, Flag
from surveys.domain.plausibility.survey import Survey

ON_LAND = message_type("quality.on_land", "The position {latitude:.4f}° N, {longitude:.4f}° E is on land.")
POSITION = ("latitude", "longitude")


def _positions_on_land(survey: Survey) -> Iterator[Flag]:
    if survey.on_land is None:
        return
    for hauls in (survey.tows, survey.trawls):
        located = np.flatnonzero(hauls.has_position)
        for index in located[survey.on_land(hauls["latitude"][located], hauls["longitude"][located])]:
            yield hauls.flag(index, POSITION, ON_LAND(**hauls.row(index, POSITION)))


LAND = Check(
    "land",
    gettext_lazy("Positions on land"),
    gettext_lazy("Some tows are on land."),
    _positions_on_land,
    at_entry=("tows", "trawls"),
    released_code="tow_on_land",
)
