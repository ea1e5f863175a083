"""Counts that come with a row for each species, stage or length, put in their places."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from epmsite.text import quoted
from surveys.domain.columns import species_key, stage_names
from surveys.domain.cruise import Row
from surveys.domain.problems import AmbiguousError
from surveys.domain.species import Species
from surveys.files.mapping.headings import ROMAN

# A table, a record of it, and the name of the count that the record holds.
Count = tuple[str, Row, str]
_LIFE_STAGES = {"egg": "eggs", "eggs": "eggs", "larva": "larvae", "larvae": "larvae"}


def stage_number(label: str, species: Species) -> int | None:
    """From the species' own name for it, a Roman numeral or a number, with or without the word "stage"."""
    label = re.sub(r"^(egg)?[\s_]*st(age)?[\s_.-]*", "", label.strip(), flags=re.IGNORECASE).upper()
    for names in ([name.upper() for name in species.stages], ROMAN):
        if label in names:
            return names.index(label) + 1
    return int(found[1]) if (found := re.fullmatch(r"0*([1-9]\d?)(\.0*)?", label, re.ASCII)) else None


class CountSorter:
    def __init__(self, species: Species, answers: Mapping[str, str]) -> None:
        self.species, self.answers = species, answers
        self.stages = stage_names(len(species.stages))
        self.known = set(self.stages)
        # What was done that the notes must tell, and to how many eggs.
        self.done: dict[str, float] = defaultdict(float)

    def settle_extra_stages(self, tow: Row, names: list[str]) -> None:
        """For a row with its stages as columns. `names` are those beyond the scale."""
        for name in names:
            if (eggs := tow.pop(name, None)) and (target := self._in_place_of(name, eggs)):
                tow[target] = tow.get(target, 0) + eggs

    def take(self, row: Row, by_row: bool, has_stage: bool) -> Iterator[Count]:
        """Takes the counts out of a tow's row. Raises ValueError."""
        name, label, kind, length_mm = (row.pop(key, None) for key in ("species", "stage", "life_stage", "length_mm"))
        count = row.pop("count", None)
        is_own = name is None or self.species.is_called(name)
        if not is_own and not species_key(name):
            raise ValueError(f"The species {quoted(name)} has no letters.")
        if kind is not None and kind.lower() not in _LIFE_STAGES:
            raise ValueError(f"{quoted(kind)} should be eggs or larvae. Give it a code, such as {kind[:20]}=eggs.")
        counts = {
            key: row.pop(key) for key in list(row) if key.startswith("stage_") or key in ("disintegrated", "larvae")
        }
        if "total_eggs" in row and not (is_own and has_stage):
            counts["total_eggs"] = row.pop("total_eggs")
        if by_row and (_LIFE_STAGES.get((kind or "").lower()) == "larvae" or length_mm is not None):
            counts["larvae"] = count
        elif by_row and has_stage and label is None and count:
            raise ValueError("The count has no stage.")
        elif by_row and (label is not None or not has_stage):
            counts["total_eggs" if label is None else self._column_of(label)] = count
        for key, value in counts.items():
            if key == "larvae" and length_mm is not None:
                if value is None:
                    raise ValueError("The length has no count.")
                yield (
                    "larvae",
                    {"tow": row["tow"], "length_mm": length_mm, key: value} | ({} if is_own else {"species": name}),
                    key,
                )
            elif not is_own:
                other = {part: row[part] for part in ("tow", "fraction_sorted") if part in row} | {"species": name}
                if key not in ("total_eggs", "larvae") and value:
                    self.done["The stages of other species were added up"] += value
                yield "other_counts", other | {key if key == "larvae" else "total_eggs": value}, key
            elif target := self._in_place_of(key, value) if key.startswith("stage_") and key not in self.known else key:
                yield "tows", {"tow": row["tow"], target: value}, key

    def _column_of(self, label: str) -> str:
        if label.lower() in ("disintegrated", "dis"):
            return "disintegrated"
        if label.lower().replace(" ", "_") in ("total", "total_eggs"):
            return "total_eggs"
        if not (number := stage_number(label, self.species)):
            raise ValueError(
                f"{quoted(label)} is not a stage of {self.species.name}: {', '.join(self.species.stages)}."
            )
        return f"stage_{number}"

    def _in_place_of(self, name: str, eggs: float | None) -> str | None:
        answer = self.answers.get("extra_stages")
        if not eggs:
            return None
        if not answer:
            raise AmbiguousError(
                "extra_stages", f"{name} is beyond this species' scale of stage_1 to {self.stages[-1]}."
            )
        target = {"disintegrated": "disintegrated", "last_stage": self.stages[-1]}.get(answer)
        self.done[f"Stages beyond the scale were {f'added to {target}' if target else 'left out'}"] += eggs
        return target
