"""May this box stand in this slot? Every move that the planner makes is judged here."""

from scheduler.rules.areas import LONGEST_STAY_S, area_breach, closure_over, needs_area
from scheduler.rules.judge import Rules, Use, shares_ground
from scheduler.rules.promises import Promises
from scheduler.rules.stacking import breach, impossibility, may_be_covered, obstacle

__all__ = [
    "LONGEST_STAY_S",
    "Promises",
    "Rules",
    "Use",
    "area_breach",
    "breach",
    "closure_over",
    "impossibility",
    "may_be_covered",
    "needs_area",
    "obstacle",
    "shares_ground",
]
