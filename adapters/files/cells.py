"""From the cells of one row to the values of its fields."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple

from adapters.files import visits
from adapters.files.facts import FACTS
from adapters.files.tables.table import Row, Table
from adapters.files.visits import NEVER, VISIT
from adapters.site.settings import Site
from adapters.text import dates, facts, values
from adapters.text.problems import quoted
from scheduler.model.block import Side
from scheduler.model.facts import IMDG, OVERHANGING, REEFER, Facts
from twin.controls.fields import MAX_SECONDS

NUMBERS = ("release_s", "due_s", "ready_s", "priority")
DATES = ("release", "due", "ready")
HINTED_NUMBERS = ("known_s", "leaves_s")
HINTED_DATES = ("known", "leaves")
HINTS = (*FACTS, "known_s", "known")
"""Columns that a task can be done without. Other programs use these headings for other things,
so a value that cannot be read is left out with a warning, unless an area depends on it."""

Fields = dict[str, Any]
Faults = dict[str, str]
"""Why each column's value could not be read."""


class Values(NamedTuple):
    fields: Fields
    faults: Faults
    dispensable: set[str]
    """The columns with faults that the row may be taken without."""


class CellReader:
    """Reads cells in the spelling that the site gives, or else that the table itself shows."""

    def __init__(self, site: Site, table: Table) -> None:
        self._site, self._table, self.block = site, table, site.to_block()
        self._kinds = {kind for area in self.block.areas for kind in area.takes}
        self._lane_bays = {self.block.home_bay(end) for end in Side if self.block.lanes(end)}
        seconds = self._number_reader((*NUMBERS, "arrives_s", "announced_s"))
        number = self._number_reader((*NUMBERS, "sequence"))
        self._readers: dict[str, Callable[[object], object]] = {
            **dict.fromkeys(("id", "by", "group", "to_area"), values.text),
            **dict.fromkeys(NUMBERS, self._number_reader(NUMBERS)),
            **dict.fromkeys(DATES, self._date_reader(DATES)),
            "container": values.container,
            "reefer": facts.reefer,
            "imdg": facts.imdg,
            "kinds": partial(facts.kinds, known={REEFER, IMDG, OVERHANGING, *self._kinds}),
            "size_type": facts.size_type,
            "leaves_by": facts.leaves_by,
            # The hints learn from the spelling of the other columns, but have no say in it.
            **dict.fromkeys(HINTED_NUMBERS, self._number_reader(NUMBERS + HINTED_NUMBERS)),
            **dict.fromkeys(HINTED_DATES, self._date_reader(DATES + HINTED_DATES)),
            **dict.fromkeys(("vehicle", "to_vehicle", "queue"), values.text),
            "on_vehicle": visits.on_vehicle,
            "sequence": lambda cell: visits.sequence(number(cell)),
            "announced_s": seconds,
            "arrives_s": partial(_or_never, seconds),
            "arrives": partial(_or_never, self._date_reader((*DATES, "arrives"))),
        }

    def read(self, cells: dict[str, object]) -> Values:
        fields: Fields = {}
        faults: Faults = {}
        for name in sorted(cells, key=_turn):
            try:
                self._read_cell(name, cells[name], fields)
            except ValueError as error:
                faults[name] = str(error)
        for name, why in _misfits(fields).items():
            faults[name] = why
            del fields[name]
        dispensable = {name for name in faults if self._is_dispensable(name, fields)}
        return Values(fields, faults, dispensable)

    def _is_dispensable(self, name: str, fields: Fields) -> bool:
        if name in VISIT:
            return self._lane_bays.isdisjoint((fields.get("from_bay"), fields.get("to_bay")))
        if name == "to_area":
            return "to_bay" in fields
        if name == "kinds":
            return not self._kinds
        kind = {"reefer": REEFER, "imdg": IMDG, "size_type": OVERHANGING}.get(name)
        return name in HINTS and kind not in self._kinds

    def _read_cell(self, name: str, cell: object, fields: Fields) -> None:
        if isinstance(cell, ValueError):
            raise cell
        if values.is_nothing(cell) and name != "id":
            return
        if name == "length_ft":
            _read_length(cell, fields)
        elif name.endswith("position"):
            self._read_label(name.removesuffix("position"), cell, fields)
        else:
            value = self._readers.get(name, values.whole)(cell)
            if value != "" or name == "imdg":
                fields[name] = value

    def _read_label(self, end: str, cell: object, fields: Fields) -> None:
        label = values.plain(values.text(cell))
        position = self._site.files.labels.read(label, self.block)
        for part, value in position._asdict().items():
            name = part if part == "length_ft" else end + part
            if value is None:
                continue
            if fields.get(name, value) != value:
                raise ValueError(
                    f"{quoted(label)} means {name} {value}, but the row has {fields[name]}"
                )
            fields[name] = value

    def _number_reader(self, columns: Collection[str]) -> Callable[[object], float]:
        given, separator = self._site.files.decimal, self._table.separator
        mark = given or values.decimal_mark(self._cells(columns), separator)
        return partial(values.number, mark=mark)

    def _date_reader(self, columns: Collection[str]) -> Callable[[object], object]:
        order = self._site.files.date_order or dates.date_order(self._cells(columns))
        return partial(dates.moment, order=order, zone=self._site.zone)

    def _cells(self, names: Collection[str]) -> list[object]:
        return [row.cells[name] for row in self._table.rows for name in names if name in row.cells]


def read_values(cells: dict[str, object], site: Site) -> Values:
    """A few values by themselves, as a control has them. None stands for one that is not given."""
    given = {name: cell for name, cell in cells.items() if cell is not None}
    return CellReader(site, Table([Row("", given)])).read(given)


def _turn(name: str) -> tuple[bool, bool]:
    """A length and then a label come last, to be compared with the columns that say the same."""
    return name.endswith("position"), name == "length_ft"


def _or_never(read: Callable[[object], object], cell: object) -> object:
    return NEVER if values.plain(cell).casefold() == NEVER else read(cell)


def _read_length(cell: object, fields: Fields) -> None:
    """Many exports have only an ISO 6346 code for the length."""
    try:
        fields["length_ft"] = values.length_ft(cell)
    except ValueError:
        try:
            code = facts.size_type(cell)
        except ValueError:
            raise ValueError(f"{quoted(cell)} should be 20 or 40, or a code such as 42G1") from None
        fields.setdefault("size_type", code)
        fields["length_ft"] = Facts(size_type=code).length_ft


def _misfits(fields: Fields) -> Faults:
    """The hints that could be read, but are out of range or at odds with another column."""
    faults = {}
    for name, least in (("known", 0), ("leaves", -MAX_SECONDS), ("arrives", 0), ("announced", 0)):
        seconds = fields.get(f"{name}_s")
        if isinstance(seconds, float) and not least <= seconds <= MAX_SECONDS:
            cure = "" if name == "announced" else f"; a date goes in the column {name}"
            faults[f"{name}_s"] = f"{seconds:g} is out of range{cure}"
        elif seconds is not None and name in fields:
            faults[name] = f"give either {name} or {name}_s, not both"
    code, length_ft = fields.get("size_type"), fields.get("length_ft")
    if code and length_ft and Facts(size_type=code).length_ft != length_ft:
        faults["size_type"] = f"{code} is not a {length_ft} ft box, as the row has it"
    return faults
