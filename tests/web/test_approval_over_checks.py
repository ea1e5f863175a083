"""A run's page and report give its Checks and open findings, and approving over them needs a reason."""

import io
import re

import docx
import pytest
from django.urls import reverse
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from estimation import review
from estimation.models import Review, Run
from estimation.reports.checks_notice import checks_notice
from estimation.run_findings import findings_open_now
from surveys.store import store_cruise
from tests.support import edited, simulated, with_values
from tests.web.support import Screen, client_of, cruise_set, saved

pytestmark = pytest.mark.django_db

REASON = "The label was a slip of the pen, <b>and</b> the jar is #right."


@pytest.fixture
def cruise(db):
    """A simulated cruise with one finding that bears on the estimate, and three that do not."""
    tables = edited(
        simulated(tows=80, trawls=8),
        tows=with_values([0], other_inside_label="99"),
        fish=with_values([0, 1, 2], weight_g=None),
    )
    return store_cruise(tables)


@pytest.fixture
def approver(db):
    return client_of("approver", "biologist")


def submitted(cruise, biologist):
    run = saved(cruise, biologist.user, "classic")
    Screen(biologist, "run", run.pk).save(step="submitted", stock="A stock")
    return Run.objects.get(pk=run.pk)


def accept_findings(biologist, cruise, check):
    page = Screen(biologist, "quality", cruise.pk, query=f"?check={check}")
    page.send(finding=re.findall(r'name="finding"\s+value="(\w+)"', page.text), note="Looked at.")


def test_approval_over_a_check_needs_a_reason_which_every_report_prints(cruise, biologist, approver):
    run = submitted(cruise, biologist)
    page = Screen(approver, "run", run.pk)
    assert "Check before you use this result" in page.text
    assert page.text.index("Labels that differ") < page.text.index("Unfinished fish")
    for no_reason in ("", " . ", "ok"):
        assert "Write why it can be used all the same" in page.refused(step="approved", comment=no_reason)
    with pytest.raises(review.ReviewError, match="Write why"):
        review.approve(run, approver.user)
    assert Review.objects.get().status == "submitted"

    page.save(step="approved", comment=REASON)
    files = {file.kind: io.BytesIO(file.content) for file in run.files.all()}
    pdf_pages = [" ".join(page.extract_text().split()) for page in PdfReader(files["pdf"]).pages]
    assert f"Reason for approving: {REASON}" in pdf_pages[0]
    assert "The label inside the jar read 99." in " ".join(pdf_pages[:2])
    word = docx.Document(files["docx"])
    assert f"Reason for approving: {REASON}" in [paragraph.text for paragraph in word.paragraphs]
    assert "Labels that differ" in [row.cells[0].text for row in word.tables[0].rows]
    workbook = CalamineWorkbook.from_filelike(files["xlsx"])
    assert ["Note", f"Reason for approving: {REASON}"] in workbook.get_sheet_by_name("summary").to_python()
    assert workbook.get_sheet_by_name("open_findings").to_python()[-1][:3] == ["Unfinished fish", "No", "3"]

    # The page of an approved run keeps the findings as they were, as its report does.
    accept_findings(biologist, cruise, "labels")
    page = client_of("manager").get(reverse("run", args=[run.pk])).text
    assert "Approved over these Checks" in page
    assert "Labels that differ" in page
    assert "<b>and</b>" not in page
    assert "Has Checks" in Screen(biologist, "reports").text


def test_a_draft_report_says_that_its_findings_are_of_newer_data(cruise, biologist):
    run = saved(cruise, biologist.user, "classic")
    Screen(biologist, "trawl", cruise.trawls.first().pk).save(catch_kg="20")
    workbook = review.report_file(Run.objects.with_status().get(pk=run.pk), "xlsx")
    rows = CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_name("summary").to_python()
    assert any("data have changed since the run" in text for _label, text in rows)


def test_only_checks_and_findings_that_bear_on_the_estimate_need_a_reason(cruise, biologist, approver, monkeypatch):
    run = submitted(cruise, biologist)
    assert review.needs_reason(run, findings=[]), "Few hydrated females are a Check."
    monkeypatch.setattr(review, "checks_of", lambda result: [])
    assert review.needs_reason(run, findings_open_now(run))

    for summary in findings_open_now(run):
        if summary.bears_on_estimate:
            accept_findings(biologist, cruise, summary.key)
    assert [(summary.key, summary.count) for summary in findings_open_now(run)] == [("unfinished-fish", 3)]
    Screen(approver, "run", run.pk).save(step="approved")
    assert (Review.objects.get().status, Review.objects.get().approval_reason) == ("approved", "")


def test_a_finding_bears_only_on_the_methods_that_use_its_table():
    tables = edited(
        simulated(tows=80, trawls=8),
        tows=with_values([0], other_inside_label="99"),
        fish=with_values([0], gonad_weight_g=500),
    )
    cruise = store_cruise(tables)

    def bearing_on(method):
        summaries = findings_open_now(Run(cruise=cruise, method=method))
        return {summary.key for summary in summaries if summary.bears_on_estimate}

    assert bearing_on("spatial") == {"labels"}
    assert bearing_on("adults") == bearing_on("daily") - {"labels"} != set()


def test_the_findings_of_a_set_are_added_up_over_its_cruises(cruise):
    other = store_cruise(edited(simulated(2, tows=80, trawls=8), tows=with_values([3, 4], other_inside_label="7")))
    run = Run(cruise_set=cruise_set("season", cruise, other))
    (labels,) = (summary for summary in findings_open_now(run) if summary.key == "labels")
    assert labels.count == 3
    assert str(labels.example) == f"Cruise {cruise.code}: Tow 1: The label inside the jar read 99."


def test_the_notice_counts_the_checks_that_it_has_no_room_for():
    assert checks_notice([]) is None
    notice = checks_notice([f"Check {number}" for number in range(9)], finding_count=2582)
    assert notice.items[5] == "Check 5"
    assert notice.items[6].startswith("There are 3 more Checks.")
    assert notice.items[7].startswith("2,582 open findings")
