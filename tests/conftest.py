import os

import pytest

from twin.books.ledger import Ledger
from twin.operating.vocabulary import EVENT_FIELDS, alarm_blanks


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


@pytest.fixture(autouse=True)
def every_event_is_in_the_vocabulary():
    """Scenarios are checked against that table, so whatever a twin tells must stand in it."""
    strangers, tell = set(), Ledger.tell

    def checked_tell(self, type, **body):
        strangers.update(f"{type}: {name}" for name in body.keys() - EVENT_FIELDS.get(type, ()))
        if type == "alarm_raised" and alarm_blanks(body["alarm"]) is None:
            strangers.add(f"alarm {body['alarm']}")
        tell(self, type, **body)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Ledger, "tell", checked_tell)
        yield
    assert not strangers, "add these to twin/operating/vocabulary.py"
