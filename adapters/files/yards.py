"""The inventory file."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import product
from pathlib import Path
from typing import Any, Literal

from adapters.files.export import write_csv
from adapters.files.facts import FACTS, FactsRecord
from adapters.files.records import Reader, refuse, require, warn_once
from adapters.files.tables.formats import read_table
from adapters.files.tables.table import Limit, Schema
from adapters.site.settings import Site
from scheduler.admission.bounds import stock
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.names import box_name
from scheduler.model.yard import Box, Yard
from scheduler.rules import area_breach, breach

_HEADER = ("container", "bay", "row", "tier", "length_ft")
_COLUMNS = (*_HEADER, "position", *FACTS)
_NEEDS = (("container",), ("bay", "position"), ("row", "position"), ("tier", "position"))


class BoxRecord(FactsRecord):
    container: str
    bay: int
    row: int
    tier: int
    length_ft: Literal[20, 40] | None = None

    def box(self, start: datetime) -> Box:
        facts, slot = self.facts(start), Slot(self.bay, self.row, self.tier)
        return Box(box_name(self.container), slot, self.length_ft or facts.length_ft or 20, facts)


@dataclass(frozen=True)
class Inventory:
    """A file's boxes, before it is settled what its dates count from."""

    yard: Yard
    dates: Mapping[str, datetime] = field(default_factory=dict)
    """The estimates that were given as dates, by the name of their box."""

    def counted_from(self, start: datetime) -> Yard:
        def dated(box: Box) -> Box:
            if box.name not in self.dates:
                return box
            leaves_s = (self.dates[box.name] - start).total_seconds()
            return box._replace(facts=replace(box.facts, leaves_s=leaves_s))

        if not self.dates:
            return self.yard
        return Yard(self.yard.block, map(dated, self.yard), complete=True)


def load_yard(path: Path | None, site: Site) -> Yard:
    """For a twin that starts now."""
    return read_inventory(path, site).counted_from(datetime.now(UTC))


def read_inventory(path: Path | None, site: Site) -> Inventory:
    """Without a file, the yard is empty and takes tiers on trust."""
    block, now = site.to_block(), datetime.now(UTC)
    if path is None:
        return Inventory(Yard(block))
    limit = Limit.of_site(site, "file_rows", "boxes")
    table = read_table(path, Schema(_COLUMNS, site.files.columns, limit), site.files)
    require(path, table, _NEEDS)
    slots = block.bays * block.rows * block.tiers
    if len(table.rows) > 2 * slots:  # With a few too many, it is better to name them.
        raise InputError(
            f"{path}: holds {len(table.rows):,} boxes, but block {block.name} has {slots:,} slots; "
            "give this block's boxes only, and its site file"
        )
    reader = Reader(site, table)
    records, problems = reader.records(BoxRecord)
    boxes = [(record.box(now), place) for record, place in records]
    try:
        yard = stock(block, boxes)
    except InputError as error:
        problems += _own_faults(error.problems, records, reader.remains)
    refuse(problems)
    for warnings in _misplaced(yard, boxes).values():
        warn_once(warnings)
    dates = {box_name(record.container): record.leaves for record, _ in records if record.leaves}
    return Inventory(yard, dates)


def _misplaced(yard: Yard, boxes: list[tuple[Box, str]]) -> dict[str, list[str]]:
    """A box is where it is, even if the twin would not have put it there."""
    warnings = defaultdict(list)
    for box, place in boxes:
        cause = breach(yard, box)
        if cause:
            fault = "outside its area" if cause == area_breach(yard.block, box) else "misplaced"
            warnings[fault].append(f"{place}: {box.name} is {fault}: {cause}")
    return warnings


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


def write_yard(path: Path, boxes: Iterable[Box], start: datetime | None = None) -> None:
    """Estimates count from `start`, and are written as dates. A fact that no box has is omitted."""
    ordered = sorted(boxes, key=lambda box: box.slot)
    estimates = {box.facts.leaves_s for box in ordered if box.facts.leaves_s is not None}
    dates = _dates(estimates, start or datetime.now(UTC))
    facts = [_spelt_facts(box, dates) for box in ordered]
    columns = [name for name in FACTS if any(name in spelt for spelt in facts)]
    rows = [
        (box.name, *box.slot, box.length_ft, *(spelt.get(name, "") for name in columns))
        for box, spelt in zip(ordered, facts, strict=True)
    ]
    write_csv(path, (*_HEADER, *columns), rows)


def _dates(estimates: set[float], start: datetime) -> dict[float, str]:
    """To the second, unless that would lose the order of two estimates."""
    exact = {seconds: start + timedelta(seconds=seconds) for seconds in estimates}
    rounded = {
        seconds: (date + timedelta(seconds=0.5)).replace(microsecond=0)
        for seconds, date in exact.items()
    }
    dates = rounded if len(set(rounded.values())) == len(estimates) else exact
    return {seconds: date.isoformat() for seconds, date in dates.items()}


def _spelt_facts(box: Box, dates: Mapping[float, str]) -> dict[str, object]:
    facts, spelt = box.facts, box.facts.given()
    if facts.reefer is not None:
        spelt["reefer"] = "yes" if facts.reefer else "no"
    if facts.imdg == "":
        spelt["imdg"] = "no"
    if facts.kinds is not None:
        spelt["kinds"] = ", ".join(facts.kinds)
    if facts.leaves_s is not None:
        spelt["leaves"] = dates[facts.leaves_s]
        del spelt["leaves_s"]
    return spelt
