"""The check that the manual asks of each survey: whether its disintegrated eggs are like its other eggs."""

import numpy as np

from epmsite.text import Message, message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.methods.common.settings import setting_name
from estimation.methods.daily.analysis import Analysis
from estimation.methods.daily.diagnostics.verdict import SIGNIFICANCE_LEVEL, Details, Outcome, column, p_value
from estimation.methods.daily.eggs.fragility import MIN_TOWS, Fragility
from estimation.methods.daily.eggs.fragility_equations import HOURS_PER_BLOCK
from estimation.methods.daily.result import Cell, Verdict
from estimation.methods.daily.staging_result import DisintegratedEggs, DisintegratedShare
from estimation.methods.statistics.estimates import Z_95

# Where only stage 1 is used, the disintegrated eggs need attention if they could raise production by this share.
MAX_UNUSED_SHARE = 0.05

NOT_RECORDED = message_type("disintegrated.not_recorded", "The cruise does not record disintegrated eggs.")
NONE_FOUND = message_type("disintegrated.none", "No egg was disintegrated.")
TOO_FEW = message_type(
    "disintegrated.too_few",
    "The test needs {minimum} fitted tows with a disintegrated egg, and {minimum} with a staged one. "
    "The disintegrated eggs were shared in proportion.",
)
SHARE = message_type("disintegrated.share", "Of the eggs, {share:.1%} were disintegrated.")
NO_PATTERN = message_type(
    "disintegrated.no_pattern", "They do not go with particular stages ({p_of_stages}) or hours ({p_of_hours})."
)
WITH_STAGES = message_type(
    "disintegrated.with_stages",
    "They go with particular stages ({p}): from {lowest:.0%} of stage {firmest} to {highest:.0%} of stage {weakest}.",
)
NOT_WITH_STAGES = message_type("disintegrated.not_with_stages", "Within an hour, the stages do not differ ({p}).")
WITH_HOURS = message_type("disintegrated.with_hours", "They go with the hour of the tow ({p}).")
NOT_WITH_HOURS = message_type("disintegrated.not_with_hours", "The hour of the tow adds nothing to that ({p}).")
UNCERTAIN = message_type(
    "disintegrated.uncertain",
    "The stages in the water follow the hour, so this survey cannot fully tell their effects apart.",
)
ALLOWED_FOR = message_type("disintegrated.allowed_for", "The estimate allows for the difference between the stages.")
WERE_SHARED = message_type(
    "disintegrated.were_shared",
    "EPM shared them by the fitted fragility. The sensitivity table gives the biomass with them shared in proportion. "
    "Ask whether towing, washing or fixing can be gentler.",
)
SHARE_BY_FRAGILITY = message_type(
    "disintegrated.share_by_fragility",
    "They were shared in proportion, which gives some of them the wrong age and biases Z and biomass. "
    "Share them by fitted fragility ({setting}).",
)
ASK_ABOUT_HOURS = message_type(
    "disintegrated.ask_about_hours",
    "Sharing them in proportion is right if all of a tow's stages suffer alike. "
    "Ask how the samples were handled at those hours.",
)
NOT_USED = message_type(
    "disintegrated.not_used",
    "This species spawns at all hours, so only the eggs that were read as stage 1 are used. If all the disintegrated "
    "eggs were of stage 1, egg production would be {share:.1%} higher.",
)
STAGE_THEM = message_type(
    "disintegrated.stage_them",
    "Egg production may be too low by up to that much. Ask the stagers to stage each damaged egg that they can.",
)
STAGE = message_type("disintegrated.stage", "Stage {stage}")


def disintegrated_eggs(analysis: Analysis) -> DisintegratedEggs | None:
    """Return the fitted fragility as a part of the result. None if it could not be fitted."""
    staging = analysis.production.staging
    if staging is None or staging.fragility is None:
        return None
    fragility = staging.fragility
    columns = [fragility.intact_by_stage, *(fragility.share_by_stage(errors) for errors in (0, -Z_95, Z_95))]
    return DisintegratedEggs(
        share=fragility.disintegrated_share,
        p_of_stages=fragility.p_of_stages,
        p_of_hours=fragility.p_of_hours,
        goes_with_stages=fragility.goes_with_stages,
        goes_with_hours=fragility.goes_with_hours,
        is_shared_by_fragility=staging.is_shared_by_fragility,
        by_stage=[
            DisintegratedShare(name=stage, intact_eggs=intact, share=share, low=low, high=high)
            for stage, intact, share, low, high in zip(analysis.cruise.species.stages, *columns, strict=True)
        ],
        by_hour=[_share_of_block(fragility, block) for block in range(len(fragility.intact_by_block))],
    )


