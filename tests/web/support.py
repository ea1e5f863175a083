"""Drive the entry screens as a browser without scripts would, and check the history that they leave."""

from datetime import date
from html.parser import HTMLParser

from django.apps import apps
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from epmsite.accounts.models import User
from estimation import review
from estimation.models import CruiseSet, Run, Study
from estimation.runs import save_run
from estimation.studies.registry import PLANNING
from surveys.history.log import snapshot
from surveys.models import Change, Cruise

PASSWORD = "eggs-per-m2-a-day"
LOGGED = (
    "cruise",
    "furtherspecies",
    "catch",
    "cufescount",
    "region",
    "gridcell",
    "fecundityfemale",
    "gear",
    "tow",
    "eggcount",
    "secondreading",
    "trawl",
    "fish",
    "ovarysample",
    "acceptance",
    "larvacount",
    "cufessample",
    "plannedstation",
)


def person(name, *roles):
    return User.objects.create_user(name, password=PASSWORD, roles=list(roles or [name]))


def signs_in(client, name, password, **meta):
    return client.post(reverse("sign-in"), {"username": name, "password": password}, **meta).status_code == 302


def client_of(name, *roles):
    client = Client()
    client.user = person(name, *roles)
    client.force_login(client.user)
    return client


REASON = "Each Check was looked into."


class _FormValues(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.values, self.inside, self.menu, self.area = {}, False, None, None
        self.feed(html[html.index("<main") :])

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        if tag == "form":
            self.inside = found.get("method") == "post"
        elif self.inside and tag == "input" and "name" in found:
            if found.get("type") not in ("checkbox", "radio") or "checked" in found:
                self.values[found["name"]] = found.get("value", "on" if found.get("type") == "checkbox" else "")
        elif self.inside and tag == "textarea":
            self.area, self.values[found["name"]] = found["name"], ""
        elif self.inside and tag == "select":
            self.menu = found["name"]
        elif self.inside and tag == "option" and self.menu and (self.menu not in self.values or "selected" in found):
            self.values[self.menu] = found["value"]

    def handle_data(self, data):
        if self.area:
            self.values[self.area] += data.lstrip("\n")

    def handle_endtag(self, tag):
        self.area = None
        self.menu = None if tag == "select" else self.menu


class Screen:
    """An open page. `save` sends its form with these changes, and stays on it if it is refused."""

    def __init__(self, client, route, *args, query=""):
        self.client = client
        response = client.get(reverse(route, args=args) + query, follow=True)
        assert response.status_code == 200
        self.url = response.request["PATH_INFO"]
        if species := response.wsgi_request.GET.get("species"):
            self.url += f"?species={species}"
        self._show(response)

    def _show(self, response):
        self.response, self.text, self.values = response, response.text, _FormValues(response.text).values

    def send(self, changes=None, **more):
        values = self.values | (changes or {}) | more
        return self.client.post(self.url, {name: value for name, value in values.items() if value is not None})

    def save(self, changes=None, **more):
        response = self.send(changes, **more)
        assert response.status_code == 302, response.context and (
            response.context["form"].errors,
            response.context["form"].conflicts,
        )
        return response.url

    def refused(self, changes=None, **more):
        response = self.send(changes, **more)
        assert response.status_code in (200, 409)
        self._show(response)
        return self.text


def new_cruise(biologist, tows=3, code="C1"):
    """An anchovy cruise with a CalVET net and unsorted tows at 18:00 and 16 °C, entered through the screens."""
    Screen(biologist, "new-cruise").save(code=code, species="northern-anchovy", timezone="America/Los_Angeles")
    cruise = Cruise.objects.get(code=code)
    Screen(biologist, "new-gear", cruise.pk).save(
        code="CalVET", mouth_area_m2="0.05", vertical="yes", flowmeter_m_per_rev="0.273"
    )
    for n in range(tows):
        place = {"latitude": "33", "longitude": f"{-121 - n / 10:.1f}"}
        Screen(biologist, "new-tow", cruise.pk).save(
            place, code=str(n + 1), time=f"1984-02-{n + 1:02} 18:00", temperature_c="16"
        )
    return cruise


def saved(cruise, user, preset="recommended", **settings):
    save_run(cruise, user, preset, settings)
    return cruise.runs.first()


def cruise_set(method, *cruises):
    first = cruises[0]
    facts = {"profile": first.profile, "simulated": first.simulated, "changed_at": timezone.now()}
    found = CruiseSet.objects.create(name=f"A {method}", method=method, **facts)
    found.cruises.set(cruises)
    return found


def approved(cruise, author, approver, stock="A stock", year=2020):
    run = saved(cruise, author)
    review.submit(run, author, stock, date(year, 3, 1))
    review.approve(Run.objects.get(pk=run.pk), approver, REASON)
    return Run.objects.get(pk=run.pk)


def study_screen(client, tool, species="northern-anchovy", query=""):
    return Screen(client, *(("new-plan",) if tool in PLANNING else ("new-study", species)), tool, query=query)


def studied(client, tool, species="northern-anchovy", query="", **values):
    study_screen(client, tool, species, query).save(values)
    return Study.objects.first()


def stored_state():
    models = [apps.get_model("surveys", name) for name in LOGGED]
    return {(model._meta.label_lower, r.pk): snapshot(r) for model in models for r in model.objects.all()}


def assert_history_is_whole():
    """Replaying the log from nothing gives the database, and each change starts where the last one ended."""
    state = {}
    for change in Change.objects.filter(model__startswith="surveys.").order_by("pk"):
        key = change.model, change.record_id
        if change.before is None:
            state[key] = dict.fromkeys(f.attname for f in apps.get_model(change.model)._meta.concrete_fields if f.null)
            # The log of release 1 lacks this field.
            state[key] |= {"component": ""} if change.model == "surveys.cruise" else {}
            state[key] |= {"further_species": ""} if change.model in ("surveys.eggcount", "surveys.fish") else {}
        assert (change.before or {}).items() <= state.get(key, {}).items()
        if change.after is None:
            del state[key]
        else:
            state[key] = state.get(key, {}) | change.after
    assert state == stored_state()
