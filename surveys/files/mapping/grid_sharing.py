"""Give each cruise the grid that holds its tows. A grid file names no cruise, and each component has its own."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from epmsite.text import listed, message_type, plural_message_type
from surveys.domain.grid_cells import EDGE_TOLERANCE_DEGREES, continuous_edges
from surveys.domain.problems import Findings, Problem
from surveys.domain.species import Species
from surveys.files.mapping.destinations import CruiseNote, Destinations, Position
from surveys.files.mapping.drafts import Draft
from surveys.files.mapping.layouts import GRID_EDGES

GRID_GIVEN = message_type("import.grid_given", "This is the grid of {codes}. It holds {held:,} of {total:,} tows.")
TOWS_OUTSIDE = message_type(
    "doubtful_reading.tows_outside_grid",
    "This is the grid of {codes}, but it holds only {held:,} of {total:,} tows. Check that it is the right grid.",
)
NO_GRID_FITS = message_type(
    "doubtful_reading.no_grid_fits",
    "This grid holds only {held:,} of the {total:,} tows of {codes}, so it is not used there. Give their own grid too.",
)
GRID_FITS_NOTHING = message_type(
    "import.grid_fits_nothing",
    "This grid holds only {held:,} of the {total:,} tows. Give the grid of the area that was surveyed.",
)
GRID_NOT_NEEDED = message_type(
    "import.grid_not_needed", "This grid was not used, because the other grids fit the cruises as well or better."
)
OTHER_CELLS_KEPT = plural_message_type(
    "doubtful_reading.other_cells_kept",
    "Cruise {code} has {count:,} cell that is not in this grid. It is kept. "
    "To replace a grid, remove the old one first.",
    "Cruise {code} has {count:,} cells that are not in this grid. They are kept. "
    "To replace a grid, remove the old one first.",
)
TOWS_AT_CORNERS = message_type(
    "doubtful_reading.tows_at_corners",
    "The positions in this grid were read as the cells' centres, but then {share:.0%} of the tows lie at corners of "
    "cells. If the positions are corners, give the four edges of each cell.",
)
NO_CRUISE_FOR_GRID = message_type(
    "import.no_cruise_for_grid",
    "A grid names no cruise, and this one fits no stored cruise that lacks a grid. "
    "Give it together with the tows, or give a cruise's code.",
)

# The thresholds are EPM's own. A grid that holds less than this share of some tows is of another area.
_MIN_SHARE_TO_FIT = 0.5
# With less than this share, a person should look.
_MIN_SHARE_WITHOUT_DOUBT = 0.9
# A tow is at a corner within this share of both sides. Chance puts 4% of tows there.
_CORNER_SHARE_OF_SIDE = 0.1
_MAX_SHARE_AT_CORNERS = 0.5


class _GridFile:
    """The cells of one file, which `draft` holds."""

    def __init__(self, file: str, draft: Draft, *, is_by_centres: bool) -> None:
        self.file = file
        self.is_by_centres = is_by_centres
        self.draft = draft
        cells = list(draft.tables["grid"].values())
        west, east, self.south, self.north = (np.array([cell[edge] for cell in cells]) for edge in GRID_EDGES)
        self.west, self.east = continuous_edges(west, east)

    def holds(self, positions: Sequence[Position]) -> NDArray[np.bool_]:
        """Return for each position whether it is in a cell, or on its edge."""
        widths = self.east - self.west
        is_held = [
            ((self.south <= latitude) & (latitude <= self.north) & ((longitude - self.west) % 360 <= widths)).any()
            for latitude, longitude in positions
        ]
        return np.array(is_held, bool)

    def share_at_corners(self, positions: Sequence[Position]) -> float:
        """Return the share of some positions that are at the corners of the lattice of the first cell."""
        origin = np.array([self.south[0], self.west[0]])
        steps = (np.reshape(positions, (-1, 2)) - origin) / ([self.north[0], self.east[0]] - origin)
        is_at_corner = (np.abs(steps - steps.round()) < _CORNER_SHARE_OF_SIDE).all(axis=1)
        return float(is_at_corner.mean()) if positions else 0.0

    def clashes_with(self, other: "_GridFile") -> bool:
        """Return whether two grids share a cell's name or any area, so that they cannot be parts of one."""
        if not self.draft.tables["grid"].keys().isdisjoint(other.draft.tables["grid"]):
            return True
        for west, east, south, north in zip(self.west, self.east, self.south, self.north, strict=True):
            shared_widths = np.minimum(east, other.east) - np.maximum(west, other.west)
            shared_heights = np.minimum(north, other.north) - np.maximum(south, other.south)
            if (np.minimum(shared_widths, shared_heights) > EDGE_TOLERANCE_DEGREES).any():
                return True
        return False

    def add_to(self, draft: Draft) -> None:
        """Copy the cells into the draft of a cruise."""
        draft.tables["grid"] |= {key: dict(cell) for key, cell in self.draft.tables["grid"].items()}
        draft.origins["grid"] |= self.draft.origins["grid"]
        draft.columns["grid"] |= self.draft.columns["grid"]


