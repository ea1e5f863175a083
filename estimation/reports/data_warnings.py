"""The warnings about a cruise's data that are Checks in every method, each with its sentence for a manager."""

from epmsite.text import gettext_lazy as _
from surveys.domain.plausibility.registry import CHECKS
from surveys.domain.problems import DOUBTFUL_READING

DATA_WARNINGS: dict[str, str] = {
    DOUBTFUL_READING: _("A file may not have been read as it was meant."),
    **{check.warning_code: check.summary for check in CHECKS.values()},
}
