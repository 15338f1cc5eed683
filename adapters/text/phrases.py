"""Words for times and places, shared by the screen, the clients and the report."""

import re

from scheduler.model.block import Slot, Span
from scheduler.model.errors import InputError
from twin.view import NOT_CHOSEN, BlockView


def printable(text: str) -> str:
    """Text from elsewhere, without the control characters that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def clock(seconds: float) -> str:
    """A duration as 4:05 or 1:04:05."""
    minutes, second = divmod(round(max(seconds, 0)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def age(seconds: float) -> str:
    for unit, length_s in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length_s:
            return f"{seconds / length_s:.0f} {unit}"
    return f"{seconds:.0f} s"


def bays(span: Span) -> str:
    return "-".join(dict.fromkeys(f"{round(bay, 1) + 0:g}" for bay in span))


def place(slot: Slot | None, block: BlockView) -> str:
    """A slot as bay-row-tier, or a lane as `sea 3`, or any lane of an end as `sea`."""
    if slot is None or slot == NOT_CHOSEN:
        return "yard"
    if not 1 <= slot.bay <= block.bays:
        return f"{'land' if slot.bay else 'sea'} {slot.row or ''}".rstrip()
    return "-".join(str(part) for part in slot if part)


def read_place(text: str, last_bay: int, prefix: str = "") -> dict[str, int | None]:
    """Undo `place`, into a message's fields. With a task's prefix, the tier may be left out.

    So may a lane's row, which the twin then chooses.
    """
    if prefix and (end := text.strip().lower()) in ("sea", "land"):
        return {f"{prefix}bay": 0 if end == "sea" else last_bay + 1}
    pattern = r"(?:(sea|land)\W*|(\d{1,6})\W+)(\d{1,6})(?:\W+(\d{1,6}))?"
    match = re.fullmatch(pattern, text.strip().lower())
    if not match or not (prefix or match[1] or match[4]):
        name = prefix.rstrip("_") or "slot"
        raise InputError(f"{name}: write bay-row-tier, as in 12-3-1, or a lane, as in sea-4")
    lane, bay, row, tier = match.groups()
    return {
        f"{prefix}bay": int(bay) if bay else 0 if lane == "sea" else last_bay + 1,
        f"{prefix}row": int(row),
        f"{prefix}tier": int(tier) if tier else 1 if lane else None,
    }


def read_span(text: str) -> Span:
    """Undo `bays`."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?)(?:[\s,-]+(\d+(?:\.\d+)?))?", text.strip())
    if not match:
        raise InputError("span: give a first and a last bay, as in 0-4")
    return Span(float(match[1]), float(match[2] or match[1]))


def read_range(text: str, name: str) -> tuple[int, int]:
    """A first and a last bay or row, or just one."""
    match = re.fullmatch(r"(\d{1,6})(?:[\s,-]+(\d{1,6}))?", text.strip())
    if not match:
        raise InputError(f"{name}: give the first and the last, as in 10-12")
    return int(match[1]), int(match[2] or match[1])
