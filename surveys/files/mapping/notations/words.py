"""Read columns of sexes, and of yes and no, whose codes may mean different things in different laboratories."""

import re
from collections.abc import Iterator
from datetime import UTC

from epmsite.text import Message, message_type, plural_message_type, quoted
from surveys.domain.cells import UNSEXED, Value, parse_cell, word_meaning
from surveys.domain.problems import AmbiguousError
from surveys.domain.questions import QUESTIONS
from surveys.files.mapping.notations.notation import WholeColumn

WHICH_SEX_NUMBER = message_type(
    "ambiguous.sex_numbers", "The sex {text} is a number, and laboratories number the sexes in different ways."
)
WHICH_SEX_H = message_type(
    "ambiguous.sex_h", "The sex {text} could be female (hembra), male (homme) or a hermaphrodite."
)
WHAT_IS_UNMARKED = message_type(
    "ambiguous.unmarked", "This column holds only marks such as {mark}, so a blank could mean no, or not known."
)
READ_AS_FEMALE = message_type("import.read_as_female", "The sex {text} was read as female.")
READ_AS_MALE = message_type("import.read_as_male", "The sex {text} was read as male.")
READ_AS_UNSEXED = plural_message_type(
    "import.read_as_unsexed",
    "{count:,} fish with the sex {codes} was read as unsexed.",
    "{count:,} fish with the sex {codes} were read as unsexed.",
)
READ_AS_YES = message_type("import.read_as_yes", "{text} was read as yes.")
BLANK_READ_AS_NO = message_type("import.blank_read_as_no", "A blank was read as no.")

_ONE_DIGIT = re.compile(r"0?(?P<digit>\d)(\.0)?", re.ASCII)
# By the answers to the questions sex_numbers and sex_h.
_SEXES_OF_NUMBERS = {
    "1m2f": {"1": "M", "2": "F"},
    "1f2m": {"1": "F", "2": "M"},
    "0m1f": {"0": "M", "1": "F"},
    "0f1m": {"0": "F", "1": "M"},
}
_SEXES_OF_H = {"female": "F", "male": "M", "unsexed": UNSEXED}
_CROSSES = ("x", "×")
_MARKS = (*_CROSSES, "✓", "✔")


class SexNotation:
    """A column of sexes. H is female (hembra) beside M, and male (homme) beside F. Numbers are always asked about."""

    def __init__(self, whole: WholeColumn) -> None:
        self._whole = whole
        self._sexes_named = {word_meaning(text, whole.column) for text in whole.texts} & {"F", "M"}
        self._digits = {digit["digit"] for digit in map(_ONE_DIGIT.fullmatch, whole.texts) if digit}
        # The meaning of each text that has been read, and that is not a plain word for female or male.
        self._inferred: dict[str, str] = {}

    def read(self, text: str) -> Value:
        """Return "F", "M", or None for an unsexed fish. Raises ValueError."""
        is_lettered = bool(self._sexes_named) or "H" in self._whole.texts
        if text.upper() == "H":
            sex = self._sex_of_h(text)
        elif not is_lettered and (digit := _ONE_DIGIT.fullmatch(text)):
            sex = self._sex_of_number(text, digit["digit"])
        elif word_meaning(text, self._whole.column) == UNSEXED:
            sex = UNSEXED
        else:
            return parse_cell(text, self._whole.column, UTC)
        self._inferred[text] = sex
        return None if sex == UNSEXED else sex

    def _sex_of_h(self, text: str) -> str:
        if self._sexes_named == {"M"}:
            return "F"
        if self._sexes_named == {"F"} and not self._has_spanish_female():
            return "M"
        if answer := self._whole.answers.get("sex_h"):
            return _SEXES_OF_H[answer]
        raise AmbiguousError("sex_h", WHICH_SEX_H(text=quoted(text)))

    def _has_spanish_female(self) -> bool:
        return any(text.lower().startswith("hem") for text in self._whole.texts)

    def _sex_of_number(self, text: str, digit: str) -> str:
        sexes = _SEXES_OF_NUMBERS.get(self._whole.answers.get("sex_numbers", ""), {})
        # An answer about 0 and 1 does not fit a column of 1 and 2, nor the other way round.
        is_other_pair = self._digits in ({"0", "1"}, {"1", "2"}) and self._digits != sexes.keys()
        if not sexes or is_other_pair:
            raise AmbiguousError("sex_numbers", WHICH_SEX_NUMBER(text=quoted(text)))
        return sexes.get(digit, UNSEXED)

    def notes(self) -> Iterator[Message]:
        """Yield what each code was read as."""
        unsexed_texts = []
        for text, sex in sorted(self._inferred.items()):
            if sex == UNSEXED:
                unsexed_texts.append(text)
            else:
                yield READ_AS_FEMALE(text=quoted(text)) if sex == "F" else READ_AS_MALE(text=quoted(text))
        if unsexed_texts:
            count = sum(self._whole.texts[text] for text in unsexed_texts)
            yield READ_AS_UNSEXED(count=count, codes=[quoted(text) for text in unsexed_texts])


class YesNoNotation:
    """A column of yes and no. O (oui) or a cross means yes only if nothing else in the column does."""

    def __init__(self, whole: WholeColumn) -> None:
        self._whole = whole
        spellings = {text.lower() for text in whole.texts}
        yes_spellings = {text for text in spellings if word_meaning(text, whole.column) == "yes"} - {"oui"}
        has_crosses = not spellings.isdisjoint(_CROSSES)
        # Beside a tick, a cross means no. Beside 1 or a cross, the letter O may be a zero.
        self._other_yes: tuple[str, ...] = ()
        if not yes_spellings and not (has_crosses and "o" in spellings):
            self._other_yes = _CROSSES if has_crosses else ("o",)
        self._has_only_marks = bool(spellings) and spellings <= set(_MARKS)
        self._inferences: dict[str, Message] = {}

    def read(self, text: str) -> Value:
        """Return True, False, or None if it is not known. Raises ValueError."""
        if text.lower() in self._other_yes:
            self._inferences[text.lower()] = READ_AS_YES(text=quoted(text))
            return True
        if not text and self._has_only_marks:
            return self._unmarked()
        return parse_cell(text, self._whole.column, UTC)

    def _unmarked(self) -> bool | None:
        setting = f"unmarked_{self._whole.column.name}"
        # In the columns that have no such question, a blank already counts as no.
        if setting not in QUESTIONS:
            return None
        if setting not in self._whole.answers:
            raise AmbiguousError(setting, WHAT_IS_UNMARKED(mark=quoted(next(iter(self._whole.texts)))))
        if self._whole.answers[setting] != "no":
            return None
        self._inferences[""] = BLANK_READ_AS_NO()
        return False

    def notes(self) -> Iterator[Message]:
        """Yield what each letter or mark was read as."""
        yield from self._inferences.values()
