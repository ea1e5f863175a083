"""Let the columns that describe a fish or a haul yield to those that a biomass needs.

"Maturity stage" may be the only column that says who is mature, and "Haul weight" may be the catch. So such a column
counts as unread while the questions about the needed fields are asked.
"""

from surveys.domain.questions.numbers import READ
from surveys.files.mapping.layouts import TRAWL_PREFIX
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.model import Rule
from surveys.files.mapping.preparing.editing import rule_headings

# For each such field, the needed one that its column may really hold.
_NEEDED_FIELDS = {
    "maturity_stage": "mature",
    "follicle_stage": "pof",
    "age_years": "pof",
    "haul_weight": "catch_kg",
    f"{TRAWL_PREFIX}haul_weight": f"{TRAWL_PREFIX}catch_kg",
}


def withhold_descriptions(review: ColumnReview) -> dict[str, Rule]:
    """Take out the rules whose columns may hold a needed field, and return them."""
    names = [name for name in _NEEDED_FIELDS if review.is_guessed and _may_hold_needed_field(name, review)]
    return {name: review.rules.pop(name) for name in names}


def _may_hold_needed_field(name: str, review: ColumnReview) -> bool:
    heading = review.heading_of(name)
    if not heading:
        return False
    needed = _NEEDED_FIELDS[name]
    if review.answers.get(review.setting("column", heading, needed)) == READ:
        return True
    species = review.layout.species
    assert species
    scales = {"maturity_stage": species.maturity.stages, "follicle_stage": species.follicles.stages}
    if needed in review.rules or scales.get(name):
        return False
    if name.endswith("haul_weight") and not heading.casefold().startswith("haul"):
        # Its other headings, such as "Acoustic biomass", cannot mean the catch.
        return False
    # Under EPM's own heading, an age or a weight means what it says. A stage says nothing without a scale.
    return name in scales or heading != name.removeprefix(TRAWL_PREFIX)


def restore_descriptions(review: ColumnReview, withheld: dict[str, Rule]) -> None:
    """Put back the withheld rules, but for those whose columns were read as something else."""
    other_headings = {heading for name in review.rules for heading in review.headings_of(name)}
    for name, rule in withheld.items():
        # A stage of maturity is still that, though it also says who is mature.
        if name == "maturity_stage" or other_headings.isdisjoint(rule_headings(rule)):
            review.rules[name] = rule
