"""Decide where each count belongs, in a file that has a row for each species, stage or length."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import NamedTuple

from epmsite.text import Message, listed, message_type, quoted
from surveys.domain.cells import Value
from surveys.domain.columns import species_key, stage_names
from surveys.domain.cruise import Row
from surveys.domain.problems import AmbiguousError
from surveys.domain.species import Species
from surveys.domain.species_names import is_species
from surveys.files.mapping.answers import Answers
from surveys.files.mapping.stages import is_stage_field, stage_number

SPECIES_WITHOUT_LETTERS = message_type("import.species_without_letters", "The species {name} has no letters.")
UNKNOWN_LIFE_STAGE = message_type(
    "import.unknown_life_stage", "{text} should be eggs or larvae. Give it a code, such as {example}=eggs."
)
COUNT_WITHOUT_STAGE = message_type("import.count_without_stage", "The count has no stage.")
LENGTH_WITHOUT_COUNT = message_type("import.length_without_count", "The length has no count.")
UNKNOWN_STAGE = message_type("import.unknown_stage", "{text} is not a stage of {species}. Its stages are {stages}.")
STAGE_BEYOND_SCALE = message_type(
    "ambiguous.extra_stages", "{stage} is beyond this species' scale of stage_1 to {last_stage}."
)
OTHER_SPECIES_ADDED_UP = message_type(
    "import.named_species_added_up",
    "These were read as other species, and their stages were added up: {names}. Number of eggs: {eggs:,.10g}.",
)
EXTRA_STAGES_MOVED = message_type(
    "import.extra_stages_moved", "Stages beyond the scale were added to {column}. Number of eggs: {eggs:,.10g}."
)
EXTRA_STAGES_EXCLUDED = message_type(
    "import.extra_stages_excluded", "Stages beyond the scale were excluded. Number of eggs: {eggs:,.10g}."
)

# What a cell of the field life_stage may say.
EGG_WORDS = ("egg", "eggs")
_LARVA_WORDS = ("larva", "larvae")
_MAX_EXAMPLE_LENGTH = 20


class Count(NamedTuple):
    """One count, and the record that it belongs in."""

    table: str
    # The values that identify and describe the record, without the count.
    record: Row
    column: str
    value: float | None
    # The count's column before any adding up, such as stage_12. A file should give each of these once for a record.
    source_column: str


class CountSorter:
    """Sorts counts into the tows, the larvae by length, and the counts of other species."""

    def __init__(self, species: Species, answers: Answers) -> None:
        self.species = species
        self.answers = answers
        self.stage_columns = stage_names(len(species.stages))
        self._is_own_species = cache(partial(is_cruise_species, species))
        self._other_species_eggs: dict[str, float] = defaultdict(float)
        # The eggs of stages beyond the scale, by the column that they went into. None is for those excluded.
        self._extra_stage_eggs: dict[str | None, float] = defaultdict(float)

    def notes(self) -> Iterator[Message]:
        """Yield a note for each thing that has been done to the counts."""
        if other_eggs := sum(self._other_species_eggs.values()):
            yield OTHER_SPECIES_ADDED_UP(names=listed(map(quoted, self._other_species_eggs)), eggs=other_eggs)
        for column, eggs in self._extra_stage_eggs.items():
            yield EXTRA_STAGES_MOVED(column=column, eggs=eggs) if column else EXTRA_STAGES_EXCLUDED(eggs=eggs)

    def move_extra_stages(self, tow: Row, extra_stages: Iterable[str]) -> None:
        """Move the eggs out of a tow's columns for stages beyond the species' scale. Raises AmbiguousError."""
        for stage in extra_stages:
            eggs = tow.pop(stage, None)
            if column := self._column_for_extra_stage(stage, eggs):
                tow[column] = tow.get(column, 0) + eggs

    def take_counts(self, row: Row, *, has_count_field: bool, has_stage_field: bool, has_stages: bool) -> list[Count]:
        """Remove the counts from a row, which leaves the details of its tow, and return them. Raises ValueError.

        `has_stages` says whether any row of the sheet gives a stage for the cruise's species.
        """
        species_name = row.pop("species", None)
        is_own_species = species_name is None or self._is_own_species(species_name)
        if not is_own_species and not species_key(species_name):
            raise ValueError(SPECIES_WITHOUT_LETTERS(name=quoted(species_name)))
        length_mm = row.pop("length_mm", None)
        life_stage = life_stage_of(row.pop("life_stage", None), length_mm)
        stage = row.pop("stage", None)
        count = row.pop("count", None)

        count_columns = [name for name in row if is_stage_field(name) or name in ("disintegrated", "larvae")]
        # Beside a count of one stage, the total is a detail of the tow, which is repeated in each of its rows.
        if "total_eggs" in row and not (is_own_species and has_stage_field):
            count_columns.append("total_eggs")
        values = {name: row.pop(name) for name in count_columns}
        if has_count_field:
            if life_stage == "larvae":
                values["larvae"] = count
            elif stage is not None and not is_own_species:
                values[self._column_of_other_stage(stage)] = count
            elif stage is not None:
                values[self._column_of_stage(stage)] = count
            elif not has_stage_field or (life_stage == "eggs" and not (is_own_species and has_stages)):
                values["total_eggs"] = count
            elif count:
                raise ValueError(COUNT_WITHOUT_STAGE())
        return self._sort(values, row, None if is_own_species else species_name, length_mm)

    def _sort(
        self, values: dict[str, float | None], tow: Row, other_species: str | None, length_mm: float | None
    ) -> list[Count]:
        counts = []
        for column, value in values.items():
            if column == "larvae" and length_mm is not None:
                counts.append(_larvae_of_length(value, tow, other_species, length_mm))
            elif other_species is not None:
                counts.append(self._count_of_other_species(column, value, tow, other_species))
            elif column in self.stage_columns or not is_stage_field(column):
                counts.append(Count("tows", {"tow": tow["tow"]}, column, value, column))
            elif target_column := self._column_for_extra_stage(column, value):
                counts.append(Count("tows", {"tow": tow["tow"]}, target_column, value, column))
        return counts

    def _count_of_other_species(self, column: str, value: float | None, tow: Row, species_name: str) -> Count:
        record = {"tow": tow["tow"], "species": species_name}
        if "fraction_sorted" in tow:
            record["fraction_sorted"] = tow["fraction_sorted"]
        if column in ("total_eggs", "larvae"):
            return Count("other_counts", record, column, value, column)
        # Only the cruise's own species has a stage scale.
        self._other_species_eggs[species_name] += value or 0
        return Count("other_counts", record, "total_eggs", value, column)

    def _column_of_other_stage(self, text: str) -> str:
        """Another species has a scale of its own, so any name of a stage is accepted."""
        try:
            return self._column_of_stage(text)
        except ValueError:
            return f"stage_{text}"

    def _column_of_stage(self, text: str) -> str:
        if text.lower() in ("disintegrated", "dis"):
            return "disintegrated"
        if text.lower().replace(" ", "_") in ("total", "total_eggs"):
            return "total_eggs"
        number = stage_number(text, self.species)
        if not number:
            raise ValueError(UNKNOWN_STAGE(text=quoted(text), species=self.species.name, stages=self.species.stages))
        return f"stage_{number}"

    def _column_for_extra_stage(self, stage: str, eggs: float | None) -> str | None:
        """Return the column that the user chose for eggs beyond the scale, or None if they go nowhere."""
        if not eggs:
            return None
        last_stage = self.stage_columns[-1]
        if "extra_stages" not in self.answers:
            raise AmbiguousError("extra_stages", STAGE_BEYOND_SCALE(stage=stage, last_stage=last_stage))
        columns_by_answer = {"disintegrated": "disintegrated", "last_stage": last_stage}
        column = columns_by_answer.get(self.answers["extra_stages"])
        self._extra_stage_eggs[column] += eggs
        return column


def is_cruise_species(species: Species, name: str) -> bool:
    """Return whether a cell of the field species names the cruise's own."""
    return species.is_called(name) or is_species(species, name) is True


def life_stage_of(life_stage: Value, length_mm: Value) -> str | None:
    """Return "eggs" or "larvae", or None if a row does not say. Raises ValueError.

    A row with a length is of larvae, unless it says eggs: their length is a diameter.
    """
    if life_stage is None:
        return None if length_mm is None else "larvae"
    text = str(life_stage)
    if text.lower() in EGG_WORDS:
        return "eggs"
    if text.lower() in _LARVA_WORDS:
        return "larvae"
    raise ValueError(UNKNOWN_LIFE_STAGE(text=quoted(text), example=text[:_MAX_EXAMPLE_LENGTH]))


def _larvae_of_length(larvae: float | None, tow: Row, other_species: str | None, length_mm: float) -> Count:
    if larvae is None:
        raise ValueError(LENGTH_WITHOUT_COUNT())
    record = {"tow": tow["tow"], "length_mm": length_mm}
    if other_species is not None:
        record["species"] = other_species
    return Count("larvae", record, "larvae", larvae, "larvae")
