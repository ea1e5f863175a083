"""Text for users, in their language. No Django, so that the science and the file readers can use it too.

There are three kinds of text:

- Text that is shown at once: `gettext` and `ngettext`.
- A label that is declared when its module is imported: `gettext_lazy`.
- Text that is stored, or that a program asks about, such as a warning: a `Message`.
"""

from epmsite.text.messages import (
    LazyMessage,
    Message,
    MessageType,
    Text,
    as_message,
    listed,
    message_type,
    plural_message_type,
    sentences,
)
from epmsite.text.quoting import quoted
from epmsite.text.translation import LazyText, current_language, gettext, gettext_lazy, ngettext, pgettext

__all__ = [
    "LazyMessage",
    "LazyText",
    "Message",
    "MessageType",
    "Text",
    "as_message",
    "current_language",
    "gettext",
    "gettext_lazy",
    "listed",
    "message_type",
    "ngettext",
    "pgettext",
    "plural_message_type",
    "quoted",
    "sentences",
]
