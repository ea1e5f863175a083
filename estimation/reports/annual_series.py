"""A stock's series as the table that an assessment reads: one row a year, with numbers and weights at age."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from epmsite.text import Text, message_type, sentences
from epmsite.text import gettext as _
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.ages.result import StockAtAge
from estimation.methods.daily.biomass import GRAMS_PER_TONNE
from estimation.methods.daily.settings.ages import MAX_AGE_YEARS
from estimation.reports.blocks import TextTable
from estimation.reports.daily.ages import age_label
from estimation.reports.data_tables import DataRow, DataTable
from estimation.reports.figures.series import SeriesPoint, interval_note
from estimation.reports.numbers import MISSING, percent, power_of_ten, rounded

_FIRST_COLUMNS = ("year", "biomass_t", "cv", "log_se", "low_t", "high_t")
_LAST_COLUMNS = ("survey_date", "kind", "estimate_id", "source", "simulated", "note")

NOT_IN_SERIES = message_type(
    "annual_series.not_in_series", "Estimate {number} is not a current approved biomass of this stock."
)
TWO_CHOSEN = message_type("annual_series.two_chosen", "Two estimates of {year} are chosen. A year can use only one.")
PLUS_GROUP_OUT_OF_RANGE = message_type(
    "annual_series.plus_group_out_of_range", "The plus group should be a whole number from 1 to {high}."
)
PLUS_GROUP_TOO_OLD = message_type(
    "annual_series.plus_group_too_old",
    "The estimate of {year} was approved with a plus group of {age}, so the table cannot have an older one.",
)


@dataclass(frozen=True)
class SurveyValue:
    """An approved estimate, or a published value."""

    point: SeriesPoint
    at_age: StockAtAge | None = None
    # The plus group in the estimate's settings. Its readers may have recorded every older fish as this age.
    stated_plus_group: int | None = None


class SeriesChoices(NamedTuple):
    """What a user may choose about the table."""

    # None stands for the youngest plus group among the estimates.
    plus_group: int | None = None
    # The numbers of the estimates to use, in years that have several.
    use: Collection[int] = ()
    approved_only: bool = False


class AgeCell(NamedTuple):
    """One age group in one year. A year without ages has neither value, and a group without fish has no weight."""

    numbers: float | None
    weight_g: float | None


@dataclass(frozen=True)
class Year:
    """The value that a year's row uses, and the other values of that year."""

    used: SurveyValue
    others: list[SurveyValue]

    @property
    def year(self) -> int:
        return self.used.point.day.year

    @property
    def estimates(self) -> list[SeriesPoint]:
        """The year's approved estimates, the one that is used first."""
        return [value.point for value in (self.used, *self.others) if value.point.run]

    @property
    def log_se(self) -> float | None:
        """The standard error of the logarithm of biomass, for a lognormal error with the biomass's CV."""
        cv = self.used.point.cv
        return None if cv is None else math.sqrt(math.log1p(cv**2))

    @property
    def note(self) -> str:
        """Names each value of the year that is not used."""
        text = _("{year} also has {biomass} t ({source}), which is not used.")
        points = [other.point for other in self.others]
        return " ".join(
            text.format(year=self.year, biomass=rounded(point.biomass_t), source=point.source) for point in points
        )

    def at_ages(self, ages: range) -> list[AgeCell]:
        """Return a cell for each age. The last is the plus group."""
        if self.used.at_age is None:
            return [AgeCell(None, None) for _age in ages]
        cells = []
        for age in ages:
            group = [single for single in self.used.at_age.single_ages if min(single.age_years, ages[-1]) == age]
            numbers = math.fsum(single.numbers for single in group)
            grams = GRAMS_PER_TONNE * math.fsum(single.biomass_t for single in group)
            cells.append(AgeCell(numbers, grams / numbers if numbers else None))
        return cells


