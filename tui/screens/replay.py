"""A past shift in the same screen, with pause, speed and seek."""

import math
from datetime import tzinfo
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from tui.dialogs.form import Field, Form
from tui.recording import Recording
from tui.screens.block import BlockScreen
from tui.widgets.timeline import Timeline
from twin.books.events import EventType

STEP_S = 0.2
SPEEDS = (1, 2, 5, 10, 30, 100, 300, 1000)
LEAD_IN_S = 10
"""A jump to an alarm lands this long before it."""


class ReplayScreen(BlockScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space,p", "play", "pause or play", key_display="Space"),
        Binding("plus,equals_sign", "faster", "faster", key_display="+"),
        Binding("minus", "slower", "slower", key_display="-"),
        Binding("left", "skip(-60)", "a minute back or on", key_display="← →"),
        Binding("right", "skip(60)"),
        Binding("left_square_bracket", "skip(-900)", "15 minutes back or on", key_display="[ ]"),
        Binding("right_square_bracket", "skip(900)"),
        Binding("home", "end(-1)", "the start, the end", key_display="Home End", priority=True),
        Binding("end", "end(1)", priority=True),
        Binding("g", "go", "go to a time"),
        Binding("n", "next_alarm", "next alarm"),
    ]

    def __init__(self, recording: Recording, zone: tzinfo, speed: float) -> None:
        super().__init__(recording, zone)
        self.recording, self.speed, self.playing = recording, speed, True

    def compose(self) -> ComposeResult:
        *above, keys = super().compose()
        yield from (*above, Timeline(self.recording), keys)

    def hints(self) -> dict[str, str]:
        play = "pause" if self.playing else "play"
        own = {"Space": play, "+-": "speed", "←→": "seek", "g": "go to", "n": "next alarm"}
        return own | super().hints()

    def on_mount(self) -> None:
        self.set_interval(STEP_S, self._step)

    def redraw(self) -> None:
        ended = self.recording.time_s >= self.recording.history.span()[1]
        pace = "paused" if not self.playing else "at the end" if ended else f"x{self.speed:g}"
        assert self.recording.state
        day = self.recording.state.timestamp.astimezone(self.zone).date()
        self.status.note = f"REPLAY {pace}  {day}"
        super().redraw()

    def _step(self) -> None:
        if self.playing and self.recording.time_s < self.recording.history.span()[1]:
            self.recording.seek(self.recording.time_s + STEP_S * self.speed)
            self.follow()

    def _seek(self, time_s: float | None) -> None:
        if time_s is not None:
            self.recording.seek(time_s)
            self.redraw()

    def action_play(self) -> None:
        self.playing = not self.playing
        self.redraw()

    def action_faster(self) -> None:
        self.speed = min((speed for speed in SPEEDS if speed > self.speed), default=self.speed)
        self.redraw()

    def action_slower(self) -> None:
        self.speed = max((speed for speed in SPEEDS if speed < self.speed), default=self.speed)
        self.redraw()

    def action_skip(self, seconds: float) -> None:
        self._seek(self.recording.time_s + seconds)

    def action_end(self, direction: int) -> None:
        self._seek(direction * math.inf)

    def action_go(self) -> None:
        def read(text: str) -> float:
            return self.recording.history.find(text, self.zone)

        field = Field("Time", "14:30, 2026-03-01 14:30, or seconds of block time")
        form = Form("Go to", [field], read)
        self.app.push_screen(form, self._seek)

    def action_next_alarm(self) -> None:
        after_s = self.recording.time_s + LEAD_IN_S + 0.001
        time_s = self.recording.history.next_event_s(EventType.ALARM_RAISED, after_s)
        if time_s is None:
            self.notify("No later alarm is on record.")
        else:
            self._seek(time_s - LEAD_IN_S)
