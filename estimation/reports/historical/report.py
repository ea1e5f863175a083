"""The words and tables of a historical series."""

import calendar
from typing import Any

from estimation.methods.common.warnings import counted
from estimation.methods.daily.eggs.production import M2_PER_KM2
from estimation.methods.daily.result import Result
from estimation.reports.historical import figures
from estimation.reports.legacy import (
    Block,
    Named,
    Pairs,
    Rows,
    flat,
    leading_figures,
    numbers_table,
    old_report,
    with_se,
)
from estimation.reports.numbers import MISSING, percent, power_of_ten, rounded

# The latest years' survival curves are drawn one by one.
CURVES_SHOWN = 2


def _series(year: dict[str, Any], number: int, key: str) -> Any:
    return (year[f"series_{number}"] or {}).get(key)


def _headline(result: Result) -> tuple[Pairs, Pairs]:
    choices = (
        ("Egg production", "eggs/m² per day", lambda year: _series(year, 1, "p0_per_m2")),
        ("ReviewStatus stock", "eggs/m²", lambda year: year["eggs_per_m2"]),
        ("Larval census", "larvae/m²", lambda year: year["census_per_m2"]),
    )
    name, unit, found = next(
        (name, unit, found)
        for name, unit, of in choices
        if (found := {y["year"]: of(y) for y in result["years"] if of(y)})
    )
    ranked, last = sorted(found, key=lambda year: found[year]["estimate"]), max(found)
    meaning = (
        "Egg production (series 1) is an index of spawning biomass, as long as a tonne of fish spawns alike each year."
        if name == choices[0][0]
        else (
            f"The {name.lower()} is only a rough index of the stock, because it also follows temperature and mortality."
        )
    )
    points = [("What it means", meaning)]
    if len(found) > 1:
        low, high = (f"{rounded(found[year]['estimate'])} {unit} in {year}" for year in (ranked[0], ranked[-1]))
        points.append(("Over the years", f"Of {len(found)} years, the lowest was {low}, and the highest {high}."))
    return leading_figures(f"{name} in {last}", unit, found[last]), points


def _effort(result: Result) -> str:
    tows = sum(year["tows"] for year in result["years"])
    return f"{counted(len(result['survey']['cruises']), 'cruise')}, with {counted(tows, 'tow')} in use"


def _borrowed(result: Result) -> list[str]:
    assumed = sum("assumed_temperature" in year["flags"] for year in result["years"])
    degrees = result["settings"]["temperature_c"]
    return (
        [f"The temperature was not measured, but assumed to be {degrees:g} °C, in {counted(assumed, 'year')}."]
        if assumed
        else []
    )


def _quantities(result: Result) -> list[Named]:
    return [
        (f"{year['year']}: {name}", unit, quantity, None)
        for year in result["years"]
        for name, unit, quantity in (
            ("standing stock", "eggs/m²", year["eggs_per_m2"]),
            ("P₀, series 1", "eggs/m² per day", _series(year, 1, "p0_per_m2")),
            ("P₀, series 2", "eggs/m² per day", _series(year, 2, "p0_per_m2")),
            ("β", "", year["beta"]),
            ("larval census", "larvae/m²", year["census_per_m2"]),
        )
    ]


def _blocks(result: Result) -> list[Block]:
    years, blocks = result["years"], list[Block]()
    if solved := [year for year in years if year["series_1"] or year["series_2"]]:
        blocks += [("heading", "Egg production"), ("figure", figures.production_figure(result))]
        blocks += [("figure", figures.alpha_figure(result)), _series_table(result, solved)]
    if fitted := [year for year in years if year["beta"]]:
        blocks += [("heading", "Survival"), ("figure", figures.beta_figure(result))]
        if len(joined := [year for year in fitted if year["series_1"]]) > 1:
            blocks.append(("figure", figures.all_curves_figure(joined)))
        blocks += [("figure", figures.survival_figure(year)) for year in solved[-CURVES_SHOWN:]]
        blocks.append(_classes_table(fitted[-1]))
    blocks.append(("heading", "ReviewStatus stocks"))
    blocks += [("figure", figures.stock_figure(result))] if any(year["eggs_per_m2"] for year in years) else []
    blocks += [("figure", figures.census_figure(result))] if any(year["census_per_m2"] for year in years) else []
    blocks += [_stock_table(result), *_census_table(result)]
    if regions := result["regions"]:
        rows = [
            [r["name"], f"{r['area_km2']:,.0f}", percent(r["area_km2"] / result["area_km2"]), f"{r['tows']:,}"]
            for r in regions
        ]
        blocks.append(numbers_table("Regions", ["Region", "Area (km²)", "Weight", "Tows"], rows))
    return blocks


def _series_table(result: Result, years: list[dict[str, Any]]) -> Block:
    rows, has_truth = [], bool(result["truths"])
    for year in years:
        row = [str(year["year"])]
        for number in (1, 2):
            mark = "*" * (f"negative_alpha_{number}" in year["flags"])
            row += [with_se(_series(year, number, "p0_per_m2")), with_se(_series(year, number, "alpha_per_day")) + mark]
        truth = result["truths"].get(row[0], {})
        true = "; ".join(f"{truth[key]:g}" for key in ("p0_per_m2", "alpha_per_day", "beta") if key in truth)
        rows.append([*row, with_se(year["beta"]), *[true] * has_truth])
    headings = ["Year", "Series 1: P₀", "α", "Series 2: P₀", "α", "β", *["Simulated P₀; α; β"] * has_truth]
    note = "P₀ is in eggs/m² per day, 20 times Lo's unit, and α is per day. Standard errors are in brackets."
    note += " * Negative: P₀ is too low." * any("*" in cell for row in rows for cell in row)
    return numbers_table("Production and mortality", headings, rows, note)


