"""Species profiles, the workbench and the planner, through their pages."""

import io
import tomllib
from gettext import NullTranslations

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from estimation.models import Run, Study
from estimation.run_inputs import inputs_of
from estimation.studies.registry import SUMMARIES, TOOLS
from surveys.history.undo import undo
from surveys.profiles import latest_species
from surveys.store import store_cruise
from tests.support import simulated
from tests.web.support import Screen, assert_history_is_whole, client_of, new_cruise, saved, studied, study_screen

pytestmark = pytest.mark.django_db
ANCHOVY = "northern-anchovy"
REAL_EXAMPLES = {"stations", "incubation", "spawning-hour", "durations"}


class Starred(NullTranslations):
    """A language in which every text starts with a star."""

    def gettext(self, message):
        return f"*{message}"

    def ngettext(self, singular, plural, count):
        return f"*{super().ngettext(singular, plural, count)}"


def fetched(client, route, *args):
    return client.get(reverse(route, args=args)).getvalue()


@pytest.mark.parametrize("key", [key for key, tool in TOOLS.items() if tool.example and key not in SUMMARIES])
def test_each_example_gives_a_page_and_its_files(biologist, key):
    study = studied(biologist, key, query="?example")
    assert study.simulated == (key not in REAL_EXAMPLES)
    assert "data-figure" in Screen(biologist, "study", study.pk).text
    assert fetched(biologist, "study-file", study.pk, "pdf").startswith(b"%PDF")
    assert (
        len(pd.read_excel(io.BytesIO(fetched(biologist, "study-file", study.pk, "xlsx")), None, engine="calamine")) > 1
    )
    assert study_screen(biologist, key, query=f"?from={study.pk}").values["table"] == study.table


def test_a_study_is_worded_in_the_language_of_its_reader(biologist, monkeypatch):
    study = studied(biologist, "trawls", spawning_fraction=0.1, correlation=0.0448)
    assert study.headline == "Cheapest: 43 trawls of 32 females"
    monkeypatch.setattr("epmsite.text.translation._translations", Starred())
    assert "*Cheapest: *43 trawls of 32 females" in Screen(biologist, "planning").text
    assert "*Ways to reach a CV of 12.5%" in Screen(biologist, "study", study.pk).text


def test_a_port_needs_both_coordinates(biologist):
    screen = study_screen(biologist, "stations", query="?example")
    assert "is needed with “Latitude of the port (°N)”" in screen.refused(port_longitude="")


def test_a_bad_file_is_named_by_row_and_its_text_is_kept(biologist):
    screen = study_screen(biologist, "maturity")
    assert "row 3, column length_mm" in screen.refused(
        file=SimpleUploadedFile("a.csv", b"mature;length_mm\nyes;9\nno;x")
    )
    assert "no,x" in screen.values["table"]
    assert not Study.objects.exists()


def test_effort_comes_from_an_earlier_cruise(biologist):
    cruise = store_cruise(simulated())
    study = studied(biologist, "effort", cruise_codes=cruise.code, tow_cost=1, trawl_cost=10, replicates=200)
    ((_, _, ((tows, trawls, _),)), _) = study.result["data"]
    assert (tows + 10 * trawls, study.simulated) == (400, True)


def test_an_edit_is_a_new_version_and_changes_no_cruise_or_run(biologist, anchovy):
    cruise = store_cruise(simulated())
    before = saved(cruise, biologist.user)
    Screen(biologist, "edit-profile", ANCHOVY).save({"development.scale_h": "19"})
    assert latest_species()[ANCHOVY].development.coefficients["scale_h"] == 19
    assert saved(cruise, biologist.user).biomass_t == before.biomass_t
    assert "A newer version exists" in Screen(biologist, "cruise", cruise.pk).text
    Screen(biologist, "edit-cruise", cruise.pk).save(species=f"{ANCHOVY}/2")
    assert saved(cruise, biologist.user).biomass_t != before.biomass_t
    assert inputs_of(Run.objects.get(pk=before.pk))[0].species == anchovy


