"""The form for a season's dates: each cruise's component and period, and each component's limits of spawning."""

from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext as _

from epmsite.text import Message, listed, message_type, plural_message_type
from estimation.models import CruiseSet
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.forms.base import EntryForm
from surveys.forms.fields import date_field, text_field
from surveys.history.log import Edit, editing
from surveys.models import Cruise

_PERIOD_FIELDS = ("start_date", "end_date")
_LIMIT_FIELDS = ("season_start", "season_end")

DATES_CHANGED = message_type("season_dates.changed", "Changed the dates or the component of cruise {cruise}.")
DATES_SAVED = plural_message_type("season_dates.saved", "Changed cruise {codes}.", "Changed cruises {codes}.")


class PeriodRow(NamedTuple):
    """One cruise, with the fields of its component, its first day and its last day."""

    cruise: Cruise
    fields: list[forms.BoundField]


class ComponentGroup(NamedTuple):
    """The cruises that were stored with one component, and the fields of its limits."""

    name: str
    limit_fields: list[forms.BoundField]
    # Whether its cruises state different limits, which saving will make agree.
    has_differing_limits: bool
    rows: list[PeriodRow]


class SeasonDatesForm(EntryForm):
    """The dates of all of a season's cruises. They are stored with the cruises, so each one's history records them."""

    def __init__(self, request: HttpRequest, season: CruiseSet) -> None:
        self.season = season
        self.cruises_by_component = season.cruises_by_component()
        self.cruises = [cruise for cruises in self.cruises_by_component.values() for cruise in cruises]
        super().__init__(request, None)

    def build(self) -> dict[str, forms.Field]:
        fields: dict[str, forms.Field] = {}
        for component, cruises in self.cruises_by_component.items():
            fields[_limit_name(component, "season_start")] = date_field(_("First day of spawning"))
            fields[_limit_name(component, "season_end")] = date_field(_("Last day of spawning"), help_text="")
            for cruise in cruises:
                row = {
                    "component": text_field(_("Component of {cruise}").format(cruise=cruise), IDENTIFIER_LENGTH),
                    "start_date": date_field(_("First day of {cruise}").format(cruise=cruise), help_text=""),
                    "end_date": date_field(_("Last day of {cruise}").format(cruise=cruise), help_text=""),
                }
                for name, field in row.items():
                    field.widget.attrs["aria-label"] = field.label
                    fields[_cruise_name(cruise, name)] = field
        return fields

    def stored(self) -> dict[str, Any]:
        values = {}
        for component, cruises in self.cruises_by_component.items():
            for name in _LIMIT_FIELDS:
                values[_limit_name(component, name)] = min(_stated_days(cruises, name), default=None)
        for cruise in self.cruises:
            for name in ("component", *_PERIOD_FIELDS):
                values[_cruise_name(cruise, name)] = getattr(cruise, name)
        return values

    def record_key(self, name: str) -> str:
        return name.partition("-")[2]

    def groups(self) -> list[ComponentGroup]:
        """Return the fields as the page shows them."""
        return [
            ComponentGroup(
                name=component,
                limit_fields=[self[_limit_name(component, name)] for name in _LIMIT_FIELDS],
                has_differing_limits=_have_differing_limits(cruises),
                rows=[
                    PeriodRow(cruise, [self[_cruise_name(cruise, name)] for name in ("component", *_PERIOD_FIELDS)])
                    for cruise in cruises
                ],
            )
            for component, cruises in self.cruises_by_component.items()
        ]

    @property
    def needs_saving(self) -> bool:
        return any(self._changes_of(cruise) for cruise in self.cruises)

    def _typed_values(self, cruise: Cruise) -> dict[str, Any]:
        """Return a cruise's values. If it moves to another component of the page, it takes that one's limits."""
        values = {name: self.cleaned_data.get(_cruise_name(cruise, name)) for name in _PERIOD_FIELDS}
        values["component"] = self.cleaned_data.get(_cruise_name(cruise, "component")) or ""
        group = values["component"] if values["component"] in self.cruises_by_component else cruise.component
        return values | {name: self.cleaned_data.get(_limit_name(group, name)) for name in _LIMIT_FIELDS}

    def _changes_of(self, cruise: Cruise) -> dict[str, Any]:
        return {name: value for name, value in self._typed_values(cruise).items() if value != getattr(cruise, name)}

    def clean(self) -> None:
        for component in self.cruises_by_component:
            first_day, last_day = (self.cleaned_data.get(_limit_name(component, name)) for name in _LIMIT_FIELDS)
            if _is_before(last_day, first_day):
                self.add_error(_limit_name(component, "season_end"), _("The last day is before the first day."))
        if self.errors:
            return
        for cruise in self.cruises:
            typed = self._typed_values(cruise)
            if _is_before(typed["end_date"], typed["start_date"]):
                self.add_error(_cruise_name(cruise, "end_date"), _("The last day is before the first day."))
            elif _is_before(typed["season_end"], typed["end_date"]):
                self.add_error(_cruise_name(cruise, "end_date"), _("This is after the last day of spawning."))
            if _is_before(typed["start_date"], typed["season_start"]):
                self.add_error(_cruise_name(cruise, "start_date"), _("This is before the first day of spawning."))

    def save(self, edit: Edit) -> Message:
        changed = [cruise for cruise in self.cruises if self._changes_of(cruise)]
        for cruise in sorted(changed, key=lambda cruise: cruise.pk):
            changes = self._changes_of(cruise)
            with editing(cruise.of_species(""), self.user, DATES_CHANGED(cruise=cruise.code)) as cruise_edit:
                _write(cruise, changes, cruise_edit)
        return DATES_SAVED(count=len(changed), codes=listed(cruise.code for cruise in changed))

    def next_url(self) -> str:
        return self.season.get_absolute_url()


def _write(cruise: Cruise, changes: dict[str, Any], edit: Edit) -> None:
    """Save a cruise's changes. Its period is that of all its species, but its component and limits are of one."""
    # It is read again now that it is locked, so that nobody's change to its other fields is overwritten.
    stored_cruise = Cruise.objects.get(pk=cruise.pk)
    species_record = stored_cruise.further_records.filter(key=cruise.further_species).first()
    for name, value in changes.items():
        setattr(species_record if species_record and name not in _PERIOD_FIELDS else stored_cruise, name, value)
    edit.save(stored_cruise)
    if species_record:
        edit.save(species_record)


def _cruise_name(cruise: Cruise, name: str) -> str:
    return f"{name}-cruise{cruise.pk}"


def _limit_name(component: str, name: str) -> str:
    """Return the name of a limit's field. A component's name is any text, so it is written in hexadecimal."""
    return f"{name}-component{component.encode().hex()}"


def _stated_days(cruises: list[Cruise], name: str) -> set[date]:
    return {getattr(cruise, name) for cruise in cruises} - {None}


def _have_differing_limits(cruises: list[Cruise]) -> bool:
    return any(len(_stated_days(cruises, name)) > 1 for name in _LIMIT_FIELDS)


def _is_before(day: date | None, other_day: date | None) -> bool:
    return day is not None and other_day is not None and day < other_day
