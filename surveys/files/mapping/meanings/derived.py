"""Calculate a field from a column that gives it indirectly, as an ovary-free weight gives the whole weight."""

import re

from epmsite.text import Message, message_type, quoted
from surveys.domain import units
from surveys.domain.questions.numbers import READ
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.model import Rule

MAYBE_HAUL_FACTOR = message_type(
    "ambiguous.haul_factor",
    "No column gives the sampled area. If this one raises a count to 10 m² of sea, the area is 10 m² divided by it.",
)
MAYBE_OVARY_FREE = message_type(
    "ambiguous.ovary_free", "No column gives the whole weight. It may be the sum of this one and the gonad's weight."
)
MAYBE_GUTTED = message_type("ambiguous.gutted", "No column gives the whole weight. This one may be a part of it.")
PER_GRAM = message_type("ambiguous.per_gram", "This column seems to give eggs for each gram, and not a whole batch.")
CALCULATED = message_type("import.calculated_field", "“{label}” was calculated as {formula}.")

# The patterns are for a heading in lower case and without accents.
OVARY_FREE = re.compile(r"(ovary|gonad)[ _-]?free|(without|sin|sem|sans)[ _](las? |les )?(ovar|ovair|gonad)")
GUTTED = re.compile(r"gutted|eviscer")
_HAUL_FACTOR = re.compile(r"haul.?factor|^shf$|fa[c]?tor de (estandari[sz]|padroniz)")
_PER_GRAM = re.compile(r"(/|\bp[eoa]r )\s*(g|gr|gram\w*)\b|\bg ?-1|relativ")
_FECUNDITY = re.compile(r"fec[uo]nd")
_NAMED_UNIT = re.compile(r"\b(kg|mg|lb|oz)\b")


def derive_fields(review: ColumnReview) -> None:
    """Ask about each unread column from which an absent field can be calculated, and calculate it after a yes."""
    if not review.is_guessed:
        return
    for heading in list(review.unread()):
        text = without_accents(heading.text)
        if _HAUL_FACTOR.search(text):
            _derive_area(heading.text, review)
        elif (OVARY_FREE.search(text) or GUTTED.search(text)) and not _FECUNDITY.search(text):
            _derive_weight(heading.text, review)
    for heading in list(review.unread()):
        text = without_accents(heading.text)
        if _FECUNDITY.search(text) and _PER_GRAM.search(text):
            _derive_batch(heading.text, review)


def _is_absent(name: str, heading: str, review: ColumnReview) -> bool:
    return bool(review.layout.field(name)) and name not in review.rules and any(review.numbers(heading))


def _is_confirmed(name: str, heading: str, doubt: Message, review: ColumnReview) -> bool:
    setting = review.setting("column", heading, name)
    review.claimed.add(heading)
    if setting not in review.answers:
        review.ask(setting, heading, doubt)
    return review.answers.get(setting) == READ


def _calculate(name: str, rule: Rule, heading: str, review: ColumnReview) -> None:
    review.rules[name] = rule
    review.settled_units.add(name)
    review.note(heading, CALCULATED(label=review.layout.table[name].label_message, formula=quoted(rule.source)))


def _in_grams(name: str, review: ColumnReview) -> str | None:
    """Return the formula for a weight in grams, if it is read from one column."""
    heading = review.heading_of(name)
    return _times_grams(heading, review.rules[name].unit, review) if heading else None


def _times_grams(heading: str, unit: str, review: ColumnReview) -> str:
    convert = units.converter(review.layout.table["weight_g"], unit)
    return f"[{heading}] * {convert(1):.10g}" if convert else f"[{heading}]"


def _derive_area(heading: str, review: ColumnReview) -> None:
    name = "sampled_area_m2"
    has_effort = {"volume_m3", "depth_m"} <= review.rules.keys() or "flowmeter_end" in review.rules
    has_densities = any(rule.unit in units.DENSITIES for rule in review.rules.values())
    is_needed = _is_absent(name, heading, review) and not (has_effort or has_densities)
    if is_needed and _is_confirmed(name, heading, MAYBE_HAUL_FACTOR(), review):
        _calculate(name, Rule(f"10 / [{heading}]"), heading, review)


def _derive_weight(heading: str, review: ColumnReview) -> None:
    text = without_accents(heading)
    gonad = _in_grams("gonad_weight_g", review) if OVARY_FREE.search(text) else None
    if not _is_absent("weight_g", heading, review):
        return
    if _is_confirmed("weight_g", heading, MAYBE_OVARY_FREE() if gonad else MAYBE_GUTTED(), review):
        named_unit = _NAMED_UNIT.search(text.replace("_", " "))
        weight = _times_grams(heading, named_unit[0] if named_unit else review.headings[heading].unit_below, review)
        _calculate("weight_g", Rule(f"{weight} + {gonad} | {weight}" if gonad else weight), heading, review)


def _derive_batch(heading: str, review: ColumnReview) -> None:
    weight = _in_grams("weight_g", review)
    gonad = _in_grams("gonad_weight_g", review)
    review.claimed.add(heading)
    if not weight or not _is_absent("batch_fecundity", heading, review):
        return
    setting = review.setting("per_gram", heading)
    weights = {"whole": weight} | ({"ovary_free": f"({weight} - {gonad})", "ovary": gonad} if gonad else {})
    answer = review.answers.get(setting)
    if answer in weights:
        _calculate("batch_fecundity", Rule(f"[{heading}] * {weights[answer]}"), heading, review)
    elif answer != "ignore":
        review.ask(setting, heading, PER_GRAM())
