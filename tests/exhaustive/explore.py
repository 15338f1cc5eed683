"""Breadth first through all that the twin, the link and the PLC can do next, in any order.

The story is one task from start to end. Moves that are no fault come in any order and number;
a given number of faults fall anywhere among them. A state is explored only once.
"""

import gc
from collections import deque
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from typing import NamedTuple

from adapters.links.values import command_writes
from tests.exhaustive.plc import BLOCK, SEQ_FIRST, Plc
from tests.exhaustive.rig import SEQ_MAX, TASK, OneCraneRig
from tests.exhaustive.snapshot import Snapshot
from twin.contract import Status, Verb

WANTED = ((Verb.PICK, TASK.origin.bay), (Verb.DROP, TASK.destination.bay))
BEAT = (("cmd_heartbeat", 1),)
FAULTS = (
    "cut",
    "torn",
    "late",
    "silence",
    "stop",
    "fail",
    "plc_restart",
    "twin_restart",
    "torn_copy",
)


class Call(NamedTuple):
    verb: Verb
    is_first: bool
    """Of its command."""
    tags: tuple


class Link(NamedTuple):
    is_open: bool = False
    calls: tuple[Call, ...] = ()
    """The writes that wait, in order."""
    adrift: tuple | None = None
    """Writes of broken sessions that may still land. None once the twin has heard `drained`."""
    late: tuple[Status, int] | None = None
    """A status that is held up, and how many beats it is ahead of the last one delivered."""

    @property
    def can_read(self):
        """Writes go first. A read that was under way before them is a late status."""
        return self.is_open and not self.calls

    @property
    def can_beat(self):
        """Neither before a stop, nor between the calls of one command."""
        call = self.calls[0] if self.calls else None
        return self.is_open and (not call or (call.is_first and call.verb is not Verb.STOP))


class State(NamedTuple):
    twin: int
    link: Link
    plc: Plc


class Twins:
    """Numbers the states of the real twin, and runs it only once for each event in each state."""

    def __init__(self):
        self._rig = OneCraneRig()
        self._numbers, self._snapshots, self.outlooks = {}, [], []
        self.after = cache(self._after)
        self._number(None)

    def _after(self, number, *event):
        snapshot = self._snapshots[number]
        snapshot.restore()
        commands = self._rig.happen(*event)
        calls = tuple(call for command in commands for call in _calls(command))
        return self._number(snapshot), calls

    def _number(self, earlier):
        number = self._numbers.setdefault(self._rig.key(), len(self._numbers))
        if number == len(self._snapshots):
            self._snapshots.append(Snapshot(self._rig, earlier))
            self.outlooks.append(self._rig.outlook())
        return number


def _calls(command):
    """The real link's writes, less the tags that the model has no use for."""
    for index, tags in enumerate(command_writes(command)):
        used = tuple(tag for tag in tags.items() if tag[0] in Plc._fields)
        yield Call(command.verb, index == 0, used)


