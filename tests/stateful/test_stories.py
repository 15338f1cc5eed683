"""A few stories with fixed seeds. `python -m benchmarks stories` tells many more."""

import pytest

from armg.bench.arguments import FAULTS
from tests.stateful.actions import ACTIONS, CONTROLS
from tests.stateful.play import Play
from tests.stateful.shrinking import shrink
from tests.stateful.telling import THEMES, tell
from twin.controls import catalogue

KEPT = ["restarts", "refusals", "halts"]


@pytest.mark.parametrize("seed", range(30))
def test_a_story_breaks_no_promise(seed):
    play = tell(seed, KEPT)
    for finding in play.findings:
        story, finding = shrink(play.story, finding, cpu_s=10)
        pytest.fail(f"{finding}\n\n{story}", pytrace=False)


def test_every_control_and_every_fault_is_mixed_in():
    assert set(CONTROLS) == set(catalogue.CONTROLS)
    assert {*CONTROLS, *(f"fault {fault}" for fault in FAULTS)} <= set(THEMES["anything"])
    assert all(name in ACTIONS for theme in THEMES.values() for name in theme)


def test_a_printed_story_plays_the_same_again():
    play, names = tell(12, promises=()), {"Play": lambda *given, seed: Play(*given, seed, ())}
    exec(str(play.story), names)
    assert names["play"].bench.operations() == play.bench.operations() != []
