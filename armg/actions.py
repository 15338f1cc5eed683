"""The actions of `armg ctl`: each control, as its declaration has it, and three of its own."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from scheduler.model.block import Mode, Side
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from twin.controls.catalogue import CONTROLS
from twin.controls.declaring import Declaration


class Value(NamedTuple):
    """What an option holds."""

    type: type
    meaning: str


FACTS = {
    "reefer": Value(str, "Yes or no"),
    "imdg": Value(str, "The class of its dangerous goods, or no"),
    "kinds": Value(str, "Further kinds, with commas, or none"),
    "size_type": Value(str, "An ISO 6346 code, as in 42G1"),
    "leaves_by": Value(str, "Sea or land"),
    "leaves_s": Value(float, "Seconds until it is expected to leave"),
    "leaves": Value(str, "The same as a date and time"),
    "group": Value(str, "The boxes that it leaves with"),
}
VISIT = {
    "vehicle": Value(str, "The name of a vehicle's visit"),
    "to_vehicle": Value(str, "From lane to lane, the one that takes the box"),
    "on_vehicle": Value(str, "Centre, fore or aft"),
    "queue": Value(str, "A queue's name"),
    "sequence": Value(int, "The task's place in its queue"),
}
TYPED = {
    "from": Value(str, "A slot, or a lane as in sea-4; or sea, for any lane"),
    "to": Value(str, "A slot, a stack as in 12-3, or a lane"),
    "slot": Value(str, "Bay-row-tier, as in 12-3-1"),
}
"""The values that are typed in another form than a message has. See `adapters.clients.typed`."""
SHORTHANDS = {"to_bay": "to", "leaves_s": "when"}
"""Without its name, the value in the place of such a field is read as its shorthand."""


@dataclass(frozen=True)
class Action:
    meaning: str
    words: tuple[str, ...] = ()
    """What it takes, in the order in which that may be given without names."""
    named: tuple[str, ...] = ()
    """What it also takes, but only by name."""
    optional: frozenset[str] = frozenset()
    asks_first: bool = False

    @staticmethod
    def of(declared: Declaration) -> "Action":
        words = {SHORTHANDS.get(f.name, f.name): f for f in declared.fields if f.is_positional}
        optional = frozenset(word for word, field in words.items() if not field.is_required)
        named = tuple(dict(_options(declared)))
        return Action(declared.meaning, tuple(words), named, optional, declared.asks_first)


def _options(declared: Declaration) -> Iterator[tuple[str, Value]]:
    for field in declared.fields:
        meaning = field.means.text.replace("`", "")
        if field.type is Facts:
            yield from FACTS.items()
        elif field.means.from_now:
            yield field.name, Value(float, f"{meaning}, in seconds from now")
            yield field.name.removesuffix("_s"), Value(str, f"{meaning}, as a date and time")
        else:
            is_plain = field.type in (bool, int, float, Mode, Side)
            yield field.name, Value(field.type if is_plain else str, meaning)


ACTIONS = {
    "status": Action("Show the cranes, the alarms and the queue."),
    "find": Action(
        "From part of its number: where it is, its facts, what is on it, and its tasks.",
        ("container",),
    ),
    "add": Action(
        "Add one task. Without --to, the twin chooses a stack, within --to-area if that is given.",
        ("task", "from", "to", "container", "priority", "length_ft", "due_s", "ready_s"),
        ("to_bay", "to_row", "to_tier", "to_area", "due", "ready", *VISIT, *FACTS),
        frozenset({"to", "container", "priority", "length_ft", "due_s", "ready_s"}),
    ),
    **{action: Action.of(kind.declared) for action, kind in CONTROLS.items()},
}
OPTIONS = {
    **VISIT,
    **{name: value for kind in CONTROLS.values() for name, value in _options(kind.declared)},
    **TYPED,
}
"""The values of all actions, by name."""


def overview() -> str:
    """Each action with its values, and under it what it does."""
    lines = []
    for name, action in ACTIONS.items():
        words = (f"[{w.upper()}]" if w in action.optional else w.upper() for w in action.words)
        lines += textwrap.wrap(" ".join([name, *words]), 76, subsequent_indent=" " * 8)
        meaning = action.meaning.replace("`", "")
        lines += textwrap.wrap(meaning, 76, initial_indent=" " * 4, subsequent_indent=" " * 4)
    return "\n".join(lines)


def action_values(name: str, words: Sequence[str], named: Mapping[str, Any]) -> dict[str, Any]:
    """An action's values from the command line. One that it has no use for is an error."""
    from adapters.text.phrases import printable
    from adapters.text.problems import nearest

    if name not in ACTIONS:
        close = nearest(name, ACTIONS)
        cure = f"did you mean {close}?" if close else f"use one of {', '.join(ACTIONS)}"
        raise InputError(f"{printable(name)}: no such action; {cure}")
    action = ACTIONS[name]
    values = {option: value for option, value in named.items() if value is not None}
    unnamed = [word for word in action.words if word not in values]
    if name == "set_leaves" and "group" in values:  # It stands in the place of the container.
        unnamed = ["when"]
    strays = (option for option in values if option not in (*action.words, *action.named))
    extra = [*(f"--{option.replace('_', '-')}" for option in strays), *words[len(unnamed) :]]
    if extra:
        raise InputError(f"{name} takes no {printable(extra[0])}; see `armg ctl --help`")
    return dict(zip(unnamed, words, strict=False)) | values
