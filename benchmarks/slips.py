"""How often one slip in a cruise's files moves biomass by over 10% with no Check that names its column or record.

    python -m benchmarks.slips --cruises 100 --slips 24 --first-seed 20000 --list

Each clean cruise is simulated, saved as files, and read and estimated as a user's would be. Then each slip is made
in a fresh copy. The clean cruises also give the rate of false Checks.
"""

import argparse
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from enum import StrEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.slip_cruises import SavedCruise, clean_cruise
from benchmarks.slip_kinds import KINDS, Slip, make_slip
from estimation.api import CruiseFileError, EstimateError, estimate
from estimation.reports.data_warnings import DATA_WARNINGS
from surveys.files.folder import read_files

MAX_CHANGE = 0.1
# The Checks that judge plausibility, as opposed to those about the fit or the precision.
PLAUSIBILITY_CODES = {*DATA_WARNINGS, "implausible_estimate"}
# These list the usual suspects whatever the slip was, so they name nothing.
GENERAL_CODES = {"negative_z", "steep_z", "imprecise", "hatching_within_age_limits"}
# The words that name a column, besides its heading. Each is a regular expression.
WORDS_FOR_COLUMN = {
    "time": r"column time|\(time\)|time zone|time of (day|every)",
    "latitude": r"latitude|position",
    "longitude": r"longitude|position",
    "temperature_c": r"temperature",
    "sampled_area_m2": r"sampled area",
    "station_area_km2": r"station area",
    "fraction_sorted": r"fraction sorted",
    "stratum": r"stratum",
    "flowmeter_start": r"flowmeter",
    "flowmeter_end": r"flowmeter",
    "weight_g": r"(?<!gonad )\bweights?\b",
    "gonad_weight_g": r"gonad",
    "batch_fecundity": r"batch fecundity",
    "pof": r"\bpofs?\b",
}
WORDS_FOR_ROWS = r"\b(missing|lost|twice|repeats?|repeated|copy|copies|duplicates?)\b"


class Verdict(StrEnum):
    """What came of one slip."""

    # There was no biomass: the files were refused, a question was asked, or the estimate failed.
    STOPPED = "stopped"
    HARMLESS = "harmless"
    NAMED = "named"
    MISSED = "missed"


class Reading(NamedTuple):
    """What a user gets from a cruise's files."""

    biomass_t: float | None
    # The code and the words of each Check.
    checks: list[tuple[str, str]]


class Trial(NamedTuple):
    """One slip and what came of it."""

    kind: str
    verdict: Verdict
    description: str


def reading_of(cruise: SavedCruise) -> Reading:
    """Read a cruise's files, and estimate it."""
    try:
        result = estimate(read_files(cruise.files()), cruise.preset)
    except (CruiseFileError, EstimateError):
        return Reading(None, [])
    biomass = result["total"]["biomass_t"]
    checks = [(warning["code"], warning["message"]) for warning in result["warnings"] if warning["is_check"]]
    return Reading(biomass and biomass["estimate"], checks)


def names_slip(text: str, slip: Slip) -> bool:
    """Whether a Check names the slip's column or one of its records. For a whole column, a record is not enough."""
    patterns = [_column_pattern(column) for column in slip.columns] or [WORDS_FOR_ROWS]
    if slip.extent != "column" or not slip.columns:
        patterns += _record_patterns(slip)
    return re.search("|".join(patterns), text, re.IGNORECASE) is not None


def _column_pattern(column: str) -> str:
    if column == "time":
        return WORDS_FOR_COLUMN[column]
    if column.startswith("stage_"):
        return rf"\b{column.replace('_', '[_ ]')}\b|stage columns|stage counts|stage_1 to stage_"
    return rf"\b{column}\b|{WORDS_FOR_COLUMN.get(column, column)}"


def _record_patterns(slip: Slip) -> list[str]:
    rows = slip.rows
    if slip.table in ("fish", "ovary_samples"):
        fish = [rf"trawl {trawl}, fish {code}\b" for trawl, code in zip(rows.trawl, rows.fish, strict=True)]
        # A trawl counts only where it is named alone, and not as part of another fish's name.
        return [*fish, rf"trawl ({'|'.join(rows.trawl.unique())})\b(?!, fish)"]
    record = slip.table.removesuffix("s")
    codes = "|".join(rows[record])
    return [rf"\b{record} ({codes})\b(?!, fish)", rf"\b{record}s? \((\w+, )*({codes})\b"]


