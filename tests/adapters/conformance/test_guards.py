"""It moves a real machine: what it refuses to begin, and when it ends early."""

import pytest

from adapters.conformance.rules import Outcome, Rule
from adapters.conformance.trials.handling import NEED_A_BENCH
from adapters.emulator.axis import Axis
from adapters.emulator.ground import Load
from scheduler.model.block import Side, Slot
from scheduler.model.errors import InputError, JobError
from tests.adapters.conformance.bench import BLOCK, BOX, CraneBench, rules
from twin.contract import CraneMode, Phase, Result, Verb

BAY_M = BLOCK.bay_m


def put(plc, bay):
    plc.gantry = Axis(bay * BAY_M)


def cut(link):
    link.is_cut = True


def show(link, **tags):
    link.garble = lambda status: status._replace(**tags)


def head_for(link, bay):
    show(link, target_m=bay * BAY_M, phase=Phase.TRAVELLING)


def command_by_another(plc, bay):
    plc.watchdog_s = 1e6
    plc.write(cmd_heartbeat=7, cmd_action=Verb.MOVE, cmd_gantry_m=bay * BAY_M, cmd_seq=9999)


OBSTACLES = {
    "is commanding": lambda bench: show(bench.own, rival=True),
    "a twin, or another": lambda bench: show(bench.other, rival=True),
    "land crane is at bay 11.9": lambda bench: put(bench.other.plc, 11.9),
    "land crane heads for bay 3.0": lambda bench: head_for(bench.other, 3),
    "land crane moves in auto": lambda bench: command_by_another(bench.other.plc, 40),
    "land crane cannot be seen: the cable": lambda bench: cut(bench.other),
    "sea crane cannot be seen: its heartbeat": lambda bench: show(bench.own, heartbeat=5),
    "mode is manual": lambda bench: bench.plc.set_mode(CraneMode.MANUAL),
    "fault 7": lambda bench: bench.plc.set_fault(7),
    "is at work": lambda bench: command_by_another(bench.plc, 8),
    "carries a box": lambda bench: setattr(bench.plc, "load", Load("A", 20)),
}


@pytest.mark.parametrize("cause", OBSTACLES)
def test_it_refuses_to_begin_and_writes_nothing(cause):
    bench = CraneBench()
    OBSTACLES[cause](bench)
    before = dict(bench.plc.tags)
    with pytest.raises(JobError, match=f"Nothing was sent, because .*{cause}"):
        bench.examine()
    assert (bench.own.sent, bench.plc.tags) == ([], before)


def test_the_way_to_the_span_must_be_clear_too():
    bench = CraneBench(side=Side.LAND)
    put(bench.plc, 10)
    put(bench.other.plc, 9)
    with pytest.raises(JobError, match=r"sea crane is at bay 9\.0.* bays 10-40"):
        bench.examine((30, 40))


def test_a_crane_that_was_moved_while_the_question_waited_is_not_driven():
    bench = CraneBench()
    bench.when(lambda: bench.world.time_s > 1.05, lambda: put(bench.plc, 1))
    with pytest.raises(JobError, match="Nothing was sent"):
        bench.examine()
    assert bench.own.sent == []


def test_a_twin_that_shows_only_by_answering_the_first_stop_is_noticed_before_any_move():
    bench = CraneBench()
    show(bench.own, cmd_seq=None)
    bench.when(lambda: bench.world.time_s > 2.5, lambda: bench.plc.write(cmd_seq=2))
    assert "is commanding" in bench.examine().interruption
    assert bench.moves == []


HAPPENINGS = {
    "land crane heads for bay 11.0": lambda bench: head_for(bench.other, 11),
    "land crane moves in auto": lambda bench: show(bench.other, gantry_mps=-0.5),
    "land crane cannot be seen": lambda bench: cut(bench.other),
    "is commanding": lambda bench: show(bench.own, rival=True),
    "has restarted": lambda bench: bench.plc.restart(),
    "fault 7": lambda bench: bench.plc.set_fault(7),
    "Ctrl-C": lambda bench: bench.ended.set(),
}


