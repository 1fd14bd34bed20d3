"""Choosing the reader or writer for a file."""

from __future__ import annotations

import gc
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._model.problem import Problem
from .._support.errors import (
    CBQSError,
    FileError,
    LimitError,
    OptionError,
    check_choice,
    check_integer,
    check_type,
)
from .._support.files import PathLike, as_path
from .readers.json import read_json
from .readers.knapsack import read_knapsack, read_mknap, read_qkp
from .readers.libraries import from_model, is_model
from .readers.lp import read_lp
from .readers.mps import read_mps
from .readers.opb import read_opb
from .readers.qplib import read_qplib
from .text.source import Source
from .text.storage import extension, load_text, save_text
from .writers.json import json_pieces
from .writers.lp import lp_pieces
from .writers.opb import opb_pieces

_READERS = {
    "json": read_json,
    "lp": read_lp,
    "mps": read_mps,
    "opb": read_opb,
    "qplib": read_qplib,
    "knapsack": read_knapsack,
    "qkp": read_qkp,
}
_COLLECTION_READERS = {"mknap": read_mknap}
_WRITERS = {"json": json_pieces, "lp": lp_pieces, "opb": opb_pieces}

_READ_FORMATS = (*_READERS, *_COLLECTION_READERS)


def read(path: PathLike | Any, format: str | None = None, *, index: int | None = None) -> Problem:
    """Read a problem exactly from a file, which may be compressed with gzip, bzip2 or xz.

    Args:
        path: The file, or a model in memory that ``from_model`` takes.
        format: ``"json"``, ``"lp"``, ``"mps"``, ``"opb"``, ``"qplib"``, ``"knapsack"``,
            ``"mknap"`` or ``"qkp"``. By default the extension tells.
        index: Which problem to take from an ``"mknap"`` file of several, counting from 0.

    Raises:
        FileError: The file is damaged, or holds something that cannot be compiled.
        LimitError: The file is beyond a size limit.
    """
    if is_model(path):
        if format is not None or index is not None:
            raise OptionError("format and index apply to files, not to a model in memory")
        return from_model(path)
    file = as_path(path)
    index = None if index is None else check_integer("index", index, 0)
    with _naming(file), _collector_paused():
        source = Source(load_text(file))
        format = _format(file, format, _READ_FORMATS)
        if format in _COLLECTION_READERS:
            return _COLLECTION_READERS[format](source, index)
        if index:
            raise OptionError(
                f"the format {format} holds one problem, so there is no index {index}"
            )
        return _READERS[format](source)


def write(problem: Problem, path: PathLike, format: str | None = None) -> None:
    """Write a problem exactly, compressed if the name ends in ``.gz``, ``.bz2`` or ``.xz``.

    Args:
        problem: The problem.
        path: The file, which is written whole or not at all.
        format: ``"json"``, which holds any problem, ``"lp"`` or ``"opb"``. By default the
            extension tells.

    Raises:
        FileError: The format cannot express the problem, or the file cannot be written.
    """
    check_type("problem", problem, Problem)
    file = as_path(path)
    save_text(file, _WRITERS[_format(file, format, _WRITERS)](problem))


def _format(file: Path, given: str | None, known: Collection[str]) -> str:
    if given is None and extension(file) not in known:
        raise OptionError(
            f"the name {file.name!r} does not tell the format: give one of {', '.join(known)} "
            "as format= or --format"
        )
    format = extension(file) if given is None else given
    format = format.lower() if isinstance(format, str) else format
    check_choice("format", format, known)
    return format


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    """Put the file's name before the message of any error."""
    try:
        yield
    except CBQSError as error:
        kind = type(error) if isinstance(error, LimitError | OptionError) else FileError
        raise kind(f"{os.fspath(file)}: {error}") from error.__cause__


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Readers make millions of objects and no cycles, so looking for cycles only costs time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
