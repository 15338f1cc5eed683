"""Child processes that cannot outlive their parent."""

import subprocess
import sys
from typing import IO


def start_child(
    module: str, *arguments: str, stdout: int | None = None, stderr: IO[bytes] | None = None
) -> "subprocess.Popen[bytes]":
    """Ctrl-C does not reach it. It must end when its standard input closes."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=stdout, stderr=stderr, start_new_session=True
    )
