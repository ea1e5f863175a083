"""The form field for a declared setting."""

from typing import Any

from django import forms

from estimation.methods.common.settings import MAX_TEXT_LENGTH, Option


def option_field(option: Option) -> forms.Field:
    """Return a field with a setting's label, help, choices and range."""
    field = _field_for_values(option, label=str(option.label), help_text=str(option.help))
    if option.only_if:
        # settings.js shows the field only while the other setting has one of these values.
        other_setting, enabling_values = option.only_if
        field.widget.attrs["data-only-if"] = " ".join([other_setting, *enabling_values])
    elif option.blank:
        field.widget.attrs["placeholder"] = str(option.blank)
    return field


def _field_for_values(option: Option, **words: Any) -> forms.Field:
    if option.choices:
        choices = [(value, str(label)) for value, label in option.choices.items()]
        # A field that the page has hidden is not sent.
        return forms.ChoiceField(choices=choices, required=not option.only_if, **words)
    if option.kind is str:
        is_list = option.reader is not None and (not option.only_if or option.max_length > MAX_TEXT_LENGTH)
        return forms.CharField(required=False, widget=forms.Textarea({"rows": 2}) if is_list else None, **words)
    if option.kind is int:
        return forms.IntegerField(
            min_value=int(option.low), max_value=int(option.high), required=not option.blank, **words
        )
    return forms.FloatField(
        min_value=float(option.low), max_value=float(option.high), required=not option.blank, **words
    )
