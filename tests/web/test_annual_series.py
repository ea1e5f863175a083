"""A stock's series with one row a year, from the page, the command line and the API."""

import io
import math
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from django.urls import reverse

from epmsite.cli import main
from estimation.models import PublishedEstimate, Review, Stock
from surveys.store import store_cruise
from tests.estimation.methods.daily.test_ages import FISH, GIVEN
from tests.support import small_cruise
from tests.web.support import Screen, client_of, saved
from tests.web.test_api import reader, token_of

pytestmark = pytest.mark.django_db


def approve(user, code, year, fish=FISH, **settings):
    """Save a run and mark it approved, without the report's files, which are slow to make."""
    cruise = store_cruise(replace(small_cruise(fish=fish), code=code))
    run = saved(cruise, user, **GIVEN, **settings)
    stock, _is_new = Stock.objects.get_or_create(name="West", species=cruise.profile.species)
    facts = {"stock": stock, "survey_date": date(year, 3, 1), "approved_at": run.created_at}
    Review.objects.create(run=run, status="approved", submitted_by=user, approved_by=user, **facts)
    return run


def test_a_series_has_one_row_a_year_everywhere(biologist, monkeypatch, capsys, tmp_path):
    without_ages = approve(biologist.user, "A", 2018, fish="trawl,fish\nA,1\n")
    earlier = approve(biologist.user, "B", 2019, plus_group=5, age_method="direct")
    later = approve(biologist.user, "C", 2019, plus_group=5)
    youngest = approve(biologist.user, "D", 2020, plus_group=2)
    stock = Stock.objects.get()
    for year in (1998, 2020):
        PublishedEstimate.objects.create(stock=stock, survey_date=date(year, 6, 1), biomass_t=900, source="Report")
    manager = client_of("manager")

    content = b"".join(manager.get(reverse("stock-annual-csv", args=[stock.pk])).streaming_content)
    table = pd.read_csv(io.BytesIO(content), index_col="year")
    assert table.kind.to_dict() == {1998: "published", 2018: "approved", 2019: "approved", 2020: "approved"}
    assert table.estimate_id.tolist()[1:] == [without_ages.pk, later.pk, youngest.pk]
    assert f"estimate {earlier.pk}), which is not used" in table.note[2019]
    assert "900 t (Report)" in table.note[2020]
    assert table.log_se[2019] == pytest.approx(math.sqrt(math.log(1 + later.biomass_cv**2)))
    at_age = table[["numbers_age_1", "numbers_age_2_plus", "weight_age_1_g", "weight_age_2_plus_g"]]
    assert at_age.loc[[1998, 2018]].isna().all(axis=None)
    # Seven fish weigh 1,300 g, and two of them are of age 1, whichever plus group the estimate had.
    per_fish = later.biomass_t * 1e6 / 1300
    for year in (2019, 2020):
        assert at_age.loc[year].tolist() == pytest.approx([2 * per_fish, 5 * per_fish, 100, 220])

    api = reader(token_of(manager))
    assert api.get("/api/v1/stocks", {"name": "West"}).json()["items"][0]["id"] == stock.pk
    address = f"/api/v1/stocks/{stock.pk}/series"
    items = api.get(address, {"use": earlier.pk, "approved_only": True}).json()["items"]
    assert [item["estimate_id"] for item in items] == [without_ages.pk, earlier.pk, youngest.pk]
    assert list(items[0]) == ["year", *table.columns]
    assert api.get(address, {"use": [earlier.pk, later.pk]}).status_code == 422

    assert "Every year is regrouped to a plus group of 2" in Screen(manager, "stock", stock.pk).text
    assert "cannot have an older one" in Screen(manager, "stock-annual-xlsx", stock.pk, query="?plus_group=3").text
    assert "not a current approved" in Screen(manager, "stock", stock.pk, query="?use=9999").text

    monkeypatch.setattr("estimation.commands.series.open_database", lambda: None)
    assert main(["series", "west"]) == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines() == content.decode("utf-8-sig").splitlines()
    assert "2019 also has" in printed.err
    assert main(["series", "West", str(tmp_path / "west.xlsx"), "--plus-group", "1"]) == 0
    written = pd.read_excel(tmp_path / "west.xlsx", engine="calamine", index_col="year")
    assert written.numbers_age_1_plus[2020] == pytest.approx(7 * per_fish)
    assert main(["series", "East"]) == 1
    assert "“West”" in capsys.readouterr().err
