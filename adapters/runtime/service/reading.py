"""Reading a message within the site's limits, and wording the reply to it."""

import json
import math
import time
from collections.abc import Iterable
from typing import Any, Literal

from adapters.mqtt.messages import Reply
from adapters.site.settings import Limits
from scheduler.model.errors import InputError
from twin.books.records import Answer


def decode(payload: bytes, limits: Limits) -> Any:
    if len(payload) > limits.message_bytes:
        raise InputError(f"the message is over the limit of {limits.message_bytes} bytes")
    try:
        return json.loads(payload)
    except RecursionError:
        raise _too_deep(limits) from None
    except ValueError as error:
        raise InputError(f"the message is not valid JSON: {error}") from None


def check_nesting(values: Iterable[Any], limits: Limits) -> None:
    level = _containers(values)
    for _ in range(limits.nesting):
        insides = (item.values() if isinstance(item, dict) else item for item in level)
        level = _containers(value for inside in insides for value in inside)
    if level:
        raise _too_deep(limits)


def _containers(values: Iterable[Any]) -> list[Any]:
    return [value for value in values if isinstance(value, (dict, list))]


def _too_deep(limits: Limits) -> InputError:
    return InputError(f"the message is nested beyond the limit of {limits.nesting} levels")


def reply(
    kind: Literal["task", "control"], data: object, answer: Answer, warnings: Iterable[str] = ()
) -> Reply:
    """`data` is what was sent, as far as it could be read."""
    return Reply(
        kind=kind,
        id=_encodable(data.get("id") if isinstance(data, dict) else None),
        accepted=answer.accepted,
        reason=_encodable(answer.reason),
        warnings=list(filter(None, map(_encodable, (*warnings, *answer.warnings)))),
    )


def _encodable(text: object) -> str | None:
    return str(text).encode(errors="replace").decode() if isinstance(text, str | int) else None


class Allowance:
    """So many messages a second."""

    def __init__(self, per_s: int) -> None:
        self._per_s, self._left, self._spent_at = per_s, 0.0, -math.inf

    def spend(self) -> None:
        now = time.monotonic()
        self._left = min(self._per_s, self._left + (now - self._spent_at) * self._per_s)
        self._spent_at = now
        if self._left < 1:
            raise InputError(
                f"over the limit of {self._per_s} messages a second; send this one again"
            )
        self._left -= 1
