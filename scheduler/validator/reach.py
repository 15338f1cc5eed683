"""Where on the rail a crane may work."""

from scheduler.model.block import Mode, Side, Span
from scheduler.model.situation import Situation


def reach(situation: Situation, side: Side, mode: Mode) -> Span | None:
    """Its mode's bays, up to any people or crane out of service. None if it cannot work itself."""
    if situation.cranes[side].fixed:
        return None
    low, high = situation.block.reach(side, mode)
    in_the_way = bays_with_people(situation)
    other = situation.cranes[side.other].fixed
    if other:
        in_the_way.append(other)
    safety_bays = situation.block.safety_bays
    if side is Side.SEA:
        return Span(low, min([high, *(span.low - safety_bays for span in in_the_way)]))
    return Span(max([low, *(span.high + safety_bays for span in in_the_way)]), high)


def reaches(situation: Situation, side: Side, mode: Mode, *bays: float) -> bool:
    span = reach(situation, side, mode)
    return span is not None and all(map(span.holds, bays))


def bays_with_people(situation: Situation) -> list[Span]:
    return [Span(*closure.bays) for closure in situation.closures if closure.people]
