import os

import pytest


def pytest_sessionstart(session):
    """Compile the kernels once, before any test has to wait for them."""
    if not hasattr(session.config, "workerinput"):
        from scheduler.solve import warm_up

        warm_up()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("ARMG_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"no skips are allowed: {report.longrepr}"
    return report