@dataclass(frozen=True)
class AnnualSeries:
    """The years that have a biomass, oldest first."""

    years: list[Year]
    # Empty if no year has ages. The last is the plus group.
    ages: range
    is_simulated: bool

    @property
    def notes(self) -> list[str]:
        """What a user should know before using the table."""
        notes = [year.note for year in self.years if year.others]
        if caution := interval_note([year.used.point for year in self.years]):
            notes.append(str(caution))
        if any(year.used.at_age and year.used.at_age.plus_group != self.ages[-1] for year in self.years):
            text = _("Every year is regrouped to a plus group of {age}, which is not that of every report.")
            notes.append(text.format(age=self.ages[-1]))
        return notes

    def data_table(self) -> DataTable:
        """Return the unrounded table. Numbers are of single fish."""
        names = [f"age_{age}_plus" if age == self.ages[-1] else f"age_{age}" for age in self.ages]
        age_columns = [*(f"numbers_{name}" for name in names), *(f"weight_{name}_g" for name in names)]
        columns = [*_FIRST_COLUMNS, *age_columns, *_LAST_COLUMNS]
        return DataTable(columns, [self._data_row(year, columns) for year in self.years])

    def _data_row(self, year: Year, columns: list[str]) -> DataRow:
        point = year.used.point
        cells = year.at_ages(self.ages)
        values = [
            *(year.year, point.biomass_t, point.cv, year.log_se, point.low_t, point.high_t),
            *(cell.numbers for cell in cells),
            *(cell.weight_g for cell in cells),
            *(point.day.isoformat(), "approved" if point.run else "published", point.run, str(point.source)),
            *(self.is_simulated, year.note or None),
        ]
        return dict(zip(columns, values, strict=True))

    def text_table(self) -> TextTable:
        """Return the rounded table, for a page."""
        cells_by_year = [year.at_ages(self.ages) for year in self.years]
        scale = power_of_ten(max((cell.numbers or 0 for cells in cells_by_year for cell in cells), default=0))
        labels = [age_label(age, is_plus_group=age == self.ages[-1]) for age in self.ages]
        headings = [_("Year"), _("Biomass (t)"), _("CV"), _("Log SE")]
        headings += [_("Age {age} ({unit})").format(age=label, unit=scale.unit(_("fish"))) for label in labels]
        headings += [_("Weight at {age} (g)").format(age=label) for label in labels]
        rows = []
        for year, cells in zip(self.years, cells_by_year, strict=True):
            point = year.used.point
            row = [str(year.year), rounded(point.biomass_t), percent(point.cv), rounded(year.log_se)]
            row += [MISSING if cell.numbers is None else rounded(cell.numbers / scale.divisor) for cell in cells]
            row += [rounded(cell.weight_g) for cell in cells]
            rows.append([*row, point.source])
        note: Text = sentences(
            _("Log SE is the standard error of the logarithm of biomass: √ln(1 + CV²)."),
            _("A dash, which is a blank in the files, means that there is no value."),
        )
        align = "l".ljust(len(headings), "r") + "l"
        return TextTable(_("One row a year"), [*headings, _("Source")], rows, align, note)


def annual_series(values: Sequence[SurveyValue], choices: SeriesChoices, *, is_simulated: bool) -> AnnualSeries:
    """Return one row for each year. Two values of a year are never added or averaged.

    Args:
        values: A year uses the last of its values, unless another is chosen. So the published values come first, and
            then the estimates in the order of their approval.
        choices: What the user has chosen.
        is_simulated: Whether the stock is.

    Raises:
        EstimateError: If a choice does not fit the series.
    """
    if unknown := set(choices.use) - {value.point.run for value in values}:
        raise EstimateError(NOT_IN_SERIES(number=str(min(unknown))))
    values_by_year = defaultdict(list)
    for value in values:
        if value.point.run or not choices.approved_only:
            values_by_year[value.point.day.year].append(value)
    years = []
    for year, candidates in sorted(values_by_year.items()):
        chosen = [value for value in candidates if value.point.run in choices.use]
        if len(chosen) > 1:
            raise EstimateError(TWO_CHOSEN(year=str(year)))
        used = (chosen or candidates)[-1]
        years.append(Year(used, [value for value in candidates if value is not used]))
    return AnnualSeries(years, _ages(years, choices.plus_group), is_simulated)


def _ages(years: list[Year], plus_group: int | None) -> range:
    if plus_group is not None and not 1 <= plus_group <= MAX_AGE_YEARS:
        raise EstimateError(PLUS_GROUP_OUT_OF_RANGE(high=MAX_AGE_YEARS))
    aged = [year.used.at_age for year in years if year.used.at_age]
    if not aged:
        return range(0)
    plus_group = plus_group or min(at_age.plus_group for at_age in aged)
    for year in years:
        stated = year.used.stated_plus_group
        if year.used.at_age and stated and stated < plus_group:
            raise EstimateError(PLUS_GROUP_TOO_OLD(year=str(year.year), age=stated))
    youngest = min(at_age.single_ages[0].age_years for at_age in aged)
    return range(min(youngest, plus_group), plus_group + 1)
