"""Long jobs share the event loop with the cranes' links, so they work in short spells."""

import asyncio
import time
from collections.abc import Callable

SPELL_S = 0.005
PAUSE_S = 0.002
"""A link needs many turns of the loop for one exchange."""
RIGHT_OF_WAY_S = 0.25
"""At most, so that a link that hangs holds up nothing else."""


class Pacer:
    def __init__(self, are_stops_written: Callable[[], bool]) -> None:
        self._are_stops_written = are_stops_written
        self._spell_began_at = self._clear_at = 0.0
        self._turn = asyncio.Lock()

    @property
    def is_giving_way(self) -> bool:
        return time.monotonic() < self._clear_at and not self._are_stops_written()

    def give_way(self) -> None:
        """A stop is on its way to the links. Long jobs wait until it is through."""
        self._clear_at = time.monotonic() + RIGHT_OF_WAY_S

    async def breathe(self) -> None:
        """Call it before each piece of a long job."""
        if time.monotonic() - self._spell_began_at > SPELL_S:
            async with self._turn:  # So that the spells of two jobs never follow without a pause.
                await self._pause()
                self._spell_began_at = time.monotonic()

    async def _pause(self) -> None:
        """Even a flood of stops lets other work go on."""
        ends_at = time.monotonic() + RIGHT_OF_WAY_S
        while True:
            await asyncio.sleep(PAUSE_S)
            if not self.is_giving_way or time.monotonic() > ends_at:
                return
