"""The cells and the figures that both tools show. Their words are messages, because a study is stored."""

from collections.abc import Sequence

from epmsite.text import Text, message_type
from epmsite.text import gettext_lazy as _
from estimation.methods.common.results import Quantity, ResultWarning
from estimation.methods.common.warnings import WHOLE_SURVEY
from estimation.reports.data_tables import DataRow
from estimation.reports.numbers import MISSING, percent, rounded
from estimation.summaries.result import BareValue

INTERVAL = message_type("summaries.interval", "{low} to {high}")
OF_REGION = message_type("summaries.of_region", "{text}, {region}")
WITH_UNIT = message_type("summaries.with_unit", "{number} {unit}")


def region_label(name: str) -> Text:
    """Return a region's name, or the words for a survey that is not divided."""
    return _("Whole survey") if name == WHOLE_SURVEY else name


def value_cells(value: Quantity | BareValue, divisor: float = 1) -> list[Text]:
    """Return an estimate, its SE, its CV and its interval, in the order of `ESTIMATE_HEADINGS`."""
    estimate = value.estimate / divisor
    if isinstance(value, BareValue):
        return [rounded(estimate), MISSING, MISSING, MISSING]
    like = max(abs(estimate), value.se / divisor / 10)
    se, low, high = (rounded(number / divisor, like=like) for number in (value.se, value.low, value.high))
    return [rounded(estimate, like=like), se, percent(value.cv), INTERVAL(low=low, high=high)]


def value_row(region: str, name: str, value: Quantity | BareValue) -> DataRow:
    """Return an estimate as a row of the workbook."""
    return {"region": region, "quantity": name, **value.model_dump()}


def checks_among(warnings: Sequence[ResultWarning]) -> list[Text]:
    """Return the messages of the warnings that are Checks."""
    return [warning.message for warning in warnings if warning.is_check]
