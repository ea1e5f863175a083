"""What the API gives. The tables' rows follow from the declared columns."""

from datetime import date, datetime
from typing import Any, Generic, TypeVar

from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field, create_model

from surveys.domain.columns import Table

Item = TypeVar("Item")
_TYPES = {"number": float, "degrees": float, "whole": int, "yes_no": bool, "time": datetime}


class Paging(Schema):
    limit: int = Field(1000, ge=1, le=5000)
    offset: int = Field(0, ge=0, le=2**31)


class Page(BaseModel, Generic[Item]):
    count: int = Field(description="Of all the pages")
    next: str | None = Field(description="The address of the next page")
    items: list[Item]


class CruiseOut(BaseModel):
    id: int
    code: str
    name: str
    species: str
    stages: list[str]
    timezone: str
    start_date: date | None
    end_date: date | None
    weights: str
    simulated: bool
    locked: bool


class EstimateOut(BaseModel):
    id: int
    cruise_id: int | None = Field(description="Null for a season or a historical series")
    cruise: str = Field(description="Its code, or the name of the season or series")
    method: str = Field(description="daily, cufes, historical or season")
    status: str
    superseded: bool
    simulated: bool
    preset: str
    created_at: datetime
    biomass_t: float | None
    cv: float | None
    low_t: float | None
    high_t: float | None


class EstimateInFull(EstimateOut):
    result: dict[str, Any] = Field(description="As the method's command prints it with `--json`")


class SeriesOut(BaseModel):
    stock: str
    simulated: bool
    survey_date: date
    biomass_t: float
    cv: float | None
    low_t: float | None
    high_t: float | None
    source: str
    estimate_id: int | None = Field(description="Null for a published value")


def row_schema(table: Table, has_stages: bool) -> Any:
    """`table` is that of a species with no stages, because their number differs."""
    fields: dict[str, Any] = {
        column.name: (_TYPES.get(column.kind, str) | None, Field(description=column.heading))
        for column in table.columns
    }
    about = "Null is not measured." + " Each stage has a column too, from stage_1." * has_stages
    name = f"{table.name.title().replace('_', '')}Row"
    return create_model(name, __config__=ConfigDict(extra="allow" if has_stages else "ignore"), __doc__=about, **fields)
