"""Connects the text of code that has no Django to the language of each request."""

from django.apps import AppConfig
from django.utils import translation

from epmsite.text.translation import use_translations


class UiConfig(AppConfig):
    """The app that holds what all pages share."""

    name = "epmsite.ui"

    def ready(self) -> None:
        """Make `epmsite.text` use Django's translations."""
        use_translations(translation)
