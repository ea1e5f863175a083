"""A stock's joint analysis, and the prior that it offers to a new survey."""

from datetime import date

import pytest
from django.urls import reverse

from estimation import review
from estimation.api import estimate
from estimation.models import Run, Study
from estimation.run_inputs import inputs_of
from estimation.stock_series import lenders_by_cruise, surveys_of
from estimation.studies.serialisation import outcome_from_stored
from surveys.store import store_cruise
from tests.support import biomass, simulated
from tests.web.support import REASON, Screen, approved, person, saved

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


@pytest.fixture(autouse=True)
def quick_approval(monkeypatch):
    # Approval would otherwise spend seconds on each report's files and sensitivity table.
    monkeypatch.setattr("estimation.review.WRITERS", dict.fromkeys(("pdf", "docx", "xlsx"), lambda *_: b""))
    monkeypatch.setattr("estimation.review.complete_result", lambda run: run.typed_result)


def test_the_series_repeats_the_caution_beside_a_classic_interval(biologist):
    first, second = (store_cruise(simulated(seed, tows=60, trawls=6)) for seed in (1, 2))
    approver = person("approver", "biologist")
    sound = approved(first, biologist.user, approver)
    address = sound.review.stock.get_absolute_url()
    assert "less often than 95%" not in biologist.get(address).text

    classic = saved(second, biologist.user, "classic")
    review.submit(classic, biologist.user, "A stock", date(2021, 3, 1))
    review.approve(Run.objects.get(pk=classic.pk), approver, REASON)
    page = biologist.get(address).text
    assert f"{classic.interval_text}†" in page
    assert f"{sound.interval_text}†" not in page
    assert "† This interval may hold" in page
    # Under the chart, and beside the table by year.
    assert page.count("The interval of 2021-03 may hold the truth less often than 95%") == 2


def test_the_analysis_a_revision_and_the_prior_of_a_new_survey(biologist):
    first, second, new = (store_cruise(simulated(seed, tows=60, trawls=6)) for seed in (1, 2, 3))
    approver = person("approver", "biologist")
    runs = [approved(cruise, biologist.user, approver, year=2020 + n) for n, cruise in enumerate((first, second))]
    stock = runs[0].review.stock

    address = biologist.post(reverse("new-joint-analysis", args=[stock.pk]), {"token": "1"}).url
    study = Study.objects.get()
    assert address in biologist.get(stock.get_absolute_url()).text
    assert "Spawning biomass, alone and jointly" in biologist.get(address).text
    row = next(row for row in outcome_from_stored(study.result).data["biomass"] if row["cruise"] == first.code)
    assert row["alone_t"] == pytest.approx(runs[0].biomass_t)

    Screen(biologist, "new-run", first.pk, query=f"?from={runs[0].pk}&study={study.pk}").save()
    revision = first.runs.first()
    assert revision.biomass_t == pytest.approx(row["jointly_t"]) != runs[0].biomass_t
    assert biomass(estimate(*inputs_of(revision)))["estimate"] == pytest.approx(revision.biomass_t)
    assert "This survey alone gives" in biologist.get(revision.get_absolute_url()).text
    assert list(surveys_of(stock)) == runs
    assert (revision.is_joint, runs[0].is_joint) == (True, False)

    offered = Screen(biologist, "new-run", new.pk)
    assert "draws on 2 other approved surveys of A stock" in offered.text
    offered.save()
    assert new.runs.get().typed_result.borrowed.values[0].surveys == [first.code, second.code]
    for query in ("?stock=none", "?preset=classic"):
        declined = Screen(biologist, "new-run", new.pk, query=query).values
        assert (declined["z_source"], declined["s_source"]) == ("fitted", "measured")
    # A survey is never its own prior.
    assert first.code not in Screen(biologist, "new-run", first.pk, query=f"?stock={stock.pk}").values["series_z"]
    # Nor is it when it was stored again under another code.
    copy = store_cruise(simulated(1, tows=60, trawls=6), code="again")
    again = Screen(biologist, "new-run", copy.pk, query=f"?stock={stock.pk}")
    assert first.code not in again.values["series_z"] + again.values["series_s"]
    assert f"Cruise {first.code} is excluded, because it has the same tows as cruise again." in again.text

    # An approved survey's Checks go with the value that they bear on.
    Run.objects.filter(pk=runs[1].pk).update(result=runs[1].result | {"warnings": [{"code": "clock_shift"}]})
    offered = Screen(biologist, "new-run", new.pk).values
    assert (offered["series_z"].endswith("?"), "?" in offered["series_s"]) == (True, False)

    # A run that was saved before results listed their own values still lends them.
    lent = lenders_by_cruise(surveys_of(stock))[first.code].values
    Run.objects.filter(pk=runs[0].pk).update(result={k: v for k, v in runs[0].result.items() if k != "own_values"})
    from_older = lenders_by_cruise(surveys_of(stock))[first.code].values
    assert [value.estimate for value in from_older] == [value.estimate for value in lent]
    Run.objects.filter(pk=runs[0].pk).update(settings=runs[0].settings | {"mortality_fit": "half_day"})
    assert lenders_by_cruise(surveys_of(stock))[first.code].values == from_older[1:]
