"""Ask about an unread column whose heading is like that of a field which bears on the result."""

import re
from dataclasses import replace
from datetime import UTC
from difflib import SequenceMatcher
from itertools import combinations
from statistics import median

from epmsite.text import message_type, quoted
from surveys.domain import units, vocabulary
from surveys.domain.cells import parse_cell
from surveys.domain.columns import Column
from surveys.domain.problems import Problem
from surveys.domain.questions.numbers import READ
from surveys.files.mapping.layouts import SECONDARY_FIELDS
from surveys.files.mapping.matching import BARE_DEPTH_NAMES, Heading, likely_names, may_have_unit, synonyms, unit_for
from surveys.files.mapping.meanings.derived import OVARY_FREE
from surveys.files.mapping.meanings.review import READ_AS_FIELD, ColumnReview, heading_words
from surveys.files.mapping.meanings.scales import MAX_GRADES
from surveys.files.mapping.meanings.stage_series import named_stage, unit_of_stage
from surveys.files.mapping.model import Rule
from surveys.files.mapping.stages import is_stage_field

MAYBE_FIELD = message_type("ambiguous.column", "This column may hold “{label}”, which no other column gives.")
COMPETING_COLUMN = message_type(
    "ambiguous.competing_column",
    "This column may hold “{label}” in place of the column {other}. Their values differ.",
)
TWO_COLUMNS_CHOSEN = message_type("import.two_columns_chosen", "Only one of {headings} can be read as “{label}”.")

# The fields that bear on a result, apart from the stages and the fraction sorted.
_NEEDED_FIELDS = {
    "tows": "tow time latitude longitude temperature_c sampled_area_m2 volume_m3 depth_m station_area_km2 stratum "
    "region flowmeter_start flowmeter_end disintegrated",
    "trawls": "trawl region catch_kg females_counted males_counted",
    "fish": "trawl fish sex random_sample weight_g gonad_weight_g mature hydrated pof batch_fecundity trawl_catch_kg "
    "trawl_females_counted trawl_males_counted",
    "ovary_samples": "trawl fish sample_weight_g hydrated_oocytes",
    "cufes": "sample time latitude longitude temperature_c duration_min pump_m3_per_min total_eggs",
    "gears": "gear mouth_area_m2 egg_retention flowmeter_m_per_rev vertical",
}
# A field is not needed if these other fields are there.
_SUPERSEDED_BY = {
    "sampled_area_m2": {"volume_m3", "depth_m"},
    "volume_m3": {"sampled_area_m2"},
    "depth_m": {"sampled_area_m2"},
    "flowmeter_start": {"volume_m3"},
    "flowmeter_end": {"volume_m3"},
    "latitude": {"calcofi_line", "calcofi_station"},
    "longitude": {"calcofi_line", "calcofi_station"},
}
# Words that hint at a field, wherever they are in a heading.
_HINTS = {
    "random_sample": "rand azar acaso hasard aleatoire aleatorio aleatoria",
    "hydrated": "hyd hydr hydration",
    "pof": "pofs follicle follicles postovulatory",
    "batch_fecundity": "fec fecund fecundidad fecundidade fecondite",
    "gonad_weight_g": "gonads ovaries gw",
    "weight_g": "mass tw",
    "disintegrated": "dis disint damaged broken unstaged unclassified",
    "females_counted": "females hembras femeas femelles",
    "males_counted": "males machos",
    "depth_m": " ".join(BARE_DEPTH_NAMES),
    "mature": "immature inmadura inmaduro imatura imaturo maturity",
    "stratum": "strata positive positiva positivo",
}
# With one of these words, a column is of something else than the field that its heading is like.
_OTHER_MEANING = re.compile(
    r"bottom|bot|bed|seabed|floor|fondo|fundo|fond|sonde|echo|air|aire|liver|otolith|stomach|gutted|eviscerado|free|sd"
    r"|se|cv|error|index|gsi|ratio|relative|plankton|displacement|settled|by|note|notes|comment|comments|mixed|wind"
    r"|higado|figado|foie|otolito|estomago|eviscere|wire|cable|cabo|wave|swell|ola|secchi|distance|distancia|visibility"
)
# With one of these words, a column may be a better version of one that is read.
_CORRECTION = re.compile(
    r"corr|correct\w*|corregid[oa]s?|corrigid[oa]s?|corrigee?s?|new|nuev[oa]|nov[oa]|nouveau|nouvelle|final|revis\w+"
    r"|adjusted|adj|ajustad[oa]|ajustee?|updated|recount\w*|reweigh\w*|recalc\w*|checked|verified|fixed|true|actual"
    r"|real|calibrated|definitiv[oae]|v2"
)
# How alike two words must be, from 0 to 1, for one to be a misspelling of the other.
_MIN_SIMILARITY = 0.8
_MIN_MISSPELT_LENGTH = 5
# This share of a column's most common cells must suit the field.
_MIN_SHARE_SUITING = 0.6
_CELLS_TRIED = 30
# A yes or no may be headed by so many of the first letters of its name, as in "Hidr.".
_ABBREVIATION_LENGTHS = (3, 4, 5)
# Such a heading does not say which weight or temperature it is, so one that says more may be the right column.
_BARE_NAMES = {
    "weight_g": ("weight", "wt", "w", "peso", "poids", "masse"),
    "temperature_c": ("temperature", "temperatura", "temp", "t", "sst", "tsm"),
}
# The most by which the medians of two such columns differ, as a ratio. A liver is no rival to a whole fish.
_MAX_RATIO_OF_RIVALS = 1.5


