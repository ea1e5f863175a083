"""The tables of realised fecundity."""

from epmsite.text import Text, as_message, sentences
from epmsite.text import gettext as _
from estimation.methods.fecundity.result import Alternative, FecundityResult
from estimation.methods.fecundity.screening import POTENTIAL as POTENTIAL_PART
from estimation.reports.blocks import TextTable, numbers_table
from estimation.reports.data_tables import DataTable, flat_rows
from estimation.reports.fecundity import labels
from estimation.reports.fecundity.labels import DIGITS
from estimation.reports.numbers import MISSING, formatted, rounded
from estimation.reports.quantities import ESTIMATE_HEADINGS, NamedQuantity


def named_quantities(result: FecundityResult) -> list[NamedQuantity]:
    """Return the five estimates, in the order in which they are calculated."""
    return [
        NamedQuantity(name, unit, getattr(result, key), result.survey.truth.get(key), uses_power_of_ten=False)
        for key, name, unit in (
            ("potential_fecundity_per_g", labels.POTENTIAL, labels.OOCYTES_PER_G),
            ("atresia_prevalence", labels.PREVALENCE, labels.SHARE_OF_SPAWNERS),
            ("atresia_intensity_per_g", labels.INTENSITY, labels.OOCYTES_PER_G),
            ("atretic_loss_per_g", labels.LOSS, labels.OOCYTES_PER_G),
            ("realised_fecundity_per_g", labels.REALISED, labels.EGGS_PER_G),
        )
    ]


def cv_text(cv: float | None) -> str:
    """Write a CV to a tenth of a percent, because those of fecundity are small."""
    return MISSING if cv is None else f"{cv:.1%}"


def estimate_texts(named: NamedQuantity) -> list[str]:
    """Return an estimate, its standard error, its CV and its interval."""
    quantity = named.quantity
    if quantity is None:
        return [MISSING] * len(ESTIMATE_HEADINGS)
    estimate, se, low, high = (
        rounded(value, DIGITS, like=quantity.estimate)
        for value in (quantity.estimate, quantity.se, quantity.low, quantity.high)
    )
    return [estimate, se, cv_text(quantity.cv), _("{low} to {high}").format(low=low, high=high)]


def estimates_table(result: FecundityResult) -> TextTable:
    """Return the estimates, each with the number of females that it rests on."""
    counts = result.females
    nonzero_count = counts.intensity - counts.zero_intensity
    excludes_zeros = result.settings.intensity_average == "geometric" and result.settings.zero_intensity_per_g is None
    female_counts = [
        counts.potential,
        counts.spawning,
        nonzero_count if excludes_zeros else counts.intensity,
        None,
        None,
    ]
    has_truth = "realised_fecundity_per_g" in result.survey.truth
    headings = [_("Quantity"), _("Unit"), _("Females"), *ESTIMATE_HEADINGS]
    if has_truth:
        headings.append(_("Simulated truth"))
    rows = []
    for named, count in zip(named_quantities(result), female_counts, strict=True):
        row = [named.name, named.unit, "" if count is None else f"{count:,}", *estimate_texts(named)]
        rows.append([*row, rounded(named.truth, DIGITS)] if has_truth else row)
    note = _("Each number of oocytes or eggs is for a gram of female.")
    return TextTable(_("Estimates"), headings, rows, "ll".ljust(len(headings), "r"), note, last_is_total=True)


def screening_table(result: FecundityResult) -> TextTable:
    """Return how the counted females became those of the potential fecundity."""
    counts = result.females
    rows: list[list[Text]] = [[_("Females with an oocyte count"), f"{counts.counted:,}"]]
    rows += [
        [entry.reason, formatted(-entry.count, ",")]
        for entry in result.left_out
        if entry.of == as_message(POTENTIAL_PART)
    ]
    rows.append([_("Females used"), f"{counts.potential:,}"])
    note = _("Each female is counted under the first rule that she fails. The workbook names every one.")
    return numbers_table(_("Screening"), [_("Step"), _("Females")], rows, note, with_total=True)


def alternatives_table(result: FecundityResult) -> TextTable:
    """Return realised fecundity as it was estimated, and under each other choice. The result must have one."""
    potential, _prevalence, intensity, loss, realised = (
        named.quantity.estimate if named.quantity else None for named in named_quantities(result)
    )
    assert realised

    def row(name: Text, *values: float | None) -> list[Text]:
        return [name, *(rounded(value, DIGITS) for value in values)]

    rows = [[*row(_("As estimated"), potential, intensity, loss, realised), ""]]
    for other in result.alternatives:
        cells = row(
            alternative_name(other),
            other.potential_fecundity_per_g,
            other.atresia_intensity_per_g,
            other.atretic_loss_per_g,
            other.realised_fecundity_per_g,
        )
        rows.append([*cells, formatted(other.realised_fecundity_per_g / realised - 1, "+.1%")])
    headings = [_("Choice"), _("Potential"), _("Intensity"), _("Loss"), _("Realised"), _("Change")]
    note = sentences(
        _("One choice is changed at a time."), _("A biomass is inversely proportional to realised fecundity.")
    )
    return numbers_table(_("Other ways of averaging (oocytes or eggs/g)"), headings, rows, note)


def alternative_name(alternative: Alternative) -> str:
    """Return the words for one other choice."""
    if alternative.choice == "zeros_replaced":
        return _("Zeros set to {value:g} oocytes/g").format(value=alternative.zero_intensity_per_g)
    names = {
        "zeros_excluded": _("Zeros excluded"),
        "geometric_intensity": _("Geometric mean of intensity"),
        "arithmetic_intensity": _("Arithmetic mean of intensity"),
        "median": _("Median of potential fecundity"),
        "mean": _("Mean of potential fecundity"),
    }
    return names[alternative.choice]


def data_tables(result: FecundityResult) -> dict[str, DataTable]:
    """Return each female's own values, and the alternatives."""
    tables = {"females": DataTable.from_columns(result.evidence.to_record())}
    if result.alternatives:
        tables["alternatives"] = DataTable.from_rows(flat_rows(result.alternatives))
    return tables
