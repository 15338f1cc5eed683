"""Writing results."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from scheduler.model.errors import InputError


def is_standard_output(path: Path | None) -> bool:
    return str(path) == "-"


def require_writable(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse a path before the work that would be lost with it."""
    if os.path.isdir(path):  # noqa: PTH112 (`Path.is_dir` raises on a name that is too long)
        raise InputError(f"{path}: is a folder; name a file")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise InputError(f"{path}: cannot be written: there is no folder {path.parent}")
    if os.path.realpath(path) in {os.path.realpath(read) for read in inputs if read}:
        raise InputError(f"{path}: is also an input, and would be overwritten; name another file")


def write_file(path: Path, data: bytes) -> None:
    """The name `-` stands for standard output."""
    if is_standard_output(path):
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
