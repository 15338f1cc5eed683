"""How a control is declared. Its message, `armg ctl` and the manual all come from that."""

from collections.abc import Callable
from dataclasses import KW_ONLY, MISSING, dataclass, fields
from enum import StrEnum
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    TypeVar,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
)


class Effect(StrEnum):
    """What a control does to the cranes' freedom to move. It decides when the control is obeyed."""

    BRAKES = "brakes"
    """It always acts, and goes before whatever waits."""
    MOVES_ON = "moves on"
    """It lifts a restriction, so it is void if it is old, or if a later brake overtakes it."""
    VOUCHES = "vouches"
    """It says how things stand, and a crane may move on the strength of that. It is void if old."""
    INFORMS = "informs"
    """It changes the work or the books, and is as good late as on time."""


@dataclass(frozen=True)
class Means:
    """The note on a field's type that says what it holds."""

    text: str
    _: KW_ONLY
    from_now: bool = False
    """It is seconds from now, and may be given as a date under its name without `_s`."""
    true_in_doubt: tuple[str, ...] = ()
    """It counts as true if it cannot be read, or if a stray field is named like one of these."""


@dataclass(frozen=True)
class Field:
    name: str
    type: Any
    limits: tuple[object, ...]
    means: Means
    is_required: bool
    is_positional: bool
    """After `armg ctl`, it may be given without its name."""


@dataclass(frozen=True)
class Declaration:
    action: str
    meaning: str
    effect: Effect
    fields: tuple[Field, ...]
    brings_work: bool
    """After it, a crane may have something better to do than housekeeping."""
    asks_first: bool
    """A person at a terminal is asked whether they are sure."""
    on_ground: Effect
    """Its effect where it is about a grounded lane, in which the danger is reversed."""

    @property
    def depends_on_lane(self) -> bool:
        return self.on_ground is not self.effect


class Control:
    """One that makes no sense in itself raises InputError as it is made."""

    declared: ClassVar[Declaration]

    @property
    def effect(self) -> Effect:
        """The declared one, unless a control's values decide."""
        return self.declared.effect


Kind = TypeVar("Kind", bound=type[Control])


@dataclass_transform(frozen_default=True)
def control(
    action: str,
    *,
    effect: Effect,
    brings_work: bool = False,
    asks_first: bool = False,
    on_ground: Effect | None = None,
) -> Callable[[Kind], Kind]:
    def declare(kind: Kind) -> Kind:
        meaning = " ".join((kind.__doc__ or "").split())
        own = tuple(map(_field, fields(dataclass(frozen=True)(kind))))  # type: ignore[arg-type]
        kind.declared = Declaration(
            action, meaning, effect, own, brings_work, asks_first, on_ground or effect
        )
        return kind

    return declare


def without_none(hint: Any) -> Any:
    """`X`, from `X | None`."""
    if get_origin(hint) in (Union, UnionType):
        return next(part for part in get_args(hint) if part is not NoneType)
    return hint


def _field(declared: Any) -> Field:
    hint = without_none(declared.type)
    assert get_origin(hint) is Annotated, f"say what {declared.name} means"
    plain, *limits, means = get_args(hint)
    is_required = hint is declared.type and declared.default is MISSING
    return Field(declared.name, plain, tuple(limits), means, is_required, not declared.kw_only)
