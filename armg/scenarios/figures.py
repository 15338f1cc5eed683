"""The figures that a scenario can expect something of: the numbers in `--json`."""

from adapters.reports.summary import Summary
from scheduler.model.block import Side

_NO_NUMBERS = ("mode", "problems", "injected")
FIGURES = (
    *(name for name in Summary.__dataclass_fields__ if name not in _NO_NUMBERS),
    *(f"vehicle_wait_s.{end}" for end in Side),
)


def values_of(summary: Summary, figure: str) -> dict[str, float]:
    """By name. `vehicle_wait_s` has one for each end, and a figure may have none."""
    name, _, end = figure.partition(".")
    value = getattr(summary, name)
    if isinstance(value, dict):
        return {f"{name}.{side}": wait_s for side, wait_s in value.items() if end in ("", side)}
    return {} if value is None else {name: value}
