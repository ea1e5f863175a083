"""Call a function in a child process, so that the server outlives whatever happens to it.

A child is kept for the next call, because starting one takes seconds. It is spawned and not forked, because the server
has threads and Windows cannot fork. A new child imports this module before Django has started, so it imports no model.
"""

import gc
import logging
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, TypeVar

import django
from django.conf import settings
from django.db import close_old_connections
from django.utils import translation

from epmsite.jobs.memory import limit_memory
from epmsite.text import Message, message_type

Result = TypeVar("Result")

MAX_IDLE_CHILDREN = 2
# How long a child may take to end once it has closed its pipe.
EXIT_WAIT_S = 5
# How long a server that is being stopped may outlast its children.
SHUTDOWN_WAIT_S = 1

OUT_OF_MEMORY = message_type(
    "job.out_of_memory",
    "This work needed more memory than the server allows, so it was stopped. "
    "Use smaller files or fewer replicates, or ask the administrator for more memory.",
)
CRASHED = message_type(
    "job.crashed",
    "The program that did this work crashed or was stopped, perhaps for lack of memory. "
    "The work was not tried again. The server's log has the details.",
)

# A child takes these from the server, so that both use the same data even if the environment has changed.
_SHARED_SETTINGS = ("DATABASES", "DATA_DIR", "JOB_MEMORY_MB")
_OUT_OF_MEMORY_STATUS = 12

_log = logging.getLogger(__name__)
# The child that was used last is at the end. It is taken first, because its caches are the warmest.
_idle_children: list["_Child"] = []
_idle_children_lock = threading.Lock()


class ChildDiedError(Exception):
    """The child process ended before the function returned. `message` tells a user why."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


class _Call(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[object, ...]
    language: str | None


class _Answer(NamedTuple):
    result: Any = None
    # The traceback, if the function raised an exception.
    failure: str = ""


def call_in_child(function: Callable[..., Result], *arguments: object) -> Result:
    """Return what a function returns in a child process, in the present language. All of it must be fit to pickle.

    Raises:
        ChildDiedError: If the child ran out of memory, crashed or was killed.
        RuntimeError: If the function raised any other exception.
    """
    child = _take_child()
    answer = child.ask(_Call(function, arguments, translation.get_language()))
    _put_back(child)
    if answer.failure:
        raise RuntimeError(f"The call failed in the child process.\n{answer.failure}")
    result: Result = answer.result
    return result


def prepare_child() -> None:
    """Start a child unless one is idle, so that the next call need not wait for it."""
    with _idle_children_lock:
        if not _idle_children:
            _idle_children.append(_Child())


def stop_idle_children() -> None:
    """End the children that are waiting for a call."""
    with _idle_children_lock:
        while _idle_children:
            _idle_children.pop().stop()


def _take_child() -> "_Child":
    with _idle_children_lock:
        while _idle_children:
            child = _idle_children.pop()
            if child.process.is_alive():
                return child
            child.stop()
        return _Child()


def _put_back(child: "_Child") -> None:
    with _idle_children_lock:
        _idle_children.append(child)
        if len(_idle_children) > MAX_IDLE_CHILDREN:
            _idle_children.pop(0).stop()


class _Child:
    """A child process, as the server sees it."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, other_end = context.Pipe()
        shared_settings = {name: getattr(settings, name) for name in _SHARED_SETTINGS}
        self.process = context.Process(
            target=_answer_calls, args=(other_end, shared_settings, gc.get_threshold()), daemon=True
        )
        self.process.start()
        # The child now has the only other end, so its death closes the pipe.
        other_end.close()

    def ask(self, call: _Call) -> _Answer:
        """Return the child's answer. Raises ChildDiedError."""
        try:
            self.pipe.send(call)
            answer: _Answer = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join(EXIT_WAIT_S)
            status = self.process.exitcode
            self.stop()
            if status == -signal.SIGTERM:
                # If the server is being stopped too, its job must be left running, so that the next server resumes it.
                time.sleep(SHUTDOWN_WAIT_S)
            _log.error("The child process ended with status %s in %s", status, call.function.__name__)
            raise ChildDiedError(OUT_OF_MEMORY() if status == _OUT_OF_MEMORY_STATUS else CRASHED()) from None
        return answer

    def stop(self) -> None:
        """End the process, if it has not ended."""
        self.pipe.close()
        self.process.kill()
        self.process.join()


def _answer_calls(pipe: Connection, shared_settings: dict[str, Any], gc_thresholds: tuple[int, int, int]) -> None:
    """Be a child: answer one call after another, for as long as the server lives."""
    # Ctrl-C reaches every process of a terminal. The server decides what to do about it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    gc.set_threshold(*gc_thresholds)
    for name, value in shared_settings.items():
        setattr(settings, name, value)
    django.setup()
    # This imports nearly everything that a job needs.
    import_module(settings.ROOT_URLCONF)
    limit_memory(settings.JOB_MEMORY_MB)
    try:
        while True:
            pipe.send(_answer(pipe.recv()))
    except (EOFError, ConnectionError):
        return
    except MemoryError:
        # Nothing that the process holds can be trusted now, and even reporting this might need memory.
        os._exit(_OUT_OF_MEMORY_STATUS)


def _answer(call: _Call) -> _Answer:
    close_old_connections()
    try:
        with translation.override(call.language):
            return _Answer(call.function(*call.arguments))
    except MemoryError:
        raise
    except Exception:
        return _Answer(failure=traceback.format_exc())
    finally:
        close_old_connections()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    # The database rolls back whatever was not committed.
    os._exit(1)
