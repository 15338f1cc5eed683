"""Makes up a story from a seed, while it is played.

A fault mostly needs three or four particular actions close together. So a story does not draw
from all of them alike: it has a theme, and a few more actions by chance.
"""

from random import Random

from tests.stateful.actions import ACTIONS, LATER_S, Chooser
from tests.stateful.blocks import draw_site, draw_yard
from tests.stateful.play import Play, carry_on
from tests.stateful.promises import PROMISES
from tests.stateful.story import call

MACHINE = ("fault twin_restart", "fault disk_full")
THEMES = {
    "positions": (*MACHINE, "fault slip", "fault bad_position", "fault manual", "resume"),
    "people": (*MACHINE, "close_area", "close_area", "close_area", "drive", "drive", "open_area"),
    "brakes": (*MACHINE, "stop", "pause", "resume", "repeat", "hold_crane", "fault ignores_stop"),
    "cranes": ("out_of_service", "in_service", "hold_crane", "release_crane", "set_mode"),
    "loads": (
        "fault by_hand",
        "fault by_hand",
        "fault link",
        "fault twin_crash",
        "settle",
        "cancel",
    ),
    "failures": ("fault cannot_lift", "fault cannot_set_down", "retry", "cancel", "submit"),
    "changes": ("amend", "amend", "cancel", "set_ready", "set_mode", "submit", "submit"),
    "corrections": ("set_box", "set_box", "remove_box", "set_leaves", "submit", "submit"),
    "work": ("submit",),
    "anything": tuple(ACTIONS),
}
OUTLOOK_SHARE = 0.15
"""Of the stories, so many are about tasks for later."""


def tell(seed, promises=PROMISES):
    """Returns the play, which has the `story` and its `findings`."""
    random = Random(seed)
    site = draw_site(random)
    play = Play(site, draw_yard(random, site), seed, promises)
    plot = _outlook if random.random() < OUTLOOK_SHARE else _mixture
    return carry_on(play, plot(Chooser(play, random), random))


def _mixture(choose, random):
    theme = [name for one in random.sample(list(THEMES), 2) for name in _some(THEMES[one], random)]
    names = [*theme, *random.sample(list(ACTIONS), 3), "submit"]
    for _ in range(random.randint(2, 8)):
        yield choose.new_task()
    for _ in range(random.randint(5, 30)):
        if random.random() < 0.6:
            yield ACTIONS[random.choice(["wait", "wait_for"])](choose)
        wanted = _called_for(choose.play.look()) if random.random() < 0.4 else []
        yield ACTIONS[random.choice(wanted or names)](choose)


def _called_for(state):
    """What people would do next, so that work goes on and the remedies get their turn."""
    cranes = state.cranes.values()
    is_wanted = {
        "submit": sum(task.eta_s is not None for task in state.queue) < 4,
        "resume": state.run in ("paused", "stopped", "halted"),
        "retry": any(task.status == "held" for task in state.queue),
        "settle": any(crane.unsettled for crane in cranes),
        "release_crane": any(crane.held for crane in cranes),
        "in_service": not all(crane.in_service for crane in cranes),
    }
    return [name for name in is_wanted if is_wanted[name]]


def _some(names, random):
    return random.sample(names, min(len(names), 8))


def _outlook(choose, random):
    """Tasks for hours later, or the far end of a list; then those that come first."""
    first_s = random.choice([0, 0, 600])
    from_s = random.choice([LATER_S, first_s + 1500])
    for number in range(random.randint(1, 12)):
        times = {random.choice(["ready_s", "release_s"]): from_s + 20 * number}
        yield choose.new_task("foresee", **times)
    for _ in range(random.randint(1, 2)):
        yield choose.new_task(release_s=first_s)
    yield call("wait", first_s)
