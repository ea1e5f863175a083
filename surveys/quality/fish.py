"""The work on the adult fish that is still to be done."""

from collections.abc import Iterator

from epmsite.text import message_type
from surveys.laboratory import queues
from surveys.quality.findings import Finding, Records, record_finding, unfinished_finding

NO_FISH = message_type("quality.no_fish", "The trawl has no fish.")
NO_SEX_OR_WEIGHT = message_type("quality.no_sex_or_weight", "The sex or the weight is blank.")
SLIDE_NOT_READ = message_type("quality.slide_not_read", "The female's slide has not been read.")
NO_MATURITY = message_type("quality.no_maturity", "The female's maturity is blank.")
OVARY_NOT_COUNTED = message_type("quality.ovary_not_counted", "The female's hydrated oocytes have not been counted.")


def unfinished_fish(records: Records) -> Iterator[Finding]:
    """Find the trawls that have no fish, and the work that is still to be done on each fish."""
    trawls_with_fish = {fish.trawl_id for fish in records.fish}
    for trawl in records.trawls:
        if trawl.pk not in trawls_with_fish:
            yield record_finding("unfinished-fish", trawl, "fish-grid", NO_FISH(), None, bears_on_estimate=False)

    unread_slides = set(queues.SLIDES.in_order(None, records.cruise, after=0))
    uncounted_ovaries = set(queues.OVARIES.in_order(None, records.cruise, after=0))
    for fish in records.fish:
        if fish.sex is None or fish.weight_g is None:
            yield unfinished_finding(fish, "fish", NO_SEX_OR_WEIGHT())
        if fish.pk in unread_slides:
            yield unfinished_finding(fish, "slide", SLIDE_NOT_READ())
        is_slide_read = fish.pof or fish.follicle_stage
        if fish.sex == "F" and is_slide_read and fish.mature is None and not fish.maturity_stage:
            yield unfinished_finding(fish, "slide", NO_MATURITY())
        if fish.pk in uncounted_ovaries:
            yield unfinished_finding(fish, "ovary", OVARY_NOT_COUNTED())
