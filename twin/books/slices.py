"""Taking a long list of tasks a few at a time, with the answers that it would get as a whole.

A task may be sound only beside a later one: its box goes on top of that task's box, say. So a
refusal within a slice is not final. The task is set aside with all that share a stack, a box or
an id with it, and each such group is judged as one when the list has ended.
"""

from collections.abc import Hashable, Iterator, Sequence

from scheduler.admission.gate import refusals
from twin.books import intake
from twin.books.intake import Offer
from twin.books.ledger import Ledger

SLICE = 40


def slices(ledger: Ledger, offers: Sequence[Offer], limit: int) -> Iterator[list[Offer]]:
    """Submit each slice before asking for the next. A slice may be empty."""
    if len(offers) <= SLICE:
        yield list(offers)
        return
    aside: list[Offer] = []
    disputed: set[Hashable] = set()
    for first in range(0, len(offers), SLICE):
        part = list(offers[first : first + SLICE])
        for offer in _refused_for_now(ledger, part, limit):
            disputed |= _claims(ledger, offer)
        _spread(disputed, [_claims(ledger, offer) for offer in part] if disputed else [])
        clear: list[Offer] = []
        for offer in part:
            is_clear = not disputed or disputed.isdisjoint(_claims(ledger, offer))
            (clear if is_clear else aside).append(offer)
        yield clear
    part = []
    for group in _groups(ledger, aside):
        part += group
        if len(part) >= SLICE:
            yield part
            part = []
    yield part


def _refused_for_now(ledger: Ledger, offers: Sequence[Offer], limit: int) -> Iterator[Offer]:
    """Those that a rehearsal refuses, unless they would be refused in any company."""
    answers = intake.take(ledger.draft(), offers, limit)
    for offer, answer in zip(offers, answers, strict=True):
        if not answer.accepted and not refusals(ledger.block, [offer.task]):
            yield offer


def _claims(ledger: Ledger, offer: Offer) -> set[Hashable]:
    """All that it can have in common with another task."""
    task, block = offer.task, ledger.block
    box = ledger.yard.find(task.box)
    claims: set[Hashable] = {("id", task.id), ("box", task.box)}
    for slot in (task.origin, task.destination, box.slot if box else None):
        if slot and not block.is_lane(slot):
            claims.update(block.stacks(slot, (box or task).length_ft))
    return claims


def _spread(disputed: set[Hashable], claims: list[set[Hashable]]) -> None:
    """Whatever is claimed together with something disputed is disputed too."""
    while touched := [own for own in claims if own & disputed and not own <= disputed]:
        disputed.update(*touched)


def _groups(ledger: Ledger, offers: Sequence[Offer]) -> list[list[Offer]]:
    """Offers that are linked by their claims, each group in the order of the list."""
    leaders = list(range(len(offers)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    first_claimant: dict[Hashable, int] = {}
    for index, offer in enumerate(offers):
        for claim in _claims(ledger, offer):
            leaders[leader(index)] = leader(first_claimant.setdefault(claim, index))
    groups: dict[int, list[Offer]] = {}
    for index, offer in enumerate(offers):
        groups.setdefault(leader(index), []).append(offer)
    return list(groups.values())
