"""The report of a stock's surveys, each alone and jointly. It is stored, so all its texts are messages or labels."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from statistics import median

from epmsite.text import Message, Text, as_message, listed, message_type, plural_message_type, sentences
from epmsite.text import gettext_lazy as _
from estimation.jointly import JointSurvey
from estimation.methods.common.errors import EstimateError
from estimation.methods.common.results import Quantity
from estimation.methods.common.warnings import IN_CRUISE
from estimation.methods.daily.parameters import Parameter, S, Z
from estimation.methods.daily.result import DailyResult
from estimation.methods.daily.series.doubts import DOUBTING_CODES
from estimation.methods.daily.series.result import BorrowedValue
from estimation.reports.blocks import KeyFigure, Paragraph, Paragraphs, TextTable, numbers_table
from estimation.reports.daily.borrowed import borrowed_row, quantity_columns
from estimation.reports.data_tables import DataRow
from estimation.reports.figures.parts import from_zero, with_intervals, year_axis
from estimation.reports.figures.shapes import BLUE, GREY, Axis, Figure, Layer, Points
from estimation.reports.method_report import method_report_of
from estimation.reports.numbers import MISSING, percent, relative_change, rounded
from estimation.reports.quantities import with_se
from estimation.reports.renderers.word import document_docx
from estimation.studies.outcome import WHAT_IT_MEANS, Outcome, StudyBlock
from estimation.studies.report import StudyReport

TITLE = _("The stock's surveys, alone and jointly")
ALONE = _("Alone")
JOINTLY = _("Jointly")
JOINT_FILE_KINDS = ("pdf", "docx", "xlsx")
# A survey's two markers stand this share of the figure's width apart.
_MARKER_GAP = 0.014
_DAYS_PER_YEAR = 365.25
# The codes of the warnings that are about the joint fit. A survey's other warnings are in its own report.
_SERIES_CODES = ("far_from_series", "only_from_series", "not_borrowed", "series_methods_differ")
# Every survey that draws on a doubtful one has this warning, so the report gives the cause once instead.
_DRAWS_ON_DOUBTFUL = "series_in_doubt"

INTERVAL = message_type("joint_series.interval", "{low} to {high}")
LATEST = message_type("joint_series.latest", "Spawning biomass of cruise {cruise}, jointly")
TONNES = message_type("joint_series.tonnes", "{biomass} t")
FAILED = message_type("joint_series.failed", "Cruise {cruise} has no joint estimate. {error}")
NO_BIOMASS = message_type("joint_series.no_biomass", "Cruise {cruise} has no biomass. Its own estimate says why.")
IN_EVERY_CRUISE = message_type("joint_series.in_every_cruise", "Every cruise: {message}")
SLOPE = message_type("joint_series.slope", "Z changes by about {slope} per day with each °C.")
SD_BETWEEN = message_type(
    "joint_series.sd_between", "The true {parameter} varies between surveys with a standard deviation of about {sd}."
)
LENDS_IN_DOUBT = message_type(
    "joint_series.lends_in_doubt",
    "The other surveys draw on the {parameter} of cruise {cruise}, which is in doubt. {cause}",
)
OF_CRUISES = plural_message_type("joint_series.of_cruises", "Cruise {names}: {caution}", "Cruises {names}: {caution}")
HAS_CHECKS = plural_message_type(
    "joint_series.has_checks",
    "Cruise {names} has warnings of its own that are Checks. Read them in its estimate.",
    "Cruises {names} have warnings of their own that are Checks. Read them in their estimates.",
)

_MEANING = _(
    "Each survey keeps its own eggs and fish. Only its egg mortality, Z, and its spawning fraction, S, are drawn "
    "toward those of the other surveys, and the less it knows of them the further they are drawn. "
    "Biomass itself is not smoothed."
)
_LIMITS = _(
    "The joint estimates share a part of their error, so they are not independent from year to year. "
    "A survey whose Z truly differed from the others is drawn toward them too, unless its own eggs show the difference."
)
_METHOD = _(
    "Z, and the square root of S, were each taken to vary between surveys around a common mean. For each survey, the "
    "others gave a prior, which includes the variance between surveys, the uncertainty of that variance, and the "
    "chance that this survey is an unusual one. The survey was then estimated again with the posterior mean."
)


def joint_outcome(surveys: Sequence[JointSurvey]) -> Outcome:
    """Return the summary, the figures and the tables of a joint fit, with the oldest survey first."""
    surveys = sorted(surveys, key=lambda survey: _day(survey) or date.max)
    biomass_figure = _figure(
        "joint-biomass", _("Spawning biomass, alone and jointly"), _("Spawning biomass (t)"), surveys, _biomass_pairs
    )
    z_figure = _figure("joint-z", _("Egg mortality, alone and jointly"), _("Z (per day)"), surveys, _pairs_of(Z))
    s_figure = _figure("joint-s", _("Spawning fraction, alone and jointly"), _("S (per day)"), surveys, _pairs_of(S))
    blocks: list[StudyBlock | None] = [
        biomass_figure,
        _biomass_table(surveys),
        z_figure,
        s_figure,
        _parameter_table(surveys),
        Paragraphs([Paragraph(_("Method"), _METHOD)]),
    ]
    checks, notes = _warnings(surveys)
    # The headline's interval is that of the latest survey.
    interval_points = [Paragraph(_("The interval"), caution) for caution in _interval_cautions(surveys[-1:])]
    return Outcome(
        figures=[
            *_latest_biomass(surveys),
            KeyFigure(_("Surveys"), str(len(surveys))),
            KeyFigure(_("Median CV alone"), _median_cv([_biomass(survey.alone) for survey in surveys])),
            KeyFigure(_("Median CV jointly"), _median_cv([_biomass(survey.jointly) for survey in surveys])),
        ],
        points=[*interval_points, Paragraph(WHAT_IT_MEANS, _MEANING), Paragraph(_("What limits it"), _LIMITS)],
        blocks=[block for block in blocks if block],
        data={"biomass": [_biomass_row(survey) for survey in surveys], "borrowed": _borrowed_rows(surveys)},
        warnings=[*checks, *notes],
        checks=checks,
    )


def joint_report(outcome: Outcome, basis: Text, *, is_simulated: bool) -> StudyReport:
    """Return an outcome as its page and its files show it. `basis` says what it was made from."""
    return StudyReport(None, outcome, {}, basis, is_simulated, title=TITLE)


def joint_file(report: StudyReport, kind: str, subtitle: str, footer: Text) -> bytes:
    """Return the report as one of `JOINT_FILE_KINDS`."""
    if kind == "xlsx":
        return report.workbook()
    return report.pdf(subtitle, footer) if kind == "pdf" else document_docx(report.document(subtitle, footer))


def _day(survey: JointSurvey) -> date | None:
    times = survey.cruise.tows.time.dropna().tolist()
    return min(times).date() if times else survey.cruise.start_date


def _biomass(result: DailyResult | EstimateError) -> Quantity | None:
    return result.total.biomass_t if isinstance(result, DailyResult) else None


def _borrowed(survey: JointSurvey, parameter: Parameter) -> list[BorrowedValue]:
    borrowed = survey.jointly.borrowed if isinstance(survey.jointly, DailyResult) else None
    return [value for value in borrowed.values if value.parameter == parameter] if borrowed else []


def _latest_biomass(surveys: Sequence[JointSurvey]) -> list[KeyFigure]:
    biomass = _biomass(surveys[-1].jointly)
    if biomass is None:
        return []
    estimate, interval, _cv = _biomass_cells(biomass)
    return [
        KeyFigure(LATEST(cruise=surveys[-1].name), TONNES(biomass=estimate)),
        KeyFigure(_("95% interval"), TONNES(biomass=interval)),
    ]


def _median_cv(biomasses: list[Quantity | None]) -> str:
    cvs = [biomass.cv for biomass in biomasses if biomass and biomass.cv is not None]
    return percent(median(cvs)) if cvs else MISSING


# A survey's values, each as it is alone and jointly.
_Pairs = list[tuple[Quantity | None, Quantity | None]]


def _biomass_pairs(survey: JointSurvey) -> _Pairs:
    return [(_biomass(survey.alone), _biomass(survey.jointly))]


def _pairs_of(parameter: Parameter) -> Callable[[JointSurvey], _Pairs]:
    return lambda survey: [(value.alone, value.jointly) for value in _borrowed(survey, parameter)]


def _figure(
    key: str, title: Text, y_title: Text, surveys: Sequence[JointSurvey], pairs_of: Callable[[JointSurvey], _Pairs]
) -> Figure | None:
    placed = [
        (day.year + (day.timetuple().tm_yday - 1) / _DAYS_PER_YEAR, *pair)
        for survey in surveys
        if (day := _day(survey))
        for pair in pairs_of(survey)
    ]
    quantities = [quantity for _year, *pair in placed for quantity in pair if quantity]
    if not quantities:
        return None
    first = int(placed[0][0])
    last = int(placed[-1][0]) + 1
    shift = _MARKER_GAP * (last - first) / 2
    layers: list[Layer] = [
        *with_intervals(ALONE, [(year - shift, alone) for year, alone, _jointly in placed], GREY, "diamond"),
        *with_intervals(JOINTLY, [(year + shift, jointly) for year, _alone, jointly in placed], BLUE),
    ]
    # The usual text under the pointer has words, which would be stored in one language.
    layers = [
        replace(layer, hover=[rounded(y) for y in layer.y]) if isinstance(layer, Points) else layer for layer in layers
    ]
    # A survey's own Z can be negative.
    y_axis, note = (Axis(y_title), "") if min(value.low for value in quantities) < 0 else from_zero(y_title, quantities)
    caption = sentences(_("The bars are 95% intervals."), _("One or more extend beyond the scale.") if note else None)
    return Figure(key, title, caption, year_axis(first, last, margin=0.25), y_axis, layers)


def _biomass_cells(biomass: Quantity | None) -> list[Text]:
    if biomass is None:
        return [MISSING, MISSING, MISSING]
    low, high = (rounded(limit, like=biomass.estimate) for limit in (biomass.low, biomass.high))
    return [rounded(biomass.estimate), INTERVAL(low=low, high=high), percent(biomass.cv)]


def _biomass_table(surveys: Sequence[JointSurvey]) -> TextTable:
    rows = []
    for survey in surveys:
        alone = _biomass(survey.alone)
        jointly = _biomass(survey.jointly)
        day = _day(survey)
        change = relative_change(jointly.estimate if jointly else None, alone.estimate if alone else None)
        month = f"{day:%Y-%m}" if day else MISSING
        rows.append([survey.name, month, *_biomass_cells(alone), *_biomass_cells(jointly), change])
    errors = [_("95% interval (t)"), _("CV")]
    headings = [_("Cruise"), _("Date"), _("Alone (t)"), *errors, _("Jointly (t)"), *errors, _("Change")]
    return numbers_table(_("Spawning biomass"), headings, rows, sentences(*_interval_cautions(surveys)))


def _interval_cautions(surveys: Sequence[JointSurvey]) -> list[Message]:
    """Return each caution that the surveys' own reports have beside the interval, with the cruises that have it."""
    names_by_caution: dict[Message, list[str]] = {}
    for survey in surveys:
        if isinstance(survey.jointly, DailyResult):
            for caution in method_report_of(survey.jointly).interval_cautions():
                names_by_caution.setdefault(caution, []).append(survey.name)
    return [
        OF_CRUISES(count=len(names), names=listed(names), caution=caution)
        for caution, names in names_by_caution.items()
    ]