def test_two_edits_at_once_conflict(biologist):
    mine, theirs = (Screen(client, "edit-profile", ANCHOVY) for client in (biologist, client_of("other", "biologist")))
    theirs.save(spawning_hour="21")
    assert "after you opened it" in mine.refused(spawning_hour="23")


@pytest.mark.parametrize("key", [ANCHOVY, "atlantic-mackerel"])
def test_a_copy_keeps_everything_and_its_file_imports_back(biologist, key):
    screen = Screen(biologist, "new-profile", query=f"?copy={key}")
    assert "already a species with this name" in screen.refused(name=key)
    screen.save(name="Côpy")
    copy, file = latest_species()["copy"], fetched(biologist, "profile-file", "copy")
    names = {"key": "", "name": "", "scientific_name": ""}
    assert vars(copy) | names == vars(latest_species()[key]) | names
    Screen(biologist, "species").save(file=SimpleUploadedFile("p.toml", file.replace(b'"copy"', b'"other"')))
    assert tomllib.loads(fetched(biologist, "profile-file", "other").decode()) == tomllib.loads(file.decode()) | {
        "key": "other"
    }


def test_a_file_with_anothers_key_does_not_replace_that_species(biologist):
    file = fetched(biologist, "profile-file", ANCHOVY).replace(b"Northern anchovy", b"Sardinella")
    assert "already belongs to Northern anchovy" in Screen(biologist, "species").refused(
        file=SimpleUploadedFile("p.toml", file)
    )


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("temperature_rate", "0.11", "faster when warm"),
        ("scale_h", "9000", "over 200 days"),
        ("stage_rate", "-1", "no older"),
    ],
)
def test_an_impossible_curve_is_refused(biologist, name, value, message):
    assert message in Screen(biologist, "edit-profile", ANCHOVY).refused({f"development.{name}": value})


def test_a_fault_in_a_profile_is_shown_at_its_field(biologist):
    screen = Screen(biologist, "edit-profile", ANCHOVY)
    screen.refused({"stage_age_sd_h": "1; 2", "spawning_hour": "25"})
    assert set(screen.response.context["form"].errors) == {"stage_age_sd_h", "spawning_hour"}


def test_a_spawning_hour_needs_its_width(biologist):
    screen = Screen(biologist, "new-profile")
    assert "as well as the spawning hour" in screen.refused(name="Sprat", stages="A, B, C", spawning_hour="23:30")


def test_a_fit_is_taken_into_the_profile_unless_the_stages_have_changed(biologist):
    study = studied(biologist, "preservation", query="?example")
    biologist.post(reverse("use-study", args=[study.pk]))
    assert latest_species()[ANCHOVY].preservation_gain == study.result["profile"]["preservation_gain"]
    assert "of simulated data" in Screen(biologist, "profile", ANCHOVY).text
    Screen(biologist, "edit-profile", ANCHOVY).save(stages="a, b", stage_key="", stage_age_sd_h="1 1")
    assert "have changed since this study" in Screen(biologist, "study", study.pk).text


def test_planned_stations_prefill_tow_entry(biologist):
    cruise, study = new_cruise(biologist, tows=0), studied(biologist, "stations", query="?example")
    stations = pd.read_csv(io.BytesIO(fetched(biologist, "study-file", study.pk, "csv")))
    biologist.post(reverse("use-study", args=[study.pk]), {"cruise": cruise.pk})

    def entered(query="", **values):
        time = f"2027-03-{cruise.tows.count() + 1:02} 12:00"
        Screen(biologist, "new-tow", cruise.pk, query=query).save(time=time, **values)
        return (tow := cruise.tows.last()).code, tow.latitude, tow.longitude

    def planned(number, suffix=""):
        return f"{number}{suffix}", *stations.loc[number - 1, ["latitude", "longitude"]]

    assert entered() == planned(1)
    assert entered("?station=7", failed="on") == planned(7)
    assert entered(f"?repeat={cruise.tows.last().pk}") == planned(7, "R")
    assert entered() == planned(8)
    undo(cruise.change_sets.get(summary__startswith="Planned"), biologist.user)
    assert Screen(biologist, "new-tow", cruise.pk).values["latitude"] == ""
    assert_history_is_whole()
