import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from django.test import Client
from django.urls import reverse

from epmsite.accounts.models import Token
from surveys.store import store_cruise
from tests.support import need, simulated, small_cruise, with_every_column
from tests.web.support import approved, client_of, saved

pytestmark = pytest.mark.django_db


def token_of(client):
    return re.search(r"epm_[\w-]+", client.post(reverse("tokens"), {"name": "R"}).text)[0]


def reader(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def test_a_token_reads_what_its_owner_may_and_no_longer_than_that(biologist):
    manager, cruise = client_of("manager"), store_cruise(with_every_column())
    draft, final = saved(cruise, biologist.user), approved(cruise, biologist.user, biologist.user)
    secret = token_of(biologist)
    ours, theirs = reader(secret), reader(token_of(manager))
    assert secret not in str(list(Token.objects.values()))
    pks = {"cruises": cruise.pk, "estimates": final.pk, "stocks": final.review.stock_id}
    paths = [
        path.replace("{id}", str(pks.get(path.split("/")[3])))
        for path in Client().get("/api/v1/openapi.json").json()["paths"]
    ]
    assert len(paths) == 18
    for path in paths:
        statuses = [client.get(path).status_code for client in (ours, theirs, biologist, reader("epm_guess"))]
        assert statuses == [200, 403 if re.search(r"cruises/\d+/", path) else 200, 401, 401], path
        assert ours.post(path).status_code == 405
    assert [len(client.get("/api/v1/estimates").json()["items"]) for client in (ours, theirs)] == [2, 1]
    assert theirs.get(f"/api/v1/estimates/{draft.pk}").status_code == 404
    assert Client().get("/api/v1/docs").status_code == 302

    manager.user.is_active = False
    manager.user.save()
    biologist.post(reverse("tokens"), {"revoke": biologist.user.tokens.get().pk})
    assert [client.get("/api/v1/cruises").status_code for client in (ours, theirs)] == [401, 401]


def test_pages_follow_on_and_keep_text_blanks_and_offsets(biologist):
    api, cruise = reader(token_of(biologist)), store_cruise(small_cruise())
    first = api.get(f"/api/v1/cruises/{cruise.pk}/tows?limit=2").json()
    last = api.get(first["next"]).json()
    assert [(row["tow"], row["stage_1"], row["stage_2"]) for row in first["items"] + last["items"]] == [
        ("007", 40, None),
        ("44E3", 5, None),
        ("3", 0, None),
    ]
    assert (first["count"], last["next"]) == (3, None)
    assert api.get(f"/api/v1/cruises/{store_cruise(simulated()).pk}/tows").json()["items"][0]["time"].endswith("-08:00")
    answers = [api.get(f"/api/v1/{path}") for path in ("cruises?limit=0", "cruises?cod=1", "cruises/1/nope")]
    assert [(answer.status_code, "detail" in answer.json()) for answer in answers] == [
        (422, True),
        (422, True),
        (404, True),
    ]


@pytest.mark.parametrize("language", ["r", "python"])
@pytest.mark.one_database
def test_the_manuals_example_runs(live_server, biologist, language, tmp_path):
    store_cruise(simulated(), code="8402")
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text()
    script = tmp_path / "example"
    script.write_text(
        re.search(rf"```{language}\n(.*?)```", manual, re.DOTALL)[1].replace("http://127.0.0.1:8000", live_server.url)
    )
    program = need(shutil.which("Rscript"), "Rscript") if language == "r" else sys.executable
    printed = subprocess.check_output(
        [program, script], env=os.environ | {"EPM_TOKEN": token_of(biologist), "no_proxy": "localhost"}, text=True
    )
    assert f"{simulated().tows.total_eggs.sum():.0f}" in printed
