"""The shapes of cruises and of their rows. Their names, docstrings and descriptions go into the OpenAPI document."""

from datetime import date, datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from surveys.domain.columns import Table

# A column of any other kind holds text.
_TYPE_BY_COLUMN_KIND: dict[str, type] = {
    "number": float,
    "degrees": float,
    "whole": int,
    "yes_no": bool,
    "time": datetime,
}
_ROW_DESCRIPTION = "A null means that the value was not measured."
_STAGED_ROW_DESCRIPTION = f"{_ROW_DESCRIPTION} Each egg stage also has a column, starting from stage_1."


class FurtherSpeciesOut(BaseModel):
    """A further species of a cruise. Give its key as the parameter `species` to read its records."""

    model_config = ConfigDict(defer_build=True)

    species: str
    stages: list[str]
    weights: str


class CruiseOut(BaseModel):
    """A cruise, without its records."""

    model_config = ConfigDict(defer_build=True)

    id: int
    code: str
    name: str
    species: str
    stages: list[str]
    further_species: list[FurtherSpeciesOut] = Field(description="The species that it samples beside the first.")
    timezone: str
    start_date: date | None
    end_date: date | None
    weights: str
    simulated: bool
    locked: bool


def row_schema(table: Table, *, has_stages: bool) -> type[BaseModel]:
    """Return the model of a table's rows, with a field for each declared column.

    `table` must have no stage columns, because their number differs between species. If `has_stages` is true, the
    model lets them through as extra fields.
    """
    fields: dict[str, Any] = {}
    for column in table.columns:
        value_type = _TYPE_BY_COLUMN_KIND.get(column.kind, str)
        fields[column.name] = (value_type | None, Field(description=column.heading))
    # "ovary_samples" gives "OvarySamplesRow".
    model_name = table.name.title().replace("_", "") + "Row"
    return create_model(
        model_name,
        __config__=ConfigDict(extra="allow" if has_stages else "ignore", defer_build=True),
        __doc__=_STAGED_ROW_DESCRIPTION if has_stages else _ROW_DESCRIPTION,
        **fields,
    )
