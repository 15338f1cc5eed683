"""The control room of `armg demo`, whose twin starts and ends with it."""

from collections.abc import Callable

from adapters.clients.feed import Outage
from adapters.clients.remote import whoami
from adapters.site.settings import Site
from tui.control_room import ControlRoom

STARTING = Outage("STARTING", "two emulated cranes, a broker and the twin are on their way", "")
WATCH_S = 0.25


class DemoRoom(ControlRoom):
    def __init__(self, site: Site, poll: Callable[[], int | None]) -> None:
        """`poll` gives the exit status of the twin's process, once that has ended."""
        super().__init__(site, site.block.name, whoami())
        self.desk.remote.feed(self.block).starting = STARTING
        self._poll = poll

    def on_mount(self) -> None:
        self.set_interval(WATCH_S, self._end_with_twin)

    def _end_with_twin(self) -> None:
        if (status := self._poll()) is not None:
            self.exit(return_code=status if status >= 0 else 1)
