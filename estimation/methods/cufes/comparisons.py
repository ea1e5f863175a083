"""How the pump compares with the net, and the ship's counts with the laboratory's."""

from typing import Any

import numpy as np
import pandas as pd

from estimation.methods.common.warnings import WarningLog
from estimation.methods.cufes.track import Track
from estimation.methods.daily.eggs.densities import Counts, eggs_of_all_stages
from estimation.methods.daily.plot_data import columns_of
from estimation.methods.statistics.estimates import Estimate, FloatArray, skewed_quantity
from estimation.methods.statistics.sampling import weighted_mean
from estimation.methods.statistics.significance import contingency, p_between_groups
from surveys.domain.columns import stage_names
from surveys.domain.cruise import CruiseTables

# The paper gives the ratio for a tow of the CalVET net.
CALVET_M2 = 0.05
PAIRED_KM, PAIRED_H = 5.0, 3.0


def paired_samples(tows: pd.DataFrame, track: Track) -> pd.Series:
    """For each tow that has one, the nearest sample that was pumped about then."""
    tow_h, sample_h = (
        np.array([time.timestamp() / 3600 if pd.notna(time) else np.nan for time in table.time])
        for table in (tows, track.samples)
    )
    half_h = track.samples.minutes.to_numpy() / 120
    distance_km = np.where(
        np.abs(tow_h[:, None] - sample_h - half_h) > PAIRED_H + half_h, np.inf, track.distances_km(tows)
    )
    return pd.Series(distance_km.argmin(axis=1))[(distance_km.min(axis=1) <= PAIRED_KM) & tows.left_out.isna()]


def through_origin(x: FloatArray, y: FloatArray) -> Estimate:
    """Σxy/Σx². Its variance lets the scatter grow with x."""
    ratio = float(x @ y / (x @ x))
    residuals = x * (y - ratio * x) / (x @ x)
    return Estimate(ratio, float(residuals @ residuals) * len(x) / (len(x) - 1), len(x) - 1)


def catch_ratio(
    cruise: CruiseTables, counts: Counts, track: Track, pairs: pd.Series, warning_log: WarningLog
) -> dict[str, Any] | None:
    found = pd.DataFrame(
        {
            "tow": cruise.tows.tow.to_numpy()[pairs.index],
            "sample": track.samples["sample"].to_numpy()[pairs],
            "eggs_per_tow": (CALVET_M2 * eggs_of_all_stages(cruise) / counts.effective_area_m2)[pairs.index],
            "eggs_per_min": track.samples.eggs_per_min.to_numpy()[pairs],
        }
    ).dropna()
    found = found[found.eggs_per_tow + found.eggs_per_min > 0]
    if (found.eggs_per_tow > 0).sum() < 3:
        remedy = f"It needs 3 tows with eggs, each within {PAIRED_KM:g} km and {PAIRED_H:g} h of a sample."
        warning_log.lack("Tows paired with samples", "There is no catch ratio.", remedy)
        return None
    ratio = through_origin(found.eggs_per_tow.to_numpy(), found.eggs_per_min.to_numpy())
    return {"ratio": skewed_quantity(ratio), "pairs": columns_of(found)}


def stage_selectivity(
    cruise: CruiseTables, counts: Counts, track: Track, pairs: pd.Series, warning_log: WarningLog
) -> dict[str, Any] | None:
    pumped = track.samples[stage_names(len(cruise.species.stages))].to_numpy()
    pairs = pairs[np.isfinite(counts.staged[pairs.index] + pumped[pairs]).all(axis=1)]
    net, pump = (eggs[eggs.sum(axis=1) > 0] for eggs in (counts.staged[pairs.index], pumped[pairs.unique()]))
    table = np.array([net.sum(axis=0), pump.sum(axis=0)])
    if not (len(net) and len(pump)) or np.count_nonzero(table.sum(axis=0)) < 2:
        remedy = "Stage the eggs of some samples that have a net tow, giving every stage a count."
        warning_log.lack("Staged CUFES samples", "Stage selectivity is not tested.", remedy)
        return None
    chi2, degrees_of_freedom, p = contingency(table)
    return {
        "stages": list(cruise.species.stages),
        "net": table[0].tolist(),
        "pump": table[1].tolist(),
        "pairs": len(pairs),
        "chi2": chi2,
        "freedom": degrees_of_freedom,
        "p": p,
        "p_between_samples": p_between_groups(np.vstack([net, pump]), np.repeat([0, 1], [len(net), len(pump)])),
    }


def ship_against_laboratory(
    track: Track, areas_km2: FloatArray | None, warning_log: WarningLog
) -> dict[str, Any] | None:
    """The ratio in a stratum is the mean of its transects', by their minutes. The strata are weighted by area."""
    samples = track.samples
    is_paired = samples.eggs_at_sea.notna() & samples.total_eggs.notna()
    if not is_paired.any():
        what = "Laboratory counts" if samples.eggs_at_sea.notna().any() else "Counts at sea"
        warning_log.lack(what, "Ship and laboratory are not compared.", "Enter both counts of some CUFES samples.")
        return None
    ship, laboratory, minutes = (
        track.by_transect(samples[name].where(is_paired)) for name in ("eggs_at_sea", "total_eggs", "minutes")
    )
    ratios = list(map(weighted_mean, laboratory / np.where(ship > 0, ship, np.nan), minutes))
    overall = None
    if areas_km2 is not None and ratios[0] and ratios[1]:
        shares = areas_km2 / areas_km2.sum()
        residuals = shares @ np.array([ratios[0].residuals, ratios[1].residuals])
        overall = Estimate(float(shares @ [ratios[0].value, ratios[1].value]), float(residuals @ residuals))
    paired = samples[is_paired]
    return {
        "strata": [
            {
                "name": name,
                "ship_per_min": float(ship[n].sum() / minutes[n].sum()),
                "laboratory_per_min": float(laboratory[n].sum() / minutes[n].sum()),
                "ratio": skewed_quantity(ratio.estimate if (ratio := ratios[n]) else None),
            }
            for n, name in ((1, "high"), (0, "low"))
            if minutes[n].any()
        ],
        "ratio": skewed_quantity(overall),
        # Rows: none or some at sea. Columns: none or some in the laboratory.
        "zeros": np.bincount(2 * (paired.eggs_at_sea > 0) + (paired.total_eggs > 0), minlength=4)
        .reshape(2, 2)
        .tolist(),
        "equal": int((paired.eggs_at_sea == paired.total_eggs).sum()),
        "crossings": int(
            (
                (paired.eggs_at_sea / paired.minutes >= track.threshold_per_min)
                != (paired.total_eggs / paired.minutes >= track.threshold_per_min)
            ).sum()
        ),
        "pairs": columns_of(paired[["sample", "eggs_at_sea", "total_eggs"]]),
    }
