"""The unrounded tables of a CUFES survey. Their names and headings are released."""

from estimation.methods.common.map_data import ColumnTable
from estimation.methods.cufes.result import CufesResult, StageSelectivity, Variogram
from estimation.reports.data_tables import DataRow, DataTable, flat_row, flat_rows, quantity_cells


def cufes_data_tables(result: CufesResult) -> dict[str, DataTable]:
    """Return the tables that have rows, by the names of their CSV files."""
    rows_by_name = {
        "strata": flat_rows(result.strata),
        "transects": flat_rows(result.transects),
        "age_groups": flat_rows(result.age_groups),
        "fits": _fit_rows(result),
        "samples": _rows_of(result.evidence.map.samples),
        "variogram": _variogram_rows(result.variogram) if result.variogram else [],
        "catch_pairs": _rows_of(result.catch_ratio.pairs) if result.catch_ratio else [],
        "stages": _stage_rows(result.stage_selectivity) if result.stage_selectivity else [],
    }
    return {name: DataTable.from_rows(rows) for name, rows in rows_by_name.items() if rows}


def _rows_of(table: ColumnTable) -> list[DataRow]:
    return list(DataTable.from_columns(table.to_record()).rows)


def _fit_rows(result: CufesResult) -> list[DataRow]:
    rows = []
    for name, fit in result.fits.items():
        for parameter, quantity in fit.quantities().items():
            row = {"fit": name, "parameter": parameter, **quantity_cells(quantity)}
            summary = fit.bootstrap[parameter]
            if summary:
                row |= flat_row(summary.to_record(), prefix="bootstrap_")
            rows.append(row)
    return rows


def _variogram_rows(variogram: Variogram) -> list[DataRow]:
    rows = []
    for direction in variogram.directions:
        for lag_km, semivariance, pairs in zip(direction.lag_km, direction.semivariance, direction.pairs, strict=True):
            rows.append({"degrees": direction.degrees, "lag_km": lag_km, "semivariance": semivariance, "pairs": pairs})
    return rows


def _stage_rows(selectivity: StageSelectivity) -> list[DataRow]:
    counts = zip(selectivity.stages, selectivity.net, selectivity.pump, strict=True)
    return [{"stages": stage, "net": net, "pump": pump} for stage, net, pump in counts]
