"""Every screen fits a laptop and a tablet, and passes axe. EPM_SCREENSHOTS=DIR keeps a picture of each."""

from django.urls import reverse

from epmsite.accounts.roles import Role
from estimation.runs import save_run
from surveys.models import ChangeSet, EggCount, Fish
from surveys.store import store_cruise
from tests.browser.support import LAPTOP, TABLET, keep_picture, ready, sign_in, until
from tests.support import edited, simulated
from tests.web.support import Screen, approved, client_of, cruise_set, person


def half_done():
    def tows(frame):
        frame.loc[100:, frame.columns.str.startswith("stage_") | (frame.columns == "disintegrated")] = None
        frame.loc[140:, "total_eggs"] = None
        frame.loc[50, "temperature_c"] = 21
        return frame

    def fish(frame):
        frame.loc[100:, ["pof", "batch_fecundity"]] = None
        return frame

    return edited(simulated(trawls=6), tows=tows, fish=fish)


def addresses(user):
    cruise, colleague = store_cruise(half_done(), user), client_of("colleague", *Role.values)
    staged, other = (count.tow_id for count in EggCount.objects.filter(total_eggs__gt=9, progress="done")[:2])
    jar, vial = (EggCount.objects.filter(progress=step).first().tow_id for step in ("to_sort", "to_stage"))
    Screen(colleague, "second-reading", staged).save(stage_3="4", stage_7="5", recounted="on")
    Screen(colleague, "new-gear", cruise.pk).save(code="CalVET")
    Screen(colleague, "tow", staged).save(temperature_c="15.5")
    fish = Fish.objects.filter(hydrated=True).last()
    run = approved(cruise, user, colleague.user)
    Screen(colleague, "areas", cruise.pk).save(tows="7", reason="Net torn", new_region="North")
    routes = [
        ("run compare", run.pk),
        ("stock new-published", run.review.stock_id),
        ("cruises new-cruise import sorting staging fish-work review reports people new-person password tokens",),
        ("sets verify planning receive-cruise species new-profile",),
        ("profile", "northern-anchovy"),
        ("new-study", "northern-anchovy", "fecundity"),
        ("set new-set-run", cruise_set("historical", cruise).pk),
        ("cruise edit-cruise lock regions new-region new-gear new-tow new-trawl", cruise.pk),
        ("readings quality cruise-history print new-run areas export new-cufessample larvae new-cufes-run", cruise.pk),
        ("records", cruise.pk, "tows"),
        ("records", cruise.pk, "ovary_samples"),
        ("sort measure", jar),
        ("stage tow", vial),
        ("second-reading", other),
        ("settle", staged),
        ("history delete", "tow", staged),
        ("change", ChangeSet.objects.last().pk),
        ("fish slide ovary", fish.pk),
        ("fish-grid", fish.trawl_id),
    ]
    pages = [reverse(name, args=args) for names, *args in routes for name in names.split()]
    return [*pages, save_run(cruise, user, "classic", {})]


def test_every_screen(page, assert_accessible):
    page.goto("/")
    assert_accessible()
    pages = addresses(person("admin", *Role.values))
    sign_in(page, "admin")
    for address in pages:
        assert page.goto(address).status == 200
        ready(page)
        until(page, "[...document.querySelectorAll('.plot')].every(plot => plot.querySelector('svg'))")
        assert_accessible()
        page.set_viewport_size(TABLET)
        until(page, "document.documentElement.scrollWidth <= innerWidth")
        keep_picture(page)
        page.set_viewport_size(LAPTOP)
