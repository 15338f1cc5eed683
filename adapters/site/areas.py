"""The `[[areas]]` and `[yard]` tables of a site file."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import BeforeValidator, Field

from adapters.site.section import Count, Range, Section
from adapters.text import facts, values
from adapters.text.problems import nearest, quoted
from scheduler.model.areas import Area
from scheduler.model.block import Block
from scheduler.model.facts import IMDG, OVERHANGING, REEFER


class AreaSettings(Section):
    name: Annotated[str, Field(min_length=1), BeforeValidator(values.text)]
    takes: Annotated[tuple[str, ...], BeforeValidator(lambda names: facts.kinds(names))] = ()
    bays: Range
    rows: Range | None = None
    tiers: Count | None = None
    only: bool = False

    def to_area(self) -> Area:
        return Area(self.name, self.bays, frozenset(self.takes), self.rows, self.tiers, self.only)


class YardSettings(Section):
    housekeeping: bool = False


def area_problems(block: Block) -> Iterator[str]:
    """What keeps the block's areas from fitting it. Areas count from 1, as they are written."""
    names = set()
    for number, area in enumerate(block.areas, 1):
        place = f"areas[{number}]"
        if area.name.casefold() in names:
            yield f"{place}.name: {quoted(area.name)} is used twice; give each area its own"
        names.add(area.name.casefold())
        for part, given, most in (("bay", area.bays, block.bays), ("row", area.rows, block.rows)):
            if given and not 1 <= given[0] <= given[1] <= most:
                yield f"{place}.{part}s: give a first and a last {part}, in that order, in 1-{most}"
        if area.tiers and area.tiers > block.tiers:
            yield f"{place}.tiers: {area.tiers} is outside this block (1-{block.tiers})"


def area_doubts(block: Block) -> Iterator[str]:
    """What is allowed, but is probably not what was meant."""
    for number, area in enumerate(block.areas, 1):
        place = f"areas[{number}]"
        if all(map(block.in_buffer, area.bays)):
            yield f"{place}.bays: it lies within the buffer, where the twin stores no box"
        for kind in sorted(area.takes):
            close = nearest(kind, (REEFER, IMDG, OVERHANGING), cutoff=0.65)
            if close and close != kind:
                yield f"{place}.takes: {quoted(kind)} is a kind of your own; did you mean {close}?"
