import time
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from django.db import DatabaseError, connection

from epmsite.commands.database import open_database


def add_arguments(parser: ArgumentParser) -> None:
    words = "touch this file every few seconds while all is well, for a health check"
    parser.add_argument("--heartbeat", type=Path, metavar="FILE", help=words)


def run(arguments: Namespace) -> int:
    open_database()
    # Models can be imported only once Django has started.
    from epmsite.jobs.running import HEARTBEAT_INTERVAL_S, THREADS_PER_PROCESS, start_worker_thread

    threads = [start_worker_thread() for _ in range(THREADS_PER_PROCESS)]
    print("EPM is waiting for jobs. Ctrl-C stops it.", flush=True)
    with suppress(KeyboardInterrupt):
        while all(thread.is_alive() for thread in threads):
            if arguments.heartbeat:
                with suppress(DatabaseError):
                    connection.close_if_unusable_or_obsolete()
                    connection.cursor().execute("SELECT 1")
                    arguments.heartbeat.touch()
            time.sleep(HEARTBEAT_INTERVAL_S)
        return 1
    return 0
