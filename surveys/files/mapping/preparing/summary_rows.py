"""Find the rows that hold totals or means of other rows."""

import re
from itertools import islice
from math import isclose

from epmsite.text import plural_message_type
from surveys.domain.numbers import NUMBER
from surveys.domain.vocabulary import without_accents
from surveys.files.mapping.preparing.editing import SheetEditor, row_numbers

MAY_BE_SUMMARY = plural_message_type(
    "ambiguous.summary_rows",
    "Row {rows} may be a total or a mean of other rows, but it could also be a record.",
    "These rows may be totals or means of other rows, but they could also be records: {rows}.",
)
SUMMARIES_SKIPPED = plural_message_type(
    "import.summaries_skipped",
    "Row {rows} is a total or a mean of other rows, so it was not read.",
    "These rows are totals or means of other rows, so they were not read: {rows}.",
)

_TOTAL_WORDS = (
    r"(sub|sous|grand?)?[ -]?(total|totals|totales|totais|totaux)|sums?|sumas?|soma|somme|suma?torio|σ|∑"
    r"|means?|average|avg|media|promedio|moyenne|median|mediana|mediane"
)
# Such as "TOTAL", "Subtotal leg 1", or "3 Total" as a spreadsheet writes it.
_LABEL = re.compile(rf"\W*({_TOTAL_WORDS})([\W_].*)?|.*\s({_TOTAL_WORDS})\W*")
# These could also be the names of records.
_SHORT_LABEL = re.compile(
    r"(n|count|tot|all|todos|tous|moy|min|max|minim[ou]m?|maxim[ou]m?|s\.?d|s\.?e|cv|std|stdev|st\.? ?dev|var|variance"
    r"|standard (deviation|error)|desv\w*.*|ecart.type|recuento|nombre)\W*"
)
_MAX_LABEL_LENGTH = 60
# A column identifies records if more than this share of the rows have a value in it.
_USUAL_SHARE = 0.5
# A row is a sum or a mean if this share of its numbers are, because a total is not always brought up to date.
_MIN_MATCHING_SHARE = 2 / 3
# Comparing a row with all of those above it is slow, so a sheet gets only this many comparisons.
_MAX_WHOLE_SHEET_COMPARISONS = 10
_MAX_ROUNDING_SHARE = 0.05
_ROWS_SAMPLED = 500


def drop_summary_rows(editor: SheetEditor) -> None:
    """Drop the rows that are totals or means, and ask about those that could also be records."""
    finder = _SummaryFinder(editor)
    finder.search()
    summaries = finder.certain
    if finder.doubtful:
        question = MAY_BE_SUMMARY(count=len(finder.doubtful), rows=row_numbers(finder.doubtful))
        if editor.answer("summary_rows", question) != "read":
            summaries += finder.doubtful
    if summaries:
        editor.drop_rows(summaries)
        editor.note(SUMMARIES_SKIPPED(count=len(summaries), rows=row_numbers(summaries)))


