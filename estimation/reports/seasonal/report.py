"""The words and tables of a season."""

from estimation.methods.common.warnings import counted
from estimation.methods.daily.parameters import BIOMASS, P
from estimation.methods.daily.result import Result
from estimation.methods.seasonal.result import SEASON_EGGS
from estimation.methods.seasonal.settings import MEASURES, WEIGHTS
from estimation.reports.figures.parts import rows_in
from estimation.reports.legacy import (
    Block,
    Named,
    Pairs,
    Rows,
    flat,
    large,
    leading_figures,
    numbers_table,
    old_report,
    quantities_table,
    stated,
    with_se,
)
from estimation.reports.numbers import percent, power_of_ten, relative_change, rounded
from estimation.reports.seasonal import figures

_HALVES = {
    "all": "All tows",
    "stations_1": "Odd stations",
    "stations_2": "Even stations",
    "lines_1": "Odd lines",
    "lines_2": "Even lines",
}


def _measure(result: Result, key: str) -> str:
    return "Stage 1 over its duration" if key == "youngest" and not result["has_daily_peak"] else MEASURES[key]


def _headline(result: Result) -> tuple[Pairs, Pairs]:
    total, cruises = result["total"], result["cruises"]
    eggs, is_whole = total[SEASON_EGGS]["estimate"], result["settings"]["outside"] != "none"
    period = (
        "the season"
        if is_whole
        else f"the {sum(cruise['days'] for cruise in cruises):.0f} days that the cruises stand for"
    )
    meaning = f"About {large(eggs, 'eggs')} were spawned in the surveyed area in {period}."
    if total[BIOMASS]:
        leading = leading_figures("Spawning biomass", "t", total[BIOMASS])
        meaning += f" That takes about {leading[0][1]} of mature fish of both sexes."
    else:
        leading = leading_figures(
            "Season's total" if is_whole else "Total for the surveyed period", "eggs", total[SEASON_EGGS]
        )
    peak = max(cruises, key=lambda cruise: cruise[P]["estimate"])
    points = [
        ("What it means", f"{meaning} The interval leaves out what happened between the cruises."),
        (
            "Peak",
            f"{large(peak[P]['estimate'], 'eggs/day')}, "
            f"on {peak['cruise']} ({peak['first_day']} to {peak['last_day']}).",
        ),
    ]
    others = [whole for _, _, whole in _ways(result)]
    spread = f"{rounded(min(others) / power_of_ten(eggs)[0])} to {large(max(others), 'eggs', eggs)}"
    return leading, [*points, ("Other choices", f"The {len(others)} ways of working it out give {spread}.")]


def _effort(result: Result) -> str:
    return f"{counted(len(result['cruises']), 'cruise')}, {counted(result['survey']['tows'], 'tow')}"


def _borrowed(result: Result) -> list[str]:
    settings, notices = result["settings"], []
    if result["total"][BIOMASS]:
        fecundity = stated(
            "annual fecundity", settings["annual_fecundity_per_g"], "eggs/g", settings["annual_fecundity_cv"]
        )
        ratio = stated("sex ratio", settings["sex_ratio"], "g female/g", settings["sex_ratio_cv"])
        source = (settings["fecundity_source"] or "not stated").rstrip(".")
        notices.append(f"Entered, and not worked out here: {fecundity}; {ratio}. Source: {source}.")
    if (z := settings["z_per_day"]) is not None:
        notices.append(
            f"Egg mortality was not measured, but assumed to be {z:g} per day (standard error "
            f"{settings['z_se_per_day']:g})."
        )
    return notices


def _quantities(result: Result) -> list[Named]:
    total, truth = result["total"], result["survey"]["truth"]
    return [
        ("Eggs spawned, P", "eggs", total[SEASON_EGGS], truth.get(SEASON_EGGS)),
        ("Spawning biomass, B = P/(F·R)", "t", total[BIOMASS], truth.get("season_biomass_t")),
    ]


