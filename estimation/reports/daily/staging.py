"""The figures and the methods sentences about disintegrated and misread eggs."""

from collections.abc import Iterator

from epmsite.text import Text, ngettext, sentences
from epmsite.text import gettext as _
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.staging_result import DisintegratedEggs, DisintegratedShare
from estimation.reports.figures.parts import upright_bars
from estimation.reports.figures.shapes import BLUE, GREY, Axis, Figure, Layer, Line, Points


def fragility_figures(result: DailyResult) -> list[Figure]:
    """Return the fragility of each stage, or the share disintegrated at each hour, or both if both differ."""
    eggs = result.disintegrated_eggs
    if eggs is None:
        return []
    figures = []
    if eggs.goes_with_stages or not eggs.goes_with_hours:
        caption = sentences(
            _("The fitted share of each stage's eggs that disintegrated, with about two standard errors."),
            _("Neighbouring stages are drawn together, so a sharp step between them is blurred."),
            _("The disintegrated eggs were shared by these.")
            if eggs.is_shared_by_fragility
            else _("The disintegrated eggs were shared in proportion, as if every stage lay on the dashed line."),
        )
        title = _("Fragility of each stage")
        figures.append(_share_figure("fragility", title, caption, _("Stage"), eggs.by_stage, eggs))
    if eggs.goes_with_hours:
        caption_of_hours = _(
            "The share of the eggs that disintegrated in the tows of each four hours, with about two standard errors. "
            "Hours are on the clock of the species' spawning hour."
        )
        title = _("Disintegrated eggs by hour")
        figures.append(_share_figure("fragility-by-hour", title, caption_of_hours, _("Hour"), eggs.by_hour, eggs))
    return figures


def _share_figure(
    key: str, title: Text, caption: Text, x_title: Text, rows: list[DisintegratedShare], eggs: DisintegratedEggs
) -> Figure:
    known = {place: row for place, row in enumerate(rows) if row.share is not None}
    x = list(known)
    y = [100 * (row.share or 0) for row in known.values()]
    spans = [(100 * (row.low or 0), 100 * (row.high or 0)) for row in known.values()]
    hover = [f"{share:.1f}% ({low:.1f}–{high:.1f}%)" for share, (low, high) in zip(y, spans, strict=True)]
    ends = (-0.5, len(rows) - 0.5)
    layers: list[Layer] = [
        Line(_("All eggs"), ends, [100 * eggs.share] * 2, GREY, dashed=True),
        upright_bars(_("Share disintegrated"), x, spans, BLUE),
        Points(_("Share disintegrated"), x, y, BLUE, size=6, hover=hover),
    ]
    x_axis = Axis(x_title, ends, {place: row.name for place, row in enumerate(rows)})
    top = 1.05 * max(high for _low, high in spans)
    return Figure(key, title, caption, x_axis, Axis(_("Disintegrated (%)"), (0, top)), layers)


def staging_sentences(result: DailyResult) -> Iterator[Text]:
    """Say how the disintegrated eggs were shared, and whether the ageing allowed for misread stages."""
    eggs = result.disintegrated_eggs
    if eggs and eggs.is_shared_by_fragility:
        yield _(
            "Some stages disintegrated more than others, so each tow's disintegrated eggs were shared by the fragility "
            "of each stage, which was fitted to the whole survey."
        )
    elif eggs:
        yield _("Each tow's disintegrated eggs were shared among its stages in proportion.")
    misread = result.misread_stages
    if misread and misread.is_used_in_ageing:
        text = ngettext(
            "The ageing allowed for the {share:.0%} of eggs that are read one stage off, by the second reading of "
            "{count:,} jar.",
            "The ageing allowed for the {share:.0%} of eggs that are read one stage off, by the second readings of "
            "{count:,} jars.",
            misread.jars,
        )
        yield text.format(share=misread.share, count=misread.jars)
