"""Every page that armg writes, in a real browser."""

from functools import partial

import pytest

from adapters.conformance.report import write_page
from adapters.reports import charts, html
from adapters.site.settings import Site
from armg.cli.history import report
from armg.study.design import VERSION, Design
from armg.study.findings import findings
from armg.study.layouts import Sweep
from armg.study.page import Page
from armg.study.results import perform
from armg.study.tables import rows_of
from scheduler.model.block import Mode, Slot
from scheduler.model.tasks import Task
from scheduler.solve import Solver
from tests import browser
from tests.adapters.conformance.bench import examined
from tests.adapters.reports.journals import write_journal


def shift_page(path, **journal):
    report(data=write_journal(path.with_suffix(".data"), **journal), out=path)


def study_page(path, **settings):
    site = Site()
    usual = {"tasks": None, "sizes": [4, 8], "modes": list(Mode), "seeds": [0], "sweeps": {}}
    solvers = [Solver.FIFO, Solver.NEAREST]
    design = Design(site, None, solvers=solvers, seconds=0.02, **(usual | settings))
    done = [(run, perform(run, VERSION)) for run in design.runs()]
    rows = list(rows_of(done))
    found = findings(rows, site.to_block(), "makespan")
    Page(design, "a test", "makespan", rows).write(path, found, done)


def sign_off_page(path):
    write_page(path, examined())


def faulty_page(path):
    no_bars = partial(charts.bars, {"relay": 0, "hybrid": 0}, "wait")

    def same_on_a_phone(_):
        return charts.bars({"relay": 1, "hybrid": 2}, "wait", charts.Width.PAGE)

    parts = [charts.on_page(no_bars, "Empty"), charts.on_page(same_on_a_phone, "Too small to read")]
    html.write_page(path, "Faulty", [*parts, '<p style="width: 400px">Too wide</p>'])


ONE_TASK = [Task("T1", Slot(0, 1, 1), Slot(5, 1, 1))]
PAGES = {
    "shift": shift_page,
    "idle-shift": partial(shift_page, events=[]),
    "study": partial(study_page, modes=[Mode.RELAY], sweeps={Sweep.BUFFER_SIZE: [2]}),
    "study-without-waits": partial(study_page, tasks=ONE_TASK, sizes=[1]),
    "sign-off": sign_off_page,
    "faulty": faulty_page,
}


@pytest.mark.system
def test_pages_fit_every_screen_and_have_no_empty_chart(tmp_path):
    pages = {}
    for name, write in PAGES.items():
        path = tmp_path / f"{name}.html"
        write(path)
        pages[name] = path.read_text("utf-8")
    seen = browser.inspect(pages, tmp_path)

    caught = set(seen.pop("faulty")["faults"])
    assert caught >= {"empty chart at 1280", "tiny chart at 390", "overflow at 390"}
    assert {name: page["faults"] for name, page in seen.items() if page["faults"]} == {}
    assert (seen["shift"]["charts"], seen["idle-shift"]["charts"]) == (2, 0)
    assert seen["study"]["charts"] >= 3
    assert "There is no conflict wait" in pages["study-without-waits"]
