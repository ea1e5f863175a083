"""Find the numbers of females and males of each trawl, from short headings such as "H" and "M", or from a total."""

import re

from epmsite.text import message_type, quoted
from surveys.domain.questions.numbers import READ
from surveys.domain.vocabulary import meanings
from surveys.files.mapping.layouts import TRAWL_PREFIX
from surveys.files.mapping.matching import Heading
from surveys.files.mapping.meanings.derived import CALCULATED
from surveys.files.mapping.meanings.review import READ_AS_FIELD, ColumnReview, heading_words
from surveys.files.mapping.model import Rule

SEX_RATIO_NOT_READ = message_type(
    "doubtful_reading.sex_ratio",
    "This column seems to give the sex ratio, which EPM cannot read. So the ratio comes from the fish that are listed. "
    "If more fish were sexed, give their numbers in the columns females_counted and males_counted.",
)
ONE_SEX_COUNTED = message_type(
    "doubtful_reading.one_sex",
    "This column counts one sex, but no column counts the other. So the sex ratio comes from the fish that are listed. "
    "If more fish were sexed, give their numbers in the columns females_counted and males_counted.",
)
MAYBE_NUMBER_SEXED = message_type(
    "ambiguous.number_sexed", "The column {other} gives only one sex. This column may count both sexes together."
)
COUNTS_FROM_SHARE = message_type(
    "import.sex_counts_from_share", "The numbers of females and males were calculated from this column and {total}."
)

_SIGNS = str.maketrans({"♀": " F ", "♂": " M "})
_SEXED_WORD = re.compile(r"sexed|sexad[oa]s|sexes")
_NUMBER_WORD = re.compile(
    rf"n|no|nr|nb|num|number|numero|nombre|count|counted|total|of|de|sexe|sexo|fish|ind|{_SEXED_WORD.pattern}"
)
# Beside the words for a number, the heading of all the fish that were looked at may have these.
_SAMPLE_WORD = re.compile(
    r"tot|d|size|sampled?|examin\w+|measured|individu\w+|muestra|muestread[oa]s|ejemplares|peces|amostra|amostrad[oa]s"
    r"|exemplares|peixes|echantillon\w*|poissons"
)
_SHARE_WORD = re.compile(r"pct|percent\w*|porcent\w+|pourcent\w*|prop|propor\w+|share|fraction|fraccion|frac?cao")
_RATIO_WORDS = {"ratio", "razon", "razao"}
_SEX_WORDS = {"sex", "sexual", "sexos", "sexes", "h", "f"}
# The females and the males, by the pair of letters. H is hembra beside M, and homme beside F.
_PAIRS = (("F", "M"), ("H", "M"), ("F", "H"))
_SEXES = ("F", "M")


def sex_count_fields(review: ColumnReview) -> tuple[str, str]:
    """Return what the fields for the females and the males of a trawl are called in this kind of sheet."""
    prefix = "" if review.layout.name == "trawls" else TRAWL_PREFIX
    return f"{prefix}females_counted", f"{prefix}males_counted"


def settle_sex_counts(review: ColumnReview) -> None:
    """Read or calculate the numbers of both sexes, or else warn of the columns that give a part of them."""
    names = sex_count_fields(review)
    if not review.is_guessed or not review.layout.field(names[0]) or set(names) <= review.rules.keys():
        return
    ratios = [heading.text for heading in review.unread(_is_ratio)]
    # A percentage is not to be offered as a count.
    review.claimed.update(ratios)
    counts = [(sex, heading) for sex, name in zip(_SEXES, names, strict=True) if (heading := review.heading_of(name))]
    named = [(_sex_named(heading.text), heading.text) for heading in review.unread()]
    counts += [(sex, heading) for sex, heading in named if sex and _holds_counts(heading, review)]
    headings = dict(counts)
    pair = next((pair for pair in _PAIRS if headings.keys() == set(pair)), None)
    if pair and len(counts) == len(pair):
        for name, sex in zip(names, pair, strict=True):
            _read(name, headings[sex], review)
    elif len(counts) == 1 and counts[0][0] in _SEXES:
        _subtract_from_total(*counts[0], review)
    elif not counts and any(_multiply_by_total(heading, review) for heading in ratios):
        return

    present = [
        name for name in names if name in review.rules and any(map(review.filled_cells, review.headings_of(name)))
    ]
    if len(present) == 1:
        review.note(review.heading_of(present[0]), ONE_SEX_COUNTED())
    elif not present and review.layout.name == "trawls":
        for heading in ratios:
            review.note(heading, SEX_RATIO_NOT_READ())


