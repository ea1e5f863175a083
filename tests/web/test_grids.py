"""The pages of a survey grid."""

from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from surveys.history.undo import undo
from surveys.models import ChangeSet, Cruise
from surveys.store import store_cruise
from tests.support import small_cruise
from tests.web.support import cruise_set

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

# The tows of `small_cruise` are in the first three cells, so they fill the fourth.
GRID_FILE = (
    "cell,west,east,south,north\n"
    "SW,-12.25,-11.75,49.75,50.25\nSE,-11.75,-11.25,49.75,50.25\n"
    "NW,-12.25,-11.75,50.25,50.75\nNE,-11.75,-11.25,50.25,50.75\n"
)


def send(client, route, pk, action, **values):
    if "file" in values:
        values["file"] = SimpleUploadedFile("my grid.csv", values["file"].encode())
    return client.post(reverse(route, args=[pk]), {"action": action, **values}, follow=True)


def test_a_cruise_gets_a_grid_which_can_be_downloaded_replaced_and_restored(biologist):
    cruise = store_cruise(small_cruise())
    page = send(biologist, "grid", cruise.pk, "upload", file=GRID_FILE)
    assert "Cells sampled: 3. Filled from their neighbours: 1. Empty: 0." in page.text
    downloaded = biologist.get(reverse("grid-file", args=[cruise.pk])).getvalue().decode("utf-8-sig")
    assert "Nothing had changed" in send(biologist, "grid", cruise.pk, "upload", file=downloaded).text

    send(biologist, "grid", cruise.pk, "generate", width="1", height="0.5", west="-12.25")
    assert cruise.grid.first().code == "49N 12.25W"
    undo(ChangeSet.objects.filter(cruise=cruise).latest("pk"), biologist.user)
    assert {cell.code for cell in cruise.grid.all()} == {"SW", "SE", "NW", "NE"}
    assert "There is no grid yet" in send(biologist, "grid", cruise.pk, "remove").text


@pytest.mark.parametrize(
    ("action", "values", "words"),
    [
        ("upload", {"file": GRID_FILE + "X,-12,-11,50,51\n"}, "overlap"),
        ("upload", {"file": "cell,west,east,south,north\nA,11,12,50,51\n"}, "No tow of cruise M1 lies in this grid"),
        ("upload", {"file": "name,colour\nA,red\n"}, "my grid.csv"),
        ("generate", {"width": "1", "height": "1", "south": "70"}, "southern limit south of"),
    ],
)
def test_a_wrong_grid_is_refused(biologist, action, values, words):
    cruise = store_cruise(small_cruise())
    assert words in send(biologist, "grid", cruise.pk, action, **values).text
    assert not cruise.grid.exists()


def test_a_season_changes_the_chosen_cruises_together_or_not_at_all(biologist):
    tables = small_cruise()
    cruises = [store_cruise(replace(tables, code=code, component=code[0])) for code in ("W1", "W2", "S1")]
    season = cruise_set("season", *cruises)

    def cell_counts():
        return [cruise.grid.count() for cruise in cruises]

    page = send(biologist, "set-grid", season.pk, "upload", file=GRID_FILE, target="component-W")
    assert cell_counts() == [4, 4, 0]
    assert "Cruise S1 has no grid" in page.text

    Cruise.objects.filter(code="W2").update(locked=True)
    assert "Cruise W2 is locked" in send(biologist, "set-grid", season.pk, "remove", target="all").text
    assert cell_counts() == [4, 4, 0]
    # The locked cruise has this grid already, so it is no obstacle.
    send(biologist, "set-grid", season.pk, "copy", source=cruises[0].pk, target="all")
    assert cell_counts() == [4, 4, 4]
