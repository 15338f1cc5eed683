"""An alarm for each link whose certificate is about to expire."""

import asyncio
import time
from collections.abc import Mapping

from adapters.links.base import BaseLink
from adapters.links.broker_certificates import broker_certificates
from adapters.links.trust import Chain, expiry_warning
from adapters.site.mqtt import MqttSettings
from scheduler.model.block import Side
from twin.alarm_kinds import AlarmKind, Cause
from twin.core import Twin
from twin.view import Priority

LOOK_S = 2.0
ASK_BROKER_S = 3600.0


async def watch_certificates(
    links: Mapping[Side, BaseLink], mqtt: MqttSettings, twin: Twin
) -> None:
    """Keep the causes of alarms up to date, until cancelled."""
    ask_broker_at = 0.0
    while True:
        for side, link in links.items():
            _note(twin, side, f"the {side} crane", link.certificates)
        if time.monotonic() >= ask_broker_at:
            ask_broker_at = time.monotonic() + ASK_BROKER_S
            _note(twin, "broker", "the broker", await broker_certificates(mqtt))
        await asyncio.sleep(LOOK_S)


def _note(twin: Twin, link: str, peer: str, certificates: Chain) -> None:
    id, warning = AlarmKind.CERTIFICATE.id(link), expiry_warning(certificates)
    if warning:
        action = "Renew it, have the other side trust the new one, and restart the twin."
        twin.report(Cause(id, Priority.MEDIUM, f"On the link to {peer}, {warning}", action))
    else:
        twin.withdraw(id)
