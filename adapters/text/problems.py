"""Words for what is wrong with a file. They never quote a setting's value, which may be secret."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache

from pydantic_core import ErrorDetails

from scheduler.model.errors import InputError

NAMED = 20
"""How many stray fields of one message are named."""
_WORDING = {
    "missing": "this is required",
    "model_type": "should be a table",
    "dict_type": "should be a table",
    "tuple_type": "should be a list",
    "int_type": "should be a whole number, without quotes",
    "float_type": "should be a number, without quotes",
}


class UnknownName(InputError):
    """A message names an action or a field that does not exist."""


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    return next(iter(get_close_matches(word.casefold(), list(known), 1, cutoff)), None)


def no_such(what: str, word: object, known: Iterable[str]) -> str:
    """The cause and the cure for a misspelt word."""
    choices = list(map(str, known))
    close = nearest(str(word)[:40], choices)
    if close:
        return f"there is no {what} {quoted(word)}; did you mean {close}?"
    cure = f"; use one of {', '.join(choices)}" if 0 < len(choices) <= 40 else ""
    return f"there is no {what} {quoted(word)}{cure}"


def stray_fields(
    strays: Sequence[str], known: Iterable[str], owner: str, strict: bool = False
) -> list[str]:
    """Words for the fields of a message that it cannot have: a refusal's, or else warnings."""
    words = [_stray_field(str(name)[:40], tuple(known), owner, strict) for name in strays[:NAMED]]
    if len(strays) > NAMED:
        words.append(f"{len(strays) - NAMED} more fields are unknown")
    return words


@lru_cache(maxsize=256)
def _stray_field(name: str, known: tuple[str, ...], owner: str, strict: bool) -> str:
    place = name if name.isprintable() else quoted(name)
    if strict:
        return f"{place}: {no_such(f'field of {owner} called', name, known)}"
    close = nearest(name, known)
    cure = f"; did you mean {close}?" if close else ""
    return f"{place}: {owner} has no such field, so it is ignored{cure}"


def cause(error: ErrorDetails) -> str:
    """One of pydantic's findings, in plain words."""
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return _WORDING.get(error["type"], message[:1].lower() + message[1:])


def quoted(value: object) -> str:
    """A cell as a message may show it: short, and without control characters."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:40] + "...")
