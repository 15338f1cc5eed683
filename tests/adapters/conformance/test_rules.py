"""Each rule is broken in turn, in the shipped PLC program, and must be caught."""

from dataclasses import replace

import pytest

from adapters.conformance.rules import Outcome, Rule
from scheduler.model.block import Block, Slot
from scheduler.model.motion import Drive, Motion
from tests.adapters.conformance.bench import LANE, REMOTE, CraneBench, rules
from tests.structured_text.crane import PROGRAM, RELEASED
from twin.contract import CraneMode, Verb

QUICK = Block(rows=4, motion=Motion(Drive(4.0, 2.0), Drive(3.0, 3.0), handling_s=3.0))
TAKE = "IF new_seq <> ack_seq AND job <> JOB_HANDLE THEN"
WATCHED = "allowed := healthy AND has_beaten AND NOT silence.Q;"
BRAKE = "IF NOT allowed THEN\n        job := JOB_END;\n        outcome := ENDS_STOPPED;"
DRIVE = "drive := job = JOB_TRAVEL;"
DONE = "IF job = JOB_END AND standing THEN"
CAN_HANDLE = "(new_action = DO_PICK AND NOT locked) OR (new_action = DO_DROP AND locked)"


def taking_only_if(condition):
    return {TAKE: TAKE.replace(" THEN", f" AND ({condition}) THEN")}


BUGS = {
    Rule.STOP: {
        "waits for the move": taking_only_if("new_action <> DO_STOP OR job = JOB_NONE"),
        "is acknowledged and ignored": {
            "IF new_action = DO_STOP OR NOT allowed THEN": "IF new_action = DO_STOP AND drive THEN "
            "job := JOB_TRAVEL; ELSIF new_action = DO_STOP OR NOT allowed THEN"
        },
        "leaves the trolley running": {
            "IF new_action = DO_STOP OR NOT allowed THEN": "IF new_action = DO_STOP AND drive AND "
            "ABS(trolley_m - go_trolley_m) > 1.0 THEN job := JOB_TRAVEL; "
            "ELSIF new_action = DO_STOP OR NOT allowed THEN"
        },
    },
    Rule.WATCHDOG: {
        "is missing": {WATCHED: "allowed := healthy;"},
        "takes 3 s": {"PT := watchdog": "PT := T#3s"},
        "acts only on new commands": {BRAKE: BRAKE.replace("NOT allowed", "FALSE")},
        "is fed by commands": {"IN := new_beat": "IN := new_seq = ack_seq AND new_beat"},
        "reports ok": {BRAKE: BRAKE.replace("ENDS_STOPPED", "ENDS_OK")},
    },
    Rule.STOP_WITH_WATCHDOG_EXPIRED: {
        "waits for the heartbeat": taking_only_if("allowed"),
        "works only at start-up": taking_only_if("allowed OR NOT has_beaten"),
    },
    Rule.NEVER_RESUME: {
        "starts again": {DRIVE: "drive := job = JOB_TRAVEL OR allowed AND new_action = DO_MOVE;"},
        "only pauses": {
            BRAKE: BRAKE.replace("NOT allowed", "FALSE"),
            DRIVE: "drive := job = JOB_TRAVEL AND allowed;",
        },
    },
    Rule.ACKNOWLEDGE: {"never comes": {"    ack_seq := new_seq;": ""}},
    Rule.FINISH: {
        "never comes": {"done_seq := ack_seq;": ""},
        "comes while braking": {DONE: "IF job = JOB_END THEN"},
    },
    Rule.MOVE: {
        "overshoots": {
            "go_gantry_m := new_gantry_m;": "go_gantry_m := new_gantry_m + 0.5;",
            "target_m := go_gantry_m;": "target_m := go_gantry_m - 0.5;",
        },
        "leaves the trolley": {"go_trolley_m := new_trolley_m;": "go_trolley_m := trolley_m;"},
    },
    Rule.TARGET_M: {
        "follows the position": {"target_m := go_gantry_m;": "target_m := gantry_m;"},
        "stays after a stop": {"target_m := gantry_m;": "target_m := go_gantry_m;"},
    },
    Rule.PHASE: {
        "is idle while braking": {"ELSIF drive OR NOT standing THEN": "ELSIF drive THEN"},
        "hides the pick": {"phase := PHASE_PICKING;": "phase := PHASE_TRAVELLING;"},
    },
    Rule.REPLACE: {
        "waits for the move": taking_only_if("new_action = DO_STOP OR job = JOB_NONE"),
        "halts first": {
            TAKE: "IF new_seq <> ack_seq AND drive THEN job := JOB_END; END_IF; "
            + taking_only_if("standing OR new_action = DO_STOP")[TAKE]
        },
        "keeps the old target": {
            "go_gantry_m := new_gantry_m;": "IF standing OR new_gantry_m > go_gantry_m AND "
            "go_gantry_m > gantry_m OR new_gantry_m < go_gantry_m AND go_gantry_m < gantry_m "
            "THEN go_gantry_m := new_gantry_m; END_IF;"
        },
        "reports the old command": {
            "    ack_seq := new_seq;": "IF drive AND job = JOB_TRAVEL THEN done_seq := ack_seq; "
            "END_IF; ack_seq := new_seq;"
        },
    },
    Rule.WRAP: {
        "wants a higher cmd_seq": {TAKE: TAKE.replace("<> ack_seq", "> ack_seq")},
        "wants a higher cmd_heartbeat": {
            "IN := new_beat = last_beat": "IN := new_beat <= last_beat",
            "last_beat := new_beat;": "IF new_beat > last_beat THEN last_beat := new_beat; END_IF;",
        },
    },
    Rule.PICK_AND_DROP: {"forgets loaded": {"loaded := locked;": "loaded := FALSE;"}},
    Rule.PICK_OUTLASTS_WATCHDOG: {"is cut short": {"ELSIF NOT (healthy": "ELSIF NOT (allowed"}},
    Rule.DROP_OUTLASTS_STOP: {"is cut short": {TAKE: "IF new_seq <> ack_seq THEN"}},
    Rule.REFUSE_PICK_WITH_BOX: {"picks": {CAN_HANDLE: CAN_HANDLE.replace(" AND NOT locked", "")}},
    Rule.REFUSE_DROP_WITHOUT_BOX: {"drops": {CAN_HANDLE: CAN_HANDLE.replace(" AND locked", "")}},
    Rule.REFUSE_OFF_RAIL: {
        "checks one end": {"AND new_gantry_m <= rail_m + land_offset_m + tolerance_m": ""},
    },
}
"""For each rule, bugs: the lines of the program to change, and what to change them to."""


