"""The buffers and reaches that a study tries. Each sweep changes one thing about the site."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum

from scheduler.model.block import Block
from scheduler.model.errors import InputError


class Sweep(StrEnum):
    BUFFER_SIZE = "buffer-size"
    BUFFER_PLACE = "buffer-place"
    HYBRID_REACH = "hybrid-reach"

    @property
    def heading(self) -> str:
        return self.replace("-", " ").capitalize()

    def bays(self, block: Block) -> list[int]:
        """The pair that it varies, as a site file has it."""
        return list(block.hybrid_reach if self is Sweep.HYBRID_REACH else block.buffer)

    @property
    def unit(self) -> str:
        return {
            Sweep.BUFFER_SIZE: "bays in the buffer",
            Sweep.BUFFER_PLACE: "first bay of the buffer",
            Sweep.HYBRID_REACH: "bays that each crane reaches past the buffer",
        }[self]

    def setting(self, block: Block) -> float:
        (first, last), (sea_last, land_first) = block.buffer, block.hybrid_reach
        return {
            Sweep.BUFFER_SIZE: last - first + 1,
            Sweep.BUFFER_PLACE: first,
            Sweep.HYBRID_REACH: (sea_last - last + first - land_first) / 2,
        }[self]


def layouts(block: Block, sweep: Sweep, values: Sequence[int] = ()) -> list[Block]:
    """The site's own block and its variants, in the order of their values."""
    for value in values:
        if not _fits(_changed(block, sweep, value)):
            raise InputError(f"--{sweep}s: {value} takes the buffer past bay {block.bays}")
    variants = (_changed(block, sweep, value) for value in values or _usual_values(block, sweep))
    by_setting = {sweep.setting(variant): variant for variant in variants if _fits(variant)}
    by_setting[sweep.setting(block)] = block
    return sorted(by_setting.values(), key=sweep.setting)


def _fits(block: Block) -> bool:
    return block.buffer[1] <= block.bays


def _usual_values(block: Block, sweep: Sweep) -> Iterator[int]:
    first, last = block.buffer
    if sweep is Sweep.BUFFER_SIZE:
        yield from (1, 2, 4, 8)
    elif sweep is Sweep.BUFFER_PLACE:
        step = max(round(block.bays / 10), 1)
        margin = block.bays // 8
        places = range(first % step, block.bays - margin - (last - first) + 1, step)
        yield from (place for place in places if place > margin)
    else:
        furthest = max(first - 1, block.bays - last)
        yield from (furthest * quarter // 4 for quarter in range(5))


def _changed(block: Block, sweep: Sweep, value: int) -> Block:
    """A buffer grows about its middle. The hybrid reach widens where it must, to hold it."""
    (first, last), (sea_last, land_first) = block.buffer, block.hybrid_reach
    if sweep is Sweep.BUFFER_SIZE:
        first = max(1, min((first + last + 1 - value) // 2, block.bays + 1 - value))
        last = first + value - 1
    elif sweep is Sweep.BUFFER_PLACE:
        first, last = value, value + last - first
    else:
        sea_last, land_first = min(last + value, block.bays), max(first - value, 1)
    reach = (max(sea_last, last), min(land_first, first))
    return replace(block, buffer=(first, last), hybrid_reach=reach)
