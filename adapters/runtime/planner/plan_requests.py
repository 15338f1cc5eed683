"""Requests on their way to the planner process.

From one request to the next, nearly all the tasks and boxes are the very same objects. Pickling
thousands of them would take longer than the plan, so only the new ones travel.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

from scheduler.model.block import Stack
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from twin.planning.replanner import PlanRequest, Purpose

Key = TypeVar("Key")
Item = TypeVar("Item")
Pile = tuple[Box, ...]


class PackedRequest(NamedTuple):
    request: PlanRequest
    """Without its tasks and its boxes."""
    task_ids: list[str]
    new_tasks: dict[str, Task]
    new_piles: dict[Stack, Pile]


class _Known(Generic[Key, Item]):
    """What both ends of the pipe have."""

    def __init__(self) -> None:
        self.items: dict[Key, Item] = {}

    def news_in(self, pairs: Iterable[tuple[Key, Item]]) -> dict[Key, Item]:
        items = self.items
        return {key: item for key, item in pairs if items.get(key) is not item}

    def keep_only(self, keys: list[Key]) -> None:
        if len(self.items) > len(keys):
            self.items = {key: self.items[key] for key in keys}


class Packer:
    """One for each planner process."""

    def __init__(self) -> None:
        self._tasks, self._piles = _Known[str, Task](), _Known[Stack, Pile]()

    def pack(self, request: PlanRequest) -> PackedRequest:
        situation, yard = request.situation, request.situation.yard
        ids = [task.id for task in situation.tasks]
        emptied: dict[Stack, Pile] = dict.fromkeys(self._piles.items, ())
        no_boxes = Yard(yard.block, complete=yard.complete)
        packed = PackedRequest(
            replace(request, situation=replace(situation, tasks=(), yard=no_boxes)),
            ids,
            self._tasks.news_in(zip(ids, situation.tasks, strict=True)),
            self._piles.news_in((emptied | dict(yard.stacks())).items()),
        )
        _note(packed, self._tasks, self._piles)
        return packed


class Unpacker:
    def __init__(self) -> None:
        self._tasks, self._piles = _Known[str, Task](), _Known[Stack, Pile]()

    def unpack(self, packed: PackedRequest) -> PlanRequest:
        # CPython reads the fields of an unpickled object more slowly than those of a copy.
        copies = {id: replace(task) for id, task in packed.new_tasks.items()}
        _note(packed._replace(new_tasks=copies), self._tasks, self._piles)
        situation = packed.request.situation
        tasks = [self._tasks.items[id] for id in packed.task_ids]
        yard = Yard.of_stacks(situation.block, self._piles.items, situation.yard.complete)
        return replace(packed.request, situation=replace(situation, tasks=tasks, yard=yard))


def _note(packed: PackedRequest, tasks: _Known[str, Task], piles: _Known[Stack, Pile]) -> None:
    tasks.items |= packed.new_tasks
    piles.items |= packed.new_piles
    if packed.request.purpose is not Purpose.FORECAST:  # That has only some of the open tasks.
        tasks.keep_only(packed.task_ids)
