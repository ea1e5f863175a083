"""The tables and figures of the spawning stock by age, by length and by weight class."""

from collections.abc import Mapping, Sequence

from epmsite.text import Text, gettext_lazy, sentences
from epmsite.text import gettext as _
from estimation.methods.daily.ages.result import (
    AgeGroup,
    StockAtAge,
    StockAtLength,
    StockByWeightClass,
    StockPart,
    WeightClass,
)
from estimation.methods.daily.result import DailyResult
from estimation.reports.blocks import Block, Heading, TextTable, numbers_table
from estimation.reports.figures.parts import from_zero, with_intervals
from estimation.reports.figures.shapes import BLUE, ORANGE, PALE_BLUE, Area, Axis, Figure, Layer, Points
from estimation.reports.numbers import MISSING, Scale, formatted, percent, power_of_ten, rounded
from estimation.reports.quantities import estimate_cells, interval_text

SERIOUS_WARNINGS: dict[str, str] = {
    "aged_by_length": gettext_lazy("The numbers at age are biased, because fish were picked for ageing by length."),
    "ages_unlike_sample": gettext_lazy("The fish that give the numbers at age are not of the usual weight."),
    "large_key_gaps": gettext_lazy("Many fish have lengths at which none was aged."),
    "regions_without_ages": gettext_lazy("Some regions take their ages from other regions."),
}
# Of the distance from one bar's middle to the next.
_BAR_WIDTH = 0.8
_MAX_AGE_TICKS = 20


def structure_blocks(result: DailyResult) -> list[Block]:
    """Return the section on ages and sizes. It is empty if the result has nothing for it."""
    blocks: list[Block] = []
    if at_age := result.at_age:
        blocks += [_age_figure(at_age, result.survey.truth), _age_table(at_age, result.survey.truth)]
    if at_length := result.at_length:
        blocks += [_length_figure(at_length), _length_table(at_length)]
    if result.by_weight_class and result.total.biomass_t:
        blocks.append(_weight_class_table(result.by_weight_class, result.total.biomass_t.estimate))
    return [Heading(_("Ages and sizes")), *blocks] if blocks else []


def age_label(age_years: int, *, is_plus_group: bool) -> str:
    """Write an age group, such as "2" or "3+"."""
    return f"{age_years}+" if is_plus_group else str(age_years)


def _scale_of(parts: Sequence[StockPart]) -> Scale:
    return power_of_ten(max(part.numbers.estimate for part in parts))


def _numbers_heading(scale: Scale) -> str:
    return _("Numbers ({unit})").format(unit=scale.unit(_("fish")))


def _range_text(low: float, high: float) -> str:
    return f"{low:,.10g}–{high:,.10g}"


def _part_headings(scale: Scale) -> list[Text]:
    return [
        *(_numbers_heading(scale), _("CV"), _("95% interval"), _("Share")),
        *(_("Mean (g)"), _("CV"), _("Biomass (t)"), _("CV")),
    ]


def _part_cells(part: StockPart, scale: Scale) -> list[str]:
    numbers = part.numbers
    interval = interval_text(numbers.low / scale.divisor, numbers.high / scale.divisor)
    weight = part.mean_weight_g
    return [
        rounded(numbers.estimate / scale.divisor),
        percent(numbers.cv),
        interval if numbers.estimate else MISSING,
        formatted(part.share.estimate, ".1%"),
        rounded(weight.estimate) if weight else MISSING,
        formatted(weight.cv, ".1%") if weight and weight.cv is not None else MISSING,
        rounded(part.biomass_t.estimate),
        percent(part.biomass_t.cv),
    ]


def _true_numbers(group: AgeGroup, truth: Mapping[str, float]) -> float | None:
    """Return a simulated cruise's true numbers in an age group, or None if its truth has no ages."""
    prefix = "numbers_at_age_"
    ages = {name: name.removeprefix(prefix) for name in truth if name.startswith(prefix)}
    numbers_by_age = {int(age): truth[name] for name, age in ages.items() if age.isdecimal()}
    if not numbers_by_age:
        return None
    if group.is_plus_group:
        return sum(numbers for age, numbers in numbers_by_age.items() if age >= group.age_years)
    return numbers_by_age.get(group.age_years, 0)


def _age_table(at_age: StockAtAge, truth: Mapping[str, float]) -> TextTable:
    scale = _scale_of(at_age.groups)
    headings = [_("Age (years)"), _("Aged"), *_part_headings(scale)]
    labels = [age_label(group.age_years, is_plus_group=group.is_plus_group) for group in at_age.groups]
    named_parts = zip([*labels, _("Total")], [*at_age.groups, at_age.total], strict=True)
    rows = [[label, f"{part.fish:,}", *_part_cells(part, scale)] for label, part in named_parts]
    true_numbers = [numbers for group in at_age.groups if (numbers := _true_numbers(group, truth)) is not None]
    if true_numbers:
        headings.append(_("True"))
        for row, numbers in zip(rows, [*true_numbers, sum(true_numbers)], strict=True):
            row.append(rounded(numbers / scale.divisor))
    if at_age.is_key_raised:
        source = _(
            "These are the mature fish of both sexes, by an age-length key from {count:,} trawls. The key is raised: "
            "an aged fish counts for all the measured fish of its length class in its trawl."
        )
    elif at_age.method == "key":
        source = _("These are the mature fish of both sexes, by an age-length key from {count:,} trawls.")
    else:
        source = _("These are the mature fish of both sexes, by the direct ages of {count:,} trawls.")
    truth_note = _("The last column has the simulated truth of the numbers.") if true_numbers else ""
    note = sentences(source.format(count=at_age.trawls), *at_age.notes, truth_note)
    return numbers_table(_("Spawning stock by age"), headings, rows, note, with_total=True)


