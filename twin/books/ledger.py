"""The twin's books. Every change to them goes into the next commit to the journal."""

import copy
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from scheduler.admission.gate import outside, refusals
from scheduler.admission.open_tasks import OpenTasks
from scheduler.model.block import Mode, Side
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from twin.books.events import Event, Occurrence
from twin.books.records import (
    BlockRecord,
    Changes,
    CraneRecord,
    Entry,
    Journal,
    JournalError,
    Kind,
    Totals,
)
from twin.setup import Setup


class Ledger:
    def __init__(self, journal: Journal, setup: Setup, now: float) -> None:
        self.block = block = setup.block
        self.now_s, self._site_mode = now, setup.mode
        self._journal = journal
        self._changes: Changes = {}
        self._events: list[Event] = []
        self._deferred: tuple[Callable[[], None], ...] = ()
        self.failure: str | None = None
        """Why the last commit failed. What has happened since waits in memory."""
        self.version = 0
        """Counts the changes."""
        self.epoch = 0
        """Counts the changes that a plan made before them cannot have foreseen."""

        self.record: BlockRecord = journal.recall(Kind.BLOCK, "") or BlockRecord(block.name)
        self.totals: Totals = journal.recall(Kind.TOTALS, "") or Totals()
        self.cranes: dict[Side, CraneRecord] = {
            side: journal.recall(Kind.CRANE, side) or CraneRecord() for side in Side
        }
        entries = sorted(journal.load(Kind.TASK).values(), key=lambda entry: entry.number)
        self.entries: dict[str, Entry] = {}
        self.open_tasks = OpenTasks(block)
        self._unusual: dict[str, Entry] = {}
        for entry in entries:
            self._keep(entry)
        boxes = list(journal.load(Kind.BOX).values())
        self._check_fits(boxes)
        self.yard = Yard(block, boxes, complete=self.record.inventory)
        self.amend_block(mode=None if setup.forget_mode else self.record.mode)

    def _check_fits(self, boxes: list[Box]) -> None:
        cure = "use the site file that it was made with, or another --data folder"
        if self.record.name != self.block.name:
            raise InputError(f"the journal is that of block {self.record.name}; {cure}")
        # A box that was corrected to 40 ft may no longer fit its destination. That task waits.
        misfits = refusals(self.block, [replace(task, length_ft=20) for task in self.tasks()])
        for box in boxes:
            misfits += [
                f"{box.name}, {why}" for why in outside(self.block, box.slot, box.length_ft)
            ]
        if misfits:
            raise InputError(f"the journal does not fit this block ({misfits[0]}); {cure}")

    def take_stock(self, yard: Yard) -> None:
        """Start an inventory. One that the journal keeps is more recent than any file."""
        if self.yard.complete or not yard.complete:
            return
        if self.entries:
            raise InputError("--yard: the journal has open tasks; finish or cancel them first")
        yard = yard.counted_from(self.now_s)
        self._note_boxes(set(self.yard), set(yard))
        self.yard = yard
        self.amend_block(inventory=True)

    @property
    def mode(self) -> Mode:
        return self.record.mode or self._site_mode

    def tasks(self) -> list[Task]:
        return [entry.task for entry in self.entries.values()]

    def started(self) -> list[str]:
        return [entry.task.id for entry in self.unusual() if entry.started]

    def unusual(self) -> list[Entry]:
        """The few entries that are started, held or cancelled."""
        return sorted(self._unusual.values(), key=lambda entry: entry.number)

    def tasks_of(self, box: str) -> list[Task]:
        return self.open_tasks.touching([box])

    def box(self, name: str) -> Box | None:
        """The record of a box that is in a stack or on a crane."""
        loads = (crane.load.record for crane in self.cranes.values() if crane.load)
        return self.yard.find(name) or next((box for box in loads if box.name == name), None)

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

    def recall(self, kind: Kind, key: str) -> Any:
        return self._changes.get((kind, key)) or self._journal.recall(kind, key)

    def put(self, kind: Kind, key: str, value: object) -> None:
        self._changes[kind, key] = value
        self.version += 1

    def tell(self, occurrence: Occurrence) -> None:
        self._events.append(Event(occurrence.type, self.now_s, occurrence.body()))

    def once_stored(self, act: Callable[[], None]) -> None:
        """Put off what a transaction does outside the ledger, where it could not be undone."""
        self._deferred += (act,)

    def enter(self, entry: Entry) -> None:
        self._keep(entry)
        self.put(Kind.TASK, entry.task.id, entry)

    def _keep(self, entry: Entry) -> None:
        id = entry.task.id
        if id in self.entries:
            self._strike_from_lookups(id)
        self.entries[id] = entry
        self.open_tasks.add(entry.task, entry.number)
        if entry.started or entry.held or entry.cancelled:
            self._unusual[id] = entry

    def _strike_from_lookups(self, id: str) -> None:
        self.open_tasks.remove(self.entries[id].task)
        self._unusual.pop(id, None)

    def amend(self, id: str, **fields: Any) -> None:
        self.enter(replace(self.entries[id], **fields))

    def amend_task(self, id: str, **fields: Any) -> None:
        self.amend(id, task=replace(self.entries[id].task, **fields))

    def close(self, id: str) -> None:
        self._strike_from_lookups(id)
        self.put(Kind.TASK, id, None)
        self.put(Kind.CLOSED, id, self.entries.pop(id).fingerprint)

    def amend_crane(self, side: Side, **fields: Any) -> None:
        self.cranes[side] = replace(self.cranes[side], **fields)
        self.put(Kind.CRANE, side, self.cranes[side])

    def amend_block(self, **fields: Any) -> None:
        self.record = replace(self.record, **fields)
        self.put(Kind.BLOCK, "", self.record)

    def count(self, **amounts: float) -> None:
        sums = {name: getattr(self.totals, name) + more for name, more in amounts.items()}
        self.amend_totals(**sums)

    def amend_totals(self, **fields: Any) -> None:
        self.totals = replace(self.totals, **fields)
        self.put(Kind.TOTALS, "", self.totals)

    def lift(self, box: Box) -> None:
        before = {*self.yard.stack(box.slot[:2]), *filter(None, [self.yard.find(box.name)])}
        self.yard.lift(box)
        self._note_boxes(before, set(self.yard.stack(box.slot[:2])))

    def forget_box(self, name: str) -> None:
        self.yard.remove(name)
        self.put(Kind.BOX, name, None)

    def set_down(self, box: Box) -> None:
        self.yard.add(box)
        if self.yard.find(box.name) == box:
            self._note_boxes(set(), {box})

    def restate_box(self, box: Box) -> None:
        """Change what is known of a box that stays where it is."""
        self.yard.remove(box.name)
        self.set_down(box)

    def restate(self, names: Collection[str], news: Facts) -> None:
        """Change the facts of some boxes, wherever each is: in a stack, aloft or expected."""
        for box in filter(None, map(self.yard.find, names)):
            self.restate_box(box._replace(facts=box.facts.updated(news)))
        for side, crane in self.cranes.items():
            if crane.load and crane.load.box in names:
                box = crane.load.record
                record = box._replace(facts=box.facts.updated(news))
                self.amend_crane(side, load=replace(crane.load, record=record))
        for task in self.open_tasks.touching(names):
            self.amend_task(task.id, facts=task.facts.updated(news))

    def _note_boxes(self, before: set[Box], after: set[Box]) -> None:
        for box in before - after:
            self.put(Kind.BOX, box.name, None)
        for box in after - before:
            self.put(Kind.BOX, box.name, box)

    def draft(self) -> "Ledger":
        """A copy to try things on."""
        draft = copy.copy(self)
        for name in ("entries", "open_tasks", "_unusual", "cranes", "yard", "_changes", "_events"):
            setattr(draft, name, getattr(self, name).copy())
        return draft

    def commit(self) -> None:
        """Raises JournalError, and then keeps the changes for the next attempt."""
        if self._changes or self._events or self.failure:
            try:
                self._journal.commit(self._changes, self._events, self.now_s)
            except JournalError as error:
                self.failure = str(error)
                raise
            self._changes, self._events, self.failure = {}, [], None
        deferred, self._deferred = self._deferred, ()
        for act in deferred:
            act()

    def commit_brake(self) -> bool:
        """Whether it will outlast a restart: it is stored, or the next start will be stopped."""
        try:
            self.commit()
        except JournalError:
            return self._journal.flag_unstored_brake()
        return True

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """For what the twin chooses to do: it is stored, or it has not happened."""
        before = self.draft()
        try:
            yield
            self.commit()
        except Exception:
            vars(self).update(vars(before), failure=self.failure, version=self.version + 1)
            raise
