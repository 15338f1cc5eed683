"""Forged events, and moves behind the twin's back, to show that each check can fail."""

from scheduler.model.block import Slot
from tests.twin.bench import BLOCK, SEA
from twin.books.events import Event, EventType


def forge(bench, type, **body):
    bench.journal.events.append(Event(type, bench.now, body))


def forge_closure(bench, bays, rows=None, people=False):
    forge(bench, EventType.AREA_CLOSED, name="works", bays=bays, rows=rows, people=people)


def forge_control(bench, action, **fields):
    forge(bench, EventType.CONTROL, action=action, accepted=True, **fields)


def forge_alarm(bench, id, priority="medium"):
    forge(bench, EventType.ALARM_RAISED, alarm=id, priority=priority, text="")


def forge_move(bench, container, origin, destination, task="", **flags):
    fields = {"task": task, "crane": SEA, "container": container, "start_s": bench.now}
    fields |= {"rehandle": False, "housekeeping": False} | flags
    forge(bench, EventType.PICKED, slot=Slot(*origin), **fields)
    forge(bench, EventType.DROPPED, slot=Slot(*destination), **fields)


def kinds(summary):
    return [problem.split(":")[0] for problem in summary.problems]


def skip(bench, seconds):
    bench.run_until(bench.now + seconds)


def handle(bench, verb, slot, container):
    """Command the sea crane behind the back of a twin that is down."""
    bench.kill_twin()
    plc = bench.sea
    plc.write(cmd_heartbeat=plc.tags["cmd_heartbeat"] + 1)
    plc.excuse(100)
    bench.wires[SEA].ordered_s.append(bench.now)
    plc.write(
        cmd_action=verb,
        cmd_gantry_m=slot[0] * BLOCK.bay_m,
        cmd_trolley_m=slot[1] * BLOCK.row_m,
        cmd_tier=slot[2],
        cmd_container=container,
        cmd_length_ft=20,
        cmd_seq=plc.tags["cmd_seq"] + 1,
    )
    bench.world.advance(100)
