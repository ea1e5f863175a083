"""Messages are stored as codes with values, and are worded in the language of whoever reads them."""

import json

import numpy as np
import pytest
from django.template import Context, Template
from pydantic import BaseModel

from epmsite.text import Message, as_message, gettext_lazy, listed, message_type, plural_message_type, sentences
from epmsite.text import translation as text_translation
from epmsite.text.messages import IN_WORDS

LOW_VALUE = message_type("test_low.value", "{parameter} is {value:.1f}.")
TOWS_FAILED = plural_message_type("test_failed", "{count} tow failed: {tows}.", "{count} tows failed: {tows}.")


class Bracketed:
    """A language that puts each translated text in brackets."""

    def gettext(self, text):
        return f"[{text}]"

    def ngettext(self, singular, plural, count):
        return f"[{singular if count == 1 else plural}]"


@pytest.fixture
def bracketed(monkeypatch):
    monkeypatch.setattr(text_translation, "_translations", Bracketed())


def through_json(message):
    return Message.from_stored(json.loads(json.dumps(message.to_stored(), allow_nan=False)))


def test_the_count_chooses_the_plural():
    assert str(TOWS_FAILED(count=1, tows=listed(["7"]))) == "1 tow failed: 7."
    assert str(TOWS_FAILED(count=np.int64(3), tows=listed("abc", 2))) == "3 tows failed: a, b and 1 more."


def test_a_stored_message_is_worded_in_the_readers_language(bracketed):
    message = LOW_VALUE(parameter=gettext_lazy("Sex ratio"), value=np.float64(0.123))
    assert through_json(message) == message
    assert str(through_json(message)) == "[[Sex ratio] is 0.1.]"
    assert message.to_stored()["text"] == "Sex ratio is 0.1."
    assert message.kind == "test_low"


def test_users_text_is_neither_translated_nor_read_as_a_template(bracketed):
    assert str(through_json(as_message("Net {torn}"))) == "Net {torn}"
    assert str(LOW_VALUE(parameter="{value}", value=1)) == "[{value} is 1.0.]"


@pytest.mark.parametrize("code", ["retired_code", "test_low.value"])
def test_a_message_of_another_version_shows_its_stored_words(code):
    assert str(Message.from_stored({"code": code, "values": {"old": 1}, "text": "As it was."})) == "As it was."


def test_a_number_that_json_cannot_hold_is_still_shown():
    assert str(through_json(LOW_VALUE(parameter="Z", value=float("inf")))) == "Z is inf."


def test_a_missing_value_or_a_repeated_code_is_refused_at_once():
    with pytest.raises(TypeError, match="value"):
        LOW_VALUE(parameter="Z")
    with pytest.raises(ValueError, match="test_failed"):
        message_type("test_failed", "Other words.")


def test_an_exception_keeps_its_message():
    message = LOW_VALUE(parameter="Z", value=0)
    assert as_message(ValueError(message)) == message
    assert str(sentences(message, None, "", "Check it.")) == "Z is 0.0. Check it."


def test_a_label_is_translated_and_escaped_in_a_template(bracketed):
    page = Template("{{ label }} {{ message }}")
    context = Context({"label": gettext_lazy("a < b"), "message": LOW_VALUE(parameter="<b>", value=1)})
    assert page.render(context) == "[a &lt; b] [&lt;b&gt; is 1.0.]"


def test_a_model_gives_its_messages_as_codes_or_as_words():
    class Row(BaseModel):
        cells: list[float | Message]

    row = Row(cells=[1.5, LOW_VALUE(parameter="Z", value=0)])
    assert row.model_dump(context=IN_WORDS) == {"cells": [1.5, "Z is 0.0."]}
    assert Row.model_validate(row.model_dump()) == row
