"""How a CUFES result was calculated, in words that follow its settings."""

from epmsite.text import Message, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.cufes.result import CufesResult
from estimation.reports.blocks import Paragraph


def methods_section(result: CufesResult) -> list[Paragraph]:
    """Return a paragraph for each part of the analysis that the data allowed."""
    paragraphs = [Paragraph(_("Strata"), _strata_text(result))]
    if result.fits:
        paragraphs.append(Paragraph(_("Production"), _production_text(result)))
    if result.variogram:
        paragraphs.append(Paragraph(_("Patches"), _patches_text(result)))
    return paragraphs


def _strata_text(result: CufesResult) -> Message:
    settings = result.settings
    high_stratum = ngettext(
        "The high-density stratum is the samples with at least {threshold:g} eggs/min, "
        "and any gaps of up to {count:,} sample between them.",
        "The high-density stratum is the samples with at least {threshold:g} eggs/min, "
        "and any gaps of up to {count:,} samples between them.",
        settings.bridged_samples,
    )
    if settings.high_area_km2:
        areas = _("The areas of the strata were entered in the settings.")
    else:
        areas = _("The area of each stratum is the sum of its samples' polygons, without the land.")
    if settings.weighting == "area":
        weighting = _(
            "Transects are the sampling units. They are weighted by their area in each stratum, "
            "and q is the ratio of the two strata's weighted means."
        )
    else:
        weighting = _(
            "Transects are the sampling units. They are weighted by their minutes, "
            "and q is the mean of their ratios (Eq. 7)."
        )
    return sentences(
        _("The survey follows Lo, Hunter and Charter (2001)."),
        high_stratum.format(threshold=result.threshold_per_min, count=settings.bridged_samples),
        areas,
        weighting,
    )


def _production_text(result: CufesResult) -> Message:
    settings = result.settings
    ageing = _(
        "The eggs of the tows in the high-density stratum were assigned to nights of spawning by probability. "
        "They were put in half-day age groups, from {age:g} h until hatching begins."
    )
    parts = [ageing.format(age=settings.min_age_h)]
    if any(group.is_yolk_sac for group in result.age_groups):
        larvae = _(
            "Larvae of up to {length:g} mm give one more point: "
            "their density divided by the duration of their stage, which is {days:g} d."
        )
        parts.append(larvae.format(length=settings.yolk_sac_mm, days=settings.yolk_sac_days))
    if settings.fit == "weighted":
        parts.append(_("An exponential curve was fitted to the means of the groups by weighted least squares."))
    else:
        parts.append(_("An exponential curve was fitted to the means of the groups by unweighted least squares."))
    parts.append(_("P₀ in the low-density stratum is q multiplied by P₀ in the high-density stratum."))
    if result.variance_in_use == "jackknife":
        jackknife = _(
            "The errors come from a jackknife, which omits one transect at a time, "
            "together with its part of each stratum's area."
        )
        parts.append(jackknife)
    return sentences(
        *parts,
        _("The bootstrap draws transects with replacement, and its seed is {seed}.").format(seed=settings.seed),
        _("Biomass is egg production divided by daily specific fecundity."),
    )


def _patches_text(result: CufesResult) -> Message:
    text = _(
        "A local quadratic surface (span {span:g}) was subtracted from ln(eggs/min + 1). Cressie and Hawkins's robust "
        "variogram of the residuals was calculated in four directions."
    )
    if result.variogram and result.variogram.fitted_to == "second_differences":
        model = _(
            "A spherical model was fitted to the second differences of ln(eggs/min + 1) along the transects, "
            "allowing for the length of a sample and for the bends of the trend."
        )
    else:
        model = _("A spherical model was fitted to the variogram along the transects.")
    return sentences(text.format(span=result.settings.loess_span), model)
