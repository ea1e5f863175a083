"""The three-way merge of one received change with a record that may also have been changed here.

"Ours" is this installation, and "theirs" is the one that sent the history. For one field, three values are compared:

    base     what the field held there before their change (the change's `before`)
    theirs   what their change wrote (the change's `after`)
    ours     what the field holds here now

If ours equals base, only they have changed the field, so their value is taken. If ours equals theirs, both have made
the same change. Otherwise the two places have changed it differently, which is a conflict. Each field is merged by
itself, so changes to different fields of one record never conflict.

A user resolves a conflict with a further change, in either place. But the change that conflicted stays in the log,
and it comes again with every transfer. So the merge also looks ahead in their history, with two questions:

    Do the places agree?    Ours equals their final value: what the field holds there at the end of their history.
    Did they take it back?  Their new changes, taken together, leave the field as they found it.

If either answer is yes, the conflict has been resolved, and our value is kept.

Example. Tow 1 had a temperature of 10 when the cruise was first moved. Here it has since been changed to 11.

    Their new changes    base  theirs  ours  their final   Outcome
    A. a note is added                                     The note is taken, and the temperature stays 11.
    B. 10 -> 11           10     11     11       11        The same change: 11.
    C. 10 -> 12           10     12     11       12        A conflict. The whole transfer is refused.
    D. 10 -> 12           10     12     11       11        A conflict, but the places agree: 11 is kept.
       12 -> 11           12     11     11       11        The same change: 11.
    E. 10 -> 12           10     12     11       10        A conflict, but they took it back: 11 is kept.
       12 -> 10           12     10     11       10        The same again: 11 is kept.

One more case has no conflict, and yet their value must not be taken. Suppose that both places changed 10 to 11, and
that we then changed 11 to 10 and sent them our history. Their field now holds 10. When their history comes back, its
only new change is 10 -> 11. Ours equals base, but taking 11 would leave the places different for good. So where the
places agree already, and their new changes end on some other value, those changes are out of date and ours is kept.

A deletion conflicts with any field that has been changed here, unless the places agree on it. An addition can meet a
record that exists here if both places undid the same deletion. It conflicts with any field that differs, unless the
places agree on it.

The change is logged as it happened here: from our value to the merged value. So our log still adds up to our records.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from surveys.history.log import FieldValues
from surveys.history.serialisation import LoggedChangeSet, RecordKey, changes_in


class NetChange(NamedTuple):
    """The value of one field before the first of their new changes to it, and after the last of them."""

    first: object
    last: object


@dataclass(frozen=True)
class LookAhead:
    """What the rest of their history says about the fields of one record."""

    # The fields whose final value there equals the value here.
    agreed: set[str]
    # The fields that their new changes leave as they found them.
    taken_back: set[str]
    # The fields whose final value there is not the one that their new changes end on.
    out_of_date: set[str]


class MergedChange(NamedTuple):
    """Their change as it applies here. It must not be applied if any field conflicts."""

    before: FieldValues | None
    after: FieldValues | None
    conflicting_fields: list[str]


def net_changes(new_change_sets: Iterable[LoggedChangeSet]) -> dict[RecordKey, dict[str, NetChange]]:
    """Return the net change of each field that these change sets edit, by record. Additions and deletions are not."""
    by_record: dict[RecordKey, dict[str, NetChange]] = {}
    for change in changes_in(new_change_sets):
        if not (change.before and change.after):
            continue
        by_field = by_record.setdefault(change.key, {})
        for name, value in change.after.items():
            first = by_field[name].first if name in by_field else change.before[name]
            by_field[name] = NetChange(first, last=value)
    return by_record


def merge_change(
    ours: FieldValues, before: FieldValues | None, after: FieldValues | None, look_ahead: LookAhead
) -> MergedChange:
    """Merge one of their changes with a record that exists here. All foreign keys must already be ours."""
    if before is None:
        return _merge_addition(ours, after or {}, look_ahead)
    if after is None:
        return _merge_deletion(ours, before, look_ahead)
    return _merge_edit(ours, before, after, look_ahead)


def _merge_edit(ours: FieldValues, base: FieldValues, theirs: FieldValues, look_ahead: LookAhead) -> MergedChange:
    merged = dict(theirs)
    conflicting_fields = []
    for name in base:
        is_conflict = ours[name] not in (base[name], theirs[name])
        is_resolved = name in look_ahead.agreed or name in look_ahead.taken_back
        is_superseded = name in look_ahead.agreed and name in look_ahead.out_of_date
        if is_conflict and not is_resolved:
            conflicting_fields.append(name)
        elif is_conflict or is_superseded:
            merged[name] = ours[name]
    before = {name: ours[name] for name in base}
    return MergedChange(before, merged, conflicting_fields)


def _merge_addition(ours: FieldValues, theirs: FieldValues, look_ahead: LookAhead) -> MergedChange:
    conflicting_fields = _differing_fields(ours, theirs, look_ahead)
    return MergedChange(before=None, after=theirs | ours, conflicting_fields=conflicting_fields)


def _merge_deletion(ours: FieldValues, base: FieldValues, look_ahead: LookAhead) -> MergedChange:
    conflicting_fields = _differing_fields(ours, base, look_ahead)
    before = {name: ours[name] for name in base}
    return MergedChange(before, after=None, conflicting_fields=conflicting_fields)


def _differing_fields(ours: FieldValues, values: FieldValues, look_ahead: LookAhead) -> list[str]:
    """Return the fields whose values differ from ours, and on which the places do not agree in the end."""
    return [name for name in values if ours[name] != values[name] and name not in look_ahead.agreed]
