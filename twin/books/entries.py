"""The ledger's entries, and the ways to find some without reading them all."""

from collections.abc import Iterator, Mapping, ValuesView
from copy import copy

from scheduler.admission.open_tasks import OpenTasks
from scheduler.model.block import Block
from twin.books.records import Entry


class Entries(Mapping[str, Entry]):
    """By id, in the order of acceptance. Only the ledger changes them."""

    def __init__(self, block: Block) -> None:
        self._all: dict[str, Entry] = {}
        self.open_tasks = OpenTasks(block)
        self.cancelled: dict[str, Entry] = {}
        """They wait for a crane to set their box down, and are not among the `open_tasks`."""
        self.unusual: dict[str, Entry] = {}
        """The few that are started, held or cancelled."""

    def __getitem__(self, id: str) -> Entry:
        return self._all[id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __reversed__(self) -> Iterator[str]:
        return reversed(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def values(self) -> ValuesView[Entry]:
        return self._all.values()

    def of_box(self, name: str) -> list[Entry]:
        """In their order. One that is cancelled, but still open, comes first."""
        cancelled = [entry for entry in self.cancelled.values() if entry.task.box == name]
        return cancelled + [self._all[task.id] for task in self.open_tasks.touching([name])]

    def keep(self, entry: Entry) -> None:
        """Add an entry, or replace the one with its id."""
        id = entry.task.id
        if id in self._all:
            self._unlist(id)
        self._all[id] = entry
        if entry.cancelled:
            self.cancelled[id] = entry
        else:
            self.open_tasks.add(entry.task, entry.number, entry.started is not None)
        if entry.started or entry.held or entry.cancelled:
            self.unusual[id] = entry

    def remove(self, id: str) -> Entry:
        self._unlist(id)
        return self._all.pop(id)

    def _unlist(self, id: str) -> None:
        if not self.cancelled.pop(id, None):
            self.open_tasks.remove(self._all[id].task)
        self.unusual.pop(id, None)

    def copy(self) -> "Entries":
        other = copy(self)
        vars(other).update({name: part.copy() for name, part in vars(self).items()})
        return other
