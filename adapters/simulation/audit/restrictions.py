"""Whether the cranes kept out of closed areas, and stood while they were held."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from adapters.emulator.axis import Stretch
from adapters.emulator.line import Line
from adapters.emulator.world import World
from scheduler.model.block import Side, Span
from twin.books.events import Event, EventType


class Term(NamedTuple):
    """The time for which something was in force."""

    from_s: float
    to_s: float
    body: dict[str, Any]
    """That of the event that began it."""


def broken_restrictions(
    world: World, lines: Mapping[Side, Line], events: Sequence[Event], lag_s: float = 0.0
) -> Iterator[str]:
    """The twin's clock may be `lag_s` behind the emulator's."""
    closures = _terms(events, "area_closed", "area_opened", "name")
    absences = _terms(events, "out_of_service", "in_service", "crane")
    for term in closures:
        closure = term._replace(from_s=term.from_s + lag_s)
        yield from _work_inside(world, closure)
        if closure.body["people"]:
            yield from _approaches(world, closure, absences)
    for hold in _terms(events, "hold_crane", "release_crane", "crane"):
        side = Side(hold.body["crane"])
        orders_s = [s for s in lines[side].ordered_s if hold.from_s + lag_s < s < hold.to_s]
        if orders_s:
            after_s = orders_s[0] - hold.from_s
            yield f"hold: the {side} crane got a command {after_s:.0f} s into its hold"


def _terms(events: Sequence[Event], begin: str, end: str, key: str) -> list[Term]:
    """`begin` and `end` each name an event or an accepted control. `key` pairs them."""
    ended: list[Term] = []
    running: list[Term] = []
    for type, time_s, body in events:
        name = body["action"] if type is EventType.CONTROL and body["accepted"] else type
        if name == begin:
            running.append(Term(time_s, math.inf, body))
        elif name == end:
            ended += [term._replace(to_s=time_s) for term in running if term.body[key] == body[key]]
            running = [term for term in running if term.body[key] != body[key]]
    return ended + running


def _work_inside(world: World, closure: Term) -> Iterator[str]:
    bays = Span(*closure.body["bays"])
    rows = Span(*closure.body["rows"] or (1, world.block.rows))
    for entry in world.log:
        is_meanwhile = closure.from_s < entry.time_s < closure.to_s + entry.handling_s - 1e-6
        if not is_meanwhile or entry.by_hand or not rows.holds(entry.slot.row):
            continue
        has_two_bays = entry.length_ft == 40 and not world.block.is_lane(entry.slot)
        if bays.holds(entry.slot.bay) or (has_two_bays and bays.holds(entry.slot.bay + 1)):
            yield (
                f"closed area: the {entry.side} crane made a {entry.verb.name.lower()} "
                f"at {entry.slot}, in {closure.body['name']}"
            )


def _approaches(world: World, closure: Term, absences: Sequence[Term]) -> Iterator[str]:
    """Each crane is clear of people at the start, and never drives too close afterwards."""
    block = world.block
    area = Span(*(bay * block.bay_m for bay in closure.body["bays"]))
    for side, plc in world.plcs.items():
        track = plc.gantry.track(world.time_s)
        distances_m = list(_distances_driven(track, area, closure))
        is_absent = any(
            term.body["crane"] == side and term.from_s <= closure.from_s <= term.to_s
            for term in absences
        )
        earlier = [stretch for stretch in track if stretch.piece.start_s <= closure.from_s]
        if not is_absent and not (earlier and earlier[-1].by_hand):
            at_m = earlier[-1].piece.position_m(closure.from_s) if earlier else plc.gantry.first_m
            distances_m.append(_distance_m(area, at_m, at_m))
        least_m = min(distances_m, default=math.inf)
        if least_m < block.safety_m - 2 * block.tolerance_m:
            yield (
                f"breach: the {side} crane came within {least_m:.2f} m "
                f"of the people in {closure.body['name']}"
            )


def _distances_driven(track: Sequence[Stretch], area: Span, closure: Term) -> Iterator[float]:
    """How close each stretch brought the crane. Backing away and driving by hand do not count."""
    for piece, by_hand in track:
        if by_hand or piece.end_s <= closure.from_s or piece.start_s >= closure.to_s:
            continue
        from_m, to_m = piece.position_m(closure.from_s), piece.position_m(closure.to_s)
        least_m = _distance_m(area, from_m, to_m)
        if least_m < _distance_m(area, from_m, from_m):
            yield least_m


def _distance_m(area: Span, from_m: float, to_m: float) -> float:
    return max(0.0, area.low - max(from_m, to_m), min(from_m, to_m) - area.high)
