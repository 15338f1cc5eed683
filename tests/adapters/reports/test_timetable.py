from adapters.reports.timetable import timetable
from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.plan import Action, Operation, Plan


def leg(start_s, task, **kind):
    return (
        Operation(Side.SEA, task, Action.PICK, Slot(3, 1, 1), start_s, start_s + 1, **kind),
        Operation(Side.SEA, task, Action.DROP, Slot(4, 1, 1), start_s + 2, start_s + 3, **kind),
    )


def test_housekeeping_is_told_from_a_rehandle():
    work = leg(0, "", rehandle=True, housekeeping=True) + leg(5, "T1", rehandle=True) + leg(9, "T1")
    _, *lines = timetable(Block(), Plan(Mode.FREE, work, {}, {}, 12))
    assert [line.split()[-1] for line in lines] == ["housekeeping", "rehandle", "4-1-1"]
