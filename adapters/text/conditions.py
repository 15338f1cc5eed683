"""Words for how areas and cranes stand, shared by the screen and `armg ctl`."""

from adapters.text.phrases import clock
from scheduler.model.areas import Area, Closure, Range
from twin.view import CraneView


def extent(part: Area | Closure) -> str:
    """As in `bays 7-14, rows 1-4`."""
    ranges = {"bay": part.bays, "row": part.rows}
    return ", ".join(_range(name, limits) for name, limits in ranges.items() if limits)


def _range(name: str, limits: Range) -> str:
    first, last = limits
    return f"{name} {first}" if first == last else f"{name}s {first}-{last}"


def closure_text(closure: Closure) -> str:
    """Until an area is clear it is only closing, and nobody may enter it."""
    text = f"{closure.name} ({extent(closure)})"
    if closure.is_clear:
        return f"CLOSED, cranes keep away: {text}" if closure.people else f"CLOSED: {text}"
    return f"CLOSING, KEEP OUT: {text}" if closure.people else f"CLOSING: {text}"


def activity_text(crane: CraneView, now_s: float) -> str:
    if crane.until_s is None or crane.until_s <= now_s:
        return crane.activity
    return f"{crane.activity}; {clock(crane.until_s - now_s)} to go"
