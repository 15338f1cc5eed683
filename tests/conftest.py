import gc
import os
import sys

import pytest

from tests.marks import system_tests_are_marked  # noqa: F401

# The tests start hundreds of processes, each of which would compile our source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


def pytest_sessionstart(session):
    """Compile the kernels once, before any test has to wait for them."""
    if not hasattr(session.config, "workerinput"):
        from scheduler.solve import warm_up

        warm_up()


def pytest_collection_finish():
    """Keep the collector from searching all the imported modules again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("ARMG_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"no skips are allowed: {report.longrepr}"
    return report