def _blocks(result: Result) -> list[Block]:
    divisor, power = power_of_ten(result["total"][SEASON_EGGS]["estimate"] / 10)
    scale, unit = (lambda eggs: rounded(eggs / divisor)), f"{power}eggs"
    blocks: list[Block] = [
        ("table", quantities_table("Estimates", _quantities(result))),
        ("heading", "The season"),
        ("figure", figures.curve_figure(result)),
        _cruises_table(result, divisor, unit),
    ]
    if found := result["isolines"]:
        rows = [[f"{b['from_per_m2']:,.10g}", rounded(b["area_km2"]), scale(b["eggs"])] for b in found["bands"]]
        rows.append(["The whole surface", rounded(sum(b["area_km2"] for b in found["bands"])), scale(found["eggs"])])
        note = "It covers the computed polygons, which bridge skipped lines, so it can exceed a total on given areas."
        table = numbers_table("Integral of the isoline map", ["From (eggs/m²)", "Area (km²)", unit], rows, note, True)
        blocks += [("figure", figures.isoline_figure(result)), table]
    return [
        *blocks,
        ("heading", "How far the total can be trusted"),
        _ways_table(result, divisor, unit),
        *_checks(result, divisor, unit),
    ]


def _cruises_table(result: Result, divisor: float, unit: str) -> Block:
    cruises, total = result["cruises"], result["total"][SEASON_EGGS]["estimate"]
    daily_divisor, power = power_of_ten(max(cruise[P]["estimate"] for cruise in cruises))
    is_adjusted = result["settings"]["common_area"] != "own"
    rows = [
        [
            c["cruise"],
            f"{c['first_day']} to {c['last_day'][5:]}",
            f"{c['tows']:,}",
            f"{c['area_km2']:,.0f}" + f" × {c['area_factor']:.2f}" * is_adjusted,
            with_se(c[P], daily_divisor),
            f"{c['days']:g}",
            rounded(c["eggs"] / divisor),
        ]
        for c in cruises
    ]
    rows.append(
        [
            "Surveyed period",
            "",
            "",
            "",
            "",
            f"{sum(c['days'] for c in cruises):g}",
            rounded(result["survey_eggs"] / divisor),
        ]
    )
    if result["settings"]["outside"] != "none":
        rows.append(["Outside it", *[""] * 5, rounded((total - result["survey_eggs"]) / divisor)])
        rows.append(["Season", *[""] * 5, rounded(total / divisor)])
    headings = ["Cruise", "Dates", "Tows", "Area (km²)", f"{power}eggs/day (SE)", "Days", unit]
    return numbers_table(
        "Cruises", headings, rows, "Each area is followed by its factor to the common one." * is_adjusted, True
    )


def _ways(result: Result) -> list[tuple[str, float | None, float]]:
    """Each one's name, and its total for the surveyed period and for the season."""
    settings, total = result["settings"], result["total"][SEASON_EGGS]["estimate"]
    ways = [
        (f"{_measure(result, e['measure'])}; {WEIGHTS[e['weights']].lower()}", e["survey_eggs"], e[SEASON_EGGS])
        for e in result["estimates"]
    ]
    ways += [
        ("Shortcut: the mean catch at the mean temperature", e["survey_eggs"], e[SEASON_EGGS])
        for e in [result["shortcut"]]
        if e
    ]
    ways += [
        ("Integral of the isoline map", e["eggs"], e["eggs"] * total / result["survey_eggs"])
        for e in [result["isolines"]]
        if e
    ]
    if settings["common_area"] == "own":
        ways.append(("Adjusted to the cruises' mean area", None, result["at_mean_area"]))
    return ways


def _ways_table(result: Result, divisor: float, unit: str) -> Block:
    settings, total, ways = result["settings"], result["total"][SEASON_EGGS]["estimate"], _ways(result)
    used = [(e["measure"], e["weights"]) for e in result["estimates"]].index((settings["measure"], settings["weights"]))
    rows = [
        [
            name,
            rounded(survey and survey / divisor),
            rounded(whole / divisor),
            "in use" if n == used else relative_change(whole, total),
        ]
        for n, (name, survey, whole) in enumerate(ways)
    ]
    headings = ["Measure and weights", f"Surveyed period ({unit})", f"Season ({unit})", "Change"]
    if settings["outside"] == "none":
        headings, rows = [headings[0], headings[1], headings[3]], [[row[0], *row[2:]] for row in rows]
    return numbers_table("Ways of working it out", headings, rows)


