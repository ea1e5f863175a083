"""What each way of saving the simulated cruise must lead to."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from estimation import api
from surveys.files.folder import read_files

DATA = Path(__file__).parent / "data"


@dataclass(frozen=True)
class Case:
    """With neither an answer nor a Check, the files are read with no setting and no question."""

    # Words of the question or of the Check that name the real cause.
    cause: str = ""
    # The reading setting that is asked for, with the answer that gives the meant biomass.
    answer: dict = field(default_factory=dict)
    # The code of the Check, if the files give another biomass.
    check: str = ""
    tolerance: float = 1e-6


READ = Case()
CASES = {
    "ampm-es": READ,
    "blank-for-zero": READ,
    "count-9999": Case("may be a code for a missing value", {"codes_in_counts": "missing"}),
    "counts-per-m2-merged": Case("per 10 m²", {"unit.tows.disintegrated": "per_10_m2"}),
    # Minutes are written to two decimals.
    "ddmm-packed": Case(tolerance=1e-4),
    "deg-min-columns": Case(tolerance=1e-4),
    "depth-bottom": READ,
    "fecundity-thousands-unitrow": READ,
    "fecundity-zero": Case("may be a code for a missing value", {"codes_in_batch_fecundity": "missing"}),
    "file-per-leg": READ,
    "fish-two-species": READ,
    "footnote": READ,
    "formula-uncached": READ,
    "fraction-only-when-split": READ,
    "fraction-pct-format": READ,
    "fraction-percent-sign": READ,
    "fraction-slash": READ,
    "head-percent-sorted": READ,
    "head-split": READ,
    "head-subfactor": READ,
    "headers-es": READ,
    "hidden-old-sheet": READ,
    "hidden-rows": Case("rows are hidden", {"hidden_rows.tows_xlsx": "skip"}),
    "merged-trawl": READ,
    "month-es": READ,
    "nbsp-thousands-fr": READ,
    "point-thousands-es": READ,
    "point-thousands-xlsx": Case("thousands separator", {"point.fish.batch_fecundity": "thousands"}),
    "sex-h-m": READ,
    "sheet-per-haul": READ,
    "sheet-per-leg": READ,
    "time-12h-no-ampm": Case("12-hour clock", check="time_of_day"),
    "time-hh-dot-mm": READ,
    "time-utc-unlabelled": Case("probably in UTC", check="clock_shift"),
    "totals-row": READ,
    "two-row-arabic": READ,
}


def files_of(name, version="saved"):
    """The files of the clean cruise, with those of `NAME/VERSION` in place of the tables of the same names."""
    own = {path.name: path.read_bytes() for path in (DATA / name / version).glob("*")}
    replaced = {Path(file).stem for file in own}
    return {path.name: path.read_bytes() for path in (DATA / "clean").iterdir() if path.stem not in replaced} | own


def meant_result(name):
    return _result_of(name if (DATA / name / "meant").exists() else "clean")


@cache
def _result_of(name):
    return api.estimate(read_files(files_of(name, "meant").items()), "classic")
