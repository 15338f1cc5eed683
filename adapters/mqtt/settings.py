"""The `[mqtt]` table of a site file."""

from pydantic import BaseModel, ConfigDict

EMBEDDED_URL = "mqtt://127.0.0.1:1883"


class MqttSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    url: str | None = None
    """Absent: the twin starts an embedded broker at `EMBEDDED_URL`."""
