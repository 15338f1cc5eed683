"""Words for what is wrong with a file. They never quote a setting's value, which may be secret."""

from collections.abc import Iterable
from difflib import get_close_matches

from pydantic_core import ErrorDetails

_WORDING = {
    "missing": "this is required",
    "model_type": "should be a table",
    "dict_type": "should be a table",
    "tuple_type": "should be a list",
    "int_type": "should be a whole number, without quotes",
    "float_type": "should be a number, without quotes",
}


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    return next(iter(get_close_matches(word.casefold(), list(known), 1, cutoff)), None)


def cause(error: ErrorDetails) -> str:
    """One of pydantic's findings, in plain words."""
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return _WORDING.get(error["type"], message[:1].lower() + message[1:])


def quoted(value: object) -> str:
    """A cell as a message may show it: short, and without control characters."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:40] + "...")
