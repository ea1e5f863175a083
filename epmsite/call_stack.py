"""Spare deep calls a cost of CPython's call stack.

CPython keeps frames in blocks of 16 kB. It asks the operating system for a block when a call does not fit, and gives
it back on return. A loop of calls at the edge of a block does that at every turn, as templates and queries often do.
"""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# A block's size is a power of two, so a frame just over this size leaves as much again free. Unused parts cost nothing.
FRAME_WORDS = 2**16


def call_with_room(function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
    """Call a function, with one block of the stack that is large enough for all the calls that it makes."""
    return function(*args, **kwargs)


call_with_room.__code__ = call_with_room.__code__.replace(co_stacksize=FRAME_WORDS)
