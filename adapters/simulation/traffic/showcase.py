"""The demo's terminal: boxes with facts, arrivals that name no stack, and lulls between rushes."""

from collections import Counter
from dataclasses import replace
from itertools import product
from random import Random

from adapters.simulation.traffic.stream import Traffic, stocked
from scheduler.model.areas import Area
from scheduler.model.block import Block, Side, Slot
from scheduler.model.facts import IMDG, OVERHANGING, REEFER, Facts
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import area_breach

RUSH = 8
"""After this many tasks comes a lull."""
LULL_LEGS = 2
"""A lull lasts the time of this many moves, and of one more for each task that is open."""
CALLS, CALL_S = 24, 4 * 3600.0
"""How many vessels are expected, and the time between two of them."""
AREA_SHARE = 0.4
"""How full an area is kept."""


def opening_stock(block: Block, share: float, seed: int) -> Yard:
    """Stacked with no thought of the order of departures, so that housekeeping has work to do."""
    random, plain = Random(seed), stocked(block, share, seed)
    yard = Yard(block, complete=True)
    for box in plain:
        box = box._replace(facts=_departure(random, 0.0, by_sea=1 - box.slot.bay / block.bays))
        for area, kind in _kinds(block):
            special = box._replace(facts=_with_kind(box.facts, kind))
            if not area_breach(block, special, area.name) and (area.only or random.random() < 0.7):
                box = special
        yard.add(box)
    return yard


class Showcase(Traffic):
    """The twin chooses every stack. Vessels load their boxes in turn; trucks come for any."""

    def _pause_s(self, open_tasks: int) -> float:
        if self._count % RUSH:
            return super()._pause_s(open_tasks) / 2
        return (open_tasks + LULL_LEGS) * self._leg_s

    def _export(self, yard: Yard, open_tasks: list[Task], lane: Slot, blank: Task) -> Task | None:
        end = Side.SEA if lane.bay == 0 else Side.LAND
        called = {task.box for task in open_tasks}
        boxes = [b for b in yard if b.name not in called and b.facts.leaves_by in (end, None)]
        self._random.shuffle(boxes)

        def turn(box: Box) -> tuple[float, bool]:
            """Deep digs would leave little else to see."""
            return box.facts.leaves_s or 0.0, len(yard.above(box.slot)) > 1

        box = min(boxes, key=turn, default=None)
        return box and replace(blank, destination=lane, container=box.name, length_ft=box.length_ft)

    def _import(self, yard: Yard, open_tasks: list[Task], lane: Slot, blank: Task) -> Task | None:
        random = self._random
        facts = _departure(random, blank.release_s or 0.0)
        short = _short_kinds(yard, open_tasks)
        if short and random.random() < 0.35:
            facts = _with_kind(facts, random.choice(short))
        length_ft = 40 if random.random() < 0.25 else 20
        name = self._new_name()
        return replace(blank, origin=lane, container=name, length_ft=length_ft, facts=facts)


def _departure(random: Random, now: float, by_sea: float = 0.5) -> Facts:
    """`by_sea` is the chance of a place on a vessel. Nobody knows when a truck will come."""
    if random.random() >= by_sea:
        return Facts(leaves_by=Side.LAND)
    call = int(now // CALL_S) + random.randint(1, CALLS)
    return Facts(leaves_by=Side.SEA, leaves_s=call * CALL_S, group=f"VESSEL-{call:02}")


def _kinds(block: Block) -> list[tuple[Area, str]]:
    return [(area, kind) for area in block.areas for kind in sorted(area.takes - {OVERHANGING})]


def _with_kind(facts: Facts, kind: str) -> Facts:
    known = {REEFER: Facts(reefer=True), IMDG: Facts(imdg="3")}
    return facts.updated(known.get(kind, Facts(kinds=(kind,))))


def _short_kinds(yard: Yard, open_tasks: list[Task]) -> list[str]:
    """The kinds whose areas have plenty of room."""
    block, teu = yard.block, Counter[str]()
    holders: list[Box | Task] = [*yard, *open_tasks]
    for holder in holders:
        teu.update(dict.fromkeys(holder.profile.kinds, holder.length_ft // 20))
    short = []
    for area, kind in _kinds(block):
        ground = product(range(1, block.bays + 1), range(1, block.rows + 1))
        slots = sum(area.covers(*stack) for stack in ground) * (area.tiers or block.tiers)
        if teu[kind] < AREA_SHARE * slots:
            short.append(kind)
    return short
