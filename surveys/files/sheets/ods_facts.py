"""Find the facts about each sheet of an ods file, and check its size before its values are read."""

import re
import zipfile

from surveys.files.sheets import limits
from surveys.files.sheets.addresses import CellRange
from surveys.files.sheets.number_formats import PERCENT, PLAIN, NumberFormat, unit_in
from surveys.files.sheets.sheet_facts import Formula, SheetFacts
from surveys.files.sheets.xml_parts import Attributes, XmlReader, chunks

CONTENT = "content.xml"
_STYLES = "styles.xml"
_META = "meta.xml"
_SPREADSHEET_PROGRAM = re.compile(rb"<meta:generator>[^<]{0,100}?(?:Office|[Gg]numeric|Calligra)")
_CELLS = ("table-cell", "covered-table-cell")
_GROUPS = ("table-row-group", "table-column-group")
_VALUES = ("office:value", "office:string-value", "office:date-value", "office:time-value", "office:boolean-value")
_NO_LENGTH = re.compile(r"0*\.?0*[a-z]*")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_LANGUAGE_OF_FORMULA = re.compile(r"^(\w+:)?=")
_REFERENCE = re.compile(r"\[\.(\$?[A-Z]+\$?\d+)(?:(:)\.(\$?[A-Z]+\$?\d+))?\]")


def read_facts(archive: zipfile.ZipFile) -> dict[str, SheetFacts]:
    """Return the facts of each sheet, by its name. Raises LimitError, and other errors if the file is damaged."""
    styles = _Styles()
    if _STYLES in archive.namelist():
        styles.read(archive, _STYLES)
    content = _Content(styles, is_calculated=_is_from_spreadsheet_program(archive))
    content.read(archive, CONTENT)
    return content.sheets


def _is_from_spreadsheet_program(archive: zipfile.ZipFile) -> bool:
    return _META in archive.namelist() and any(map(_SPREADSHEET_PROGRAM.search, chunks(archive, _META, b"meta>")))


class _Styles(XmlReader):
    """Collects the styles that hide rows and columns, strike text through, or add to a number's meaning."""

    def __init__(self) -> None:
        self.without_size: set[str] = set()
        self.struck: set[str] = set()
        self._formats: dict[str, NumberFormat] = {}
        self._format_names: dict[str, str] = {}
        self._name = ""
        self._is_in_number_style = False
        self._is_in_literal = False

    def format_of(self, style: str) -> NumberFormat:
        """Return the number format of a cell's style."""
        return self._formats.get(self._format_names.get(style, ""), PLAIN)

    def start(self, name: str, attributes: Attributes) -> None:
        if name in ("style", "number-style"):
            self._name = attributes.get("style:name", "")
            self._is_in_number_style = name == "number-style"
            inherited = self._format_names.get(attributes.get("style:parent-style-name", ""))
            if format_name := attributes.get("style:data-style-name", inherited):
                self._format_names[self._name] = format_name
        elif name == "text-properties" and attributes.get("style:text-line-through-style", "none") != "none":
            self.struck.add(self._name)
        elif name in ("table-row-properties", "table-column-properties"):
            size = attributes.get("style:row-height") or attributes.get("style:column-width")
            if size and _NO_LENGTH.fullmatch(size):
                self.without_size.add(self._name)
        elif self._is_in_number_style:
            self._is_in_literal = name == "text"
            if divisor := int(float(attributes.get("number:display-factor", 0))):
                self._formats[self._name] = self._formats.get(self._name, PLAIN)._replace(divisor=divisor)

    def text(self, text: str) -> None:
        if self._is_in_literal and (unit := unit_in(text)):
            self._formats[self._name] = self._formats.get(self._name, PLAIN)._replace(unit=unit)

    def end(self, name: str) -> None:
        self._is_in_literal = False
        if name == "number-style":
            self._is_in_number_style = False


