"""Tiny yards with 20 and 40 ft boxes, and an exhaustive search with no code of the twin."""

from itertools import product
from random import Random

from scheduler.admission.gate import admit, refusals
from scheduler.model.block import Block, Mode, Slot
from scheduler.model.motion import Motion
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard


def tiny_case(seed):
    """A yard, a mode and the tasks that admission accepts. Room is short on purpose."""
    random = Random(seed)
    sea_bays, land_bays = random.choice([(2, 2), (3, 1), (2, 3), (4, 0), (3, 2)])
    buffer = sea_bays + 1, sea_bays + 2
    block = Block(
        bays=buffer[1] + land_bays,
        rows=random.choice([1, 1, 2]),
        tiers=random.choice([2, 3]),
        buffer=buffer,
        hybrid_reach=(buffer[1] + 1, buffer[0] - 1),
        safety_m=6.5,
        motion=Motion(handling_s=10),
    )
    ground = [s for s in _ground(block) if not block.in_buffer(s[0])]
    boxes = {}
    for number in range(random.randint(2, len(ground) * block.tiers)):
        length_ft = random.choice([20, 20, 40])
        slot = _top(block, boxes, random.choice(ground), length_ft)
        if slot:
            boxes[f"B{number}"] = slot, length_ft
    yard = Yard(block, [Box(name, *place) for name, place in boxes.items()], complete=True)
    names, tasks = list(boxes), []
    for number in range(random.randint(2, 6)):
        lane = Slot(random.choice([0, block.bays + 1]), 1, 1)
        stack = Slot(*random.choice(ground), random.choice([0, 0, random.randint(1, block.tiers)]))
        times = {"release_s": random.choice([None, None, random.uniform(0, 4000)])}
        if names and random.random() < 0.6:
            destination = random.choice([lane, lane, stack])
            tasks.append(Task(f"T{number}", None, destination, random.choice(names), **times))
        else:
            names.append(f"N{number}")
            times["length_ft"] = random.choice([20, 20, 40])
            tasks.append(Task(f"T{number}", lane, random.choice([stack, None]), names[-1], **times))
    sound = [task for task in tasks if not refusals(block, [task])]
    sound = [task for task in sound if not _ends_in_the_buffer(yard, task, tasks)]
    return yard, random.choice(list(Mode)), admit(yard, sound)[0]


def _ends_in_the_buffer(yard, task, tasks):
    """The search takes the buffer to be free for relays."""
    lengths = [box.length_ft for box in yard if box.name == task.container]
    lengths += [other.length_ft for other in tasks if other.container == task.container]
    return any(
        yard.block.in_buffer(b) for b, _ in yard.block.stacks(task.destination, max(lengths))
    )


def can_all_be_done(yard, mode, tasks):
    """By any order of the tasks, moving nothing but their boxes and those that cover them."""
    start = frozenset((box.name, (box.slot, box.length_ft)) for box in yard), tuple(tasks)
    seen, frontier = {start}, [start]
    while frontier:
        boxes, todo = frontier.pop()
        if not todo:
            return True
        for state in _next_states(yard.block, mode, dict(boxes), todo):
            if state not in seen:
                seen.add(state)
                frontier.append(state)
    return False


def _next_states(block, mode, boxes, todo):
    for task in todo:
        if next(other for other in todo if other.container == task.container) is not task:
            continue
        name = task.container
        slot, length_ft = boxes.get(name, (task.origin, task.length_ft))
        pile = [
            (place[0].tier, other) for other, place in boxes.items() if place[0][:2] == slot[:2]
        ]
        if name in boxes:
            name = max(pile)[1]
        rest = {other: place for other, place in boxes.items() if other != name}
        is_own = name == task.container
        left = tuple(other for other in todo if other is not task) if is_own else todo
        for target in _targets(block, rest, slot, length_ft, task.destination if is_own else None):
            one_crane = any(_reaches(block, mode, s, slot, target, length_ft) for s in (0, 1))
            if one_crane or (is_own and _can_relay(block, mode, slot, target, length_ft)):
                placed = {} if block.is_lane(target) else {name: (target, length_ft)}
                yield frozenset((rest | placed).items()), left


