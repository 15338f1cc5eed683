"""The message of each control, derived from its declaration."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Any, Literal, cast

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, create_model

from adapters.files.facts import FactsRecord, dates_in, seconds_from
from adapters.mqtt.faults import CraneFault
from adapters.mqtt.messages import Name
from scheduler.model.areas import Range
from scheduler.model.block import Slot, Span
from scheduler.model.facts import NO_FACTS, Facts
from twin.controls import declaring
from twin.controls.catalogue import CONTROLS
from twin.controls.declaring import Control, Declaration, Effect
from twin.controls.requests import Request


class ControlMessage(BaseModel):
    """What the messages of all controls have."""

    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)

    id: Name = Field(description="A repeat, with the same id and fields, gets the first answer")
    action: str
    by: Name = Field("unknown", description="Who asks; it goes into the journal")
    expires: AwareDatetime | None = Field(
        None, description="It is refused after this time, unless it is a brake"
    )

    @property
    def declared(self) -> Declaration:
        return CONTROLS[self.action].declared

    def request(self, now: datetime) -> Request:
        """Dates become seconds from `now`. Raises InputError if its fields do not go together."""
        kind = CONTROLS[self.action]
        values: dict[str, Any] = {
            field.name: self._value(field, now) for field in kind.declared.fields
        }
        if values.get("facts"):
            values["length_ft"] = values["length_ft"] or values["facts"].length_ft
        refusal = None
        always_brakes = {kind.declared.effect, kind.declared.on_ground} == {Effect.BRAKES}
        if self.expires and self.expires < now and not always_brakes:
            refusal = f"expires: {self.expires.isoformat()} has passed"
        return Request(self.id, kind(**values), self.by, dates_in(self), refusal)

    def _value(self, field: declaring.Field, now: datetime) -> object:
        given = [getattr(self, name) for name in names_of(field)]
        if all(value is None for value in given):
            return None
        if field.type is Slot:
            return Slot(*given)
        if isinstance(self, FactsRecord) and field.type is Facts:
            facts = self.facts(now)
            return None if facts is NO_FACTS else facts
        if field.means.from_now:
            seconds, date = given
            return seconds_from(now, date, seconds)
        if field.type is Span:
            return Span(*sorted(given[0]))
        return tuple(sorted(given[0])) if field.type == Range else given[0]


def names_of(field: declaring.Field) -> tuple[str, ...]:
    """The names under which a message gives one field of a control."""
    if field.type is Slot:
        return Slot._fields
    if field.type is Facts:
        return tuple(FactsRecord.model_fields)
    return (field.name, field.name.removesuffix("_s")) if field.means.from_now else (field.name,)


def _model_of(kind: type[Control]) -> type[ControlMessage]:
    declared = kind.declared
    has_facts = any(field.type is Facts for field in declared.fields)
    parts: dict[str, Any] = {"action": (Literal[declared.action], ...)}
    for field in declared.fields:
        is_required = field.is_required and not field.means.from_now
        for name, hint, meaning in _parts_of(field):
            about = Field(... if is_required else None, description=meaning)
            parts[name] = hint if is_required else hint | None, about
    bases = (ControlMessage, FactsRecord) if has_facts else (ControlMessage,)
    model = create_model(kind.__name__, __base__=bases, __doc__=declared.meaning, **parts)
    return cast(type[ControlMessage], model)


def _parts_of(field: declaring.Field) -> Iterator[tuple[str, Any, str]]:
    """The name, the type and the meaning of each part that a field has in a message."""
    name, meaning = field.name, field.means.text
    hint: Any = Annotated[field.type, *field.limits] if field.limits else field.type
    if field.type is Slot:
        yield from ((part, int, f"{meaning}: its {part}") for part in names_of(field))
    elif field.means.from_now:
        yield name, hint, f"{meaning}, in seconds from now"
        yield names_of(field)[1], AwareDatetime, f"{meaning}, as a date and time"
    elif field.type is Span:
        yield name, tuple[float, float], meaning
    elif field.type is not Facts:
        yield name, CraneFault if name == "fault" else hint, meaning


MESSAGES = {action: _model_of(kind) for action, kind in CONTROLS.items()}
