"""W and F from the females in weight classes, and the females and the biomass of each class (DEPMWt)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from epmsite.text import listed, message_type, plural_message_type
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.daily.parameters import F, Parameter, R, S, W
from estimation.methods.statistics.estimates import Estimate, FloatArray
from estimation.summaries.columns import CLASS_WEIGHT, MATURE_FEMALES, PARAMETER_COLUMNS, TABLE_NUMBER

CLASS_LACKS = plural_message_type(
    "summaries.class_lacks",
    "The weight class in row {rows} has no {name}.",
    "The weight classes in rows {rows} have no {name}.",
)
REPEATED_CLASS = message_type("summaries.repeated_class", "Rows {rows} are for the same weight class.")
TOO_FEW_FEMALES = message_type("summaries.too_few_females", "The weight classes need at least 2 females in all.")
NOT_OF_A_CLASS = message_type(
    "summaries.not_of_a_class", "{name} does not belong in the row of a weight class, where it is in row {row}."
)
NO_MID_WEIGHT = message_type(
    "summaries.no_mid_weight",
    "Row {row} has {females:,} females but no class_weight_g. Give its mid-weight, or remove it if it is a total.",
)
FEMALES_HEADING = message_type(
    "summaries.females_heading",
    "The weight classes need a column headed mature_females, with the number of mature females that were sampled.",
)


class ClassEstimate(NamedTuple):
    """One weight class of a region. Its biomass is that of both sexes."""

    weight_g: float
    share: float
    batch_fecundity: float
    females: Estimate
    biomass_t: Estimate


class WeightClasses(NamedTuple):
    """A region's classes that have females, from the lightest."""

    weight_g: FloatArray
    shares: FloatArray
    batch_fecundity: FloatArray
    females_sampled: int
    # The error that the fecundity curve gives the mean, F. None if it was not stated.
    curve_se: float | None

    def means(self) -> tuple[dict[Parameter, Estimate], dict[tuple[Parameter, Parameter], float]]:
        """Return W and F with their covariance. The females are taken as a simple random sample."""
        values = np.array([self.weight_g, self.batch_fecundity])
        weight_g, batch = values @ self.shares
        covariance = np.cov(values, aweights=self.shares, ddof=0) / self.females_sampled
        estimates = {
            W: Estimate(float(weight_g), float(covariance[0, 0])),
            F: Estimate(float(batch), float(covariance[1, 1]) + (self.curve_se or 0) ** 2),
        }
        return estimates, {(W, F): float(covariance[0, 1])}

    def estimates(self, eggs_per_day: Estimate, adults: Mapping[Parameter, Estimate]) -> list[ClassEstimate]:
        """Return each class's females, P·p/(S·Σpf), and their weight over R, with errors by the delta method."""
        batch = adults[F]
        common_cv2 = eggs_per_day.cv**2 + adults[S].cv ** 2 + batch.cv**2
        classes = []
        for weight_g, share, fecundity in zip(self.weight_g, self.shares, self.batch_fecundity, strict=True):
            # The share's own multinomial error, less twice its covariance with F.
            share_cv2 = ((1 - share) / share - 2 * (fecundity / batch.value - 1)) / self.females_sampled
            cv2 = max(float(common_cv2 + share_cv2), 0.0)
            females = float(eggs_per_day.value * share / (adults[S].value * batch.value))
            tonnes = females * float(weight_g) / adults[R].value / GRAMS_PER_TONNE
            classes.append(
                ClassEstimate(
                    float(weight_g),
                    float(share),
                    float(fecundity),
                    Estimate(females, females**2 * cv2),
                    Estimate(tonnes, tonnes**2 * (cv2 + adults[R].cv ** 2)),
                )
            )
        return classes


def weight_classes_of(rows: pd.DataFrame) -> WeightClasses:
    """Return the classes in a region's rows that have a mid-weight. Raises EstimateError."""
    is_repeated = rows[CLASS_WEIGHT.name].duplicated(keep=False)
    if is_repeated.any():
        raise EstimateError(REPEATED_CLASS(rows=listed(map(str, rows.index[is_repeated]))))
    for name in (column.name for column in PARAMETER_COLUMNS[W] if rows[column.name].notna().any()):
        raise EstimateError(NOT_OF_A_CLASS(name=name, row=int(rows.index[rows[name].notna()][0])))
    if rows[MATURE_FEMALES.name].isna().all():
        raise EstimateError(FEMALES_HEADING())
    _require(rows, rows[MATURE_FEMALES.name], MATURE_FEMALES.name)
    rows = rows[rows[MATURE_FEMALES.name] > 0].sort_values(CLASS_WEIGHT.name)
    counts = rows[MATURE_FEMALES.name].to_numpy(float)
    if counts.sum() < 2:
        raise EstimateError(TOO_FEW_FEMALES())
    columns = PARAMETER_COLUMNS[F]
    fecundity = rows[F.value]
    _require(rows, fecundity, F.value)
    from_cv = rows[columns.cv.name].to_numpy(float) * fecundity.to_numpy(float)
    from_variance = np.sqrt(rows[columns.variance.name].to_numpy(float))
    se = rows[columns.se.name].to_numpy(float)
    for other in (from_cv, from_variance):
        se = np.where(np.isnan(se), other, se)
    shares = counts / counts.sum()
    curve_se = None
    if not np.isnan(se).all():
        _require(rows, pd.Series(se), columns.se.name)
        # One curve gives every class its fecundity, so their errors do not average out.
        curve_se = float(shares @ se)
    weight_g = rows[CLASS_WEIGHT.name].to_numpy(float)
    return WeightClasses(weight_g, shares, fecundity.to_numpy(float), int(counts.sum()), curve_se)


def check_females_have_classes(rows: pd.DataFrame) -> None:
    """Raise EstimateError if a table of classes counts females in a row that is neither a class nor a haul."""
    has_class = rows[CLASS_WEIGHT.name].notna()
    is_beside_classes = rows[TABLE_NUMBER].isin(rows[TABLE_NUMBER][has_class]) & ~has_class & rows.haul.isna()
    counts = rows[MATURE_FEMALES.name][is_beside_classes].dropna()
    for row, females in zip(counts.index, counts, strict=True):
        if females:
            raise EstimateError(NO_MID_WEIGHT(row=int(row), females=int(females)))


def _require(rows: pd.DataFrame, values: pd.Series, name: str) -> None:
    if blank := list(map(str, rows.index[values.isna().to_numpy()])):
        raise EstimateError(CLASS_LACKS(count=len(blank), rows=listed(blank), name=name))
