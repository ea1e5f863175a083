"""A reader is told, beside the number, of each interval that does not earn its 95%."""

from functools import cache

import pytest

from estimation.api import simulate
from estimation.calculation import calculate, simulated_example
from estimation.reports.blocks import TextTable
from estimation.reports.pipeline import report_of, summary_of
from estimation.reports.renderers.terminal import result_text

example = cache(simulated_example)


def analysed(method, cruise_count=1, **changes):
    cruises, settings = example(method)
    return calculate(method, cruises[:cruise_count], settings | changes)


def limits_of(result):
    """The codes of the messages, without their kinds. None of them may be a Check."""
    warnings = [warning for warning in result.warnings if warning.code in ("narrow_interval", "known_limit")]
    assert not any(warning.is_check for warning in warnings)
    return [warning.message.code.partition(".")[2] for warning in warnings]


def note_of(result, title):
    return next(str(b.note) for b in report_of(result).blocks if isinstance(b, TextTable) and str(b.title) == title)


@pytest.mark.parametrize(
    ("preset", "changes", "expected"),
    [
        ("recommended", {}, []),
        ("classic", {}, ["classic"]),
        ("recommended", {"intervals": "normal"}, ["partly_classic"]),
    ],
)
def test_the_daily_method(preset, changes, expected):
    result = calculate("daily", [simulate(tows=120, trawls=12)], changes, preset=preset)
    assert limits_of(result) == expected
    _title, figures, below_figures, *_rest = result_text(result).split("\n\n")
    assert "95% interval" in figures
    assert ("84%" in below_figures) == bool(expected)
    assert (summary_of(result).points[0].lead == "The interval") == bool(expected)


def test_a_run_that_was_saved_without_the_warning_still_gets_the_caution():
    result = calculate("daily", [simulate(tows=120, trawls=12)], preset="classic")
    assert "Do not read this interval as 95%" in result_text(result.model_copy(update={"warnings": []}))


def test_cufes():
    default = analysed("cufes", replicates=200)
    assert limits_of(default) == ["cufes_z"]
    assert not summary_of(default).interval_caution
    assert "interval of Z" in note_of(default, "Estimates")

    as_printed = analysed("cufes", replicates=200, variance="goodman", fit="weighted", patch_fit="variogram")
    assert limits_of(as_printed) == ["cufes_goodman", "cufes_weighted_fit", "cufes_z", "patch_size"]
    assert "too large" in note_of(as_printed, "Spherical fit")


def test_historical():
    assert limits_of(analysed("historical", 2)) == ["series_1", "series_2"]
    as_printed = analysed("historical", 2, yolk_sac_stock="whole", variance="regression")
    assert limits_of(as_printed) == ["series_2_whole_class", "errors_by_regression"]
    assert "series 2 is too high" in note_of(as_printed, "Production and mortality")


def test_a_season():
    assert limits_of(analysed("season", 2)) == []
    assert limits_of(analysed("season", 2, z_per_day=None, z_se_per_day=None)) == ["no_egg_deaths"]


def test_the_variance_of_wgmegs():
    result = analysed("season", 2).model_copy(update={"variance_in_use": "wgmegs"})
    assert "variance of WGMEGS" in str(summary_of(result).interval_caution)