class Moves:
    """Each yields its name and the state after it."""

    early_tags = SEQ_FIRST

    def __init__(self):
        self.twins = Twins()

    def breach(self, state):
        return breach(state.plc, self.twins.outlooks[state.twin])

    def may_end_at(self, state):
        """Whether the story may end here, with the task undone."""
        return False

    def _tell(self, state, *event):
        twin, calls = self.twins.after(state.twin, *event)
        link = state.link
        if calls and link.is_open:
            link = link._replace(calls=link.calls + calls)
        return State(twin, link, state.plc)

    def _read(self, state, status):
        if state.link.late:
            state = state._replace(link=state.link._replace(late=(state.link.late[0], -1)))
        return self._tell(state, "read", status)

    def sound(self, state):
        twin, link, plc = state
        yield "the PLC scans", State(twin, link, _scan(plc))
        yield "the crane drives", State(twin, link, _drive(plc))
        if self.twins.outlooks[twin].can_give_way:
            yield "the other crane gives way", self._tell(state, "give_way")
        if plc.is_watched and not (link.is_open and self.twins.outlooks[twin].is_beating):
            yield "the watchdog expires", State(twin, link, plc._replace(is_watched=False))
        yield from self._in_session(state) if link.is_open else self._connect(state)
        if link.adrift is not None:
            yield from self._drain(state)

    def _connect(self, state):
        opened = state._replace(link=state.link._replace(is_open=True))
        yield "the link connects", self._tell(opened, "connected")

    def _in_session(self, state):
        twin, link, plc = state
        outlook = self.twins.outlooks[twin]
        if link.can_read:
            yield "a read", self._read(state, _status(plc))
        if link.late:
            delivered = State(twin, link._replace(late=None), plc)
            yield "the late status comes", self._tell(delivered, "read", *link.late)
        elif not link.calls and outlook.awaited_seq not in (None, plc.cmd_seq):
            yield "the twin waits in vain", self._tell(state, "wait", _status(plc))
        if link.can_beat and outlook.is_beating and not plc.is_watched:
            yield "a heartbeat lands", State(twin, link, plc.write(BEAT))
        elif link.calls:
            yield ("a write lands", link.calls[0].tags), self._land(state)

    def _land(self, state):
        twin, link, plc = state
        tags = link.calls[0].tags
        state = State(twin, link._replace(calls=link.calls[1:]), _write(plc, tags))
        return self._tell(state, "written", tags[0][1]) if tags[0][0] == "cmd_seq" else state

    def _drain(self, state):
        twin, link, plc = state
        for index, tags in enumerate(link.adrift):
            rest = link._replace(adrift=link.adrift[:index] + link.adrift[index + 1 :])
            for part in _parts(tags):
                yield ("a late write lands", part), State(twin, rest, _write(plc, part))
        drained = State(twin, link._replace(adrift=None), plc)
        yield "the old session is over", self._tell(drained, "drained")

    def faulty(self, state, kinds):
        for kind in kinds:
            yield from getattr(self, f"_{kind}")(state)

    def _cut(self, state):
        """One call is under way at a time, and it may yet land, whole or in part."""
        twin, link, plc = state
        if not link.is_open:
            return
        under_way = [(link.calls[0].tags,)] if link.calls else [()]
        if link.can_beat and self.twins.outlooks[twin].is_beating:
            under_way.append((BEAT,))
        for tags in under_way:
            broken = Link(adrift=(link.adrift or ()) + tags)
            yield "the link is cut", self._tell(State(twin, broken, plc), "lost")

    def _torn(self, state):
        """The PLC moves on during a read, which has any mix of its old and new tags."""
        twin, link, plc = state
        if link.can_read:
            for later, status in _tears(plc):
                yield ("a torn read", status), self._read(State(twin, link, later), status)

    def _torn_copy(self, state):
        """Writes land while the PLC copies a command. Those of a new stop may be among them."""
        for story, later in (("", state), *self._stop(state)):
            while later.link.calls:
                later = self._land(later)
                for early in self.early_tags:
                    plc = later.plc.scan_torn(state.plc, early)
                    yield (story, "a torn copy, with old", early), later._replace(plc=plc)

    def _late(self, state):
        twin, link, plc = state
        if link.can_read and not link.late:
            yield "a status is held up", State(twin, link._replace(late=(_status(plc), 1)), plc)
            yield "a read before the next beat", self._tell(state, "read", _status(plc), 0)

    def _silence(self, state):
        yield "no status comes for a while", self._tell(state, "silence")

    def _stop(self, state):
        yield "an operator stops and resumes", self._tell(state, "stop_and_resume")

    def _fail(self, state):
        if state.plc.is_handling:
            yield "the pick or drop fails", state._replace(plc=state.plc.fail())

    def _plc_restart(self, state):
        twin, link, plc = state
        yield "the PLC restarts", State(twin, link, plc.restart())
        if link.is_open:
            broken = State(twin, Link(adrift=()), plc.restart())
            yield "the PLC restarts, and its server too", self._tell(broken, "lost")

    def _twin_restart(self, state):
        yield "the twin is killed", self._tell(State(state.twin, Link(), state.plc), "restart")


_scan, _drive, _status, _write = map(cache, (Plc.scan, Plc.drive, Plc.status, Plc.write))


def _parts(items):
    """Each choice of one or more."""
    return [part for size in range(len(items)) for part in combinations(items, size + 1)]


@cache
def _tears(plc):
    tears, old = [], plc.status()
    for later in dict.fromkeys((plc.scan(), plc.drive(), plc.drive().scan())):
        changes = [
            tag for tag in later.status()._asdict().items() if tag[1] != getattr(old, tag[0])
        ]
        tears += [(later, old._replace(**dict(part))) for part in _parts(changes)[:-1]]
    return tears


