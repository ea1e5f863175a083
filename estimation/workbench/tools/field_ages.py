"""The spawning hour, the stages' durations and Manly's model, from eggs caught at sea."""

from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.methods.common.exclusions import records_in_use
from estimation.methods.common.warnings import EstimateError, WarningLog, counted
from estimation.methods.daily.eggs.cohorts import stage_ends_h
from estimation.methods.daily.eggs.densities import tow_counts
from estimation.methods.daily.eggs.egg_days import spawning_clock_h
from estimation.methods.daily.settings import Settings
from estimation.methods.statistics.estimates import Estimate, FloatArray, skewed_quantity
from estimation.reports.figures.shapes import BLUE, GREY, INK, ORANGE, PALE_BLUE, Area, Axis, Figure, Line, Points
from estimation.reports.legacy import numbers_table, with_se
from estimation.reports.numbers import rounded
from estimation.studies.tool import STAGE, Inputs, Outcome, Tool, as_text, clock_text, number, table_of
from estimation.workbench.field_ages import CLASS_H, daily_peak, fit_manly, in_stage_or_later, stage_durations_h
from surveys.domain.columns import Column
from surveys.domain.cruise import rows_of
from surveys.domain.development import mean_stage_ages_h
from surveys.domain.species import CLOCKS

# Smith and Hewitt (1985): stage I eggs per tow by 2 h from midnight (Table 4), and eggs per tow by stage (Table 8).
TABLE_4 = np.array([3.303, 0.464, 0.462, 0.153, 0.008, 0.039, 0.023, 0.016, 0.007, 0.120, 0.919, 3.265])
TABLE_8 = np.array([0.77, 5.34, 3.86, 2.79, 2.75, 3.06, 2.28, 1.65, 2.45, 1.86, 0.44])
LEAST_CONCENTRATION, MAX_SE_H = 0.3, 2.0
_EGGS = Column("eggs", "Eggs", required=True, aliases=("count", "mean"))


def _tows(inputs: Inputs, needed: slice) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Of the cruises' usable tows: the hour, the temperature, and eggs per m² of the needed stages."""
    parts = []
    for cruise in (cruise for cruise in inputs.cruises if len(cruise.tows)):
        own = WarningLog()
        cruise = records_in_use(replace(cruise, species=inputs.species), own)
        counts = tow_counts(cruise, Settings(), WarningLog())
        per_m2, clock_h = (
            counts.staged[:, needed] / counts.effective_area_m2[:, None],
            spawning_clock_h(cruise, cruise.tows, own),
        )
        usable = np.isfinite(per_m2.sum(axis=1) + clock_h)
        own.leave_out(
            "tow", cruise.tows.tow[~usable & ~counts.set_aside], "", "It lacks stage counts, a time or a sampled area."
        )
        inputs.warning_log.add_cruise(cruise.code, own)
        parts.append(np.column_stack([clock_h, cruise.tows.temperature_c, per_m2])[usable])
    if not sum(map(len, parts)):
        raise EstimateError("The cruises have no staged tow with a time and a sampled area.")
    found = np.vstack(parts)
    return found[:, 0], found[:, 1], found[:, 2:]


def _mean_c(temperature_c: FloatArray, eggs: FloatArray) -> FloatArray | None:
    known = np.isfinite(temperature_c) & (eggs > 0)
    return np.array([np.average(temperature_c[known], weights=eggs[known])]) if known.any() else None


def _bars(name: str, starts: FloatArray, widths: FloatArray, heights: FloatArray) -> Area:
    ends = zip(starts.tolist(), (starts + widths).tolist(), heights.tolist(), strict=True)
    return Area(name, [[(a, 0), (a, height), (b, height), (b, 0), (a, 0)] for a, b, height in ends], PALE_BLUE, BLUE)


