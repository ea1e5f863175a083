"""Two results side by side."""

from typing import Any

from estimation.methods.daily.parameters import BIOMASS, PARAMETERS, P
from estimation.methods.daily.result import Result
from estimation.methods.daily.settings import OPTIONS
from estimation.methods.registry import METHODS
from estimation.reports.analyses import ACCOUNTS, settings_in_effect
from estimation.reports.daily.review_tables import change_text
from estimation.reports.daily.tables import TextTable, estimate_cells, has_effect, setting_text
from estimation.reports.numbers import MISSING, power_of_ten

# A name and unit, and the quantity in each of two results.
Paired = tuple[str, str, Any, Any]


def results_compared(first: Result, second: Result, names: list[str]) -> TextTable:
    pairs, note = (
        _analyses(first, second)
        if first.get("method", "daily") != "daily" or second.get("method", "daily") != "daily"
        else _estimates(first, second)
    )
    rows = []
    for name, unit, a, b in (pair for pair in pairs if pair[2] or pair[3]):
        divisor, power = power_of_ten((a or b)["estimate"]) if unit != "t" else (1, "")
        (value_a, _, cv_a, _), (value_b, _, cv_b, _) = (estimate_cells(quantity, divisor) for quantity in (a, b))
        change = change_text(*((quantity or {}).get("estimate") for quantity in (b, a)))
        rows.append([name, power + unit, value_a, cv_a, value_b, cv_b, change])
    headings = ["Parameter", "Unit", names[0], "CV", names[1], "CV", f"{names[1]} against {names[0].lower()}"]
    return TextTable("Results", headings, rows, "llrrrrr", note)


def _analyses(first: Result, second: Result) -> tuple[list[Paired], str]:
    if first.get("method", "daily") != second.get("method", "daily"):
        totals = [
            (PARAMETERS[k][0], PARAMETERS[k][2], first["total"].get(k), second["total"].get(k)) for k in (BIOMASS, P)
        ]
        return totals, "The methods differ, so only totals are compared."
    ours, theirs = (
        {(name, unit): found for name, unit, found, _ in ACCOUNTS[r["method"]].quantities(r)} for r in (first, second)
    )
    return [(*key, ours.get(key), theirs.get(key)) for key in ours | theirs], ""


def _estimates(first: Result, second: Result) -> tuple[list[Paired], str]:
    """The totals, then each region that both have."""
    ours, theirs = ({region["name"]: region for region in result["regions"]} for result in (first, second))
    pairs = [("", first["total"], second["total"], [BIOMASS, P])]
    only_one = len(ours) == len(theirs) == 1
    if only_one:
        pairs.append(
            ("", first["regions"][0], second["regions"][0], [key for key in PARAMETERS if key not in (BIOMASS, P)])
        )
    else:
        pairs += [(f"{name}: ", ours[name], theirs[name], list(PARAMETERS)) for name in ours if name in theirs]
    note = "" if only_one or ours.keys() == theirs.keys() else "The regions differ, so not all can be compared."
    return [
        (place + ", ".join(PARAMETERS[key][:2]), PARAMETERS[key][2], a[key], b[key])
        for place, a, b, keys in pairs
        for key in keys
    ], note


def _settings(result: Result) -> dict[str, str]:
    if result.get("method", "daily") != "daily":
        own = {label: text for _, label, text, _ in settings_in_effect(result)}
        return {"Method": METHODS[result["method"]].title, "EPM version": result["version"], **own}
    own = {o.label: setting_text(n, result["settings"][n]) for n, o in OPTIONS.items() if has_effect(result, n)}
    return {"Preset": result["preset"], "EPM version": result["version"], **own}


def settings_compared(first: Result, second: Result, names: list[str]) -> TextTable:
    ours, theirs = _settings(first), _settings(second)
    rows = [[label, ours.get(label, MISSING), theirs.get(label, MISSING)] for label in ours | theirs]
    rows = [row for row in rows if row[1] != row[2]]
    return TextTable(
        "Settings that differ", ["Setting", *names], rows, "lll", "" if rows else "The settings are the same."
    )
