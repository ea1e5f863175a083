"""Ask about a title or a footnote that says that only a part of each jar was sorted, such as "Split: 1/2"."""

import re

from epmsite.text import message_type, quoted
from surveys.domain.numbers import CALCULATED_FORMAT, SHARES_IN_WORDS, written_share
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.missing_codes import is_count_field
from surveys.files.mapping.model import Rule
from surveys.files.mapping.preparing.editing import SheetEditor

SPLIT_MAY_APPLY = message_type(
    "ambiguous.stated_split", "The text {text} suggests that the counts are of only {share} of each jar."
)
SPLIT_FROM_REMARK = message_type(
    "import.split_from_remark", "The fraction sorted was read as {share} in every row, because of the text {text}."
)
SPLIT_NOT_APPLIED = message_type(
    "doubtful_reading.stated_split",
    "The text {text} suggests that some jars were split, but every count was read as that of a whole jar. "
    "Give the fraction sorted of each tow in a column.",
)

# These patterns are for text in lower case and without accents.
_ABOUT_SORTING = re.compile(
    r"\b(split\w*|fraction\w*|fraccion\w*|frac(ao|oes)|ali[cq]uot\w*|sub-?sampl\w*|submuestr\w*|subamostr\w*"
    r"|sous-echantillon\w*|folsom|motoda|sorted|counted|examined|anal[iy][sz]\w+|revis[oa]\w*|separ[oa]\w*|proces\w+"
    r"|contad\w+|triad\w+|trie\w*|compte\w*|(each|every|cada|chaque) (jar|sample|muestra|frasco|amostra|echantillon))\b"
)
_SHARE = re.compile(
    r"(?<![\w/.,:-])(\d ?[/⁄] ?\d{1,3}|1(:| in )\d{1,2}|\d\d?([.,]\d+)? ?%|0[.,]\d+|x ?\d\d?"
    rf"|{'|'.join(SHARES_IN_WORDS)})(?![\w/:]|[.,]\d| ?(m[m23]?|ml|g)\b)"
)
# The strength of a preservative, and the number of a leg or a page.
_OTHER_SHARES = re.compile(
    r"\d+ ?% ?(\w+ )?(form|et[h]?anol|alco)\w*|(form[ao]l|et[h]?anol|alco)\w*\W+(\w+ )?\d+ ?%"
    r"|\b(leg|page|pagina|sheet|hoja|folha|feuille|etapa|etape)\W*\d+ ?/ ?\d+"
)
_MAX_TEXT_LENGTH = 300


def apply_stated_split(editor: SheetEditor) -> None:
    """Ask whether a split that a sheet's texts state is that of every jar. Warn if it cannot be."""
    rules = editor.part.rules
    if "fraction_sorted" in rules or not any(map(is_count_field, rules)):
        return
    whole_table_texts, other_texts = editor.remarks()
    stated = {text: shares for text in (*whole_table_texts, *other_texts) if (shares := _shares_in(text))}
    if not stated:
        return
    text = quoted(next(iter(stated)))
    shares = set().union(*stated.values())
    share = format(min(shares), CALCULATED_FORMAT)
    answer = editor.given_answer("stated_split")
    can_apply = len(shares) == 1 and bool(editor.layout.field("fraction_sorted"))
    if can_apply:
        answer = editor.answer("stated_split", SPLIT_MAY_APPLY(text=text, share=share))
    if can_apply and answer == "apply":
        rules["fraction_sorted"] = Rule(share)
        editor.note(SPLIT_FROM_REMARK(text=text, share=share))
    elif answer != "ignore":
        editor.note(SPLIT_NOT_APPLIED(text=text))


def _shares_in(text: str) -> set[float]:
    """Return the parts of a jar that a text about sorting names."""
    plain_text = _OTHER_SHARES.sub(" ", without_accents(text[:_MAX_TEXT_LENGTH]))
    if not _ABOUT_SORTING.search(plain_text):
        return set()
    spellings = [found[0].replace(",", ".") for found in _SHARE.finditer(plain_text)]
    shares = [float(word) if re.fullmatch(r"0\.\d+", word) else written_share(word) for word in spellings]
    return {share for share in shares if share and share < 1}
