"""An ISO 6346 number names one box however it is spaced, in a new twin and in an old journal."""

import sqlite3
from contextlib import closing, contextmanager

import pytest

import armg
from adapters.files.tasks import parse_task
from adapters.journal.store import FILE, SqliteJournal
from adapters.site.settings import Site
from scheduler.model.block import Block, Side, Slot
from tests.adapters.files.test_facts import NOW
from tests.adapters.journal.test_store import FORMAT_1
from tests.twin.bench import TwinBench, inventory
from twin.controls.catalogue import Cancel, RemoveBox
from twin.controls.requests import Request
from twin.core import Twin
from twin.setup import Setup

NAME, SPACED = "ZZTU1000010", "zztu 100001-0"


def fetch(container, id="fetch"):
    return parse_task({"id": id, "container": container, "to_bay": 0, "to_row": 1}, Site())


def test_replies_and_events_keep_the_sender_s_spelling():
    bench = TwinBench(yard=inventory(ZZTU1000010=(5, 1, 1)))
    bench.do("set_box", container=SPACED, slot=Slot(5, 1, 1), facts=armg.Facts(group="G"))
    assert [(box.name, box.facts.group) for box in bench.twin.ledger.yard] == [(NAME, "G")]
    assert bench.submit(fetch(SPACED).task(NOW))[0].accepted
    bench.finish()
    for type in ("task_accepted", "picked", "dropped", "task_done"):
        assert [event["container"] for event in bench.events(type)] == [SPACED]
    assert SPACED in bench.submit(fetch(SPACED, "again").task(NOW))[0].reason
    assert SPACED in bench.ask("remove_box", container=SPACED).reason


def test_a_plan_keeps_the_spelling_of_its_task():
    tasks = [armg.Task("A", None, Slot(0, 1, 1), SPACED)]
    yard = inventory(Block(), ZZTU1000010=(5, 1, 1))
    plan = armg.plan(tasks, yard=yard, solver="fifo")
    assert {operation.container for operation in plan.operations} == {SPACED}
    assert armg.check(tasks, plan, yard=yard) == []


@pytest.fixture
def old_twin(tmp_path):
    """In that journal, A is in a stack and has a task, B is on a crane, and BOX-done is at rest."""

    @contextmanager
    def old_twin(names):
        script = FORMAT_1.read_text()
        for old, new in names.items():
            script = script.replace(f'"{old}"', f'"{new}"').replace(f"'{old}'", f"'{new}'")
        with closing(sqlite3.connect(tmp_path / FILE)) as database:
            database.executescript(script)
        with closing(SqliteJournal(tmp_path)) as journal:
            twin = Twin(Setup(Block()), journal, journal.resume_s(1))
            twin.step(twin.started_s)
            yield twin

    return old_twin


def test_an_old_journal_s_boxes_get_their_usual_names(old_twin):
    with old_twin({"A": SPACED, "B": "ZZTU 200002 0"}) as twin:
        ledger, sea = twin.ledger, twin.ledger.cranes[Side.SEA]
        held = ledger.entries["held"].task
        assert (held.container, held.spelling, ledger.yard.find(NAME).slot.bay) == (NAME, SPACED, 5)
        assert sea.load.box == sea.operation.box == ledger.entries["out"].task.box == "ZZTU2000020"
        assert f"box/{NAME}" not in twin.alarms.raised


@pytest.mark.parametrize(("struck_off", "left"), [(SPACED, NAME), (NAME, SPACED)])
def test_an_old_journal_with_both_spellings_keeps_both_until_one_is_struck_off(
    old_twin, struck_off, left
):
    with old_twin({"A": left, "BOX-done": struck_off}) as twin:
        now = twin.started_s
        assert {box.name for box in twin.ledger.yard} == {NAME, SPACED}
        assert SPACED in twin.alarms.raised[f"box/{NAME}"].text
        assert twin.control(Request("1", RemoveBox(container=struck_off)), now).accepted
        assert twin.control(Request("2", Cancel(task="held")), now).accepted
        twin.step(now)
        assert f"box/{NAME}" not in twin.alarms.raised
        assert twin.submit([fetch(struck_off).offer(NOW).counted_from(now)], now)[0].accepted
        assert twin.ledger.entries["fetch"].task.box == left
