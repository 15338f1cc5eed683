"""A story is a block and a list of calls on a `Play`. It prints as a test."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple


class Call(NamedTuple):
    method: str
    arguments: tuple = ()
    fields: dict = {}  # noqa: RUF012 (it is never changed)

    def __str__(self):
        fields = (f"{name}={value!r}" for name, value in self.fields.items())
        return f"play.{self.method}({', '.join([*map(repr, self.arguments), *fields])})"


def call(method, /, *arguments, **fields):
    return Call(method, arguments, fields)


@dataclass(frozen=True)
class Story:
    site: dict
    """The tables of a site file."""
    yard: list | None
    """Each box as its name, slot, length and facts. None is a twin without an inventory."""
    seed: int
    calls: list[Call] = field(default_factory=list)

    def __str__(self):
        lines = [f"site = {self.site!r}", f"yard = {self.yard!r}"]
        lines += [f"with Play(site, yard, seed={self.seed}) as play:"]
        return "\n".join([*lines, *(f"    {line}" for line in self.calls or ["pass"])])


class Finding(NamedTuple):
    promise: str
    text: str
    """It begins with its kind and a colon."""

    @property
    def kind(self):
        """The same for each finding of one fault, whatever its boxes and times."""
        return re.sub(r"\b[A-Z]*\d+\b", "N", self.text.partition(":")[0])

    def __str__(self):
        return f"[{self.promise}] {self.text}"