def _share_of_block(fragility: Fragility, block: int) -> DisintegratedShare:
    name = f"{HOURS_PER_BLOCK * block:02}–{HOURS_PER_BLOCK * (block + 1):02} h"
    intact = fragility.intact_by_block[block]
    eggs = intact + fragility.disintegrated_by_block[block]
    if not eggs:
        return DisintegratedShare(name=name, intact_eggs=0, share=None, low=None, high=None)
    share = fragility.disintegrated_by_block[block] / eggs
    # Wilson's interval, for the number of independent eggs that would give the scatter between the tows.
    variance = fragility.share_se_by_block[block] ** 2
    independent_eggs = min(eggs, share * (1 - share) / variance) if variance and 0 < share < 1 else eggs
    pull = Z_95**2 / independent_eggs
    centre = (share + pull / 2) / (1 + pull)
    half_width = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    low, high = np.clip([centre - half_width, centre + half_width], 0, 1)
    return DisintegratedShare(name=name, intact_eggs=intact, share=share, low=low, high=high)


def check_disintegrated_eggs(analysis: Analysis) -> Outcome:
    """Test whether the disintegrated eggs go with particular stages or hours."""
    if analysis.cruise.tows.disintegrated.isna().all():
        return Outcome(Verdict.UNTESTED, NOT_RECORDED())
    if not analysis.counts.disintegrated.any():
        return Outcome(Verdict.PASS, NONE_FOUND())
    staging = analysis.production.staging
    if staging is None:
        return _check_unused_eggs(analysis)
    eggs = disintegrated_eggs(analysis)
    if eggs is None or staging.fragility is None:
        return Outcome(Verdict.UNTESTED, TOO_FEW(minimum=MIN_TOWS))

    next_step = None
    if eggs.is_shared_by_fragility:
        next_step = WERE_SHARED()
    elif eggs.goes_with_stages:
        next_step = SHARE_BY_FRAGILITY(setting=setting_name("disintegrated_eggs"))
    elif eggs.goes_with_hours:
        next_step = ASK_ABOUT_HOURS()
    caveat = UNCERTAIN() if staging.fragility.is_uncertain else None
    # A Check shows only the finding at the top of a report.
    allowance = ALLOWED_FOR() if eggs.is_shared_by_fragility else None
    finding = sentences(SHARE(share=eggs.share), _pattern(eggs), caveat, allowance)
    verdict = Verdict.CHECK if min(eggs.p_of_stages, eggs.p_of_hours) < SIGNIFICANCE_LEVEL else Verdict.PASS
    return Outcome(verdict, finding, next_step, _details(eggs, staging.fragility))


def _pattern(eggs: DisintegratedEggs) -> Message:
    p_of_stages = p_value(eggs.p_of_stages)
    p_of_hours = p_value(eggs.p_of_hours)
    if eggs.goes_with_stages:
        firmest, *_others, weakest = sorted(eggs.by_stage, key=lambda stage: stage.share or 0)
        of_stages = WITH_STAGES(
            p=p_of_stages, lowest=firmest.share, firmest=firmest.name, highest=weakest.share, weakest=weakest.name
        )
        return sentences(of_stages, (WITH_HOURS if eggs.goes_with_hours else NOT_WITH_HOURS)(p=p_of_hours))
    if eggs.goes_with_hours:
        return sentences(WITH_HOURS(p=p_of_hours), NOT_WITH_STAGES(p=p_of_stages))
    return NO_PATTERN(p_of_stages=p_of_stages, p_of_hours=p_of_hours)


def _details(eggs: DisintegratedEggs, fragility: Fragility) -> Details:
    statistics = {
        "share": eggs.share,
        "p_of_stages": eggs.p_of_stages,
        "p_of_hours": eggs.p_of_hours,
        "correlation_within_tows": fragility.correlation,
    }
    columns = [
        column(_("Stage or hours")),
        column(_("Intact eggs"), ",.0f"),
        column(_("Disintegrated"), ".1%"),
        column(_("Lower limit"), ".1%"),
        column(_("Upper limit"), ".1%"),
    ]
    labels: list[Cell] = [STAGE(stage=row.name) for row in eggs.by_stage]
    labels += [row.name for row in eggs.by_hour]
    labelled = zip(labels, [*eggs.by_stage, *eggs.by_hour], strict=True)
    rows: list[list[Cell]] = [[label, row.intact_eggs, row.share, row.low, row.high] for label, row in labelled]
    return Details(statistics, columns, rows)


def _check_unused_eggs(analysis: Analysis) -> Outcome:
    """Give the most that the disintegrated eggs could add, for a species whose production is from stage 1 alone."""
    used = analysis.production.observations
    counts = analysis.counts
    rows = np.flatnonzero(analysis.cruise.tows.tow.isin(used.tow))
    weights = (used.station_area_km2 / used.stage_1_days).to_numpy() / counts.effective_area_m2[rows]
    # A tow without stage 1 eggs may be used though its sampled area is blank.
    share = float(np.nansum(weights * counts.disintegrated[rows]) / np.nansum(weights * counts.staged[rows, 0]))
    details = Details({"largest_rise": share})
    if share > MAX_UNUSED_SHARE:
        return Outcome(Verdict.CHECK, NOT_USED(share=share), STAGE_THEM(), details)
    return Outcome(Verdict.PASS, NOT_USED(share=share), details=details)
