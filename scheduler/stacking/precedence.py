"""What must wait for what: only moves that share a stack, a box, a lane or a queue."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from scheduler.model.block import Slot, Stack
from scheduler.model.plan import Action
from scheduler.model.problem import Move, Precedence
from scheduler.model.situation import Situation
from scheduler.model.transfers import Transfer


def precedences(situation: Situation, moves: Sequence[Move]) -> tuple[Precedence, ...]:
    """Each stack and each box sees its operations in the order in which they were drafted.

    In a running twin a move does not even begin before then. No crane can thus be caught by a
    replan with a box that it may not set down.
    """
    return tuple(dict.fromkeys([*_pairs(situation, moves), *_at_the_lanes(situation, moves)]))


def _pairs(situation: Situation, moves: Sequence[Move]) -> Iterator[Precedence]:
    last: dict[Stack | str, tuple[int, Action]] = {}
    for index, move in enumerate(moves):
        for action, slot in ((Action.PICK, move.origin), (Action.DROP, move.destination)):
            if move.aboard and action is Action.PICK:
                continue
            waits = Action.PICK if situation.horizon and not move.aboard else action
            things: list[Stack | str] = [move.container or f"#{move.task}"]
            things += situation.block.stacks(slot, move.length_ft)
            for thing in things:
                if thing in last and last[thing][0] != index:
                    yield Precedence(*last[thing], index, waits)
                last[thing] = index, action


def _at_the_lanes(situation: Situation, moves: Sequence[Move]) -> Iterator[Precedence]:
    """Only the transfer itself waits, so digging and the first leg of a relay can run ahead.

    A running twin lifts no box before its turn, so its move waits whole for the other end.
    """
    last_in: dict[Slot, tuple[int, Transfer]] = {}
    numbered: dict[str, dict[int | None, list[tuple[int, Transfer]]]] = defaultdict(dict)
    for index, move in enumerate(moves):
        for transfer in move.transfers:
            lane, task = move.slot_of(transfer.action), transfer.task
            if lane in last_in:
                before, other = last_in[lane]
                gap_s = (
                    0.0 if other.stay == transfer.stay else other.lead_out_s + transfer.lead_in_s
                )
                yield Precedence(before, other.action, index, transfer.action, gap_s)
            last_in[lane] = index, transfer
            if task.queue:
                groups = numbered[task.queue]
                groups.setdefault(task.sequence, []).append((index, transfer))
                for before, other in chain(*list(groups.values())[-2:-1]):
                    is_whole = situation.horizon and not move.aboard and other.end != transfer.end
                    waits = Action.PICK if is_whole else transfer.action
                    yield Precedence(before, other.action, index, waits)


def with_both_hands_free(moves: Sequence[Move]) -> tuple[Move, ...]:
    """A load that must be relayed needs the other crane, so that one's load is set down first."""
    if len(moves) >= 2 and moves[0].aboard and moves[1].aboard:
        first, second = moves[:2]
        are_in_order = first.transfers and second.transfers
        if second.direct and not (first.direct or are_in_order):
            return second, first, *moves[2:]
    return tuple(moves)
