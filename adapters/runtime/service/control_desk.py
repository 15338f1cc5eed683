"""Controls, from bytes to replies.

Each control reaches the twin twice: at once on the express line, which carries nothing else, and
in its turn on the main line, behind any tasks. A brake is obeyed on whichever line brings it
first. Every other control waits for its turn.
"""

from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

from adapters.files.facts import dates_in
from adapters.mqtt.controls import parse_control
from adapters.mqtt.messages import Reply
from adapters.runtime.loop import Runtime
from adapters.runtime.service.lines import Arrival
from adapters.runtime.service.reading import Allowance, read_json, reply
from adapters.site.settings import Site
from scheduler.model.errors import InputError
from twin.books.records import Answer
from twin.operating.controls import Control

REPLAYED = "a retained control is stale; send it with a new id and without the retain flag"
LATE = "it was sent while the twin was away, with no `expires`; send it again with a new id"
OVERTAKEN = "a stop, pause, hold or closure was sent after it; send it again with a new id"


class _Letter(NamedTuple):
    control: Control
    expires: datetime | None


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
        return letter is not None and letter.control.brakes

    def take_early(self, arrival: Arrival) -> list[Reply]:
        """From the express line."""
        letter, payload = self._open(arrival), arrival.payload
        if letter is None:
            return []
        if arrival.is_replay:
            return self._replayed(letter) if letter.control.brakes else []
        if self._answered_in_turn[payload]:
            _count_down(self._answered_in_turn, payload)
            return []
        if letter.control.brakes:
            self._answered_early[payload] += 1
            return self._brake_early(letter)
        if _is_stale(letter, arrival.is_late):
            self._answered_early[payload] += 1
            return [self._answer(letter, LATE)]
        self._waiting[payload] += 1
        if letter.control.moves_on:
            self._moving_on[payload] = letter
        return []

    def take_in_turn(self, arrival: Arrival) -> list[Reply]:
        """From the main line."""
        data, payload = None, arrival.payload
        try:
            data = read_json(payload, self._site.limits)
            letter = _letter(data, self._site)
            if arrival.is_replay:
                return self._replayed(letter)
            if self._answered_early[payload]:
                _count_down(self._answered_early, payload)
                return []
            refusal = self._strike_off(letter, arrival)
            if not letter.control.brakes:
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
        elif _is_stale(letter, is_late=True):
            return LATE
        elif letter.control.moves_on and self._has_braked_early:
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
        if self._runtime.twin.answering.earlier_answer(letter.control):
            return []
        return [self._answer(letter, None if letter.control.brakes else REPLAYED)]

    def _answer(self, letter: _Letter, refusal: str | None = None) -> Reply:
        if letter.expires and letter.expires < datetime.now(UTC):
            refusal = f"expires: {letter.expires.isoformat()} has passed"
        if letter.control.brakes:
            self._runtime.pacer.give_way()
        answer = self._runtime.twin.control(letter.control, self._runtime.now(), refusal)
        self._runtime.step()
        return reply("control", {"id": letter.control.id}, answer)

    def _open(self, arrival: Arrival) -> _Letter | None:
        """What cannot be read is refused in its turn."""
        try:
            return _letter(read_json(arrival.payload, self._site.limits), self._site)
        except InputError:
            return None


def _letter(data: object, site: Site) -> _Letter:
    message = parse_control(data, site)
    control = replace(message.control(datetime.now(UTC)), dates=dates_in(message))
    return _Letter(control, message.expires)


def _is_stale(letter: _Letter, is_late: bool) -> bool:
    return is_late and letter.control.allows_motion and letter.expires is None


def _count_down(counts: Counter[bytes], payload: bytes) -> None:
    counts[payload] -= 1
    if not counts[payload]:
        del counts[payload]
