"""The form for a step of a review."""

import re
from datetime import date

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _

from estimation.models import Run, Status, Stock
from estimation.review import REASON_NEEDED, is_written_reason, situation
from estimation.stocks import stocks_open_to, suggested_stock
from surveys.forms.fields import date_field, flag_field, text_field

MAX_COMMENT_LENGTH = 4000
# The value of the button that only adds a comment. Each other button's value is the status that it leads to.
COMMENT_STEP = ""
_STEPS = (COMMENT_STEP, Status.SUBMITTED, Status.APPROVED, Status.RETURNED)
_YEAR = re.compile(r"\d{4}")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


def survey_date_field(*, required: bool) -> forms.Field:
    """Return the field for a survey's date in a stock's series. It also takes a year alone."""
    help_text = _("For example, 1984-02-05. If you give only a year, EPM takes 1 July.")
    field = date_field(_("Date of the survey"), required=required, help_text=help_text)
    parse_date = field.parse

    def parse_date_or_year(text: str) -> date:
        day = parse_date(f"{text}-07-01" if _YEAR.fullmatch(text) else text)
        if day.year > timezone.now().year:
            raise ValueError(_("The year {year} is in the future.").format(year=day.year))
        return day

    field.parse = parse_date_or_year
    return field


class ReviewForm(forms.Form):
    """The fields under a run's review. The button that was pressed is its `step`."""

    use_required_attribute = False

    def __init__(self, data: QueryDict | None, run: Run, *, data_have_changed: bool, has_checks: bool) -> None:
        super().__init__(data, initial={"stock": suggested_stock(run), "survey_date": _suggested_date(run)})
        self.run = run
        self.step = data.get("step", COMMENT_STEP) if data else COMMENT_STEP
        self.situation = situation(run)
        is_submitting = self.step == Status.SUBMITTED
        if is_submitting or run.status in (Status.DRAFT, Status.RETURNED):
            self.fields["stock"] = text_field(
                _("Stock"),
                200,
                required=is_submitting,
                widget=forms.TextInput({"list": "stocks"}),
                help_text=_("Choose a stock, or type the name of a new one."),
            )
            self.fields["survey_date"] = survey_date_field(required=is_submitting)
        self.fields["comment"] = forms.CharField(
            label=_("Comment"), max_length=MAX_COMMENT_LENGTH, required=False, widget=forms.Textarea({"rows": 2})
        )
        self.needs_reason = has_checks and run.status == Status.SUBMITTED
        if self.needs_reason:
            self.fields["comment"].label = _("Reason for approving, or another comment")
            self.fields["comment"].help_text = _(
                "This estimate has Checks. To approve it, write why it can be used. The report prints your reason."
            )
        if data_have_changed and run.status == Status.SUBMITTED:
            self.fields["despite_changes"] = flag_field(_("Approve it although the data have changed since the run"))

    @property
    def stocks(self) -> QuerySet[Stock]:
        """The stocks that the field `stock` suggests."""
        return stocks_open_to(self.run)

    def clean_comment(self) -> str:
        comment = self.cleaned_data["comment"].replace("\r\n", "\n")
        if _CONTROL_CHARACTER.search(comment):
            error = _("The comment holds a control character, as pasted text sometimes does. Type that part again.")
            raise forms.ValidationError(error)
        if not comment and self.step == COMMENT_STEP:
            raise forms.ValidationError(_("Write the comment first."))
        if not comment and self.step == Status.RETURNED:
            raise forms.ValidationError(_("Say what should change."))
        if self.needs_reason and self.step == Status.APPROVED and not is_written_reason(comment):
            raise forms.ValidationError(str(REASON_NEEDED()))
        return comment

    def clean(self) -> None:
        if self.step not in _STEPS:
            self.add_error(None, _("Choose one of the buttons."))
        if self.step != Status.APPROVED:
            return
        if self.data.get("situation") != self.situation:
            error = _("The cruise's data or its approved estimate changed after you opened this page. Read it again.")
            self.add_error(None, error)
        if "despite_changes" in self.fields and not self.cleaned_data.get("despite_changes"):
            error = _("The cruise's data have changed. Tick this box, or return the estimate.")
            self.add_error("despite_changes", error)


def _suggested_date(run: Run) -> date | None:
    """Return the middle of the survey, or the end of an index over many years."""
    if hasattr(run, "review"):
        return run.review.survey_date
    survey = run.typed_result.survey
    if not survey.first_tow or not survey.last_tow:
        return run.cruise.start_date if run.cruise else None
    first_day = date.fromisoformat(survey.first_tow)
    last_day = date.fromisoformat(survey.last_tow)
    if run.declared_method.is_index:
        return last_day
    return first_day + (last_day - first_day) / 2
