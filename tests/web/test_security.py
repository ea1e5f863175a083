from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.urls import reverse

from tests.web.support import PASSWORD, Screen, person, signs_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def locked_out(client):
    found = person("ana", "sorter")
    assert not any(signs_in(client, "ana", f"guess-{n}") for n in range(5))
    answer = client.post(reverse("sign-in"), {"username": "ana", "password": PASSWORD})
    assert (answer.status_code, "Wait 10 minutes" in answer.text) == (429, True)
    return found


def test_wrong_passwords_lock_out_only_that_name_at_that_address(client, locked_out):
    assert signs_in(client, person("sorter").username, PASSWORD)
    assert signs_in(client, "ana", PASSWORD, REMOTE_ADDR="192.0.2.1")


def test_a_lockout_ends_with_time(client, locked_out):
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=11))
    assert signs_in(client, "ana", PASSWORD)


def test_a_lockout_ends_with_a_new_password(client, admin_client, locked_out):
    Screen(admin_client, "reset-password", locked_out.pk).save(
        new_password1="a-new-long-one", new_password2="a-new-long-one"
    )
    assert signs_in(client, "ana", "a-new-long-one")


def test_another_host_name_is_refused(client):
    answer = client.get(reverse("sign-in"), headers={"Host": "other.example"})
    assert (answer.status_code, "EPM_ALLOWED_HOSTS" in answer.text) == (400, True)


@pytest.mark.parametrize("path", ["/sign-in/", "/no-such-page/", "/static/epm/icon.svg", "/api/v1/cruises"])
def test_the_content_security_policy_names_no_other_host(client, path):
    rules = {
        name: set(sources) for name, *sources in map(str.split, client.get(path)["Content-Security-Policy"].split(";"))
    }
    assert rules.get("script-src", rules["default-src"]) == {"'self'"}
    assert set().union(*rules.values()) <= {"'self'", "'none'", "'unsafe-inline'", "data:", "blob:"}
