"""Controls, from bytes to replies.

Each control reaches the twin twice: at once on the express line, which carries nothing else, and
in its turn on the main line, behind any tasks. A brake is obeyed on whichever line brings it
first. Every other control waits for its turn. A brake for a vehicle voids the reports of that
vehicle which it overtakes. Any other brake voids what lifts a restriction.
"""

import json
import math
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from adapters.mqtt.controls import Reading, is_brake, read_control
from adapters.mqtt.messages import Reply
from adapters.runtime.loop import Runtime
from adapters.runtime.service.lines import Arrival
from adapters.runtime.service.reading import Allowance, check_nesting, decode, reply
from adapters.site.settings import Site
from scheduler.model.errors import InputError
from twin.books.records import Answer
from twin.controls.declaring import Effect
from twin.controls.requests import Request

REPLAYED = "a retained control is stale; send it with a new id and without the retain flag"
LATE = "it was sent while the twin was away, with no `expires`; send it again with a new id"
OVERTAKEN = "a stop, pause, hold or closure was sent after it; send it again with a new id"
OUTDATED = "a later report of this vehicle has overtaken it, and that one counts"


class _Letter(NamedTuple):
    reading: Reading
    request: Request

    @property
    def vehicle(self) -> str | None:
        """The one that it reports. A brake voids only what agrees with it in this."""
        return self.request.values.get("vehicle")

    @property
    def if_overtaken(self) -> str | None:
        """Its refusal, if a brake can void it."""
        if self.vehicle:
            return OUTDATED
        return OVERTAKEN if self.request.effect is Effect.MOVES_ON else None

    @property
    def goes_stale(self) -> bool:
        """It allows motion, and does not say for how long."""
        allows_motion = self.request.effect in (Effect.MOVES_ON, Effect.VOUCHES)
        return allows_motion and self.reading.message.expires is None


class ControlDesk:
    """It serves one connection to the broker, and keeps count of what each line has brought."""

    def __init__(self, runtime: Runtime, site: Site) -> None:
        self._runtime, self._site = runtime, site
        self._allowance = Allowance(site.limits.messages_per_s)
        self._waiting = Counter[bytes]()
        """Heard on the express line, and to be answered in their turn."""
        self._voidable: dict[bytes, _Letter] = {}
        """Those of them that a brake would void."""
        self._answered_early = Counter[bytes]()
        self._answered_in_turn = Counter[bytes]()
        """The main line was the quicker."""
        self._brakes_ahead: dict[bytes, str | None] = {}
        """Obeyed, and still to come on the main line. Each has its vehicle, if any."""

    def would_overtake(self, arrival: Arrival) -> bool:
        """Whether it is a brake, and other controls still wait for their turn."""
        letter = self._open(arrival) if self._waiting else None
        return letter is not None and letter.request.brakes

    def take_early(self, arrival: Arrival) -> list[Reply]:
        """From the express line."""
        letter, payload = self._open(arrival), arrival.payload
        if letter is None:
            return []
        if arrival.is_replay:
            return self._replayed(letter) if letter.request.brakes else []
        if self._answered_in_turn[payload]:
            _count_down(self._answered_in_turn, payload)
            return []
        if letter.request.brakes:
            self._answered_early[payload] += 1
            self._brakes_ahead[payload] = letter.vehicle
            return self._brake_early(letter)
        if arrival.is_late and letter.goes_stale:
            self._answered_early[payload] += 1
            return [self._answer(letter, LATE)]
        self._waiting[payload] += 1
        if letter.if_overtaken:
            self._voidable[payload] = self._dated(letter, arrival)
        return []

    def take_in_turn(self, arrival: Arrival) -> list[Reply]:
        """From the main line."""
        data, payload = None, arrival.payload
        try:
            data = self._decode(payload)
            letter = self._read(data)
            if arrival.is_replay:
                return self._replayed(letter)
            if self._answered_early[payload]:
                _count_down(self._answered_early, payload)
                if not self._answered_early[payload]:
                    self._brakes_ahead.pop(payload, None)
                return []
            letter = self._dated(letter, arrival)
            refusal = self._strike_off(letter, arrival)
            if not letter.request.brakes:
                self._allowance.spend()
        except InputError as error:
            return [reply("control", data, Answer(False, str(error)))]
        return [self._answer(letter, refusal)]

    def _dated(self, letter: _Letter, arrival: Arrival) -> _Letter:
        """As of when a line first brought it. Nothing tells how long a late one has waited."""
        first = self._voidable.get(arrival.payload, letter)
        sent_s = -math.inf if arrival.is_late else min(first.request.sent_s, self._runtime.now())
        return letter._replace(request=replace(letter.request, sent_s=sent_s))

    def _strike_off(self, letter: _Letter, arrival: Arrival) -> str | None:
        """Note that its turn has come. Returns why it is too late for it, if it is."""
        payload = arrival.payload
        if self._waiting[payload]:
            _count_down(self._waiting, payload)
            self._voidable.pop(payload, None)
        elif not arrival.is_late:
            self._answered_in_turn[payload] += 1
        elif letter.goes_stale:
            return LATE
        elif letter.vehicle in self._brakes_ahead.values():
            return letter.if_overtaken  # The express line had it before this connection.
        return None

    def _brake_early(self, letter: _Letter) -> list[Reply]:
        replies = [self._answer(letter)]
        for payload in [key for key, it in self._voidable.items() if it.vehicle == letter.vehicle]:
            overtaken = self._voidable.pop(payload)
            self._answered_early[payload] += self._waiting.pop(payload)
            replies.append(self._answer(overtaken, overtaken.if_overtaken))
        return replies

    def _replayed(self, letter: _Letter) -> list[Reply]:
        """One id has one answer, so a replay of what was answered gets none."""
        if self._runtime.twin.has_answered(letter.request):
            return []
        return [self._answer(letter, REPLAYED)]

    def _answer(self, letter: _Letter, refusal: str | None = None) -> Reply:
        """A brake takes no refusal."""
        request = replace(letter.request, refusal=letter.request.refusal or refusal)
        if request.brakes:
            self._runtime.pacer.give_way()
        answer = self._runtime.twin.control(request, self._runtime.now())
        self._runtime.step()
        return reply("control", letter.reading.sent, answer, letter.reading.warnings)

    def _open(self, arrival: Arrival) -> _Letter | None:
        """What cannot be read is refused in its turn."""
        try:
            return self._read(self._decode(arrival.payload))
        except InputError:
            return None

    def _decode(self, payload: bytes) -> object:
        """A brake is not lost to a note in another encoding than UTF-8, or with a raw newline."""
        try:
            return decode(payload, self._site.limits)
        except InputError:
            if len(payload) <= self._site.limits.message_bytes:
                with suppress(ValueError, RecursionError):
                    data = json.loads(payload.decode(errors="replace"), strict=False)
                    if is_brake(data, self._site, self._runtime.twin.classified):
                        return data
            raise

    def _read(self, data: object) -> _Letter:
        site, classified = self._site, self._runtime.twin.classified
        if not is_brake(data, site, classified):
            check_nesting([data], site.limits)
        reading = read_control(data, site, site.mqtt.strict, classified)
        return _Letter(reading, classified(reading.request()))


def _count_down(counts: Counter[bytes], payload: bytes) -> None:
    counts[payload] -= 1
    if not counts[payload]:
        del counts[payload]
