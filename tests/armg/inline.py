"""The command in the test's own process, where the solvers are loaded already."""

import sys
from pathlib import Path

import pytest

from armg.cli import main

HEADER = "id,from_bay,from_row,from_tier,to_bay,to_row,to_tier"


@pytest.fixture(name="run")
def run_inline(monkeypatch, capsys, tmp_path):
    """Runs in an empty folder, and returns the exit status, the output and the errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["armg", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def write(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name
