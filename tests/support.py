"""Helpers that many tests share."""

import json
import os
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from estimation.api import estimate, simulate
from surveys.domain.cruise import frame_of
from surveys.files.folder import read_files
from surveys.files.writing import cruise_files

DATA = Path(__file__).resolve().parent / "data"
SIMULATED_ANCHOVY = DATA / "cruises/simulated-anchovy"
CLASSIC_R = DATA / "reference/classic.R"
# Real surveys and the papers cannot be redistributed, so they are kept beside the repository.
SHARED = Path(__file__).resolve().parents[2] / "shared"


def need(program, description):
    """Return the path of a program. If it is None, skip the test, or fail it under CI, which installs every program."""
    if program:
        return program
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(f"needs {description}")
    pytest.skip(f"needs {description}")


def shared(path):
    """Return the path of real data in ../shared. If there is no ../shared, skip the test, even under CI.

    Where ../shared exists, a missing file is a failure, so that a wrong path cannot switch a test off.
    """
    if not SHARED.is_dir():
        pytest.skip(f"needs real data that cannot be redistributed: ../shared/{path}")
    if not (SHARED / path).exists():
        pytest.fail(f"../shared exists, but it has no {path}")
    return SHARED / path


def rscript(*arguments):
    program = need(shutil.which("Rscript"), "Rscript on PATH")
    return subprocess.run([program, *arguments], capture_output=True, check=True, text=True).stdout


@cache
def simulated(seed=1, tows=200, trawls=20, aged_share=0, **world):
    return simulate(seed, tows=tows, trawls=trawls, aged_share=aged_share, **world)


def edited(cruise, **edits):
    """A copy of the cruise. Each edit takes a table and returns a new one."""
    tables = {table.name: table for table in cruise.layout}
    for name, edit in edits.items():
        frame = edit(getattr(cruise, name).copy())
        rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
        cruise = replace(cruise, **{name: frame_of(tables[name], rows)})
    return cruise


def with_values(rows, **values):
    """An edit that sets these columns in the rows that `rows` (a function of the table, or labels) picks."""

    def edit(frame):
        chosen = rows(frame) if callable(rows) else rows
        for name, value in values.items():
            frame.loc[chosen, name] = value
        return frame

    return edit


def run(cruise, **settings):
    result = estimate(cruise, "classic", settings)
    json.dumps(result, allow_nan=False)
    return result


def recommended(cruise, sensitivity=False, **settings):
    result = estimate(cruise, "recommended", settings, sensitivity=sensitivity)
    json.dumps(result, allow_nan=False)
    return result


def biomass(result):
    return result["total"]["biomass_t"]


def in_two_regions(cruise):
    def split(hauls):
        return hauls.assign(region=(hauls.latitude > 35.2).map({True: "North", False: "South"}))

    return edited(cruise, tows=split, trawls=split)


def region(cruise, **settings):
    (only,) = run(cruise, **settings)["regions"]
    return only


def warning(result, code):
    return " ".join(entry["message"] for entry in result["warnings"] if entry["code"] == code)


def left_out(result, reason):
    return [name for entry in result["left_out"] if reason in entry["reason"] for name in entry["identifiers"]]


def write_folder(folder, cruise):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in cruise_files(cruise, with_profile=False).items():
        (folder / name).write_bytes(content)
    return folder


MACKEREL = {
    "cruise.toml": 'code = "M1"\nspecies = "atlantic-mackerel"\ntimezone = "UTC"\n',
    "tows.csv": (
        "tow,latitude,longitude,temperature_c,volume_m3,depth_m,fraction_sorted,station_area_km2,stage_1\n"
        "007,50,-12,10,200,100,1,1000,40\n"
        "44E3,50,-11.5,10,100,100,0.5,1000,5\n"
        "3,50.5,-12,10,200,100,1,2000,0\n"
    ),
    "trawls.csv": "trawl\nA\nB\nC\n",
    "fish.csv": (
        "trawl,fish,sex,weight_g,gonad_weight_g,mature,hydrated,pof,batch_fecundity\n"
        "A,1,F,110,10,yes,no,1,\nA,2,F,220,20,yes,no,none,\nA,3,F,150,50,yes,yes,none,1100\nA,4,M,160,,,,,\n"
        "B,1,F,330,30,yes,no,1,\nB,2,F,330,30,yes,no,2,\nB,3,F,300,100,yes,yes,none,1800\n"
        "B,4,F,220,20,yes,no,0,\nB,5,M,300,,,,,\n"
        "C,1,F,110,10,yes,no,2,\nC,2,F,450,150,yes,yes,none,3100\nC,3,M,560,,,,,\n"
    ),
}


def small_cruise(**changes):
    """A made-up mackerel cruise, small enough to work by hand. `tows=...` replaces tows.csv, and so on."""
    files = MACKEREL | {
        f"{name}.{'toml' if name in ('cruise', 'species') else 'csv'}": text for name, text in changes.items()
    }
    return read_files(
        (name, text if isinstance(text, bytes) else text.encode()) for name, text in files.items() if text is not None
    )


def with_every_column():
    """Each column has values of its own, so that one left out or swapped shows."""
    cruise = small_cruise(
        ovary_samples="trawl,fish,sample_weight_g,hydrated_oocytes\nA,3,0.5,10\n",
        gears="gear\nGulf\n",
        other_counts="tow,species\n007,Hake\n",
        larvae="tow,species,length_mm,larvae\n007,,2.5,3\n007,Hake,2.5,1\n",
        second_readings="tow\n007\n",
        cufes="sample,lat,lon,duration_min\n1,50,-12,30\n",
        fecundity_females="female,weight_g\nA1,400\n",
        grid="cell,west,east,south,north,area_km2\nwhole,-16,-8,47,55,497000\n",
    )

    def fill(table):
        def edit(frame):
            for number, column in enumerate(table.columns):
                if frame[column.name].isna().all():
                    made_up = {
                        "yes_no": True,
                        "oocyte_class": "yolked",
                        "text": "Gulf",
                        "time": simulated().tows.time[number],
                        "whole": min(max(number, column.low), column.high),
                    }
                    value = f"2.5: 0.{number}; 4: 1" if column.by_length else made_up.get(column.kind, 1 / (number + 1))
                    frame[column.name] = [value] * len(frame)
            return frame

        return edit

    cruise = edited(cruise, **{table.name: fill(table) for table in cruise.layout})
    outcome = {"failed": [None, None, True], "repeat_of": ["3", None, None], "left_out": [None, None, "Torn"]}
    return edited(cruise, tows=lambda tows: tows.assign(**outcome))


def incubated(stages):
    """Counts by stage from a simulated incubation, in which each egg has its own pace."""
    random, number, rows = np.random.default_rng(1), np.arange(1, len(stages) + 1), []
    for temperature_c in (10, 13, 16, 19):
        means_h = 30 * np.exp(-0.11 * temperature_c - 0.05 * number) * number**1.4
        ends_h = means_h + np.append(np.diff(means_h), means_h[-1] - means_h[-2]) / 2
        for age_h in np.arange(1, ends_h[-1], 2):
            stage = np.searchsorted(ends_h, age_h * random.lognormal(0, 0.08, 40))
            rows += [(temperature_c, age_h, name, (stage == n).sum()) for n, name in enumerate(stages)]
    return pd.DataFrame(rows, columns=["temperature_c", "age_h", "stage", "eggs"])
