import io
import json
from datetime import date

import pytest
from django.urls import reverse
from pypdf import PdfReader

from epmsite.cli import main
from estimation import review
from estimation.api import simulate_for
from estimation.models import CruiseSet, Run
from surveys.models import ChangeSet, LarvaCount
from surveys.store import store_cruise
from tests.web.support import REASON, Screen, assert_history_is_whole, client_of, cruise_set, saved

pytestmark = pytest.mark.django_db


def test_the_watch_is_told_when_to_start_and_stop_net_tows(biologist, cruise):
    sorter = client_of("sorter")
    first = {"time": "1984-02-05 23:00", "latitude": "33", "longitude": "-120", "transect": "A"}
    for n, (eggs, signal) in enumerate(
        [(19, "No net tows"), (20, "Start net tows"), (90, "Keep making"), (0, "Stop net tows")], 1
    ):
        stop = {"stop_time": f"1984-02-05 23:{n}0", "stop_latitude": "33", "stop_longitude": f"-120.0{n}"}
        Screen(sorter, "at-sea", cruise.pk).save(stop | (first if n == 1 else {}), eggs_at_sea=eggs)
        assert signal in Screen(sorter, "at-sea", cruise.pk).text
    last = cruise.cufes.order_by("pk").last()
    assert (last.code, last.transect, last.longitude, last.time_text) == ("4", "A", -120.03, "1984-02-05 23:30")
    assert "2–10 eggs/min" in [
        trace["name"] for trace in sorter.get(reverse("track-map", args=[cruise.pk])).json()["data"]
    ]

    Screen(biologist, "edit-cruise", cruise.pk).save(cufes_threshold_per_min="10")
    assert "No net tows" in Screen(sorter, "at-sea", cruise.pk).text
    far = {"stop_time": "1984-02-05 23:50", "stop_latitude": "33", "stop_longitude": "120", "eggs_at_sea": "1"}
    assert "would last 23.9 h" in Screen(sorter, "at-sea", cruise.pk).refused(far, stop_time="1984-02-06 23:35")
    assert "km from the start" in Screen(sorter, "at-sea", cruise.pk).refused(far)
    assert_history_is_whole()


def test_the_watch_sees_every_sample_on_the_cruises_clock(biologist, cruise):
    Screen(biologist, "edit-cruise", cruise.pk).save(timezone="America/Los_Angeles")
    sample = {"code": "1", "latitude": "33", "longitude": "-120", "duration_min": "30", "eggs_at_sea": "1"}
    Screen(biologist, "at-sea", cruise.pk).save(sample, time="2022-04-27 10:00Z")
    watch = Screen(biologist, "at-sea", cruise.pk)
    assert ("<td>2022-04-27 03:00</td>" in watch.text, watch.values["time"]) == (True, "2022-04-27 03:30")


def test_larvae_are_measured_corrected_and_undone(biologist, cruise, tow):
    sorter, rows = client_of("sorter"), {"length_mm-0": "3", "larvae-0": "4", "length_mm-1": "2,5", "larvae-1": "6"}
    screen = Screen(sorter, "measure", tow.pk)
    assert "more than this" in screen.refused(rows, total="9")
    assert "earlier row" in screen.refused({"length_mm-1": "3"})
    assert "both its length and its count" in screen.refused({"length_mm-1": ""})
    screen.save(rows, total="20")
    Screen(sorter, "measure", tow.pk).save({"length_mm-0": "3", "length_mm-1": "3.5"})
    assert dict(LarvaCount.objects.values_list("length_mm", "larvae")) == {3: 6, 3.5: 4}
    Screen(sorter, "change", ChangeSet.objects.order_by("pk").last().pk).save()
    assert dict(LarvaCount.objects.values_list("length_mm", "larvae")) == {2.5: 6, 3: 4}
    assert_history_is_whole()


def test_a_gears_corrections_are_checked_as_they_are_typed(biologist, cruise):
    screen = Screen(biologist, "gear", cruise.gears.get().pk)
    assert "should be from 0.001 to 1" in screen.refused(larva_retention="2.5: 40")
    screen.save(larva_retention="2.5: 0.4")
    assert cruise.gears.get().larva_retention == "2.5: 0.4"


@pytest.mark.parametrize(
    ("method", "words"), [("cufes", "Patch size"), ("historical", "Larval census"), ("season", "Isolines")]
)
def test_each_example_is_approved_and_its_inputs_give_the_same_numbers(
    method, words, biologist, admin_client, tmp_path, capsys
):
    url = biologist.post(reverse("example"), {"method": method}).url
    run = Run.objects.get()
    Screen(biologist, "run", run.pk).save(step="submitted")
    Screen(admin_client, "run", run.pk).save(step="approved", comment=REASON)

    manager = client_of("manager")
    assert words in manager.get(url).text
    assert url in manager.get(reverse("reports")).text
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(manager.get(f"{url}report.pdf").getvalue())).pages]
    assert all("SIMULATED" in page and "DRAFT" not in page for page in pages)
    assert words in "".join(pages)
    (tmp_path / "inputs.zip").write_bytes(manager.get(f"{url}inputs.zip").getvalue())
    assert main([method, str(tmp_path / "inputs.zip"), "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    assert again == run.typed_result.to_public_record()


@pytest.fixture
def years(biologist):
    cruises, settings = simulate_for("historical")
    return [store_cruise(cruise) for cruise in cruises[:2]], settings


def test_a_series_is_made_run_again_and_compared(biologist, cruise, years):
    (first, second), settings = years
    new = Screen(biologist, "new-set", "historical")
    assert "at least 1 cruise" in new.refused(name="Ours")
    assert "only one is simulated" in new.refused({f"cruise-{first.pk}": "yes", f"cruise-{cruise.pk}": "yes"})
    new.save({f"cruise-{cruise.pk}": None})
    found = CruiseSet.objects.get()

    form = Screen(biologist, "new-set-run", found.pk)
    assert "in none of the regions" in form.refused(regions="Nowhere: 5", growth=settings["growth"])
    assert form.values["regions"] == "Nowhere: 5"
    form.save(regions=settings["regions"].replace("; ", "\r\n"))
    before = Run.objects.get()
    assert before.settings["regions"] == settings["regions"]
    assert "have changed" not in Screen(biologist, "run", before.pk).text

    Screen(biologist, "measure", first.tows.first().pk).save(total="150")
    assert "in 1 place" in Screen(biologist, "run", before.pk).text
    Screen(biologist, "edit-set", found.pk).save({f"cruise-{second.pk}": "yes"})
    assert "in 2 places" in Screen(biologist, "run", before.pk).text
    Screen(biologist, "new-set-run", found.pk).save(oldest_days="15")
    compared = Screen(biologist, "compare", before.pk, query=f"?with={Run.objects.first().pk}").text
    for words in ("2012: P₀, series 1", "Oldest class (days)", f"Tow {first}/1", f"Cruise {second}"):
        assert words in compared


def test_an_approval_replaces_only_that_of_its_own_series(biologist, admin_user, years):
    sets = [cruise_set("historical", years[0][0])]
    CruiseSet.objects.update(name="Another")
    sets += [cruise_set("historical", years[0][1]), sets[0]]
    for found in sets:
        run = saved(found, biologist.user, "historical")
        review.submit(run, biologist.user, "A stock", date(2020, 3, 1))
        review.approve(Run.objects.get(pk=run.pk), admin_user, REASON)
    assert [run.is_superseded for run in Run.objects.approved().order_by("pk")] == [True, False, False]
