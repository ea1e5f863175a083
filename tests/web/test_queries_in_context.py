"""What the quality page would flag about one record, by comparing it with the others, is queried at entry."""

import pytest

from estimation.api import simulate
from surveys.models import EggCount, Tow
from surveys.quality.checks import open_findings
from surveys.store import store_cruise
from tests.web.confirming import queried
from tests.web.support import Screen, client_of


@pytest.fixture
def cruise(db):
    return store_cruise(simulate(tows=300))


@pytest.fixture
def counts(cruise):
    return EggCount.objects.filter(tow__cruise=cruise)


def queried_checks(screen, changes=None, **more):
    queried(screen, changes, **more)
    return {query.flag.check for query in screen.response.context["form"].queries}


@pytest.mark.parametrize("has_totals", [True, False])
def test_a_jar_is_compared_with_the_other_jars(cruise, counts, eggs, has_totals):
    sorter = client_of("sorter")
    richest, jar = counts.order_by("-total_eggs")[:2]
    if not has_totals:
        counts.update(total_eggs=None)
    typed = {eggs: "41", "sorting_note": "Counted again"}
    assert "fraction_sorted" in queried_checks(Screen(sorter, "sort", jar.tow_id), typed, fraction_sorted="0.025")
    screen = Screen(sorter, "sort", jar.tow_id)
    assert queried_checks(screen, typed | {eggs: 20 * richest.total_eggs}) == {"egg_count"}
    assert "20 times as many as any other tow" in screen.text
    assert "Stage" not in screen.text.partition("data-queries")[2].partition("</ul>")[0]


def test_a_jar_is_not_queried_if_one_outside_the_sample_is_like_it(biologist, cruise, counts, eggs):
    counts.update(total_eggs=30)
    counts.filter(pk=counts.earliest("tow").pk).update(total_eggs=200, fraction_sorted=0.5)
    screen = Screen(biologist, "sort", counts.latest("tow").tow_id)
    screen.save({eggs: "101"}, fraction_sorted="0.125", sorting_note="Counted again")


def test_a_reading_that_awaits_its_second_is_not_compared_with(cruise, counts, eggs):
    counts.update(total_eggs=3)
    hidden = {"total_eggs": None, "stages": [700] + [0] * 10, "wants_second_reading": True}
    counts.filter(pk=counts.earliest("tow").pk).update(**hidden)
    screen = Screen(client_of("sorter"), "sort", counts.latest("tow").tow_id)
    queried(screen, {eggs: "603"}, sorting_note="Counted again")
    assert "201 times as many" in screen.text


def test_a_station_area_and_a_count_of_males_are_compared(biologist, cruise):
    tow = cruise.tows.order_by("pk")[60]
    screen = Screen(biologist, "tow", tow.pk)
    assert queried_checks(screen, station_area_km2=10 * tow.station_area_km2) == {"station_area"}
    screen.save(station_area_km2=1.2 * tow.station_area_km2)

    trawl = cruise.trawls.first()
    assert trawl.fish.filter(sex="M").count() > 4
    assert queried_checks(Screen(biologist, "trawl", trawl.pk), males_counted="0") == {"sex_counts"}


def test_the_quality_page_lists_a_tow_that_lacks_the_time_which_its_profile_needs(cruise):
    tow = cruise.tows.first()
    Tow.objects.filter(pk=tow.pk).update(time_utc=None, utc_offset_s=None)
    findings = [finding for group in open_findings(cruise) for finding in group.findings]
    assert [f.route_arguments for f in findings if f.message.code == "quality.no_time"] == [(tow.pk,)]