class _SummaryFinder:
    """Goes down a sheet, and compares each row that has a label or no identifier with the records above it."""

    def __init__(self, editor: SheetEditor) -> None:
        self.editor = editor
        self.certain: list[int] = []
        self.doubtful: list[int] = []
        # In a list of counts, "total" is a stage, and a blank species is the cruise's own.
        self._key_columns = editor.columns_of(*(name for name in editor.key_fields if name not in ("stage", "species")))
        self._number_columns = [
            column
            for column in editor.columns_of(*editor.fields_of_kind("number", "whole"))
            if column not in self._key_columns
        ]
        self._own_columns = editor.columns_of(editor.key_fields[-1], *editor.fields_of_kind("sex"))
        self._records: list[int] = []
        self._group_start = 0
        self._comparisons_left = _MAX_WHOLE_SHEET_COMPARISONS
        self._descriptive_columns = self._usually_filled(
            editor.columns_of(*editor.fields_of_kind("time", "degrees", "sex"), "stage")
        )

    def _usually_filled(self, columns: list[int]) -> list[int]:
        sample = [index for index, _row in islice(self.editor.filled_rows(), _ROWS_SAMPLED)]
        return [
            column
            for column in columns
            if sum(bool(self.editor.cell(index, column)) for index in sample) >= _USUAL_SHARE * len(sample)
        ]

    def search(self) -> None:
        """Fill in `certain` and `doubtful`."""
        if not self._key_columns:
            return
        is_ordinary_key: dict[str, bool] = {"": False}
        for index, row in self.editor.filled_rows():
            is_ordinary = True
            for column in self._key_columns:
                key = row[column] if column < len(row) else ""
                if key not in is_ordinary_key:
                    is_ordinary_key[key] = key.isdigit() or not (_is_label(key) or _is_short_label(key))
                is_ordinary = is_ordinary and is_ordinary_key[key]
            if is_ordinary or not self._is_summary(index):
                self._records.append(index)

    def _is_summary(self, index: int) -> bool:
        """Return whether a row is a summary or may be one, and add it to `certain` or `doubtful` if so."""
        keys = [self.editor.cell(index, column) for column in self._key_columns]
        details = [self.editor.cell(index, column) for column in self._descriptive_columns]
        own_details = [cell for cell in details if cell and not _is_label(cell)]
        lacks_details = len(own_details) < len(details)
        has_no_details = bool(details) and not own_details
        if any(map(_is_label, keys)):
            is_certain = lacks_details or not all(keys) or self._adds_up(index)
        elif any(map(_is_short_label, keys)):
            if not (has_no_details and (self.certain or not all(keys) or self._adds_up(index))):
                return False
            is_certain = True
        elif not any(keys) and self.certain[-1:] == [index - 1] and any(map(_is_short_label, self.editor.rows[index])):
            is_certain = True
        elif all(keys) or self._has_own_identity(index) or (details and not lacks_details):
            return False
        elif any(map(_is_label, self.editor.rows[index])) and not own_details:
            is_certain = True
        elif self._adds_up(index):
            # A further tissue sample of a fish has nothing but its numbers, which could equal the mean of the others.
            is_certain = bool(details) or bool(self.editor.layout.table.key)
        else:
            return False
        (self.certain if is_certain else self.doubtful).append(index)
        return True

    def _has_own_identity(self, index: int) -> bool:
        cells = (self.editor.cell(index, column) for column in self._own_columns)
        return any(cell and not _is_label(cell) for cell in cells)

    def _adds_up(self, index: int) -> bool:
        """Return whether a row's numbers are sums or means of the last group of records, or of all of them."""
        last_summary = max([*self.certain[-1:], *self.doubtful[-1:]], default=-1)
        if self._records and self._records[-1] < last_summary:
            # A row of means may follow a row of totals, and is of the same group.
            return self._summarises(index, self._records[self._group_start :]) or self._summarises_all(index)
        start = len(self._records)
        while start and self._records[start - 1] > last_summary and len(self._records) - start < _ROWS_SAMPLED:
            start -= 1
            if self._starts_sample_group(self._records[start]):
                break
        self._group_start = start
        return self._summarises(index, self._records[start:]) or self._summarises_all(index)

    def _starts_sample_group(self, index: int) -> bool:
        has_no_own_key = not self.editor.layout.table.key
        return has_no_own_key and bool(self.editor.cell(index, self._key_columns[-1]))

    def _summarises_all(self, index: int) -> bool:
        is_near_end = index >= len(self.editor.rows) - _MAX_WHOLE_SHEET_COMPARISONS
        self._comparisons_left -= 1
        return (is_near_end or self._comparisons_left >= 0) and self._summarises(index, self._records)

    def _summarises(self, index: int, records: list[int]) -> bool:
        if len(records) < 2:
            return False
        matches = []
        for column in self._number_columns:
            text = self.editor.cell(index, column)
            value = _number(text)
            if value:
                cells = (_number(self.editor.cell(record, column)) for record in records)
                matches.append(_is_sum_or_mean(value, text, [number for number in cells if number is not None]))
        return bool(matches) and sum(matches) >= _MIN_MATCHING_SHARE * len(matches)


def _is_sum_or_mean(value: float, text: str, numbers: list[float]) -> bool:
    if not numbers:
        return False
    decimals = len(text.replace(",", ".").partition(".")[2])
    # Small whole numbers would too often be within rounding of a mean by chance.
    rounding = min(0.5 * 10**-decimals, _MAX_ROUNDING_SHARE * abs(value))
    return any(isclose(value, summary, abs_tol=rounding) for summary in (sum(numbers), sum(numbers) / len(numbers)))


def _number(cell: str) -> float | None:
    text = "".join(cell.split()).replace(",", ".")
    return float(text) if NUMBER.fullmatch(text) else None


def names_total_or_mean(name: str) -> bool:
    """Return whether a record's name is a word such as "Total" or "Weighted mean", in any of the languages."""
    return _is_label(name)


def _is_label(cell: str) -> bool:
    return len(cell) <= _MAX_LABEL_LENGTH and bool(_LABEL.fullmatch(without_accents(cell)))


def _is_short_label(cell: str) -> bool:
    return len(cell) <= _MAX_LABEL_LENGTH and bool(_SHORT_LABEL.fullmatch(without_accents(cell)))
