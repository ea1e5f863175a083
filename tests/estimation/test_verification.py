"""`epm verify` agrees when EPM is right, and disagrees when an estimator is broken."""

import json

import pytest

from epmsite.cli import main
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily import biomass
from estimation.methods.daily.eggs import count_model, daily_peak
from estimation.methods.statistics import estimates
from estimation.verification import daily, whole_survey
from estimation.verification.noise_free_survey import noise_free_survey_checks
from estimation.verification.reference_survey import REFERENCE_FOLDER, reference_survey_checks
from tests.support import DATA, rscript

PRESETS = {"classic", "recommended"}


def failing_presets():
    """Return the presets that disagree with R."""
    sources = {check.source for check in reference_survey_checks() if not check.agrees}
    return {preset for preset in PRESETS for source in sources if preset in source}


def test_every_check_agrees_and_says_whether_a_paper_printed_it(capsys):
    assert main(["verify", "--json"]) == 0
    checks = json.loads(capsys.readouterr().out)
    assert len(checks) == 120
    assert all(check["agrees"] for check in checks)
    not_printed = [check["published"] for check in checks[:84] if not check["printed_in_paper"]]
    assert not_printed == [305, -4, 34.15, -121.15, 2.59, 5.38, 0.459, 22.7, -0.098, 0]
    assert not any(check["printed_in_paper"] for check in checks[84:])
    assert "its fish per trawl" in [check["quantity"] for check in checks], "A reworded check keeps its released name"


def test_the_terminal_lists_apart_what_no_paper_printed_and_marks_a_wrong_formula(monkeypatch, capsys):
    correct_ages_h = daily.mean_stage_ages_h
    monkeypatch.setattr(daily, "mean_stage_ages_h", lambda *arguments: correct_ages_h(*arguments) * 1.001)
    assert main(["verify"]) == 1
    printed, not_printed = capsys.readouterr().out.split("Values that no paper printed")
    assert "NO" in printed
    assert "NO" not in not_printed
    for text in ("printed 309", "CalCOFI grid", "compared with R"):
        assert text in not_printed
        assert text not in printed


@pytest.mark.parametrize("preset", sorted(PRESETS))
def test_the_stored_results_are_what_r_gives(preset):
    from_r = json.loads(rscript(DATA / f"reference/{preset}.R", REFERENCE_FOLDER / "survey"))
    stored = json.loads((REFERENCE_FOLDER / f"{preset}.json").read_text())
    assert stored == {parameter: pytest.approx(values, rel=1e-6) for parameter, values in from_r.items()}


def test_an_inverted_correction_of_p0_is_caught(monkeypatch):
    correct_factors = count_model.p0_bias_factors
    monkeypatch.setattr(count_model, "p0_bias_factors", lambda *args, **kwargs: 1 / correct_factors(*args, **kwargs))
    assert failing_presets() == {"recommended"}


def test_intervals_of_80_percent_are_caught(monkeypatch):
    monkeypatch.setattr(estimates, "UPPER_QUANTILE_95", 0.9)
    monkeypatch.setattr(estimates, "Z_95", 1.2816)
    assert failing_presets() == PRESETS


@pytest.mark.parametrize(("module", "factor"), [(daily_peak, "M2_PER_KM2"), (biomass, "GRAMS_PER_TONNE")])
def test_a_wrong_factor_between_units_is_caught_by_both_surveys(module, factor, monkeypatch):
    monkeypatch.setattr(module, factor, 1.05e6)
    assert failing_presets() == PRESETS
    assert not all(check.agrees for check in noise_free_survey_checks())


def test_an_estimator_that_gives_no_result_disagrees(monkeypatch, capsys):
    def fail(*arguments):
        raise EstimateError("No fit")

    monkeypatch.setattr(whole_survey, "estimate_with_cruise_settings", fail)
    assert main(["verify", "--json"]) == 1
    whole_survey_checks = json.loads(capsys.readouterr().out)[84:]
    assert {(check["computed"], check["agrees"]) for check in whole_survey_checks} == {(None, False)}
