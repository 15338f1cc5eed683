"""Long jobs share the event loop with the cranes' links, so they work in short spells."""

import asyncio
import time

SPELL_S = 0.005
PAUSE_S = 0.002
"""A link needs many turns of the loop for one exchange."""
RIGHT_OF_WAY_S = 0.03


class Pacer:
    def __init__(self) -> None:
        self._spell_began_at = self._clear_at = 0.0
        self._turn = asyncio.Lock()

    @property
    def is_giving_way(self) -> bool:
        return time.monotonic() < self._clear_at

    def give_way(self) -> None:
        """A stop is on its way to the links. Long jobs wait until it should be through."""
        if not self.is_giving_way:  # Even a flood of stops lets other work go on.
            self._clear_at = time.monotonic() + RIGHT_OF_WAY_S

    async def breathe(self) -> None:
        """Call it before each piece of a long job."""
        if time.monotonic() - self._spell_began_at > SPELL_S:
            async with self._turn:  # So that the spells of two jobs never follow without a pause.
                await asyncio.sleep(PAUSE_S)
                await asyncio.sleep(self._clear_at - time.monotonic())
                self._spell_began_at = time.monotonic()
