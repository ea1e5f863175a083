"""The form that names a new API token."""

from django import forms
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _

NO_CONTROL_CHARACTERS = RegexValidator(
    r"[\x00-\x1f\x7f-\x9f]",
    inverse_match=True,
    message=_("This text must not contain a line break or another control character."),
)


class TokenForm(forms.Form):
    """Asks what a token is for, so that its owner can tell later which one to revoke."""

    name = forms.CharField(label=_("What the token is for"), max_length=100, validators=[NO_CONTROL_CHARACTERS])
