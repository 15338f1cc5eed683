"""The decisions of the integer model: each move's route, buffer stack and times."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import product

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from scheduler.model.block import Side, Slot
from scheduler.model.plan import Action
from scheduler.model.problem import Move, Problem

Ticks = LinearExpr | int
Choice = dict[float, IntVar]
"""The values that a coordinate can take, each with the literal that selects it."""


@dataclass(frozen=True, eq=False)
class Place:
    bay: Choice
    """Where the gantry stands."""
    row: Choice
    tier: Choice

    @property
    def coordinates(self) -> tuple[Choice, Choice, Choice]:
        return self.bay, self.row, self.tier


@dataclass(frozen=True, eq=False)
class Event:
    """An operation, whichever crane does it."""

    move: int
    action: Action
    place: Place
    start: IntVar
    end: IntVar
    slot: Slot | None
    """None in the buffer, where the model chooses."""


@dataclass(frozen=True, eq=False)
class Leg:
    side: Side
    pick: Event | None
    """None for a box that is aboard."""
    drop: Event
    taken: IntVar

    @property
    def first(self) -> Event:
        return self.pick or self.drop

    @property
    def events(self) -> tuple[Event, ...]:
        return (self.pick, self.drop) if self.pick else (self.drop,)


@dataclass(frozen=True, eq=False)
class Relay:
    drop: Event
    pick: Event
    taken: IntVar


def value_of(choice: Choice, scale: int = 1) -> LinearExpr:
    return LinearExpr.weighted_sum(
        list(choice.values()), [round(value * scale) for value in choice]
    )


class Variables:
    """Times are whole ticks from the plan's start. All round down, so no plan is cut off."""

    def __init__(self, problem: Problem, latest_s: float) -> None:
        self.problem, self.block = problem, problem.situation.block
        self.model = CpModel()
        self.ticks_per_s = _ticks_per_second(problem)
        self.latest = self.tick_at(latest_s) + 1
        self.true = self.model.new_constant(1)
        self.ends: dict[tuple[int, Action], Event] = {}
        """Each move's first pick and last drop."""
        self.relays: dict[int, Relay] = {}
        self.legs: list[Leg] = []
        self.assignments: dict[Side, dict[Event, IntVar]] = {side: {} for side in Side}
        """What each crane may do, with the literal that says that it does."""
        for index, move in enumerate(problem.moves):
            self._add_move(index, move)

    def ticks(self, seconds: float) -> int:
        return math.floor(seconds * self.ticks_per_s + 1e-6)

    def tick_at(self, time_s: float) -> int:
        return self.ticks(max(time_s - self.problem.situation.now_s, 0))

    def new_flag(self) -> IntVar:
        return self.model.new_bool_var("")

    def new_time(self, earliest: int = 0) -> IntVar:
        return self.model.new_int_var(earliest, self.latest, "")

    def fixed_place(self, bay: float, row: int, tier: int = 1) -> Place:
        return Place({bay: self.true}, {row: self.true}, {tier: self.true})

    def ticks_between(self, a: Choice, b: Choice, seconds: Callable[[float], float]) -> Ticks:
        """At least the ticks that `seconds` gives for the value of `a` less that of `b`."""

        def given(value: float) -> LinearExpr:
            ticks = [self.ticks(seconds(value - other)) for other in b]
            return LinearExpr.weighted_sum(list(b.values()), ticks)

        if len(b) == 1:
            ticks = [self.ticks(seconds(value - min(b))) for value in a]
            return ticks[0] if len(a) == 1 else LinearExpr.weighted_sum(list(a.values()), ticks)
        if len(a) == 1:
            return given(min(a))
        result = self.new_time()
        for value, chosen in a.items():
            self.model.add(result >= given(value)).only_enforce_if(chosen)
        return result

    def _add_move(self, index: int, move: Move) -> None:
        def add_end(action: Action, slot: Slot, from_s: float) -> Event:
            place = self.fixed_place(
                self.block.gantry_bay(slot, move.length_ft), slot.row, slot.tier
            )
            event = Event(
                index, action, place, self.new_time(self.tick_at(from_s)), self.new_time(), slot
            )
            self.ends[index, action] = event
            return event

        pick = None if move.aboard else add_end(Action.PICK, move.origin, move.pick_from_s)
        drop = add_end(Action.DROP, move.destination, move.drop_from_s)
        legs = [Leg(side, pick, drop, self.new_flag()) for side in move.direct]
        routes = [leg.taken for leg in legs]
        if move.relay:
            relay = self._relay(index, move.length_ft)
            self.relays[index] = relay
            routes.append(relay.taken)
            legs.append(Leg(move.relay, pick, relay.drop, relay.taken))
            legs.append(Leg(move.relay.other, relay.pick, drop, relay.taken))
        self.model.add_exactly_one(routes)
        self.legs += legs
        for leg in legs:
            for event in leg.events:
                self._assign(leg.side, event, leg.taken)

    def _assign(self, side: Side, event: Event, taken: IntVar) -> None:
        by_other_route = self.assignments[side].get(event)
        if by_other_route is not None:
            self.assignments[side][event] = self.new_flag()
            self.model.add(self.assignments[side][event] == taken + by_other_route)
        else:
            self.assignments[side][event] = taken
        handling = self.ticks_between(
            event.place.tier, {0: self.true}, self.handling_s(side, event)
        )
        self.model.add(event.end == event.start + handling).only_enforce_if(taken)

    def handling_s(self, side: Side, event: Event) -> Callable[[float], float]:
        """By tier."""
        pace, slot = self.problem.situation.cranes[side].pace.handling, event.slot
        if slot:
            return lambda _: self.block.handling_at_s(slot) * pace
        return lambda tier: self.block.handling_s(int(tier)) * pace

    def _relay(self, index: int, length_ft: int) -> Relay:
        stacks = {
            (self.block.gantry_bay(Slot(bay, row, 1), length_ft), row)
            for bay, row in self.problem.buffer[length_ft]
        }
        bays, rows = (self._one_of(values) for values in zip(*stacks, strict=True))
        for bay, row in sorted(set(product(bays, rows)) - stacks):
            self.model.add_bool_or(~bays[bay], ~rows[row])
        place = Place(bays, rows, self._one_of(range(1, self.block.tiers + 1)))
        drop, pick = (
            Event(index, action, place, self.new_time(), self.new_time(), None)
            for action in (Action.DROP, Action.PICK)
        )
        self.model.add(pick.start >= drop.end)
        return Relay(drop, pick, self.new_flag())

    def _one_of(self, values: Iterable[float]) -> Choice:
        choice = {value: self.new_flag() for value in sorted(set(values))}
        self.model.add_exactly_one(choice.values())
        return choice


def _ticks_per_second(problem: Problem) -> int:
    """The coarsest clock on which nothing is rounded, or else hundredths of a second."""
    times = list(_all_times(problem))
    for rate in (1, 2, 10):
        if all(abs(time_s * rate - round(time_s * rate)) < 1e-6 for time_s in times):
            return rate
    return 100


def _all_times(problem: Problem) -> Iterator[float]:
    """Every duration and moment that the model may hold."""
    situation, block = problem.situation, problem.situation.block
    for crane in situation.cranes.values():
        yield max(crane.free_s - situation.now_s, 0)
        for halves in range(2 * block.bays + 3):
            for bays in (halves / 2, halves / 2 + block.safety_bays % 0.5):
                yield block.travel_s(bays) * crane.pace.travel
        yield from (block.travel_s(0, rows) * crane.pace.travel for rows in range(block.rows))
        yield from (block.handling_s(t + 1) * crane.pace.handling for t in range(block.tiers))
        for side in Side:
            yield block.handling_at_s(block.lane_slot(side, 1)) * crane.pace.handling
    yield from (rule.gap_s for rule in problem.order)
    for move in problem.moves:
        yield from (max(t - situation.now_s, 0) for t in (move.pick_from_s, move.drop_from_s))
