"""From settings to an approved report, and the series that managers see."""

import io
import json

import docx
import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.urls import reverse
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from epmsite.cli import main
from estimation.api import estimate
from estimation.models import PublishedEstimate, Run, Stock
from surveys.history.undo import undo
from surveys.models import ChangeSet, Fish, Tow
from surveys.store import store_cruise
from tests.support import edited, simulated, small_cruise
from tests.web.support import REASON, Screen, approved, assert_history_is_whole, client_of, saved

pytestmark = pytest.mark.django_db


@pytest.fixture
def mackerel(db):
    return store_cruise(small_cruise())


@pytest.fixture
def second(db):
    return client_of("second", "biologist")


def fetch(client, route, pk):
    return b"".join(client.get(reverse(route, args=[pk])).streaming_content)


def pages(pdf):
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]


def sheets(xlsx):
    book = CalamineWorkbook.from_filelike(io.BytesIO(xlsx))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_a_run_is_submitted_returned_and_approved_and_then_never_changes(biologist, second, mackerel):
    run, manager = saved(mackerel, biologist.user), client_of("manager")
    files = ("run-pdf", "run-docx", "run-xlsx")
    assert all("DRAFT" in page for page in pages(fetch(biologist, "run-pdf", run.pk)))
    assert (
        "DRAFT" in docx.Document(io.BytesIO(fetch(biologist, "run-docx", run.pk))).sections[0].header.paragraphs[0].text
    )
    assert {rows[0][0] for rows in sheets(fetch(biologist, "run-xlsx", run.pk)).values()} == {"DRAFT"}
    assert "not possible" in Screen(second, "run", run.pk).refused(step="approved")

    Screen(biologist, "run", run.pk).save(step="submitted", survey_date="2019-04-01")
    for route in ("run", "run-tables", "run-inputs", *files):
        assert manager.get(reverse(route, args=[run.pk])).status_code == 403
    assert "Estimate 1" not in Screen(manager, "cruise", mackerel.pk).text + Screen(manager, "reports").text
    assert "another biologist must approve" in Screen(biologist, "run", run.pk).refused(step="approved", comment=REASON)
    stale = Screen(second, "run", run.pk)
    assert "Say what should change" in Screen(second, "run", run.pk).refused(step="returned")
    Screen(second, "run", run.pk).save(step="returned", comment="Which trawls?")
    assert "is now “Returned”" in stale.refused(step="approved", comment="Kept as typed")
    assert "Kept as typed" in stale.text

    Screen(biologist, "run", run.pk).save(step="submitted", comment="=A, B & <b>C</b>")
    approving = Screen(second, "run", run.pk)
    approving.save(step="approved", comment=REASON)
    approving.save(step="approved", comment=REASON)
    assert [note.step for note in run.notes.all()] == ["submitted", "returned", "submitted", "approved"]
    before = [fetch(manager, route, run.pk) for route in files]
    text = " ".join(pages(before[0]))
    assert "DRAFT" not in text
    for words in ("Approved by second", "Which trawls?", "=A, B & <b>C</b>", f"Estimate {run.pk}"):
        assert words in text
    (total,) = (row for row in sheets(before[2])["parameters"] if row[:2] == ["", "biomass_t"])
    assert total[3] == pytest.approx(run.biomass_t)

    Screen(biologist, "tow", mackerel.tows.first().pk).save(temperature_c="11")
    Screen(biologist, "run", run.pk).save(comment="An afterthought")
    second.user.full_name = "Renamed"
    second.user.save()
    assert [fetch(manager, route, run.pk) for route in files] == before
    assert "data have changed since this run" in Screen(manager, "run", run.pk).text
    assert "not possible" in Screen(second, "run", run.pk).refused(step="returned", comment="Too late")
    with pytest.raises(ValueError, match="never changes"):
        Run.objects.get().review.save()


def test_a_lone_biologist_may_approve_and_the_report_says_so(biologist, mackerel):
    run = approved(mackerel, biologist.user, biologist.user)
    assert "No second biologist" in pages(fetch(biologist, "run-pdf", run.pk))[0]


def test_changed_data_must_be_acknowledged_and_an_undone_change_is_none(biologist, second, mackerel):
    run = saved(mackerel, biologist.user)
    Screen(biologist, "run", run.pk).save(step="submitted", survey_date="2019-04-01")
    Screen(biologist, "edit-cruise", mackerel.pk).save(timezone="Europe/Dublin")
    assert "Europe/Dublin" in Screen(biologist, "compare", run.pk).text
    assert "Tick this" in Screen(second, "run", run.pk).refused(step="approved")
    opened = Screen(second, "run", run.pk)
    undo(ChangeSet.objects.last(), biologist.user)
    assert "after you opened" in opened.refused(step="approved", despite_changes="on")
    assert "the data are the same" in Screen(second, "run", run.pk).text


