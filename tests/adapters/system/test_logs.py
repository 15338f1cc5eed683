import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.system


def logged(settings, *lines):
    """Logging is set up once for a process, so each test has its own."""
    script = [
        "from logging import getLogger",
        "from adapters.system.logs import configure",
        settings,
    ]
    command = [sys.executable, "-c", "\n".join([*script, *lines])]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert not result.stdout
    return result.stderr.splitlines()


def test_each_record_is_one_json_object_with_its_extras_and_traceback():
    first, second = map(
        json.loads,
        logged(
            "configure(True, 'info')",
            r"getLogger('twin').info('task %s', 'a\nb', extra={'crane': 'sea'})",
            "getLogger('twin').error('failed', exc_info=KeyError('x'))",
        ),
    )
    assert first.pop("timestamp").endswith("Z")
    assert first == {"level": "info", "logger": "twin", "message": "task a\nb", "crane": "sea"}
    assert "KeyError" in second["exception"]


def test_users_text_cannot_start_a_line_or_steer_the_terminal():
    (line,) = logged("configure(False)", r"getLogger('armg').warning('é\n\x1b[2J')")
    assert line.endswith(r"warning é\n\x1b[2J")


def test_debugging_shows_our_details_and_no_library_s():
    (line,) = logged(
        "configure(False, 'debug')",
        "getLogger('asyncua.client').debug('a password')",
        "getLogger('adapters.links').debug('ours')",
    )
    assert line.endswith("ours")
