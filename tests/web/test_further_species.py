"""A cruise with several species: at the benches, in imports and transfers, and in review. The data are made up."""

import re
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from estimation.models import Review, Run, Status, Stock
from estimation.run_inputs import changes_since, inputs_of
from estimation.transfer.sending import transfer_file
from surveys.domain.built_in_species import built_in_species
from surveys.domain.problems import CruiseFileError
from surveys.files.sheets.archives import zipped
from surveys.history.log import EditError, editing
from surveys.history.undo import undo
from surveys.importing.sources import Choices, plans_of, read_source
from surveys.importing.writing import write_plan
from surveys.laboratory import queues
from surveys.models import Cruise, Fish, Import
from surveys.quality.checks import open_findings
from surveys.store import store_cruise
from surveys.stored_tables import cruise_tables, whole_cruise_tables
from tests.support import edited, simulated
from tests.surveys.files.test_further_species import FILES, assert_same, two_species, values
from tests.web.support import Screen, assert_history_is_whole, client_of, cruise_set, saved

KEY = "horse-mackerel"
OF_HORSE = f"?species={KEY}"


def add_horse_mackerel(client, cruise):
    assert Screen(client, "new-furtherspecies", cruise.pk).save(species=KEY).endswith(OF_HORSE)
    return Cruise.objects.get(pk=cruise.pk).of_species(KEY)


@pytest.mark.one_database
def test_each_species_is_sorted_staged_and_read_again_by_itself(biologist, cruise, vial, eggs):
    other_tow = cruise.tows.last()
    Screen(biologist, "sort", other_tow.pk).save({eggs: "0", "new_species": "Horse mackerel", "total_eggs-new": "4"})
    horse = add_horse_mackerel(biologist, cruise)
    horse_eggs = f"total_eggs-{horse.profile.species_id}"
    assert queues.STAGING.in_order(None, horse, after=0) == [other_tow.pk]
    assert queues.SORTING.of(None, horse).count() == 2

    # It is sorted from another fraction, which a later save of the first species must not overwrite.
    Screen(biologist, "sort", vial.pk, query=OF_HORSE).save({horse_eggs: "6", "fraction_sorted": "0.5"})
    first_species = Screen(biologist, "sort", vial.pk)
    assert horse_eggs not in first_species.values
    first_species.save({eggs: "11"})

    first, second = client_of("first", "stager"), client_of("second", "stager")
    Screen(first, "stage", vial.pk).save(stage_3="11")
    staging = Screen(second, "stage", vial.pk, query=OF_HORSE)
    assert horse.profile.name in re.search(r"<h1>.*?</h1>", staging.text, re.S)[0]
    assert staging.save(stage_1="6", wants_second_reading="on") == reverse("stage", args=[other_tow.pk]) + OF_HORSE

    # Having staged one species of the tow, a stager is still blind to the other.
    assert "hidden until the second reading" in first.get(reverse("history", args=["tow", vial.pk])).text
    assert queues.SECOND_READING.of(first.user, horse).count() == 1
    Screen(first, "stage", vial.pk, query=OF_HORSE).save(stage_1="6")

    anchovy_tables, horse_tables = cruise_tables(cruise), cruise_tables(horse)
    assert values(anchovy_tables.tows.total_eggs) == [11, None, 0]
    assert values(horse_tables.tows.total_eggs) == [6, None, 4]
    assert (anchovy_tables.tows.fraction_sorted[0], horse_tables.tows.fraction_sorted[0]) == (1, 0.5)
    assert (len(anchovy_tables.second_readings), len(horse_tables.second_readings)) == (0, 1)
    assert anchovy_tables.other_counts.empty
    assert biologist.get(reverse("stage", args=[vial.pk]) + "?species=hake").status_code == 404
    assert_history_is_whole()


@pytest.mark.one_database
def test_catches_fish_strata_and_cufes_counts_are_of_one_species(biologist, cruise, trawl, tow):
    horse = add_horse_mackerel(biologist, cruise)
    adding = cruise.change_sets.last()
    Screen(biologist, "trawl", trawl.pk).save(catch_kg="100")
    Screen(biologist, "trawl", trawl.pk, query=OF_HORSE).save(catch_kg="7", haul_weight="3")
    Screen(biologist, "fish-grid", trawl.pk, query=OF_HORSE).save({"fish-0": "1", "sex-0": "f", "weight_g-0": "200"})
    Screen(biologist, "tow", tow.pk, query=OF_HORSE).save(stratum="0")
    sample = {"code": "S", "latitude": "33", "longitude": "-121", "duration_min": "30", "eggs_at_sea": "5"}
    Screen(biologist, "new-cufessample", cruise.pk, query=OF_HORSE).save(sample)

    for of_species, expected in ((cruise, [[100], [14, 14], None, [None]]), (horse, [[7], [200], 0, [5]])):
        tables = cruise_tables(of_species)
        stratum = values(tables.tows.stratum)[0]
        found = [
            values(tables.trawls.catch_kg),
            values(tables.fish.weight_g),
            stratum,
            values(tables.cufes.eggs_at_sea),
        ]
        assert found == expected
    fish = horse.fish().get()
    assert biologist.get(reverse("find-slide"), {"cruise": cruise.pk, "species": KEY, "label": "A/1"}).url.startswith(
        reverse("slide", args=[fish.pk])
    )
    digests = [{f.digest for group in open_findings(each) for f in group.findings} for each in (cruise, horse)]
    assert digests[1]
    assert not digests[0] & digests[1]
    with pytest.raises(EditError):
        undo(adding, biologist.user)
    assert_history_is_whole()


