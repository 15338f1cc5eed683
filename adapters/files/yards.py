"""The inventory file."""

from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from adapters.files.export import write_csv
from adapters.files.records import Reader, refuse, require
from adapters.files.table import Schema, read_table
from adapters.site.settings import Site
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.yard import Box, Yard
from scheduler.stacking.admission import stock


class BoxRecord(BaseModel):
    container: str
    bay: int
    row: int
    tier: int
    length_ft: Literal[20, 40] = 20

    def box(self) -> Box:
        return Box(self.container, Slot(self.bay, self.row, self.tier), self.length_ft)


_HEADER = tuple(BoxRecord.model_fields)
_NEEDS = (("container",), ("bay", "position"), ("row", "position"), ("tier", "position"))


def load_yard(path: Path | None, site: Site) -> Yard:
    """Without a file, the yard is empty and takes tiers on trust."""
    if path is None:
        return Yard(site.to_block())
    table = read_table(path, Schema((*_HEADER, "position"), site.files.columns), site.files)
    require(path, table, _NEEDS)
    reader = Reader(site, table)
    records, problems = reader.records(BoxRecord)
    try:
        yard = stock(site.to_block(), [(record.box(), place) for record, place in records])
    except InputError as error:
        problems += _own_faults(error.problems, records, reader.remains)
    refuse(problems)
    return yard


def _own_faults(
    problems: Iterable[str], records: list[tuple[BoxRecord, str]], remains: list[dict[str, Any]]
) -> list[str]:
    """A box does not float if the one below it may be on a line that could not be read."""
    gaps = {(fields.get("bay"), fields.get("row")) for fields in remains}
    excused = {
        place
        for box, place in records
        if not gaps.isdisjoint(product((box.bay, None), (box.row, None)))
    }
    return [
        p for p in problems if "would float" not in p or p.rpartition(": a box")[0] not in excused
    ]


def write_yard(path: Path, boxes: Iterable[Box]) -> None:
    ordered = sorted(boxes, key=lambda box: box.slot)
    write_csv(path, _HEADER, [(box.name, *box.slot, box.length_ft) for box in ordered])
