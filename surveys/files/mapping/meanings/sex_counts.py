"""Find the numbers of females and males of each trawl under short headings, such as "H" and "M", or "nF" and "nM"."""

import re

from epmsite.text import message_type
from surveys.domain.vocabulary import meanings
from surveys.files.mapping.layouts import TRAWL_PREFIX
from surveys.files.mapping.meanings.review import READ_AS_FIELD, ColumnReview, heading_words
from surveys.files.mapping.model import Rule

SEX_RATIO_NOT_READ = message_type(
    "doubtful_reading.sex_ratio",
    "This column seems to give the sex ratio, which EPM cannot read. So the ratio comes from the fish that are listed. "
    "If more fish were sexed, give their numbers in the columns females_counted and males_counted.",
)

_SIGNS = str.maketrans({"♀": " F ", "♂": " M "})
_NUMBER_WORD = re.compile(
    r"n|no|nr|nb|num|number|numero|nombre|count|counted|total|of|de|sexed|sexad[oa]s|sexes?|sexo|fish|ind"
)
_RATIO_WORDS = {"ratio", "pct", "percent", "proportion", "proporcion", "proporcao", "razon", "razao", "prop", "share"}
_SEX_WORDS = {"sex", "sexual", "sexos", "sexes", "h"}
# The females and the males, by the pair of letters. H is hembra beside M, and homme beside F.
_PAIRS = (("F", "M"), ("H", "M"), ("F", "H"))


def sex_count_fields(review: ColumnReview) -> tuple[str, str]:
    """Return what the fields for the females and the males of a trawl are called in this kind of sheet."""
    prefix = "" if review.layout.name == "trawls" else TRAWL_PREFIX
    return f"{prefix}females_counted", f"{prefix}males_counted"


def read_sex_counts(review: ColumnReview) -> None:
    """Read a pair of columns that count the sexes, or warn of a sex ratio that stands in their place."""
    names = sex_count_fields(review)
    fields = [field for name in names if (field := review.layout.field(name))]
    if not review.is_guessed or not fields or not review.rules.keys().isdisjoint(names):
        return
    named = [(_sex_named(heading.text), heading.text) for heading in review.unread()]
    counting = [(sex, heading) for sex, heading in named if sex and _holds_counts(heading, review)]
    headings = dict(counting)
    pair = next((pair for pair in _PAIRS if headings.keys() == set(pair)), None)
    if pair and len(counting) == len(pair):
        for field, sex in zip(fields, pair, strict=True):
            review.rules[field.name] = Rule.for_column(headings[sex])
            review.note(headings[sex], READ_AS_FIELD(label=field.label_message))


def warn_of_sex_ratio(review: ColumnReview) -> None:
    """Warn of a sex ratio in a table of trawls that does not count the sexes."""
    if review.layout.name != "trawls" or not review.is_guessed or "females_counted" in review.rules:
        return
    for heading in review.unread():
        words = set(heading_words(heading.text.translate(_SIGNS)))
        names_sex = words & _SEX_WORDS or any(meanings("sexes").get(word) == "F" for word in words)
        if (names_sex and words & _RATIO_WORDS) or heading.name in ("sexratio", "sr"):
            review.note(heading.text, SEX_RATIO_NOT_READ())


def _sex_named(heading: str) -> str | None:
    """Return F, M or H, if a heading has that sex and otherwise only words for a number."""
    words = [word for word in heading_words(heading.translate(_SIGNS)) if not _NUMBER_WORD.fullmatch(word)]
    if len(words) != 1:
        return None
    word = re.sub(r"^n(?=[fmh]$)", "", words[0])
    sex = "H" if word == "h" else meanings("sexes").get(word)
    return sex if sex in ("F", "M", "H") else None


def _holds_counts(heading: str, review: ColumnReview) -> bool:
    numbers = [number for number in review.numbers(heading) if number is not None]
    # Beside a fish, a column of 0 and 1 is that fish's own sex.
    return bool(numbers) and all(number.is_integer() for number in numbers) and max(numbers) > 1
