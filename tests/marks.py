"""Keeps `make quick` quick: a test that opens a socket or starts Python must be marked `system`."""

import sys
import threading

import pytest

_uses = []


def _note(event, arguments):
    is_socket = event in ("socket.bind", "socket.connect")
    is_python = event == "subprocess.Popen" and arguments[0] == sys.executable
    if (is_socket or is_python) and threading.current_thread() is threading.main_thread():
        _uses.append(event)


sys.addaudithook(_note)


@pytest.fixture(autouse=True)
def system_tests_are_marked(request):
    _uses.clear()
    yield
    if _uses and not request.node.get_closest_marker("system"):
        pytest.fail(f"it uses {_uses[0]}, so mark it `system`", pytrace=False)
