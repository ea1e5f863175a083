"""The notice that heads a run's page and its report, if there is any reason to doubt the result."""

from collections.abc import Sequence
from typing import NamedTuple

from epmsite.text import Text, ngettext
from epmsite.text import gettext as _

# More would push the result itself off the first page.
MAX_CHECKS_SHOWN = 6


class ChecksNotice(NamedTuple):
    """The Checks on a result, in words."""

    heading: Text
    items: Sequence[Text]
    # The approver's reason for approving over them, with its lead-in. Empty before approval.
    reason: Text


def checks_notice(checks: Sequence[Text], finding_count: int = 0, reason: str = "") -> ChecksNotice | None:
    """Return the notice, or None if there is nothing to check.

    Args:
        checks: The result's own Checks.
        finding_count: How many open findings of the quality page bear on the estimate.
        reason: Why the result was approved all the same, as the approver typed it.
    """
    if not checks and not finding_count:
        return None
    items = list(checks[:MAX_CHECKS_SHOWN])
    if unshown_count := len(checks) - len(items):
        text = ngettext(
            "There is {count:,} more Check. See the warnings and the diagnostics.",
            "There are {count:,} more Checks. See the warnings and the diagnostics.",
            unshown_count,
        )
        items.append(text.format(count=unshown_count))
    if finding_count:
        text = ngettext(
            "{count:,} open finding of the quality page bears on the estimate. See the table of open findings.",
            "{count:,} open findings of the quality page bear on the estimate. See the table of open findings.",
            finding_count,
        )
        items.append(text.format(count=finding_count))
    if reason:
        stated_reason = _("Reason for approving: {reason}").format(reason=reason)
        return ChecksNotice(_("Approved over these Checks"), items, stated_reason)
    return ChecksNotice(_("Check before you use this result"), items, reason="")