@pytest.mark.parametrize("cause", HAPPENINGS)
def test_it_brakes_at_once_and_blames_no_rule(cause):
    bench = CraneBench()
    bench.when(bench.at_full_speed, lambda: HAPPENINGS[cause](bench))
    bench.when(bench.at_full_speed, bench.track_m.clear)
    findings = bench.examine()
    assert cause in findings.interruption
    assert (rules(findings), findings.is_sound, bench.stands) == (set(), False, True)
    assert max(bench.track_m) - min(bench.track_m) < BLOCK.motion.gantry.braking_m(3.0) + 0.7


def test_the_other_crane_may_be_driven_by_hand_until_it_comes_near():
    bench = CraneBench()
    land = bench.other.plc
    put(land, 20)
    bench.when(bench.at_full_speed, lambda: land.drive_by_hand(0))
    findings = bench.examine()
    assert "land crane heads for bay 12.0" in findings.interruption  # its braking point
    assert bench.stands


def test_with_its_own_link_cut_it_says_that_it_did_not_see_the_crane_stand():
    bench = CraneBench()
    bench.when(bench.at_full_speed, lambda: cut(bench.own))
    findings = bench.examine()
    assert "the cable is pulled" in findings.interruption
    assert "not seen to stand" in findings.warnings[0]


def test_without_a_bench_nothing_harmful_is_sent_and_those_rules_are_untried():
    bench = CraneBench()
    findings = bench.examine(box=BOX)
    assert findings.is_sound
    assert rules(findings, Outcome.UNTRIED) == set(NEED_A_BENCH)
    assert all(2 * BAY_M <= command.gantry_m <= 10 * BAY_M for command in bench.moves)
    assert all(1 <= command.trolley_m / BLOCK.row_m <= BLOCK.rows for command in bench.moves)
    assert [c.verb for c in bench.moves if c.verb is not Verb.MOVE] == [Verb.PICK, Verb.DROP]
    assert [(entry.slot, entry.result) for entry in bench.world.log] == [(BOX, Result.OK)] * 2


def test_a_bench_needs_no_second_crane_and_a_missing_box_is_no_failure():
    bench = CraneBench()
    cut(bench.other)
    bench.plc.fail_next(Result.CANNOT_LIFT)
    findings = bench.examine((1, 3), box=Slot(2, 5, 1), bench=True)
    assert findings.is_sound
    assert Rule.PICK_AND_DROP in rules(findings, Outcome.UNTRIED)
    assert Rule.REFUSE_OFF_RAIL in rules(findings, Outcome.PASSED)


def test_a_box_that_stays_aboard_is_pointed_out():
    bench = CraneBench()
    bench.plc.fail_next(Result.CANNOT_SET_DOWN)
    findings = bench.examine((1, 3), box=Slot(2, 5, 1))
    assert not findings.is_sound
    assert "still carries a box" in findings.warnings[0]


@pytest.mark.parametrize(
    ("span", "allowed", "message"),
    [
        ((10, 2), {}, "--span: give a first bay"),
        ((4, 5), {}, "--span: give a first bay"),
        ((40, 52), {}, r"--span: 52 is outside this block \(0-51\)"),
        ((2, 10), {"box": Slot(11, 1, 1)}, "outside --span 2-10"),
        ((2, 10), {"box": Slot(10, 1, 1), "box_ft": 40}, "bay 10.5"),
        ((2, 10), {"box": Slot(5, 11, 1)}, "row 11"),
        ((2, 10), {"box": Slot(5, 1, 7)}, "no tier 7"),
    ],
)
def test_a_span_or_a_box_that_makes_no_sense_is_refused(span, allowed, message):
    with pytest.raises(InputError, match=message):
        CraneBench().examine(span, **allowed)
