"""The tables that a reader of a CUFES report sees."""

from epmsite.text import Message, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.common.results import Quantity
from estimation.methods.cufes.result import (
    BootstrapSummary,
    CatchRatio,
    CountComparison,
    CufesResult,
    MortalityFit,
    SphericalModel,
    StageSelectivity,
    Variogram,
)
from estimation.methods.cufes.settings import CufesSettings, FitName
from estimation.methods.daily.diagnostics.verdict import p_text
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.cufes.labels import FIT_LABELS, PARAMETER_LABELS, STRATUM_LABELS
from estimation.reports.cufes.summary import describe_patch_size, patch_size_cautions
from estimation.reports.numbers import MISSING, percent, rounded
from estimation.reports.quantities import NamedQuantity, quantities_table, with_se

SIGNIFICANCE_LEVEL = 0.05


def strata_table(result: CufesResult) -> TextTable:
    """Return the area and the sampling effort of each stratum."""
    headings = [_("Stratum"), _("Area (km²)"), _("Samples"), _("With eggs"), _("Minutes"), _("Eggs/min"), _("Tows")]
    rows = [
        [
            STRATUM_LABELS[stratum.name],
            rounded(stratum.area_km2),
            f"{stratum.samples:,}",
            f"{stratum.positive_samples:,}",
            f"{stratum.minutes:,.0f}",
            rounded(stratum.eggs_per_min),
            f"{stratum.tows:,}",
        ]
        for stratum in result.strata
    ]
    note = _(
        "The threshold is {threshold:g} eggs/min. In this table, eggs/min is all the eggs divided by all the minutes. "
        "The transects are weighted in q, so q is not the ratio of these two values."
    )
    return numbers_table(_("Strata"), headings, rows, note.format(threshold=result.threshold_per_min))


def transects_table(result: CufesResult) -> TextTable:
    """Return the sampling effort and the egg densities of each transect."""
    headings = [
        _("Transect"),
        _("Samples"),
        _("Minutes"),
        _("Tows"),
        _("High (eggs/min)"),
        _("Low (eggs/min)"),
        _("To the next (km)"),
    ]
    rows = [
        [
            transect.transect,
            f"{transect.samples:,}",
            f"{transect.minutes:,.0f}",
            f"{transect.tows:,}",
            rounded(transect.high_per_min),
            rounded(transect.low_per_min),
            rounded(transect.to_next_km),
        ]
        for transect in result.transects
    ]
    note = "" if rows else _("No transect was found. Name the transect of each sample.")
    return numbers_table(_("Transects"), headings, rows, note)


def age_groups_table(result: CufesResult) -> TextTable:
    """Return the points that the mortality curve is fitted to."""
    headings = [_("Group"), _("Age (days)"), _("Per m² and day"), _("SE"), _("Transects"), _("Tows")]
    rows = [
        [
            str(group.group),
            f"{group.age_days:.2f}",
            rounded(group.per_m2),
            rounded(group.se_per_m2, like=group.per_m2),
            str(group.transects),
            f"{group.tows:,}",
        ]
        for group in result.age_groups
    ]
    return numbers_table(_("Age groups"), headings, rows)


def fit_table(name: FitName, fit: MortalityFit, settings: CufesSettings) -> TextTable:
    """Return one fit's estimates, each beside what the bootstrap gives."""
    headings = [_("Quantity"), _("Estimate (SE)"), _("Bootstrap mean"), _("SE"), _("Bias"), _("Corrected for bias")]
    rows = []
    for parameter, quantity in fit.quantities().items():
        label = PARAMETER_LABELS[parameter]
        bootstrap_cells = _bootstrap_cells(fit.bootstrap[parameter], quantity)
        rows.append([f"{label.name} ({label.unit})", with_se(quantity), *bootstrap_cells])

    failures = ngettext(
        "{count:,} of the {total:,} bootstrap replicates gave no estimate.",
        "{count:,} of the {total:,} bootstrap replicates gave no estimate.",
        fit.failed,
    )
    notes = [failures.format(count=fit.failed, total=settings.replicates)]
    if settings.variance == "jackknife":
        notes.append(_("The errors here are those of Lo, Hunter and Charter (2001), for comparison."))
    if any(summary and summary.is_biased for summary in fit.bootstrap.values()):
        notes.append(_("* This bias is more than a quarter of the bootstrap's SE."))
    title = _("{fit}, in use").format(fit=FIT_LABELS[name]) if name == settings.fit else FIT_LABELS[name]
    return numbers_table(title, headings, rows, sentences(*notes))


def _bootstrap_cells(summary: BootstrapSummary | None, quantity: Quantity) -> list[str]:
    if summary is None:
        return [MISSING, MISSING, MISSING, MISSING]
    size = abs(quantity.estimate)
    bias = rounded(summary.bias, like=size)
    return [
        rounded(summary.mean, like=size),
        rounded(summary.se, like=size),
        f"{bias}*" if summary.is_biased else bias,
        rounded(summary.corrected, like=size),
    ]


