"""The page that checks EPM's calculations."""

from estimation.methods.statistics import estimates
from tests.web.support import Screen


def test_the_page_lists_apart_what_no_paper_printed(biologist):
    printed, not_printed = Screen(biologist, "verify").text.split("Values that no paper printed")
    assert "All 120 checks agree." in printed
    assert "biomass, 1980 (kt)" in printed
    assert "compared with R" not in printed
    assert "recommended preset, compared with R" in not_printed


def test_the_page_names_the_checks_that_disagree(biologist, monkeypatch):
    monkeypatch.setattr(estimates, "UPPER_QUANTILE_95", 0.9)
    text = Screen(biologist, "verify").text
    assert "2 of the 120 checks do not agree." in text
    assert "recommended preset, compared with R: Spawning biomass, lower 95% limit (t)" in text
