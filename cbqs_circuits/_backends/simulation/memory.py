"""How much memory a simulation may still take."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import psutil

from ..._support.errors import LimitError

# Asking takes a fifth of a millisecond, so small needs are granted unasked.
_SMALL = 1 << 22
_SHARE = 0.85
_CONTROL_GROUP = Path("/sys/fs/cgroup")


def room() -> float:
    """The bytes that can be taken without swapping, within the process's and container's limits."""
    free = [psutil.virtual_memory().available]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            free.append(limit - process.memory_info().vms)
    with suppress(OSError, ValueError, KeyError):
        limit = int((_CONTROL_GROUP / "memory.max").read_text())
        used = dict(map(str.split, (_CONTROL_GROUP / "memory.stat").read_text().splitlines()))
        free.append(limit - int(used["anon"]))
    return _SHARE * max(min(free), 0)


def check_room(size: float, subject: str) -> None:
    """Refuse to take ``size`` more bytes for ``subject``, if they are not there."""
    if size > _SMALL and size > (free := room()):
        raise LimitError(f"{subject} would need {_text(size)} of memory, and {_text(free)} is free")


def _text(size: float) -> str:
    amount = size / 2**30
    return f"{amount:,.0f} GiB" if 100 <= amount < 1e6 else f"{amount:.3g} GiB"
