"""Which warnings about summaries put the result itself in doubt."""

from estimation.methods.common.results import ResultWarning
from estimation.methods.common.warnings import WarningLog

CHECK_CODES = ("summary_slip", "summary_no_error", "summary_fit", "doubtful_reading")


def marked_warnings(warning_log: WarningLog) -> list[ResultWarning]:
    """Return the warnings with the Checks first, each saying whether it is one."""
    marked = [warning.model_copy(update={"is_check": warning.code in CHECK_CODES}) for warning in warning_log.warnings]
    return sorted(marked, key=lambda warning: not warning.is_check)
