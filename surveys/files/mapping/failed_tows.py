"""Read a tow that its file marks as bad as a failed one, if its station was sampled again."""

from collections.abc import Iterator, Sequence

import numpy as np

from epmsite.text import listed, plural_message_type
from surveys.domain.plausibility.repeated_stations import repeats_of_excluded
from surveys.domain.positions import sphere_km
from surveys.domain.problems import Problem
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.model import Rule
from surveys.files.mapping.values import SheetValues

READ_AS_FAILED = plural_message_type(
    "import.flagged_tows_failed",
    "Tow {tows} is marked as bad, and its station was sampled again. It was read as failed, so that the station's "
    "area counts only once.",
    "These tows are marked as bad, and their stations were sampled again: {tows}. They were read as failed, so that "
    "each station's area counts only once.",
)


def fail_repeated_tows(all_values: Sequence[SheetValues], draft: Draft) -> Iterator[Problem]:
    """Mark as failed each tow that a flag or a note excluded and that another tow replaces. Yield notes of them."""
    # Flags and notes leave the rule empty. A column of exclusions, as EPM writes it, means exactly what it says.
    flagged_files = [
        values.sheet.name
        for values in all_values
        if values.layout.name == "tows" and not values.area_groups and values.part.rules.get("left_out") == Rule("")
    ]
    if not flagged_files:
        return
    keys = [key for key, tow in draft.tables["tows"].items() if not tow.get("failed")]
    tows = [draft.tables["tows"][key] for key in keys]
    latitude, longitude, areas_km2 = (
        np.array([tow.get(name) for tow in tows], float) for name in ("latitude", "longitude", "station_area_km2")
    )
    is_excluded = np.array(["left_out" in tow for tow in tows], bool)
    repeated = repeats_of_excluded(sphere_km(latitude, longitude), areas_km2, is_excluded)
    for file in dict.fromkeys(flagged_files):
        failed = [tows[index] for index in repeated if draft.origins["tows"][keys[index]].file == file]
        for tow in failed:
            tow["failed"] = True
        if failed:
            draft.columns["tows"].add("failed")
            yield Problem(file, READ_AS_FAILED(count=len(failed), tows=listed(tow["tow"] for tow in failed)))
