"""A table: rows of cells under our own column names, whatever the file called them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from adapters.site.layout import Columns
from adapters.site.settings import Site
from adapters.text.problems import nearest, quoted

_SYNONYMS = {
    **dict.fromkeys(("size", "length"), "length_ft"),
    **dict.fromkeys(("imo", "dg", "haz", "hazard", "hazardous", "dangerous"), "imdg"),
}
"""Headings that start with these words are not read, but get a hint."""


@dataclass(frozen=True)
class Row:
    place: str
    cells: dict[str, object]
    """A cell that has no usable value holds a ValueError."""
    problem: str | None = None


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    columns: frozenset[str] | None = None
    """Those that the header names. JSON has no header."""
    separator: str = ","
    warnings: list[str] = field(default_factory=list, compare=False)


class TooManyRows(Exception):
    """Unlike an InputError, it ends the search for a code page too."""


class Limit(NamedTuple):
    """How many rows are taken. Reading stops there, so that a refusal comes quickly."""

    rows: int
    refusal: str

    @staticmethod
    def of_site(site: Site, setting: str, things: str) -> "Limit":
        """`setting` is a key of `[limits]`."""
        most = getattr(site.limits, setting)
        cure = f"take fewer, or raise limits.{setting} in the site file"
        return Limit(most, f"holds more than the limit of {most:,} {things}; {cure}")

    def check(self, rows: int) -> None:
        if rows > self.rows:
            raise TooManyRows(self.refusal)


ONE_ROW = Limit(1, "holds more than one row")


@dataclass(frozen=True)
class Schema:
    """Our columns for one kind of file, with the terminal's names for them."""

    names: tuple[str, ...]
    columns: Columns
    limit: Limit = ONE_ROW
    idle: tuple[str, ...] = ()
    """Those that mean nothing at this site, so no heading is taken for a misspelling of one."""

    def find(self, headings: Sequence[object]) -> dict[str, list[int]]:
        """Where each of our columns stands among the headings, if it does."""
        return _find(self, tuple(headings))

    def score(self, cells: Sequence[object]) -> int:
        """How many of our columns a line names. One alone does not make it the header."""
        count = len(self.columns.find(cells, self.names))
        return count if count > 1 else 0

    def row(self, place: str, headings: Sequence[object], cells: Sequence[object]) -> Row:
        values: dict[str, object] = {}
        for name, indices in self.find(headings).items():
            given = [cells[i] for i in indices if i < len(cells) and not is_blank(cells[i])]
            if any(value != given[0] for value in given[1:]):
                values[name] = ValueError("is given twice, with different values; keep one")
            elif given:
                values[name] = given[0]
        return Row(place, values)

    def misspelt(self, headings: Sequence[object]) -> list[str]:
        return list(_misspelt(self, tuple(headings)))


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


@lru_cache(maxsize=32)
def _find(schema: Schema, headings: tuple[object, ...]) -> dict[str, list[int]]:
    return schema.columns.find(headings, schema.names)


@lru_cache(maxsize=32)
def _misspelt(schema: Schema, headings: tuple[object, ...]) -> tuple[str, ...]:
    found = schema.find(headings)
    used = {index for indices in found.values() for index in indices}
    absent = [name for name in schema.names if name not in (*found, *schema.idle)]
    warnings = []
    for index, heading in enumerate(headings):
        meant = None if index in used else _meant(str(heading)[:40], absent)
        if meant:
            warnings.append(f"the column {quoted(heading)} is ignored; did you mean {meant}?")
    return tuple(warnings)


def _meant(heading: str, names: list[str]) -> str | None:
    """The column that `relase_s`, `Due Date` or `Size` stands for."""
    word = re.split(r"[\W_]", heading.strip().casefold())[0]
    word = _SYNONYMS.get(word, word)
    return nearest(heading, names, cutoff=0.7) or (word if word in names else None)
