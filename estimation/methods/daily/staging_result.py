"""The part of a result that says which eggs disintegrate, and how often stages are misread."""

from estimation.methods.common.results import ResultModel


class DisintegratedShare(ResultModel):
    """The share of the eggs of one stage, or of one block of hours, that disintegrated."""

    # The stage, or the hours, such as "04–08 h".
    name: str
    intact_eggs: float
    # With limits of 1.96 standard errors, which are only rough. All three are None for hours that have no eggs.
    share: float | None
    low: float | None
    high: float | None


class DisintegratedEggs(ResultModel):
    """Whether the disintegrated eggs of the fitted tows go with particular stages or hours."""

    # Of all their eggs.
    share: float
    p_of_stages: float
    p_of_hours: float
    goes_with_stages: bool
    goes_with_hours: bool
    # Whether the estimate shared them by `by_stage`, and not in proportion.
    is_shared_by_fragility: bool
    # The stages' shares are fitted, and the hours' are counted.
    by_stage: list[DisintegratedShare]
    by_hour: list[DisintegratedShare]


class MisreadStages(ResultModel):
    """The errors in staging that the second readings show."""

    jars: int
    # The share of the eggs that one reader puts in a wrong stage.
    share: float
    # The chance that an egg of each stage (rows) is read as each stage (columns).
    read_as: list[list[float]]
    is_used_in_ageing: bool
