"""The top line: which block, what it is doing, and whether the picture is live."""

from datetime import tzinfo

from adapters.clients.feed import Feed
from adapters.text.phrases import age
from tui.drawing import Line, Piece, spread
from tui.widgets.parts.lines import Lines
from twin.view import Run

_RUN_ROLES = {Run.PAUSED: "medium", Run.STOPPED: "high", Run.HALTED: "high", Run.STARTING: "low"}


def condition(feed: Feed) -> Piece:
    """A block's condition in a word or two."""
    if outage := feed.outage:
        return outage.title, "high" if outage.action else "low"
    if feed.state is None:
        return "CONNECTING", "low"
    run = feed.state.run
    return (run.upper(), _RUN_ROLES[run]) if run in _RUN_ROLES else (run, "")


class Status(Lines):
    def __init__(self, feed: Feed, zone: tzinfo, note: str) -> None:
        super().__init__()
        self.feed, self.zone, self.note = feed, zone, note

    def draw(self) -> list[Line]:
        state, (word, role) = self.feed.state, condition(self.feed)
        left = [(f" Block {self.feed.name} ", "strong"), (f" {word} ", role)]
        right = [(f"{self.note}  ", "strong")]
        if state:
            left += [(" mode ", "dim"), (state.mode, "strong")]
            if self.feed.outage:
                right += [(f" data {age(self.feed.age_s)} old ", "medium"), (" ", "")]
            elif state.speed != 1:
                right.append((f"speed x{state.speed:g}  ", "dim"))
            right.append((f"{state.timestamp.astimezone(self.zone):%H:%M:%S %Z} ", ""))
        return [spread(left, right, self.size.width)]