def _classes_table(year: dict[str, Any]) -> Block:
    rows = [
        [
            f"{c['from_mm']:g}–{c['to_mm']:g}",
            f"{c['youngest_days']:.1f}–{c['oldest_days']:.1f}",
            f"{c['larvae']:,.0f}",
            *(rounded(c[key], like=c["production_per_m2"]) for key in ("production_per_m2", "se_per_m2")),
        ]
        for c in year["classes"]
    ]
    headings = ["Preserved length (mm)", "Age (days)", "Larvae measured", "Per m² and day", "SE"]
    return numbers_table(f"Length classes in {year['year']}", headings, rows, "The workbook has every year's.")


def _stock_table(result: Result) -> Block:
    years, area_m2 = result["years"], (result["area_km2"] or 0) * M2_PER_KM2
    divisor, power = power_of_ten(area_m2 * max((y["eggs_per_m2"] or {}).get("estimate", 0) for y in years))
    columns = {
        "Year": [str(year["year"]) for year in years],
        "Tows": [f"{year['tows']:,}" for year in years],
        "With eggs": [f"{year['positive_tows']:,}" for year in years],
        "Eggs per m² (SE)": [with_se(year["eggs_per_m2"]) for year in years],
        f"In all ({power}eggs)": [
            rounded(year["eggs_per_m2"]["estimate"] * area_m2 / divisor if year["eggs_per_m2"] and area_m2 else None)
            for year in years
        ],
        "°C": [rounded(year["temperature_c"]) for year in years],
        "Incubation (days)": [rounded(year["incubation_days"]) for year in years],
        "Least P₀": [rounded((year["p0_without_deaths_per_m2"] or {}).get("estimate")) for year in years],
    }
    columns = {heading: cells for heading, cells in columns.items() if set(cells) != {MISSING}}
    note = (
        "Least P₀, in eggs/m² per day, is the standing stock over the incubation time: the production if no egg died."
    )
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return numbers_table("ReviewStatus stock of eggs", list(columns), rows, note * ("Least P₀" in columns))


def _census_table(result: Result) -> list[Block]:
    years, area_m2 = [year for year in result["years"] if year["census_per_m2"]], (result["area_km2"] or 0) * M2_PER_KM2
    if not years:
        return []
    divisor, power = power_of_ten(area_m2 * max(year["census_per_m2"]["estimate"] for year in years))
    rows = []
    for year in years:
        both = year["census_per_m2"]["estimate"], year["projected_census_per_m2"]
        in_all = [rounded(None if value is None else value * area_m2 / divisor) for value in both]
        rows.append([str(year["year"]), with_se(year["census_per_m2"]), rounded(both[1]), *in_all * bool(area_m2)])
    headings = ["Year", "Measured per m² (SE)", "Projected per m²"]
    headings += [f"Measured ({power}larvae)", f"Projected ({power}larvae)"] * bool(area_m2)
    note = (
        "Both are of larvae as the nets catch them. The projection rests on the same tows, "
        "so it tests the curve's shape only."
    )
    return [numbers_table("Larval census", headings, rows, note)]


def _methods(result: Result) -> Pairs:
    settings, larvae, factor = result["settings"], result["larvae"], result["settings"]["census_factor"]
    months = " to ".join(calendar.month_name[settings[key]] for key in ("first_month", "last_month"))
    mean = "plain mean" if settings["egg_mean"] == "plain" else "weighted negative binomial mean"
    regions = ", and the regions are weighted by area" if result["regions"] else ", with no regions"
    methods = [
        (
            "Eggs",
            f"The series follows Lo (1985), with the tows of {months}. "
            f"The standing stock is the {mean} of the tows{regions}.",
        )
    ]
    if any(year["incubation_days"] for year in result["years"]) and larvae["incubation_days_at_0c"]:
        curve = f"{larvae['incubation_days_at_0c']:g}·exp({larvae['incubation_rate_per_c']:g}·T) days".replace("-", "−")
        methods.append(("Incubation", f"It lasts {curve}, at the mean temperature T of the year's tows with eggs."))
    if any(year["beta"] for year in result["years"]):
        errors = (
            "tows as the sampling units"
            if settings["variance"] == "tows"
            else "the regression's errors for the larval curve"
        )
        methods += [
            (
                "Larvae",
                "Each length class has a weighted negative binomial mean. A tow's weight joins its area, the net's "
                "corrections and the days that a larva spends in the class. "
                "The Pareto curve was fitted by least squares "
                f"to the classes of up to {settings['oldest_days']:g} days, as its mean over each class's ages.",
            ),
            (
                "α and P₀",
                "Series 1 takes mortality as constant until hatching. Series 2 takes it so until the mean age of the "
                "first class, and adds that whole class to the eggs, which tends to overstate P₀. Both solve Eq. 10. "
                f"Errors are by the delta method, with {errors}.",
            ),
            (
                "Census",
                f"The projection is the curve's integral to {settings['census_days']:g} days, times the share that "
                "the nets take (Hewitt 1985)." + f" Both are raised by {factor:g} to the year." * (factor != 1),
            ),
        ]
    return methods


def _data(result: Result) -> dict[str, Rows]:
    return {
        "years": [flat(year) | {"flags": "; ".join(year["flags"])} for year in result["years"]],
        "length_classes": [{"year": year["year"], **found} for year in result["years"] for found in year["classes"]],
        "regions": result["regions"],
    }


REPORT = old_report("Historical egg production", _headline, _effort, _borrowed, _quantities, _blocks, _methods, _data)
