"""What sound PLCs do, and the twin must take in its stride."""

from collections.abc import Callable

from adapters.emulator.faults import Target
from adapters.emulator.scripts import Script

RENEWAL_S = 10.0
WARNING_S = 1.5
"""Long enough for a read, which tells the twin of the renewal."""


def _slow_renewal(target: Target) -> Script:
    """The link renews its keys, and the PLC answers nothing meanwhile: mostly within its time."""
    line = target.line
    line.garble = lambda status: [status._replace(pause_s=RENEWAL_S)]
    yield WARNING_S
    line.is_frozen = True
    yield target.random.uniform(0, 1.2 * RENEWAL_S)
    line.is_frozen, line.garble = False, None


def _short_heartbeat(target: Target) -> Script:
    """Its heartbeat has eight bits, or counts from 0 to 99."""
    plc = target.line.plc
    usual, plc.heartbeat_max = plc.heartbeat_max, target.random.choice([99, 255])
    yield 200.0
    plc.heartbeat_max = usual


QUIRKS: dict[str, Callable[[Target], Script]] = {
    "slow_renewal": _slow_renewal,
    "short_heartbeat": _short_heartbeat,
}
