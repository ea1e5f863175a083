"""Every route, as every role and as nobody."""

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from epmsite.accounts.models import User
from estimation.models import Study
from estimation.studies.outcome import Outcome
from estimation.studies.serialisation import outcome_to_stored
from surveys.models import ChangeSet, Import
from surveys.store import store_cruise
from tests.support import small_cruise
from tests.web.support import PASSWORD, Screen, approved, client_of, cruise_set, signs_in, studied

pytestmark = pytest.mark.django_db
ROLES = {"so": "sorter", "st": "stager", "f": "fish_technician", "b": "biologist", "m": "manager", "a": "administrator"}
# Written out, and not read from the views, so that a view's roles cannot change unnoticed.
ACCESS = {
    "so st f b m a": "home password cruises cruise progress-map",
    "b": "new-cruise import example edit-cruise lock unlock regions new-region region new-gear gear new-tow tow "
    "quality review new-run areas areas-map compare run-record run-sensitivity records:tows records:gears "
    "delete:tow delete:gear delete:region new-furtherspecies furtherspecies "
    "history:gear history:region history:cruise change",
    "b ": "export template import-preview import-match import-bad-rows import-mapping "
    "records:larvae delete:cufessample new-cufes-run new-method-run:daily "
    "grid grid-file set-grid sets new-set:season edit-set season-dates delete-set new-set-run",
    " b": "summaries new-summary:means "
    "planning coast new-plan:trawls study use-study study-file:csv species new-profile profile edit-profile "
    "profile-file profile-simulated new-study:manly send-cruise receive-cruise new-joint-analysis",
    "so b": (
        "sorting find-jar sort at-sea track-map records:cufes new-cufessample cufessample "
        "history:cufessample larvae measure"
    ),
    "st b": "staging find-vial stage settle readings",
    "st": "second-reading",
    "so st b": "history:tow",
    "f b": "fish-work find-slide find-ovary new-trawl trawl fish-grid fish slide ovary records:trawls records:fish "
    "otoliths age-grid records:ovary_samples delete:trawl delete:fish history:trawl history:fish",
    "f b  ": "fecundity-females new-fecundityfemale fecundityfemale oocyte-count atresia "
    "delete:fecundityfemale history:fecundityfemale",
    "so st f b": "print sheet:sorting cruise-history",
    "b m": "reports run run-pdf run-docx run-xlsx run-tables run-inputs new-stock stock edit-stock stock-xlsx "
    "stock-annual-csv stock-annual-xlsx new-published published tokens set verify "
    "joint-analysis joint-analysis-file:xlsx",
    "a": "people new-person person reset-password history:user",
}
# A job is its owner's alone, and the API goes by tokens. Both have their own tests.
OPEN = {"sign-in", "sign-out", "setup", "job", "health", "javascript-catalog"}


def routes(patterns=None):
    for pattern in patterns or get_resolver().url_patterns:
        if getattr(pattern, "namespace", None) != "api":
            yield from routes(pattern.url_patterns) if isinstance(pattern, URLResolver) else [pattern]


def empty_joint_analysis(stock, user):
    result = outcome_to_stored(Outcome([], [], [], {}))
    return Study.objects.create(tool="joint", settings={"stock": stock.pk, "runs": []}, result=result, created_by=user)


