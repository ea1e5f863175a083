"""The upload form of the ICES Eggs and Larvae database: one file of haul (EH) and measurement (EM) records.

It usually has no header. The order of the fields is that of the database's own EH and EM tables, which the uploads in
the repository ices-tools-dev/EggsAndLarvae also follow.
"""

from collections.abc import Iterable
from dataclasses import replace

from epmsite.text import LazyMessage, message_type
from surveys.domain.cells import MISSING
from surveys.files.mapping.headings import Sheet
from surveys.files.sheets.grids import Grid

_RECORDS_NAME = message_type("grid.records_name", "{file}, {record_type} records")

_FIRST_HEADING = "RecordType"
_HEADER_LINES = {
    "EH": "RecordType,Survey,Country,Institute,Campaign,SurveyPeriod,Ship,Gear,GearDeployment,MeshSize,MeshType,"
    "CodendMesh,StationNumber,HaulID,ELHaulFlag,NationalHaulID,Day,Month,Year,Hour,Minute,StartLatitude,"
    "StartLongitude,HaulDurationMinutes,HaulDurationSeconds,Distance,WireAngle,WireLength,Netopening,NetopeningArea,"
    "FlowEfficiency,NetClogging,FlowmeterType,FlowmeterBrand,FlowIntRevs,FlowIntCalibr,FlowExtRevs,FlowExtCalibr,"
    "VolumeFiltInt,ELVolFlag,DepthUpper,DepthLower,DepthBottom,SurTemp,Temp20m,Temp50m,Temp100m,BotTemp,SurSal,"
    "Sal20m,BotSal,statrec,Notes",
    "EM": "RecordType,HaulID,Species,ELSampleFlag,IndividualNumber,Length,DevScale,DevStage,Number,SubFactor,"
    "SpecIdentMethod,OilGlobulesFlag,OilGlobulesNumber,OilGlobulesDiam,PreservationMethod,Notes",
}
FIELDS = {record_type: line.split(",") for record_type, line in _HEADER_LINES.items()}
# A record has at least the fields up to its Number. A shorter row that begins with EH is of some other table.
_MIN_CELLS = FIELDS["EM"].index("Number") + 1


def split_record_types(grids: Iterable[Grid]) -> list[Grid]:
    """Return the grids, with each one in the upload form replaced by a grid for each type of record.

    The rows of the other type are left blank, so that every row keeps its number.
    """
    return [part for grid in grids for part in _split(grid)]


def _split(grid: Grid) -> list[Grid]:
    first_row = next(filter(None, grid.rows), [])
    if not (_is_record(first_row) or _is_header(first_row)):
        return [grid]
    row_types = _row_types(grid.rows)
    record_types = [record_type for record_type in FIELDS if record_type in row_types]
    if not record_types or (len(record_types) == 1 and _is_header(first_row)):
        return [grid]
    grids = []
    for record_type in record_types:
        rows = [row if row_type == record_type else [] for row, row_type in zip(grid.rows, row_types, strict=True)]
        name = LazyMessage.of(_RECORDS_NAME(file=grid.name, record_type=record_type))
        grids.append(replace(grid, name=name, stem=f"{grid.stem}-{record_type.lower()}", rows=_at_full_width(rows)))
    return grids


def _row_types(rows: list[list[str]]) -> list[str]:
    """Return the type of record of each row. A header or a stray row goes with the record below it, or the last one."""
    row_type = next((row[0] for row in reversed(rows) if _is_record(row)), "")
    row_types = []
    for row in reversed(rows):
        if row and row[0] in FIELDS:
            row_type = row[0]
        row_types.append(row_type)
    return row_types[::-1]


def _at_full_width(rows: list[list[str]]) -> list[list[str]]:
    """Return records of one type with the empty cells at their ends put back, if the file leaves all such cells out."""
    rows = _without_padding(rows)
    width = len(_headings_of(next(filter(None, rows))))
    records = [row for row in rows if row and row[0] in FIELDS]
    # In any other file, a short row has lost a cell, and the others may be in the wrong columns.
    is_trimmed = all(row[-1] for row in records) and 2 * sum(len(row) < width for row in records) >= len(records)
    if not is_trimmed:
        return rows
    return [row + [""] * (width - len(row)) if _is_record(row) else row for row in rows]


def _without_padding(rows: list[list[str]]) -> list[list[str]]:
    """Drop the empty cells that make an EM record as wide as an EH record. A row with more stays too long."""
    width = len(_headings_of(next(filter(None, rows))))
    return [row[:width] if all(not cell or cell.casefold() in MISSING for cell in row[width:]) else row for row in rows]


def _headings_of(first_row: list[str]) -> list[str]:
    if not _is_header(first_row):
        return FIELDS.get(first_row[0], first_row)
    last_filled = max(index for index, cell in enumerate(first_row) if cell)
    return first_row[: last_filled + 1]


def _is_record(row: list[str]) -> bool:
    return len(row) >= _MIN_CELLS and row[0] in FIELDS


def _is_header(row: list[str]) -> bool:
    return bool(row) and row[0] == _FIRST_HEADING


def without_other_records(grid: Grid) -> Grid:
    """Return a grid without the blank rows that stand for the other type of record, which may be the first hundreds."""
    return replace(grid, rows=list(filter(None, grid.rows))) if sheet_of_records(grid) else grid


def sheet_of_records(grid: Grid) -> Sheet | None:
    """Return the sheet of a grid that `split_record_types` made, or None if it is any other grid."""
    number, first_row = next(((number, row) for number, row in enumerate(grid.rows, 1) if row), (0, []))
    is_split = grid.stem.endswith(tuple(f"-{record_type.lower()}" for record_type in FIELDS))
    if not is_split or not (_is_record(first_row) or _is_header(first_row)):
        return None
    headings = list(_headings_of(first_row))
    header_row = number if _is_header(first_row) else 0
    return Sheet(grid, header_row, headings, units=[""] * len(headings), rows_before_data=header_row)
