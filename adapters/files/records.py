"""From a table's rows to checked records: what task and yard files have in common."""

import logging
import re
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from adapters.files.table import Row, Table
from adapters.site.settings import Site
from adapters.text import dates, values
from adapters.text.labels import Position
from adapters.text.problems import cause, quoted
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.stacking.admission import outside

log = logging.getLogger(__name__)
Record = TypeVar("Record", bound=BaseModel)

NUMBERS = ("release_s", "due_s", "ready_s", "priority")
DATES = ("release", "due", "ready")
ENDS = ("from_", "to_", "")


class Reader:
    """Reads cells in the spelling that the site gives, or else that the table itself shows."""

    def __init__(self, site: Site, table: Table) -> None:
        def cells(names: Iterable[str]) -> list[object]:
            return [row.cells[name] for row in table.rows for name in names if name in row.cells]

        self.table, self.site, self.block = table, site, site.to_block()
        self.decimal = site.files.decimal or values.decimal_mark(cells(NUMBERS), table.separator)
        self.date_order = site.files.date_order or dates.date_order(cells(DATES))
        self.remains: list[dict[str, Any]] = []
        """What could be read of each row with faults."""

    def records(self, model: type[Record]) -> tuple[list[tuple[Record, str]], list[str]]:
        """The sound rows, each with its place, and the problems of all the others."""
        records: list[tuple[Record, str]] = []
        problems: list[str] = []
        for row in self.table.rows:
            fields: dict[str, Any] = {}
            try:
                records.append((self._record(model, row, fields), row.place))
            except InputError as error:
                problems += error.problems
                self.remains.append(fields)
        return records, problems

    def _record(self, model: type[Record], row: Row, fields: dict[str, Any]) -> Record:
        if row.problem:
            raise InputError(f"{row.place}: {row.problem}")
        faults: dict[str, str] = {}
        # Labels come last, to be compared with the columns that say the same.
        for name in sorted(row.cells, key=lambda name: name.endswith("position")):
            try:
                self._read(name, row.cells[name], fields)
            except ValueError as error:
                faults[name] = str(error)
        for end in ENDS:
            self._check_tier(end, fields, faults)
        try:
            record = model.model_validate(fields)
        except ValidationError as error:
            for detail in error.errors():
                name = str(detail["loc"][0]) if detail["loc"] else ""
                label = re.sub("(bay|row|tier)$", "position", name)
                if label not in faults and (name or not faults):  # else it only follows from those
                    faults.setdefault(name, cause(detail))
        if faults:
            found = [f", {name}: {why}" if name else f": {why}" for name, why in faults.items()]
            found += [f", {why}" for end in ENDS for why in self._outside(end, fields)]
            raise InputError(*(row.place + problem for problem in found))
        if (digit := values.wrong_check_digit(name := fields.get("container", ""))) is not None:
            log.warning("%s, container: the check digit of %s should be %d", row.place, name, digit)
        return record

    def _read(self, name: str, cell: object, fields: dict[str, Any]) -> None:
        if isinstance(cell, ValueError):
            raise cell
        if name == "id":
            if text := values.text(cell):
                fields[name] = text
        elif values.is_nothing(cell):
            return
        elif name in ("container", "by"):
            fields[name] = values.container(cell) if name == "container" else values.text(cell)
        elif name in NUMBERS:
            fields[name] = values.number(cell, self.decimal)
        elif name in DATES:
            fields[name] = dates.moment(cell, self.date_order, self.site.zone)
        elif name == "length_ft":
            fields[name] = values.length_ft(cell)
        elif name.endswith("position"):
            label = values.plain(values.text(cell))
            position = self.site.files.labels.read(label, self.block)
            _merge(name.removesuffix("position"), label, position, fields)
        else:
            fields[name] = values.whole(cell)

    def _outside(self, end: str, fields: dict[str, Any]) -> Iterable[str]:
        """A row with faults never reaches the block's rules, but should hear of them too."""
        slot = Slot(*(fields.get(end + part, 1) for part in Slot._fields))
        return outside(self.block, slot, fields.get("length_ft", 20), end)

    def _check_tier(self, end: str, fields: dict[str, Any], faults: dict[str, str]) -> None:
        """Inside, tier 0 stands for "the top". In a file it is a lane's, or else a mistake."""
        if fields.get(f"{end}tier") == 0:
            del fields[f"{end}tier"]
            if fields.get(f"{end}bay") not in (0, self.block.bays + 1):
                faults[f"{end}tier"] = f"0 is outside this block (1-{self.block.tiers})"


def _merge(end: str, label: str, position: Position, fields: dict[str, Any]) -> None:
    for part, value in position._asdict().items():
        name = part if part == "length_ft" else end + part
        if value is not None and fields.setdefault(name, value) != value:
            raise ValueError(
                f"{quoted(label)} means {name} {value}, but the row has {fields[name]}"
            )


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
        return int(found[1]) if (found := re.search(r", (?:line|row|item) (\d+)", problem)) else 0

    if ordered := sorted(problems, key=line):
        raise InputError(*ordered)