def verdict_of(slip: Slip, clean: Reading, slipped: Reading) -> Verdict:
    """Judge a slip. A Check of a kind that the clean cruise also had does not count."""
    if not slipped.biomass_t or not clean.biomass_t:
        return Verdict.STOPPED
    if abs(slipped.biomass_t / clean.biomass_t - 1) <= MAX_CHANGE:
        return Verdict.HARMLESS
    ignored_codes = GENERAL_CODES | {code for code, _text in clean.checks}
    is_named = any(names_slip(text, slip) for code, text in slipped.checks if code not in ignored_codes)
    return Verdict.NAMED if is_named else Verdict.MISSED


def slips_of(seed: int, cruise: SavedCruise, count: int) -> Iterator[tuple[str, Slip]]:
    """Yield a cruise's slips with their kinds, which take turns."""
    kinds = list(KINDS)
    for number in range(count):
        kind = kinds[number % len(kinds)]
        yield kind, make_slip(kind, cruise, np.random.default_rng([seed, 1, number]))


def trials_of(seed: int, slip_count: int) -> tuple[Reading, list[Trial]]:
    """Return what a clean cruise gives, and what comes of each of its slips. One with no biomass gets no slips."""
    cruise = clean_cruise(seed)
    clean = reading_of(cruise)
    trials = []
    for number, (kind, slip) in enumerate(slips_of(seed, cruise, slip_count if clean.biomass_t else 0)):
        slipped = reading_of(slip.cruise)
        ratio = (slipped.biomass_t or np.nan) / (clean.biomass_t or np.nan)
        other_codes = sorted({code for code, _text in slipped.checks} - {code for code, _text in clean.checks})
        description = (
            f"{kind}, {slip.extent} of {slip.table} {' '.join(slip.columns[:2])} ({slip.detail}): × {ratio:.3g}. "
            f"Seed {seed}, slip {number}, {cruise.species}, {cruise.preset}. {' '.join(other_codes)}"
        )
        trials.append(Trial(kind, verdict_of(slip, clean, slipped), description))
    return clean, trials


def _table_row(label: str, trials: Sequence[Trial]) -> str:
    counts = Counter(trial.verdict for trial in trials)
    missed = counts[Verdict.MISSED]
    moved = missed + counts[Verdict.NAMED]
    shares = [f"{missed / total:.1%}" if total else "–" for total in (len(trials), moved)]
    return "| " + " | ".join(map(str, [label, len(trials), *(counts[verdict] for verdict in Verdict), *shares])) + " |"


def report(cleans: Sequence[Reading], trials: Sequence[Trial]) -> str:
    """Return the table of the slips by kind, and the false Checks of the clean cruises."""
    lines = [
        "| Slip | Made | No biomass given | Moved 10% or less | Moved, named | Moved, missed | Missed, of all "
        "| Missed, of moved |",
        "|---" * 8 + "|",
        *(_table_row(kind, [trial for trial in trials if trial.kind == kind]) for kind in KINDS),
        _table_row("All", trials),
    ]
    false_codes = [{code for code, _text in clean.checks} & PLAUSIBILITY_CODES for clean in cleans]
    false_count = sum(map(bool, false_codes))
    other_codes = Counter(code for clean in cleans for code in {code for code, _text in clean.checks})
    lines += [
        "",
        f"Clean cruises with a false plausibility Check: {false_count} of {len(cleans)} "
        f"({false_count / len(cleans):.1%}).",
        f"Clean cruises with no biomass: {sum(not clean.biomass_t for clean in cleans)}.",
        f"Checks of every kind on clean cruises: {dict(other_codes.most_common())}",
    ]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cruises", type=int, default=100, help="the number of clean cruises")
    parser.add_argument("--slips", type=int, default=3 * len(KINDS), help="the number of slips in each; may be 0")
    parser.add_argument("--first-seed", type=int, default=20_000, help="seeds below 20,000 were used for tuning")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--list", action="store_true", help="describe each missed slip")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.cruises)
    with ProcessPoolExecutor(arguments.processes) as pool:
        outcomes = list(pool.map(partial(trials_of, slip_count=arguments.slips), seeds))
    trials = [trial for _clean, cruise_trials in outcomes for trial in cruise_trials]
    print(report([clean for clean, _trials in outcomes], trials))
    if arguments.list:
        print("", *sorted(trial.description for trial in trials if trial.verdict == Verdict.MISSED), sep="\n")


if __name__ == "__main__":
    main()
