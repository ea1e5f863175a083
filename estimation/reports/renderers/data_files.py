"""A result as data for other programs: its JSON record and its CSV tables."""

from collections.abc import Iterable
from typing import Any

from estimation.methods.daily.parameters import BIOMASS, PARAMETERS, P
from estimation.methods.daily.result import Result
from surveys.files.sheets.delimited import write_csv

_QUANTITY = ("estimate", "se", "cv", "low", "high")
# The names of the columns, and the rows.
DataTable = tuple[list[str], Iterable[dict[str, Any]]]


def public_record(result: Result) -> Result:
    """The result without the data that its figures are drawn from."""
    return {key: value for key, value in result.items() if key != "evidence"}


def data_tables(result: Result) -> dict[str, DataTable]:
    """Unrounded."""
    left_out = [entry | {"identifier": name} for entry in result["left_out"] for name in entry["identifiers"]]
    return (_of_analysis(result) if result.get("method", "daily") != "daily" else _of_estimate(result)) | {
        "exclusions": (["record", "identifier", "reason"], result["exclusions"]),
        "left_out": (["record", "identifier", "of", "reason"], left_out),
        "warnings": (["code", "message"], result["warnings"]),
    }


def _of_analysis(result: Result) -> dict[str, DataTable]:
    # Only here, so that `epm estimate` does not wait for the other methods to be imported.
    from estimation.reports.analyses import data_of

    tables: dict[str, DataTable] = {}
    for name, rows in data_of(result).items():
        columns = [
            key
            for key in dict.fromkeys(key for row in rows for key in row)
            if any(row.get(key) is not None for row in rows)
        ]
        tables[name] = columns, [dict.fromkeys(columns) | row for row in rows]
    return tables


def _of_estimate(result: Result) -> dict[str, DataTable]:
    parts = [(region["name"], region) for region in result["regions"]] + [(None, result["total"])]
    parameters = [
        {"region": name, "parameter": key, "unit": unit, **(part[key] or dict.fromkeys(_QUANTITY))}
        for name, part in parts
        for key, (_, _, unit) in PARAMETERS.items()
        if key in part
    ]
    tables: dict[str, DataTable] = {
        "parameters": (["region", "parameter", "unit", *_QUANTITY], parameters),
        "diagnostics": (["title", "verdict", "finding", "next_step"], result["diagnostics"]),
        "stations": _of_columns(result["evidence"]["map"]["tows"]),
        "egg_observations": _of_columns(result["evidence"]["egg_observations"]),
    }
    if result["sensitivity"]:
        names = ["biomass_t", "se_t", "cv", "low_t", "high_t"]
        rows = [
            row
            | {name: (row[BIOMASS] or {}).get(part) for name, part in zip(names, _QUANTITY, strict=True)}
            | {"eggs_per_day": (row[P] or {}).get("estimate")}
            for row in result["sensitivity"]
        ]
        tables["sensitivity"] = (["alternative", *names, "eggs_per_day", "error"], rows)
    return tables


def result_tables(result: Result) -> dict[str, bytes]:
    return {f"{name}.csv": write_csv(*table) for name, table in data_tables(result).items()}


def _of_columns(columns: dict[str, list[Any]]) -> DataTable:
    return list(columns), (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
