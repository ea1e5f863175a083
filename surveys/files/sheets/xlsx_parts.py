"""Read the parts of an xlsx file that all of its sheets depend on."""

import posixpath
import zipfile
from array import array
from functools import cached_property
from typing import NamedTuple

from surveys.files.sheets import limits
from surveys.files.sheets.number_formats import BUILT_IN_CODES, PLAIN, NumberFormat, format_of
from surveys.files.sheets.xml_parts import Attributes, XmlReader, is_true, without_prefix

# Excel allows about 65,000 styles, and each of the other lists is far shorter.
_MAX_ELEMENTS = 500_000


class Package:
    """An xlsx file. Whatever reads it raises LimitError, or an error of some other kind if the file is damaged."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        if len(self._members) < len(archive.namelist()):
            raise ValueError("Two parts have the same name.")
        path = "xl/workbook.xml"
        for _, _, relation in self._elements("_rels/.rels", "Relationship"):
            if relation.get("Type", "").endswith("/officeDocument"):
                path = _resolved("", relation["Target"])
        self._folder, name = posixpath.split(path)
        relations = self._elements(posixpath.join(self._folder, "_rels", f"{name}.rels"), "Relationship")
        targets = {relation["Id"]: _resolved(self._folder, relation["Target"]) for _, _, relation in relations}

        workbook = self._elements(path, "sheet", "calcPr")
        sheets = [sheet for _, name, sheet in workbook if name == "sheet"]
        if len(sheets) > limits.MAX_FILES:
            raise limits.LimitError(limits.TOO_MANY_FILES)
        # The name of each sheet, and the member of the zip that holds it.
        self.sheets = [(sheet["name"], self._members[targets[sheet["id"]].lower()]) for sheet in sheets]
        if not self.sheets:
            raise ValueError("The workbook has no sheets.")
        # Whether the program that wrote it says that the formulas are still to be calculated.
        self.asks_for_calculation = any(
            is_true(options.get("fullCalcOnLoad")) or not is_true(options.get("calcOnSave", "1"))
            for _, _, options in workbook
        )

    @cached_property
    def formats(self) -> dict[int, NumberFormat]:
        """The formats that add to a number's meaning, by the number of their style."""
        return _formats(self._styles)

    @cached_property
    def struck_styles(self) -> set[int]:
        """The numbers of the styles whose font is struck through."""
        font = -1
        struck_fonts = set()
        is_in_list = False
        for parent, name, attributes in self._styles:
            if name == "font":
                # Conditional formats have fonts too.
                is_in_list = parent == "fonts"
                font += is_in_list
            elif name == "strike" and is_in_list and is_true(attributes.get("val", "1")):
                struck_fonts.add(str(font))
        cell_styles = [style for parent, _, style in self._styles if parent == "cellXfs"]
        return {number for number, style in enumerate(cell_styles) if style.get("fontId") in struck_fonts}

    @cached_property
    def _styles(self) -> list["_Element"]:
        return self._elements(posixpath.join(self._folder, "styles.xml"), "numFmt", "xf", "font", "strike")

    def shared_lengths(self) -> "array[int]":
        """Return the length of each text that cells can share."""
        shared_texts = _SharedTexts()
        self._read(posixpath.join(self._folder, "sharedStrings.xml"), shared_texts)
        return shared_texts.lengths

    def _elements(self, path: str, *names: str) -> list["_Element"]:
        collector = _Collector(names)
        self._read(path, collector)
        return collector.elements

    def _read(self, path: str, reader: XmlReader) -> None:
        if member := self._members.get(path.lower()):
            reader.read(self.archive, member)


def _resolved(folder: str, target: str) -> str:
    # Some programs repeat the folder in a relative path.
    is_from_root = target.startswith(("/", f"{folder}/"))
    return posixpath.normpath(target.lstrip("/") if is_from_root else posixpath.join(folder, target))


class _Element(NamedTuple):
    parent: str
    name: str
    attributes: Attributes


def _formats(styles: list[_Element]) -> dict[int, NumberFormat]:
    codes = dict(BUILT_IN_CODES)
    codes |= {int(code["numFmtId"]): code.get("formatCode", "") for parent, _, code in styles if parent == "numFmts"}
    cell_styles = [style for parent, _, style in styles if parent == "cellXfs"]
    formats = (format_of(codes.get(int(style.get("numFmtId", 0)), "")) for style in cell_styles)
    return {style: number_format for style, number_format in enumerate(formats) if number_format != PLAIN}


class _Collector(XmlReader):
    """Collects the elements that have one of some names."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self.elements: list[_Element] = []
        self._open_elements = [""]

    def start(self, name: str, attributes: Attributes) -> None:
        if name in self.names:
            attributes = {without_prefix(key): value for key, value in attributes.items()}
            self.elements.append(_Element(self._open_elements[-1], name, attributes))
            if len(self.elements) > _MAX_ELEMENTS:
                raise ValueError("The part has too many elements.")
        self._open_elements.append(name)

    def end(self, name: str) -> None:
        self._open_elements.pop()


class _SharedTexts(XmlReader):
    """Measures the texts that cells refer to by number."""

    def __init__(self) -> None:
        self.lengths = array("q")
        self._length = 0
        self._total_length = 0

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "si":
            self._length = 0
        elif name == "sst" and int(attributes.get("uniqueCount") or 0) > limits.MAX_SHARED_TEXTS:
            # The library that reads values reserves memory for as many as the file announces.
            raise limits.LimitError(limits.TOO_MUCH_TEXT)

    def text(self, text: str) -> None:
        self._length += len(text)
        self._total_length += len(text)
        limits.check_text(longest=self._length, total=self._total_length)

    def end(self, name: str) -> None:
        if name == "si":
            self.lengths.append(self._length)
            if len(self.lengths) > limits.MAX_SHARED_TEXTS:
                raise limits.LimitError(limits.TOO_MUCH_TEXT)
