"""How well a season's cruises cover their grids. Each cruise counts by its share of the stock's eggs."""

import numpy as np

from epmsite.text import sentences
from estimation.methods.common.warnings import WarningLog
from estimation.methods.daily.grid import coverage
from estimation.methods.seasonal.season import Season
from estimation.methods.seasonal.total import SeasonEggs


def warn_of_coverage(season: Season, eggs: SeasonEggs, warning_log: WarningLog) -> None:
    """Say what share of the season's eggs is in filled cells, and what the empty cells beside the eggs could add."""
    egg_shares = season.season_days * np.array([production.value for production in eggs.productions])
    egg_shares /= egg_shares.sum()
    cruise_shares = zip(season.cruises, egg_shares, strict=True)
    grids = [(cruise.coverage, share) for cruise, share in cruise_shares if cruise.coverage]

    filled_cells = sum(grid.filled_cells for grid, _share in grids)
    if filled_cells:
        filled_km2 = sum(grid.filled_km2 for grid, _share in grids)
        production_share = sum(grid.interpolated_production_share * share for grid, share in grids)
        details = coverage.INTERPOLATED(
            count=filled_cells,
            area_share=filled_km2 / sum(cruise.area_km2 for cruise in season.cruises),
            production_share=production_share,
        )
        is_much = production_share > coverage.MAX_INTERPOLATED_SHARE
        warning_log.warn((coverage.MUCH_INTERPOLATED if is_much else coverage.LITTLE_INTERPOLATED)(details=details))

    hidden_share = sum(grid.share_beside_eggs * share for grid, share in grids)
    empty_cells = sum(grid.empty_cells_beside_eggs for grid, _share in grids)
    details = coverage.BESIDE_EGGS(count=empty_cells, share=hidden_share)
    if hidden_share > coverage.MAX_SHARE_BESIDE_EGGS:
        warning_log.warn(coverage.MUCH_BESIDE_EGGS(details=sentences(details, coverage.SEE_THE_MAP())))
    elif hidden_share > coverage.MIN_REPORTED_SHARE:
        warning_log.warn(coverage.LITTLE_BESIDE_EGGS(details=details))
