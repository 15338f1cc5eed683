"""Slots written as one label, such as `A01-12-03-2`."""

import re
from functools import cache
from string import Formatter
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from adapters.text.problems import quoted
from scheduler.model.block import Block

_PARTS = {
    "block": ".+?",
    "bay": "[0-9]{1,4}",
    "row": "[0-9]{1,4}|[A-Z]",
    "tier": "[0-9]{1,4}|[A-Z]",
}


class Position(NamedTuple):
    bay: int
    row: int
    tier: int | None
    length_ft: int | None = None
    """What odd and even numbering says of the box."""


class Labels(BaseModel):
    """The `[files.labels]` table of a site file."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    pattern: str | None = None
    sea_lane: str | None = None
    land_lane: str | None = None
    block: str | None = None
    """The block's name in labels, where it is not the site's."""
    odd_even: bool = False
    """20 ft boxes stand in bays 1, 3, 5; a 40 ft box in bay 2 covers 1 and 3."""

    @field_validator("pattern", "sea_lane", "land_lane")
    @classmethod
    def _usable(cls, pattern: str, info: ValidationInfo) -> str:
        needed = ("bay", "row") if info.field_name == "pattern" else ("row",)
        missing = [part for part in needed if part not in _compile(pattern).groupindex]
        if missing:
            raise ValueError(f"needs {{{missing[0]}}}, as in {{block}}-{{bay}}-{{row}}-{{tier}}")
        return pattern

    def read(self, label: str, block: Block) -> Position:
        """Raises ValueError."""
        if self.pattern is None:
            raise ValueError(
                "the order of a label's parts differs by site; give it in the site file, as in "
                'files.labels.pattern = "{block}-{bay}-{row}-{tier}"'
            )
        forms = ((self.sea_lane, 0), (self.land_lane, block.bays + 1), (self.pattern, None))
        for pattern, lane_bay in forms:
            match = _compile(pattern).fullmatch(label) if pattern else None
            if match:
                return self._position(match, lane_bay, block)
        raise ValueError(f"{quoted(label)} does not fit files.labels.pattern, {self.pattern}")

    def _position(self, match: re.Match[str], lane_bay: int | None, block: Block) -> Position:
        parts, name = match.groupdict(), self.block or block.name
        if parts.get("block", name).casefold() != name.casefold():
            raise ValueError(
                f"{quoted(match.string)} is not in block {name}; "
                "check block.name or files.labels.block in the site file"
            )
        row, tier = _count(parts["row"]), _count(parts["tier"]) if parts.get("tier") else None
        if lane_bay is not None:
            return Position(lane_bay, row, tier)
        number = int(parts["bay"])
        if not self.odd_even:
            return Position(number, row, tier)
        bay = (number + 1) // 2
        length_ft = 20 if number % 2 else 40
        return Position(bay, row, tier, length_ft if 1 <= bay <= block.bays else None)


def _count(part: str) -> int:
    return int(part) if part.isdigit() else ord(part.upper()) - ord("A") + 1


@cache
def _compile(pattern: str) -> re.Pattern[str]:
    """`{bay}` is a number of any length and `{bay:2}` one of two digits."""
    pieces: dict[str, str] = {}
    tail = ""
    is_open_ended = False  # Whether it cannot be told where the last part ends.
    for text, part, width, _ in Formatter().parse(pattern):
        if part is None:
            tail = _literal(text)
            continue
        if part not in _PARTS or part in pieces or not re.fullmatch("[1-9]?", width or ""):
            raise ValueError("may hold {block}, {bay}, {row} and {tier}, once each")
        touches = is_open_ended and not text
        if touches and not width:
            raise ValueError("parts that touch need a width, as in {block}{bay:2}{row:2}{tier:1}")
        is_open_ended = touches or not width
        pieces[part] = f"{_literal(text)}(?P<{part}>{_part(part, width)})"
    if list(pieces)[-1:] == ["tier"] and "}{tier}" not in pattern:
        pieces["tier"] = f"(?:{pieces['tier']})?"  # A label may name a whole stack.
    return re.compile("".join(pieces.values()) + tail, re.IGNORECASE | re.ASCII)


def _literal(text: str) -> str:
    """What matches the text between two parts, with any spaces around it."""
    if text.isspace():
        return r"\s+"
    return r"\s*".join(map(re.escape, ["", *text.split(), ""])) if text else ""


def _part(name: str, width: str | None) -> str:
    if not width:
        return _PARTS[name]
    return f".{{{width}}}" if name == "block" else _PARTS[name].replace("1,4", width)
