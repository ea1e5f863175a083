"""The choices about a stock's series with one row a year. They are parameters of the address, and are not stored."""

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from estimation.methods.common.errors import EstimateError
from estimation.models import Stock
from estimation.reports.annual_series import AnnualSeries, SeriesChoices
from estimation.stocks import annual_series_of


class SeriesChoicesForm(forms.Form):
    """The plus group, and which estimate each year uses. Once the form is valid, `series` is the table."""

    series: AnnualSeries

    plus_group = forms.IntegerField(
        label=_("Plus group (years)"),
        help_text=_("If you leave this blank, it is the youngest among the estimates."),
        required=False,
    )
    approved_only = forms.BooleanField(label=_("Omit published values"), required=False)

    def __init__(self, data: QueryDict, stock: Stock) -> None:
        super().__init__(data)
        self.stock = stock
        # The page has a menu of this name for each year that has several estimates.
        self.chosen_numbers = data.getlist("use")

    def clean(self) -> None:
        if self.errors:
            return
        to_number = forms.IntegerField().clean
        choices = SeriesChoices(
            plus_group=self.cleaned_data["plus_group"],
            use=[to_number(number) for number in self.chosen_numbers],
            approved_only=self.cleaned_data["approved_only"],
        )
        try:
            self.series = annual_series_of(self.stock, choices)
        except EstimateError as error:
            raise forms.ValidationError(str(error)) from None
