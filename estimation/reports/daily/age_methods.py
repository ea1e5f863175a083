"""How the numbers at age, at length and by weight class were calculated, for a report's section on methods."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.daily.result import DailyResult
from estimation.reports.blocks import Paragraph


def age_methods(result: DailyResult) -> list[Paragraph]:
    """Return a paragraph on ages and lengths, and one on weight classes, if the result has them."""
    paragraphs = []
    if divided := result.at_age or result.at_length:
        stock = _(
            "In each region, the number of fish is the biomass over the mean live weight of the mature fish of both "
            "sexes. The trawls were weighted as for the adult parameters, and any counts of the sexes were restored. "
            "A fish of unknown maturity counted by the share of the females of its size that were mature."
        )
        errors = _(
            "The errors come from {count:,} bootstrap replicates of whole trawls, with their lengths and ages, and "
            "include the error of the biomass. They do not include errors in reading an age."
        ).format(count=divided.replicates)
        paragraphs.append(Paragraph(_("Ages and lengths"), sentences(stock, _source_of_ages(result), errors)))
    if result.by_weight_class:
        text = _(
            "With class shares p, mid-weights w and batch fecundities f, the mature females number P/(S·Σpf), and "
            "the biomass is that number times Σpw/R. The errors are by the delta method, with trawls as the units. "
            "One regression gives every f, so their errors are correlated."
        )
        paragraphs.append(Paragraph(_("Weight classes"), text))
    return paragraphs


def _source_of_ages(result: DailyResult) -> Text:
    if result.at_age is None:
        return ""
    if result.at_age.method == "direct":
        return _("The shares and mean weights at age are those of the aged fish of the random samples.")
    key = _(
        "The numbers and the weight of each length class were shared among the ages by the aged fish of that class, "
        "whether or not those were sampled at random. They were the region's own, if it had any."
    )
    if result.at_age.is_key_raised:
        return sentences(key, _("Each counted for all the measured fish of its class in its trawl."))
    return key
