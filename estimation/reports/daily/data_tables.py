"""The daily method's unrounded tables, for `--tables` and the workbook."""

from collections.abc import Sequence
from typing import Any

from estimation.methods.daily.ages.result import StockPart
from estimation.methods.daily.parameters import Parameter
from estimation.methods.daily.result import DailyResult, ProductionAndBiomass, SensitivityRow
from estimation.reports.daily.borrowed import borrowed_row
from estimation.reports.data_tables import DataRow, DataTable, flat_row, flat_rows, quantity_cells

_PARAMETER_COLUMNS = ["region", "parameter", "unit", "estimate", "se", "cv", "low", "high"]
_DIAGNOSTIC_COLUMNS = ["title", "verdict", "finding", "next_step"]
_SENSITIVITY_COLUMNS = ["alternative", "biomass_t", "se_t", "cv", "low_t", "high_t", "eggs_per_day", "error"]


def data_tables(result: DailyResult) -> dict[str, DataTable]:
    """Return the tables by the names of their CSV files."""
    parameter_rows = [row for region in result.regions for row in _parameter_rows(region.name, region)]
    parameter_rows += _parameter_rows(None, result.total)
    tables = {
        "parameters": DataTable(_PARAMETER_COLUMNS, parameter_rows),
        "diagnostics": DataTable(_DIAGNOSTIC_COLUMNS, [diagnostic.to_record() for diagnostic in result.diagnostics]),
        "stations": DataTable.from_columns(result.evidence.map.tows.to_record()),
        "egg_observations": DataTable.from_columns(result.evidence.egg_observations.to_record()),
    }
    if result.grid:
        tables["grid_cells"] = DataTable.from_columns(result.grid.map.cells.to_record())
    if result.borrowed:
        tables["borrowed"] = DataTable.from_rows([borrowed_row(value) for value in result.borrowed.values])
    if result.sensitivity:
        tables["sensitivity"] = DataTable(_SENSITIVITY_COLUMNS, list(map(_sensitivity_row, result.sensitivity)))
    return tables | _structure_tables(result)


def _structure_tables(result: DailyResult) -> dict[str, DataTable]:
    tables = {}
    if result.at_age:
        tables["at_age"] = _table_of_parts(result.at_age.groups, ["age_years", "is_plus_group"])
    if result.at_length:
        tables["at_length"] = _table_of_parts(result.at_length.classes, ["from_mm", "to_mm"])
    if by_weight := result.by_weight_class:
        # As in the table of parameters, the row that names no class is the total.
        total = flat_row(by_weight.model_dump(include={"females", "biomass_t"}))
        tables["weight_classes"] = DataTable.from_rows([*flat_rows(by_weight.classes), total])
    return tables


def _table_of_parts(parts: Sequence[StockPart], first_columns: list[str]) -> DataTable:
    errors = ("", "_se", "_cv", "_low", "_high")
    estimates = [name + error for name in ("numbers", "mean_weight_g", "biomass_t", "share") for error in errors]
    return DataTable([*first_columns, "fish", *estimates], flat_rows(parts))


def _parameter_rows(region_name: str | None, part: ProductionAndBiomass) -> list[DataRow]:
    return [
        {
            "region": region_name,
            "parameter": parameter.value,
            "unit": parameter.unit.english,
            **quantity_cells(part.quantity(parameter)),
        }
        for parameter in Parameter
        if part.has(parameter)
    ]


def _sensitivity_row(alternative: SensitivityRow) -> DataRow:
    biomass = quantity_cells(alternative.biomass_t)
    production = alternative.daily_egg_production
    return {
        "alternative": str(alternative.alternative),
        "biomass_t": biomass["estimate"],
        "se_t": biomass["se"],
        "cv": biomass["cv"],
        "low_t": biomass["low"],
        "high_t": biomass["high"],
        "eggs_per_day": production.estimate if production else None,
        "error": str(alternative.error),
    }


def diagnostic_sheets(result: DailyResult) -> dict[str, list[list[Any]]]:
    """Return the table of each diagnostic that has one, by the diagnostic's code."""
    sheets = {}
    for diagnostic in result.diagnostics:
        if diagnostic.rows:
            headings = [str(column.heading) for column in diagnostic.columns]
            sheets[diagnostic.code.value] = [headings, *diagnostic.to_record()["rows"]]
    return sheets
