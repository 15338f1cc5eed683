"""The messages that let a client, or the twin itself, catch up on events."""

from pydantic import BaseModel, ConfigDict, Field

from adapters.mqtt.messages import EventMessage, Name, Sent

PAGE = 500


class EventRequest(BaseModel):
    """Asks for past events. It changes nothing, so a viewer may send it."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    id: Name
    from_number: int | None = Field(None, ge=0, le=2**62, description="Absent: the latest events")
    limit: int = Field(PAGE, ge=1, le=PAGE)
    types: list[Name] = Field([], max_length=50, description="Empty: events of every type")


class EventPage(Sent):
    """The answer to a request for past events."""

    id: str | None
    series: str = Field(description="That of the events to come")
    oldest: int = Field(description="The number of the first event that the journal still holds")
    newest: int
    events: list[EventMessage] = Field(default_factory=list)
    reason: str | None = Field(None, description="Why the request was refused")
    warnings: list[str] = Field(
        default_factory=list, description="What was ignored in the request, or left out of the page"
    )


class Bookmark(Sent):
    """The last event that the broker has taken. A broker that loses events loses this with them."""

    series: str
    number: int = Field(ge=0)
    bays: int = Field(0, ge=0, le=10_000, description="How many bays have a retained topic")
    brakes: list[str] = Field(
        default_factory=list, description="What restrains the cranes, in case the journal is lost"
    )
