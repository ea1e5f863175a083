"""`epm worker`: run the web application's jobs in a separate process."""

import time
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from django.db import DatabaseError, connection

from epmsite.commands.database import open_database
from epmsite.text import gettext as _


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "--heartbeat",
        type=Path,
        metavar="FILE",
        help=_("Touch this file every few seconds while the worker and the database work, for a health check."),
    )


def run(arguments: Namespace) -> int:
    """Run jobs until Ctrl-C. If a thread dies, exit with status 1, so that a supervisor can start a new worker."""
    open_database()
    # Models can be imported only after Django has started.
    from epmsite.jobs.running import HEARTBEAT_INTERVAL_S, THREADS_PER_PROCESS, start_worker_thread

    threads = [start_worker_thread() for _number in range(THREADS_PER_PROCESS)]
    print(_("EPM is waiting for jobs. Press Ctrl-C to stop it."), flush=True)
    try:
        while all(thread.is_alive() for thread in threads):
            if arguments.heartbeat:
                _touch_if_database_answers(arguments.heartbeat)
            time.sleep(HEARTBEAT_INTERVAL_S)
    except KeyboardInterrupt:
        return 0
    return 1


def _touch_if_database_answers(heartbeat_file: Path) -> None:
    with suppress(DatabaseError):
        connection.close_if_unusable_or_obsolete()
        connection.cursor().execute("SELECT 1")
        heartbeat_file.touch()
