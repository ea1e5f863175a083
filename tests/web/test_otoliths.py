"""The otolith reader's screens."""

import pytest
from django.urls import reverse

from surveys.domain.problems import Findings
from surveys.files.mapped import grids_of, mapping_for
from surveys.importing.sources import Choices, plans_of, read_source
from surveys.importing.writing import write_plan
from surveys.models import Fish
from tests.web.confirming import queried
from tests.web.support import Screen, assert_history_is_whole, client_of

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def test_otoliths_are_numbered_found_and_aged(trawl):
    reader = client_of("fish_technician")
    first, second = trawl.fish.order_by("pk")
    grid = Screen(reader, "age-grid", trawl.pk)
    assert "year of birth" in grid.refused({f"age_years-{first.pk}": "1982"})
    numbers = {f"otolith-{first.pk}": "007", f"otolith-{second.pk}": "007", f"age_years-{first.pk}": "0"}
    queried(grid, numbers)
    assert "is also that of trawl A" in grid.text
    grid.save({f"otolith-{second.pk}": "K8"})
    assert list(trawl.fish.order_by("pk").values_list("otolith", "age_years")) == [("007", 0), ("K8", None)]
    assert Screen(reader, "age-grid", trawl.pk).values[f"age_years-{first.pk}"] == "0"

    def find(label):
        return reader.get(reverse("otoliths"), {"cruise": trawl.cruise_id, "label": label})

    grid_url = reverse("age-grid", args=[trawl.pk])
    assert [find(label).url for label in ("k8", "", "A/2")] == 3 * [f"{grid_url}?fish={second.pk}"]
    assert "No fish of this cruise has the otolith number 7" in find("7").text
    assert_history_is_whole()


def test_a_fish_that_is_deleted_meanwhile_moves_no_age(biologist, trawl):
    first, second = trawl.fish.order_by("pk")
    grid = Screen(biologist, "age-grid", trawl.pk)
    Screen(biologist, "fish-grid", trawl.pk).save({"fish-0": "", "sex-0": "", "weight_g-0": ""})
    assert "has just deleted a fish" in grid.refused({f"age_years-{first.pk}": "1", f"age_years-{second.pk}": "2"})
    grid.save()
    assert list(Fish.objects.values_list("code", "age_years")) == [("2", 2)]


def test_an_age_in_a_row_without_an_otolith_is_queried(biologist, trawl):
    first, second = trawl.fish.order_by("pk")
    Screen(biologist, "age-grid", trawl.pk).save({f"otolith-{second.pk}": "K8"})
    grid = Screen(biologist, "age-grid", trawl.pk)
    queried(grid, {f"age_years-{first.pk}": "2"})
    assert "otolith K8 of its trawl has no age" in grid.text


def test_a_readers_list_gives_ages_to_the_fish_that_have_its_otoliths(biologist, trawl):
    first, second = trawl.fish.order_by("pk")
    Screen(biologist, "age-grid", trawl.pk).save({f"otolith-{first.pk}": "K7", f"otolith-{second.pk}": "K8"})
    choices = Choices(code=trawl.cruise.code)

    def read(text):
        files = {"reader.csv": text.encode()}
        return read_source(files, mapping_for(grids_of(files, Findings()), [], {}), choices)

    def faults(text):
        return [(problem.row, problem.message.code) for problem in read(text).problems]

    (plan,) = plans_of(read("Otolith No.,Age\nk8,2\nK7,0\n"), choices, is_folder=False)
    write_plan(plan, None, [])
    assert list(trawl.fish.order_by("pk").values_list("otolith", "age_years")) == [("K7", 0), ("K8", 2)]
    assert faults("otolith,age\nK7,1\nK9,1\nk7,2\n") == [
        (3, "import.unknown_otolith"),
        (4, "import.repeated_otolith"),
    ]
    assert faults("trawl,otolith,age\nA,K7,1\nB,K8,1\n") == [(3, "import.unknown_otolith_in_trawl")]
    trawl.fish.update(otolith="K7")
    assert faults("otolith,age\nK7,1\n") == [(2, "import.shared_otolith")]
    trawl.fish.update(otolith="")
    assert faults("otolith,age\nK7,1\n") == [(None, "import.no_stored_otoliths")]
