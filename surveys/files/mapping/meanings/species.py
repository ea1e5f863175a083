"""Read only the rows of the cruise's species, in a sheet that has a column of species."""

from epmsite.text import message_type, plural_message_type, quoted
from surveys.domain import units, vocabulary
from surveys.domain.questions.numbers import READ
from surveys.domain.species import Species
from surveys.domain.species_names import is_species
from surveys.files.mapping.matching import Heading
from surveys.files.mapping.meanings.review import ColumnReview, heading_words

UNKNOWN_SPECIES = message_type("ambiguous.species", "EPM cannot tell whether {name} is {species}.")
BLANK_SPECIES = message_type("ambiguous.blank_species", "Some rows name no species. They may or may not be {species}.")
OTHER_SPECIES_SKIPPED = plural_message_type(
    "import.other_species_skipped",
    "Only the rows of {species} were read. {count:,} row of {names} was not.",
    "Only the rows of {species} were read. {count:,} rows of {names} were not.",
)
OTHER_SPECIES_READ = message_type(
    "doubtful_reading.other_species",
    "The mapping does not read this column, so the rows of {names} count as {species}.",
)
TOWS_OF_OTHER_SPECIES = plural_message_type(
    "ambiguous.tows_of_other_species",
    "{count:,} tow has rows only for other species than {species}.",
    "{count:,} tows have rows only for other species than {species}.",
)
TOWS_READ_AS_EMPTY = plural_message_type(
    "import.tows_read_as_empty",
    "{count:,} tow has no row for {species}, and was read as having none.",
    "{count:,} tows have no row for {species}, and were read as having none.",
)
TOWS_READ_AS_UNCOUNTED = plural_message_type(
    "import.tows_read_as_uncounted",
    "{count:,} tow has no row for {species}, and was read as not counted.",
    "{count:,} tows have no row for {species}, and were read as not counted.",
)

_HEADINGS = {
    *("species", "speciesname", "speciescode", "speciesid", "sp", "spp", "spcode", "spec", "taxon", "taxa", "fao"),
    *("faocode", "scientificname", "latinname", "commonname", "nombrecomun", "nomecomum", "nomcommun", "aphiaid"),
    *("codigoespecie", "codespecie", "codeespece", "esp"),
    *vocabulary.headings("tows", "species"),
}
# These may stand beside such a heading, as in "SppCode" or "Cod_esp".
_CODE_WORDS = {
    "code",
    "cod",
    "codigo",
    "cd",
    "id",
    "no",
    "n",
    "num",
    "name",
    "nom",
    "nombre",
    "nome",
    "de",
    "da",
    "itis",
}
# Beyond this many, the next questions are asked once these have been answered.
_MAX_QUESTIONS = 10


def choose_rows_of_species(review: ColumnReview) -> None:
    """Drop the rows of other species, or ask which they are."""
    species = review.layout.species
    # A table with a field for the species keeps the counts of all of them.
    if not species or "species" in review.rules or review.layout.name == "gears":
        return
    heading = _species_column(species, review)
    if not heading:
        return
    names = review.filled_cells(heading)
    verdicts = {name: is_species(species, name) for name in names}
    if not review.is_guessed:
        if other_names := [quoted(name) for name in names if verdicts[name] is False]:
            review.note(heading, OTHER_SPECIES_READ(names=other_names, species=species.name))
        return

    if names.total() < len(review.rows):
        verdicts[""] = True if all(verdicts.values()) else None
    _ask_about_unknown_names(verdicts, heading, species, review)
    cells = [cell if cell in names else "" for cell in review.rows.column(heading)]
    is_kept = [verdicts[cell] is not False for cell in cells]
    if all(is_kept):
        return
    other_names = [quoted(name) for name, verdict in verdicts.items() if verdict is False]
    review.note(heading, OTHER_SPECIES_SKIPPED(species=species.name, count=is_kept.count(False), names=other_names))
    if review.layout.name in ("tows", "cufes"):
        _keep_samples_without_species(is_kept, heading, species, review)
    review.rows.keep_rows(is_kept)


def _names_species(heading: Heading) -> bool:
    subject = "".join(word for word in heading_words(heading.text) if word not in _CODE_WORDS)
    return not _HEADINGS.isdisjoint((heading.name, subject, heading.name.removesuffix("code").removeprefix("cod")))


def _species_column(species: Species, review: ColumnReview) -> str | None:
    """Return the unread column whose names are best known, of those that hold species by their heading or values."""
    share_known: dict[str, float] = {}
    for heading in review.unread(lambda heading: review.is_guessed or _names_species(heading)):
        names = review.filled_cells(heading.text)
        has_species_heading = _names_species(heading)
        if not has_species_heading and not 1 < len(names) <= _MAX_QUESTIONS:
            continue
        verdicts = [is_species(species, name) for name in names]
        if has_species_heading or (True in verdicts and False in verdicts):
            share_known[heading.text] = sum(verdict is not None for verdict in verdicts) / len(verdicts)
    review.claimed.update(share_known)
    return max(share_known, key=share_known.__getitem__, default=None)


def _ask_about_unknown_names(
    verdicts: dict[str, bool | None], heading: str, species: Species, review: ColumnReview
) -> None:
    """Put the user's answers into `verdicts`, and ask about the names that are still unknown."""
    for name in verdicts:
        if answer := review.answers.get(review.setting("species", heading, name)):
            verdicts[name] = answer == READ
    doubtful_names = [name for name, verdict in verdicts.items() if verdict is None]
    if not doubtful_names and not any(verdicts.values()):
        # A file with no row of the species is a wrong file, or has a name that EPM has mistaken.
        doubtful_names = [name for name in verdicts if review.setting("species", heading, name) not in review.answers]
    for name in doubtful_names[:_MAX_QUESTIONS]:
        message = (
            UNKNOWN_SPECIES(name=quoted(name), species=species.name) if name else BLANK_SPECIES(species=species.name)
        )
        review.ask(review.setting("species", heading, name), heading, message)


def _keep_samples_without_species(is_kept: list[bool], heading: str, species: Species, review: ColumnReview) -> None:
    """Keep one row, without its counts, of each tow that has only other species. Losing it would raise the mean."""
    key_heading = review.heading_of(review.layout.table.key[0])
    if not key_heading:
        return
    keys = review.rows.peek(key_heading)
    kept_keys = {key for key, is_row_kept in zip(keys, is_kept, strict=True) if is_row_kept}
    row_numbers = []
    for index, (key, number) in enumerate(zip(keys, review.rows.row_numbers, strict=True)):
        if key not in kept_keys:
            kept_keys.add(key)
            is_kept[index] = True
            row_numbers.append(number)
    if not row_numbers:
        return
    answer = review.answers.get("unlisted")
    for name in review.rules:
        if units.is_jar_count(name) or name == "eggs_at_sea":
            review.overruled[name] = dict.fromkeys(row_numbers, 0.0 if answer == "zero" else None)
    if answer:
        note = TOWS_READ_AS_EMPTY if answer == "zero" else TOWS_READ_AS_UNCOUNTED
        review.note(heading, note(count=len(row_numbers), species=species.name))
    else:
        review.ask("unlisted", heading, TOWS_OF_OTHER_SPECIES(count=len(row_numbers), species=species.name))
