"""A small made-up cruise from nothing to a report, through each role, by keyboard alone."""

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from epmsite.accounts.first_start import setup_path
from estimation.models import Run
from surveys.models import EggCount, Fish
from tests.browser.support import enter, follow, paste, ready, status, switch_to, tab_to, type_in, type_row
from tests.support import recommended, small_cruise
from tests.web.support import PASSWORD, assert_history_is_whole

PEOPLE = {"bio": "Biologist", "so": "Sorter", "st": "Stager", "fi": "Fish technician", "ma": "Manager"}
# Tow, hour, latitude, longitude, and the eggs of stages II, V and IX.
TOWS = [
    ("1", "03:00", "33.0", "-121.0", (9, 6, 3)),
    ("2", "04:00", "33.0", "-121.1", (14, 8, 6)),
    ("3", "06:00", "33.1", "-121.1", (7, 5, 4)),
    ("4", "08:00", "33.1", "-121.0", (0, 0, 0)),
]
# Trawl, fish, sex, weight, ovary weight, follicles, and the oocytes in 0.05 g of a hydrated ovary.
FISH = [
    ("A", "1", "F", 13, 0.6, "1", None),
    ("A", "2", "F", 15, 0.8, "none", None),
    ("A", "3", "F", 14, 2.0, "none", 150),
    ("A", "4", "F", 19, 2.5, "none", 180),
    ("A", "5", "M", 14, "", "", None),
    ("B", "1", "F", 17, 0.9, "1", None),
    ("B", "2", "F", 12, 0.5, "none", None),
    ("B", "3", "F", 11, 0.5, "none", None),
    ("B", "4", "F", 22, 3.0, "none", 170),
    ("B", "5", "M", 12, "", "", None),
]


def heading(page):
    return page.get_by_role("heading", level=1).inner_text()


def administrator_adds_people(page):
    page.goto(setup_path())
    ready(page)
    type_row(page, "admin", PASSWORD, PASSWORD)
    enter(page)
    follow(page, "People")
    for name, role in PEOPLE.items():
        follow(page, "Add a person")
        type_row(page, name, "", PASSWORD)
        type_in(page, role, " ")
        enter(page)


def biologist_enters_tows(page):
    follow(page, "New cruise")
    type_row(page, "K1", "Made up", "North", "America/Los_Angeles")
    enter(page)
    follow(page, "Describe the net")
    type_row(page, "CalVET", "0.05", "0.15", "", "y")
    enter(page)
    follow(page, "Tows")
    follow(page, "Add a tow")
    for tow, hour, latitude, longitude, _ in TOWS:
        type_row(page, tow, f"1984-02-05 {hour}", latitude, longitude, "", "", "15")
        enter(page)


def sorter_sorts(page):
    page.keyboard.type("#K1/2")
    enter(page)
    assert heading(page) == "Jar 2"
    for _ in TOWS:
        eggs = sum(TOWS[int(heading(page).split()[1]) - 1][4])
        # An empty jar is E and Enter.
        page.keyboard.type(str(eggs) if eggs else "e")
        enter(page)
    expect(page.get_by_text("No jar is waiting")).to_be_visible()


def stager_stages(page):
    enter(page)
    type_row(page, "", 9, "", "", 6, "", "", "", 3)
    expect(page.locator("[data-balance]")).to_have_text("The totals agree.")
    enter(page)
    paste(page, "0\t14\t0\t0\t8\t0\t0\t0\t6\r\n")
    enter(page)
    page.keyboard.type("t" + "2" * 7 + "5" * 5 + "d" + "u" + "9" * 4)
    expect(page.locator("[data-total]")).to_have_text("16")
    enter(page)


def technician_enters_fish(page):
    follow(page, "Add a trawl")
    page.keyboard.type("A")
    enter(page)
    for _, _, sex, weight_g, ovary_g, _, _ in FISH[:5]:
        type_row(page, sex, "", weight_g, ovary_g)
        page.keyboard.press("Enter")
    expect(status(page)).to_contain_text("Saved at")
    enter(page, "Control+Enter")
    follow(page, "Add a trawl")
    page.keyboard.type("B")
    enter(page)
    paste(page, "".join(f"{sex}\t\t{weight_g}\t{ovary_g}\n" for _, _, sex, weight_g, ovary_g, _, _ in FISH[5:]))
    enter(page, "Control+Enter")

    enter(page)
    for trawl, fish, _, _, _, pof, oocytes in (fish for fish in FISH if fish[2] == "F"):
        assert heading(page) == f"Slide of trawl {trawl}, fish {fish}"
        type_row(page, "h" if oocytes else "y", pof[0])
        enter(page)
    follow(page, "Ovary of trawl A, fish 3")
    for _, _, _, _, ovary_g, _, oocytes in (fish for fish in FISH if fish[6]):
        type_row(page, "0.05", oocytes)
        expect(page.locator("[data-batch]")).to_have_text(f"{oocytes / 0.05 * ovary_g:,.0f} eggs")
        enter(page)


def as_files():
    stages = ",".join(f"stage_{n}" for n in range(1, 12))
    return small_cruise(
        cruise='code = "K1"\nspecies = "northern-anchovy"\ntimezone = "America/Los_Angeles"',
        tows=f"tow,time,latitude,longitude,temperature_c,sampled_area_m2,{stages}\n"
        + "".join(
            f"{t},1984-02-05 {h},{y},{x},15,0.05,0,{a},0,0,{b},0,0,0,{c},0,0\n" for t, h, y, x, (a, b, c) in TOWS
        ),
        trawls="trawl\nA\nB\n",
        fish="trawl,fish,sex,weight_g,gonad_weight_g,pof,mature,hydrated,batch_fecundity\n"
        + "".join(
            f"{t},{n},{s},{w},{g},{p},yes,{bool(o)},{o / 0.05 * g if o else ''}\n" for t, n, s, w, g, p, o in FISH
        ),
    )


def test_from_nothing_to_a_report(page):
    administrator_adds_people(page)
    switch_to(page, "bio", "Cruises")
    biologist_enters_tows(page)
    switch_to(page, "so", "Jars to sort")
    sorter_sorts(page)
    switch_to(page, "st", "Vials to stage")
    stager_stages(page)
    switch_to(page, "fi", "Slides")
    technician_enters_fish(page)

    switch_to(page, "bio", "Estimates to review")
    follow(page, "Check quality")
    expect(page.get_by_text("Nothing was found")).to_be_visible()
    follow(page, "New estimate")
    follow(page, "Run the estimate", "button")
    follow(page, "Go to the review", leaves=False)
    follow(page, "Submit for review", "button")
    switch_to(page, "admin", "Estimates to review")
    follow(page, str(Run.objects.get()))
    follow(page, "Go to the review", leaves=False)
    tab_to(page, page.get_by_label("Reason for approving"))
    page.keyboard.type("A small trial cruise.")
    follow(page, "Approve", "button")
    switch_to(page, "ma", "Reports to download")
    tab_to(page, page.get_by_role("link", name="PDF"))
    with page.expect_download() as download:
        page.keyboard.press("Enter")

    saved = Run.objects.get()
    assert saved.result["total"]["biomass_t"] == pytest.approx(recommended(as_files())["total"]["biomass_t"])
    assert f"{saved.biomass_text} t" in PdfReader(download.value.path()).pages[0].extract_text()
    assert (Fish.objects.count(), EggCount.objects.get(tow__code="4").larvae) == (10, 0)
    assert_history_is_whole()
