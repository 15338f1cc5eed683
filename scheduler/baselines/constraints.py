"""The rules of a valid plan, as constraints of the integer model."""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar, LinearExpr

from scheduler.baselines.schedule import turn_cost
from scheduler.baselines.variables import Choice, Event, Leg, Place, Ticks, Variables, value_of
from scheduler.model.block import Side
from scheduler.model.plan import Action
from scheduler.model.tasks import Objective


class Stay(NamedTuple):
    """A box's time in a buffer stack. With no `drop`, it is there from the start."""

    place: Place
    length_ft: int
    drop: Event | None
    pick: Event
    taken: IntVar


class Constraints:
    def __init__(self, variables: Variables) -> None:
        self.v, self.model, self.problem = variables, variables.model, variables.problem
        self.situation, self.block = self.problem.situation, variables.block
        self.makespan = variables.time()
        self.arcs: dict[tuple[Side, Leg | None, Leg | None], IntVar] = {}
        """Whether one leg directly follows another. None is the crane's start and its finish."""

    def build(self) -> Iterator[None]:
        """Add everything, pausing often so that the caller can give up."""
        for side in Side:
            yield from self._tour(side)
        if not any(crane.fixed for crane in self.situation.cranes.values()):
            yield from self._safety_distance()
        yield from self._buffer_stacks()
        for rule in self.problem.order:
            before, after = self.v.ends[rule[:2]], self.v.ends[rule[2:]]
            self.model.add(after.start >= before.end)
        self._objective()

    def cost(self, ticks: float) -> float:
        """The true cost that a value of the model's objective stands for."""
        now_s = self.situation.now_s
        if self.situation.objective is Objective.MAKESPAN:
            return now_s + ticks / self.v.per_s
        return turn_cost(self.problem, [now_s] * len(self.problem.moves)) + ticks / self.v.per_s

    def _tour(self, side: Side) -> Iterator[None]:
        """A crane's legs form one circuit, and it needs at least the sum of their times."""
        v, crane = self.v, self.situation.cranes[side]
        legs = [leg for leg in v.legs if leg.side is side]
        home, free = v.fixed(crane.bay, crane.row), v.at(crane.free_s)
        aboard = any(leg.pick is None for leg in legs)
        work: list[Ticks] = []
        spans = []
        for leg in legs:
            empty, least = v.time(), []
            sources: list[Leg | None] = [] if leg.pick and aboard else [None]
            sources += [other for other in legs if leg.pick and other.drop.move != leg.drop.move]
            for source in sources:
                arc = self.arcs[side, source, leg] = v.flag()
                place, ready = (source.drop.place, source.drop.end) if source else (home, free)
                shortest, trips = self._trip(side, place, leg.first.place)
                least.append(shortest * arc)
                self.model.add(leg.first.start >= ready + shortest).only_enforce_if(arc)
                for trip in trips:
                    self.model.add(leg.first.start >= ready + trip).only_enforce_if(arc)
                    self.model.add(empty >= trip).only_enforce_if(arc)
            self.model.add(empty >= LinearExpr.sum(least))
            self.arcs[side, leg, None] = v.flag()
            length = self._length(leg)
            work += [empty, length]
            spans.append(
                self.model.new_optional_interval_var(
                    leg.first.start, self._at_least(length), leg.drop.end, leg.taken, ""
                )
            )
            yield
        self.arcs[side, None, None] = idle = v.flag()
        nodes = {leg: node for node, leg in enumerate([None, *legs])}
        arcs = [(nodes[a], nodes[b], arc) for (s, a, b), arc in self.arcs.items() if s is side]
        self.model.add_circuit([*arcs, *((nodes[leg], nodes[leg], ~leg.taken) for leg in legs)])
        for leg in legs:
            self.model.add_implication(idle, ~leg.taken)
        self.model.add_no_overlap(spans)
        self.model.add(self.makespan >= free * (1 - idle) + LinearExpr.sum(work))

    def _at_least(self, ticks: Ticks) -> IntVar:
        result = self.v.time()
        self.model.add(result >= ticks)
        return result

    def _length(self, leg: Leg) -> IntVar:
        """No more than the time from a leg's first start to its end; 0 if it is not taken."""
        events = [event for event in (leg.pick, leg.drop) if event]
        handling_s = self.v.handling_s(leg.side)
        handling = sum(self.v.ticks(min(map(handling_s, e.place.tier))) for e in events)
        shortest, trips = self._trip(leg.side, leg.first.place, leg.drop.place)
        length = self._at_least((handling + shortest) * leg.taken)
        for trip in (shortest, *trips) if leg.pick else ():
            self.model.add(leg.drop.start >= leg.first.end + trip).only_enforce_if(leg.taken)
            self.model.add(length >= handling + trip).only_enforce_if(leg.taken)
        return length

    def _trip(self, side: Side, a: Place, b: Place) -> tuple[int, list[Ticks]]:
        """The shortest that a trip can be, and the time of each drive that can make it longer."""
        pace, travel_s = self.situation.cranes[side].pace.travel, self.block.travel_s
        drives: list[tuple[Choice, Choice, Callable[[float], float]]] = [
            (a.bay, b.bay, lambda bays: travel_s(bays) * pace),
            (a.row, b.row, lambda rows: travel_s(0, rows) * pace),
        ]
        shortest_s = max(seconds(_nearest(x, y)) for x, y, seconds in drives)
        longer = [d for d in drives if d[2](_furthest(d[0], d[1])) > shortest_s]
        return self.v.ticks(shortest_s), [self.v.between(*drive) for drive in longer]

    def _safety_distance(self) -> Iterator[None]:
        """Of two operations that are too close, one waits until the other crane has cleared."""
        v, cranes = self.v, self.situation.cranes
        for side, crane in cranes.items():
            for event, taken in v.doers[side.other].items():
                bays = ({crane.bay: v.true}, event.place.bay)[:: side.inward]
                if conflict := self._conflict(*bays):
                    clearing, close = conflict
                    clear = v.at(crane.free_s) + clearing
                    self.model.add(event.start >= clear).only_enforce_if(taken, close)
        for sea, sea_taken in v.doers[Side.SEA].items():
            for land, land_taken in v.doers[Side.LAND].items():
                if sea is not land and (conflict := self._conflict(sea.place.bay, land.place.bay)):
                    clearing, close = conflict
                    both, first = (sea_taken, land_taken, close), v.flag()
                    self.model.add(land.start >= sea.end + clearing).only_enforce_if(*both, first)
                    self.model.add(sea.start >= land.end + clearing).only_enforce_if(*both, ~first)
            yield

    def _conflict(self, sea: Choice, land: Choice) -> tuple[Ticks, IntVar] | None:
        """The time to clear, and whether the two bays are too close. None if they never are."""
        safety = self.block.safety_bays - 1e-9
        if max(sea) + safety <= min(land):
            return None
        close = self.v.true
        if min(sea) + safety <= max(land):
            close = self.v.flag()
            for bay, chosen in sea.items():
                apart = [far for other, far in land.items() if bay + safety <= other]
                self.model.add_bool_or(~chosen, close, *apart)
        pace = max(crane.pace.travel for crane in self.situation.cranes.values())

        def clearing_s(bays: float) -> float:
            return self.block.travel_s(max(bays + self.block.safety_bays, 0)) * pace

        return self.v.between(sea, land, clearing_s), close

    def _buffer_stacks(self) -> Iterator[None]:
        """Two boxes stay in different places, one after the other, or one on top of the other."""
        stays = self._stays()
        below: dict[int, list[IntVar]] = {index: [] for index in range(len(stays))}
        for pair in combinations(range(len(stays)), 2):
            ways = self._apart(*(stays[index] for index in pair))
            for upper, lower in permutations(pair):
                if (on_top := self._on_top(stays[upper], stays[lower])) is not None:
                    below[upper].append(on_top)
                    ways.append(on_top)
            self.model.add_bool_or(*(~stays[index].taken for index in pair), *ways)
            yield
        for index, stay in enumerate(stays):
            self.model.add(value_of(stay.place.tier) == 1 + sum(below[index]))

    def _stays(self) -> list[Stay]:
        """The relays, and the boxes that stand or are parked where a relay may go."""
        v, moves = self.v, self.problem.moves
        stays = [
            Stay(relay.drop.place, moves[index].length_ft, relay.drop, relay.pick, relay.taken)
            for index, relay in v.relays.items()
        ]
        arrivals: dict[str, Event] = {}
        for index, move in enumerate(moves):
            box, ground = (
                move.container or move.task,
                self.block.stacks(move.origin, move.length_ft),
            )
            if not move.aboard and set(ground) & set(self.problem.buffer[20]):
                pick = v.ends[index, Action.PICK]
                stays.append(Stay(pick.place, move.length_ft, arrivals.get(box), pick, v.true))
            arrivals[box] = v.ends[index, Action.DROP]
        return stays

    def _apart(self, a: Stay, b: Stay) -> list[IntVar]:
        ways = [self.v.flag()]
        self.model.add(value_of(a.place.row) != value_of(b.place.row)).only_enforce_if(ways[0])
        half_bays = (a.length_ft + b.length_ft) // 20
        for one, other in permutations((a, b)):
            ways.append(self.v.flag())
            distance = value_of(other.place.bay, 2) - value_of(one.place.bay, 2)
            self.model.add(distance >= half_bays).only_enforce_if(ways[-1])
            if other.drop:
                ways.append(self.v.flag())
                self.model.add(other.drop.start >= one.pick.end).only_enforce_if(ways[-1])
        return ways

    def _on_top(self, upper: Stay, lower: Stay) -> IntVar | None:
        a, b = upper.place, lower.place
        if upper.length_ft != lower.length_ft or (lower.drop and not upper.drop):
            return None
        on_top = self.v.flag()
        rules = [value_of(x, 2) == value_of(y, 2) for x, y in ((a.bay, b.bay), (a.row, b.row))]
        rules += [value_of(a.tier) > value_of(b.tier), lower.pick.start >= upper.pick.end]
        if upper.drop and lower.drop:
            rules.append(upper.drop.start >= lower.drop.end)
        for rule in rules:
            self.model.add(rule).only_enforce_if(on_top)
        self.model.add_bool_and(upper.taken, lower.taken).only_enforce_if(on_top)
        return on_top

    def _objective(self) -> None:
        """The makespan, or the weighted ends and lateness, in ticks from the plan's start."""
        v, costs = self.v, []
        for index, move in enumerate(self.problem.moves):
            end = v.ends[index, Action.DROP].end
            self.model.add(self.makespan >= end)
            costs.append(move.weight * end)
            if move.due_s is not None:
                late = self._at_least(end + v.ticks(min(self.situation.now_s - move.due_s, 0)))
                costs.append(move.weight * self.situation.lateness_weight * late)
        by_makespan = self.situation.objective is Objective.MAKESPAN
        self.model.minimize(self.makespan if by_makespan else LinearExpr.sum(costs))


def _nearest(a: Choice, b: Choice) -> float:
    return max(min(a) - max(b), min(b) - max(a), 0)


def _furthest(a: Choice, b: Choice) -> float:
    return max(max(a) - min(b), max(b) - min(a))
