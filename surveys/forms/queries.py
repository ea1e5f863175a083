"""The plausibility checks at entry. An impossible value is refused, and a doubtful one has to be confirmed.

A flag counts only if this save changes a field that it is about, so that a value which is stored already never stands
in the way of other work. A confirmation is for the history alone: the quality page goes on listing the flag.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace

from epmsite.text import Message, message_type, plural_message_type, sentences
from surveys.domain.plausibility.flags import Flag, Severity
from surveys.domain.plausibility.survey import MIN_FOR_COLUMN
from surveys.forms.base import EntryForm, Query
from surveys.history.log import Edit
from surveys.quality.entered import EnteredRecords

# The posted name of the confirmation. Its value is the digest of the queries that were shown.
CONFIRMED = "confirmed"
MAX_QUERIES_IN_HISTORY = 3

_CONFIRMED_VALUES = plural_message_type(
    "entry.confirmed",
    "Confirmed {count:,} query about a doubtful value.",
    "Confirmed {count:,} queries about doubtful values.",
)
_CONFIRMED_QUERY = message_type("entry.confirmed_query", "{record}: {query}")
_OF_MANY_FISH = plural_message_type(
    "entry.of_many_fish", "This query is about {count:,} fish.", "This query is about {count:,} fish."
)


class QueriedError(Exception):
    """A save has values that are impossible, or doubtful and not confirmed. Raising this undoes the save."""

    def __init__(self, queries: Sequence[Query], digest: str) -> None:
        super().__init__(queries, digest)
        self.queries = queries
        self.digest = digest


def check_saved_values(form: EntryForm, edit: Edit) -> Message | None:
    """Judge what a form has just written, and return what the history is to say of the values that were confirmed.

    Raises:
        QueriedError: If a value is impossible, or is doubtful and the form does not confirm it.
    """
    if not form.is_checked or form.cruise is None:
        return None
    records = EnteredRecords(form.cruise, edit.unsaved_changes, shows_stages=form.shows_stages)
    queries = [query for flag in records.flags() if (query := _query_of(form, flag))]
    if not queries:
        return None
    if len(queries) >= MIN_FOR_COLUMN:
        for column_flag in records.column_flags():
            queries = _merged(form, queries, column_flag)
    digest = _digest_of(form, queries)
    if any(query.is_refusal for query in queries) or form.posted.get(CONFIRMED) != digest:
        raise QueriedError(queries, digest)
    return _confirmation(form, queries)


def _query_of(form: EntryForm, flag: Flag) -> Query | None:
    """Return a flag with its place on the form, or None if the save changes no field that it is about."""
    names = [name for column in flag.columns for name in form.fields_of(flag, column)]
    if form.is_new:
        changed_names = [name for name in names if form.data[name].strip()]
    else:
        changed_names = [name for name in names if form.differs([name])]
    if not changed_names:
        return None
    # If the likeliest mistake is on another screen, what was typed here may be right, and must be possible to save.
    can_be_corrected_here = bool(form.fields_of(flag, flag.columns[0]))
    return Query(flag, changed_names, is_refusal=flag.severity == Severity.IMPOSSIBLE and can_be_corrected_here)


def _merged(form: EntryForm, queries: list[Query], column_flag: Flag) -> list[Query]:
    """Return the queries with one for a whole column in place of those that its fault explains. Refusals stay."""
    explained = [
        query
        for query in queries
        if query.flag.key and query.flag.table == column_flag.table and {*query.flag.columns} & {*column_flag.columns}
    ]
    keys = {query.flag.key for query in explained}
    if len(keys) < MIN_FOR_COLUMN:
        return queries
    likeliest_names = [name for query in explained for name in form.fields_of(query.flag, column_flag.columns[0])]
    names = dict.fromkeys([*likeliest_names, *(name for query in explained for name in query.field_names)])
    flag = replace(column_flag, message=sentences(column_flag.message, _OF_MANY_FISH(count=len(keys))))
    merged = Query(flag, list(names), is_refusal=any(query.is_refusal for query in explained))
    return [merged, *(query for query in queries if query.is_refusal or query not in explained)]


def _digest_of(form: EntryForm, queries: Sequence[Query]) -> str:
    """Return a digest that changes with any of the queried values, and with the record that they belong to."""
    identities = []
    for query in queries:
        typed_texts = [form.data[name] for name in query.field_names]
        identities.append([query.flag.check, query.flag.key, query.flag.values, typed_texts])
    return hashlib.sha256(json.dumps(identities, default=str).encode()).hexdigest()


def _confirmation(form: EntryForm, queries: Sequence[Query]) -> Message:
    count = _CONFIRMED_VALUES(count=len(queries))
    if form.shows_stages:
        # Anyone may read a summary, and so it must not tell a vial's first reading.
        return count
    wordings = []
    for query in queries[:MAX_QUERIES_IN_HISTORY]:
        flag = query.flag
        wordings.append(_CONFIRMED_QUERY(record=flag.subject, query=flag.message) if flag.key else flag.message)
    return sentences(count, *wordings)
