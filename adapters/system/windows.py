"""What is different on Windows, beyond the event loop in `loops`."""

import io
import sys

from scheduler.model.errors import InputError

IS_WINDOWS = sys.platform == "win32"


def require_unix(command: str, instead: str) -> None:
    """A live twin relies on Unix to end its planner with it, and to make a stop last on disk."""
    if IS_WINDOWS:
        raise InputError(
            f"{command}: a live twin does not run on Windows; use Linux, WSL or a container. "
            f"Here you can {instead}"
        )


def write_utf8() -> None:
    """Windows gives a pipe or a file a code page, which cannot hold every name."""
    for stream in (sys.stdout, sys.stderr):
        if IS_WINDOWS and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