def breach(plc, outlook):
    """What must hold in every state."""
    if outlook.span and not outlook.span.holds(plc.bay * BLOCK.bay_m):
        return "the crane is outside its reservation"
    if outlook.land_bay - plc.bay < BLOCK.safety_bays:
        return "the cranes are too close"
    if plc.made != WANTED[: len(plc.made)]:
        return "a pick or drop is repeated, or made in the wrong place"
    if outlook.booked > len(plc.made):
        return "the journal holds a pick or drop that was not made"
    if len(plc.made) > outlook.booked + outlook.has_intent:
        return "a pick or drop is lost to the journal"
    if outlook.doubt:
        return f"the operator is asked, as the crane {outlook.doubt}"
    return None


@dataclass
class Verdict:
    states: int = 0
    twin_states: int = 0
    depth: int = 0
    """The most moves on the way to any state."""
    problem: str | None = None
    story: list = field(default_factory=list)
    """The moves that lead to the problem."""

    def __str__(self):
        return "\n  ".join([self.problem or "nothing found", *map(str, self.story)])


class Explorer:
    def __init__(self, wrap_at=3, pick_only=False, moves=Moves):
        """The twin's command number `wrap_at`, counted from 1, is the first after the wrap.

        With `pick_only`, the story ends once the pick is in the journal.
        """
        self._pick_only = pick_only
        self._moves = moves()
        seq = SEQ_MAX + 1 - wrap_at
        start = State(0, Link(), Plc(0, ack_seq=seq, done_seq=seq, cmd_seq=seq))
        self._numbers = {start: 0}
        self._states = [start]
        self._ways = [(0, None, 0)]
        """For each state: the one before it, the move between, and its depth."""
        self._sources = [[]]
        """For each state, all from which a sound move leads to it."""

    def run(self, *faults):
        """Each of `faults` lists the kinds that one more fault may be of."""
        gc.disable()  # It would search the millions of tuples again and again, and free none.
        try:
            return self._run(faults)
        finally:
            gc.enable()

    def _run(self, faults):
        """Each round adds one fault to every state that the round before has found."""
        first, verdict = 0, self._spread(0)
        for kinds in faults:
            if verdict:
                break
            found = range(first, len(self._states))
            first = found.stop
            for number in filter(self._goes_on, found):
                for name, state in self._moves.faulty(self._states[number], kinds):
                    self._reach(state, number, name)
            verdict = self._spread(first)
        return verdict or self._find_dead_end() or self._verdict()

    def _spread(self, number):
        """Follow the sound moves from this state and from all later ones, new ones included."""
        while number < len(self._states):
            state = self._states[number]
            problem = self._moves.breach(state)
            if problem:
                return self._verdict(problem, number)
            for name, following in self._moves.sound(state) if self._goes_on(number) else ():
                if following != state:
                    self._sources[self._reach(following, number, name)].append(number)
            number += 1
        return None

    def _goes_on(self, number):
        return not (self._pick_only and self._booked(number))

    def _booked(self, number):
        return self._moves.twins.outlooks[self._states[number].twin].booked

    def _reach(self, state, source, move):
        number = self._numbers.setdefault(state, len(self._states))
        if number == len(self._states):
            self._states.append(state)
            self._ways.append((source, move, self._ways[source][2] + 1))
            self._sources.append([])
        return number

    def _find_dead_end(self):
        """From every state, sound moves must be able to finish the task."""
        goal = 1 if self._pick_only else len(WANTED)
        can_finish = [
            self._booked(number) == goal or self._moves.may_end_at(state)
            for number, state in enumerate(self._states)
        ]
        todo = deque(number for number, can in enumerate(can_finish) if can)
        while todo:
            for source in self._sources[todo.pop()]:
                if not can_finish[source]:
                    can_finish[source] = True
                    todo.append(source)
        if all(can_finish):
            return None
        return self._verdict("the task can no longer be finished", can_finish.index(False))

    def _verdict(self, problem=None, number=0):
        story = []
        while number:
            number, move, _ = self._ways[number]
            story.insert(0, move)
        depth = max(depth for _, _, depth in self._ways)
        return Verdict(len(self._states), len(self._moves.twins.outlooks), depth, problem, story)
