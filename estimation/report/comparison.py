"""Two results side by side."""

from estimation.methods.parameters import BIOMASS, PARAMETERS, P
from estimation.methods.result import Result
from estimation.methods.settings import OPTIONS
from estimation.report.numbers import MISSING
from estimation.report.review_tables import change_text
from estimation.report.tables import TextTable, estimate_cells, has_effect, production_scale, setting_text


def results_compared(first: Result, second: Result, names: list[str]) -> TextTable:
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
    rows = []
    for place, a, b, keys in pairs:
        for key in (key for key in keys if a[key] or b[key]):
            divisor, power = production_scale(first) if key == P else (1, "")
            (value_a, _, cv_a, _), (value_b, _, cv_b, _) = (estimate_cells(part[key], divisor) for part in (a, b))
            change = change_text(*((part[key] or {}).get("estimate") for part in (b, a)))
            name, symbol, unit = PARAMETERS[key]
            rows.append([f"{place}{name}, {symbol}", power + unit, value_a, cv_a, value_b, cv_b, change])
    note = "" if only_one or ours.keys() == theirs.keys() else "The regions differ, so not all can be compared."
    return TextTable(
        "Results",
        ["Parameter", "Unit", names[0], "CV", names[1], "CV", f"{names[1]} against {names[0].lower()}"],
        rows,
        "llrrrrr",
        note,
    )


def settings_compared(first: Result, second: Result, names: list[str]) -> TextTable:
    rows = [[label, first[key], second[key]] for key, label in (("preset", "Preset"), ("version", "EPM version"))]
    rows += [
        [
            option.label,
            *(setting_text(name, r["settings"][name]) if has_effect(r, name) else MISSING for r in (first, second)),
        ]
        for name, option in OPTIONS.items()
    ]
    rows = [row for row in rows if row[1] != row[2]]
    return TextTable(
        "Settings that differ", ["Setting", *names], rows, "lll", "" if rows else "The settings are the same."
    )