def _spawning_hour(inputs: Inputs) -> Outcome:
    species, age_h, mean_c = inputs.species, inputs.values["youngest_age_h"], None
    if inputs.rows is None:
        clock_h, temperature_c, per_m2 = _tows(inputs, slice(1))
        density, mean_c = per_m2[:, 0], _mean_c(temperature_c, per_m2[:, 0])
    else:
        clock_h, density = inputs.rows.hour.to_numpy(), inputs.rows.eggs.to_numpy()
    if age_h is None and species.has_daily_peak and mean_c is not None:
        age_h = float(mean_stage_ages_h(species, mean_c)[0, 0])
    peak, figures, profile = daily_peak(clock_h, density), [], {}
    seen = f"Stage {species.stages[0]} is commonest at {clock_text(peak.hour.value)}"
    if peak.concentration < LEAST_CONCENTRATION or peak.hour.se > MAX_SE_H:
        figures = [("Daily peak", "None shown")]
        points = [
            (
                "What it means",
                "The youngest eggs are found at all hours, at two, or in too few tows to tell. Add cruises; "
                "or take the species to spawn round the clock, and see Manly's model.",
            )
        ]
    elif age_h is None:
        figures = [("Youngest eggs peak at", clock_text(peak.hour.value))]
        points = [
            (
                "What is needed",
                "Spawning is earlier by those eggs' mean age. Type it in the settings; "
                "cruises take it from the fitted curve.",
            )
        ]
    else:
        # Ages within the stage run evenly from 0 to twice the mean, and add that spread to spawning's own.
        hour, half_width_h = (peak.hour.value - age_h) % 24, min(2 * max(peak.sd_h**2 - age_h**2 / 3, 0.25) ** 0.5, 12)
        figures = [
            ("Spawning peaks at", clock_text(hour)),
            ("Standard error", f"{rounded(peak.hour.se, 2)} h"),
            ("Lasts", f"± {half_width_h:.1f} h"),
        ]
        points = [
            (
                "What it means",
                f"{seen}, when it is about {rounded(age_h, 2)} h old. The half width is two standard deviations.",
            )
        ]
        profile = {"spawning_hour": round(hour, 2), "spawning_half_width_h": round(half_width_h, 1)}
    # Centred on the peak, so that one at midnight is not cut in two.
    first_h = (round(peak.hour.value / CLASS_H) * CLASS_H + 12) % 24
    layers: list[Area | Line] = [
        _bars("Mean of 2 h", (np.arange(0.0, 24, CLASS_H) - first_h) % 24, np.array(CLASS_H), peak.means)
    ]
    if profile:
        layers.append(
            Line(
                "Spawning", [(profile["spawning_hour"] - first_h) % 24] * 2, [0, float(peak.means.max())], ORANGE, True
            )
        )
    hours = Axis(
        f"Hour ({CLOCKS[species.spawning_clock]})",
        (0, 24),
        {float(h): clock_text(first_h + h) for h in range(0, 25, 4)},
    )
    unit = "per m²" if inputs.rows is None else "as given"
    figure = Figure(
        "hours",
        f"Stage {species.stages[0]} by hour",
        f"From {counted(len(clock_h), 'sample')}.",
        hours,
        Axis(f"Eggs ({unit})"),
        layers,
    )
    data = {
        "peak": [
            {"youngest_peak_h": peak.hour.value, "se_h": peak.hour.se, "concentration": peak.concentration, **profile}
        ]
    }
    by_hour = [{"from_h": CLASS_H * n, "mean_eggs": mean} for n, mean in enumerate(peak.means.tolist())]
    return Outcome(figures, points, [("figure", figure)], data | {"hours": by_hour}, profile)


