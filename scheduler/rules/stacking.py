"""The list of stacking rules, and the questions that it answers."""

from collections.abc import Sequence

from scheduler.model.block import Block, Stack
from scheduler.model.facts import Profile
from scheduler.model.ground import Array, Ground
from scheduler.model.yard import Box, Yard
from scheduler.rules.areas import area_breach, top_tiers
from scheduler.rules.rule import Force, Rule, Stacks, Standing


class WithinTheBlock(Rule):
    force = Force.PHYSICAL

    def objection(self, yard: Stacks, box: Standing) -> str | None:
        slot = box.slot
        if slot.bay == yard.block.bays and box.profile.length_ft == 40:
            return f"a 40 ft box at {slot} would reach into the lanes"
        if slot.tier > yard.block.tiers:
            return f"the stack at {slot._replace(tier=0)} is full"
        return None


class Squarely(Rule):
    """In a free slot: on the ground, or on a box of its own length."""

    force = Force.PHYSICAL

    def objection(self, yard: Stacks, box: Standing) -> str | None:
        slot, length_ft = box.slot, box.profile.length_ft
        for stack in yard.block.stacks(slot, length_ft):
            pile = yard.stack(stack)
            height = pile[-1].slot.tier if pile else 0
            if height >= slot.tier:
                taker = next((other for other in pile if other.slot.tier == slot.tier), pile[-1])
                return f"{slot} is taken by {taker.name}"
            if pile and (pile[-1].profile.length_ft, pile[-1].slot.bay) != (length_ft, slot.bay):
                under = pile[-1]
                return (
                    f"a {length_ft} ft box at {slot} would not stand squarely on {under.name}, "
                    f"a {under.profile.length_ft} ft box at {under.slot}"
                )
            if yard.complete and height < slot.tier - 1:
                return f"a box at {slot} would float: the stack is {height} high"
        return None

    def note(self, stack: Stack, pile: Sequence[Standing]) -> float:
        """The length of the top box, if that begins in this bay."""
        return pile[-1].profile.length_ft if pile and pile[-1].slot.bay == stack[0] else 0

    def sieve(self, ground: Ground, heights: Array, notes: Array, profile: Profile) -> Array:
        return ground.throughout(heights == 0, profile.length_ft) | (notes == profile.length_ft)


class OnABoxThatBears(Rule):
    force = Force.EVERY_DROP

    def objection(self, yard: Stacks, box: Standing) -> str | None:
        below = beneath(yard, box)
        if below and not below[-1].profile.bears_load:
            return f"nothing may stand on {below[-1].name}, an open top or a flat"
        return None

    def may_be_covered(self, block: Block, profile: Profile) -> bool:
        return profile.bears_load

    def note(self, stack: Stack, pile: Sequence[Standing]) -> float:
        return not pile or pile[-1].profile.bears_load

    def sieve(self, ground: Ground, heights: Array, notes: Array, profile: Profile) -> Array:
        return notes > 0


class InItsArea(Rule):
    force = Force.STORAGE

    def objection(self, yard: Stacks, box: Standing) -> str | None:
        return area_breach(yard.block, box)

    def sieve(self, ground: Ground, heights: Array, notes: Array, profile: Profile) -> Array:
        return heights < top_tiers(ground, profile.length_ft, profile.kinds)


RULES: list[Rule] = [WithinTheBlock(), Squarely(), OnABoxThatBears(), InItsArea()]


def beneath(yard: Stacks, box: Standing) -> list[Standing]:
    """The boxes that bear one, from the ground up."""
    return [other for other in yard.stack(box.slot[:2]) if other.slot.tier < box.slot.tier]


def first_objection(yard: Stacks, box: Standing, *forces: Force) -> str | None:
    for rule in RULES:
        if rule.force in forces and (objection := rule.objection(yard, box)):
            return objection
    return None


def impossibility(yard: Stacks, box: Standing) -> str | None:
    """Why a box cannot be in its slot, whatever an inventory or an operator says."""
    return first_objection(yard, box, Force.PHYSICAL)


def obstacle(yard: Stacks, box: Standing) -> str | None:
    """Why a box may not be set down in its slot, even for a short while."""
    return first_objection(yard, box, Force.PHYSICAL, Force.EVERY_DROP)


def objection_on(block: Block, base: Box, box: Box) -> str | None:
    """Why a box may not be set down on another, where no more is known of their stack."""
    return first_objection(Yard(block, [base], complete=True), box, Force.EVERY_DROP)


def breach(yard: Stacks, box: Standing) -> str | None:
    """Why a box may not stay in its slot, whether it stands there already or is yet to come."""
    return first_objection(yard, box, Force.EVERY_DROP, Force.STORAGE)


def may_be_covered(block: Block, profile: Profile) -> bool:
    """Whether a box that is not known yet can count on standing on such a box."""
    return all(rule.may_be_covered(block, profile) for rule in RULES)
