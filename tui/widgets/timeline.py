"""How far a replay has come."""

from textual import events

from adapters.text.phrases import clock
from tui.drawing import Line
from tui.recording import Recording
from tui.widgets.parts.lines import Lines

LABEL = 20


class Timeline(Lines):
    def __init__(self, recording: Recording) -> None:
        super().__init__()
        self.recording = recording

    def draw(self) -> list[Line]:
        first_s, last_s = self.recording.history.span()
        played_s, room = self.recording.time_s - first_s, max(self.size.width - LABEL - 2, 0)
        done = round(room * played_s / max(last_s - first_s, 1e-9))
        label = f" {clock(played_s)} of {clock(last_s - first_s)}"
        bar = [("━" * done, "live"), ("●", "strong"), ("─" * (room - done), "faint")]
        return [[(f"{label:{LABEL}}", ""), *bar]]

    def on_click(self, event: events.Click) -> None:
        first_s, last_s = self.recording.history.span()
        share = (event.x - LABEL) / max(self.size.width - LABEL - 2, 1)
        self.recording.seek(first_s + share * (last_s - first_s))
