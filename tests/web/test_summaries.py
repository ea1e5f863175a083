"""The pages of the estimates from summaries."""

import pytest
from django.urls import reverse

from estimation.models import Study
from tests.web.support import Screen

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


@pytest.mark.parametrize(
    ("tool", "headline"),
    [
        ("means", "Spawning biomass: "),
        ("haul-means", "Spawning biomass: "),
        ("weight-classes", "Spawning biomass: 293 t"),
        ("densities", "P₀: 229 eggs/m² per day"),
    ],
)
def test_each_example_is_saved_and_listed_apart_from_the_plans(biologist, tool, headline):
    Screen(biologist, "new-summary", tool, query="?example").save()
    study = Study.objects.get()
    assert study.headline.startswith(headline)
    page = Screen(biologist, "study", study.pk).text
    assert f"{reverse('new-summary', args=[tool])}?from={study.pk}" in page
    assert "Check before you use" not in page
    assert study.name in Screen(biologist, "summaries").text
    assert study.name not in Screen(biologist, "planning").text


def test_typed_values_give_a_biomass_whose_check_leads_its_page_and_pdf(biologist):
    typed = {"p0_per_m2": 100, "area_km2": 10000, "female_weight_g": 16, "batch_fecundity": 8000}
    Screen(biologist, "new-summary", "means").save(typed, spawning_fraction=0.1, sex_ratio=0.5)
    study = Study.objects.get()
    assert study.headline == "Spawning biomass: 40,000 t"
    page = Screen(biologist, "study", study.pk).text
    assert page.index("so the biomass has no interval") < page.index("40,000 t")
    assert biologist.get(reverse("study-file", args=[study.pk, "pdf"])).getvalue().startswith(b"%PDF")
