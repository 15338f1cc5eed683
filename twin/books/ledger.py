"""The twin's books. Every change to them goes into the next commit to the journal.

The ledger's verbs keep two things true, so that no caller has to. The `epoch` rises with each
change that a plan cannot have foreseen. And each task's origin follows from where its box is,
and from the box's earlier tasks.
"""

import copy
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from scheduler.admission.bounds import with_lane_tiers
from scheduler.model.block import Mode, Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from scheduler.model.plan import Action
from scheduler.model.situation import Load
from scheduler.model.yard import Box, Yard
from twin.books import origins
from twin.books.contents import Contents
from twin.books.entries import Entries
from twin.books.events import Event, Occurrence, TaskHeld
from twin.books.records import (
    BlockRecord,
    Changes,
    CraneRecord,
    Entry,
    Journal,
    JournalError,
    Kind,
    Lot,
    Totals,
    Visit,
)
from twin.setup import Setup


class Ledger(Contents):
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
        self._epoch = 0

        self.record: BlockRecord = journal.recall(Kind.BLOCK, "") or BlockRecord(block.name)
        self.totals: Totals = journal.recall(Kind.TOTALS, "") or Totals()
        self.cranes: dict[Side, CraneRecord] = {
            side: journal.recall(Kind.CRANE, side) or CraneRecord() for side in Side
        }
        self.yard = Yard(block, journal.load(Kind.BOX).values(), complete=self.record.inventory)
        self.visits: dict[str, Visit] = journal.load(Kind.VISIT)
        self.entries = Entries(block)
        for entry in sorted(journal.load(Kind.TASK).values(), key=lambda entry: entry.number):
            self.entries.keep(replace(entry, task=with_lane_tiers(block, entry.task)))
        for name in {task.box for task in self.tasks()}:
            self._derive_origins(name, self.locate(name))
        self.amend_block(mode=None if setup.forget_mode else self.record.mode)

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
    def epoch(self) -> int:
        """Counts the changes that a plan made before them cannot have foreseen."""
        return self._epoch

    def outdate_plans(self) -> None:
        """For such a change that no other verb can see."""
        self._epoch += 1

    @property
    def mode(self) -> Mode:
        return self.record.mode or self._site_mode

    def passed(self, queue: str) -> int | None:
        """The highest number of a queue that has been served, or that a crane is sent to serve."""
        operations = filter(None, (crane.operation for crane in self.cranes.values()))
        at_lanes = (self.entries.get(o.task) for o in operations if self.block.lanes_at(o.slot))
        numbers = [entry.task.sequence for entry in at_lanes if entry and entry.task.queue == queue]
        numbers.append(self.recall(Kind.PASSED, queue))
        return max((number for number in numbers if number is not None), default=None)

    def recall(self, kind: Kind, key: str) -> Any:
        pending = self._changes.get((kind, key))
        return self._journal.recall(kind, key) if pending is None else pending

    def put(self, kind: Kind, key: str, value: object) -> None:
        self._changes[kind, key] = value
        self.version += 1

    def tell(self, occurrence: Occurrence) -> None:
        self._events.append(Event(occurrence.type, self.now_s, occurrence.body()))

    def once_stored(self, act: Callable[[], None]) -> None:
        """Put off what a transaction does outside the ledger, where it could not be undone."""
        self._deferred += (act,)

    def enter(self, entry: Entry) -> None:
        """Take a task on."""
        task, block = entry.task, self.block
        self._store(entry)
        self._derive_origins(task.box, self.locate(task.box))
        ends = (task.origin, task.destination)
        stacks = (stack for end in ends for stack in block.stacks(end, task.length_ft))
        if any(block.in_buffer(bay) for bay, _ in stacks):
            self.outdate_plans()  # No relay may go there now.
        elif any(t.task.queue or t.vehicle != task.id for t in self.transfers.of_task(task.id)):
            self.outdate_plans()  # Its turn may come before one that is planned.

    def amend(self, id: str, **fields: Any) -> None:
        self._revise(replace(self.entries[id], **fields))

    def amend_task(self, id: str, **fields: Any) -> None:
        self._revise(self.entries[id].with_task(self.block, **fields))

    def _revise(self, entry: Entry) -> None:
        if entry.terms != self.entries[entry.task.id].terms:
            self.outdate_plans()
        self._store(entry)
        self._derive_origins(entry.task.box, self.locate(entry.task.box))

    def hold(self, id: str, reason: str) -> None:
        """Keep the cranes off a task until an operator says `retry`."""
        entry = self.entries.get(id)
        if entry and not entry.cancelled:
            self.amend(id, held=reason)
            self.tell(TaskHeld(id, reason))

    def start(self, id: str, mode: Mode) -> None:
        """A task's box is being lifted. Its origin stays as it is from now on."""
        if not self.entries[id].started:
            self._note_passed(id, Action.PICK)
            self._store(replace(self.entries[id], started=mode))

    def start_over(self, id: str, box: Box | None) -> None:
        """A task's box has not been delivered: it is at rest somewhere, or nobody knows where."""
        entry = self.entries[id]
        if not (box and entry.task.origin and entry.task.origin.admits(box.slot)):
            entry = entry.with_task(self.block, origin=box and box.slot)
        self._store(replace(entry, started=None))

    def end(self, id: str, is_done: bool) -> None:
        name = self.entries[id].task.box
        box = self.locate(name)
        if is_done:
            self._note_passed(id, Action.DROP)
        self.put(Kind.TASK, id, None)
        self.put(Kind.ENDED, id, self.entries.remove(id).fingerprint)
        if not is_done:
            self.put(Kind.CANCELLED, id, True)
            self.outdate_plans()
        self._derive_origins(name, box)

    def _note_passed(self, id: str, action: Action) -> None:
        transfer = self.transfers.find(id, action)
        if transfer and transfer.task.queue:
            self.put(Kind.PASSED, transfer.task.queue, transfer.task.sequence)

    def _derive_origins(self, name: str, box: Box | None) -> None:
        for entry in origins.corrected(self.yard, self.entries.of_box(name), box):
            self._store(entry)

    def _store(self, entry: Entry) -> None:
        self.entries.keep(entry)
        self.put(Kind.TASK, entry.task.id, entry)

    def amend_crane(self, side: Side, **fields: Any) -> None:
        before, self.cranes[side] = self.cranes[side], replace(self.cranes[side], **fields)
        self.put(Kind.CRANE, side, self.cranes[side])
        if self.cranes[side].terms != before.terms:
            self.outdate_plans()

    def amend_block(self, **fields: Any) -> None:
        before, self.record = self.record, replace(self.record, **fields)
        self.put(Kind.BLOCK, "", self.record)
        if self.record.terms != before.terms:
            self.outdate_plans()

    def keep_visit(self, visit: Visit, is_foreseen: bool = False) -> None:
        self.visits[visit.vehicle] = visit
        self.put(Kind.VISIT, visit.vehicle, visit)
        if not is_foreseen:
            self.outdate_plans()

    def end_visit(self, vehicle: str, has_come: bool = True) -> None:
        del self.visits[vehicle]
        self.put(Kind.VISIT, vehicle, None)
        if has_come:
            self.put(Kind.GONE, vehicle, True)

    def call_off(self, vehicle: str, end: Side) -> None:
        """It may still come, for what it no longer has to do, even if its name has been before."""
        self.put(Kind.CALLED_OFF, vehicle, end)
        self.put(Kind.GONE, vehicle, False)

    def replace_lot(self, old: Lot | None, new: Lot | None, is_foreseen: bool = False) -> None:
        others = (lot for lot in self.record.lots if lot is not old)
        self.amend_block(lots=(*others, *filter(None, [new])))
        if not is_foreseen:
            self.outdate_plans()

    def count(self, **amounts: float) -> None:
        sums = {name: getattr(self.totals, name) + more for name, more in amounts.items()}
        self.amend_totals(**sums)

    def amend_totals(self, **fields: Any) -> None:
        self.totals = replace(self.totals, **fields)
        self.put(Kind.TOTALS, "", self.totals)

    def pick(self, side: Side, load: Load) -> None:
        box = load.record
        before = {*self.yard.stack(box.slot[:2]), *filter(None, [self.yard.find(box.name)])}
        self.yard.lift(box)
        self._note_boxes(before, set(self.yard.stack(box.slot[:2])))
        self.amend_crane(side, load=load, intent=None)
        self._forget(box.name, lifted_from=box.slot)
        self._derive_origins(box.name, None)

    def drop(self, side: Side, box: Box) -> None:
        self.amend_crane(side, load=None, intent=None)
        self._set_down(box)

    def abandon(self, side: Side) -> None:
        """A pick or drop will not be made."""
        self.amend_crane(side, intent=None)
        self.outdate_plans()

    def correct_load(self, side: Side, load: Load | None, doubt: str | None) -> None:
        """An operator says what a crane carries. What became of its former load is said apart."""
        load = load and replace(load, lifted_s=self.now_s)
        self.amend_crane(side, load=load, intent=None, doubt=doubt)
        self.outdate_plans()
        if load:
            if load.task in self.entries and not load.rehandle:
                self.start(load.task, self.mode)
            self._forget(load.box)
            self._derive_origins(load.box, None)

    def correct_box(self, box: Box) -> None:
        """An operator says where a box is."""
        if not (self.block.is_lane(box.slot) and self.grounded(box.name)):
            self._forget(box.name)
        self._set_down(box)
        self.outdate_plans()

    def strike_off(self, name: str) -> None:
        """A box is not in the block."""
        self._forget(name)
        entry = self.first_entry(name)
        if entry and entry.started:
            self.start_over(entry.task.id, None)
        self._derive_origins(name, None)
        self.outdate_plans()

    def report_missing(self, box: Box) -> None:
        """A box is somewhere, and an operator has yet to say where."""
        self.strike_off(box.name)
        self.amend_block(missing=(*self.record.missing, box))

    def restate_box(self, box: Box) -> None:
        """Change what is known of a box that stays where it is."""
        self.yard.remove(box.name)
        self._set_down(box)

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

    def _set_down(self, box: Box) -> None:
        self.yard.add(box)
        if self.yard.keeps(box):
            self.put(Kind.BOX, box.name, box)
        elif (entry := self.first_entry(box.name)) and not self.block.is_lane(box.slot):
            self.start_over(entry.task.id, box)
        self._derive_origins(box.name, None if self.block.is_lane(box.slot) else box)

    def _forget(self, name: str, lifted_from: Slot | None = None) -> None:
        """A pick frees no other lane than its own, whatever its box is called."""
        if self.yard.find(name):
            self.yard.remove(name)
            self.put(Kind.BOX, name, None)
        if self.missing(name):
            self.amend_block(missing=tuple(b for b in self.record.missing if b.name != name))
        for lot in self.record.lots:
            left = tuple(it for it in lot.boxes if it.box.name != name)
            if left != lot.boxes and lifted_from in (None, lot.boxes[0].box.slot):
                self.replace_lot(lot, replace(lot, boxes=left) if left else None, is_foreseen=True)
                if lot.action is Action.DROP:
                    self.call_off(lot.vehicle, lot.end)

    def _note_boxes(self, before: set[Box], after: set[Box]) -> None:
        for box in before - after:
            self.put(Kind.BOX, box.name, None)
        for box in after - before:
            self.put(Kind.BOX, box.name, box)

    def draft(self) -> "Ledger":
        """A copy to try things on."""
        draft = copy.copy(self)
        for name in ("entries", "cranes", "yard", "visits", "_changes", "_events"):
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