def test_the_downloaded_folder_gives_the_same_numbers(biologist, mackerel, tmp_path, capsys):
    donor, cruise = store_cruise(simulated(seed=2)), store_cruise(simulated())
    Screen(biologist, "areas", cruise.pk).save(tows="100", fish="1/1", reason="Spilled")
    form = Screen(biologist, "new-run", cruise.pk)
    assert "“Standard error of Z (per day)” is needed" in form.refused(z_source="prior", z_per_day="0.4")
    form.save(z_se_per_day="0.1", max_hatched_share="", bootstrap="40", seed="9", donor=donor.pk, take=["sex_ratio"])
    run = cruise.runs.get()
    assert "fish: Sex ratio" in Screen(biologist, "run", run.pk).text
    (tmp_path / "run.zip").write_bytes(fetch(biologist, "run-inputs", run.pk))
    assert main(["estimate", str(tmp_path / "run.zip"), "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    assert (run.seed, len(again["exclusions"])) == (9, 2)
    for key in ("preset", "total", "regions", "settings"):
        assert again[key] == run.typed_result.to_record()[key]


def test_two_runs_are_compared_by_settings_and_records(biologist, mackerel):
    first = saved(mackerel, biologist.user)
    Screen(biologist, "areas", mackerel.pk).save(fish="A/2, B/2", reason="Mislabelled")
    other = saved(mackerel, biologist.user, trawl_weighting="equal")
    context = Screen(biologist, "compare", first.pk, query=f"?with={other.pk}").response.context
    assert [row[0] for row in context["tables"][1].rows] == ["Trawl weighting"]
    assert [(row.second, codes) for row, codes in context["page"]] == [("Mislabelled", ["2 (trawl A)", "2 (trawl B)"])]


def test_strata_regions_and_exclusions_are_checked_logged_and_undone(biologist, second, mackerel):
    page, stale = Screen(biologist, "areas", mackerel.pk), Screen(second, "areas", mackerel.pk)
    assert "no tow “7”" in page.refused(tows="007\n7", stratum="0")
    assert "Write a justification" in page.refused(tows="007\n44E3", trawls="A", use="leave_out")
    page.save(use="", new_region="West")
    assert list(Tow.objects.values_list("stratum", "region__code").order_by("pk")) == [
        (0, "West"),
        (0, "West"),
        (None, None),
    ]
    assert "Someone has changed “Tow 007”" in stale.refused(tows="007", stratum="1")
    stale.save()
    Screen(biologist, "areas", mackerel.pk, query="?fish=A/1&use=leave_out").save(reason="Two labels")
    assert "Two labels" in Screen(biologist, "fish", Fish.objects.get(left_out="Two labels").pk).text
    for change_set in ChangeSet.objects.order_by("-pk")[:3]:
        undo(change_set, biologist.user)
    assert not mackerel.regions.exists()
    assert_history_is_whole()


def test_the_series_holds_published_values_and_each_cruises_last_approval(biologist, second, mackerel):
    manager = client_of("manager")
    old, new = (approved(mackerel, biologist.user, second.user) for _ in range(2))
    stock = Stock.objects.get()
    entering = Screen(manager, "new-published", stock.pk)
    assert "both limits" in entering.refused(survey_date="1998-05-01", biomass_t="2000", low_t="1", source="=Report")
    entering.save(low_t="", cv="25 %")
    assert "already has" in Screen(manager, "new-published", stock.pk).refused(
        survey_date="1998-05-01", biomass_t="1", source="x"
    )
    _, published, standing = sheets(fetch(manager, "stock-xlsx", stock.pk))["series"]
    assert published[1:5] == pytest.approx([2000, 1020, 2980, 0.25], rel=1e-4)
    assert published[5:] == ["published", "=Report"]
    assert standing[-1].endswith(f"estimate {new.pk}")
    assert f"replaces estimate {old.pk}" in pages(fetch(manager, "run-pdf", new.pk))[0]
    assert "Superseded" in Screen(manager, "run", old.pk).text
    Screen(manager, "published", PublishedEstimate.objects.get().pk).save(withdrawn="on")
    assert "=Report" not in Screen(manager, "reports").text
    assert "Withdrawn" in Screen(manager, "stock", stock.pk).text


def test_a_simulated_cruise_stays_out_of_a_real_series(biologist):
    Screen(biologist, "new-stock").save(name="Central", key="northern-anchovy")
    run = saved(store_cruise(edited(simulated(), fish=lambda fish: fish[:0])), biologist.user)
    assert "cannot share a series" in Screen(biologist, "run", run.pk).refused(step="submitted", stock="central")


@pytest.mark.django_db(transaction=True)
def test_a_run_from_before_review_still_opens(admin_client, admin_user, mackerel):
    result = estimate(small_cruise(), "classic")
    for key in ("exclusions", "given", "stated_z", "bootstrap", "diagnostics", "sensitivity"):
        del result[key]
    old = MigrationExecutor(connection).migrate([("estimation", "0001_initial")]).apps.get_model("estimation", "Run")
    run = old.objects.create(
        cruise_id=mackerel.pk, created_by_id=admin_user.pk, preset="classic", settings={}, inputs=b"", result=result
    )
    executor = MigrationExecutor(connection)
    executor.migrate(executor.loader.graph.leaf_nodes())
    assert "Draft." in Screen(admin_client, "run", run.pk).text
    assert Run.objects.get().biomass_high_t == result["total"]["biomass_t"]["high"]