def _read(name: str, heading: str, review: ColumnReview) -> None:
    field = review.layout.field(name)
    if field and name not in review.rules:
        review.rules[name] = Rule.for_column(heading)
        review.note(heading, READ_AS_FIELD(label=field.label_message))


def _subtract_from_total(sex: str, heading: str, review: ColumnReview) -> None:
    """Calculate the other sex, if a column gives the number of fish that were sexed."""
    name, other_name = sex_count_fields(review)[:: 1 if sex == "F" else -1]
    other_field = review.layout.field(other_name)
    total = _number_sexed(heading, review.numbers(heading), review)
    if total and other_field:
        _read(name, heading, review)
        review.rules[other_name] = Rule(f"[{total}] - [{heading}]")
        review.note(total, CALCULATED(label=other_field.label_message, formula=quoted(review.rules[other_name].source)))


def _multiply_by_total(heading: str, review: ColumnReview) -> bool:
    """Calculate both sexes from the share of one and the number of fish that were sexed. Return whether it could."""
    sex = _sex_named(heading, of_share=True)
    shares = review.numbers(heading)
    written_shares = [share for share in shares if share is not None]
    are_all_read = len(written_shares) == review.filled_cells(heading).total()
    if sex not in _SEXES or not are_all_read or not all(0 <= share <= 100 for share in written_shares):
        return False
    total = _number_sexed(heading, [None] * len(shares), review)
    if not total:
        return False
    whole = 100 if max(written_shares) > 1 else 1
    name, other_name = sex_count_fields(review)[:: 1 if sex == "F" else -1]
    for number, share, sexed in zip(review.rows.row_numbers, shares, review.numbers(total), strict=True):
        if share is not None and sexed is not None and sexed > 0:
            count = round(sexed * share / whole)
            review.overruled.setdefault(name, {})[number] = count
            review.overruled.setdefault(other_name, {})[number] = int(sexed) - count
    # This marks them as read.
    review.rows.column(heading)
    review.rows.column(total)
    review.note(heading, COUNTS_FROM_SHARE(total=quoted(total)))
    return True


def _number_sexed(heading: str, counts: list[float | None], review: ColumnReview) -> str | None:
    """Return the column of the fish that were sexed. A mere total may include unsexed fish, so it is asked about."""
    totals = [total.text for total in review.unread(_is_number_of_fish) if _holds_counts(total.text, review)]
    sexed = [total for total in totals if any(map(_SEXED_WORD.fullmatch, heading_words(total)))]
    if len(sexed) == 1:
        return sexed[0]
    for total in sexed or (totals if review.layout.name == "trawls" else ()):
        setting = review.setting("sexed", total)
        if review.answers.get(setting) == READ:
            return total
        pairs = zip(counts, review.numbers(total), strict=True)
        if setting not in review.answers and all(count <= both for count, both in pairs if count and both):
            review.ask(setting, total, MAYBE_NUMBER_SEXED(other=quoted(heading)))
            break
    return None


def _is_number_of_fish(heading: Heading) -> bool:
    return all(_NUMBER_WORD.fullmatch(word) or _SAMPLE_WORD.fullmatch(word) for word in heading_words(heading.text))


def _is_ratio(heading: Heading) -> bool:
    words = set(heading_words(heading.text.translate(_SIGNS)))
    names_sex = words & _SEX_WORDS or any(meanings("sexes").get(word) in _SEXES for word in words - {"m"})
    is_share = words & _RATIO_WORDS or any(map(_SHARE_WORD.fullmatch, words))
    return bool(names_sex and is_share) or heading.name in ("sexratio", "sr")


def _sex_named(heading: str, *, of_share: bool = False) -> str | None:
    """Return F, M or H, if a heading has that sex and otherwise only words for a number, or for a share."""
    words = [word for word in heading_words(heading.translate(_SIGNS)) if not _NUMBER_WORD.fullmatch(word)]
    words = [word for word in words if not (of_share and _SHARE_WORD.fullmatch(word))]
    if len(words) != 1:
        return None
    word = re.sub(r"^n(?=[fmh]$)", "", words[0])
    sex = "H" if word == "h" else meanings("sexes").get(word)
    return sex if sex in ("F", "M", "H") else None


def _holds_counts(heading: str, review: ColumnReview) -> bool:
    numbers = [number for number in review.numbers(heading) if number is not None]
    # Beside a fish, a column of 0 and 1 is that fish's own sex.
    return bool(numbers) and all(number.is_integer() for number in numbers) and max(numbers) > 1
