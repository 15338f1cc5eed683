"""Boxes that an old journal has under two spellings of one ISO 6346 number.

Both stay on record until an operator has said which is real. Until then each answers to its own
spelling.
"""

from collections import defaultdict
from dataclasses import replace

from scheduler.model.names import box_name
from scheduler.model.tasks import Task
from twin.books.ledger import Ledger


class Namesakes:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._spellings: dict[str, set[str]] = defaultdict(set)
        """By their usual name. No new box gets an unusual one, so these are all there will be."""
        self._version, self._on_record = -1, set[str]()
        for name in self._names():
            if box_name(name) != name:
                self._spellings[box_name(name)].update([name, box_name(name)])

    def name_for(self, spelling: str) -> str:
        """The name under which the books have the box that a sender means."""
        known = self._known(box_name(spelling))
        if spelling in known:
            return spelling
        return known[0] if len(known) == 1 else box_name(spelling)

    def resolved(self, task: Task) -> Task:
        """The task, for the box that its sender means."""
        if task.container not in self._spellings:
            return task
        spelling = task.spelling or task.box
        name = self.name_for(spelling)
        return replace(task, container=name, spelling="" if spelling == name else spelling)

    def doubles(self) -> dict[str, list[str]]:
        """The numbers that are still on record more than once, each with its spellings."""
        known = {name: self._known(name) for name in self._spellings}
        return {name: spellings for name, spellings in known.items() if len(spellings) > 1}

    def _known(self, name: str) -> list[str]:
        if name not in self._spellings:
            return []
        return sorted(self._spellings[name] & self._names())

    def _names(self) -> set[str]:
        """Of every box in a stack, on a crane or in a task."""
        ledger = self._ledger
        if self._version != ledger.version:
            self._version = ledger.version
            self._on_record = {box.name for box in ledger.yard}
            self._on_record.update(entry.task.box for entry in ledger.entries.values())
            self._on_record.update(crane.load.box for crane in ledger.cranes.values() if crane.load)
        return self._on_record