# Who is refused depends on the roles alone, so no database can affect that half.
@pytest.mark.parametrize("half", ["allowed", pytest.param("refused", marks=pytest.mark.one_database)])
def test_every_route_as_every_role_and_as_nobody(half, biologist, cruise, vial, trawl, admin_client, admin_user):
    Screen(biologist, "new-region", cruise.pk).save(code="North")
    Screen(biologist, "stage", vial.pk).save(stage_3="10")
    Screen(client_of("other", "stager"), "second-reading", vial.pk).save(stage_4="10")
    Screen(admin_client, "new-person").save(username="new", password=PASSWORD, sorter="on")
    run = approved(store_cruise(small_cruise()), biologist.user, admin_user)
    published = run.review.stock.published.create(survey_date="2001-01-01", biomass_t=1, source="Made up")
    Screen(biologist, "new-cufessample", cruise.pk).save(code="1", latitude="33", longitude="-120", duration_min="30")
    Screen(biologist, "new-fecundityfemale", cruise.pk).save(code="A1")
    unfinished = Import.objects.create(mapping={"name": "None"}, choices={"answers": {}, "code": "X"}, bad_rows=b"x")
    Screen(biologist, "new-furtherspecies", cruise.pk).save(species="horse-mackerel")
    records = {
        "furtherspecies": cruise.further_records.get(),
        "cufessample": cruise.cufes.get(),
        "import-preview import-match import-bad-rows import-mapping": unfinished,
        "set set-grid edit-set season-dates delete-set new-set-run": cruise_set("season", cruise),
        "tow sort measure stage second-reading settle": vial,
        "trawl fish-grid age-grid": trawl,
        "fish slide ovary": trawl.fish.first(),
        "fecundityfemale oocyte-count atresia": cruise.fecundity_females.get(),
        "gear": cruise.gears.get(),
        "region": cruise.regions.get(),
        "run run-pdf run-docx run-xlsx run-tables run-inputs compare run-record run-sensitivity": run,
        "stock edit-stock stock-xlsx stock-annual-csv stock-annual-xlsx new-published": run.review.stock,
        "published": published,
        "new-joint-analysis": run.review.stock,
        "joint-analysis joint-analysis-file": empty_joint_analysis(run.review.stock, biologist.user),
        "study use-study study-file": studied(biologist, "stations", grid="calcofi", last_line="80"),
        "person reset-password user": User.objects.get(username="new"),
        "change": ChangeSet.objects.filter(cruise=cruise).last(),
    }
    pks = {name: record.pk for names, record in records.items() for name in names.split()}
    patterns = {route.name: route.pattern for route in routes()}
    expected = {page: allowed.split() for allowed, pages in ACCESS.items() for page in pages.split()}
    assert {page.partition(":")[0] for page in expected} == set(patterns) - OPEN

    clients = {short: client_of(f"only-{role}", role) for short, role in ROLES.items()} | {
        "none": client_of("x", "retired")
    }
    nobody = Client()
    for page, allowed in expected.items():
        name, _, kind = page.partition(":")
        pk = pks.get(kind if name in ("history", "delete") else name, cruise.pk)
        values = {"key": "atlantic-mackerel" if name != "profile-simulated" else "northern-anchovy"}
        url = reverse(
            name, kwargs={k: pk if k.endswith("pk") else values.get(k, kind) for k in patterns[name].converters}
        )
        url += "?kind=tow&code=3" * (name == "run-record")
        for method in ("get", "post"):
            if half == "refused":
                assert getattr(nobody, method)(url).url.startswith(reverse("sign-in")), page
            for short, client in clients.items():
                if (short in allowed) != (half == "allowed"):
                    continue
                if name == "example" and short in allowed:
                    continue  # slow, and tested by itself
                with transaction.atomic():
                    status = getattr(client, method)(url).status_code
                    transaction.set_rollback(True)
                fine = (200, 302) if method == "get" else (200, 302, 405, 409)
                fine += (403,) * ((name, method, short) == ("run", "post", "m"))
                refused = (403,) if method == "get" or not kind else (403, 405)
                assert status in (fine if short in allowed else refused), (page, method, short)


@pytest.mark.parametrize(
    ("roles", "heading"),
    [
        (["sorter"], "Jars to sort"),
        (["stager"], "Vials to stage"),
        (["fish_technician"], "Slides to read"),
        (["biologist"], "Estimates to review"),
        (["manager"], "Reports to download"),
        (["administrator"], "<h1>People"),
        (["manager", "stager"], "Vials to stage"),
    ],
)
def test_each_lands_on_their_own_work(cruise, roles, heading):
    assert heading in Screen(client_of("someone", *roles), "home").text


def test_an_administrator_adds_a_person_and_resets_their_password(admin_client, client):
    adding = Screen(admin_client, "new-person")
    assert "too short" in adding.refused(username="ana", password="x", sorter="on")
    adding.save(password=PASSWORD, stager="on")
    ana = User.objects.get(username="ana")
    assert ana.roles == ["sorter", "stager"]
    assert signs_in(client, "ana", PASSWORD)

    Screen(admin_client, "reset-password", ana.pk).save(
        new_password1="another-long-one", new_password2="another-long-one"
    )
    assert client.get(reverse("sorting")).status_code == 302
    assert signs_in(client, "ana", "another-long-one")
    history = Screen(admin_client, "history", "user", ana.pk).text
    assert "Set a new password" in history
    assert "md5" not in history

    Screen(admin_client, "person", ana.pk).save(is_active=None)
    assert not signs_in(client, "ana", "another-long-one")


def test_the_last_administrator_stays(admin_client, admin_user):
    assert "remain an administrator" in Screen(admin_client, "person", admin_user.pk).refused(administrator=None)