class _Content(XmlReader):
    """Walks through all the sheets. A row or a cell may stand for many that are the same."""

    def __init__(self, styles: _Styles, *, is_calculated: bool) -> None:
        self.styles = styles
        self.is_calculated = is_calculated
        self.sheets: dict[str, SheetFacts] = {}
        self._totals = limits.Totals()
        self._facts = SheetFacts()
        self._is_in_body = False
        self._row = 0
        self._row_repeats = 1
        self._row_style = ""
        self._column = 0
        self._column_styles: list[str] = []
        self._width = 0
        self._area = 0
        # Whether each group of rows or columns that is open at this point is collapsed.
        self._groups: list[bool] = []
        self._cell: Attributes | None = None
        self._cell_text = ""
        self._has_paragraph = False
        self._depth_in_cell = 0
        self._is_in_comment = False

    def start(self, name: str, attributes: Attributes) -> None:
        if self._cell is not None:
            self._start_within_cell(name, attributes)
        elif name in _CELLS:
            self._cell = attributes
            self._cell_text = ""
            self._has_paragraph = False
        elif name == "table-row":
            self._start_row(attributes)
        elif name == "table-column":
            self._add_columns(attributes)
        elif name in _GROUPS:
            self._groups.append(attributes.get("table:display") == "false")
        elif name == "table":
            self._start_sheet(attributes.get("table:name", ""))
        elif not self._is_in_body:
            self.styles.start(name, attributes)

    def _start_within_cell(self, name: str, attributes: Attributes) -> None:
        self._depth_in_cell += 1
        if name == "annotation":
            self._is_in_comment = True
        elif name == "p" and not self._is_in_comment:
            self._has_paragraph = True
        elif name == "s":
            spaces = int(attributes.get("text:c", 1))
            limits.check_text(longest=spaces)
            self.text(" " * spaces)

    def _start_sheet(self, name: str) -> None:
        self._facts = self.sheets[name] = SheetFacts()
        if len(self.sheets) > limits.MAX_FILES:
            raise limits.LimitError(limits.TOO_MANY_FILES)
        self._is_in_body = True
        self._row = self._width = self._area = 0
        self._column_styles = []

    def _is_hidden(self, attributes: Attributes) -> bool:
        is_visible = attributes.get("table:visibility", "visible") == "visible"
        return not is_visible or any(self._groups) or attributes.get("table:style-name") in self.styles.without_size

    def _add_columns(self, attributes: Attributes) -> None:
        first = len(self._column_styles)
        count = min(_repeats(attributes, "columns"), limits.MAX_COLUMNS - first)
        self._column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        if self._is_hidden(attributes):
            self._facts.hide_columns(first, count)

    def _start_row(self, attributes: Attributes) -> None:
        self._row_repeats = _repeats(attributes, "rows")
        self._row_style = attributes.get("table:default-cell-style-name", "")
        self._column = 0
        if self._is_hidden(attributes):
            self._facts.hide_rows(self._row, self._row_repeats)

    def text(self, text: str) -> None:
        if not self._is_in_body:
            self.styles.text(text)
        elif self._depth_in_cell and not self._is_in_comment:
            self._cell_text += text
            limits.check_text(longest=len(self._cell_text))

    def end(self, name: str) -> None:
        if self._depth_in_cell:
            self._depth_in_cell -= 1
            if name == "annotation":
                self._is_in_comment = False
        elif self._cell is not None:
            self._end_cell(self._cell)
            self._cell = None
        elif name == "table-row":
            self._row += self._row_repeats
        elif name in _GROUPS:
            self._groups.pop()
        elif not self._is_in_body:
            self.styles.end(name)

    def _end_cell(self, cell: Attributes) -> None:
        row = self._row
        column = self._column
        self._column += _repeats(cell, "columns")
        rows_spanned = int(cell.get("table:number-rows-spanned", 1))
        columns_spanned = int(cell.get("table:number-columns-spanned", 1))
        if rows_spanned > 1 or columns_spanned > 1:
            self._facts.add_merged_range(CellRange(row, column, row + rows_spanned - 1, column + columns_spanned - 1))
        has_value = any(name in cell for name in _VALUES)
        is_declared = "table:formula" in cell or "office:value-type" in cell
        if has_value or self._cell_text or is_declared:
            block = CellRange(row, column, row + self._row_repeats - 1, self._column - 1)
            self._count(block, length=len(self._cell_text) + len(cell.get("office:string-value", "")))
            self._take_format(block, cell)
            self._take_formula(block, cell, has_value=has_value)

    def _count(self, block: CellRange, length: int) -> None:
        self._width = max(self._width, block.last_column + 1)
        limits.check_extent(rows=block.last_row + 1, columns=self._width)
        limits.check_text(longest=length)
        # All sheets are held at once, each with the empty cells between its values.
        area = (block.last_row + 1) * self._width
        self._totals.add(cells=area - self._area, characters=length * block.size)
        self._area = area

    def _take_format(self, block: CellRange, cell: Attributes) -> None:
        is_percentage = cell.get("office:value-type") == "percentage"
        for column in range(block.first_column, block.last_column + 1):
            column_style = self._column_styles[column] if column < len(self._column_styles) else ""
            style = cell.get("table:style-name") or self._row_style or column_style
            if style and style in self.styles.struck:
                self._facts.struck_cells.update(block._replace(first_column=column, last_column=column).places())
            number_format = PERCENT if is_percentage else self.styles.format_of(style)
            if number_format != PLAIN:
                places = block._replace(first_column=column, last_column=column).places()
                self._facts.formats.update(dict.fromkeys(places, number_format))

    def _take_formula(self, block: CellRange, cell: Attributes, *, has_value: bool) -> None:
        formula = cell.get("table:formula")
        says_error = "error" in (cell.get("calcext:value-type"), cell.get("office:value-type"))
        if says_error or (formula and _ERROR.fullmatch(self._cell_text)):
            self._facts.add_error(block, self._cell_text or "#N/A")
        elif formula and not self._has_result(cell, has_value=has_value):
            text = _REFERENCE.sub(r"\1\2\3", _LANGUAGE_OF_FORMULA.sub("", formula))
            self._facts.add_formula(block, Formula(text))

    def _has_result(self, cell: Attributes, *, has_value: bool) -> bool:
        if not (self.is_calculated and self._has_paragraph):
            # A program that cannot calculate stores a zero or nothing in place of the result.
            values = [cell[name] for name in _VALUES if name in cell] or [self._cell_text]
            return any(value.strip("+-.0") for value in values) and "office:value-type" in cell
        # For a result that is empty text, LibreOffice writes an empty paragraph and no type.
        return has_value or cell.get("office:value-type") == "string" or not self._cell_text


def _repeats(attributes: Attributes, what: str) -> int:
    return max(1, int(attributes.get(f"table:number-{what}-repeated", 1)))