def _durations(inputs: Inputs) -> Outcome:
    species, rows, incubation_h = inputs.species, inputs.rows, inputs.values["incubation_h"]
    if rows is None:
        _, temperature_c, per_m2 = _tows(inputs, slice(None))
        abundance, mean_c = per_m2.mean(axis=0), _mean_c(temperature_c, per_m2.sum(axis=1))
        if incubation_h is None and species.has_daily_peak and mean_c is not None:
            incubation_h = float(stage_ends_h(species, mean_c)[0, -1])
    else:
        abundance = (
            rows.groupby("stage").eggs.mean().reindex(range(1, len(species.stages) + 1), fill_value=0).to_numpy()
        )
    if incubation_h is None:
        raise EstimateError(
            "Abundance gives only the stages' shares of incubation. Type its whole length in the settings."
        )
    lasts_h, z_per_day = stage_durations_h(abundance, incubation_h, inputs.values["z_per_day"])
    starts_h = np.cumsum(lasts_h) - lasts_h
    table = pd.DataFrame(
        {
            "stage": species.stages,
            "eggs": abundance,
            "duration_h": lasts_h,
            "from_h": starts_h,
            "mid_age_h": starts_h + lasts_h / 2,
        }
    )
    cells = [[row[0], *map(rounded, row[1:])] for row in table.itertuples(index=False)]
    how = (
        "was stated"
        if inputs.values["z_per_day"] is not None
        else "was fitted as if the stages were equally long, which is only a first approximation, so the durations "
        f"need not add up to the {incubation_h:.3g} h of incubation"
    )
    caption = "Each block is a stage: its width is the duration, and its area the abundance."
    figure = Figure(
        "stages",
        "Stages by age",
        caption,
        Axis("Age (h)"),
        Axis("Eggs per day of age"),
        [_bars("Stage", starts_h, lasts_h, 24 * abundance / lasts_h)],
    )
    longest = int(lasts_h.argmax())
    return Outcome(
        [
            ("Longest stage", f"{species.stages[longest]}, {rounded(lasts_h[longest], 2)} h"),
            ("All stages", f"{rounded(lasts_h.sum())} h"),
            ("Z", f"{rounded(z_per_day, 2)} per day"),
        ],
        [
            (
                "What it means",
                f"A stage is caught in proportion to how long it lasts, less the deaths before it. Z {how}.",
            )
        ],
        [
            ("figure", figure),
            numbers_table(
                "Durations",
                ["Stage", "Mean eggs", "Duration (h)", "From (h)", "Middle (h)"],
                cells,
                "Set these beside the incubation experiment's ages.",
            ),
        ],
        {"durations": rows_of(table)},
    )


def _manly(inputs: Inputs) -> Outcome:
    rows = inputs.rows
    assert rows is not None
    counts = rows.pivot_table("eggs", "day", "stage")
    if counts.isna().any(axis=None) or (counts.columns % 1).any():
        raise EstimateError("Every day needs a count of each single stage in the table. Write 0 where there were none.")
    days, names = counts.index.to_numpy(), [inputs.species.stages[int(stage) - 1] for stage in counts]
    found, at = fit_manly(days, counts.to_numpy()), np.linspace(days.min(), days.max(), 120)
    entering, mean_day = (np.array([estimate.value for estimate in part]) for part in (found.entering, found.mean_day))
    curves = in_stage_or_later(at[:, None], entering, mean_day, found.sd_days, found.z_per_day.value)
    later, layers = counts.iloc[:, ::-1].cumsum(axis=1).iloc[:, ::-1], list[Line | Points]()
    for n, name in enumerate(names):
        colour = (BLUE, ORANGE, INK, GREY)[n % 4]
        layers += [
            Line(name, at.tolist(), curves[:, n].tolist(), colour, in_legend=False),
            Points(f"{name} and later", days.tolist(), later.iloc[:, n].tolist(), colour, 4),
        ]

    def shown(estimate: Estimate | None) -> str:
        return with_se(skewed_quantity(estimate, -np.inf))

    lasts = [*found.duration_days, None]
    cells = [
        [name, shown(found.entering[n]), shown(found.mean_day[n]), rounded(found.sd_days[n]), shown(lasts[n])]
        for n, name in enumerate(names)
    ]
    table = pd.DataFrame(
        {
            "stage": names,
            "entering": entering,
            "mean_day": mean_day,
            "sd_days": found.sd_days,
            "duration_days": np.append(np.diff(mean_day), np.nan),
        }
    )
    peak = entering[0] / found.sd_days[0] / np.sqrt(2 * np.pi)
    return Outcome(
        [
            ("Eggs spawned (SE)", shown(found.entering[0])),
            ("At the peak", f"{rounded(peak)} a day"),
            ("Z per day (SE)", shown(found.z_per_day)),
        ],
        [
            (
                "What it means",
                "Spawning is taken as one normal pulse over the days, with one mortality for all stages. "
                "Numbers are in the table's unit.",
            )
        ],
        [
            (
                "figure",
                Figure(
                    "manly", "Each stage and the later ones", "Lines are the model.", Axis("Day"), Axis("Eggs"), layers
                ),
            ),
            numbers_table(
                "Stages", ["Stage", "Entering (SE)", "Mean day (SE)", "Spread (days)", "Duration in days (SE)"], cells
            ),
        ],
        {"stages": rows_of(table.assign(z_per_day=found.z_per_day.value))},
    )


