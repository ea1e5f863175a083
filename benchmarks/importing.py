"""Measure the time and the memory of `epm import` as a whole process. Prints a Markdown table.

python -m benchmarks.importing

It imports into a new SQLite database, or into that of DATABASE_URL.
"""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.installation import EPM
from estimation.api import simulate
from surveys.files.writing import cruise_files, cruise_workbook

TOW_COUNTS = (1000, 25_000, 50_000, 100_000)
CSV_FOLDER = "csv"
WORKBOOK = "cruise.xlsx"
KB_PER_MB = 1024


class Cost(NamedTuple):
    """What one import took."""

    seconds: float
    peak_mb: float


def write_inputs(folder: Path, tows: int) -> None:
    """Write simulated tows as CSV files and as a workbook. With 22 columns, they are a cruise's widest rows."""
    cruise = simulate(tows=tows, trawls=0)
    (folder / CSV_FOLDER).mkdir(parents=True)
    # Random codes let every import go into one database.
    for name, content in cruise_files(replace(cruise, code=secrets.token_hex(4))).items():
        (folder / CSV_FOLDER / name).write_bytes(content)
    (folder / WORKBOOK).write_bytes(cruise_workbook(replace(cruise, code=secrets.token_hex(4))))


def cost_of_import(path: Path, data_folder: Path) -> Cost:
    """Import a file or a folder in a new process."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [EPM, "import", path],
        env=os.environ | {"EPM_DATA_DIR": str(data_folder)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _pid, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"The import of {path} failed"
    return Cost(time.perf_counter() - started, usage.ru_maxrss / KB_PER_MB)


def main() -> None:
    """Print a row for each number of tows."""
    print("| Rows | CSV (s) | CSV (MB) | Workbook (s) | Workbook (MB) |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for tows in TOW_COUNTS:
            folder = Path(scratch, str(tows))
            # Another process writes the inputs, because a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-m", "benchmarks.importing", folder, str(tows)], check=True)
            cells = [f"{tows:,}"]
            for name in (CSV_FOLDER, WORKBOOK):
                cost = cost_of_import(folder / name, data_folder=folder / f"data-{name}")
                cells += [f"{cost.seconds:.1f}", f"{cost.peak_mb:.0f}"]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_inputs(Path(sys.argv[1]), tows=int(sys.argv[2]))
    else:
        main()
