"""The one time axis of a shift's page: drawn in block time, and labelled with the site's clock."""

import math
from datetime import datetime, timedelta

from matplotlib.axes import Axes

from adapters.reports.charts import Width
from adapters.reports.shift.period import Shift

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_ROUND_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(minutes * _MINUTE for minutes in (1, 2, 5, 10, 15, 30)),
    *(hours * _HOUR for hours in (1, 2, 3, 6, 12)),
)


def time_format(shift: Shift, with_seconds: bool = True) -> str:
    """With the day, where the hour alone could mean two moments."""
    hour = "%H:%M:%S" if with_seconds else "%H:%M"
    length = shift.moment(shift.to_s) - shift.moment(shift.from_s)
    return f"%m-%d {hour}" if length >= timedelta(days=1) else hour


def label(axes: Axes, shift: Shift, width: Width) -> None:
    """Put ticks at round times of the clock.

    Each label is looked up for its own tick. So where the clock stepped, or a restart changed the
    speed, the labels are no longer round but still true.
    """
    from_s, to_s = axes.get_xlim()
    first = shift.moment(from_s)
    clock_s = max(shift.moment(to_s).timestamp() - first.timestamp(), 1)
    step_s = _round_step_s(clock_s / (4 if width is Width.PHONE else 10))
    since_midnight_s = (first - _midnight(first)).total_seconds()
    first_tick_s = -since_midnight_s % step_s
    count = math.floor((clock_s - first_tick_s) / step_s) + 1
    pace = (to_s - from_s) / clock_s
    ticks = [from_s + pace * (first_tick_s + index * step_s) for index in range(count)]

    with_seconds = step_s < _MINUTE
    pattern = time_format(shift, with_seconds).replace(" ", "\n")
    rounding = timedelta(seconds=0.5 if with_seconds else 30)
    axes.set_xticks(ticks, [(shift.moment(tick) + rounding).strftime(pattern) for tick in ticks])
    axes.set_xlim(from_s, to_s)


def _round_step_s(least_s: float) -> int:
    whole_days_s = math.ceil(least_s / _DAY) * _DAY
    return next((step_s for step_s in _ROUND_STEPS_S if step_s >= least_s), whole_days_s)


def _midnight(moment: datetime) -> datetime:
    return moment.replace(hour=0, minute=0, second=0, microsecond=0)
