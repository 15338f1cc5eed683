"""Makes up a story from a seed, while it is played.

A fault mostly needs three or four particular actions close together. So a story does not draw
from all of them alike: it has a theme or a few, and some more actions by chance.
"""

from random import Random

from tests.stateful.actions import ACTIONS, LATER_S, Chooser
from tests.stateful.blocks import draw_site, draw_yard
from tests.stateful.play import Play, carry_on
from tests.stateful.promises import PROMISES
from tests.stateful.story import call
from tests.stateful.vehicles.actions import THEMES as VEHICLE_THEMES
from tests.stateful.vehicles.actions import draw_lanes

MACHINE = ("fault twin_restart", "fault disk_full")
THEMES = {
    "positions": (*MACHINE, "fault slip", "fault bad_position", "fault manual", "resume"),
    "people": (*MACHINE, "admit_people", "admit_people", "drive", "open_area"),
    "closures": ("close_area", "close_area", "open_area", "submit"),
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
FULL_DISK_SHARES = 0, 0, 0.1, 0.3
"""Each story has one: so many of its messages meet a disk that is full for a moment."""


def tell(seed, promises=PROMISES, lanes=False):
    """Returns the play, which has the `story` and its `findings`."""
    random = Random(seed)
    site = draw_site(random)
    site |= {"lanes": draw_lanes(random, site["block"]["rows"])} if lanes else {}
    play = Play(site, draw_yard(random, site), seed, promises)
    plot = _outlook if random.random() < OUTLOOK_SHARE and not lanes else _mixture
    return carry_on(play, plot(Chooser(play, random), random))


def _mixture(choose, random):
    themes = random.sample(list(THEMES), random.randint(1, 3))
    names = [name for theme in themes for name in _some(THEMES[theme], random)]
    if choose.block.has_lanes:
        names += random.choice(list(VEHICLE_THEMES.values()))
    names += [*random.sample(list(ACTIONS), 3), "submit"]
    full_share = random.choice(FULL_DISK_SHARES)
    for _ in range(random.randint(2, 8)):
        yield choose.new_task()
    for _ in range(random.randint(10, 40)):
        if random.random() < 0.6:
            yield ACTIONS[random.choice(["wait", "wait_for"])](choose)
        wanted = _called_for(choose.play.look()) if random.random() < 0.4 else []
        action = ACTIONS[random.choice(wanted or names)](choose)
        if action.method in ("control", "settle", "submit") and random.random() < full_share:
            yield from (call("inject", "disk_full", None, 1), action, call("wait", 2))
        else:
            yield action


def _called_for(state):
    """What matters just now, so that work goes on, and remedies and rare states get their turn."""
    cranes = state.cranes.values()
    has_people = any(closure.people and closure.is_clear for closure in state.closures)
    is_wanted = {
        "submit": sum(task.eta_s is not None for task in state.queue) < 4,
        "resume": state.run in ("paused", "stopped", "halted"),
        "retry": any(task.status == "held" for task in state.queue),
        "settle": any(crane.unsettled for crane in cranes),
        "release_crane": any(crane.held for crane in cranes),
        "in_service": not all(crane.in_service for crane in cranes),
        "wait_for_area": not all(closure.is_clear for closure in state.closures),
        "close_area": has_people,
        "drive": has_people,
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
