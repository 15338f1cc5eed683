"""JSON Schemas for the messages, generated from their models."""

from functools import reduce
from operator import or_
from typing import Any

from pydantic import TypeAdapter

from adapters.files.tasks import TaskRecord
from adapters.links.messages import CraneCommand, CraneStatus
from adapters.mqtt import event_pages, messages
from adapters.mqtt.control_messages import MESSAGES

_MODELS: dict[str, Any] = {
    "tasks": TaskRecord | list[TaskRecord],
    "control": reduce(or_, MESSAGES.values()),
    "replies": messages.Reply,
    "events": messages.EventMessage,
    "event_requests": event_pages.EventRequest,
    "event_pages": event_pages.EventPage,
    "bookmark": event_pages.Bookmark,
    "state": messages.StateMessage,
    "plan": messages.PlanMessage,
    "yard/<bay>": messages.BayMessage,
    "connection": messages.Connection,
    "cranes/<side>/status": CraneStatus,
    "cranes/<side>/command": CraneCommand,
}


def schemas() -> dict[str, dict[str, Any]]:
    """One for each topic, by a name that suits a file."""
    return {_file_name(name): _schema(name, model) for name, model in _MODELS.items()}


def _file_name(topic: str) -> str:
    return topic.replace("s/<side>/", "-").removesuffix("/<bay>")


def _schema(name: str, model: Any) -> dict[str, Any]:
    schema = TypeAdapter(model).json_schema()
    if "timestamp" in schema.get("properties", ()):  # the model has a default, the message a value
        schema["required"] = list(dict.fromkeys(["timestamp", *schema["required"]]))
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | schema | {"title": messages.topic("<block>", name)}
