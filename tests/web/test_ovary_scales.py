"""A made-up scale of follicles is typed into the profile's form, and then read on the slide screen."""

import pytest

from surveys.models import Cruise, SpeciesProfile
from tests.web.support import Screen

SCALE = {
    "follicles.stages": "I, II",
    "follicles.clock": "utc",
    "follicles.table": "I\t0-24\t1\t0\t0\t0\r\nII 18-6 0,8 0,2 0 0\r\nII 6-18 0 1 0 0",
    "maturity.stages": "1, 2",
    "maturity.mature": "2",
}


@pytest.mark.one_database
def test_a_scale_goes_from_the_form_to_the_slide(biologist, cruise, trawl):
    fish = trawl.fish.order_by("pk").first()
    assert "follicle_stage" not in Screen(biologist, "slide", fish.pk).values

    form = Screen(biologist, "edit-profile", "northern-anchovy")
    assert "“Clock of the hours of capture” is needed" in form.refused(SCALE | {"follicles.clock": ""})
    form.save(SCALE)
    page = Screen(biologist, "profile", "northern-anchovy").text
    assert "18:00-06:00" in page
    # The key alone would give the built-in profile, which has no scale.
    assert "northern-anchovy/2" in page
    assert Screen(biologist, "edit-profile", "northern-anchovy").values["follicles.table"].count("II ") == 2

    Cruise.objects.update(profile=SpeciesProfile.objects.latest("version"))
    slide = Screen(biologist, "slide", fish.pk)
    assert "pof" not in slide.values
    assert "Day-1 POF" not in slide.text
    slide.save(oocyte_class="unyolked", follicle_stage="II")
    fish.refresh_from_db()
    assert (fish.follicle_stage, fish.mature) == ("II", True)
