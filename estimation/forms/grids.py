"""The forms that change a survey grid. Each gives a `grid` table, and the cruises that are to have it."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import pandas as pd
from django import forms
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from epmsite.jobs.children import ChildDiedError, call_in_child
from estimation.grids import stored_grid, tow_positions
from estimation.methods.common.errors import EstimateError
from estimation.methods.geometry.grid_generation import (
    MAX_CELL_DEGREES,
    MIN_CELL_DEGREES,
    CellSize,
    Limits,
    generate_grid,
    limits_around,
)
from surveys.domain.cruise import frame_of
from surveys.domain.grid_columns import GRID
from surveys.domain.problems import CruiseFileError
from surveys.domain.shoreline import land_within
from surveys.domain.table_types import Column
from surveys.files.mapped import read_grid
from surveys.files.sheets.limits import MAX_BYTES, TOO_LARGE
from surveys.forms.fields import column_field
from surveys.models import Cruise

# The half rectangle of ICES, which the mackerel egg survey uses.
SUGGESTED_SIZE = CellSize(width=0.5, height=0.5)
_CELL_SIDE = Column("side", "", unit="°", low=MIN_CELL_DEGREES, high=MAX_CELL_DEGREES, required=True)


class Target(NamedTuple):
    """Some of a page's cruises, which a change can apply to."""

    label: str
    cruises: list[Cruise]


class GridForm(forms.Form):
    """The base of the forms of a grid page. After validation, `table` is the new grid."""

    # The value of the submit button, which says which of the page's forms was sent.
    action: ClassVar[str]

    def __init__(self, request: HttpRequest, cruises: Sequence[Cruise]) -> None:
        is_sent = request.POST.get("action") == self.action
        data, files = (request.POST, request.FILES) if is_sent else (None, None)
        super().__init__(data, files, auto_id=f"{self.action}_%s")
        self.all_cruises = list(cruises)
        self.table = frame_of(GRID, ())
        # What the file reader had to assume.
        self.notes: list[str] = []
        self.targets = _targets(self.all_cruises)
        if len(cruises) > 1:
            choices = [(key, target.label) for key, target in self.targets.items()]
            self.fields["target"] = forms.ChoiceField(label=_("For"), choices=choices)

    @property
    def cruises(self) -> list[Cruise]:
        """The cruises that a valid form applies to."""
        return self.targets[self.cleaned_data.get("target", "all")].cruises


def _targets(cruises: list[Cruise]) -> dict[str, Target]:
    targets = {"all": Target(_("All the cruises"), cruises)}
    components = sorted({cruise.component for cruise in cruises})
    if len(components) > 1:
        for name in filter(None, components):
            members = [cruise for cruise in cruises if cruise.component == name]
            targets[f"component-{name}"] = Target(_("The cruises of component {name}").format(name=name), members)
    for cruise in cruises:
        targets[f"cruise-{cruise.pk}"] = Target(_("Cruise {code}").format(code=cruise.code), [cruise])
    return targets


class UploadGridForm(GridForm):
    """A grid from a file."""

    action = "upload"
    file = forms.FileField(
        label=gettext_lazy("Grid file"),
        help_text=gettext_lazy(
            "A CSV file or a workbook with a row for each cell: cell, west, east, south and north, and if you have "
            "them area_km2 and sea_ratio. The grid files of WGMEGS are read as they are."
        ),
    )

    def clean_file(self) -> UploadedFile:
        """Read the file in a child process, because a damaged workbook can crash the library that reads it."""
        upload = self.cleaned_data["file"]
        if upload.size > MAX_BYTES:
            raise forms.ValidationError(str(TOO_LARGE))
        try:
            if settings.WORKER == "inline":
                table, remarks = _table_and_remarks(upload.name, upload.read())
            else:
                table, remarks = call_in_child(_table_and_remarks, upload.name, upload.read())
        except ChildDiedError as error:
            raise forms.ValidationError(str(error.message)) from None
        if table is None:
            raise forms.ValidationError(remarks)
        if table.empty:
            raise forms.ValidationError(_("The file has no grid cells."))
        self.table = table
        self.notes = remarks
        return upload


def _table_and_remarks(name: str, content: bytes) -> tuple[pd.DataFrame | None, list[str]]:
    """Return a file's grid with the notes of reading it, or None with the faults."""
    try:
        table, notes = read_grid(name, content)
    except CruiseFileError as error:
        return None, [str(problem) for problem in error.problems[: error.MAX_SHOWN]]
    return table, [str(note) for note in notes]


class GenerateGridForm(GridForm):
    """A regular grid from a cell size and limits."""

    action = "generate"
    width = column_field(_CELL_SIDE, label=gettext_lazy("Cell width (°)"), initial=SUGGESTED_SIZE.width)
    height = column_field(_CELL_SIDE, label=gettext_lazy("Cell height (°)"), initial=SUGGESTED_SIZE.height)
    west = column_field(GRID["west"], label=gettext_lazy("Western limit (°E)"), required=False)
    east = column_field(GRID["east"], label=gettext_lazy("Eastern limit (°E)"), required=False)
    south = column_field(GRID["south"], label=gettext_lazy("Southern limit (°N)"), required=False)
    north = column_field(GRID["north"], label=gettext_lazy("Northern limit (°N)"), required=False)

    def __init__(self, request: HttpRequest, cruises: Sequence[Cruise]) -> None:
        super().__init__(request, cruises)
        if suggested := _limits_of_tows(cruises, SUGGESTED_SIZE):
            for name, degrees in suggested._asdict().items():
                self.fields[name].widget.attrs["placeholder"] = f"{degrees:g}"

    def clean(self) -> dict[str, Any] | None:
        """Generate the grid. A blank limit is taken from the tows."""
        if self.errors:
            return None
        size = CellSize(self.cleaned_data["width"], self.cleaned_data["height"])
        given = {name: self.cleaned_data[name] for name in Limits._fields if self.cleaned_data[name] is not None}
        suggested = _limits_of_tows(self.cruises, size)
        if suggested is None and len(given) < len(Limits._fields):
            raise forms.ValidationError(_("There are no tows to take the limits from, so give all four limits."))
        limits = suggested._replace(**given) if suggested else Limits(**given)
        try:
            self.table = generate_grid(limits, size, land_within)
        except EstimateError as error:
            raise forms.ValidationError(str(error)) from None
        return None


def _limits_of_tows(cruises: Sequence[Cruise], size: CellSize) -> Limits | None:
    latitude, longitude = tow_positions(cruises)
    return limits_around(latitude, longitude, size) if len(latitude) else None


class CopyGridForm(GridForm):
    """The grid that one of the page's cruises has, for others, such as a cruise that joined the season later."""

    action = "copy"
    source = forms.TypedChoiceField(label=gettext_lazy("The grid of cruise"), coerce=int)

    def __init__(self, request: HttpRequest, cruises: Sequence[Cruise]) -> None:
        super().__init__(request, cruises)
        self.sources = {cruise.pk: cruise for cruise in cruises if cruise.grid.exists()}
        choices = [(pk, cruise.code) for pk, cruise in self.sources.items()]
        self.fields["source"].choices = choices  # type: ignore[attr-defined]

    def clean_source(self) -> int:
        """Take the chosen cruise's grid."""
        pk = self.cleaned_data["source"]
        self.table = stored_grid(self.sources[pk])
        return pk


class RemoveGridForm(GridForm):
    """No grid."""

    action = "remove"
