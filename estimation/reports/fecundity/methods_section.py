"""How realised fecundity was calculated, in words."""

from epmsite.text import Text, sentences
from epmsite.text import gettext as _
from estimation.methods.fecundity.result import FecundityResult
from estimation.methods.fecundity.settings import FecunditySettings
from estimation.reports.blocks import Paragraph
from estimation.reports.fecundity import labels


def methods_section(result: FecundityResult) -> list[Paragraph]:
    """Return a paragraph for each part that the result has."""
    settings = result.settings
    paragraphs = []
    if result.potential_fecundity_per_g:
        paragraphs.append(Paragraph(labels.POTENTIAL, _potential(settings)))
    if result.atresia_prevalence:
        text = _("Of the {spawning:,} spawning females that were read, {atretic:,} had early alpha atresia.")
        counts = result.females
        paragraphs.append(Paragraph(labels.PREVALENCE, text.format(spawning=counts.spawning, atretic=counts.atretic)))
    if result.atresia_intensity_per_g:
        paragraphs.append(Paragraph(labels.INTENSITY, _intensity(settings)))
    if result.atretic_loss_per_g:
        text = _(
            "The loss is intensity × prevalence × {spawning:g} days of spawning / {atresia:g} days of early alpha "
            "atresia. Realised fecundity is potential fecundity less this loss."
        )
        paragraphs.append(
            Paragraph(labels.LOSS, text.format(spawning=settings.spawning_days, atresia=settings.atresia_days))
        )
    paragraphs.append(Paragraph(_("Errors"), _errors(result)))
    source = _("The default settings are the rules of the ICES mackerel egg survey (WGMEGS) for 2022.")
    return [*paragraphs, Paragraph(_("Source"), source)]


def _potential(settings: FecunditySettings) -> Text:
    each = _("A female's potential fecundity is the oocytes in a gram of her ovary × her ovary weight / her weight.")
    if settings.potential_average == "median":
        return sentences(each, _("The estimate is the median of the females who passed the screening."))
    return sentences(each, _("The estimate is the mean of the females who passed the screening."))


def _intensity(settings: FecunditySettings) -> Text:
    each = _(
        "The atretic oocytes of a class are {coefficient:g} × ovary weight × (profiles / area of the pictures)^1.5 / "
        "√(points hit / usable points). The three classes were added, and divided by the female's weight."
    ).format(coefficient=settings.stereology_coefficient)
    if settings.intensity_average == "arithmetic":
        return sentences(each, _("The estimate is the arithmetic mean of the females."))
    if settings.zero_intensity_per_g is None:
        return sentences(each, _("The estimate is the geometric mean of the females whose value is not zero."))
    text = _("The estimate is the geometric mean of the females, with each zero set to {value:g} oocytes/g.")
    return sentences(each, text.format(value=settings.zero_intensity_per_g))


def _errors(result: FecundityResult) -> Text:
    settings = result.settings
    if settings.resampling == "hauls" and result.resampled.cv_by_haul is not None:
        text = _(
            "The females were resampled {count:,} times haul by haul, and as often one by one, with seed {seed}. "
            "Each standard error is the larger of the two."
        )
    else:
        text = _("The females were resampled {count:,} times one by one, with seed {seed}.")
    intervals = _("The intervals use Student's t on the log scale, and on the logit scale for the prevalence.")
    return sentences(text.format(count=settings.bootstrap, seed=settings.seed), intervals)
