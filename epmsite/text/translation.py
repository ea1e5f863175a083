"""The gettext functions, for code that cannot import Django.

They give English until `use_translations` is called. The web application calls it with Django's translations,
which follow the language of each request.
"""

from gettext import NullTranslations
from typing import Any, Protocol


class Translations(Protocol):
    """A source of translated text, such as the module `django.utils.translation`."""

    def gettext(self, text: str, /) -> str: ...

    def ngettext(self, singular: str, plural: str, count: int, /) -> str: ...

    def pgettext(self, context: str, text: str, /) -> str: ...


ENGLISH: Translations = NullTranslations()
ENGLISH_CODE = "en"
_translations = ENGLISH


def use_translations(translations: Translations) -> None:
    """Take all translated text from this source from now on."""
    global _translations
    _translations = translations


def current_language() -> str:
    """Return the reader's language as a code without a region, such as "es". A document declares it as its own."""
    # Django's translations say which language is active. Those of the standard library do not, and count as English.
    get_language = getattr(_translations, "get_language", None)
    language = get_language() if get_language else None
    return (language or ENGLISH_CODE).partition("-")[0]


def current_translations() -> Translations:
    """Return the source that translated text is taken from."""
    return _translations


def gettext(text: str) -> str:
    """Return an English text in the reader's language."""
    # In a catalogue, the empty text stands for the catalogue's own header.
    return _translations.gettext(text) if text else ""


def ngettext(singular: str, plural: str, count: int) -> str:
    """Return the form of a text that fits this count, in the reader's language."""
    return _translations.ngettext(singular, plural, count)


def pgettext(context: str, text: str) -> str:
    """Return a text in the reader's language, where the same English words have several meanings."""
    return _translations.pgettext(context, text)


class LazyText(str):
    """A label that is translated each time it is shown: by `str`, `format`, an f-string or a template.

    Every other operation sees the English text. So call `str` before joining it, or before handing it to a library.
    """

    __slots__ = ()

    @property
    def english(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return gettext(self.english)

    def __format__(self, format_spec: str) -> str:
        return format(str(self), format_spec)

    def format(self, *args: Any, **kwargs: Any) -> str:
        return str(self).format(*args, **kwargs)


def gettext_lazy(text: str) -> LazyText:
    """Mark a text that is declared at import, before the reader's language is known."""
    return LazyText(text)
