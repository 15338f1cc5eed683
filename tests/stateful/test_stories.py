"""A few stories with fixed seeds. `python -m benchmarks stories` tells many more."""

import pytest

from armg.bench.arguments import FAULTS
from tests.stateful.actions import ACTIONS, CONTROLS
from tests.stateful.mends import WITHOUT
from tests.stateful.play import Play, carry_on
from tests.stateful.shrinking import shrink
from tests.stateful.story import call
from tests.stateful.telling import THEMES, tell
from twin.controls import catalogue


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(28))
def test_a_story_breaks_no_promise(seed):
    play = tell(seed, lanes=seed >= 20)
    for finding in play.findings:
        story, finding = shrink(play.story, finding, cpu_s=10)
        pytest.fail(f"{finding}\n\n{story}", pytrace=False)


def test_every_control_and_every_fault_is_mixed_in():
    assert set(CONTROLS) == set(catalogue.CONTROLS)
    assert {*CONTROLS, *(f"fault {fault}" for fault in FAULTS)} <= set(THEMES["anything"])
    assert all(name in ACTIONS for theme in THEMES.values() for name in theme)


@pytest.mark.slow
def test_a_printed_story_plays_the_same_again():
    play, names = tell(23, (), lanes=True), {"Play": lambda *given, seed: Play(*given, seed, ())}
    exec(str(play.story), names)
    assert names["play"].bench.operations() == play.bench.operations() != []


SITE = {"block": {"bays": 14, "rows": 2, "tiers": 2}, "motion": {"handling_s": 8}}
SHORTEST = {
    "restart": [call("inject", "slip", "sea", 300), call("inject", "twin_restart", None, 1)],
    "refusal": [
        call("inject", "slip", "sea", 300),
        call("inject", "disk_full", None, 5),
        call("control", "resume"),
    ],
    "widening": [
        call("control", "close_area", name="works", bays=[8, 8], people=True),
        call("wait", 5),
        call("drive", "land", 6),
        call("control", "close_area", name="works", bays=[8, 9], people=True),
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("mend", WITHOUT)
def test_a_halt_that_ends_without_its_remedy_is_found_and_shrunk(mend):
    calls = [call("control", "set_mode", mode="free"), *SHORTEST[mend], call("wait", 30)]
    assert not carry_on(Play(SITE, []), calls).findings
    with WITHOUT[mend]():
        play = carry_on(Play(SITE, [], promises=["halts"]), calls)
        story, finding = shrink(play.story, play.findings[0])
    assert "did not hold" in finding.text
    assert calls[0] not in story.calls
