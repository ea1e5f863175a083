"""What the reports of every method say of a survey grid."""

from epmsite.text import Text, gettext_lazy, sentences
from epmsite.text import gettext as _
from estimation.methods.common.grid_data import GridSummary

# The warnings about a grid that are Checks, each with its sentence for a manager.
GRID_WARNINGS: dict[str, str] = {
    "eggs_outside_grid": gettext_lazy("Eggs outside the survey grid were not counted."),
    "grid_much_interpolated": gettext_lazy("Much of the egg production is interpolated."),
    "grid_many_empty_cells": gettext_lazy("Unsampled grid cells beside the eggs count as empty."),
    "grid_areas_differ": gettext_lazy("The areas of some grid cells do not agree with their edges."),
    "grid_eggs_without_sea": gettext_lazy("Eggs were caught in grid cells that have no sea."),
    "grid_cells_apart": gettext_lazy("The cells of the survey grid do not touch, so none was filled."),
    "grid_cells_large": gettext_lazy("The generated grid cells are large for this survey."),
    "areas_leave_gaps": gettext_lazy("Unsampled sea between the stations counts as empty."),
}


def grid_method(generated_cell_degrees: float | None) -> Text:
    """Return the sentences of a methods section that say how a grid gave the tows their areas."""
    if generated_cell_degrees:
        text = _("The tows were put in a generated grid of {degrees:g}° cells, without the land.")
        source = text.format(degrees=generated_cell_degrees)
    else:
        source = _("The tows were put in the cells of the survey grid, without the land.")
    rule = _(
        "By the rule of the ICES working group WGMEGS, an unsampled cell that shares an edge with at least two sampled "
        "cells was filled from all the sampled cells that touch it. Other cells count as empty. A tow's station area "
        "is its part of its own cell and of the cells that it fills."
    )
    return sentences(source, rule)


def interpolated_shares(summary: GridSummary) -> Text:
    """Return the sentence that says how much was interpolated."""
    text = _("Filled grid cells make up {area:.0%} of the area, and {production:.0%} of the egg production.")
    return text.format(area=summary.interpolated_area_share, production=summary.interpolated_production_share)
