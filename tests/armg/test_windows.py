"""What Windows needs, as far as that shows on Linux. ruff keeps Unix's own modules out."""

import asyncio
import io
import sys

import pytest

from adapters.system import windows
from adapters.system.ports import free_ports
from tests.armg.inline import HEADER, run_inline, write  # noqa: F401


@pytest.mark.system
@pytest.mark.parametrize(
    "command",
    [
        "ctl status --timeout 0.2",
        "submit tasks.csv --timeout 0.2",
        "probe",
        "conform --crane sea --span 2-10 --yes",
    ],
)
def test_a_client_does_not_take_the_system_s_default_event_loop(run, monkeypatch, command):
    def default_loop():
        raise AssertionError("on Windows, this loop cannot watch the broker's socket")

    monkeypatch.setattr(asyncio.events, "new_event_loop", default_loop)
    broker, sea, land = free_ports(3)
    write(
        "site.toml",
        f'mqtt.url = "mqtt://127.0.0.1:{broker}"',
        f'cranes.sea.link = "opc.tcp://127.0.0.1:{sea}"',
        f'cranes.land.link = "opc.tcp://127.0.0.1:{land}"',
    )
    write("tasks.csv", HEADER, "T1,0,1,1,5,1,1")
    status, output, errors = run(*command.split(), "--site", "site.toml")
    assert status == 1
    assert "127.0.0.1" in output + errors  # It got as far as finding nobody there.


@pytest.mark.parametrize(
    "command", ["run --site absent.toml", "demo --site absent.toml", "test --live absent.toml"]
)
def test_what_needs_a_live_twin_says_that_it_cannot_work(run, monkeypatch, command):
    monkeypatch.setattr(windows, "IS_WINDOWS", True)
    status, _, errors = run(*command.split())
    assert status == 2
    assert "does not run on Windows; use Linux" in errors


def test_a_name_that_the_code_page_lacks_is_still_printed(monkeypatch):
    pipe = io.BytesIO()
    monkeypatch.setattr(windows, "IS_WINDOWS", True)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(pipe, "cp1252"))
    windows.write_utf8()
    print("箱1", end="", flush=True)
    assert pipe.getvalue().decode() == "箱1"