def question_lookalikes(review: ColumnReview) -> None:
    """Ask about each unread column that may hold a needed field."""
    unread_headings = list(review.unread()) if review.is_guessed else []
    if not unread_headings:
        return
    fields = [field for field in review.layout.fields if field.name not in SECONDARY_FIELDS]
    names_by_field = {field: _names_of(field, review) for field in fields}
    for heading in unread_headings:
        field = _stage_in(heading, review) or _most_alike(heading, names_by_field, review)
        if field and bears_on_result(field, review) and _cells_suit(field, heading, review):
            _ask(heading, field, review)


def read_chosen_columns(review: ColumnReview) -> None:
    """Add a rule for each unread column that the user has named as a field."""
    if not any(name.startswith("column.") for name in review.answers):
        return
    unread_headings = list(review.unread())
    for field in review.layout.fields:
        chosen = [
            heading
            for heading in unread_headings
            if review.answers.get(review.setting("column", heading.text, field.name)) == READ
        ]
        if not chosen:
            continue
        if len(chosen) > 1 and not is_stage_field(field.name):
            message = TWO_COLUMNS_CHOSEN(headings=[quoted(one.text) for one in chosen], label=field.label_message)
            review.findings.problems.append(Problem(review.sheet.name, message))
        # A stage may be counted in parts, such as 1a and 1b.
        source = " + ".join(f"[{heading.text}]" for heading in chosen)
        is_raised = units.is_jar_count(field.name) and "raised" in heading_words(chosen[0].text)
        unit = unit_for(field, chosen[0]) or (units.RAISED if is_raised else "")
        if is_stage_field(field.name) and review.layout.species:
            unit = unit or unit_of_stage(chosen[0], review.layout.species)
        if replaced_heading := review.heading_of(field.name):
            review.claimed.add(replaced_heading)
            # A column of corrections may be filled in only where something was corrected.
            if review.rules[field.name].unit == unit and is_correction(chosen[0]):
                source += f" | [{replaced_heading}]"
        review.rules[field.name] = Rule(source, unit)
        review.chosen_fields.add(field.name)
        for heading in chosen:
            review.note(heading.text, READ_AS_FIELD(label=field.label_message))


def _ask(heading: Heading, field: Column, review: ColumnReview) -> None:
    setting = review.setting("column", heading.text, field.name)
    if setting in review.answers:
        return
    if field.name in review.overruled:
        return
    if field.name not in review.rules:
        review.ask(setting, heading.text, MAYBE_FIELD(label=field.label_message))
        return
    rival = review.heading_of(field.name)
    is_same_name = heading.name in synonyms(field, review.layout) and field.name not in review.layout.table.key
    # "Lat min" is a part of a latitude, and no rival to it. Nor is "% stage 1" to stage 1.
    is_same_name = is_same_name and may_have_unit(field, heading.unit) and "%" not in heading.text
    if not rival or not _differ(heading, rival, review):
        return
    if is_same_name or is_correction(heading) or _says_more_than(heading, rival, field, review):
        review.ask(setting, heading.text, COMPETING_COLUMN(label=field.label_message, other=quoted(rival)))


def _says_more_than(heading: Heading, rival: str, field: Column, review: ColumnReview) -> bool:
    """Return whether a column such as "Live weight" stands beside a bare "Weight", with values of the same size."""
    bare_names = {*_BARE_NAMES.get(field.name, ()), *_usual_names(field, review)}
    if rival == field.name or field.name not in _BARE_NAMES or review.headings[rival].name not in bare_names:
        return False
    if OVARY_FREE.search(vocabulary.without_accents(heading.text)):
        return False
    low, high = sorted(median([*filter(None, review.numbers(text))] or [0]) for text in (heading.text, rival))
    return low > 0 and high <= _MAX_RATIO_OF_RIVALS * low


def _differ(heading: Heading, rival: str, review: ColumnReview) -> bool:
    return any(
        cell and cell != other for cell, other in zip(*map(review.rows.peek, (heading.text, rival)), strict=True)
    )


