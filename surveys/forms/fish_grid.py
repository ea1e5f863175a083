"""The grid of one trawl's fish. Each row is a record of its own, so two people can work on one trawl."""

import re
from typing import Any

from django import forms
from django.db import models
from django.urls import reverse

from surveys.domain.cells import format_value
from surveys.domain.columns import FISH
from surveys.forms.base import EntryForm, RecordForm
from surveys.forms.fields import column_field, menu_of
from surveys.history.log import Edit
from surveys.laboratory import queues
from surveys.models import Fish, Trawl

COLUMNS = [FISH[name] for name in ("fish", "sex", "length_mm", "weight_g", "gonad_weight_g", "mature", "random_sample")]
MEASURED = [column.name for column in COLUMNS[1:]]
SPARE_ROWS = 10
MAX_ROWS = 2500


class FishGridForm(EntryForm):
    def __init__(self, request: Any, trawl: Trawl) -> None:
        self.trawl = trawl
        self.by_code = {fish.code: fish for fish in trawl.fish.order_by("pk")}
        super().__init__(request, trawl.cruise)

    def build(self) -> dict[str, forms.Field]:
        self.records = self._record_of_each_row()
        self.focus = f"sex-{min(len(self.by_code), len(self.records) - 1)}"
        fields: dict[str, forms.Field] = {}
        for row, fish in enumerate(self.records):
            code = fish.code if fish else self.posted.get(f"fish-{row}")
            for column in COLUMNS:
                label = f"{f'Fish {code}' if code else f'Row {row + 1}'}, {column.heading}"
                fields[f"{column.name}-{row}"] = column_field(column, label=label, required=False)
        return fields

    def _record_of_each_row(self) -> list[Fish | None]:
        """A row is the fish that it showed when it was opened."""
        posted = [int(match[1]) for name in self.posted if (match := re.fullmatch(r"fish-([0-9]{1,4})", name))]
        if not posted:
            return [*self.by_code.values(), *[None] * SPARE_ROWS]
        opened = [self.base.get(f"fish-{row}", "").strip() for row in range(min(max(posted) + 1, MAX_ROWS))]
        unclaimed = {code: fish for code, fish in self.by_code.items() if code not in opened}
        return [self.by_code.get(code) or self._saved_already(row, unclaimed) for row, code in enumerate(opened)]

    def _saved_already(self, row: int, unclaimed: dict[str, Fish]) -> Fish | None:
        """A new row is a stored fish only if it equals it, as when the answer to a save was lost."""
        fish = unclaimed.get(self.posted.get(f"fish-{row}", "").strip())
        if fish is None:
            return None
        try:
            typed = {name: column_field(FISH[name]).to_python(self.posted.get(f"{name}-{row}")) for name in MEASURED}
        except forms.ValidationError:
            return None
        typed["random_sample"] = typed["random_sample"] is not False
        return unclaimed.pop(fish.code) if all(getattr(fish, name) == typed[name] for name in MEASURED) else None

    def stored(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for row, fish in enumerate(self.records):
            if fish:
                values |= {f"{name}-{row}": getattr(fish, name) for name in MEASURED} | {f"fish-{row}": fish.code}
                # Random is the rule, so only the exceptions are written.
                values[f"random_sample-{row}"] = None if fish.random_sample else False
        return values

    def _show(self, name: str, value: Any) -> str:
        return "" if name.startswith("random_sample") and value else super()._show(name, value)

    def subject(self) -> models.Model:
        return self.trawl

    def record_key(self, name: str) -> str:
        return name.rpartition("-")[2]

    def headings(self) -> list[str]:
        return [column.heading for column in COLUMNS]

    def rows(self) -> list[tuple[Fish | None, list[forms.BoundField]]]:
        return [(fish, [self[f"{c.name}-{row}"] for c in COLUMNS]) for row, fish in enumerate(self.records)]

    def clean(self) -> None:
        values, seen = self.cleaned_data, set()
        for row, fish in enumerate(self.records):
            code = values.get(f"fish-{row}")
            if code is None and f"fish-{row}" in values and any(self.data[f"{n}-{row}"].strip() for n in MEASURED):
                self.add_error(f"fish-{row}", "The fish needs a number.")
            elif (
                code is None
                and fish
                and (fish.pof or fish.oocyte_class or fish.batch_fecundity or fish.ovary_samples.exists())
            ):
                self.add_error(f"fish-{row}", "It has a slide or ovary samples. To delete those too, open the fish.")
            elif (other := self.by_code.get(code or "")) and other not in self.records:
                seen_as = ", ".join(filter(None, (format_value(getattr(other, name)) for name in MEASURED[:4])))
                message = (
                    f"Someone has just added a fish {code} ({seen_as}). Give yours another number, or clear its row."
                )
                self.add_error(f"fish-{row}", message)
            elif code and (code in seen or self.by_code.get(code, fish) != fish):
                self.add_error(f"fish-{row}", f"The trawl has a fish {code} already.")
            seen.add(code)

    def save(self, edit: Edit) -> str:
        done: dict[str, list[str]] = {"added": [], "changed": [], "deleted": []}
        for row, fish in enumerate(self.records):
            code = self.cleaned_data[f"fish-{row}"]
            if not self.differs([f"{column.name}-{row}" for column in COLUMNS]):
                continue
            if fish and code is None:
                done["deleted"].append(fish.code)
                edit.delete([fish])
                continue
            done["changed" if fish else "added"].append(code)
            fish = fish or Fish(trawl=self.trawl)
            for name in MEASURED:
                setattr(fish, name, self.cleaned_data[f"{name}-{row}"])
            fish.code, fish.random_sample = code, fish.random_sample is not False
            edit.save(fish)
        parts = [f"{verb} fish {c[0]}" if len(c) == 1 else f"{verb} {len(c):,} fish" for verb, c in done.items() if c]
        return f"Trawl {self.trawl}: {', '.join(parts)}."

    def next_url(self) -> str:
        following = self.trawl.cruise.trawls.filter(pk__gt=self.trawl.pk).order_by("pk").first()
        if following:
            return reverse("fish-grid", args=[following.pk])
        return queues.SLIDES.page_url(self.cruise)


class FishForm(RecordForm):
    """One row of the grid by itself, for a correction."""

    def build(self) -> dict[str, forms.Field]:
        fields = {name: column_field(FISH[name], menu=menu_of(FISH[name])) for name in (*MEASURED, "note")}
        fields["random_sample"].required = True
        return {"code": column_field(FISH["fish"]), **fields}

    def clean(self) -> None:
        self.refuse_taken_code(self.record.trawl.fish)

    def next_url(self) -> str:
        return reverse("fish", args=[self.record.pk])
