"""Which field a heading names. That must not change with the reader's language, or when a label is reworded."""

from gettext import NullTranslations

import pytest

from epmsite.text import translation
from surveys.files.mapping.formats import detect_sheet
from surveys.files.mapping.layouts import layouts_for
from surveys.files.mapping.model import Rule
from surveys.files.mapping.suggest import exact_part
from surveys.files.sheets.grids import Grid


class Backwards(NullTranslations):
    def gettext(self, message):
        return message[::-1]


@pytest.mark.parametrize("language", [NullTranslations(), Backwards()], ids=["English", "another language"])
@pytest.mark.parametrize(
    ("holds", "heading", "field", "unit"),
    [
        ("tows", "Volume filtered (m³)", "volume_m3", ""),
        ("tows", "Volume filtered (L)", "volume_m3", "L"),
        ("tows", "Eggs seen at sea", "expected_eggs", ""),
        ("tows", "Left out because", "left_out", ""),
        ("fish", "Follicle age (days)", "pof", ""),
        ("fish", "Batch fecundity (eggs)", "batch_fecundity", ""),
        ("second_readings", "Settled", "is_settled", ""),
        ("fish_and_trawls", "Trawl's catch (kg)", "trawl_catch_kg", ""),
        ("fish_and_trawls", "Measure of size", "trawl_size_measure", ""),
    ],
)
def test_a_released_english_label_is_a_heading(monkeypatch, anchovy, language, holds, heading, field, unit):
    monkeypatch.setattr(translation, "_translations", language)
    sheet = detect_sheet(Grid("table.csv", "table", [[heading], ["1"]]), header_row=1)
    part = exact_part(sheet, layouts_for(anchovy)[holds], anchovy)
    assert part.rules == {field: Rule.for_column(heading, unit)}
