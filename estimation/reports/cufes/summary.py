"""What a manager reads first about a CUFES survey."""

from typing import NamedTuple

from epmsite.text import Message, gettext_lazy, sentences
from epmsite.text import gettext as _
from estimation.methods.cufes.result import CufesResult, SphericalModel, Variogram, VariogramState
from estimation.methods.cufes.settings import FitName
from estimation.reports import known_limits
from estimation.reports.blocks import KeyFigure, Paragraph
from estimation.reports.method_report import Headline
from estimation.reports.numbers import percent, rounded
from estimation.reports.quantities import daily_egg_production, key_figures, spawning_biomass

_FIT_GIVES_LESS: dict[FitName, str] = {
    "unweighted": gettext_lazy("The unweighted fit of the same data gives {change} less."),
    "weighted": gettext_lazy("The weighted fit of the same data gives {change} less."),
}
_FIT_GIVES_MORE: dict[FitName, str] = {
    "unweighted": gettext_lazy("The unweighted fit of the same data gives {change} more."),
    "weighted": gettext_lazy("The weighted fit of the same data gives {change} more."),
}


class PatchSize(NamedTuple):
    """The size of the egg patches, as a short value and as a full explanation."""

    value: str
    explanation: str


def describe_patch_size(model: SphericalModel, state: VariogramState) -> PatchSize:
    """Put the range of the variogram into words."""
    if state == "flat":
        value = _("None seen")
        explanation = _(
            "Neighbouring samples are no more alike than distant samples, so any patches are smaller than a sample."
        )
    elif state == "rising":
        value = _("Over {km} km")
        explanation = _("The variogram is still rising at {km} km, so the patches are at least that wide.")
    else:
        value = _("{km} km")
        explanation = _(
            "The eggs lie in patches about {km} km across. Transects that are farther apart than that are independent."
        )
    range_km = rounded(model.range_km, digits=2)
    return PatchSize(value.format(km=range_km), explanation.format(km=range_km))


def patch_size_cautions(variogram: Variogram | None) -> list[Message]:
    """Return the known bias of the patch size, if it has one."""
    if variogram and variogram.state in ("fitted", "rising") and variogram.fitted_to == "variogram":
        return [known_limits.PATCHES_BY_VARIOGRAM()]
    return []


def headline(result: CufesResult) -> Headline:
    """Lead with the biomass, or else with the egg production, or else with the patch size."""
    variogram = result.variogram
    patch_size = None
    if variogram and variogram.spherical:
        patch_size = describe_patch_size(variogram.spherical, variogram.state)

    points = []
    if result.total.biomass_t:
        figures = key_figures(spawning_biomass(result.total.biomass_t))
        meaning = _(
            "The mature fish of both sexes in the surveyed area weighed about {biomass} during the survey. "
            "Fish that spawned outside the area are not included."
        )
        points.append(Paragraph(_("What it means"), meaning.format(biomass=figures[0].value)))
    elif result.total.daily_egg_production:
        figures = key_figures(daily_egg_production(result.total.daily_egg_production))
    else:
        figures = [KeyFigure(_("Spawning biomass"), _("Not estimated"))]
        if patch_size:
            figures.append(KeyFigure(_("Patch size"), patch_size.value))

    points += _other_fit_points(result)
    points += _strata_points(result)
    if patch_size:
        points.append(Paragraph(_("Patches"), sentences(patch_size.explanation, *patch_size_cautions(variogram))))
    return Headline(figures, points)


def _other_fit_points(result: CufesResult) -> list[Paragraph]:
    """Say how much the result would change with the fit that is not in use."""
    if result.p0_per_m2 is None or result.p0_per_m2.estimate == 0:
        return []
    points = []
    for name, fit in result.fits.items():
        if name == result.settings.fit or fit.p0_per_m2 is None:
            continue
        change = fit.p0_per_m2.estimate / result.p0_per_m2.estimate - 1
        is_lower = fit.p0_per_m2.estimate < result.p0_per_m2.estimate
        sentence = _FIT_GIVES_LESS[name] if is_lower else _FIT_GIVES_MORE[name]
        points.append(Paragraph(_("Other choices"), sentence.format(change=percent(abs(change)))))
    return points


def _strata_points(result: CufesResult) -> list[Paragraph]:
    high, low = result.strata
    if high.area_km2 is None or low.area_km2 is None:
        return []
    total_km2 = high.area_km2 + low.area_km2
    sentence = _("The high-density stratum is {share} of the {area} km² that were surveyed.")
    return [Paragraph(_("Strata"), sentence.format(share=percent(high.area_km2 / total_km2), area=rounded(total_km2)))]
