"""Which positions are near each other."""

import numpy as np

from surveys.domain.plausibility.records import FloatArray, IntArray

# Up to this many pairs, comparing them all is quick, and saves an entry form the import of SciPy.
MAX_DIRECT_PAIRS = 2500


def nearest(points_km: FloatArray, among_km: FloatArray, count: int) -> tuple[FloatArray, IntArray]:
    """Return the distances and the indices of the points in `among_km` that are nearest to each point (rows)."""
    count = min(count, len(among_km))
    if len(points_km) * len(among_km) <= MAX_DIRECT_PAIRS:
        distances_km = np.linalg.norm(points_km[:, None] - among_km, axis=2)
        indices = np.argsort(distances_km, axis=1, kind="stable")[:, :count]
        return np.take_along_axis(distances_km, indices, axis=1), indices
    # Imported here, so that commands which check no cruise start faster.
    from scipy.spatial import KDTree

    return KDTree(among_km).query(points_km, list(range(1, count + 1)))
