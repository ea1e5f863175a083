"""The form that makes one change to many tows, trawls or fish: their stratum, their region, or their exclusion."""

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, TypedDict

from django import forms
from django.db.models import Max, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from epmsite.text import Message, listed, message_type, plural_message_type, quoted, sentences
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.forms.base import EntryForm
from surveys.forms.fields import text_field
from surveys.history.log import Edit
from surveys.models import Change, Cruise, EggCount, Fish, Region, Tow, Trawl
from surveys.models.titles import record_title
from surveys.species_parts import part_of

ONE_RECORD_CHANGED = message_type("entry.selection_changed", "Changed “{title}”.")
SEVERAL_RECORDS_CHANGED = plural_message_type(
    "entry.selection_of_several_changed",
    "Changed “{title}” and {count:,} other record.",
    "Changed “{title}” and {count:,} other records.",
)
STRATUM_SET = message_type("entry.stratum_set", "Set the stratum to {stratum}.")
STRATUM_CLEARED = message_type("entry.stratum_cleared", "Cleared the stratum.")
REGION_SET = message_type("entry.region_set", "Set the region to {region}.")
REGION_CLEARED = message_type("entry.region_cleared", "Cleared the region.")
EXCLUDED = message_type("entry.selection_excluded", "Excluded the selection from estimates.")
INCLUDED = message_type("entry.selection_included", "Included the selection in estimates again.")

Selectable = Tow | Trawl | Fish

# For each field that lists records: the name of the route to one record's page.
ROUTE_BY_FIELD = {"tows": "tow", "trawls": "trawl", "fish": "fish"}
# The choice that makes a stratum or a region blank.
CLEAR = "none"
# A larger number would overflow the database's integers.
MAX_PRIMARY_KEY = 2**62
# One code in a list with commas, semicolons or spaces between the codes.
CODE_PATTERN = re.compile(r"[^,;\s]+")


class Use(StrEnum):
    """The choices of the field `use`. Links to the page carry these values."""

    EXCLUDE = "leave_out"
    INCLUDE = "bring_back"


class NewValues(TypedDict, total=False):
    """The attributes to set on the selected records. An absent one stays as it is."""

    stratum: int | None
    region: Region | None
    # The justification for excluding the record, or None to include it.
    left_out: str | None


