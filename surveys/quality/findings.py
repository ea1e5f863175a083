"""What a check looks at, and what it finds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse

from epmsite.text import Message
from surveys.domain.plausibility.released_wording import identity_of
from surveys.domain.wording import record_title
from surveys.models import Cruise, Fish, Tow, Trawl
from surveys.quality.digests import digest_of_record
from surveys.stored_tables import records_of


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
    """Something that a biologist should correct or accept: about one record, a whole column or the cruise."""

    # The key of the check that found it.
    check: str
    # What an acceptance is stored under. It holds for as long as the values at fault stay the same.
    digest: str
    # The title of what it is about, such as "Tow 12".
    subject: Message
    message: Message
    # The URL name of the page where it can be corrected, and that URL's arguments.
    route: str
    route_arguments: tuple[object, ...]
    # Whether it doubts a value that an estimate uses. Unfinished work does not: an estimate reports what it lacks.
    bears_on_estimate: bool
    # The name of the table that holds the value.
    table: str
    is_on_one_record: bool = True
    # What makes that page be of the finding's species.
    species_query: str = ""

    @property
    def url(self) -> str:
        """The address of the page where it can be corrected."""
        return reverse(self.route, args=self.route_arguments) + self.species_query


def record_finding(
    check: str, record: Tow | Trawl | Fish, route: str, message: Message, values: object, *, bears_on_estimate: bool
) -> Finding:
    """Return a finding about one record.

    `values` are those at fault, as JSON data. Changing their shape, like changing the route or the check's key, reopens
    every finding that users have accepted.
    """
    key: tuple[str, ...]
    if isinstance(record, Fish):
        table_name = "fish"
        key = (record.trawl.code, record.code)
    else:
        table_name = "tows" if isinstance(record, Tow) else "trawls"
        key = (record.code,)
    digest = digest_of_record(check, route, key, values)
    subject = record_title(table_name, key)
    return Finding(check, digest, subject, message, route, (record.pk,), bears_on_estimate, table_name)


def unfinished_finding(record: Tow | Fish, route: str, message: Message) -> Finding:
    """Return a finding about something that is missing. No value is at fault, so its message identifies it."""
    check = "unfinished-tows" if isinstance(record, Tow) else "unfinished-fish"
    return record_finding(check, record, route, message, identity_of(message), bears_on_estimate=False)