def with_bug(rule, name, **options):
    program = PROGRAM
    for sound, broken in BUGS[rule][name].items():
        assert program.count(sound) == 1, sound
        program = program.replace(sound, broken)
    return CraneBench(program, **{"block": QUICK} | options)


def examine(bench):
    return bench.examine((1, 5), box=Slot(3, 2, 1), bench=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "name"),
    [pytest.param(rule, name, id=f"{rule.label} {name}") for rule in BUGS for name in BUGS[rule]],
)
def test_a_bug_is_caught_under_its_own_rule_and_the_crane_is_left_standing(rule, name):
    bench = with_bug(rule, name)
    findings = examine(bench)
    assert rule in rules(findings)
    assert rules(findings) <= {rule, Rule.TARGET_M}  # A wrong target shows there too.
    assert not findings.is_sound
    assert bench.stands


def test_every_rule_has_a_bug_here_but_the_two_that_are_broken_below():
    assert set(Rule) - set(BUGS) == {Rule.GANTRY_MPS, Rule.REMOTE_LANDING}


def test_a_program_that_takes_remote_mode_for_manual_is_caught():
    bench = CraneBench(RELEASED, replace(REMOTE, rows=4, motion=QUICK.motion))
    bench.plc.has_desk = True
    assert rules(bench.examine((0, 5), box=LANE)) == {Rule.REMOTE_LANDING}


def test_a_remote_mode_that_outlasts_its_pick_is_caught():
    bench = CraneBench(block=REMOTE)
    bench.own.garble = lambda read: read._replace(mode=CraneMode.REMOTE) if read.loaded else read
    assert rules(bench.examine((0, 5), box=LANE)) == {Rule.REMOTE_LANDING}


@pytest.mark.parametrize("scale", [-1, 0, 60])
def test_a_speed_with_the_wrong_scale_is_caught(scale):
    bench = CraneBench(block=QUICK)
    bench.own.garble = lambda status: status._replace(gantry_mps=scale * status.gantry_mps)
    assert rules(bench.examine((1, 5))) == {Rule.GANTRY_MPS}


@pytest.mark.parametrize("speed", [1, 20])
@pytest.mark.parametrize(
    ("rule", "name"),
    [(Rule.STOP, "waits for the move"), (Rule.WATCHDOG, "acts only on new commands")],
)
def test_nothing_more_is_tried_once_a_way_to_brake_has_failed(rule, name, speed):
    bench = with_bug(rule, name, block=Block(), speed=speed, poll_s=0.1 if speed == 1 else 0.02)
    findings = bench.examine((1, 9), box=Slot(3, 2, 1), bench=True)
    assert rules(findings) == {rule}
    assert rules(findings, Outcome.PASSED) <= {Rule.STOP}
    assert {command.verb for command in bench.moves} == {Verb.MOVE}
    if speed == 1:
        assert max(bench.track_m) <= 3 * 6.5


def test_a_crane_that_must_refuse_is_braked_within_a_step():
    bench = with_bug(Rule.REFUSE_OFF_RAIL, "checks one end")
    bench.when(lambda: bench.plc.tags["cmd_gantry_m"] > 331.5, bench.track_m.clear)
    examine(bench)
    assert 0 < max(bench.track_m) - min(bench.track_m) < 1


def test_numbers_that_are_about_to_wrap_are_wrapped_before_the_crane_moves():
    bench = with_bug(Rule.WRAP, "wants a higher cmd_seq")
    bench.plc.write(cmd_seq=bench.plc.seq_max - 2)
    assert rules(examine(bench)) == {Rule.WRAP}
    assert bench.moves == []


def test_a_crane_that_nothing_brakes_calls_for_the_emergency_stop():
    bench = CraneBench(PROGRAM.replace(DRIVE, "drive := job = JOB_TRAVEL OR drive;"), block=Block())
    findings = bench.examine((30, 40))
    assert rules(findings) >= {Rule.STOP}
    assert "EMERGENCY STOP" in bench.said[-1]
