"""Lets a twin accept `inject`, but only for a crane that has said that it is emulated."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from functools import partial

from adapters.links.base import BaseLink, LinkError
from adapters.links.injection import deliver
from adapters.links.messages import FaultOrder
from adapters.runtime.loop import Runtime
from adapters.site.settings import Site
from scheduler.model.block import Side
from scheduler.model.errors import InputError
from twin.controls.catalogue import Inject

log = logging.getLogger(__name__)


class Injections:
    def __init__(self, runtime: Runtime, links: Mapping[Side, BaseLink], site: Site) -> None:
        self._twin, self._links, self._site = runtime.twin, links, site
        self._orders: asyncio.Queue[tuple[Side, FaultOrder]] = asyncio.Queue()
        if not runtime.twin.setup.shadow:
            runtime.watchers.append(self._offer)

    async def run(self) -> None:
        while True:
            side, order = await self._orders.get()
            try:
                await deliver(self._site, side, order)
            except (LinkError, InputError) as error:
                log.warning("the fault did not reach the emulated %s crane: %s", side, error)

    def _offer(self, now: float) -> None:
        """An emulator in this very process, as in the demo, has a shorter way already."""
        if not self._twin.accepts_faults and any(link.is_emulated for link in self._links.values()):
            self._twin.accept_faults(self._accept)

    def _accept(self, control: Inject) -> Callable[[], None]:
        side = control.crane
        if not self._links[side].is_emulated:
            raise InputError(f"crane: the {side} crane is not emulated, so it takes no faults")
        order = FaultOrder.model_validate({"fault": control.fault, "for_s": control.for_s})
        return partial(self._orders.put_nowait, (side, order))
