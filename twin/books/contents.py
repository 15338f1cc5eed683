"""What the books hold, and the ways to look a task or a box up. Only the ledger changes them."""

from scheduler.admission.open_tasks import OpenTasks
from scheduler.model.block import Block, Side
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfers
from scheduler.model.yard import Box, Yard
from twin.books import origins
from twin.books.entries import Entries
from twin.books.records import (
    BlockRecord,
    CraneRecord,
    Entry,
    Grounded,
)


class Contents:
    block: Block
    record: BlockRecord
    cranes: dict[Side, CraneRecord]
    yard: Yard
    entries: Entries

    @property
    def open_tasks(self) -> OpenTasks:
        return self.entries.open_tasks

    @property
    def transfers(self) -> Transfers:
        return self.entries.open_tasks.transfers

    def tasks(self) -> list[Task]:
        return [entry.task for entry in self.entries.values()]

    def started(self) -> list[str]:
        return [entry.task.id for entry in self.unusual() if entry.started]

    def unusual(self) -> list[Entry]:
        """The few entries that are started, held or cancelled."""
        return sorted(self.entries.unusual.values(), key=lambda entry: entry.number)

    def tasks_of(self, box: str) -> list[Task]:
        """In their order, without one that is cancelled."""
        return self.open_tasks.touching([box])

    def first_entry(self, box: str) -> Entry | None:
        return next(iter(self.entries.of_box(box)), None)

    def aloft(self) -> list[Box]:
        return [crane.load.record for crane in self.cranes.values() if crane.load]

    def crane_for(self, box: str) -> Side | None:
        """The crane that has a box, or is sent for it."""
        return next((s for s, c in self.cranes.items() if c.work and c.work.box == box), None)

    def box(self, name: str) -> Box | None:
        """The record of a box that is in the yard or on a crane."""
        return self.yard.find(name) or next((b for b in self.aloft() if b.name == name), None)

    def missing(self, name: str) -> Box | None:
        return next((box for box in self.record.missing if box.name == name), None)

    def grounded(self, name: str) -> Grounded | None:
        """A box that stands in a lane."""
        return next(
            (it for lot in self.record.lots for it in lot.boxes if it.box.name == name), None
        )

    def locate(self, name: str) -> Box | None:
        """A box that stands in a stack. Where the yard keeps no record, its first task is that."""
        entry = None if self.yard.complete or self.box(name) else self.first_entry(name)
        return origins.on_trust(self.block, entry) if entry else self.yard.find(name)

    def expected_yard(self) -> Yard:
        """The yard once the cranes have set down the boxes whose slots the twin chose."""
        yard = self.yard
        for crane in self.cranes.values():
            entry = self.entries.get(crane.load.task) if crane.load else None
            if crane.load and crane.operation and yard.complete:
                is_decked = crane.operation.final and entry and not entry.task.destination
                if is_decked or crane.operation.rehandle:
                    yard = yard.copy()
                    yard.add(crane.load.record._replace(slot=crane.operation.slot))
        return yard
