"""A season's unrounded tables, for `--tables` and the workbook. Their names and headings are released."""

from estimation.methods.seasonal.result import EggTotals, SeasonalResult
from estimation.methods.seasonal.settings import MEASURES
from estimation.reports.data_tables import DataRow, DataTable, flat_rows
from estimation.reports.seasonal.labels import alternates_columns
from estimation.reports.seasonal.parts import date_at


def data_tables(result: SeasonalResult) -> dict[str, DataTable]:
    """Return the tables by the names of their CSV files. A column or a table that has no values is omitted."""
    rows_by_name = {
        "cruises": _cruise_rows(result),
        "components": flat_rows(result.components),
        "gaps": _gap_rows(result),
        "cells": _cell_rows(result),
        "measures": _measure_rows(result),
        "alternates": _alternates_rows(result),
        "isolines": flat_rows(result.isolines.bands) if result.isolines else [],
        "stations": _station_rows(result),
    }
    return {name: DataTable.from_rows(rows) for name, rows in rows_by_name.items() if rows}


def _cruise_rows(result: SeasonalResult) -> list[DataRow]:
    rows = flat_rows(result.cruises)
    for row in rows:
        # Only the figure needs it.
        del row["from_day"]
        row.pop("grid_map_measure", None)
        row["component"] = row["component"] or None
    return rows


def _gap_rows(result: SeasonalResult) -> list[DataRow]:
    return [
        {
            "component": component.component or None,
            "first_day": date_at(result, min(gap.from_day, gap.from_day + gap.days)).isoformat(),
            "days": gap.days,
            "daily_egg_production": gap.daily_egg_production,
            "eggs": gap.eggs,
        }
        for component in result.components
        for gap in component.gaps
    ]


def _cell_rows(result: SeasonalResult) -> list[DataRow]:
    """Return a row for each sampled or filled cell of each cruise's grid."""
    rows = []
    for cruise in result.cruises:
        if cruise.grid:
            columns = cruise.grid.map.cells.to_record()
            columns["eggs_per_m2_day"] = columns.pop("value")
            cells = DataTable.from_columns(columns).rows
            rows += [{"cruise": cruise.cruise, **cell} for cell in cells if cell["status"] != "empty"]
    return rows


def _measure_rows(result: SeasonalResult) -> list[DataRow]:
    """Return a row for each way of calculating the eggs and each cruise."""

    def rows_for(measure: str, weights: str, totals: EggTotals) -> list[DataRow]:
        return [
            {
                "measure": measure,
                "weights": weights,
                "survey_eggs": totals.survey_eggs,
                "season_eggs": totals.season_eggs,
                "cruise": cruise.cruise,
                "eggs": eggs,
            }
            for cruise, eggs in zip(result.cruises, totals.cruises, strict=True)
        ]

    rows = []
    for estimate in result.estimates:
        rows += rows_for(estimate.measure, estimate.weights, estimate)
    if result.shortcut:
        rows += rows_for("shortcut", "equal", result.shortcut)
    return rows


def _alternates_rows(result: SeasonalResult) -> list[DataRow]:
    columns = alternates_columns(result.alternates)
    rows = []
    for index, cruise in enumerate(result.cruises):
        eggs = {column.csv_heading: column.eggs[index] for column in columns}
        rows.append({"cruise": cruise.cruise, **eggs})
    return rows


def _station_rows(result: SeasonalResult) -> list[DataRow]:
    columns = {}
    for name, cells in result.evidence.stations.to_record().items():
        heading = f"{name}_per_m2_day" if name in MEASURES else name
        columns[heading] = cells
    return list(DataTable.from_columns(columns).rows)
