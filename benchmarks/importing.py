"""The time and memory of `epm import` as a whole process, into a new SQLite database or that of DATABASE_URL."""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from estimation.api import simulate
from surveys.files.writing import cruise_files, cruise_workbook

EPM = str(Path(sys.executable).with_name("epm"))
SIZES = (1000, 25_000, 50_000, 100_000)


def write(folder: Path, tows: int) -> None:
    """Simulated tows of 22 columns, which are the widest rows that a cruise has."""
    cruise = replace(simulate(tows=tows, trawls=0), code=secrets.token_hex(4))
    (folder / "csv").mkdir(parents=True)
    for name, content in cruise_files(cruise).items():
        (folder / "csv" / name).write_bytes(content)
    (folder / "xlsx.xlsx").write_bytes(cruise_workbook(replace(cruise, code=secrets.token_hex(4))))


def measure(path: Path, data: str) -> tuple[float, float]:
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(
        [EPM, "import", path], env=os.environ | {"EPM_DATA_DIR": data}, stdout=quiet, stderr=quiet
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    print("| Rows | CSV (s) | CSV (MB) | Workbook (s) | Workbook (MB) |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for tows in SIZES:
            # In another process, because a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-m", "benchmarks.importing", f"{scratch}/{tows}", str(tows)], check=True)
            found = [
                measure(Path(scratch, str(tows), name), f"{scratch}/data-{tows}-{name}")
                for name in ("csv", "xlsx.xlsx")
            ]
            print(
                f"| {tows:,} | " + " | ".join(f"{seconds:.1f} | {mb:.0f}" for seconds, mb in found) + " |", flush=True
            )


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2])) if sys.argv[1:] else main()
