"""What must wait for what: only moves that share a stack or a box."""

from collections.abc import Iterator, Sequence

from scheduler.model.block import Stack
from scheduler.model.plan import Action
from scheduler.model.problem import Move, Precedence
from scheduler.model.situation import Situation


def precedences(situation: Situation, moves: Sequence[Move]) -> tuple[Precedence, ...]:
    """Each stack and each box sees its operations in the order in which they were drafted.

    In a running twin a move does not even begin before then. No crane can thus be caught by a
    replan with a box that it may not set down.
    """
    return tuple(dict.fromkeys(_pairs(situation, moves)))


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


def with_both_hands_free(moves: Sequence[Move]) -> tuple[Move, ...]:
    """A load that must be relayed needs the other crane, so that one's load is set down first."""
    if len(moves) >= 2 and moves[0].aboard and moves[1].aboard:
        first, second = moves[:2]
        shares_stack = first.destination[:2] == second.destination[:2]
        if second.direct and not (first.direct or shares_stack):
            return second, first, *moves[2:]
    return tuple(moves)