def test_a_folder_is_stored_exported_moved_and_undone_with_every_species(biologist):
    upload = SimpleUploadedFile("C2.zip", zipped({name: text.encode() for name, text in FILES.items()}))
    Screen(biologist, "import").save(uploads=upload)
    preview = Screen(biologist, "import-preview", Import.objects.get().pk)
    assert "becomes a further species of cruise C2" in preview.text
    preview.save(action="import")
    cruise = Cruise.objects.get()
    assert_same(two_species(), whole_cruise_tables(cruise))
    assert transfer_file(cruise)

    files = {name: text.encode() for name, text in FILES.items()}
    assert not any(plan.has_changes for plan in plans_of(read_source(files, None, Choices()), Choices(), True))
    changes = {
        "tows.csv": FILES["tows.csv"] + "4,52,-11,12,2,1,1,5\n",
        "horse-mackerel.trawls.csv": "trawl,catch_kg\nA,1\nB,2\n",
    }
    files |= {name: text.encode() for name, text in changes.items()}
    for plan in plans_of(read_source(files, None, Choices()), Choices(), True):
        write_plan(plan, None, [])
    assert_same(two_species(changes), whole_cruise_tables(Cruise.objects.get()))

    for change_set in list(cruise.change_sets.order_by("-pk")):
        undo(change_set, biologist.user)
    assert not Cruise.objects.listed().exists()
    assert not cruise.further_records.exists()
    assert_history_is_whole()


def test_runs_of_one_species_leave_those_of_another_alone(biologist):
    anchovy = simulated(tows=60, trawls=8)
    other = replace(built_in_species()["northern-anchovy"], key="other-anchovy", name="Other anchovy")
    stages = [name for name in anchovy.tows if name.startswith("stage_")] + ["total_eggs", "disintegrated"]
    doubled = edited(replace(anchovy, species=other), tows=lambda tows: tows.assign(**(2 * tows[stages])))
    first = store_cruise(replace(anchovy, further=(doubled,)))
    second = first.of_species(other.key)
    runs = [saved(cruise, biologist.user, "classic") for cruise in (first, second)]
    assert runs[1].biomass_t == pytest.approx(2 * runs[0].biomass_t)
    assert inputs_of(runs[1])[0].species == other

    for run in runs:
        stock = Stock.objects.create(name=run.subject_label, species=run.subject.profile.species)
        approval = {"status": Status.APPROVED, "approved_at": run.created_at, "submitted_by": biologist.user}
        Review.objects.create(run=run, stock=stock, survey_date=anchovy.start_date, **approval)
    assert Run.objects.current_approved().count() == 2

    series = cruise_set("historical", second)
    Run.objects.create(
        cruise_set=series, created_by=biologist.user, settings={}, result={}, last_change_set=runs[1].last_change_set
    )

    def stale():
        return [run.has_later_changes for run in Run.objects.with_status().order_by("pk")]

    trawl = first.trawls.first()
    trawl.catch_kg = 1
    fish = Fish.objects.filter(further_species="").first()
    fish.weight_g += 1
    with editing(first, None) as edit:
        edit.save(trawl)
        edit.save(fish)
    assert stale() == [True, False, False]
    assert changes_since(Run.objects.get(pk=runs[1].pk)) == []
    trawl.ship = "Another"
    with editing(first, None) as edit:
        edit.save(trawl)
    assert stale() == [True, True, True]


def files_of_species(key):
    """Return the made-up tows and fish as a whole folder of one species."""
    header = f'code = "C2"\nspecies = "{key}"\ntimezone = "UTC"\n'
    return {"cruise.toml": header, **{name: FILES[name] for name in ("tows.csv", "trawls.csv", "fish.csv")}}


def plan_of(files):
    reading = read_source({name: text.encode() for name, text in files.items()}, None, Choices())
    return plans_of(reading, Choices(), True)[0]


@pytest.mark.one_database
def test_a_folder_with_the_same_tows_becomes_a_further_species(db):
    write_plan(plan_of(files_of_species("atlantic-mackerel")), None, [])
    horse = files_of_species(KEY) | {"fish.csv": "trawl,fish,sex,weight_g\nA,1,F,210\n"}
    assert plan_of(horse | {"tows.csv": horse["tows.csv"].replace("-11", "-12")}).obstacle

    plan = plan_of(horse | {"tows.csv": horse["tows.csv"].replace(",40", ",7")})
    assert not plan.changes_stored_records
    write_plan(plan, None, [])
    stored = [cruise_tables(cruise) for cruise in Cruise.objects.get().each_species()]
    assert [values(one.tows.stage_1) for one in stored] == [[40, 0, 9], [7, 0, 9]]
    assert [values(one.fish.weight_g) for one in stored] == [[400, 380], [210]]


@pytest.mark.one_database
def test_loose_files_are_never_taken_for_the_first_of_several_species(biologist):
    mackerel = two_species()
    scad = replace(mackerel.of_species(KEY).species, key="scad", name="Scad")
    cruise = store_cruise(replace(mackerel, further=(replace(mackerel.of_species(KEY), species=scad),)))
    with pytest.raises(CruiseFileError, match="has several species"):
        Choices(code=cruise.code).species_and_timezone()

    for key, offered_as in (("atlantic-mackerel", "atlantic-mackerel"), ("scad", "scad/1")):
        assert f"?code=C2&amp;species={key}" in biologist.get(cruise.of_species(key).get_absolute_url()).text
        choices = Choices(code=cruise.code)
        choices.choose_linked_species(key)
        assert (choices.species, choices.species_and_timezone()[0].key) == (offered_as, key)
