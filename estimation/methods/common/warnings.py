"""The log of what an estimate has to say besides its numbers."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from epmsite.text import Message, MessageType, Text, as_message, listed, message_type
from estimation.methods.common.results import MissingInput, RecordKind, ResultWarning, UnusedRecords

# The name of the only region of a survey that is not divided. Results store it, so it is never translated.
WHOLE_SURVEY = "All"

IN_REGION = message_type("in_region", "Region {region}: {message}")
IN_CRUISE = message_type("in_cruise", "Cruise {cruise}: {message}")


@dataclass
class WarningLog:
    """Collects the warnings, the unused records and the missing inputs of one estimate."""

    warnings: list[ResultWarning] = field(default_factory=list)
    left_out: list[UnusedRecords] = field(default_factory=list)
    missing: list[MissingInput] = field(default_factory=list)

    def warn(self, message: Message, region: str = WHOLE_SURVEY) -> None:
        """Add a warning. Its code in the result is the message's kind: its code up to the first full stop."""
        placed = message if region == WHOLE_SURVEY else IN_REGION(region=region, message=message)
        self.warnings.append(ResultWarning(code=message.kind, message=placed))

    def warn_about(self, warning: MessageType, names: Iterable[Text], **values: object) -> None:
        """Add one warning about all of these records, if there are any. The message is given `count` and `names`."""
        names = list(names)
        if names:
            self.warn(warning(count=len(names), names=listed(names), **values))

    def exclude(self, record: RecordKind, identifiers: Iterable[str], of: Text, reason: Text) -> None:
        """Note that a part of the estimate, `of`, did not use these records, if there are any."""
        identifiers = list(identifiers)
        if not identifiers:
            return
        entry = UnusedRecords(
            record=record, count=len(identifiers), of=as_message(of), reason=as_message(reason), identifiers=identifiers
        )
        self.left_out.append(entry)

    def add_missing_input(self, name: Text, consequence: Text, remedy: Text) -> None:
        """Note an input that the data lack, what follows from that, and how to supply it."""
        entry = MissingInput(input=as_message(name), consequence=as_message(consequence), remedy=as_message(remedy))
        if entry not in self.missing:
            self.missing.append(entry)

    def add_cruise(self, cruise_code: str, cruise_log: "WarningLog") -> None:
        """Add one cruise's warnings and unused records to this log of several cruises."""
        for warning in cruise_log.warnings:
            message = IN_CRUISE(cruise=cruise_code, message=warning.message)
            self.warnings.append(ResultWarning(code=warning.code, message=message))
        for entry in cruise_log.left_out:
            identifiers = [f"{cruise_code}/{identifier}" for identifier in entry.identifiers]
            self.exclude(entry.record, identifiers, entry.of, entry.reason)

    def messages_with_code(self, *codes: str) -> list[Message]:
        """Return the messages of the warnings of these kinds, in the order in which they were raised."""
        return [warning.message for warning in self.warnings if warning.code in codes]
