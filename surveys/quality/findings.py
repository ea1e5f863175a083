"""What a check looks at, and what it finds."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse

from epmsite.text import Message
from surveys.domain.plausibility.released_wording import identity_of
from surveys.domain.wording import fish_title, record_title
from surveys.models import Cruise, Fish, Tow, Trawl
from surveys.stored_tables import records_of

# A value is an outlier if it is this many robust standard deviations from what is expected.
OUTLIER_SDS = 4.5


class Records:
    """A cruise's records, read once for all of the checks."""

    def __init__(self, cruise: Cruise) -> None:
        self.cruise = cruise
        # Each has its EggCount in `counts`, which the model does not declare.
        self.all_tows: list[Any] = list(records_of(cruise, "tows"))
        # Those that did not fail.
        self.tows = [tow for tow in self.all_tows if not tow.failed]
        self.trawls: list[Trawl] = list(records_of(cruise, "trawls"))

    @cached_property
    def fish(self) -> list[Fish]:
        """The fish of every trawl."""
        return list(records_of(self.cruise, "fish"))


@dataclass(frozen=True)
class Finding:
    """Something about one record that a biologist should correct or accept."""

    record: Tow | Trawl | Fish
    # The URL name of the page where the record can be corrected.
    route: str
    message: Message
    # The recorded values at fault, as JSON data. An acceptance holds for as long as these stay the same, so changing
    # their shape, like changing the route, reopens every finding that users have accepted.
    values: object

    @property
    def subject(self) -> Message:
        """The title of the record, such as "Tow 12"."""
        if isinstance(self.record, Fish):
            return fish_title(self.record.trawl.code, self.record.code)
        table_name = "tows" if isinstance(self.record, Tow) else "trawls"
        return record_title(table_name, [self.record.code])

    @property
    def url(self) -> str:
        """The address of the page where the record can be corrected."""
        return reverse(self.route, args=[self.record.pk])

    def digest(self, check: str) -> str:
        """Return the identifier that an acceptance of this finding is stored under. `check` is the check's key."""
        # By the record's code and not its primary key, which changes when a cruise is moved.
        code = self.record.code
        if isinstance(self.record, Fish):
            code = f"{self.record.trawl.code}/{code}"
        identity = [check, self.route, code, self.values]
        return hashlib.sha256(json.dumps(identity, default=str).encode()).hexdigest()


def haul_finding(haul: Tow | Trawl, message: Message, *values: object) -> Finding:
    """Return a finding about these values of a tow or a trawl, which links to the form for that haul."""
    route = "tow" if isinstance(haul, Tow) else "trawl"
    return Finding(haul, route, message, values)


def unfinished_finding(record: Tow | Fish, route: str, message: Message) -> Finding:
    """Return a finding about something that is missing. No value is at fault, so its message identifies it."""
    return Finding(record, route, message, identity_of(message))
