"""The figures that a scenario can expect something of: the numbers in `--json`."""

from adapters.reports.summary import Summary
from scheduler.model.block import Side

_NO_NUMBERS = ("mode", "problems", "injected")
_FIELDS = Summary.__dataclass_fields__
_BY_END = [name for name, field in _FIELDS.items() if field.type == dict[Side, float]]
FIGURES = (
    *(name for name in _FIELDS if name not in _NO_NUMBERS),
    *(f"{name}.{end}" for name in _BY_END for end in Side),
)


def values_of(summary: Summary, figure: str) -> dict[str, float]:
    """By name. Some figures have one for each end, and a figure may have none."""
    name, _, end = figure.partition(".")
    value = getattr(summary, name)
    if isinstance(value, dict):
        return {f"{name}.{side}": wait_s for side, wait_s in value.items() if end in ("", side)}
    return {} if value is None else {name: value}
