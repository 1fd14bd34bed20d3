"""The command ``cbqs``. Nothing heavy is imported until the arguments have been parsed."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence

from .._support.errors import CBQSError, command_line
from .arguments import parser

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(arguments)
    except CBQSError as error:
        return _fail(str(error), _BAD_INPUT)
    except MemoryError:
        return _fail("this job needs more memory than the machine has", _BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)


def _run(arguments: Sequence[str] | None) -> int:
    options = parser().parse_args(arguments)
    with command_line(), warnings.catch_warnings():
        warnings.showwarning = _warn
        report = options.run(options)
    try:
        print(report.json() if options.json else report.text, flush=True)
    except OSError as error:
        # Otherwise Python tries the same write again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        return _fail(f"cannot write the output: {error.strerror}", _BAD_INPUT)
    return report.status


def _warn(message: Warning | str, *_: object, **__: object) -> None:
    print(f"cbqs: warning: {message}", file=sys.stderr)


def _fail(message: str, status: int) -> int:
    print(f"cbqs: {message}", file=sys.stderr)
    return status
