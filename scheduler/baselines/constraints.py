"""The rules of a valid plan, as constraints of the integer model."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from ortools.sat.python.cp_model import BoundedLinearExpression, IntVar, LinearExpr

from scheduler.baselines.retiming import turn_cost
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
        self.variables, self.model = variables, variables.model
        self.problem = variables.problem
        self.situation, self.block = self.problem.situation, variables.block
        self.makespan = variables.new_time()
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
            before = self.variables.ends[rule.before, rule.before_action]
            after = self.variables.ends[rule.after, rule.after_action]
            self.model.add(after.start >= before.end + self.variables.ticks(rule.gap_s))
        self._objective()

    def cost(self, ticks: float) -> float:
        """The true cost that a value of the model's objective stands for."""
        now_s = self.situation.now_s
        if self.situation.objective is Objective.MAKESPAN:
            return now_s + ticks / self.variables.ticks_per_s
        cost_so_far = turn_cost(self.problem, [now_s] * len(self.problem.moves))
        return cost_so_far + ticks / self.variables.ticks_per_s

    def _tour(self, side: Side) -> Iterator[None]:
        """A crane's legs form one circuit, and it needs at least the sum of their times."""
        legs = [leg for leg in self.variables.legs if leg.side is side]
        work: list[Ticks] = []
        intervals = []
        for leg in legs:
            empty_trip = self._arrive(leg, _may_precede(leg, legs))
            self.arcs[side, leg, None] = self.variables.new_flag()
            length = self._length(leg)
            work += [empty_trip, length]
            intervals.append(
                self.model.new_optional_interval_var(
                    leg.first.start, self._at_least(length), leg.drop.end, leg.taken, ""
                )
            )
            yield
        is_idle = self.variables.new_flag()
        self.arcs[side, None, None] = is_idle
        nodes = {leg: node for node, leg in enumerate([None, *legs])}
        arcs = [
            (nodes[before], nodes[after], arc)
            for (crane, before, after), arc in self.arcs.items()
            if crane is side
        ]
        left_out = [(nodes[leg], nodes[leg], ~leg.taken) for leg in legs]
        self.model.add_circuit([*arcs, *left_out])
        for leg in legs:
            self.model.add_implication(is_idle, ~leg.taken)
        self.model.add_no_overlap(intervals)
        free_at = self.variables.tick_at(self.situation.cranes[side].free_s)
        self.model.add(self.makespan >= free_at * (1 - is_idle) + LinearExpr.sum(work))

    def _arrive(self, leg: Leg, predecessors: Sequence[Leg | None]) -> IntVar:
        """A leg starts after the empty trip from the leg before it. Returns that trip's time."""
        crane = self.situation.cranes[leg.side]
        home = self.variables.fixed_place(crane.bay, crane.row)
        free_at = self.variables.tick_at(crane.free_s)
        empty_trip = self.variables.new_time()
        shortest_trips = []
        for before in predecessors:
            arc = self.variables.new_flag()
            self.arcs[leg.side, before, leg] = arc
            place, ready = (before.drop.place, before.drop.end) if before else (home, free_at)
            shortest, trips = self._trip(leg.side, place, leg.first.place)
            shortest_trips.append(shortest * arc)
            self.model.add(leg.first.start >= ready + shortest).only_enforce_if(arc)
            for trip in trips:
                self.model.add(leg.first.start >= ready + trip).only_enforce_if(arc)
                self.model.add(empty_trip >= trip).only_enforce_if(arc)
        self.model.add(empty_trip >= LinearExpr.sum(shortest_trips))
        return empty_trip

    def _at_least(self, ticks: Ticks) -> IntVar:
        result = self.variables.new_time()
        self.model.add(result >= ticks)
        return result

    def _length(self, leg: Leg) -> IntVar:
        """No more than the time from a leg's first start to its end; 0 if it is not taken."""
        handling_s = self.variables.handling_s
        quickest_s = [min(map(handling_s(leg.side, e), e.place.tier)) for e in leg.events]
        handling = sum(map(self.variables.ticks, quickest_s))
        shortest, trips = self._trip(leg.side, leg.first.place, leg.drop.place)
        length = self._at_least((handling + shortest) * leg.taken)
        if leg.pick is None:
            return length
        for trip in (shortest, *trips):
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
        longer = [
            (x, y, seconds) for x, y, seconds in drives if seconds(_furthest(x, y)) > shortest_s
        ]
        trips = [self.variables.ticks_between(*drive) for drive in longer]
        return self.variables.ticks(shortest_s), trips

    def _clear_of_start(self, side: Side) -> None:
        """The other crane works near this one's starting bay only once this one has cleared."""
        crane = self.situation.cranes[side]
        start_bay = {crane.bay: self.variables.true}
        for event, taken in self.variables.assignments[side.other].items():
            if side is Side.SEA:
                conflict = self._conflict(sea=start_bay, land=event.place.bay)
            else:
                conflict = self._conflict(sea=event.place.bay, land=start_bay)
            if conflict:
                clearing, is_close = conflict
                clear_at = self.variables.tick_at(crane.free_s) + clearing
                self.model.add(event.start >= clear_at).only_enforce_if(taken, is_close)

    def _safety_distance(self) -> Iterator[None]:
        """Of two operations that are too close, one waits until the other crane has cleared."""
        assignments = self.variables.assignments
        for side in self.situation.cranes:
            self._clear_of_start(side)
        for sea, sea_taken in assignments[Side.SEA].items():
            for land, land_taken in assignments[Side.LAND].items():
                conflict = None if sea is land else self._conflict(sea.place.bay, land.place.bay)
                if conflict:
                    clearing, is_close = conflict
                    meet = (sea_taken, land_taken, is_close)
                    sea_first = self.variables.new_flag()
                    land_waits = self.model.add(land.start >= sea.end + clearing)
                    land_waits.only_enforce_if(*meet, sea_first)
                    sea_waits = self.model.add(sea.start >= land.end + clearing)
                    sea_waits.only_enforce_if(*meet, ~sea_first)
            yield

    def _conflict(self, sea: Choice, land: Choice) -> tuple[Ticks, IntVar] | None:
        """The time to clear, and whether the two bays are too close. None if they never are."""
        safety = self.block.safety_bays - 1e-9
        if max(sea) + safety <= min(land):
            return None
        close = self.variables.true
        if min(sea) + safety <= max(land):
            close = self.variables.new_flag()
            for bay, chosen in sea.items():
                apart = [far for other, far in land.items() if bay + safety <= other]
                self.model.add_bool_or(~chosen, close, *apart)
        pace = max(crane.pace.travel for crane in self.situation.cranes.values())

        def clearing_s(bays: float) -> float:
            return self.block.travel_s(max(bays + self.block.safety_bays, 0)) * pace

        return self.variables.ticks_between(sea, land, clearing_s), close

    def _buffer_stacks(self) -> Iterator[None]:
        """Two boxes stay in different places, one after the other, or one on top of the other."""
        stays = self._stays()
        below: dict[int, list[IntVar]] = {index: [] for index in range(len(stays))}
        for pair in combinations(range(len(stays)), 2):
            ways = self._apart(*(stays[index] for index in pair))
            for upper, lower in permutations(pair):
                on_top = self._on_top(stays[upper], stays[lower])
                if on_top is not None:
                    below[upper].append(on_top)
                    ways.append(on_top)
            self.model.add_bool_or(*(~stays[index].taken for index in pair), *ways)
            yield
        for index, stay in enumerate(stays):
            self.model.add(value_of(stay.place.tier) == 1 + sum(below[index]))

    def _stays(self) -> list[Stay]:
        """The relays, and the boxes that stand or are parked where a relay may go."""
        variables, moves = self.variables, self.problem.moves
        stays = [
            Stay(relay.drop.place, moves[index].length_ft, relay.drop, relay.pick, relay.taken)
            for index, relay in variables.relays.items()
        ]
        arrivals: dict[str, Event] = {}
        for index, move in enumerate(moves):
            box = move.container or move.task
            ground = self.block.stacks(move.origin, move.length_ft)
            if not move.aboard and set(ground) & set(self.problem.buffer[20]):
                pick = variables.ends[index, Action.PICK]
                stays.append(
                    Stay(pick.place, move.length_ft, arrivals.get(box), pick, variables.true)
                )
            arrivals[box] = variables.ends[index, Action.DROP]
        return stays

    def _apart(self, a: Stay, b: Stay) -> list[IntVar]:
        """A flag for each way in which two stays can keep out of each other's stack."""
        ways = [self._flag_for(value_of(a.place.row) != value_of(b.place.row))]
        half_bays = (a.length_ft + b.length_ft) // 20
        for one, other in permutations((a, b)):
            distance = value_of(other.place.bay, 2) - value_of(one.place.bay, 2)
            ways.append(self._flag_for(distance >= half_bays))
            if other.drop:
                ways.append(self._flag_for(other.drop.start >= one.pick.end))
        return ways

    def _flag_for(self, condition: BoundedLinearExpression | bool) -> IntVar:
        """A flag that can be true only where the condition holds."""
        flag = self.variables.new_flag()
        self.model.add(condition).only_enforce_if(flag)
        return flag

    def _on_top(self, upper: Stay, lower: Stay) -> IntVar | None:
        a, b = upper.place, lower.place
        if upper.length_ft != lower.length_ft or (lower.drop and not upper.drop):
            return None
        on_top = self.variables.new_flag()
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
        variables = self.variables
        costs = []
        for index, move in enumerate(self.problem.moves):
            end = variables.ends[index, Action.DROP].end
            self.model.add(self.makespan >= end)
            costs.append(move.weight * end)
            if move.due_s is not None:
                late = self._at_least(
                    end + variables.ticks(min(self.situation.now_s - move.due_s, 0))
                )
                costs.append(move.weight * self.situation.lateness_weight * late)
        by_makespan = self.situation.objective is Objective.MAKESPAN
        self.model.minimize(self.makespan if by_makespan else LinearExpr.sum(costs))


def _may_precede(leg: Leg, legs: Sequence[Leg]) -> list[Leg | None]:
    """Which of a crane's legs may come just before this one. None is the crane's start."""
    if leg.pick is None:
        return [None]  # The box that is aboard goes first.
    others = [other for other in legs if other.drop.move != leg.drop.move]
    has_box_aboard = any(other.pick is None for other in legs)
    return [*others] if has_box_aboard else [None, *others]


def _nearest(a: Choice, b: Choice) -> float:
    return max(min(a) - max(b), min(b) - max(a), 0)


def _furthest(a: Choice, b: Choice) -> float:
    return max(max(a) - min(b), max(b) - min(a))
