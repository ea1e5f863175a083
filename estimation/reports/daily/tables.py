"""A result's tables, with every cell as text."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from estimation.methods.common.settings import Option, applies
from estimation.methods.common.warnings import WHOLE_SURVEY, counted, listed
from estimation.methods.daily.biomass import COVARIANCES
from estimation.methods.daily.parameters import BIOMASS, PARAMETERS, D, F, P, R, S, W, Z
from estimation.methods.daily.presets import changes_from
from estimation.methods.daily.result import Result
from estimation.methods.daily.settings import EGGS, GIVEN, OPTIONS
from estimation.methods.statistics.estimates import Quantity
from estimation.reports.numbers import MISSING, percent, power_of_ten, rounded

_ESTIMATE_HEADINGS = ["Estimate", "SE", "CV", "95% interval"]


@dataclass(frozen=True)
class TextTable:
    title: str
    headings: list[str]
    rows: list[list[str]]
    # "l" or "r" for each column.
    align: str
    note: str = ""
    last_is_total: bool = False
    # The columns that take up the spare width in print.
    wide: tuple[int, ...] = (0,)

    @property
    def aligned(self) -> list[list[tuple[str, str]]]:
        """The headings and then the rows, each cell with its side."""
        return [list(zip(row, self.align, strict=True)) for row in (self.headings, *self.rows)]


def estimate_cells(quantity: Quantity | None, divisor: float = 1) -> list[str]:
    if quantity is None:
        return [MISSING] * 4
    value, se, low, high = ((quantity[key] or 0) / divisor for key in ("estimate", "se", "low", "high"))
    like = abs(value) if abs(value) > se / 10 else se
    cells = [rounded(value, like=like), rounded(se, like=like), percent(quantity["cv"])]
    return [*cells, f"{rounded(low, like=like)} to {rounded(high, like=like)}"]


def production_scale(result: Result) -> tuple[float, str]:
    return power_of_ten(max(region[P]["estimate"] for region in result["regions"] if region[P]))


def parameter_tables(result: Result) -> list[TextTable]:
    """One for each region; and first, if there are several, their sum."""
    tables = [_region_table(result, region) for region in result["regions"]]
    if len(tables) == 1:
        return tables
    divisor, power = production_scale(result)
    rows = [
        [name, estimate_cells(part[P], divisor)[0], *estimate_cells(part[BIOMASS])]
        for name, part in (*((region["name"], region) for region in result["regions"]), ("Total", result["total"]))
    ]
    headings = ["Region", f"Production ({power}eggs/day)", "Biomass (t)", "SE (t)", "CV", "95% interval (t)"]
    return [TextTable("Biomass by region", headings, rows, "lrrrrr", last_is_total=True), *tables]


def _region_table(result: Result, region: dict[str, Any]) -> TextTable:
    by_clock = result["survey"]["has_daily_peak"]
    truth = result["survey"]["truth"] if len(result["regions"]) == 1 else {}
    area = "Area of stratum 1" if by_clock else "Area of the tows used"
    rows = [[area, "km²", f"{region['spawning_area_km2']:,.0f}", "", "", "", "", *([""] if truth else [])]]
    for key, (name, symbol, unit) in PARAMETERS.items():
        if (key == Z and not by_clock and not region[Z]) or (D in result["given"] and key in (W, F, S, R)):
            continue
        divisor, power = production_scale(result) if key == P else (1, "")
        sample = _basis(result, region, key) if region[key] else ""
        true = [rounded(truth[key] / divisor) if key in truth else ""] if truth else []
        rows.append([f"{name}, {symbol}", power + unit, *estimate_cells(region[key], divisor), sample, *true])
    headings = ["Parameter", "Unit", *_ESTIMATE_HEADINGS, "From", *(["Simulated truth"] if truth else [])]
    return TextTable(
        "Parameters" if region["name"] == WHOLE_SURVEY else f"Parameters: {region['name']}",
        headings,
        rows,
        "ll" + "r" * (len(headings) - 2),
        f"{MISSING} means that the data cannot give it; see the warnings." if region[BIOMASS] is None else "",
        last_is_total=True,
    )


def _basis(result: Result, region: dict[str, Any], key: str) -> str:
    if key in result["given"]:
        return "elsewhere"
    if key in (W, F, S, R):
        return counted(region["trawls_used"][key], "trawl")
    if key == Z and result["stated_z"]:
        return "tows and prior" if region["stated_z_weight"] < 1 else "assumed"
    if key == Z and len(result["regions"]) > 1 and result["settings"]["regional_z"] == "shared":
        return "all regions"
    return "" if key in (D, BIOMASS) else counted(region["tows_used"], "tow")


def variance_table(result: Result) -> TextTable | None:
    total = result["total"]
    if not total["variance_shares"]:
        return None
    rows = [
        [
            "Covariances" if key == COVARIANCES else ", ".join(PARAMETERS[key][:2]),
            percent(total["variance_shares"][key]),
        ]
        for key in ((P, D) if D in result["given"] else (P, W, F, S, R, COVARIANCES))
    ]
    bias_t = total["biomass_bias_t"]
    return TextTable(
        "Sources of uncertainty",
        ["Source", "Share of variance"],
        rows,
        "lr",
        ("These shares are by formula, not by the bootstrap. " if result["bootstrap"] else "")
        + "A negative share means that errors cancel. " * (min(total["variance_shares"].values()) < 0)
        + "Dividing by uncertain parameters is expected to "
        f"{'overstate' if bias_t >= 0 else 'understate'} biomass by {rounded(abs(bias_t), 2)} t, or "
        f"{abs(bias_t) / total[BIOMASS]['estimate']:.1%} (Parker 1985, Eq. 7). The estimate is not corrected for this.",
    )


def correlation_table(result: Result) -> TextTable | None:
    """Covariances as correlations, which have no unit and can be compared."""
    regions = [region for region in result["regions"] if len(region["covariances"]) == 6]
    regions = [region for region in regions if any(entry["covariance"] for entry in region["covariances"])]
    if not regions:
        return None
    rows = []
    for number, pair in enumerate(entry["between"] for entry in regions[0]["covariances"]):
        found = (region["covariances"][number].get("correlation") for region in regions)
        cells = [MISSING if value is None else f"{value:.2f}".replace("-", "−") for value in found]
        rows += [[" and ".join(PARAMETERS[key][1] for key in pair), *cells]] * (set(cells) != {MISSING})
    names = ["Correlation" if region["name"] == WHOLE_SURVEY else region["name"] for region in regions]
    note = "Adult parameters come from the same trawls, so their errors are correlated."
    return TextTable(
        "Correlations between adult parameters", ["Parameters", *names], rows, "l" + "r" * len(names), note
    )


def left_out_table(result: Result) -> TextTable:
    rows = [
        [counted(entry["count"], entry["record"]), entry["of"], entry["reason"], listed(entry["identifiers"], 3)]
        for entry in result["left_out"]
    ]
    note = "A record can be in more than one row. Fish are named trawl/fish." if rows else "Nothing was left out."
    note += " An egg day is one night's eggs in one tow." * any(e["record"] == "egg day" for e in result["left_out"])
    return TextTable("What was left out", ["Records", "Left out of", "Why", "Which"], rows, "llll", note, wide=(2, 3))


def setting_text(name: str, value: Any, options: Mapping[str, Option] = OPTIONS) -> str:
    option = options[name]
    if value is None or isinstance(value, str) or option.choices:
        return option.blank if value is None else option.choices.get(value, str(value))
    return str(value) if name.endswith(("seed", "year")) else f"{value:,.10g}"


def changed_settings(preset: str, settings: dict[str, Any]) -> list[str]:
    return [
        f"{OPTIONS[name].label}: {setting_text(name, value)}" for name, value in changes_from(preset, settings).items()
    ]


def has_effect(result: Result, name: str) -> bool:
    option, settings = OPTIONS[name], result["settings"]
    if name not in settings or (option.needs_daily_peak and not result["survey"]["has_daily_peak"]):
        return False
    if settings["mortality_fit"] == "stage_density" and option.group == EGGS and option.needs_daily_peak:
        return False
    unused = (option.group == GIVEN and settings[name] is None) or (name == "seed" and not settings["bootstrap"])
    return applies(option, settings) and not unused


def settings_table(result: Result) -> TextTable:
    preset, settings = result["preset"], result["settings"]
    changed = changes_from(preset, settings)
    rows = [
        [option.label, setting_text(name, settings[name]), "yes" if name in changed else ""]
        for name, option in OPTIONS.items()
        if has_effect(result, name)
    ]
    return TextTable(f"Settings ({preset} preset)", ["Setting", "Value", "Changed"], rows, "lll", wide=(1,))
