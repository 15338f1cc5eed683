"""From a table's rows to checked records: what task and yard files have in common."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from adapters.files.cells import CellReader, Faults, Fields
from adapters.files.tables.table import Row, Table
from adapters.files.visits import VISIT
from adapters.site.settings import Site
from adapters.text.problems import cause
from adapters.text.values import wrong_check_digit
from scheduler.admission.bounds import outside
from scheduler.model.block import Block, Slot
from scheduler.model.errors import InputError

log = logging.getLogger(__name__)
Record = TypeVar("Record", bound=BaseModel)

ENDS = ("from_", "to_", "")
"""What the names of a slot's columns start with: in a task, and in an inventory."""
_FORWARDED = ("reefer", "imdg", "kinds", "size_type", *VISIT)
"""A twin's site may depend on these though its sender's does not, so it gets them unread."""


class Reader:
    def __init__(self, site: Site, table: Table) -> None:
        self._table, self._cells = table, CellReader(site, table)
        self._block = self._cells.block
        self._left_out: dict[str, list[str]] = defaultdict(list)
        """For each column, the values that rows were taken without."""
        self.doubts: list[str] = []
        """What it has warned of, without the places."""
        self.remains: list[Fields] = []
        """What could be read of each row with faults."""

    def records(self, model: type[Record]) -> tuple[list[tuple[Record, str]], list[str]]:
        """The sound rows, each with its place, and the problems of all the others."""
        records: list[tuple[Record, str]] = []
        problems: list[str] = []
        for row in self._table.rows:
            fields, faults = self._read(row)
            record = None if row.problem else _validate(model, self._block, fields, faults)
            if record is None or faults:
                problems += [row.place + problem for problem in self._problems(fields, faults)]
                self.remains.append(fields)
            else:
                records.append((record, row.place))
                self._check_digit(row.place, fields.get("container", ""))
        for warnings in self._left_out.values():
            warn_once(warnings)
        return records, problems

    def _read(self, row: Row) -> tuple[Fields, Faults]:
        if row.problem:
            return {}, {"": row.problem}
        fields, faults, dispensable = self._cells.read(row.cells)
        for name in sorted(dispensable):
            why = faults.pop(name)
            self.doubts.append(f"{name}: {why}; the value is ignored")
            self._left_out[name].append(f"{row.place}, {self.doubts[-1]}")
            cell = row.cells.get(name)
            if name in _FORWARDED and isinstance(cell, str | int | float):
                fields.setdefault("ignored", {})[name] = cell
        for end in ENDS:
            self._check_tier(end, fields, faults)
            self._check_lane(end, fields, faults)
        return fields, faults

    def _check_digit(self, place: str, container: str) -> None:
        digit = wrong_check_digit(container)
        if digit is not None:
            self.doubts.append(f"container: the check digit of {container} should be {digit}")
            log.warning("%s, %s", place, self.doubts[-1])

    def _check_tier(self, end: str, fields: Fields, faults: Faults) -> None:
        """Inside, tier 0 stands for "the top". In a file it is a lane's, or else a mistake."""
        if fields.get(f"{end}tier") == 0:
            del fields[f"{end}tier"]
            if fields.get(f"{end}bay") not in (0, self._block.bays + 1):
                faults[f"{end}tier"] = f"0 is outside this block (1-{self._block.tiers})"

    def _check_lane(self, end: str, fields: Fields, faults: Faults) -> None:
        """Inside, row 0 stands for "any lane". In a file it is a mistake."""
        slot = Slot(fields.get(f"{end}bay", 1), fields.get(f"{end}row", 1), 1)
        if end and slot.row == 0 and self._block.lanes_at(slot):
            faults[f"{end}row"] = "there is no lane 0; leave it empty, and the twin chooses one"

    def _problems(self, fields: Fields, faults: Faults) -> Iterator[str]:
        """A row with faults never reaches the block's rules, but should hear of them too."""
        for name, why in faults.items():
            yield f", {name}: {why}" if name else f": {why}"
        for end in ENDS:
            slot = Slot(*(fields.get(end + part, 1) for part in Slot._fields))
            for why in outside(self._block, slot, fields.get("length_ft", 20), end):
                yield f", {why}"


def _validate(model: type[Record], block: Block, fields: Fields, faults: Faults) -> Record | None:
    """Add to `faults` what the model refuses, unless that only follows from those there are."""
    try:
        return model.model_validate(fields, context=block)
    except ValidationError as error:
        for detail in error.errors():
            name = str(detail["loc"][0]) if detail["loc"] else ""
            label = re.sub("(bay|row|tier)$", "position", name)
            is_explained = label in faults if name else bool(faults)
            if not is_explained:
                faults.setdefault(name, cause(detail))
        return None


def warn_once(warnings: Sequence[str]) -> None:
    """Of many warnings with one cause, give the first and their number."""
    if len(warnings) > 1:
        log.warning("%s (and %d more like it)", warnings[0], len(warnings) - 1)
    elif warnings:
        log.warning("%s", warnings[0])


def require(path: object, table: Table, needs: Sequence[Sequence[str]]) -> None:
    """Refuse a header that has none of the columns in one of `needs`."""
    missing = [
        f"{path}: the header has no column {names[0]}; add it, or map yours in files.columns"
        for names in needs
        if table.columns is not None and table.columns.isdisjoint(names)
    ]
    refuse(missing)


def refuse(problems: Iterable[str]) -> None:
    """Raise InputError with the problems, if there are any, in the order of their lines."""

    def line(problem: str) -> int:
        found = re.search(r", (?:line|row|item) (\d+)", problem)
        return int(found[1]) if found else 0

    ordered = sorted(problems, key=line)
    if ordered:
        raise InputError(*ordered)