def _manly_example() -> str:
    """2,000 eggs about day 10, dying at 0.2 a day. The first two stages last 2 and 3 days."""
    random, days = np.random.default_rng(1), np.arange(0, 36, 1.5)
    age_days = days[:, None] - random.normal(10, 3, (len(days), 2000))
    stage = np.where(random.exponential(1 / 0.2, age_days.shape) > age_days, np.digitize(age_days, (0, 2, 5)), 0)
    return as_text(
        pd.DataFrame(
            [(day, str(n), (row == n).sum()) for day, row in zip(days, stage, strict=True) for n in (1, 2, 3)],
            columns=["day", "stage", "eggs"],
        )
    )


SPAWNING_HOUR = Tool(
    "Spawning hour",
    "Finds the daily peak from the youngest eggs in field samples.",
    _spawning_hour,
    {
        "youngest_age_h": number(
            "Mean age of the youngest stage (h)",
            None,
            0,
            12,
            "Smith and Hewitt take anchovy's stage I to last about 1 h; Lo's curve gives it a mean age of 2.5 h.",
            blank="From the curve, for cruises",
        )
    },
    table_of(Column("hour", "Hour", unit="h", high=24, required=True), _EGGS),
    "The youngest stage's eggs, in each tow or as a mean, at the decimal hour on the species' clock.",
    100,
    example=lambda: as_text(pd.DataFrame({"hour": np.arange(1.0, 24, 2), "eggs": TABLE_4}), simulated=False),
    example_source="Smith and Hewitt 1985, Table 4",
    example_settings={"youngest_age_h": 1.5},
)
DURATIONS = Tool(
    "Stage durations",
    "Works out how long each stage lasts from how common it is at sea.",
    _durations,
    {
        "incubation_h": number(
            "Incubation time (h)",
            None,
            1,
            5000,
            "Smith and Hewitt assumed 66 h for anchovy.",
            blank="From the curve, for cruises",
        ),
        "z_per_day": number(
            "Egg mortality (per day)",
            None,
            0,
            5,
            "With it, the durations are exact.",
            blank="Fitted, as in their Table 8",
        ),
    },
    table_of(STAGE, _EGGS),
    "Each stage's mean eggs per tow, from tows at all hours.",
    100,
    example=lambda: as_text(pd.DataFrame({"stage": list(map(str, range(1, 12))), "eggs": TABLE_8}), simulated=False),
    example_source="Smith and Hewitt 1985, Table 8",
    example_settings={"incubation_h": 66},
)
MANLY = Tool(
    "Manly's model",
    "For a species with no daily peak: eggs spawned, mortality and stage durations, "
    "from samples through one spawning pulse.",
    _manly,
    table=table_of(Column("day", "Day", low=-1000, high=1000, required=True), STAGE, _EGGS),
    table_help=(
        "Mean eggs per m² of each stage on each day. The last stage must include everything older, larvae too. "
        "The stages may be columns."
    ),
    example=_manly_example,
)
