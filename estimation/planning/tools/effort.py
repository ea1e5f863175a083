"""How many trawls and fish a target needs, and what more effort would buy."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.warnings import EstimateError, WarningLog
from estimation.methods.daily.adults.fish import prepare_adults
from estimation.methods.daily.adults.trawl_values import Trawls
from estimation.methods.daily.analysis import analyse, why_no_biomass
from estimation.methods.daily.presets import settings_from
from estimation.methods.daily.settings import DEFAULT_PRESET, Settings
from estimation.planning import effort
from estimation.planning.trawls import Sampling, sampling_seen
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, Axis, Figure, Line, Points
from estimation.reports.legacy import numbers_table
from estimation.reports.numbers import MISSING, rounded
from estimation.studies.tool import Inputs, Outcome, Tool, number
from surveys.domain.cruise import rows_of
from surveys.domain.shoreline import land_within

MULTIPLES = np.array([0.5, 0.75, 1, 1.5, 2, 3])
# Far beyond its own size, one cruise says little of another.
FARTHEST_MULTIPLE = 10


def _sampling(inputs: Inputs) -> tuple[Sampling, str]:
    """What was typed overrules the cruise."""
    typed, source = (
        {name: inputs.values[name] for name in ("spawning_fraction", "correlation") if inputs.values[name] is not None},
        "as typed",
    )
    if len(typed) == 2:
        return Sampling(**typed), source
    if not inputs.cruises:
        raise EstimateError("Choose an earlier cruise, or type both the spawning fraction and the correlation.")
    cruise = records_in_use(inputs.cruises[0], WarningLog())
    if cruise.fish.empty:
        raise EstimateError(f"Cruise {cruise.code} has no fish. Choose another, or type both values.")
    fish = prepare_adults(cruise, Settings(), WarningLog()).fish
    by = Trawls(cruise.trawls, fish)
    day_1 = by.total(fish.read & (fish.pof == "1"))
    seen = sampling_seen(day_1, day_1 + by.total(fish.read & ((fish.pof == "1") | ~fish.day_0)))
    if "correlation" not in typed and not 0 <= seen.correlation < 1:
        message = (
            f"The cruise gives a correlation of {seen.correlation:.3g}, and the nearest possible value was used. "
            "Try a typed one too, such as 0.05."
        )
        inputs.warning_log.warn_text("correlation", message)
    seen = replace(seen, correlation=min(max(seen.correlation, 0), 0.99))
    return replace(seen, **typed), f"from cruise {cruise.code}" + " and as typed" * bool(typed)


def _trawls(inputs: Inputs) -> Outcome:
    values, (sampling, source) = inputs.values, _sampling(inputs)
    target, costs, most_fish = values["target_cv"], (values["trawl_cost"], values["fish_cost"]), values["most_fish"]
    plan = sampling.cheapest(target, costs, values["most_trawls"] or 10**9, most_fish)
    points = [
        (
            "Basis",
            f"A spawning fraction of {sampling.spawning_fraction:.3g} and a correlation within trawls of "
            f"{sampling.correlation:.3g}, {source}.",
        )
    ]
    fewest = max(math.ceil(sampling.trawls_for(target, most_fish) - 1e-9), 2)
    if plan:
        figures = [
            ("Cheapest", f"{plan[0]:,} trawls of {plan[1]:,} females"),
            ("Cost", f"{plan[0] * (costs[0] + plan[1] * costs[1]):,.0f}"),
            ("CV", f"{sampling.cv(*plan):.1%}"),
        ]
        if math.isfinite(ideal := sampling.cheapest_fish(*costs)):
            points.append(
                (
                    "Without limits or rounding",
                    f"{sampling.trawls_for(target, ideal):,.1f} trawls of {ideal:,.1f} mature females (Picquelle 1985, "
                    "Eqs. 12 and 13).",
                )
            )
    else:
        figures = [
            (f"A CV of {target:.1%}", "Cannot be reached"),
            ("Best within the limits", f"{sampling.cv(values['most_trawls'], most_fish):.1%}"),
        ]
        points.append(("What it would take", f"{fewest:,} trawls, at {most_fish:,} females each."))
    if floor := math.floor(sampling.fewest_trawls(target)):
        points.append(("The limit", f"With {floor:,} trawls or fewer, no number of fish reaches the target."))
    step = max(10 ** math.floor(math.log10(fewest / 3)) * (5 if str(fewest // 3)[0] >= "5" else 1), 1)
    counts = np.unique(
        np.maximum(np.round(fewest * np.array([0.5, 0.75, 1, 1.2, 1.5, 2, 2.5, 3]) / step) * step, 2)
    ).tolist()
    rows = [
        {
            "trawls": n,
            "females_per_trawl": (m := sampling.fish_for(target, n)),
            "cost": m and n * (costs[0] + m * costs[1]),
        }
        for n in counts
    ]
    cells = [
        [
            f"{r['trawls']:,.0f}",
            f"{m:,.1f}{' (over the limit)' * (m > most_fish)}"
            if (m := r["females_per_trawl"])
            else "Cannot be reached",
            rounded(m and m * r["trawls"]),
            rounded(r["cost"]),
        ]
        for r in rows
    ]
    fish = np.geomspace(1, most_fish, 60).tolist()
    layers: list[Line | Points] = [
        Line(
            f"CV {target * share:.1%}", [sampling.trawls_for(target * share, m) for m in fish], fish, colour, share != 1
        )
        for share, colour in ((0.8, GREY), (1, BLUE), (1.25, INK))
    ]
    layers += [Points("Cheapest", [plan[0]], [plan[1]], ORANGE, 9, "diamond")] if plan else []
    figure = Figure(
        "trawls",
        "Trawls against females per trawl",
        "Each line is one CV of the spawning fraction.",
        Axis("Trawls", (0, 4 * fewest)),
        Axis("Mature females per trawl", (0, 1.05 * most_fish)),
        layers,
    )
    table = numbers_table(
        f"Ways to a CV of {target:.1%}",
        ["Trawls", "Females per trawl", "Females in all", "Cost"],
        cells,
        "Count only trawls that catch mature females.",
    )
    chosen = {"trawls": plan and plan[0], "females_per_trawl": plan and plan[1], **vars(sampling)}
    return Outcome(figures, points, [("figure", figure), table], {"cheapest": [chosen], "ways": rows})


def _percent(cv: float) -> str:
    return f"{cv:.1%}" if np.isfinite(cv) else MISSING


def _effort(inputs: Inputs) -> Outcome:
    values, (cruise,) = inputs.values, inputs.cruises
    analysis = analyse(
        cruise, settings_from(DEFAULT_PRESET, {"regions": "pooled"}), land_within, warning_log := WarningLog()
    )
    if not analysis.total:
        reasons = " ".join(map(str, why_no_biomass(warning_log)))
        raise EstimateError(f"Cruise {cruise.code} gives no biomass of its own, so choose another. {reasons}")
    had = np.array([len(analysis.cruise.tows), len(analysis.cruise.trawls)], float)
    costs = np.array([values["tow_cost"], values["trawl_cost"]])
    budget = values["budget"] or float(had @ costs)
    tows, trawls = effort.splits(budget, *costs)
    sizes = (
        np.unique(np.maximum((n * np.array([0.1, 0.2, 0.35, *MULTIPLES, 5, FARTHEST_MULTIPLE])).round(), least))
        for n, least in zip(had, (effort.MIN_TOWS, effort.MIN_TRAWLS), strict=True)
    )
    eggs, adults = effort.simulate_precision(
        analysis, next(sizes), next(sizes), values["replicates"], values["seed"], inputs.on_progress
    )
    cv = effort.cv_of_biomass(eggs, adults, tows, trawls)
    if not np.isfinite(cv).any():
        raise EstimateError(
            f"That budget is too far from this cruise's cost of {had @ costs:,.10g} for it to tell. "
            f"Try one from a tenth to {FARTHEST_MULTIPLE} times that."
        )
    best, grid = int(np.nanargmin(cv)), [(n * MULTIPLES).round() for n in had]
    table = effort.cv_of_biomass(eggs, adults, grid[0][:, None], grid[1])
    near = trawls[cv <= 1.05 * cv[best]]
    same, more_tows, more_trawls = table[2, 2], table[4, 2], table[2, 4]
    points = [
        (
            "Best split",
            f"Anything from {near.min():,.0f} to {near.max():,.0f} trawls, with the rest in tows, "
            "is within a twentieth of that CV.",
        ),
        (
            "More effort",
            f"Cruise {cruise.code}, with {had[0]:,.0f} tows and {had[1]:,.0f} trawls, has {_percent(same)}. "
            f"Twice the tows would give {_percent(more_tows)}, and twice the trawls {_percent(more_trawls)}.",
        ),
        (
            "Before using it",
            "It holds if the next survey meets eggs as patchy and fish as varied as this one did. "
            "One cruise is a rough guide to that, so try others too.",
        ),
    ]
    if (target := values["target_cv"]) and cv[best] > target:
        points.insert(
            0,
            (
                "Target",
                f"A CV of {target:.1%} cannot be reached with this budget. "
                f"It would take about {rounded(budget * (cv[best] / target) ** 2, 2)}.",
            ),
        )
    shown = cv <= 2.5 * cv[best]
    split: list[Line | Points] = [
        Line("The budget", trawls[shown].tolist(), (100 * cv[shown]).tolist(), BLUE),
        Points("Best", [float(trawls[best])], [100 * float(cv[best])], ORANGE, 9, "diamond"),
    ]
    lines = [
        Line(
            f"{grid[1][n]:,.0f} trawls",
            grid[0].tolist(),
            [100 * v if np.isfinite(v) else None for v in table[:, n].tolist()],
            colour,
            n != 2,
        )
        for n, colour in ((0, GREY), (2, BLUE), (4, INK))
    ]
    cv_axis = Axis("CV of biomass (%)", (0, 110 * float(np.nanmax([*table.ravel(), *cv[shown]]))))
    cells = [[f"{n:,.0f}", *map(_percent, row)] for n, row in zip(grid[0], table, strict=True)]
    note = (
        f"From {values['replicates']:,} simulated surveys of each size. {MISSING} means that too many gave no estimate."
    )
    by_size = pd.DataFrame(
        {"tows": grid[0].repeat(len(MULTIPLES)), "trawls": np.tile(grid[1], len(MULTIPLES)), "cv": table.ravel()}
    )
    return Outcome(
        [
            (f"Best use of {budget:,.10g}", f"{tows[best]:,.0f} tows, {trawls[best]:,.0f} trawls"),
            ("CV of biomass", _percent(cv[best])),
        ],
        points,
        [
            (
                "figure",
                Figure(
                    "split",
                    "Splitting the budget",
                    "What the trawls leave goes to tows.",
                    Axis("Trawls"),
                    cv_axis,
                    split,
                ),
            ),
            (
                "figure",
                Figure(
                    "effort",
                    "What more tows buy",
                    "The solid line has the earlier cruise's trawls.",
                    Axis("Tows"),
                    cv_axis,
                    lines,
                ),
            ),
            numbers_table("CV of biomass", ["Tows", *(f"{n:,.0f} trawls" for n in grid[1])], cells, note),
        ],
        {
            "best": [{"tows": float(tows[best]), "trawls": float(trawls[best]), "cv": float(cv[best])}],
            "by_effort": rows_of(by_size),
        },
    )


TRAWLS = Tool(
    "Trawls and fish per trawl",
    "The combinations that reach a target CV of the spawning fraction, and the cheapest.",
    _trawls,
    {
        "target_cv": number("Target CV", 0.125, 0.005, 1, "As 0.125 for 12.5%."),
        "spawning_fraction": number(
            "Spawning fraction (per day)", None, 0.001, 0.99, "Picquelle's example has 0.1.", blank="From the cruise"
        ),
        "correlation": number(
            "Correlation within trawls, ρ", None, 0, 0.99, "Anchovy's was 0.0448 in 1982.", blank="From the cruise"
        ),
        "trawl_cost": number(
            "Cost of a trawl",
            1000,
            0.001,
            1e9,
            "In any unit. 1,000 and 25 are Picquelle's example.",
            group="Costs and limits",
        ),
        "fish_cost": number("Cost of reading one female", 25, 0.001, 1e9, group="Costs and limits"),
        "most_trawls": number("Most trawls", None, 2, 100_000, kind=int, blank="No limit", group="Costs and limits"),
        "most_fish": number("Most females per trawl", 50, 1, 2000, kind=int, group="Costs and limits"),
    },
    most_cruises=1,
    needs_data=False,
)
EFFORT = Tool(
    "What would more effort buy?",
    "Simulates the CV of biomass over numbers of tows and trawls from an earlier cruise, and splits a budget.",
    _effort,
    {
        "tow_cost": number(
            "Cost of a tow", None, 0.001, 1e9, "With its sorting and staging. In any unit, such as ship hours."
        ),
        "trawl_cost": number("Cost of a trawl", None, 0.001, 1e9, "With the work on its fish."),
        "budget": number("Budget", None, 0.001, 1e12, blank="The earlier cruise's cost"),
        "target_cv": number("Target CV", None, 0.005, 1, "As 0.2 for 20%.", blank="None"),
        "replicates": number("Surveys of each size", 2000, 200, 50_000, kind=int, group="Simulation"),
        "seed": number("Seed", 1, 0, 2**53, kind=int, group="Simulation"),
    },
    most_cruises=1,
)
