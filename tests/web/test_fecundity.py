"""The screens of realised fecundity, from the first female to an approved run."""

from datetime import date

import pytest
from django.urls import reverse

from estimation import review
from estimation.methods.fecundity.simulation import Population, simulated_females
from estimation.models import Run
from estimation.runs import save_run
from surveys.domain.built_in_species import built_in_species
from surveys.models import ChangeSet
from surveys.store import store_cruise
from tests.web.support import REASON, Screen, assert_history_is_whole, client_of, cruise_set

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
SIZE = {"length_mm": "400", "weight_g": "400", "gonad_weight_g": "40"}
PICTURES = {"field_area_cm2": "0.25", "pictures": "2", "usable_points": "1000"}


@pytest.fixture
def mackerel():
    return store_cruise(simulated_females(built_in_species()["atlantic-mackerel"], Population(hauls=4), seed=1))


@pytest.fixture
def technician():
    return client_of("tech", "fish_technician")


def add(technician, cruise, code, **values):
    Screen(technician, "new-fecundityfemale", cruise.pk).save(SIZE, code=code, **values)
    return cruise.fecundity_females.get(code=code)


def test_a_technician_counts_one_female_after_another(technician, mackerel):
    first = add(technician, mackerel, "N09", haul="H7", passed_histology="yes", spawning="no")
    adding = Screen(technician, "new-fecundityfemale", mackerel.pk)
    assert (adding.values["code"], adding.values["haul"], adding.values["weight_g"]) == ("N10", "H7", "")
    assert "already a female N09" in adding.refused(SIZE, code="N09")
    assert "not less than the whole fish" in adding.refused(SIZE, code="N10", gonad_weight_g="40000")
    second = add(technician, mackerel, "N10", passed_histology="yes", spawning="no")
    assert "Ovaries to count: 2" in Screen(technician, "fecundity-females", mackerel.pk).text

    counting = Screen(technician, "oocyte-count", first.pk)
    count = {"passed_whole_mount": "yes", "oocyte_diameter_p95_um": "600", "oocytes": "617"}
    assert "needs both" in counting.refused(count)
    assert "The weight of the tissue is in mg" in counting.refused(count, tissue_weight_mg="0.05")
    assert "The median of the females is" in counting.refused(count, tissue_weight_mg="5")
    assert counting.save(count, tissue_weight_mg="50") == reverse("oocyte-count", args=[second.pk])
    assert ">1,234</a>" in Screen(technician, "fecundity-females", mackerel.pk, query="?q=N0").text
    found = Screen(technician, "fecundity-females", mackerel.pk, query="?q=N10&needs=count")
    assert "Oocyte count of female N10" in found.text
    assert_history_is_whole()


def test_a_blank_in_the_stereology_is_not_a_zero(technician, mackerel):
    female = add(technician, mackerel, "N1", passed_histology="no", spawning="yes", early_alpha_atresia="yes")
    reading = Screen(technician, "atresia", female.pk)
    elsewhere = Screen(client_of("other", "fish_technician"), "atresia", female.pk)
    counts = PICTURES | {"yv_points": "10", "yv_profiles": "2"}
    assert reading.refused(counts).count("Enter 0 if you found none.") == 4
    counts |= dict.fromkeys(("yv_yg_points", "yv_yg_profiles", "yg_points", "yg_profiles"), "0")
    reading.save(counts)
    # 0.72 × 0.1 × 4^1.5 / √0.01.
    assert ">5.8</a>" in Screen(technician, "fecundity-females", mackerel.pk, query="?q=N").text
    assert elsewhere.send(counts, yv_points="11").status_code == 409


def test_a_female_is_deleted_and_restored_and_only_a_biologist_excludes_her(technician, biologist, mackerel):
    female = add(technician, mackerel, "N1")
    assert "left_out" not in Screen(technician, "fecundityfemale", female.pk).values
    Screen(biologist, "fecundityfemale", female.pk).save(left_out="Thawed")
    Screen(technician, "delete", "fecundityfemale", female.pk).save()
    assert not mackerel.fecundity_females.filter(code="N1").exists()
    Screen(technician, "change", ChangeSet.objects.latest("pk").pk).save()
    assert mackerel.fecundity_females.get(code="N1").left_out == "Thawed"
    assert "Deleted female N1" in Screen(technician, "history", "fecundityfemale", female.pk).text


def test_the_quality_page_leads_to_the_screen_of_a_slip(biologist, mackerel):
    female = mackerel.fecundity_females.exclude(oocytes=None).first()
    mackerel.fecundity_females.filter(pk=female.pk).update(tissue_weight_mg=0.026)
    assert reverse("oocyte-count", args=[female.pk]) in Screen(biologist, "quality", mackerel.pk).text


def test_a_run_without_biomass_is_reviewed_and_approved(biologist, admin_user, mackerel):
    females = cruise_set("fecundity", mackerel)
    save_run(females, biologist.user, "fecundity", {"bootstrap": 50})
    run = females.runs.get()
    review.submit(run, biologist.user, "Mackerel", date(2020, 3, 1))
    assert run.get_absolute_url() in Screen(biologist, "review").text
    review.approve(Run.objects.get(pk=run.pk), admin_user, REASON)
    assert "Potential fecundity of each female" in Screen(biologist, "run", run.pk).text
    assert "Mackerel" in Screen(biologist, "stock", Run.objects.get(pk=run.pk).review.stock_id).text