def _checks(result: Result, divisor: float, unit: str) -> list[Block]:
    halves = result["alternates"]
    names = [
        *zip((cruise["cruise"] for cruise in result["cruises"]), map(str, halves["lines"]), strict=True),
        ("Surveyed period", ""),
    ]
    rows = [
        [*name, *(rounded(halves[key][n] and halves[key][n] / divisor) for key in _HALVES)]
        for n, name in enumerate(names)
    ]
    note = (
        "With equal weights. If the two sets of lines differ far more than those of stations, "
        "the lines are too far apart."
    )
    errors = [["Between stations, as in the interval", percent(result["total"][SEASON_EGGS]["cv"])]]
    if haul := result["haul_error"]:
        errors.append([f"Single hauls alone, with an sd of log₁₀ of {haul['sd_log10']:.3g}", percent(haul["cv"])])
    return [
        numbers_table(
            f"Alternate stations and lines ({unit})", ["Cruise", "Lines", *_HALVES.values()], rows, note, True
        ),
        numbers_table(
            "Sampling error",
            ["Source", "CV"],
            errors,
            "The first holds the second, and the eggs' patchiness as well."
            + " 0.176 is the value for Sette and Ahlstrom's sardine net."
            * (result["settings"]["haul_sd_log10"] == 0.176),
        ),
    ]


def _methods(result: Result) -> Pairs:
    settings = result["settings"]
    rules = (
        f" A night's group is incomplete until {settings['complete_after_h']:g} h after the peak of spawning, and once "
        f"{percent(settings['hatching_share'])} of it is in the last stage."
    ) * result["has_daily_peak"]
    deaths = (
        "No deaths are allowed for."
        if settings["z_per_day"] is None
        else "Each measure is raised for the deaths before its age."
    )
    areas = {"own": "Each cruise stands for its own area.", "mean": "The cruises are adjusted to their mean area."}.get(
        settings["common_area"], f"The cruises are adjusted to {settings['common_area_km2'] or 0:,.0f} km²."
    )
    outside = {
        "none": "Spawning outside those days is not counted.",
        "shares": (
            f"The total is divided by {1 - (settings['share_before'] or 0) - (settings['share_after'] or 0):g}, "
            "for the stated shares outside those days."
        ),
        "dates": (
            f"Outside those days, spawning falls in straight lines to zero on {settings['season_start']} and "
            f"{settings['season_end']}."
        ),
    }[settings["outside"]]
    weights = "by their station areas" if settings["weights"] == "polygon" else "equally"
    return [
        (
            "Daily spawning",
            "The total follows Sette and Ahlstrom (1948). The measure in use is: "
            f"{_measure(result, settings['measure']).lower()}.{rules} {deaths}",
        ),
        ("Area", f"Tows are weighted {weights}. {areas}"),
        (
            "Time",
            "A cruise stands for its own days and half of each gap beside it; "
            f"the first and last take as much on their far side. {outside}",
        ),
        (
            "Errors",
            "The interval comes from the scatter between each cruise's stations, and the errors of the stated values.",
        ),
    ]


def _data(result: Result) -> dict[str, Rows]:
    codes, halves = [cruise["cruise"] for cruise in result["cruises"]], result["alternates"]
    ways = [
        *result["estimates"],
        *({"measure": "shortcut", "weights": "equal", **e} for e in [result["shortcut"]] if e),
    ]
    return {
        "cruises": [
            flat({key: value for key, value in cruise.items() if key != "from_day"}) for cruise in result["cruises"]
        ],
        "measures": [
            flat(way) | {"cruise": code, "eggs": eggs}
            for way in ways
            for code, eggs in zip(codes, way["cruises"], strict=True)
        ],
        "alternates": rows_in({"cruise": codes} | {f"{key}_eggs": halves[key][:-1] for key in _HALVES}),
        "isolines": (result["isolines"] or {}).get("bands", []),
        "stations": [
            {f"{key}_per_m2_day" if key in MEASURES else key: value for key, value in row.items()}
            for row in rows_in(result["evidence"]["stations"])
        ],
    }


REPORT = old_report(
    "Egg production over a season", _headline, _effort, _borrowed, _quantities, _blocks, _methods, _data
)
