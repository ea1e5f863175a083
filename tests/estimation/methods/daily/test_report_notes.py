"""The captions and notes of a daily report say what a reader needs to interpret it."""

from estimation.api import estimate
from estimation.methods.daily.result import DailyResult
from estimation.reports.blocks import TextTable
from estimation.reports.daily.figures import result_figures
from estimation.reports.pipeline import report_of
from tests.regression.cases import stored_cruise


def result_of(cruise_name):
    return DailyResult.from_stored(estimate(stored_cruise(cruise_name)))


def test_the_exclusions_say_that_a_tow_keeps_its_area():
    blocks = report_of(result_of("gaps-and-slips")).blocks
    (table,) = (block for block in blocks if isinstance(block, TextTable) and block.title == "Exclusions")
    assert table.rows
    assert table.note == "The area of an excluded tow still counts."


def test_the_mortality_caption_counts_its_points():
    result = result_of("one-region")
    (figure,) = (figure for figure in result_figures(result) if figure.key == "mortality-1")
    egg_days = len(result.evidence.egg_observations.tow)
    assert f"The figure shows {egg_days} points." in str(figure.caption)
