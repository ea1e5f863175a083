"""The warnings that put an estimate itself in doubt, each with the sentence that tells a manager of it.

The other methods reuse the daily method's estimators, so their reports add to this list.
"""

from epmsite.text import gettext_lazy as _
from estimation.reports.data_warnings import DATA_WARNINGS
from estimation.reports.grid_text import GRID_WARNINGS

SERIOUS_WARNINGS: dict[str, str] = {
    **DATA_WARNINGS,
    **GRID_WARNINGS,
    "implausible_estimate": _("An estimated value is not plausible for this species."),
    "negative_z": _("Egg mortality is negative."),
    "far_from_series": _("The survey is far from the stock's other surveys, on which it draws."),
    "only_from_series": _("A parameter rests on the stock's other surveys alone."),
    "series_in_doubt": _("The estimate draws on another survey whose data are in doubt."),
    "series_lists_itself": _("The survey seems to be among the other surveys on which it draws."),
    "steep_z": _("Egg mortality is too high to be plausible."),
    "hatching_within_age_limits": _("Hatching was counted as egg death, which overstates biomass."),
    "clock_far_from_sun": _("The eggs may have been aged with the wrong time zone."),
    "temperature_out_of_range": _("Some temperatures are outside the valid temperature range."),
    "areas_differ": _("The station areas do not agree with the positions."),
    "large_station_area": _("Some stations represent very large areas."),
    "tow_on_land": _("Some tows are on land."),
    "eggs_in_stratum_0": _("Eggs outside the spawning ground were not counted."),
    "tows_left_out": _("Some tows could not be used."),
    "trawl_without_region": _("Some trawls belong to no region."),
    "uneven_trawl_weights": _("A few trawls decide the adult parameters."),
    "trawl_weights_blank": _("Many trawls lack the value that they are weighted by."),
    "trawl_weights_zero": _("Most trawls have no weight in the adult parameters."),
    "eggs_far_from_trawls": _("Much of the egg production lies far from any trawl."),
    "egg_weighting_rests_on_few": _("A few trawls decide how the eggs weight the adults."),
    "stock_weight_beyond_trawls": _("The stock's fish are estimated to be unlike those of any trawl."),
    "wild_replicates": _("A few bootstrap replicates decide the error of batch fecundity."),
    "trawls_at_midnight": _("The follicle stages may have been interpreted at the wrong hour."),
    "negative_batches": _("The batch fecundity regression is below zero for small females."),
    "extrapolated_batches": _("The batch fecundity rests on females far heavier than any that were counted."),
    "unknown_stage": _("Some stages of maturity or of follicles are not on the species' scale."),
    "stages_unusable": _("Some stages of maturity or of follicles could not be used."),
    "follicles_disagree": _("Some follicle stages contradict the recorded POF ages."),
    "all_have_follicles": _("Slides that have no POFs seem to have been left blank."),
    "zeros_in_log_fit": _("The fit could not use the samples that have no eggs."),
    "half_day_variance": _("The stated uncertainty is not realistic."),
    "sparse_areas": _("The station areas may be too small."),
    "days_differ": _("The numbers of day-1 and day-2 females differ."),
    "unfinished_spawning": _("The fit includes eggs from a night whose spawning had not ended."),
    "imprecise": _("The estimate is very imprecise."),
    "few_replicates": _("The bootstrap has too few replicates."),
    "given_conflicts": _("A value from elsewhere conflicts with the cruise's own fish."),
    "given_doubted": _("The adult values from elsewhere are in doubt."),
    "regions_unfinished": _("Many tows have no region of their own."),
    "bootstrap_failures": _("Many bootstrap replicates failed."),
    "weight_and_fecundity_apart": _("Weight and fecundity come from different fish."),
    "profiles_differ": _("The cruises have different species profiles."),
}
