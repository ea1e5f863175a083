"""The tables that a reviewer judges an estimate by."""

from dataclasses import dataclass
from typing import Any

from estimation.methods.daily.diagnostics.verdict import CHECK, PASS, UNTESTED
from estimation.methods.daily.parameters import BIOMASS, P
from estimation.methods.daily.result import Result
from estimation.reports.daily.tables import TextTable, estimate_cells, production_scale
from estimation.reports.numbers import MISSING, percent, rounded

_VERDICTS = {PASS: "Pass", CHECK: "Check", UNTESTED: "Not tested"}


@dataclass(frozen=True)
class ShownDiagnostic:
    title: str
    verdict: str
    finding: str
    next_step: str
    details: TextTable | None

    @property
    def is_failed(self) -> bool:
        return self.verdict == _VERDICTS[CHECK]


def shown_diagnostics(result: Result) -> list[ShownDiagnostic]:
    return [
        ShownDiagnostic(d["title"], _VERDICTS[d["verdict"]], d["finding"], d["next_step"], _details(d))
        for d in result["diagnostics"]
    ]


def _details(diagnostic: dict[str, Any]) -> TextTable | None:
    if not diagnostic["rows"]:
        return None
    headings, formats = zip(*diagnostic["columns"], strict=True)
    rows = [[_cell(*pair) for pair in zip(row, formats, strict=True)] for row in diagnostic["rows"]]
    wide = (0,) if headings[0] == "Parameter" else tuple(range(len(headings)))
    return TextTable(
        diagnostic["title"], list(headings), rows, "".join("r" if spec else "l" for spec in formats), wide=wide
    )


def _cell(value: Any, spec: str) -> str:
    if value is None or not spec:
        return MISSING if value is None else str(value)
    return rounded(value) if spec == "digits" else format(value, spec).replace("-", "−")


def change_text(value: float | None, base: float | None) -> str:
    if value is None or not base:
        return MISSING
    change = (value - base) / abs(base)
    return ("+" if change >= 0.005 else "") + percent(change)


def sensitivity_table(result: Result) -> TextTable | None:
    """Of biomass; for a cruise that gives none, of egg production."""
    if not result["sensitivity"]:
        return None
    key = BIOMASS if result["total"][BIOMASS] else P
    divisor, power = (1.0, "") if key == BIOMASS else production_scale(result)
    name, unit = ("Biomass", "t") if key == BIOMASS else ("Production", f"{power}eggs/day")
    base = (result["total"][key] or {}).get("estimate")
    rows: list[list[str]] = []
    reasons = []
    for row in ({"alternative": "This estimate", key: result["total"][key]}, *result["sensitivity"]):
        value, _, cv, interval = estimate_cells(row[key], divisor)
        change = change_text((row[key] or {}).get("estimate"), base) if rows else ""
        rows.append([row["alternative"], value, change, cv, interval])
        if not row[key] and row.get("error"):
            reasons.append(f" {row['alternative']}: {row['error']}")
    by_formula = " The alternatives' errors are by formula, not by the bootstrap." if result["bootstrap"] else ""
    return TextTable(
        "Sensitivity",
        ["Alternative", f"{name} ({unit})", "Change", "CV", f"95% interval ({unit})"],
        rows,
        "lrrrr",
        f"Each row changes one choice and keeps the rest.{by_formula}{''.join(reasons)}",
    )


def exclusions_table(result: Result) -> TextTable:
    rows = [[entry["record"].capitalize(), entry["identifier"], entry["reason"]] for entry in result["exclusions"]]
    note = "A tow that is left out keeps its area." if rows else "No tow, trawl or fish was left out by choice."
    return TextTable("Exclusions", ["Record", "Which", "The biologist's reason"], rows, "lll", note, wide=(2,))
