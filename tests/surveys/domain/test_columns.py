import copy
from gettext import NullTranslations

import pytest

from epmsite.text.translation import current_translations, use_translations
from surveys.domain.columns import FISH, LARVAE, tows_table
from surveys.domain.table_types import normalised_heading


class Bracketed(NullTranslations):
    def gettext(self, text):
        return f"<x{text}>"


@pytest.fixture
def another_language():
    before = current_translations()
    use_translations(Bracketed())
    yield
    use_translations(before)


@pytest.mark.usefixtures("another_language")
def test_a_heading_is_shown_in_the_readers_language_but_matched_in_english():
    heading = copy.deepcopy(tows_table(3)["stage_3"].heading)
    assert str(heading) == "<x<xStage 3> (<xeggs>)>"
    assert normalised_heading(heading) == "stage3eggs"


def test_a_record_is_titled_by_its_key():
    assert str(FISH.record_title(("1", "3"))) == "Trawl 1, fish 3"
    assert str(tows_table(3).record_title(("12",))) == "Tow 12"
    assert str(LARVAE.record_title(("12", "", 2.5))) == "Larvae of 2.5 mm in tow 12"
