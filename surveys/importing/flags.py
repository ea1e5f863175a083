"""The plausibility flags of the cruises as they would be after an import, for its preview."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from epmsite.text import Message, Text, as_message, listed, message_type
from surveys.domain.columns import Table
from surveys.domain.cruise import HEADER_FIELDS, CruiseTables, Row, frames_of
from surveys.domain.plausibility.checking import check_cruise
from surveys.domain.plausibility.flags import Flag
from surveys.domain.plausibility.registry import CHECKS
from surveys.domain.shoreline import on_land
from surveys.files.mapping.drafts import Origin
from surveys.importing.plans import Plan
from surveys.quality.digests import digest_for_species, digest_of_flag
from surveys.stored_tables import stored_rows

# For each check. After the import, the quality page has them all.
MAX_FLAGS_STORED = 50

_IN_CRUISE = message_type("import.flag_in_cruise", "Cruise {cruise}")
_RECORD_IN_ROW = message_type("import.flag_in_row", "{record} ({file}, row {row})")


class ShownFlag(NamedTuple):
    """One flag, as the preview lists it."""

    # As much as is known of its cruise, file, row and record. It may be empty.
    place: Message
    message: Message


class FlagGroup(BaseModel):
    """What one check finds in all of an import's cruises."""

    model_config = ConfigDict(defer_build=True)

    title: Message
    bears_on_estimate: bool
    count: int
    # The first of them. Those on a whole column lead, because they often explain the others.
    flags: list[ShownFlag]

    @property
    def hidden_count(self) -> int:
        """The number of flags that are not in `flags`."""
        return self.count - len(self.flags)


def flag_groups(plans: list[Plan]) -> list[FlagGroup]:
    """Return the flags that would be open after these plans, by check. Those that bear on the estimate come first."""
    found_by_check: dict[str, list[tuple[Plan, Flag]]] = defaultdict(list)
    for plan in plans:
        for flag in _open_flags(plan):
            found_by_check[flag.check].append((plan, flag))
    groups = []
    for key, check in CHECKS.items():
        found = sorted(found_by_check[key], key=lambda pair: (not pair[1].affects_estimate, pair[1].key is not None))
        if found:
            group = FlagGroup(
                title=as_message(check.title),
                bears_on_estimate=any(flag.affects_estimate for _plan, flag in found),
                count=len(found),
                flags=[_shown_flag(plan, flag, len(plans) > 1) for plan, flag in found[:MAX_FLAGS_STORED]],
            )
            groups.append(group)
    return sorted(groups, key=lambda group: not group.bears_on_estimate)


def _open_flags(plan: Plan) -> list[Flag]:
    flags = check_cruise(_cruise_after(plan), on_land)
    accepted_digests = set(plan.cruise.acceptances.values_list("finding", flat=True)) if plan.cruise else set()
    if not accepted_digests:
        return flags
    further_species = plan.cruise.further_species if plan.cruise else ""
    return [flag for flag in flags if digest_for_species(digest_of_flag(flag), further_species) not in accepted_digests]


def _cruise_after(plan: Plan) -> CruiseTables:
    """Return the cruise as it would be stored once the plan had been carried out."""
    draft = plan.draft
    header: dict[str, Any] = dict(draft.header)
    if plan.cruise:
        header = {name: getattr(plan.cruise, name) for name in HEADER_FIELDS} | plan.cruise_updates
    rows = {table.name: [*_stored_rows_after(plan, table), *plan.new_rows[table.name]] for table in plan.tables}
    return CruiseTables(code=draft.code, species=draft.species, **header, **frames_of(draft.species, rows))


def _stored_rows_after(plan: Plan, table: Table) -> Iterator[Row]:
    """Yield the stored rows of a table that the plan keeps, with its changes."""
    if plan.cruise is None or not plan.stored[table.name]:
        return
    updates = [update for update in plan.updates if update.table.name == table.name]
    new_values_by_pk = {update.stored_row["pk"]: update.new_values for update in updates}
    replaced_keys = set() if table.key else set(plan.fish_with_new_samples)
    for row in stored_rows(plan.cruise, table):
        if table.key_of(row) not in replaced_keys:
            yield row | new_values_by_pk.get(row["pk"], {})


def _shown_flag(plan: Plan, flag: Flag, names_cruise: bool) -> ShownFlag:
    parts: list[Text] = [_IN_CRUISE(cruise=plan.draft.code)] if names_cruise else []
    if plan.is_further:
        parts.append(plan.draft.species.name)
    origin = _origin_of(plan, flag)
    if flag.subject:
        parts.append(_RECORD_IN_ROW(record=flag.subject, file=origin.file, row=origin.row) if origin else flag.subject)
    elif origin:
        parts.append(origin.file)
    return ShownFlag(listed(parts) if parts else as_message(""), flag.message)


def _origin_of(plan: Plan, flag: Flag) -> Origin | None:
    """Return the row that a flag's record came from, or for a whole column any row of the file that has it.

    Return None if the value may have come from elsewhere: from the stored cruise, or from another file.
    """
    draft = plan.draft
    if not flag.columns or flag.columns[0] not in draft.columns.get(flag.table, ()):
        return None
    origins = draft.origins.get(flag.table, {})
    if flag.key is None:
        files = {origin.file for origin in origins.values()}
        return next(iter(origins.values())) if len(files) == 1 else None
    if flag.key in origins:
        return origins[flag.key]
    if flag.table != "ovary_samples":
        return None
    # A flag names the fish, so the sample is known by the value at fault.
    values = flag.values if isinstance(flag.values, list) else []
    for key, sample in draft.tables[flag.table].items():
        if key[: len(flag.key)] == flag.key and sample.get(flag.columns[0]) in values:
            return origins.get(key)
    return None
