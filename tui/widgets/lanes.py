"""The lanes: a line for each end that is always in sight, and a pane with the details."""

from collections.abc import Sequence

from rich.cells import cell_len

from adapters.clients.feed import Feed
from adapters.clients.finding import facts_text
from adapters.clients.lanes import Listing, expected, listings
from adapters.mqtt.messages import StateMessage
from adapters.text.phrases import clock
from scheduler.model.block import Side
from tui.drawing import Line, ending, fit, length, spread
from tui.widgets.parts.panel import Panel
from tui.widgets.parts.table import Table
from twin.view import Presence

MARKS = {
    Presence.CALLED: "→",
    Presence.IN_LANE: "●",
    Presence.RELEASED: "←",
    Presence.SENT_BACK: "!",
}
FREE, CLOSED, BOX = "·", "x", "■"
SHORTEST_NAME = 4
SHORTEST_CELL, NAMED_CELL, LONGEST_CELL = 4, 18, 28


class Ends(Panel):
    _height = 0

    def redraw(self) -> None:
        """It sets its own height, which is none in a block without lanes."""
        state = self.feed.state
        height = sum(bool(state.block.lanes(end)) for end in Side) if state else 0
        if height != self._height:
            self._height = self.styles.height = height
        super().redraw()

    def picture(self, state: StateMessage) -> list[Line]:
        listed = listings(state)
        ends = {end: [it for it in listed if it.end is end] for end in Side}
        return [self._line(end, own, state.time_s) for end, own in ends.items() if own]

    def _line(self, end: Side, listed: list[Listing], now_s: float) -> Line:
        waits_s = [now_s - it.vehicle.since_s for it in listed if it.vehicle and not it.lane]
        waiting = f"{len(waits_s)} wait {clock(max(waits_s))}" if waits_s else ""
        line = [(f" {end:5}", "strong"), ("lanes ", "dim")]
        in_lanes = [it for it in listed if it.lane]
        room = self.size.width - length(line) - max(len(waiting), len("9 wait 10:00")) - 1
        for listing, width in _shares(in_lanes, room):
            line += _cell(listing, width, now_s)
        return spread(line, [(f"{waiting} ", "")], self.size.width)


def _shares(listed: list[Listing], room: int) -> list[tuple[Listing, int]]:
    """Each lane with its width. Free ones give way, so that the others' names can be read."""
    taken = [it for it in listed if not it.is_free]
    if room < SHORTEST_CELL * (len(listed) + len(taken)):
        listed = taken
    even = min(room // max(len(listed), 1), LONGEST_CELL)
    if even >= NAMED_CELL or not taken:
        return [(it, even) for it in listed]
    width = min((room - SHORTEST_CELL * (len(listed) - len(taken))) // len(taken), NAMED_CELL)
    return [(it, SHORTEST_CELL if it.is_free else width) for it in listed]


def _cell(listing: Listing, width: int, now_s: float) -> Line:
    """The lane's number and its marks, and then as much as fits of who is there, and since when."""
    lane, vehicle = listing.lane, listing.vehicle
    assert lane
    mark = MARKS.get(vehicle.presence, "") if vehicle else ""
    marks = CLOSED * bool(lane.closed) + mark + BOX * len(lane.boxes) or FREE
    head = [(str(lane.lane), "dim"), (marks, _role(listing) or ("" if vehicle else "dim"))]
    room, text = width - length(head) - 1, "CLOSED" * bool(lane.closed)
    if vehicle:
        time = listing.duration(now_s)
        for_name = min(room - len(time) - 2, cell_len(vehicle.vehicle))
        is_named = for_name >= min(SHORTEST_NAME, cell_len(vehicle.vehicle))
        text = f"{ending(vehicle.vehicle, for_name)} {time}" if is_named else time
    text = f" {text}" if cell_len(text) < room else ""
    return [*head, (fit(text, max(room, 0) + 1), _role(listing))]


def _role(listing: Listing) -> str:
    is_sent_back = listing.vehicle and listing.vehicle.presence is Presence.SENT_BACK
    return "warn" if is_sent_back or (listing.lane and listing.lane.closed) else ""


class Lanes(Table[Listing]):
    def __init__(self, feed: Feed, id: str) -> None:
        super().__init__(id)
        self.feed = feed

    def rows(self) -> Sequence[Listing]:
        state = self.feed.state
        return [*listings(state), *expected(state)] if state else ()

    def key(self, row: Listing) -> str:
        return f"vehicle {row.vehicle.vehicle}" if row.vehicle else row.place

    def columns(self) -> dict[str, int]:
        names = (cell_len(row.vehicle.vehicle) for row in self.rows() if row.vehicle)
        name = min(max(names, default=0), self.size.width // 4)
        return {"lane": 7, "vehicle": max(name, 7), "state": 9, "for": 7, "": 0}

    def cells(self, row: Listing) -> Line:
        assert self.feed.state
        role = _role(row)
        return [
            (row.place, ""),
            (row.vehicle.vehicle if row.vehicle else "", ""),
            (row.presence, role),
            (row.duration(self.feed.state.time_s), ""),
            ("; ".join(row.remarks()), role),
        ]

    def footnote(self, row: Listing | None) -> list[Line]:
        if row is None:
            return []
        return [[(fit(f" {'; '.join(self._story(row))}", self.size.width), "dim")]]

    def in_full(self, row: Listing) -> list[str]:
        assert self.feed.state
        now_s, boxes = self.feed.state.time_s, row.lane.boxes if row.lane else ()
        return [*self._story(row), *(f"{box.container}: {facts_text(box, now_s)}" for box in boxes)]

    def _story(self, row: Listing) -> list[str]:
        assert self.feed.state
        now_s, vehicle = self.feed.state.time_s, row.vehicle
        who = f"{vehicle.vehicle}, " if vehicle else ""
        lines = [f"{row.place}: {who}{row.presence}"]
        if vehicle and vehicle.presence is not Presence.EXPECTED:
            lines.append(f"at the block for {clock(now_s - vehicle.arrived_s)}")
        return [*lines, *row.remarks()]
