"""`epm series`: write a stock's series with one row a year, for an assessment.

Models can be imported only after Django has started, so they are imported inside the function that needs them.
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from epmsite.commands import CommandError, write_files
from epmsite.commands.database import open_database, with_django
from epmsite.text import gettext as _
from estimation.methods.common.errors import EstimateError
from estimation.reports.annual_series import AnnualSeries, SeriesChoices
from estimation.reports.renderers.series_files import FILE_WRITERS, series_csv


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("stock", metavar="STOCK", help=_("The stock's name, or the number in the address of its page."))
    add("out", nargs="?", type=Path, metavar="OUT", help=_("A new .csv or .xlsx file. Without it, CSV is printed."))
    add("--plus-group", type=int, metavar="AGE", help=_("The default is the youngest among the estimates."))
    add(
        "--use",
        type=int,
        action="append",
        default=[],
        metavar="ESTIMATE",
        help=_("The number of the estimate to use in a year that has several. The default is the last approved."),
    )
    add("--approved-only", action="store_true", help=_("Omit the published values."))


def run(arguments: Namespace) -> int:
    """Write the table. Its notes go to the standard error stream, and nothing is ever overwritten."""
    out = arguments.out
    kind = out.suffix.lower().removeprefix(".") if out else "csv"
    if kind not in FILE_WRITERS:
        raise CommandError(_("{path} should end in .csv or .xlsx.").format(path=out))
    if out and out.exists():
        raise CommandError(
            _("{path} already exists. Name a new file, so that nothing is overwritten.").format(path=out)
        )
    series = _series(arguments.stock, SeriesChoices(arguments.plus_group, arguments.use, arguments.approved_only))
    if not series.years:
        raise CommandError(_("The stock has no approved biomass yet. Approve an estimate on its page."))
    for note in series.notes:
        print(_("Note: {note}").format(note=note), file=sys.stderr)
    if out:
        write_files(out.parent, {out.name: FILE_WRITERS[kind](series)})
        print(_("Wrote {path}.").format(path=out))
    else:
        print("\n".join(series_csv(series).decode("utf-8-sig").splitlines()))
    return 0


def _series(name: str, choices: SeriesChoices) -> AnnualSeries:
    open_database()
    from estimation.models import Stock
    from estimation.stocks import annual_series_of

    with with_django():
        stocks = list(Stock.objects.all())
        if not stocks:
            raise CommandError(_("There is no stock yet. One is made when an estimate is submitted for review."))
        found = [stock for stock in stocks if stock.name == name] or [
            stock for stock in stocks if name.casefold() in (stock.name.casefold(), str(stock.pk))
        ]
        if len(found) != 1:
            error = _("There is no stock {name}. Choose from: {choices}.")
            raise CommandError(error.format(name=name, choices=", ".join(f"“{stock}”" for stock in stocks)))
        try:
            return annual_series_of(found[0], choices)
        except EstimateError as error:
            raise CommandError(str(error)) from None