class _Fit:
    """The grid that holds most of some tows, with any other that adjoins it and holds more of them."""

    def __init__(self, grids: Sequence[_GridFile], positions: Sequence[Position]) -> None:
        held_by = {grid: grid.holds(positions) for grid in grids}
        best, *others = sorted(grids, key=lambda grid: -held_by[grid].sum())
        self.grids = [best]
        is_held = held_by[best]
        for grid in others:
            if (held_by[grid] & ~is_held).any() and not any(map(grid.clashes_with, self.grids)):
                self.grids.append(grid)
                is_held = is_held | held_by[grid]
        self.counts = {"held": int(is_held.sum()), "total": len(positions)}
        self.share = float(is_held.mean()) if positions else 1.0


class GridSharing:
    """Shares out the grids of a reading.

    `drafts_by_file` has a draft with the cells of each file. `files_by_centres` names those that give no edges.
    """

    def __init__(
        self,
        drafts_by_file: Mapping[str, Draft],
        files_by_centres: Container[str],
        destinations: Destinations,
        findings: Findings,
    ) -> None:
        self._grids = [
            _GridFile(file, draft, is_by_centres=file in files_by_centres) for file, draft in drafts_by_file.items()
        ]
        self._destinations = destinations
        self._findings = findings

    def give_to_named_cruise(self, draft: Draft) -> None:
        """Give the one cruise that the user has named the grid that fits it best, however badly."""
        fit = _Fit(self._grids, self._positions(draft))
        self._give(fit, [draft])
        self._note_unused(fit.grids)

    def share_among(self, drafts: dict[str, Draft], species: Species) -> None:
        """Give each component its grid. If there are no drafts, add one for each stored cruise that a grid fits."""
        if not drafts:
            drafts |= self._stored_cruises_that_fit(species)
        components: dict[tuple[str, str], list[Draft]] = defaultdict(list)
        positions: dict[tuple[str, str], list[Position]] = defaultdict(list)
        for draft in drafts.values():
            component = draft.header.get("component", "").casefold()
            if own_positions := self._positions(draft):
                key = (component, "" if component else draft.code)
                components[key].append(draft)
                positions[key] += own_positions
        fits = {key: _Fit(self._grids, positions[key]) for key in components}
        used_grids = [grid for fit in fits.values() if fit.share >= _MIN_SHARE_TO_FIT for grid in fit.grids]
        if not used_grids:
            self._refuse([position for group in positions.values() for position in group])
            return
        for key, fit in fits.items():
            if fit.share >= _MIN_SHARE_TO_FIT:
                self._give(fit, components[key])
            else:
                codes = sorted(draft.code for draft in components[key])
                note = NO_GRID_FITS(codes=listed(codes), **fit.counts)
                self._findings.notes.append(CruiseNote(fit.grids[0].file, note, codes))
        self._note_unused(used_grids)

    def _stored_cruises_that_fit(self, species: Species) -> dict[str, Draft]:
        cruises = filter(None, map(self._destinations.stored_cruise, self._destinations.codes_without_grid(species)))
        return {
            cruise.code: cruise.empty_draft()
            for cruise in cruises
            if cruise.tow_positions and _Fit(self._grids, cruise.tow_positions).share >= _MIN_SHARE_TO_FIT
        }

    def _positions(self, draft: Draft) -> list[Position]:
        tows = draft.tables["tows"].values()
        if positions := [Position(tow["latitude"], tow["longitude"]) for tow in tows if "latitude" in tow]:
            return positions
        stored = self._destinations.stored_cruise(draft.code)
        return list(stored.tow_positions) if stored else []

    def _give(self, fit: _Fit, drafts: Sequence[Draft]) -> None:
        for draft in drafts:
            for grid in fit.grids:
                grid.add_to(draft)
            stored = self._destinations.stored_cruise(draft.code)
            if other_cells := stored and stored.cells - draft.tables["grid"].keys():
                kept = OTHER_CELLS_KEPT(count=len(other_cells), code=draft.code)
                self._findings.notes.append(CruiseNote(fit.grids[0].file, kept, [draft.code]))
        codes = sorted(draft.code for draft in drafts)
        positions = [position for draft in drafts for position in self._positions(draft)]
        for grid in fit.grids:
            if grid.is_by_centres and (share := grid.share_at_corners(positions)) > _MAX_SHARE_AT_CORNERS:
                self._findings.notes.append(CruiseNote(grid.file, TOWS_AT_CORNERS(share=share), codes))
        if fit.share < _MIN_SHARE_WITHOUT_DOUBT:
            note = TOWS_OUTSIDE(codes=listed(codes), **fit.counts)
        elif len(drafts) > 1 or len(self._grids) > 1:
            note = GRID_GIVEN(codes=listed(codes), **fit.counts)
        else:
            return
        self._findings.notes += [CruiseNote(grid.file, note, codes) for grid in fit.grids]

    def _refuse(self, positions: Sequence[Position]) -> None:
        for grid in self._grids:
            fault = GRID_FITS_NOTHING(**_Fit([grid], positions).counts) if positions else NO_CRUISE_FOR_GRID()
            self._findings.problems.append(Problem(grid.file, fault))

    def _note_unused(self, used_grids: Sequence[_GridFile]) -> None:
        self._findings.notes += [
            Problem(grid.file, GRID_NOT_NEEDED()) for grid in self._grids if grid not in used_grids
        ]
