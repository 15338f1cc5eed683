"""Controls, from bytes to replies.

Each control reaches the twin twice: at once on the express line, which carries nothing else, and
in its turn on the main line, behind any tasks. A brake is obeyed on whichever line brings it
first. Every other control waits for its turn.
"""

import json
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


class _Letter(NamedTuple):
    reading: Reading
    request: Request

    @property
    def moves_on(self) -> bool:
        return self.request.control.effect is Effect.MOVES_ON

    @property
    def goes_stale(self) -> bool:
        """It allows motion, and does not say for how long."""
        allows_motion = self.request.control.effect in (Effect.MOVES_ON, Effect.VOUCHES)
        return allows_motion and self.reading.message.expires is None


class ControlDesk:
    """It serves one connection to the broker, and keeps count of what each line has brought."""

    def __init__(self, runtime: Runtime, site: Site) -> None:
        self._runtime, self._site = runtime, site
        self._allowance = Allowance(site.limits.messages_per_s)
        self._waiting = Counter[bytes]()
        """Heard on the express line, and to be answered in their turn."""
        self._moving_on: dict[bytes, _Letter] = {}
        """Those of them that a brake would void."""
        self._answered_early = Counter[bytes]()
        self._answered_in_turn = Counter[bytes]()
        """The main line was the quicker."""
        self._has_braked_early = False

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
            return self._brake_early(letter)
        if arrival.is_late and letter.goes_stale:
            self._answered_early[payload] += 1
            return [self._answer(letter, LATE)]
        self._waiting[payload] += 1
        if letter.moves_on:
            self._moving_on[payload] = letter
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
                return []
            refusal = self._strike_off(letter, arrival)
            if not letter.request.brakes:
                self._allowance.spend()
        except InputError as error:
            return [reply("control", data, Answer(False, str(error)))]
        return [self._answer(letter, refusal)]

    def _strike_off(self, letter: _Letter, arrival: Arrival) -> str | None:
        """Note that its turn has come. Returns why it is too late for it, if it is."""
        payload = arrival.payload
        if self._waiting[payload]:
            _count_down(self._waiting, payload)
            self._moving_on.pop(payload, None)
        elif not arrival.is_late:
            self._answered_in_turn[payload] += 1
        elif letter.goes_stale:
            return LATE
        elif letter.moves_on and self._has_braked_early:
            return OVERTAKEN  # The express line had it before this connection.
        return None

    def _brake_early(self, letter: _Letter) -> list[Reply]:
        replies = [self._answer(letter)]
        self._has_braked_early = True
        for payload, overtaken in self._moving_on.items():
            self._answered_early[payload] += self._waiting.pop(payload)
            replies.append(self._answer(overtaken, OVERTAKEN))
        self._moving_on.clear()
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
                    if is_brake(data := json.loads(payload.decode(errors="replace"), strict=False)):
                        return data
            raise

    def _read(self, data: object) -> _Letter:
        if not is_brake(data):
            check_nesting([data], self._site.limits)
        reading = read_control(data, self._site, self._site.mqtt.strict)
        return _Letter(reading, reading.request())


def _count_down(counts: Counter[bytes], payload: bytes) -> None:
    counts[payload] -= 1
    if not counts[payload]:
        del counts[payload]
