"""Writing files whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import FileError, OptionError

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    """Return ``path`` as a ``Path``, or refuse what cannot name a file."""
    with suppress(TypeError, UnicodeError):
        if not isinstance(path, bytes) and (name := os.fsencode(path)) and b"\0" not in name:
            return Path(os.fsdecode(name))
    raise OptionError(f"path must be a file name, not {path!r}")


@contextmanager
def write_whole(path: PathLike) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of ``path`` only once it is complete."""
    given = as_path(path)
    try:
        if given.exists() and not given.is_file():
            # Pipes and devices cannot be replaced; a folder fails here with its own message.
            with open(given, "wb") as file:
                yield file
        else:
            with _replacing(Path(os.path.realpath(given))) as file:
                yield file
    except OSError as error:
        raise FileError(f"cannot write {given}: {error.strerror or error}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
