"""The program stays right wherever in its cycle the twin's writes land."""

from functools import partial

import pytest

from adapters.links.values import command_writes
from tests.structured_text.crane import PROGRAM, RELEASED
from tests.structured_text.server import (
    Controller,
    called,
    called_backwards,
    interleavings,
    published,
)
from twin.contract import Command, Verb

MOVE = Command(1, Verb.MOVE, 65.0, 3.25)
STOP = Command(2, Verb.STOP)
PICK = Command(2, Verb.PICK, 78.0, 6.5, tier=3)
BEAT = {"cmd_heartbeat": 9}


def watched(new):
    controller = new()
    for beat in (1, 2):
        controller.write({"cmd_heartbeat": beat})
        controller.scan()
    return controller


def travelling(new):
    controller = watched(new)
    controller.write(*command_writes(MOVE))
    controller.scan()
    assert controller.block.drive
    return controller


def about_to_travel(new):
    controller = watched(new)
    controller.write(*command_writes(MOVE))
    return controller


def unwatched_with_a_move_waiting(new):
    controller = watched(new)
    controller.scan()
    controller.scan(after_s=3)
    controller.write(*command_writes(MOVE))
    return controller


def a_stop_that_is_acknowledged_is_obeyed(new):
    for situation in (travelling, about_to_travel):
        for controller in interleavings(partial(situation, new), command_writes(STOP)):
            block = controller.block
            yield not (block.ack_seq == STOP.seq and block.drive)
            controller.scan()
            yield (block.ack_seq, block.drive) == (STOP.seq, False)


def a_command_is_taken_whole(new):
    _, tags, number = command_writes(PICK)
    target = {name: tags.pop(name) for name in ("cmd_gantry_m", "cmd_trolley_m")}
    for controller in interleavings(partial(travelling, new), [target, tags, number]):
        block = controller.block
        for _ in range(2):
            job = Command(
                block.ack_seq, block.job_action, block.go_gantry_m, block.go_trolley_m, block.tier
            )
            yield block.drive and job in (MOVE, PICK)
            controller.scan()
        yield job == PICK


def a_heartbeat_does_not_revive_what_a_stop_replaces(new):
    situation = partial(unwatched_with_a_move_waiting, new)
    for controller in interleavings(situation, [*command_writes(STOP), BEAT]):
        yield not controller.block.drive


def no_heartbeat_is_missed(new):
    def nearly_expired():
        controller = travelling(new)
        controller.scan(after_s=1.9)
        return controller

    for controller in interleavings(nearly_expired, [BEAT]):
        controller.scan()
        controller.scan(after_s=1)
        yield controller.block.drive


@pytest.mark.parametrize("binding", [published, called, called_backwards])
@pytest.mark.parametrize(
    "promise",
    [
        a_stop_that_is_acknowledged_is_obeyed,
        a_command_is_taken_whole,
        a_heartbeat_does_not_revive_what_a_stop_replaces,
        no_heartbeat_is_missed,
    ],
)
def test_wherever_the_writes_land(promise, binding):
    verdicts = list(promise(partial(Controller, binding, PROGRAM)))
    assert len(verdicts) > 5 and all(verdicts)


@pytest.mark.parametrize(
    ("promise", "binding"),
    [
        (a_stop_that_is_acknowledged_is_obeyed, called),
        (a_stop_that_is_acknowledged_is_obeyed, published),
        (a_command_is_taken_whole, called),
        (no_heartbeat_is_missed, published),
    ],
)
def test_the_released_program_breaks_the_promise(promise, binding):
    assert not all(promise(partial(Controller, binding, RELEASED)))
