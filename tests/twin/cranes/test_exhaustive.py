"""The shallow run of the exhaustive check, and mistakes that it must catch."""

import pytest

from adapters.simulation.memory import MemoryJournal
from tests.exhaustive.explore import FAULTS, Explorer
from tests.exhaustive.released import ReleasedMoves
from twin.cranes.braking import Braking
from twin.cranes.mirror import Mirror
from twin.cranes.reservation import Reservation


def explore(*kinds):
    return Explorer(wrap_at=2, pick_only=True).run(kinds)


def test_no_order_of_events_spoils_a_whole_task():
    verdict = Explorer().run()
    assert verdict.problem is None, verdict
    assert verdict.depth > 40


@pytest.mark.slow
def test_no_single_fault_at_any_moment_spoils_a_pick():
    verdict = explore(*FAULTS)
    assert verdict.problem is None, verdict
    assert verdict.states > 50_000


@pytest.mark.slow
def test_a_torn_copy_in_the_released_program_does_no_harm():
    verdict = Explorer(moves=ReleasedMoves).run(["torn_copy"])
    assert verdict.problem is None, verdict


def test_it_catches_a_twin_whose_stop_has_no_deadline(monkeypatch):
    monkeypatch.setattr(Braking, "watch", lambda *_: None)
    verdict = Explorer(pick_only=True, moves=ReleasedMoves).run(["torn_copy"])
    assert "drives on after a stop" in verdict.problem


def test_it_catches_a_twin_that_believes_a_single_read(monkeypatch):
    take = Mirror.take

    def take_twice(mirror, status, now):
        is_fresh = take(mirror, status, now)
        take(mirror, status, now)
        return is_fresh

    monkeypatch.setattr(Mirror, "take", take_twice)
    assert "lost to the journal" in explore("torn").problem


def test_it_catches_a_reservation_that_shrinks_before_the_acknowledgement(monkeypatch):
    observe = Reservation.observe

    def observe_rashly(reservation, status, may_shrink, done):
        observe(reservation, status, may_shrink=True, done=True)

    monkeypatch.setattr(Reservation, "observe", observe_rashly)
    assert "outside its reservation" in explore().problem


def test_it_catches_a_pick_that_is_commanded_without_being_stored(monkeypatch):
    commit = MemoryJournal.commit

    def commit_without_intent(journal, changes, *rest):
        kept = {key: new for key, new in changes.items() if not getattr(new, "intent", None)}
        commit(journal, kept, *rest)

    monkeypatch.setattr(MemoryJournal, "commit", commit_without_intent)
    assert "lost to the journal" in explore().problem
