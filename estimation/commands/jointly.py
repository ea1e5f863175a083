"""`epm estimate --jointly`: the cruises of one stock, each drawing on the others."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from epmsite.commands import write_files
from epmsite.text import gettext as _
from epmsite.version import program_version
from estimation.commands.outputs import reports_asked_for
from estimation.commands.sources import Source
from estimation.commands.take import Borrowed
from estimation.jointly import JointSurvey, estimate_jointly
from estimation.methods.common.errors import EstimateError
from estimation.methods.daily.result import DailyResult
from surveys.domain.cruise import CruiseTables
from surveys.domain.problems import CruiseFileError


class Line(NamedTuple):
    """What is printed for one cruise."""

    # Its code, or its source's name if it could not be read.
    name: str
    outcome: DailyResult | Exception


def joint_lines(
    arguments: Namespace, sources: Sequence[Source], settings: Mapping[str, object], borrowed: Borrowed
) -> tuple[list[Line], list[JointSurvey]]:
    """Return a line for each cruise in order, and the joint fit of those that could be read."""
    read: list[CruiseTables | Line] = []
    for source in sources:
        try:
            read += source.read()
        except CruiseFileError as error:
            read.append(Line(source.name, error))
    cruises = [cruise for cruise in read if isinstance(cruise, CruiseTables)]
    try:
        for cruise in cruises:
            borrowed.check_species(cruise)
        surveys = estimate_jointly(cruises, arguments.preset, settings, with_sensitivity=arguments.sensitivity)
    except EstimateError as error:
        # Nothing says which of the cruises is the wrong one, so none is estimated.
        return [item if isinstance(item, Line) else Line(item.code, error) for item in read], []
    outcomes = (survey.jointly for survey in surveys)
    return [item if isinstance(item, Line) else Line(item.code, next(outcomes)) for item in read], surveys


def write_joint_reports(arguments: Namespace, surveys: Sequence[JointSurvey]) -> None:
    """Write the report of the whole series in each form that was asked for."""
    files = reports_asked_for(arguments)
    if not (files and surveys):
        return
    # Imported only now, because matplotlib takes longer to import than an estimate takes to run.
    from estimation.reports.joint_series import joint_file, joint_outcome, joint_report

    first = surveys[0].cruise
    basis = _("From the command line. It has not been approved, and is not for use in advice.")
    report = joint_report(joint_outcome(surveys), basis, is_simulated=first.simulated)
    for kind, file in files.items():
        content = joint_file(report, kind, first.species.name, footer=f"EPM {program_version()}")
        write_files(file.parent, {file.name: content})
