"""Random blocks and stories. The emulator's record judges each."""

import pytest

from adapters.simulation.faults import stop_button
from tests.random_runs import scenario
from tests.random_yards import yard_scenario
from tests.twin.bench import INLAND, SEAWARD, TwinBench
from twin import safety
from twin.books.events import EventType

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(12))
def test_no_breach_and_no_deadlock_under_braking_delays_and_changes_of_mode(seed):
    summary = scenario(seed, tasks=10).run()
    assert not summary.problems
    assert summary.done == summary.tasks > 0


def test_without_the_reservation_check_the_same_stories_end_in_a_breach(monkeypatch):
    monkeypatch.setattr(safety, "limit_m", lambda side, other, safety_m: side.inward * 1e9)
    problems = (p for seed in range(12) for p in scenario(seed, tasks=10).run().problems)
    assert any(problem.startswith("breach") for problem in problems)


@pytest.mark.parametrize("seed", range(10))
def test_inventory_ends_equal_to_the_emulators_with_mixed_lengths_and_late_vehicles(seed):
    simulation = scenario(seed, inventory=True)
    assert not simulation.run().problems
    books = {box.name: (box.slot, box.length_ft) for box in simulation.twin.ledger.yard}
    assert books == simulation.world.boxes()
    assert {length_ft for _, length_ft in books.values()} == {20, 40}


@pytest.mark.parametrize("seed", range(30))
def test_faults_cause_no_breach_and_lose_or_repeat_nothing(seed):
    summary = scenario(seed, inventory=seed % 2 == 1, faults=True).run()
    assert not summary.problems
    assert summary.done + summary.cancelled == summary.tasks


@pytest.mark.parametrize("seed", range(4))
def test_a_yard_with_rules_comes_through_closures_holds_and_amendments(seed):
    summary = yard_scenario(seed, tasks=8, faults=seed % 2 == 1).run()
    assert not summary.problems
    assert summary.done + summary.cancelled == summary.tasks


@pytest.mark.parametrize("is_flagged", [True, False])
def test_a_stop_on_a_full_disk_holds_over_a_restart_only_thanks_to_its_flag(is_flagged):
    bench = TwinBench(INLAND, SEAWARD)
    if not is_flagged:
        bench.journal.flag_unstored_brake = lambda: True
    bench.set_disk_full(True)
    bench.play(stop_button.press(bench, iter([100.0])))
    bench.wait(5)
    bench.restart()
    bench.set_disk_full(False)
    assert ("got a command after" in str(bench.run().problems)) != is_flagged


def test_a_seed_replays_exactly():
    first, second = (scenario(3, tasks=8, inventory=True, faults=True) for _ in range(2))
    assert first.run() == second.run()
    assert first.summary().faults and list(first.world.log) == list(second.world.log)


@pytest.mark.parametrize(
    ("tamper", "finding"),
    [
        (lambda bench: bench.world.log.pop(), "lost move"),
        (lambda bench: bench.world.log.append(bench.world.log[0]), "repeated move"),
        (lambda bench: bench.journal.events.append(last_done(bench)), "closed 2 times"),
    ],
)
def test_the_audit_notices_when_the_twin_and_the_emulator_disagree(tamper, finding):
    bench = TwinBench(INLAND, SEAWARD)
    bench.finish()
    tamper(bench)
    assert finding in str(bench.summary().problems)


def last_done(bench):
    return [event for event in bench.journal.events if event.type is EventType.TASK_DONE][-1]
