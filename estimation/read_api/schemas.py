"""The shapes of estimates and series. Their names, docstrings and descriptions go into the OpenAPI document."""

from datetime import date, datetime
from typing import Any

from ninja import Schema
from pydantic import BaseModel, ConfigDict, Field

from estimation.methods.registry import METHODS


class EstimateOut(BaseModel):
    """A saved run, with its spawning biomass in tonnes, the CV of that biomass, and its 95% interval."""

    model_config = ConfigDict(defer_build=True)

    id: int
    cruise_id: int | None = Field(description="Null for a season or a historical series")
    cruise: str = Field(description="The cruise's code, or the name of the season or series")
    species: str = Field(description="The key of the species that was estimated")
    method: str = Field(description=f"One of: {', '.join(METHODS)}")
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
    """A saved run with its whole result."""

    result: dict[str, Any] = Field(description="The same as the method's command prints with `--json`")


class SeriesOut(BaseModel):
    """One spawning biomass in a stock's series, in tonnes, with its CV and its 95% interval."""

    model_config = ConfigDict(defer_build=True)

    stock: str
    stock_id: int
    simulated: bool
    survey_date: date
    biomass_t: float
    cv: float | None
    low_t: float | None
    high_t: float | None
    source: str
    estimate_id: int | None = Field(description="Null for a published value")


class StockOut(BaseModel):
    """A population whose estimates make one series."""

    model_config = ConfigDict(defer_build=True)

    id: int
    name: str
    species: str = Field(description="The species' key")
    simulated: bool


class AnnualSeriesQuery(Schema):
    """The query parameters that shape a series with one row a year."""

    model_config = ConfigDict(defer_build=True)

    plus_group: int | None = Field(None, description="The age from which fish make one group")
    use: list[int] = Field([], description="The id of the estimate to use in a year that has several. May be repeated")
    approved_only: bool = Field(False, description="Whether to omit the published values")