def _parameter_table(surveys: Sequence[JointSurvey]) -> TextTable | None:
    """Return a row for each survey, and for each region that has a Z or an S of its own."""
    by_parameter = {
        parameter: {(survey.name, value.region): value for survey in surveys for value in _borrowed(survey, parameter)}
        for parameter in (Z, S)
    }
    names = [survey.name for survey in surveys]
    places = sorted(by_parameter[Z] | by_parameter[S], key=lambda place: names.index(place[0]))
    if not places:
        return None
    rows = []
    for name, region in places:
        row = [f"{name} / {region}" if region else name]
        for values in by_parameter.values():
            value = values.get((name, region))
            row += [with_se(value.alone), with_se(value.jointly), percent(value.weight)] if value else [MISSING] * 3
        rows.append(row)
    weight = _("Weight of the others")
    headings = [_("Cruise"), _("Z alone"), _("Z jointly"), weight, _("S alone"), _("S jointly"), weight]
    variations = [_variation(parameter, list(values.values())) for parameter, values in by_parameter.items() if values]
    note = sentences(_("Standard errors are in brackets."), *variations)
    return numbers_table(_("Egg mortality and spawning fraction (per day)"), headings, rows, note)


def _variation(parameter: Parameter, values: list[BorrowedValue]) -> Message:
    """Say how a parameter varies. Each survey's figures come from all the others, so the middle one is given."""
    sd = median(value.sd_between_surveys for value in values)
    slopes = sorted((value.slope_per_c for value in values if value.slope_per_c), key=lambda slope: slope.estimate)
    return sentences(
        SD_BETWEEN(parameter=parameter.symbol, sd=rounded(sd, digits=2)),
        SLOPE(slope=with_se(slopes[len(slopes) // 2])) if slopes else None,
    )


def _warnings(surveys: Sequence[JointSurvey]) -> tuple[list[Message], list[Message]]:
    """Return the Checks, and the other warnings. One that every survey has is given once."""
    checks = _doubtful_lenders(surveys)
    with_own_checks = []
    names_by_note: dict[Message, list[str]] = {}
    for survey in surveys:
        result = survey.jointly
        if isinstance(result, EstimateError):
            checks.append(FAILED(cruise=survey.name, error=as_message(result)))
            continue
        if result.total.biomass_t is None:
            checks.append(NO_BIOMASS(cruise=survey.name))
        for warning in result.warnings:
            if warning.code in _SERIES_CODES and warning.is_check:
                checks.append(IN_CRUISE(cruise=survey.name, message=warning.message))
            elif warning.code in _SERIES_CODES:
                names_by_note.setdefault(warning.message, []).append(survey.name)
        own_warnings = [each for each in result.warnings if each.code not in (*_SERIES_CODES, _DRAWS_ON_DOUBTFUL)]
        if any(warning.is_check for warning in own_warnings):
            with_own_checks.append(survey.name)
    if with_own_checks:
        checks.append(HAS_CHECKS(count=len(with_own_checks), names=listed(with_own_checks)))

    notes = []
    for message, names in names_by_note.items():
        if len(names) == len(surveys):
            notes.append(IN_EVERY_CRUISE(message=message))
        else:
            notes += [IN_CRUISE(cruise=name, message=message) for name in names]
    return checks, notes


def _doubtful_lenders(surveys: Sequence[JointSurvey]) -> list[Message]:
    """Return a Check for each warning that puts in doubt a Z or an S on which another survey draws."""
    checks = []
    for survey in surveys:
        if not isinstance(survey.alone, DailyResult):
            continue
        lent = {value.parameter for value in survey.alone.own_values or []}
        for parameter, codes in DOUBTING_CODES.items():
            if parameter in lent and any(_borrowed(other, parameter) for other in surveys if other is not survey):
                checks += [
                    LENDS_IN_DOUBT(parameter=parameter.symbol, cruise=survey.name, cause=warning.message)
                    for warning in survey.alone.warnings
                    if warning.code in codes
                ]
    return checks


def _biomass_row(survey: JointSurvey) -> DataRow:
    day = _day(survey)
    return {
        "cruise": survey.name,
        "first_tow": day.isoformat() if day else None,
        **quantity_columns("alone", _biomass(survey.alone), "t"),
        **quantity_columns("jointly", _biomass(survey.jointly), "t"),
    }


def _borrowed_rows(surveys: Sequence[JointSurvey]) -> list[DataRow]:
    return [
        {"cruise": survey.name, **borrowed_row(value)}
        for parameter in (Z, S)
        for survey in surveys
        for value in _borrowed(survey, parameter)
    ]
