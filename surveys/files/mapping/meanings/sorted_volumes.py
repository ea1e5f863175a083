"""Find a split that is given as two amounts: that of the whole sample, and that of the part that was sorted."""

from itertools import permutations

from epmsite.text import message_type, quoted
from surveys.domain.questions.numbers import READ
from surveys.files.mapping.meanings.review import ColumnReview
from surveys.files.mapping.meanings.splits import FIELD, is_power_of_two
from surveys.files.mapping.model import Rule
from surveys.files.mapping.split_headings import says_sorted

MAYBE_PART_OF = message_type(
    "ambiguous.part_of",
    "This column may be the amount that was sorted, out of that in {whole}. The counts would then be raised.",
)
READ_AS_PART_OF = message_type(
    "import.read_as_part_of", "This column, divided by {whole}, was read as the part of the jar that was sorted."
)

# Our own threshold. Smaller numbers, such as those of legs and jars, are often half of each other by chance.
_MIN_WHOLE_AMOUNT = 10


def settle_sorted_volumes(review: ColumnReview) -> None:
    """Set the fraction sorted to the ratio of two columns, or ask about them."""
    if not review.is_guessed or not review.layout.field(FIELD) or FIELD in review.rules:
        return
    headings = [heading.text for heading in review.unread() if any(review.numbers(heading.text))]
    for part, whole in permutations(headings, 2):
        setting = review.setting("part", part, whole)
        if review.answers.get(setting) == READ:
            review.rules[FIELD] = Rule(f"[{part}] / [{whole}]")
            review.note(part, READ_AS_PART_OF(whole=quoted(whole)))
            return
        if setting not in review.answers and _may_be_part(part, whole, review):
            review.ask(setting, part, MAYBE_PART_OF(whole=quoted(whole)))
            review.claimed.add(whole)
            return


def _may_be_part(part: str, whole: str, review: ColumnReview) -> bool:
    is_named = says_sorted(part)
    if review.headings[part].unit != review.headings[whole].unit:
        return False
    shares = set()
    for amount, total in zip(review.numbers(part), review.numbers(whole), strict=True):
        if amount is None or total is None:
            continue
        if not 0 < amount <= total or not (
            is_named or (total >= _MIN_WHOLE_AMOUNT and is_power_of_two(amount / total))
        ):
            return False
        shares.add(amount / total)
    if 1 in shares:
        return len(shares) > 1
    # No jar is whole, so only the headings can show that the two belong together.
    is_neighbour = abs(review.sheet.headings.index(part) - review.sheet.headings.index(whole)) == 1
    return bool(shares) and is_named and is_neighbour
