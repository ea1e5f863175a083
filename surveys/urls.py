"""The addresses of the pages about what was observed. Each address and its name are released, and must not change."""

from django.urls import path

from surveys.laboratory import queues
from surveys.views import (
    cruises,
    deleting,
    fecundity,
    fish,
    history,
    imports,
    larvae,
    otoliths,
    people,
    printing,
    quality,
    record_lists,
    records,
    sorting,
    staging,
)

urlpatterns = [
    # Cruises.
    path("cruises/", cruises.cruise_list, name="cruises"),
    path("cruises/new/", cruises.edit_cruise, name="new-cruise"),
    path("cruises/<int:pk>/", cruises.cruise_overview, name="cruise"),
    path("cruises/<int:pk>/edit/", cruises.edit_cruise, name="edit-cruise"),
    path("cruises/<int:cruise_pk>/species/new/", cruises.edit_further_species, name="new-furtherspecies"),
    path("further-species/<int:pk>/", cruises.edit_further_species, name="furtherspecies"),
    path("cruises/<int:pk>/lock/", cruises.lock_cruise, {"lock": True}, name="lock"),
    path("cruises/<int:pk>/unlock/", cruises.lock_cruise, {"lock": False}, name="unlock"),
    path("cruises/<int:pk>/quality/", quality.quality, name="quality"),
    path("cruises/<int:pk>/print/", printing.printing, name="print"),
    path("cruises/<int:pk>/print/<str:kind>.pdf", printing.sheet, name="sheet"),
    # Importing.
    path("cruises/import/", imports.upload, name="import"),
    path("imports/<int:pk>/", imports.preview, name="import-preview"),
    path("imports/<int:pk>/match/", imports.match, name="import-match"),
    path("imports/<int:pk>/faults/", imports.bad_rows, name="import-bad-rows"),
    path("imports/<int:pk>/mapping.toml", imports.mapping_file, name="import-mapping"),
    # A cruise's records. The route to one record is named after its model.
    path("cruises/<int:pk>/data/<str:name>/", record_lists.record_list, name="records"),
    path("cruises/<int:pk>/regions/", record_lists.region_list, name="regions"),
    path("cruises/<int:cruise_pk>/regions/new/", records.edit_region, name="new-region"),
    path("cruises/<int:cruise_pk>/gears/new/", records.edit_gear, name="new-gear"),
    path("cruises/<int:cruise_pk>/tows/new/", records.edit_tow, name="new-tow"),
    path("cruises/<int:cruise_pk>/trawls/new/", records.edit_trawl, name="new-trawl"),
    path("cruises/<int:cruise_pk>/cufes/new/", records.edit_cufes_sample, name="new-cufessample"),
    path("regions/<int:pk>/", records.edit_region, name="region"),
    path("gears/<int:pk>/", records.edit_gear, name="gear"),
    path("tows/<int:pk>/", records.edit_tow, name="tow"),
    path("trawls/<int:pk>/", records.edit_trawl, name="trawl"),
    path("cufes/<int:pk>/", records.edit_cufes_sample, name="cufessample"),
    path("delete/<str:kind>/<int:pk>/", deleting.delete_record, name="delete"),
    # Sorting jars and measuring larvae.
    path("sorting/", sorting.sorting_queue, name="sorting"),
    path("sorting/find/", sorting.find_jar, name="find-jar"),
    path("tows/<int:pk>/sort/", sorting.sort_jar, name="sort"),
    path("cruises/<int:pk>/larvae/", larvae.jar_list, name="larvae"),
    path("tows/<int:pk>/larvae/", larvae.measure_larvae, name="measure"),
    # Staging eggs.
    path("staging/", staging.staging_queue, name="staging"),
    path("staging/find/", staging.find_vial, name="find-vial"),
    path("tows/<int:pk>/stage/", staging.stage_vial, name="stage"),
    path("tows/<int:pk>/second-reading/", staging.second_reading, name="second-reading"),
    path("tows/<int:pk>/settle/", staging.resolve_readings, name="settle"),
    path("cruises/<int:pk>/readings/", staging.reading_agreement, name="readings"),
    # Fish, slides and ovaries.
    path("fish/", fish.fish_queues, name="fish-work"),
    path("fish/find-slide/", fish.find_fish, {"queue": queues.SLIDES}, name="find-slide"),
    path("fish/find-ovary/", fish.find_fish, {"queue": queues.OVARIES}, name="find-ovary"),
    path("trawls/<int:pk>/fish/", fish.fish_grid, name="fish-grid"),
    path("fish/otoliths/", otoliths.otoliths, name="otoliths"),
    path("trawls/<int:pk>/ages/", otoliths.age_grid, name="age-grid"),
    path("fish/<int:pk>/", fish.edit_fish, name="fish"),
    path("fish/<int:pk>/slide/", fish.read_slide, name="slide"),
    path("fish/<int:pk>/ovary/", fish.count_ovary, name="ovary"),
    # The females of realised fecundity.
    path("cruises/<int:pk>/fecundity/", fecundity.female_list, name="fecundity-females"),
    path("cruises/<int:cruise_pk>/fecundity/new/", fecundity.add_female, name="new-fecundityfemale"),
    path("females/<int:pk>/", fecundity.edit_female, name="fecundityfemale"),
    path("females/<int:pk>/oocytes/", fecundity.count_oocytes, name="oocyte-count"),
    path("females/<int:pk>/atresia/", fecundity.read_atresia, name="atresia"),
    # People.
    path("", people.home, name="home"),
    path("setup/<str:token>/", people.create_first_administrator, name="setup"),
    path("password/", people.change_password, name="password"),
    path("people/", people.list_people, name="people"),
    path("people/new/", people.edit_person, name="new-person"),
    path("people/<int:pk>/", people.edit_person, name="person"),
    path("people/<int:pk>/password/", people.reset_password, name="reset-password"),
    # History.
    path("cruises/<int:pk>/history/", history.cruise_history, name="cruise-history"),
    path("history/<str:kind>/<int:pk>/", history.record_history, name="history"),
    path("changes/<int:pk>/", history.change, name="change"),
]
