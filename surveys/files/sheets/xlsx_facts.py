"""Find the facts about each sheet of an xlsx file, and check its size before its values are read."""

import zipfile

from surveys.files.sheets import limits
from surveys.files.sheets.addresses import CellRange, Place, place_of, range_of
from surveys.files.sheets.sheet_facts import Formula, SheetFacts
from surveys.files.sheets.xlsx_parts import WorkbookParts, read_parts
from surveys.files.sheets.xml_parts import Attributes, XmlReader, is_true

# A row lower than this many points, or a column narrower than this many letters, shows nothing.
_MIN_ROW_HEIGHT_PT = 1.0
_MIN_COLUMN_WIDTH = 0.2


def read_facts(archive: zipfile.ZipFile) -> dict[str, SheetFacts]:
    """Return the facts of each sheet, by its name. Raises LimitError, and other errors if the file is damaged."""
    parts = read_parts(archive)
    totals = limits.Totals()
    facts = {}
    for name, member in parts.sheet_members.items():
        sheet = _SheetReader(parts, totals)
        sheet.read(archive, member)
        facts[name] = sheet.facts
    return facts


class _SheetReader(XmlReader):
    """Walks through the XML of one sheet."""

    def __init__(self, parts: WorkbookParts, totals: limits.Totals) -> None:
        self.parts = parts
        self.totals = totals
        self.facts = SheetFacts()
        self._row = -1
        self._column = -1
        self._row_count = 0
        self._column_count = 0
        self._shared_formulas: dict[str, Formula] = {}
        # Of the cell that is being read: its attributes, those of its formula, and the text of each child element.
        self._cell: Attributes = {}
        self._formula: Attributes | None = None
        self._texts: dict[str, str] = {}
        self._child = ""

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self._start_cell(attributes)
        elif name in ("v", "f", "is"):
            self._child = name
            self._texts.setdefault(name, "")
            if name == "f":
                self._formula = attributes
        elif name == "row":
            self._start_row(attributes)
        elif name == "col":
            if is_true(attributes.get("hidden")) or float(attributes.get("width", 1)) < _MIN_COLUMN_WIDTH:
                first = int(attributes["min"])
                self.facts.hide_columns(first - 1, int(attributes.get("max", first)) - first + 1)
        elif name == "mergeCell":
            self.facts.add_merged_range(range_of(attributes["ref"]))

    def _start_row(self, attributes: Attributes) -> None:
        self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
        self._column = -1
        if is_true(attributes.get("hidden")) or float(attributes.get("ht") or 15) < _MIN_ROW_HEIGHT_PT:
            self.facts.hide_rows(self._row)

    def _start_cell(self, attributes: Attributes) -> None:
        if "r" in attributes:
            self._row, self._column = place_of(attributes["r"])
        else:
            self._column += 1
        self._cell = attributes
        self._formula = None
        self._texts = {}

    def text(self, text: str) -> None:
        if self._child:
            self._texts[self._child] += text
            limits.check_text(longest=len(self._texts[self._child]))

    def end(self, name: str) -> None:
        if name == self._child:
            self._child = ""
        elif name == "c" and self._texts:
            self._end_cell((self._row, self._column))

    def _end_cell(self, place: Place) -> None:
        if self._row >= self._row_count or self._column >= self._column_count:
            self._reach(self._row + 1, self._column + 1)
        kind = self._cell.get("t", "n")
        value = self._texts.get("v", "").strip()
        length = sum(map(len, self._texts.values()))
        if kind == "s" and value:
            length = self.parts.shared_lengths[int(value)]
        self.totals.add(cells=1, characters=length)
        if number_format := self.parts.formats.get(int(self._cell.get("s") or 0)):
            self.facts.formats[place] = number_format
        if kind == "e" and value:
            self.facts.add_error(CellRange(*place, *place), value)
        elif self._formula is not None:
            self._take_formula(place, self._formula, has_result=self._has_result(kind, value))

    def _reach(self, row_count: int, column_count: int) -> None:
        self._row_count = max(self._row_count, row_count)
        self._column_count = max(self._column_count, column_count)
        limits.check_extent(rows=self._row_count, columns=self._column_count)

    def _has_result(self, kind: str, value: str) -> bool:
        if self._texts.get("is"):
            return True
        if self.parts.asks_for_calculation:
            # A program that cannot calculate stores a zero or nothing in place of the result.
            return bool(value.strip("+-.0")) or (kind in ("s", "b") and bool(value))
        # Empty text is a true result, as of IF(A1="", "", A1).
        return bool(value) or (kind == "str" and "v" in self._texts)

    def _take_formula(self, place: Place, attributes: Attributes, *, has_result: bool) -> None:
        formula = Formula(self._texts["f"])
        block = CellRange(*place, *place)
        if attributes.get("t") == "shared":
            key = attributes.get("si", "")
            if formula.text:
                self._shared_formulas[key] = Formula(formula.text, origin=place)
            formula = self._shared_formulas.get(key, formula)
        elif "ref" in attributes and range_of(attributes["ref"]).size > 1:
            # One formula fills a block, and only the first cell says so.
            block = range_of(attributes["ref"])
            formula = Formula("")
        if not has_result:
            self.facts.add_formula(block, formula)
