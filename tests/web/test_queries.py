"""The plausibility checks on the entry screens, without scripts."""

import re

from django.urls import reverse

from surveys.models import ChangeSet, EggCount, Fish
from surveys.quality.checks import open_findings
from tests.web.confirming import queried
from tests.web.support import Screen, assert_history_is_whole, client_of

FAR_TOW = {"code": "4", "time": "1984-02-03 20:00", "latitude": "-33", "longitude": "-21", "temperature_c": "16"}


def objections(screen, changes=None, **more):
    """Send a form that must not be saved, and return the fields that are refused or queried."""
    screen.refused(changes, **more)
    form = screen.response.context["form"]
    return set(form.errors) | {field.name for field, _flag in form.shown_queries()}


def test_a_far_tow_is_saved_only_once_those_very_values_are_confirmed(biologist, cruise):
    screen = Screen(biologist, "new-tow", cruise.pk)
    confirmation = queried(screen, FAR_TOW)
    assert "km from the rest" in screen.text
    assert len(screen.response.context["form"].queries) == 1
    assert FAR_TOW.items() <= screen.values.items()
    assert queried(screen) == confirmation
    other_confirmation = queried(screen, latitude="-34", confirmed=confirmation)
    screen.save(confirmed=other_confirmation)
    # The answer was lost, and the browser sends its draft.
    screen.save()

    assert cruise.tows.get(code="4").latitude == -34
    assert re.search("Confirmed .* km from the rest", str(ChangeSet.objects.latest("pk").message))
    assert "steaming" in [group.key for group in open_findings(cruise)]
    assert_history_is_whole()
    Screen(biologist, "tow", cruise.tows.get(code="4").pk).save(depth_m="70")


def test_a_conflict_comes_before_a_query(biologist, tow, eggs):
    late = Screen(biologist, "sort", tow.pk)
    confirmation = queried(late, {eggs: "9999"})
    Screen(biologist, "sort", tow.pk).save({eggs: "12"})
    assert late.send(confirmed=confirmation).status_code == 409
    late.refused()
    late.save(confirmed=queried(late, {f"keep:{eggs}": "mine"}))
    assert tow.egg_counts.get().total_eggs == 9999


def test_an_impossible_value_cannot_be_confirmed_but_a_stored_one_blocks_nothing(biologist, trawl):
    fish = trawl.fish.first()
    screen = Screen(biologist, "fish", fish.pk)
    assert objections(screen, gonad_weight_g="20") == {"gonad_weight_g"}
    assert 'name="confirmed"' not in screen.text

    Fish.objects.filter(pk=fish.pk).update(gonad_weight_g=20)
    Screen(biologist, "fish", fish.pk).save(note="To be weighed again")
    Screen(biologist, "fish-grid", trawl.pk).save({"mature-0": "yes", "weight_g-1": "15"})


def test_each_screen_objects_beside_the_field_at_fault(biologist, cruise, trawl, tow, eggs):
    pasted = {"fish-2": "7", "sex-2": "M", "weight_g-2": "13", "fish-3": "8", "sex-3": "F", "weight_g-3": "0.012"}
    assert objections(Screen(biologist, "fish-grid", trawl.pk), pasted) == {"weight_g-3"}
    assert objections(Screen(biologist, "sort", tow.pk), {eggs: "9999"}) == {eggs}
    assert objections(Screen(biologist, "stage", tow.pk), stage_3="9999") == {"stage_3"}
    swapped = {"flowmeter_start": "5260", "flowmeter_end": "5000", "note": "Calm sea"}
    assert objections(Screen(biologist, "tow", tow.pk), swapped) <= {"flowmeter_start", "flowmeter_end"}
    on_land = {"code": "B", "latitude": "36", "longitude": "-118"}
    assert objections(Screen(biologist, "new-trawl", cruise.pk), on_land) == {"latitude"}

    other_species = {"new_species": "Sardine", "total_eggs-new": "9999", eggs: "5"}
    assert objections(Screen(biologist, "sort", tow.pk), other_species) == {"total_eggs-new"}
    larvae = {"length_mm-0": "4", "larvae-0": "2", "length_mm-1": "450", "larvae-1": "1"}
    assert objections(Screen(biologist, "measure", tow.pk), larvae) == {"length_mm-1"}
    far_sample = {"code": "1", "time": "1984-02-03 20:00", "latitude": "-33", "longitude": "-21", "eggs_at_sea": "3"}
    assert objections(Screen(biologist, "at-sea", cruise.pk), far_sample, duration_min="30") == {"latitude"}
    assert objections(Screen(biologist, "new-gear", cruise.pk), code="G", mouth_area_m2="99") == {"mouth_area_m2"}

    first, second = trawl.fish.all()
    Screen(biologist, "slide", first.pk).save(oocyte_class="hydrated", pof="none")
    assert objections(Screen(biologist, "ovary", first.pk), batch_fecundity="7") == {"batch_fecundity"}
    samples = {"sample_weight_g-0": "0.05", "sample_weight_g-1": "5", "hydrated_oocytes-0": "150"}
    samples |= {"hydrated_oocytes-1": "160", "gonad_weight_g": "2"}
    assert "sample_weight_g-1" in objections(Screen(biologist, "ovary", first.pk), samples)

    Screen(biologist, "ovary", second.pk).save(batch_fecundity="6000")
    assert objections(Screen(biologist, "slide", second.pk), oocyte_class="yolked", pof="1") == {"oocyte_class"}


def test_a_paste_in_kilograms_is_one_query(biologist, trawl):
    rows = range(2, 22)
    in_kg = {f"fish-{row}": row + 1 for row in rows} | {f"weight_g-{row}": row / 1000 for row in rows}
    screen = Screen(biologist, "fish-grid", trawl.pk)
    confirmation = queried(screen, in_kg)
    (query,) = screen.response.context["form"].queries
    assert query.field_names == [f"weight_g-{row}" for row in rows]
    assert re.search("look like kilograms.* about 20 fish", screen.text)
    screen.save(confirmed=queried(screen, {"weight_g-21": "0.02"}, confirmed=confirmation))
    assert "kilograms" in str(ChangeSet.objects.latest("pk").message)

    with_gonads = {f"fish-{row + 20}": row + 21 for row in rows} | {f"weight_g-{row + 20}": 0.02 for row in rows}
    text = Screen(biologist, "fish-grid", trawl.pk).refused(with_gonads, **{"gonad_weight_g-30": "0.6"})
    assert "kilograms" in text
    assert 'name="confirmed"' not in text


def test_no_query_or_confirmation_tells_a_first_reading(biologist, tow, eggs):
    first_reader = Screen(client_of("first", "stager"), "stage", tow.pk)
    first_reader.save(confirmed=queried(first_reader, stage_3="9999", wants_second_reading="on"))
    summary = str(ChangeSet.objects.latest("pk").message)
    assert "Confirmed" in summary
    assert "999" not in summary

    blind = client_of("second", "sorter", "stager")
    Screen(blind, "sort", tow.pk).save({eggs: "12", "fraction_sorted": "0.5"})
    second_reader = Screen(blind, "second-reading", tow.pk)
    assert second_reader.url == reverse("second-reading", args=[tow.pk])
    assert objections(second_reader, stage_4="99999", recounted="on") == {"stage_4"}
    assert "Stage 3" not in second_reader.text.partition("data-queries")[2].partition("</ul>")[0]
    second_reader.save(stage_4="12")
    assert EggCount.objects.get(tow=tow).second_reading.second_counts[3] == 12