def spherical_fit_table(model: SphericalModel, variogram: Variogram) -> TextTable:
    """Return the coefficients of the variogram's model."""
    headings = [_("Direction"), _("Range (km)"), _("Sill above the nugget"), _("Nugget")]
    row = [_("Along the transects"), rounded(model.range_km), rounded(model.sill), rounded(model.nugget)]
    if variogram.fitted_to == "variogram":
        fit = _("The range includes the length of one sample.")
    else:
        fit = _("The model was fitted to second differences. On simulated surveys its range was typically 20% out.")
    note = sentences(describe_patch_size(model, variogram.state).explanation, fit, *patch_size_cautions(variogram))
    return numbers_table(_("Spherical fit"), headings, [row], note)


def catch_ratio_table(catch_ratio: CatchRatio) -> TextTable:
    """Return the ratio of the pump's catch to the net's."""
    ratio = NamedQuantity(_("Catch ratio"), _("eggs/min per egg in 0.05 m²"), catch_ratio.ratio)
    note = _("This ratio changes from survey to survey, so the estimate does not use it.")
    return quantities_table(_("Ratio of the CUFES catch to the net catch"), [ratio], note)


def counts_table(comparison: CountComparison) -> TextTable:
    """Return the ship's and the laboratory's counts in each stratum, with how often they disagree."""
    headings = [_("Stratum"), _("Ship (eggs/min)"), _("Laboratory (eggs/min)"), _("Laboratory divided by ship (SE)")]
    rows = [
        [
            STRATUM_LABELS[stratum.name],
            rounded(stratum.ship_per_min),
            rounded(stratum.laboratory_per_min),
            with_se(stratum.ratio),
        ]
        for stratum in comparison.strata
    ]
    rows.append([_("Both, weighted by area"), "", "", with_se(comparison.ratio)])
    return numbers_table(_("Ship and laboratory counts"), headings, rows, _agreement_note(comparison), with_total=True)


def _agreement_note(comparison: CountComparison) -> Message:
    none_at_sea, some_at_sea = comparison.zeros
    neither, only_laboratory = none_at_sea
    only_ship, both = some_at_sea
    return sentences(
        ngettext(
            "Both the ship and the laboratory found eggs in {count:,} sample.",
            "Both the ship and the laboratory found eggs in {count:,} samples.",
            both,
        ).format(count=both),
        ngettext(
            "Neither found eggs in {count:,} sample.",
            "Neither found eggs in {count:,} samples.",
            neither,
        ).format(count=neither),
        ngettext(
            "Only the laboratory found eggs in {count:,} sample.",
            "Only the laboratory found eggs in {count:,} samples.",
            only_laboratory,
        ).format(count=only_laboratory),
        ngettext(
            "Only the ship found eggs in {count:,} sample.",
            "Only the ship found eggs in {count:,} samples.",
            only_ship,
        ).format(count=only_ship),
        ngettext(
            "The two counts are on opposite sides of the threshold in {count:,} sample.",
            "The two counts are on opposite sides of the threshold in {count:,} samples.",
            comparison.crossings,
        ).format(count=comparison.crossings),
    )


def stage_selectivity_table(selectivity: StageSelectivity) -> TextTable:
    """Return the stage composition of the net's and the pump's eggs, with the tests of their difference."""
    headings = [_("Stage"), _("Net (eggs)"), _("Share"), _("CUFES (eggs)"), _("Share")]
    net_total = sum(selectivity.net)
    pump_total = sum(selectivity.pump)
    rows = [
        [stage, f"{net:,.0f}", percent(net / net_total), f"{pump:,.0f}", percent(pump / pump_total)]
        for stage, net, pump in zip(selectivity.stages, selectivity.net, selectivity.pump, strict=True)
    ]
    return numbers_table(_("Stage selectivity"), headings, rows, _selectivity_note(selectivity))


def _selectivity_note(selectivity: StageSelectivity) -> Message:
    pairs = ngettext(
        "The test uses {count:,} pair of a tow and a sample.",
        "The test uses {count:,} pairs of a tow and a sample.",
        selectivity.pairs,
    )
    chi_squared = ngettext(
        "It gives χ² = {chi2:,.2f} with {count} degree of freedom ({p}).",
        "It gives χ² = {chi2:,.2f} with {count} degrees of freedom ({p}).",
        selectivity.freedom,
    )
    notes = [
        pairs.format(count=selectivity.pairs),
        chi_squared.format(chi2=selectivity.chi2, count=selectivity.freedom, p=p_text(selectivity.p)),
    ]
    p_between_samples = selectivity.p_between_samples
    if p_between_samples is not None:
        if p_between_samples < SIGNIFICANCE_LEVEL:
            verdict = _("A test that allows for this shows that the pump selects eggs by stage ({p}).")
        else:
            verdict = _("A test that allows for this does not show that the pump selects eggs by stage ({p}).")
        notes.append(_("The eggs of one sample tend to be in the same stages."))
        notes.append(verdict.format(p=p_text(p_between_samples)))
    return sentences(*notes)
