"""What this machine offers."""

from __future__ import annotations

import os


def processors() -> int:
    """How many processors this process may run on."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return available or 1
