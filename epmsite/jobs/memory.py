"""Keep a child process from taking the memory that the server needs, as far as the operating system allows."""

import os
import sys
from contextlib import suppress
from pathlib import Path

MEGABYTE = 2**20
# The rest of the memory is left to the server and the database.
SHARE_OF_MEMORY = 0.75
# The libraries reserve several hundred megabytes that they do not use, and those count towards the limit.
MIN_DEFAULT_LIMIT_BYTES = 1024 * MEGABYTE

# Where a container's limit is stated, in the two versions of control groups.
_CONTAINER_LIMIT_FILES = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))
_KILLING_PRIORITY_FILE = Path("/proc/self/oom_score_adj")
_KILL_FIRST = "1000"


def limit_memory(limit_mb: int | None) -> None:
    """Limit this process's memory, by default to a share of the machine's. Only Linux enforces such a limit."""
    if sys.platform != "linux":
        return
    import resource

    limit = limit_mb * MEGABYTE if limit_mb else max(int(SHARE_OF_MEMORY * _memory_bytes()), MIN_DEFAULT_LIMIT_BYTES)
    present_limit, hard_limit = resource.getrlimit(resource.RLIMIT_DATA)
    if present_limit == resource.RLIM_INFINITY or limit < present_limit:
        resource.setrlimit(resource.RLIMIT_DATA, (limit, hard_limit))
    # If the machine runs out of memory all the same, the kernel should end this process and not the server.
    with suppress(OSError):
        _KILLING_PRIORITY_FILE.write_text(_KILL_FIRST)


def _memory_bytes() -> int:
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for file in _CONTAINER_LIMIT_FILES:
        # Without a limit, the file is missing or says "max".
        with suppress(OSError, ValueError):
            sizes.append(int(file.read_text()))
    return min(sizes)