def _targets(block, boxes, origin, length_ft, destination):
    if destination and block.is_lane(destination):
        return [destination]
    if destination:
        slot = _top(block, boxes, destination[:2], length_ft, may_use_buffer=True)
        return [slot] if slot and destination.tier in (0, slot.tier) else []
    own = {(origin.bay + step, origin.row) for step in range(length_ft // 20)}
    slots = filter(None, (_top(block, boxes, stack, length_ft) for stack in _ground(block)))
    return [
        slot
        for slot in slots
        if block.is_lane(origin)
        or own.isdisjoint((slot.bay + step, slot.row) for step in range(length_ft // 20))
    ]


def _ground(block):
    return product(range(1, block.bays + 1), range(1, block.rows + 1))


def _top(block, boxes, stack, length_ft, may_use_buffer=False):
    """The slot on a stack in which such a box would stand squarely, if there is one."""
    bay, row = stack
    bays = set(range(bay, bay + length_ft // 20))
    if max(bays) > block.bays or (any(map(block.in_buffer, bays)) and not may_use_buffer):
        return None
    under = [
        (slot.bay, length)
        for slot, length in boxes.values()
        if slot.row == row and bays & set(range(slot.bay, slot.bay + length // 20))
    ]
    is_square = all(place == (bay, length_ft) for place in under)
    return Slot(bay, row, len(under) + 1) if is_square and len(under) < block.tiers else None


def _reaches(block, mode, side, origin, target, length_ft):
    last, first = {
        Mode.RELAY: block.buffer[::-1],
        Mode.HYBRID: block.hybrid_reach,
        Mode.FREE: (block.bays, 1),
    }[mode]
    low, high = [(0, min(last, block.bays)), (max(first, 1), block.bays + 1)][side]
    half = 0.5 if length_ft == 40 else 0
    return all(low <= s.bay + (0 if block.is_lane(s) else half) <= high for s in (origin, target))


def _can_relay(block, mode, origin, target, length_ft):
    handover = Slot(block.buffer[0], 1, 1)
    return any(
        _reaches(block, mode, side, origin, handover, length_ft)
        and _reaches(block, mode, 1 - side, handover, target, length_ft)
        for side in (0, 1)
    )


def crowded_case(seed):
    """A yard that is nearly full, its buffer too, and one task for a buried box."""
    random = Random(seed)
    block = Block(
        bays=random.randint(5, 7),
        rows=1,
        tiers=3,
        buffer=(3, random.choice([3, 4])),
        hybrid_reach=(5, 2),
        safety_m=6.5,
    )
    boxes = {}
    for number in range(random.randint(15, 45)):
        length_ft = random.choice([20, 20, 40])
        stack = random.choice(list(_ground(block)))
        slot = _top(block, boxes, stack, length_ft, may_use_buffer=length_ft == 20)
        if slot:
            boxes[f"B{number}"] = slot, length_ft
    name = random.choice([name for name, (slot, _) in boxes.items() if slot.tier == 1])
    slot, length_ft = boxes[name]
    lane = Slot(0 if slot.bay < 3 else block.bays + 1, 1, 1)
    yard = Yard(block, [Box(name, *place) for name, place in boxes.items()], complete=True)
    return yard, random.choice(list(Mode)), Task("T", slot, lane, name, length_ft=length_ft)


def can_be_freed(yard, mode, task):
    """By any moves of other boxes that one crane can make, in the block and in the buffer."""
    block, wanted = yard.block, task.origin
    start = frozenset((box.slot, box.length_ft) for box in yard)
    seen, frontier = {start}, [start]
    while frontier:
        places = frontier.pop()
        tops = [p for p in places if (p[0]._replace(tier=p[0].tier + 1), p[1]) not in places]
        if any(slot == wanted for slot, _ in tops):
            return True
        for (slot, length_ft), stack in product(tops, list(_ground(block))):
            rest = places - {(slot, length_ft)}
            to = _top(block, dict(enumerate(rest)), stack, length_ft, may_use_buffer=True)
            bays = {stack[0], stack[0] + length_ft // 40}
            is_own = not bays.isdisjoint({slot.bay, slot.bay + length_ft // 40})
            if not to or is_own or len(set(map(block.in_buffer, bays))) > 1:
                continue
            state = rest | {(to, length_ft)}
            if state not in seen and any(
                _reaches(block, mode, s, slot, to, length_ft) for s in (0, 1)
            ):
                seen.add(state)
                frontier.append(state)
    return False
