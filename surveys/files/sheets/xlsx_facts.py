"""Find the facts about each sheet of an xlsx file, and check its size before its values are read."""

import re
import zipfile
from collections.abc import Iterator, Sequence

from surveys.files.sheets import limits
from surveys.files.sheets.addresses import CellRange, Place, column_index, place_of, range_of
from surveys.files.sheets.sheet_facts import Formula, SheetFacts
from surveys.files.sheets.xlsx_parts import Package
from surveys.files.sheets.xml_parts import Attributes, XmlReader, chunks, is_true

# A row lower than this many points, or a column narrower than this many letters, shows nothing.
_MIN_ROW_HEIGHT_PT = 1.0
_MIN_COLUMN_WIDTH = 0.2
# A cell as the usual programs write it, with no style that matters: empty, or with a value or a formula's result.
_PLAIN_CELL = rb"""
    <c\ r="(?:
        [A-Z]{1,3}+\d{1,7}+"(?:\ s="\d++")?\ ?/>
        | ([A-Z]{1,3}+)([1-9]\d{0,6}+)"(?:\ s="(?!(?:%(styles)b)")\d++")?(?:
            \ t="s"><v>(\d{1,9}+)</v>
            | \ t="inlineStr"><is><t>([^<]{0,1000}+)</t></is>
            | (?:\ t="n")?>(?:<f>[^<]{1,1000}+</f>%(result)b)?<v>[-+.\dEe]{1,30}+</v>
        )</c>
    )
"""
_NOT_ZERO = rb"(?!<v>[-+.0]*+</v>)"
# Splitting by that pattern gives the XML between two cells, and then each of the groups.
_SPLIT_STEP = 5
_CELL_WITHOUT_ADDRESS = re.compile(rb'<c(?! r=")[\s>/]|:c[\s>/]')
_ROW_END = b"</row>"


def read_facts(archive: zipfile.ZipFile) -> list[SheetFacts]:
    """Return the facts of every sheet. Raises LimitError, and other errors if the file is damaged."""
    package = Package(archive)
    shared_lengths = package.shared_lengths()
    totals = limits.Totals()
    all_facts = []
    for _, member in package.sheets:
        sheet = _SheetReader(package, shared_lengths, totals)
        sheet.read(archive, member)
        all_facts.append(sheet.facts)
    return all_facts


class _SheetReader(XmlReader):
    """Walks through the XML of one sheet."""

    def __init__(self, package: Package, shared_lengths: Sequence[int], totals: limits.Totals) -> None:
        self.package = package
        self.shared_lengths = shared_lengths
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

    def pieces(self, archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
        """Yield the XML without its plain cells. They are only measured, which is several times as fast."""
        styles = b"|".join(b"%d" % style for style in {*self.package.formats, *self.package.struck_styles})
        result = _NOT_ZERO if self.package.asks_for_calculation else b""
        plain_cell = re.compile(_PLAIN_CELL % {b"styles": styles, b"result": result}, re.VERBOSE)
        for chunk in chunks(archive, member, _ROW_END):
            # A cell without an address is placed by counting the cells before it in its row.
            if not chunk.endswith(_ROW_END) or _CELL_WITHOUT_ADDRESS.search(chunk):
                yield chunk
                continue
            pieces = plain_cell.split(chunk)
            rest, columns, rows, shared, inline = (pieces[start::_SPLIT_STEP] for start in range(_SPLIT_STEP))
            row_count = max(map(int, set(rows) - {None}), default=0)
            last_column = max((column_index(letters.decode()) for letters in set(columns) if letters), default=-1)
            self._reach(row_count, last_column + 1)
            lengths = [self.shared_lengths[int(index)] for index in filter(None, shared)]
            self.totals.add(characters=sum(lengths) + sum(map(len, filter(None, inline))))
            yield b"".join(rest)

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
            length = self.shared_lengths[int(value)]
        self.totals.add(characters=length)
        style = int(self._cell.get("s") or 0)
        if style in self.package.struck_styles:
            self.facts.struck_cells.add(place)
        if number_format := self.package.formats.get(style):
            self.facts.formats[place] = number_format
        if kind == "e" and value:
            self.facts.add_error(CellRange(*place, *place), value)
        elif self._formula is not None:
            self._take_formula(place, self._formula, has_result=self._has_result(kind, value))

    def _reach(self, row_count: int, column_count: int) -> None:
        area = self._row_count * self._column_count
        self._row_count = max(self._row_count, row_count)
        self._column_count = max(self._column_count, column_count)
        limits.check_extent(rows=self._row_count, columns=self._column_count)
        self.totals.add(cells=self._row_count * self._column_count - area)

    def _has_result(self, kind: str, value: str) -> bool:
        if self._texts.get("is"):
            return True
        if self.package.asks_for_calculation:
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
