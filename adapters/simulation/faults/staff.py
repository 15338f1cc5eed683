"""A simulated operator, who answers each alarm as its text suggests, knowing what is true."""

from random import Random
from typing import Any

from adapters.emulator.faults import FALSE_POSITIONS
from adapters.emulator.scripts import Script
from adapters.simulation.faults.stop_button import STOP_BUTTON
from adapters.simulation.rig import Rig
from scheduler.model.block import Side
from scheduler.model.plan import Action
from twin.books.records import Visit
from twin.contract import CraneMode, Result, Verb
from twin.controls.catalogue import Acknowledge, RemoveBox, Resume, Retry, Settle
from twin.controls.declaring import Control

ROUND_S = (5, 60)
"""The least and the most time between two looks at the alarms."""


def hire_operator(rig: Rig, random: Random) -> None:
    if not rig.has_operator:
        rig.has_operator = True
        rig.play(_answer_alarms(rig, random))


def insist(rig: Rig, control: Control) -> Script:
    while not rig.command(control).accepted:
        yield 5.0


def has_questions(rig: Rig) -> bool:
    """Whether the twin has yet to learn what a crane carries."""
    records, plcs = rig.twin.ledger.cranes, rig.world.plcs
    return any(records[s].doubt or bool(records[s].load) != bool(plcs[s].load) for s in Side)


def check_books(rig: Rig, random: Random) -> Script:
    """Resume a block that came back stopped, as a halt could not be stored on a full disk."""
    while True:
        yield random.uniform(*ROUND_S)
        if "books" in rig.twin.alarms.raised and _may_resume(rig):
            rig.command(Resume())


def _may_resume(rig: Rig) -> bool:
    return not rig.injector.is_in_force(*FALSE_POSITIONS, STOP_BUTTON)


def _answer_alarms(rig: Rig, random: Random) -> Script:
    while True:
        yield random.uniform(*ROUND_S)
        for id in list(rig.twin.alarms.raised):
            match id.split("/", 1):
                case ["task", task]:
                    rig.command(Retry(task=task))
                case ["stack", _]:
                    rig.command(Acknowledge(alarm=id))
                case ["lane", lane]:
                    _clear_up(rig, id, *lane.split("-"))
                case ["waiting", "vehicle" | "long"] | [_, "aloft"]:
                    _ask_after(rig, [v for v in rig.twin.ledger.visits.values() if v.lane])
                    _acknowledge(rig, id)
                case [_, "position"] if _may_resume(rig):
                    rig.command(Resume())
                case [side, "load"]:
                    _settle(rig, Side(side))


def _clear_up(rig: Rig, alarm: str, end: str, row: str) -> None:
    """Have the truth reported of a lane, and a box without a task taken away."""
    ledger, lane = rig.twin.ledger, (end, int(row))
    _ask_after(rig, [v for v in ledger.visits.values() if (v.end, v.lane) == lane])
    for lot in ledger.record.lots:
        if (lot.end, lot.lane) == lane and lot.action is Action.PICK:
            for name in (it.box.name for it in lot.boxes if not ledger.tasks_of(it.box.name)):
                rig.command(RemoveBox(container=name))
    _acknowledge(rig, alarm)


def _ask_after(rig: Rig, visits: list[Visit]) -> None:
    for visit in visits:
        rig.terminal.report_again(visit.vehicle, rig.now)


def _acknowledge(rig: Rig, id: str) -> None:
    alarm = rig.twin.alarms.raised.get(id)
    if alarm and not alarm.acknowledged_by:
        rig.command(Acknowledge(alarm=id))


def _settle(rig: Rig, side: Side) -> None:
    plc, record = rig.world.plcs[side], rig.twin.ledger.cranes[side]
    if plc.mode is CraneMode.MANUAL:
        return
    truth: dict[str, Any] = {}
    if plc.load:
        is_named = not plc.load.name.startswith("#")
        truth["container"] = plc.load.name if is_named or not record.work else record.work.box
    if record.load and truth.get("container") != record.load.box:
        own = (e for e in reversed(rig.world.log) if e.side is side and e.result is Result.OK)
        truth["slot"] = next(entry.slot for entry in own if entry.verb is Verb.DROP)
    elif record.intent and not (record.load or plc.load):
        truth["slot"] = record.intent.operation.slot
    rig.command(Settle(crane=side, **truth))
