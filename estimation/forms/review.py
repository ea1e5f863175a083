"""The form for a step of a review."""

import re
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from estimation.models import Run, Status, Stock
from estimation.review import situation
from estimation.stocks import suggested_stock
from surveys.forms.fields import date_field, flag_field, text_field

LONGEST_COMMENT = 4000


def survey_date_field(required: bool) -> forms.Field:
    field = date_field("Date of the survey", required=required, help_text="As 1984-02-05. A year alone is 1 July.")
    parse_date = field.parse

    def parse(text: str) -> date:
        day = parse_date(f"{text}-07-01" if re.fullmatch(r"\d{4}", text) else text)
        if day.year > timezone.now().year:
            raise ValueError(f"{day.year} has not come yet.")
        return day

    field.parse = parse
    return field


class ReviewForm(forms.Form):
    use_required_attribute = False

    def __init__(self, data: Any, run: Run, has_changed: bool) -> None:
        super().__init__(data, initial={"stock": suggested_stock(run), "survey_date": _survey_date(run)})
        self.run, self.step = run, data.get("step", "") if data else ""
        self.situation = situation(run)
        submitting = self.step == Status.SUBMITTED
        if run.status in (Status.DRAFT, Status.RETURNED) or submitting:
            menu = forms.TextInput({"list": "stocks"})
            self.fields["stock"] = text_field(
                "Stock", 200, required=submitting, widget=menu, help_text="Choose one, or name a new one."
            )
            self.fields["survey_date"] = survey_date_field(required=submitting)
        self.fields["comment"] = forms.CharField(
            max_length=LONGEST_COMMENT, required=False, widget=forms.Textarea({"rows": 2})
        )
        if has_changed and run.status == Status.SUBMITTED:
            self.fields["despite_changes"] = flag_field("Approve it although the data have changed since")

    @property
    def stocks(self) -> Any:
        return Stock.objects.filter(species=self.run.subject.profile.species_id, simulated=self.run.subject.simulated)

    def clean_comment(self) -> str:
        comment = self.cleaned_data["comment"].replace("\r\n", "\n")
        if re.search(r"[\x00-\x08\x0b-\x1f\x7f]", comment):
            raise forms.ValidationError(
                "It holds a control character, as pasted text sometimes does. Retype that part."
            )
        if not comment and self.step in ("", Status.RETURNED):
            raise forms.ValidationError("Say what should change." if self.step else "Write the comment first.")
        return comment

    def clean(self) -> None:
        if self.step not in ("", Status.SUBMITTED, Status.APPROVED, Status.RETURNED):
            self.add_error(None, "Choose one of the buttons.")
        if self.step == Status.APPROVED and self.data.get("situation") != self.situation:
            self.add_error(
                None, "The cruise's data or its approved estimate changed after you opened this page. Look again."
            )
        if self.step == Status.APPROVED and self.cleaned_data.get("despite_changes") is False:
            self.add_error("despite_changes", "The cruise's data have changed. Tick this, or return the estimate.")


def _survey_date(run: Run) -> date | None:
    if hasattr(run, "review"):
        return run.review.survey_date
    survey = run.result["survey"]
    if not survey["first_tow"]:
        return run.cruise.start_date if run.cruise else None
    first, last = (date.fromisoformat(survey[key]) for key in ("first_tow", "last_tow"))
    return last if run.method == "historical" else first + (last - first) / 2
