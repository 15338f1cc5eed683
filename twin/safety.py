"""The safety rule: reserve the rail, then move. Everything here is in metres."""

from scheduler.model.block import Side, Span


def limit_m(side: Side, other: Span, safety_m: float) -> float:
    """The nearest that a crane may come to the other crane's reservation."""
    return other.low - safety_m if side is Side.SEA else other.high + safety_m


def permits(side: Side, own: Span, other: Span, target_m: float, safety_m: float) -> bool:
    """Every command but a stop passes here. Cranes left too close may still back away."""
    rear_m = own.low if side is Side.SEA else own.high
    is_clear = (limit_m(side, other, safety_m) - target_m) * side.inward > -1e-9
    return is_clear or (rear_m - target_m) * side.inward > 0


def grown(span: Span | None, *positions_m: float) -> Span:
    """A reservation grows before a command is written, and with whatever the PLC reports."""
    return Span(min(*span or positions_m, *positions_m), max(*span or positions_m, *positions_m))


def shrunk(span: Span, needed: Span, *speeds_mps: float) -> Span:
    """An edge that the crane still moves towards stays, whatever its brakes are said to do."""
    return Span(
        span.low if min(speeds_mps) < 0 else needed.low,
        span.high if max(speeds_mps) > 0 else needed.high,
    )
