"""A map of egg production among a cruise's other runs: how it is reached, and that it leaves the series alone."""

import json
from html import escape

import pytest
from django.urls import reverse

from epmsite.cli import main
from estimation.models import Run
from estimation.stocks import current_approved_runs, run_that_it_replaces
from surveys.store import store_cruise
from tests.support import simulated
from tests.web.support import Screen, saved
from tests.web.test_adults_alone import approved

pytestmark = pytest.mark.django_db

AREA = "35, -124; 35, -122; 36, -122; 36, -124"


@pytest.fixture
def surveyed():
    return store_cruise(simulated(tows=60, trawls=6))


def test_a_map_has_the_design_based_total_of_the_estimate_that_it_starts_from(
    biologist, surveyed, capsys, tmp_path, monkeypatch
):
    monkeypatch.setattr("estimation.commands.sources.open_existing_database", lambda: True)
    saved(surveyed, biologist.user, "daily:classic", net_retention=0.8, spawning_fraction="days_1_2")
    estimate = Run.objects.get()
    assert escape(estimate.map_url) in biologist.get(estimate.get_absolute_url()).text
    assert reverse("new-method-run", args=[surveyed.pk, "spatial"]) in biologist.get(surveyed.get_absolute_url()).text

    page = Screen(biologist, "new-method-run", surveyed.pk, "spatial").save(area=AREA.replace("; ", "\n"))
    run = Run.objects.get(method="spatial")
    assert run.result["whole_survey"]["design_based"] == estimate.result["total"]["daily_egg_production"]
    assert "Drawn area" in biologist.get(page).text

    (tmp_path / "inputs.zip").write_bytes(bytes(run.inputs))
    for source in (surveyed.code, str(tmp_path / "inputs.zip")):
        assert main(["spatial", source, "--json"]) == 0
        again = json.loads(capsys.readouterr().out)
        assert again["drawn_area"]["kriged"] == pytest.approx(run.result["drawn_area"]["kriged"])


def test_only_a_map_supersedes_a_map_and_it_supersedes_nothing_else(biologist, surveyed):
    first_estimate = approved(surveyed, biologist.user, "daily")
    first_map = approved(surveyed, biologist.user, "spatial")
    assert set(current_approved_runs()) == {first_estimate, first_map}
    assert run_that_it_replaces(first_map) is None
    stock_page = biologist.get(reverse("stock", args=[first_map.review.stock_id])).text
    assert first_estimate.get_absolute_url() in stock_page
    assert first_map.get_absolute_url() not in stock_page

    second_estimate = approved(surveyed, biologist.user, "daily")
    assert set(current_approved_runs()) == {second_estimate, first_map}
    assert run_that_it_replaces(second_estimate) is None
    second_map = approved(surveyed, biologist.user, "spatial")
    assert set(current_approved_runs()) == {second_estimate, second_map}