class SelectionForm(EntryForm):
    """A selection of records, typed or drawn on the map, and the change to make to all of them."""

    # The form overwrites only the attributes that the user chose, and checks those for conflicts itself.
    is_new = True
    cruise: Cruise

    def __init__(self, request: HttpRequest, cruise: Cruise) -> None:
        self.query = request.GET
        # The records that each field can select.
        self.records: dict[str, QuerySet[Any]] = {
            "tows": cruise.tows.all(),
            "trawls": cruise.trawls.all(),
            "fish": cruise.fish().select_related("trawl"),
        }
        self.regions_by_choice = {f"region-{region.pk}": region for region in cruise.regions.order_by("pk")}
        # `clean` fills these two.
        self.selected: list[Selectable] = []
        self.new_values: NewValues = {}
        super().__init__(request, cruise)
        # The page opens on the map.
        self.fields["tows"].widget.attrs.pop("autofocus", None)

    def build(self) -> dict[str, forms.Field]:
        strata = {
            "1": _("1: in the spawning area"),
            "0": _("0: outside the spawning area"),
            CLEAR: _("Blank: EPM calculates it"),
        }
        regions = {choice: region.code for choice, region in self.regions_by_choice.items()}
        return {
            "tows": _codes_field(_("Tows")),
            "trawls": _codes_field(_("Trawls")),
            "fish": _codes_field(_("Fish"), help_text=_("Type 1/3 for trawl 1, fish 3.")),
            "stratum": _change_field(_("Stratum"), strata),
            "region": _change_field(_("Region"), {**regions, CLEAR: _("No region")}),
            "new_region": text_field(_("Or a new region"), IDENTIFIER_LENGTH),
            "use": _change_field(_("Use in estimates"), {Use.EXCLUDE: _("Exclude"), Use.INCLUDE: _("Include")}),
            "reason": text_field(_("Justification for excluding"), help_text=_("This is printed in the report.")),
            # The latest entry in the cruise's history when the page was opened.
            "seen": forms.IntegerField(widget=forms.HiddenInput),
        }

    def stored(self) -> dict[str, Any]:
        values = {name: self.query.get(name, "") for name in (*ROUTE_BY_FIELD, "use")}
        if "without_region" in self.query:
            for name in ("tows", "trawls"):
                values[name] = "\n".join(haul.code for haul in self.records[name].filter(region=None))
        history = self.cruise.change_sets.aggregate(latest=Max("pk", default=0))
        values["seen"] = str(history["latest"])
        return values

    def clean(self) -> None:
        values = self.cleaned_data
        for name in ROUTE_BY_FIELD:
            self.selected += self._records_named_in(name)
        if self.errors:
            return
        if values["reason"] and not values["use"]:
            values["use"] = Use.EXCLUDE
        self.new_values = self._read_new_values()
        if not self.selected:
            self.add_error(None, _("Select some records on the map, or type their numbers."))
        elif not self.new_values:
            self.add_error(None, _("Choose what to change."))
        elif "stratum" in self.new_values and not any(isinstance(record, Tow) for record in self.selected):
            self.add_error("stratum", _("Only tows have a stratum."))
        elif "region" in self.new_values and any(isinstance(record, Fish) for record in self.selected):
            self.add_error("region", _("A fish is in the region of its trawl. Select the trawl instead."))
        elif values["region"] and values["new_region"]:
            self.add_error("new_region", _("Choose a region, or name a new one, but not both."))
        elif values["use"] == Use.EXCLUDE and not values["reason"]:
            self.add_error("reason", _("Write a justification. EPM never excludes a record without one."))
        else:
            self._refuse_overwriting(values["seen"])

    def _records_named_in(self, name: str) -> list[Selectable]:
        """Return the records that a field lists, and add an error for codes that the cruise does not have.

        A line is one code if a record has that code. Otherwise it is split at commas, semicolons and spaces.
        """
        text = self.cleaned_data.get(name, "")
        if not text:
            return []
        records_by_code = {typed_code(record): record for record in self.records[name]}
        codes: list[str] = []
        for line in map(str.strip, text.splitlines()):
            codes += [line] if line in records_by_code else CODE_PATTERN.findall(line)
        unique_codes = list(dict.fromkeys(codes))
        unknown_codes = [code for code in unique_codes if code not in records_by_code]
        if unknown_codes:
            self.add_error(name, _unknown_codes_error(name, unknown_codes))
        return [records_by_code[code] for code in unique_codes if code in records_by_code]

    def _read_new_values(self) -> NewValues:
        values = self.cleaned_data
        new_values: NewValues = {}
        if values["stratum"]:
            new_values["stratum"] = None if values["stratum"] == CLEAR else int(values["stratum"])
        if values["new_region"]:
            existing_region = self.cruise.regions.filter(code=values["new_region"]).first()
            new_values["region"] = existing_region or Region(cruise=self.cruise, code=values["new_region"])
        elif values["region"]:
            new_values["region"] = self.regions_by_choice.get(values["region"])
        if values["use"]:
            new_values["left_out"] = values["reason"] if values["use"] == Use.EXCLUDE else None
        return new_values

    def _refuse_overwriting(self, seen_change_set_id: int) -> None:
        """Refuse, once, to overwrite an attribute that someone else has changed since the page was opened."""
        logged_names = ["region_id" if name == "region" else name for name in self.new_values]
        later_changes = Change.objects.filter(
            change_set__cruise=self.cruise,
            change_set__gt=min(seen_change_set_id, MAX_PRIMARY_KEY),
            after__has_any_keys=logged_names,
        )
        selected_by_key = {(record._meta.label_lower, record.pk): record for record in self.selected}
        if self.cruise.further_species:
            tows = {record.pk: record for record in self.selected if isinstance(record, Tow)}
            counts = EggCount.objects.filter(tow__cruise=self.cruise, further_species=self.cruise.further_species)
            for count_id, tow_id in counts.values_list("pk", "tow"):
                if tow_id in tows:
                    selected_by_key[EggCount._meta.label_lower, count_id] = tows[tow_id]
        for change in later_changes:
            record = selected_by_key.get((change.model, change.record_id))
            if record:
                error = _(
                    "Someone has changed “{title}” since you opened this page. The map now shows that change. "
                    "To replace it with yours, save again."
                )
                self.add_error(None, error.format(title=record_title(record)))
                self.data = {**self.data, "seen": self.initial["seen"]}
                return

    def save(self, edit: Edit) -> Message:
        region = self.new_values.get("region")
        if region:
            edit.save(region)
        for record in self.selected:
            for name, value in self.new_values.items():
                if name != "stratum":
                    setattr(record, name, value)
            if "stratum" in self.new_values and isinstance(record, Tow):
                # Each species has its own strata.
                part = part_of(record, self.cruise)
                part.stratum = self.new_values["stratum"]
                edit.save(part)
            edit.save(record)
        return sentences(_describe_selection(self.selected), *_describe_changes(self.new_values))

    def next_url(self) -> str:
        return self.cruise.url("areas", self.cruise.pk)


def _codes_field(label: str, help_text: str = "") -> forms.Field:
    return forms.CharField(label=label, help_text=help_text, required=False, widget=forms.Textarea({"rows": 3}))


def _change_field(label: str, choices: Mapping[str, str]) -> forms.Field:
    return forms.ChoiceField(label=label, required=False, choices={"": _("No change"), **choices})


def typed_code(record: Selectable) -> str:
    """Return what a user types to select a record."""
    if isinstance(record, Fish):
        return f"{record.trawl.code}/{record.code}"
    return record.code


def _unknown_codes_error(field_name: str, codes: list[str]) -> str:
    count = len(codes)
    errors = {
        "tows": ngettext("This cruise has no tow {codes}.", "This cruise has no tows {codes}.", count),
        "trawls": ngettext("This cruise has no trawl {codes}.", "This cruise has no trawls {codes}.", count),
        "fish": ngettext("This cruise has no fish {codes}.", "This cruise has no fish {codes}.", count),
    }
    return errors[field_name].format(codes=listed(quoted(code) for code in codes))


def _describe_selection(records: list[Selectable]) -> Message:
    first, *others = records
    if others:
        return SEVERAL_RECORDS_CHANGED(title=record_title(first), count=len(others))
    return ONE_RECORD_CHANGED(title=record_title(first))


def _describe_changes(new_values: NewValues) -> list[Message]:
    """Return a sentence for each attribute that was set."""
    descriptions = []
    if "stratum" in new_values:
        stratum = new_values["stratum"]
        descriptions.append(STRATUM_CLEARED() if stratum is None else STRATUM_SET(stratum=stratum))
    if "region" in new_values:
        region = new_values["region"]
        descriptions.append(REGION_CLEARED() if region is None else REGION_SET(region=region.code))
    if "left_out" in new_values:
        descriptions.append(INCLUDED() if new_values["left_out"] is None else EXCLUDED())
    return descriptions
