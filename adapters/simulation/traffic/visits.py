"""Made-up vehicles for made-up tasks: a vessel's at the sea end, and trucks on land."""

from dataclasses import replace
from itertools import count
from random import Random

from scheduler.model.block import Block, Side, Slot
from scheduler.model.lanes import OnVehicle
from scheduler.model.tasks import Task

QUEUES = ("VESSEL/QC1", "VESSEL/QC2")
LATE_SHARE = 0.15
SHARING_SHARE = 0.7
"""How often a truck that has room for a new task gets it."""


class Visits:
    def __init__(self, block: Block, random: Random, leg_s: float) -> None:
        """`leg_s` is about what a move takes."""
        self._block, self._random, self._leg_s = block, random, leg_s
        self._numbers = count(1)
        self._single: Task | None = None
        """The last truck's task, while it has no other."""

    def with_vehicle(self, task: Task, now: float) -> Task:
        """A task between the stacks and an end that has lanes leaves its lane to the twin."""
        block, is_out = self._block, self._block.is_lane(task.destination)
        lane = task.destination if is_out else task.origin
        if not (lane and block.lanes_at(lane)) or (is_out and block.is_lane(task.origin)):
            return task
        any_lane = Slot(lane.bay, 0, 1)
        task = replace(task, destination=any_lane) if is_out else replace(task, origin=any_lane)
        if lane.bay == block.home_bay(Side.LAND):
            return self._on_last_truck(task, now) or self._on_new_truck(task, now)
        number = next(self._numbers)
        task = replace(self._timed(task, now), vehicle=f"AGV-{number:03}")
        return replace(task, queue=self._random.choice(QUEUES), sequence=number) if is_out else task

    def _on_new_truck(self, task: Task, now: float) -> Task:
        is_fore = task.length_ft == 20 and self._random.random() < 0.4
        self._single = replace(
            self._timed(task, now),
            vehicle=f"TRUCK-{next(self._numbers):03}",
            on_vehicle=OnVehicle.FORE if is_fore else OnVehicle.CENTRE,
        )
        return self._single

    def _on_last_truck(self, task: Task, now: float) -> Task | None:
        """It brings one box and takes another, or carries two short ones."""
        first = self._single
        if not (first and now < (first.arrives_s or 0.0)) or self._random.random() > SHARING_SHARE:
            return None
        place = OnVehicle.CENTRE
        if self._block.is_lane(first.origin) == self._block.is_lane(task.origin):
            if first.on_vehicle is not OnVehicle.FORE or task.length_ft != 20:
                return None
            place = OnVehicle.AFT
        self._single = None
        task = replace(task, ready_s=first.ready_s, arrives_s=first.arrives_s, due_s=first.due_s)
        return replace(task, vehicle=first.vehicle, on_vehicle=place, announced_s=first.announced_s)

    def _timed(self, task: Task, now: float) -> Task:
        """Most come about when they are expected. Half of those that are late say so."""
        random, leg_s = self._random, self._leg_s
        ready_s = now + random.uniform(0.3, 2) * leg_s
        is_late = random.random() < LATE_SHARE
        arrives_s = ready_s + leg_s * (
            random.uniform(1, 3) if is_late else random.uniform(-0.3, 0.3)
        )
        announced_s = ready_s if is_late and random.random() < 0.5 else None
        return replace(task, ready_s=ready_s, arrives_s=arrives_s, announced_s=announced_s)
