"""A made-up language, in which every marked text has its Latin letters replaced by Cyrillic ones.

So a Latin word that is still shown was not marked, or was not extracted, or was stored in English. This also finds an
English word that is put into a placeholder, which brackets around each text would hide.
"""

import re
import string

from babel.messages import Catalog
from babel.messages.mofile import write_mo

# It takes the place of Russian, so that Django's own texts and dates are in Cyrillic too, with decimal commas.
LANGUAGE = "ru"
# The tests put this wherever a user may write.
USERS_TEXT = "Zqx"

_CYRILLIC = "абцдефгхийклмнопщрстувшжыз"
_LETTERS = str.maketrans(string.ascii_letters, _CYRILLIC + _CYRILLIC.upper())
# Placeholders, HTML tags and HTML entities.
_NOT_LANGUAGE = re.compile(r"(\{[^{}]*\}|%\(\w+\)[sd]|</?\w[^<>]*>|&\w+;)")


def pseudo(text):
    """Return an English text in the made-up language."""
    pieces = _NOT_LANGUAGE.split(text)
    pieces[::2] = [piece.translate(_LETTERS) for piece in pieces[::2]]
    return "".join(pieces)


def write_catalogues(templates_by_domain, locale_folder):
    """Translate every text of the .pot files, and compile them where Django looks for them."""
    folder = locale_folder / LANGUAGE / "LC_MESSAGES"
    folder.mkdir(parents=True)
    for domain, template in templates_by_domain.items():
        # With no locale, the catalogue has the two plural forms of English.
        catalogue = Catalog(fuzzy=False)
        for entry in template:
            if entry.id:
                translated = tuple(map(pseudo, entry.id)) if entry.pluralizable else pseudo(entry.id)
                catalogue.add(entry.id, translated, context=entry.context)
        with (folder / f"{domain}.mo").open("wb") as file:
            write_mo(file, catalogue)