def _length_table(at_length: StockAtLength) -> TextTable:
    scale = _scale_of(at_length.classes)
    labels = [_range_text(part.from_mm, part.to_mm) for part in at_length.classes]
    named_parts = zip([*labels, _("Total")], [*at_length.classes, at_length.total], strict=True)
    rows = [[label, f"{part.fish:,}", *_part_cells(part, scale)] for label, part in named_parts]
    source = _("These are the mature fish of both sexes, from {count:,} trawls. A class includes its lower edge.")
    note = sentences(source.format(count=at_length.trawls), *at_length.notes)
    headings = [_("Length (mm)"), _("Measured"), *_part_headings(scale)]
    return numbers_table(_("Spawning stock by length"), headings, rows, note, with_total=True)


def _weight_class_table(by_weight: StockByWeightClass, biomass_t: float) -> TextTable:
    scale = power_of_ten(max(part.females.estimate for part in by_weight.classes))
    females_heading = _("Mature females ({unit})").format(unit=scale.unit(_("fish")))
    headings = [_("Weight (g)"), _("Weighed"), _("Batch (eggs)"), females_heading, _("CV")]
    headings += [_("Biomass (t)"), _("CV"), _("95% interval (t)")]

    def estimates(part: WeightClass | StockByWeightClass) -> list[str]:
        biomass = estimate_cells(part.biomass_t)
        females = [rounded(part.females.estimate / scale.divisor), percent(part.females.cv)]
        return [*females, biomass.estimate, biomass.cv, biomass.interval]

    rows = [
        [_range_text(part.from_g, part.to_g), f"{part.fish:,}", rounded(part.batch_fecundity), *estimates(part)]
        for part in by_weight.classes
    ]
    rows.append([_("Total"), f"{sum(part.fish for part in by_weight.classes):,}", "", *estimates(by_weight)])
    note: Text = _(
        "A class's biomass is the weight of its females over R, so it includes males. Each female is taken at the "
        "middle of her class. The total is a check on the spawning biomass, from which it differs by {change}."
    ).format(change=formatted(abs(by_weight.biomass_t.estimate / biomass_t - 1), ".1%"))
    if any(part.batch_fecundity < 0 for part in by_weight.classes):
        note = sentences(note, _("The batch fecundity regression is below zero in some classes, and is used so."))
    return numbers_table(_("Females and biomass by weight class (DEPMWt)"), headings, rows, note, with_total=True)


def _bars(parts: Sequence[StockPart], places: Sequence[float], step: float, scale: Scale) -> list[Layer]:
    """Return a bar for the numbers of each part, with its interval."""
    half_width = _BAR_WIDTH * step / 2
    rings = []
    for place, part in zip(places, parts, strict=True):
        top = part.numbers.estimate / scale.divisor
        left = place - half_width
        right = place + half_width
        rings.append([(left, 0), (right, 0), (right, top), (left, top)])
    estimates = [(place, part.numbers) for place, part in zip(places, parts, strict=True)]
    name = _("Estimate")
    return [
        Area(name, rings, PALE_BLUE, in_legend=False),
        *with_intervals(name, estimates, BLUE, divisor=scale.divisor),
    ]


def _age_figure(at_age: StockAtAge, truth: Mapping[str, float]) -> Figure:
    groups = at_age.groups
    scale = _scale_of(groups)
    ages = [float(group.age_years) for group in groups]
    layers = _bars(groups, ages, 1, scale)
    true_numbers = [numbers for group in groups if (numbers := _true_numbers(group, truth)) is not None]
    if true_numbers:
        heights = [numbers / scale.divisor for numbers in true_numbers]
        layers.append(Points(_("Simulated truth"), ages, heights, ORANGE, size=7, marker="diamond"))
    # Counted from the plus group, so that it always has its tick.
    ticked = groups[:: -(1 + len(groups) // _MAX_AGE_TICKS)][::-1]
    ticks = {float(group.age_years): age_label(group.age_years, is_plus_group=group.is_plus_group) for group in ticked}
    y = from_zero(_numbers_heading(scale), [group.numbers for group in groups], scale.divisor)
    caption = sentences(_("The mature fish of each age, with 95% intervals."), y.note)
    x = Axis(_("Age (years)"), (ages[0] - 0.6, ages[-1] + 0.6), ticks)
    return Figure("at-age", _("Numbers at age"), caption, x, y.axis, layers)


def _length_figure(at_length: StockAtLength) -> Figure:
    classes = at_length.classes
    scale = _scale_of(classes)
    width_mm = at_length.class_width_mm
    layers = _bars(classes, [part.from_mm + width_mm / 2 for part in classes], width_mm, scale)
    y = from_zero(_numbers_heading(scale), [part.numbers for part in classes], scale.divisor)
    caption = _("The mature fish in each length class of {width:g} mm, with 95% intervals.").format(width=width_mm)
    x = Axis(_("Length (mm)"), (classes[0].from_mm - width_mm / 2, classes[-1].to_mm + width_mm / 2))
    return Figure("at-length", _("Numbers at length"), sentences(caption, y.note), x, y.axis, layers)
