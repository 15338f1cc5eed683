"""The safety rule: reserve the rail, then move. Everything here is in metres."""

from collections.abc import Iterable

from scheduler.model.areas import Closure
from scheduler.model.block import Side, Span


def people_spans(closures: Iterable[Closure], bay_m: float) -> list[Span]:
    """An area with people in it is one more reservation, which both cranes keep clear of."""
    return [Span(c.bays[0] * bay_m, c.bays[1] * bay_m) for c in closures if c.people]


def entered_spans(closures: Iterable[Closure], bay_m: float) -> list[Span]:
    """Where people may be already, as they were told that it is clear."""
    entered = filter(None, (closure.entered_bays for closure in closures))
    return [Span(first * bay_m, last * bay_m) for first, last in entered]


def is_clear(side: Side, other: Span, position_m: float, safety_m: float) -> bool:
    """Whether a position is on the crane's own side of another reservation, and far enough."""
    return (limit_m(side, other, safety_m) - position_m) * side.inward > -1e-9


def limit_m(side: Side, other: Span, safety_m: float) -> float:
    """The nearest that a crane may come to another reservation."""
    return other.low - safety_m if side is Side.SEA else other.high + safety_m


def permits(side: Side, own: Span, other: Span, target_m: float, safety_m: float) -> bool:
    """Every command but a stop passes here. A crane that is too close may still back away."""
    rear_m = own.low if side is Side.SEA else own.high
    backs_away = (rear_m - target_m) * side.inward > 0
    return is_clear(side, other, target_m, safety_m) or backs_away


def is_short_of(side: Side, own: Span, entered: Span) -> bool:
    """A crane that is among people, or beyond them, may not even back away."""
    return all(is_clear(side, entered, end_m, 0.0) for end_m in own)


def grown(span: Span | None, *positions_m: float) -> Span:
    """A reservation grows before a command is written, and with whatever the PLC reports."""
    return Span(min(*span or positions_m, *positions_m), max(*span or positions_m, *positions_m))


def shrunk(span: Span, needed: Span, *speeds_mps: float) -> Span:
    """An edge that the crane still moves towards stays, whatever its brakes are said to do."""
    return Span(
        span.low if min(speeds_mps) < 0 else needed.low,
        span.high if max(speeds_mps) > 0 else needed.high,
    )
