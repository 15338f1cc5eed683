"""Whether boxes were moved without end, or for nothing."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterator

from adapters.emulator.ground import Entry
from adapters.simulation.audit.replay import TURN_S, Moment, Record, name_of, replay
from scheduler.model.block import Side, Slot, Span
from twin.books.events import Event, EventType
from twin.contract import Result, Verb

MOST_MOVES = 6
"""Of one box unasked, while no task comes or ends and nothing goes wrong. A relay is two."""
MOST_LEGS = 4
"""Of one task, while nothing goes wrong: its box may be relayed, and wait on either side."""
HINTS = ("set_priority", "set_leaves", "acknowledge")
"""These controls give no cause to lift a box once more."""
MOST_REPEATS = 3
"""Of one housekeeping move: the same box, from the same slot to the same slot."""


def endless_moves(record: Record) -> Iterator[str]:
    unasked, asked = Counter[str](), Counter[str]()
    repeats = Counter[tuple[str, Slot | None, Slot]]()
    lifted_at: dict[str, Slot] = {}
    for _, moment in replay(record):
        name = name_of(moment)
        if _is_trouble(moment):
            unasked, asked = Counter(), Counter()
        elif name in ("task_accepted", "task_done", "task_cancelled"):
            unasked = Counter()
        if not isinstance(moment, Event) or name not in ("picked", "dropped"):
            continue
        body, box = moment.body, moment.body["container"] or f"the box of {moment.body['task']}"
        if name == "picked":
            lifted_at[box] = body["slot"]
            continue
        move, task = (box, lifted_at.get(box), body["slot"]), body["task"]
        is_unasked = body["rehandle"] or body["housekeeping"]
        unasked[box] += is_unasked
        asked[task] += not is_unasked
        repeats[move] += body["housekeeping"] and move[1] != move[2]
        if unasked[box] > MOST_MOVES or asked[task] > MOST_LEGS or repeats[move] > MOST_REPEATS:
            yield f"endless moves: {box} was moved again and again"


def boxes_put_back(record: Record) -> Iterator[str]:
    """A box goes back where it was lifted only if something has changed, or a vehicle is late."""
    picks: dict[Side, Entry] = {}
    news_s = 0.0
    for scene, moment in replay(record):
        if name_of(moment) == "amend":
            news_s = max(news_s, moment.time_s)
        elif _is_trouble(moment) or name_of(moment) in ("task_accepted", "task_cancelled"):
            news_s = moment.time_s + TURN_S  # The plan before it may still have given the order.
        elif isinstance(moment, Entry) and moment.verb is Verb.PICK:
            picks[moment.side] = moment
        elif isinstance(moment, Entry) and (pick := picks.pop(moment.side, None)):
            has_news = news_s > _ordered_s(record, pick)
            may_be_overdue = any(map(scene.needs_vehicle, scene.tasks_of(moment.box)))
            if pick.slot == moment.slot and not (has_news or may_be_overdue):
                yield f"for nothing: {moment.box} was lifted at {pick.slot} and put back"


def _ordered_s(record: Record, entry: Entry) -> float:
    orders_s = record.lines[entry.side].ordered_s
    earlier = bisect(orders_s, entry.time_s - entry.handling_s)
    return orders_s[earlier - 1] - record.lag_s if earlier else 0.0


def _is_trouble(moment: Moment) -> bool:
    """A control, a fault or a restart, any of which may spoil a plan."""
    if isinstance(moment, Entry):
        return moment.by_hand or moment.result is not Result.OK
    if isinstance(moment, Event) and moment.type is EventType.CONTROL:
        return name_of(moment) not in (None, *HINTS)
    if isinstance(moment, Event) and moment.type is EventType.ALARM_RAISED:
        return not moment.body["alarm"].startswith(("waiting/", "yard/"))
    return name_of(moment) in ("twin_started", "task_held")


def work_called_off(record: Record) -> Iterator[str]:
    """A crane on its way turns round for a cancellation or a closure, unless a fault is at work."""
    cancelled_s: dict[str, float] = {}
    closing: dict[str, Event] = {}
    for _, moment in () if record.has_faults else replay(record):
        if not isinstance(moment, Event):
            continue
        name, body = name_of(moment), moment.body
        if name == "cancel":
            cancelled_s.setdefault(body["task"], moment.time_s)
        elif name == "close_area":
            closing[body["name"]] = moment
        elif name == "open_area":
            closing.pop(body["name"], None)
        elif name in ("picked", "dropped"):
            since_s, slot = body["start_s"] - TURN_S - record.lag_s, body["slot"]
            if name == "picked" and cancelled_s.get(body["task"], since_s) < since_s:
                yield f"for nothing: a box was lifted at {slot} for {body['task']} after its cancel"
            for area, closure in closing.items():
                if closure.time_s < since_s and _covers(closure, slot):
                    yield f"closed area: a crane began to lower at {slot} after {area} was closed"


def _covers(closure: Event, slot: Slot) -> bool:
    rows = closure.body.get("rows") or (slot.row, slot.row)
    return Span(*closure.body["bays"]).holds(slot.bay) and Span(*rows).holds(slot.row)
