"""The application that plays a journal."""

from datetime import tzinfo

from tui.app import BaseApp
from tui.recording import Recording
from tui.screens.replay import ReplayScreen


class Replay(BaseApp):
    def __init__(
        self, recording: Recording, zone: tzinfo, speed: float, light: bool = False
    ) -> None:
        super().__init__(light)
        self._first = ReplayScreen(recording, zone, speed)

    def on_mount(self) -> None:
        self.push_screen(self._first)
