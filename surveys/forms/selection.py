"""One change to many tows, trawls or fish: their stratum, their region, or leaving them out."""

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.db.models import Max
from django.urls import reverse

from epmsite.text import quoted
from surveys.domain.columns import IDENTIFIER_LENGTH
from surveys.forms.base import EntryForm
from surveys.forms.fields import text_field
from surveys.history.log import Edit
from surveys.models import Change, Cruise, Fish, Region, Tow

KINDS = {"tows": "tow", "trawls": "trawl", "fish": "fish"}
NONE = "none"


class SelectionForm(EntryForm):
    # It overwrites only the fields that it is told to, and checks those for conflicts itself.
    is_new = True
    cruise: Cruise

    def __init__(self, request: Any, cruise: Cruise) -> None:
        self.asked = request.GET
        self.records: dict[str, Any] = {
            "tows": cruise.tows.all(),
            "trawls": cruise.trawls.all(),
            "fish": Fish.objects.filter(trawl__cruise=cruise).select_related("trawl"),
        }
        super().__init__(request, cruise)
        self.fields["tows"].widget.attrs.pop("autofocus", None)

    def build(self) -> dict[str, forms.Field]:
        self.regions = {f"region-{region.pk}": region for region in self.cruise.regions.order_by("pk")}
        labels = {"tows": "Tows", "trawls": "Trawls", "fish": "Fish (trawl/fish)"}

        def menu(label: str, choices: Mapping[str, Any]) -> forms.Field:
            return forms.ChoiceField(label=label, required=False, choices={"": "No change", **choices})

        return {
            **{
                name: forms.CharField(label=label, required=False, widget=forms.Textarea({"rows": 3}))
                for name, label in labels.items()
            },
            "stratum": menu("Stratum", {"1": "1: spawning ground", "0": "0: beyond it", NONE: "Blank: computed"}),
            "region": menu("Region", {**self.regions, NONE: "None"}),
            "new_region": text_field("Or a new region", IDENTIFIER_LENGTH),
            "use": menu("Use in estimates", {"leave_out": "Leave out", "bring_back": "Bring back"}),
            "reason": text_field("Reason for leaving out", help_text="The report prints it."),
            "seen": forms.IntegerField(widget=forms.HiddenInput),
        }

    def stored(self) -> dict[str, Any]:
        chosen = {name: self.asked.get(name, "") for name in (*KINDS, "use")}
        if "without_region" in self.asked:
            chosen |= {name: "\n".join(map(str, self.records[name].filter(region=None))) for name in ("tows", "trawls")}
        return chosen | {"seen": str(self.cruise.change_sets.aggregate(last=Max("pk", default=0))["last"])}

    def clean(self) -> None:
        values = self.cleaned_data
        self.chosen = [record for name in KINDS for record in self._named(name, values.get(name, ""))]
        if self.errors:
            return
        if values["reason"] and not values["use"]:
            values["use"] = "leave_out"
        self.changes = self._changes(values)
        if not self.chosen:
            self.add_error(None, "Select some records on the map, or type their numbers.")
        elif not self.changes:
            self.add_error(None, "Choose what to change.")
        elif "stratum" in self.changes and not any(isinstance(record, Tow) for record in self.chosen):
            self.add_error("stratum", "Only tows have a stratum.")
        elif "region" in self.changes and any(isinstance(record, Fish) for record in self.chosen):
            self.add_error("region", "A fish has its trawl's region. Select the trawl instead.")
        elif values["region"] and values["new_region"]:
            self.add_error("new_region", "Choose a region, or name a new one, but not both.")
        elif values["use"] == "leave_out" and not values["reason"]:
            self.add_error("reason", "Say why. A record is never left out without a reason.")
        else:
            self._refuse_overwriting(values["seen"])

    def _named(self, name: str, text: str) -> list[Any]:
        """One to a line; or with commas or spaces between them, where no code holds those."""
        known = {str(record): record for record in self.records[name]} if text else {}
        lines = filter(None, map(str.strip, text.splitlines()))
        codes = dict.fromkeys(c for line in lines for c in ([line] if line in known else re.findall(r"[^,;\s]+", line)))
        if unknown := [quoted(code) for code in codes if code not in known]:
            self.add_error(name, f"This cruise has no {KINDS[name]} {', '.join(unknown[:5])}.")
        return [known[code] for code in codes if code in known]

    def _changes(self, values: dict[str, Any]) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        if values["stratum"]:
            changes["stratum"] = None if values["stratum"] == NONE else int(values["stratum"])
        if code := values["new_region"]:
            changes["region"] = self.cruise.regions.filter(code=code).first() or Region(cruise=self.cruise, code=code)
        elif values["region"]:
            changes["region"] = self.regions.get(values["region"])
        if values["use"]:
            changes["left_out"] = values["reason"] if values["use"] == "leave_out" else None
        return changes

    def _refuse_overwriting(self, seen: int) -> None:
        names = [f"{name}_id" if name == "region" else name for name in self.changes]
        later = Change.objects.filter(
            change_set__cruise=self.cruise, change_set__gt=min(seen, 2**62), after__has_any_keys=names
        )
        ours = {(record._meta.label_lower, record.pk) for record in self.chosen}
        if labels := [change.label for change in later if (change.model, change.record_id) in ours]:
            self.add_error(
                None,
                f"Someone has changed {labels[0]} since you opened this page. The map now shows it. "
                "Save again to overrule that.",
            )
            self.data = {**self.data, "seen": self.initial["seen"]}

    def save(self, edit: Edit) -> str:
        if region := self.changes.get("region"):
            edit.save(region)
        for record in self.chosen:
            for name, value in self.changes.items():
                if name != "stratum" or isinstance(record, Tow):
                    setattr(record, name, value)
            edit.save(record)
        done = [
            ("brought back" if value is None else "left out")
            if name == "left_out"
            else f"{name} {'blank' if value is None else value}"
            for name, value in self.changes.items()
        ]
        first = self.chosen[0]
        which = f"{first._meta.verbose_name} {first}" + (
            f" and {len(self.chosen) - 1:,} more" if self.chosen[1:] else ""
        )
        return f"Changed {which}: {', '.join(done)}."

    def next_url(self) -> str:
        return reverse("areas", args=[self.cruise.pk])
