"""Finds a key's line in a scenario file, which the TOML reader does not tell."""

import re
from collections.abc import Sequence
from pathlib import Path

Location = Sequence[str | int]
"""Keys from the outside in, such as `("step", 2, "when", "type")`."""

_COMMENT = re.compile(r"""^((?:[^#"']|"[^"]*"|'[^']*')*+)#.*""")


class Places:
    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        self._lines = [_COMMENT.sub(r"\1", line) for line in text.split("\n")]

    def name(self, location: Location) -> str:
        """As in `late.toml, line 7`. For a key that is not there, the line of its table."""
        return f"{self._path}, line {self.line(location)}"

    def line(self, location: Location) -> int:
        first, end = 0, len(self._lines)
        keys = [part for part in location if isinstance(part, str)]
        if len(location) > 1 and isinstance(location[1], int):
            headers = self._find(rf"^\s*\[\[\s*{re.escape(keys[0])}\s*\]\]", first, end)
            if location[1] < len(headers):
                first, keys = headers[location[1]], keys[1:]
                end = min(self._find(r"^\s*\[\[", first + 1, end), default=end)
        for key in keys:
            spelt = rf"""["']?{re.escape(key)}["']?\s*[=.\]]"""
            at_line_start = self._find(rf"^[\s\[]*{spelt}", first, end)
            first = min(
                at_line_start or self._find(rf"[{{,.]\s*{spelt}", first, end), default=first
            )
            if re.search(r"=\s*\{.*\}", self._lines[first]):
                break  # All that lies within stands on this line.
        return first + 1

    def _find(self, pattern: str, first: int, end: int) -> list[int]:
        found = re.compile(pattern, re.IGNORECASE).search
        return [number for number in range(first, end) if found(self._lines[number])]