def bears_on_result(field: Column, review: ColumnReview) -> bool:
    """Return whether an estimate would use a field, given the other fields that the sheet has."""
    if is_stage_field(field.name):
        # A list of counts has its stages in rows.
        return "count" not in review.rules
    is_superseded = field.name in _SUPERSEDED_BY and _SUPERSEDED_BY[field.name] <= review.rules.keys()
    return field.name in _NEEDED_FIELDS.get(review.layout.table.name, "").split() and not is_superseded


def has_other_meaning(heading: Heading) -> bool:
    """Return whether a heading has a word, such as "bottom" or "liver", that no field's heading would have."""
    return any(map(_OTHER_MEANING.fullmatch, heading_words(heading.text)))


def is_correction(heading: Heading) -> bool:
    """Return whether a heading has a word such as "corrected" or "recount"."""
    return any(map(_CORRECTION.fullmatch, heading_words(heading.text)))


def _names_of(field: Column, review: ColumnReview) -> set[str]:
    hints = {*_HINTS.get(field.name, "").split(), *_usual_names(field, review)}
    return {*synonyms(field, review.layout), *likely_names(field, review.layout), *hints}


def _usual_names(field: Column, review: ColumnReview) -> frozenset[str]:
    return vocabulary.usual_headings(review.layout.table.name, field.name)


def _similarity(text: str, name: str) -> float:
    if text == name:
        return 1
    if min(len(text), len(name)) < _MIN_MISSPELT_LENGTH:
        return 0
    matcher = SequenceMatcher(None, text, name)
    is_close = matcher.real_quick_ratio() >= _MIN_SIMILARITY and matcher.quick_ratio() >= _MIN_SIMILARITY
    return matcher.ratio() if is_close else 0


def _most_alike(heading: Heading, names_by_field: dict[Column, set[str]], review: ColumnReview) -> Column | None:
    """Return the field with a name that matches the most letters of a heading, or of a run of its words."""
    words = ["weight" if word in ("wt", "wgt") else word for word in heading_words(heading.text)]
    if has_other_meaning(heading):
        return None
    runs = {"".join(words[start:end]) for start, end in combinations(range(len(words) + 1), 2)}
    scores: dict[Column, float] = {}
    for field, names in names_by_field.items():
        # Nearly every heading may mention a tow or a fish, so those must match as a whole.
        is_identifier = field.kind == "text" or field.name == "count"
        for text in {heading.name} if is_identifier else {heading.name, *runs}:
            similarity = max(_similarity(text, name) for name in names)
            is_abbreviable = field.kind == "yes_no" and text == heading.name and len(text) in _ABBREVIATION_LENGTHS
            if is_abbreviable and any(name.startswith(text) for name in names):
                similarity = max(similarity, _MIN_SIMILARITY)
            # Of two fields with the same name, the absent one is the more likely.
            score = similarity * len(text) + 0.1 * (field.name not in review.rules)
            if similarity >= _MIN_SIMILARITY:
                scores[field] = max(score, scores.get(field, 0))
    return max(scores, key=scores.__getitem__, default=None)


def _stage_in(heading: Heading, review: ColumnReview) -> Column | None:
    """Return the stage in a heading such as "stge_3", "stage 3 (live)" or "Stage IA"."""
    species = review.layout.species
    if not species or review.layout.name != "tows" or has_other_meaning(heading):
        return None
    stage = named_stage(heading, species)
    if stage and (stage.has_stage_word or (stage.is_bare and f"stage_{stage.number}" not in review.rules)):
        return review.layout.field(f"stage_{stage.number}")
    return None


def _cells_suit(field: Column, heading: Heading, review: ColumnReview) -> bool:
    """Return whether a column's cells are of the field's kind. Times and words are written in too many ways to tell."""
    cells = [cell for cell, _count in review.filled_cells(heading.text).most_common(_CELLS_TRIED)]
    if field.kind == "time":
        return all(any(map(str.isdigit, cell)) for cell in cells)
    if field.name == "mature":
        return len(cells) <= MAX_GRADES
    if field.name == "stratum" and len(cells) <= 2:
        return True
    if field.kind in ("sex", "yes_no"):
        return len(cells) <= 4
    # The area of a net's mouth is not that of a station.
    if field.name == "station_area_km2" and all(re.match(r"\d([.,]|$)", cell) for cell in cells):
        return False
    # The unit is not known yet, so the range says little.
    any_value = replace(field, low=-1e12, high=1e12) if field.kind == "number" else field
    suiting_count = 0
    for cell in cells:
        try:
            parse_cell(cell.replace(",", "."), any_value, UTC)
        except ValueError:
            continue
        suiting_count += 1
    return suiting_count >= _MIN_SHARE_SUITING * len(cells)
