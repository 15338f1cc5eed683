"""A shift's two charts: the overview, and the cranes' movements. Both show the alarms."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from adapters.reports import charts, time_bay
from adapters.reports.charts import BLUE, GREEN, PALE, PURPLE, SIDE_COLOURS, Width
from adapters.reports.shift import clock_axis
from adapters.reports.shift.period import AlarmSpell, Shift
from scheduler.model.block import Side
from scheduler.model.plan import Action
from twin.books.events import EventType
from twin.view import Priority

_ALARM_STYLES = {
    Priority.HIGH: ("#b00020", 9),
    Priority.MEDIUM: ("#e69f00", 6),
    Priority.LOW: ("#7b8794", 3),
}
"""Colour and thickness, so that a priority can also be told without colour."""
_MOST_ALARM_LINES = 8
_PANEL_IN = 1.7


def has_overview(shift: Shift) -> bool:
    return bool(_panels(shift))


def overview(shift: Shift, width: Width) -> Figure:
    """A panel for each thing that this shift has data for, one above the other."""
    panels = _panels(shift)
    heights_in = list(panels.values())
    figure = charts.blank(width, 0.6 + sum(heights_in))
    column = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights_in)
    for draw, axes in zip(panels, column[:, 0], strict=True):
        draw(axes, shift)
        axes.grid(axis="x", color=PALE)
        axes.set_axisbelow(True)
        charts.open_frame(axes)
    from_s, to_s = _period(shift)
    margin_s = (to_s - from_s) / 100
    figure.axes[-1].set_xlim(from_s - margin_s, to_s + margin_s)
    clock_axis.label(figure.axes[-1], shift, width)
    keys = [key for axes in figure.axes for key in axes.get_legend_handles_labels()[0]]
    charts.add_legend(figure, [*keys, *_alarm_keys(shift.alarms)], width)
    return figure


def movements(shift: Shift, width: Width) -> Figure:
    paths = {
        Side.SEA: tuple((point.time_s, point.sea_bay) for point in shift.track),
        Side.LAND: tuple((point.time_s, point.land_bay) for point in shift.track),
    }
    figure = time_bay.strips(shift.block, paths, shift.operations, _period(shift), width)
    for axes in figure.axes:
        clock_axis.label(axes, shift, width)
        if shift.alarms:
            _alarms_above(axes, shift.alarms, width)
    keys = [*time_bay.keys(shift.operations), *_alarm_keys(shift.alarms)]
    charts.add_legend(figure, keys, width)
    return figure


def _period(shift: Shift) -> tuple[float, float]:
    return shift.from_s, max(shift.to_s, shift.from_s + 1)


def _panels(shift: Shift) -> dict[Callable[[Axes, Shift], None], float]:
    """What draws each panel, and its height in inches."""
    panels: dict[Callable[[Axes, Shift], None], float] = {}
    if shift.of_type(EventType.VEHICLE_SERVED):
        panels[_vehicle_waits] = _PANEL_IN
    if any(_move_times(shift).values()):
        panels[_moves] = _PANEL_IN
    if shift.fullness:
        panels[_fullness] = _PANEL_IN * 0.7
    if shift.alarms:
        panels[_alarm_lines] = 0.5 + 0.25 * len(_alarms_by_line(shift.alarms))
    return panels


def _title(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="left", fontsize=10, fontweight="bold")


def _vehicle_waits(axes: Axes, shift: Shift) -> None:
    _title(axes, "Each vehicle's wait, minutes")
    served = shift.of_type(EventType.VEHICLE_SERVED)
    for end, marker in zip(Side, "os", strict=True):
        own = [event for event in served if event.end == end]
        if own:
            times, minutes = [e.time_s for e in own], [e.wait_s / 60 for e in own]
            axes.scatter(times, minutes, 16, SIDE_COLOURS[end], marker=marker, label=f"{end} end")
    top = max(1, *(event.wait_s / 60 for event in served))
    axes.set_ylim(-0.06 * top, 1.1 * top)


def _move_times(shift: Shift) -> dict[str, list[float]]:
    drops = [operation for operation in shift.operations if operation.action is Action.DROP]
    return {
        "tasks done": [event.time_s for event in shift.of_type(EventType.TASK_DONE)],
        "rehandles": [drop.end_s for drop in drops if drop.rehandle and not drop.housekeeping],
        "housekeeping": [drop.end_s for drop in drops if drop.housekeeping],
    }


def _moves(axes: Axes, shift: Shift) -> None:
    _title(axes, "Moves so far")
    styles = ((BLUE, "-"), (PURPLE, "--"), (GREEN, ":"))
    for (name, times), (colour, dashes) in zip(_move_times(shift).items(), styles, strict=True):
        if times:
            steps_s = [shift.from_s, *times, shift.to_s]
            counts = [*range(len(times) + 1), len(times)]
            axes.step(steps_s, counts, where="post", c=colour, ls=dashes, lw=2, label=name)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))


def _fullness(axes: Axes, shift: Shift) -> None:
    _title(axes, "Slots filled, %")
    times, percents = np.array(shift.fullness).T
    axes.fill_between(times, percents, color=BLUE, alpha=0.2, linewidth=0)
    axes.plot(times, percents, color=BLUE, linewidth=1)
    axes.set_ylim(0, 100)


def _alarms_by_line(alarms: Sequence[AlarmSpell]) -> dict[str, list[AlarmSpell]]:
    """Worst first. Alarms such as `task/T1` and `task/T2` share a line, and so do the last few."""
    lines: dict[str, list[AlarmSpell]] = {}
    for spell in sorted(alarms, key=lambda spell: list(Priority).index(spell.priority)):
        subject = spell.id.partition("/")[0]
        name = spell.id if subject in tuple(Side) else subject
        if name not in lines and len(lines) >= _MOST_ALARM_LINES:
            name = "others"
        lines.setdefault(name, []).append(spell)
    return lines


def _alarm_lines(axes: Axes, shift: Shift) -> None:
    _title(axes, "Alarms")
    lines = _alarms_by_line(shift.alarms)
    for height, spells in enumerate(lines.values()):
        _alarm_bars(axes, spells, height)
    names = [charts.shortened(name, 14) for name in lines]
    axes.set_yticks(range(len(lines)), names, fontsize=9, parse_math=False)
    axes.set_ylim(len(lines) - 0.4, -0.6)


def _alarms_above(axes: Axes, alarms: Sequence[AlarmSpell], width: Width) -> None:
    """A bar along the top of a strip for each alarm, with its name where there is room."""
    from_s, to_s = axes.get_xlim()
    low, high = axes.get_ylim()
    bar_height = high + 0.03 * (high - low)
    axes.set_ylim(low, high + 0.18 * (high - low))
    in_view = [spell for spell in alarms if spell.to_s >= from_s and spell.from_s <= to_s]
    _alarm_bars(axes, in_view, bar_height)
    row = time_bay.NameRow(axes, width)
    for spell in in_view:
        middle_s = (max(spell.from_s, from_s) + min(spell.to_s, to_s)) / 2
        row.write(charts.shortened(spell.id, 16), middle_s, bar_height, 11, "black")


def _alarm_bars(axes: Axes, spells: Sequence[AlarmSpell], height: float) -> None:
    """The thinner bars lie on the thicker ones. A tick at the start lets a brief alarm show."""
    for priority, (colour, thickness) in _ALARM_STYLES.items():
        own = [spell for spell in spells if spell.priority is priority]
        if own:
            starts, ends = [spell.from_s for spell in own], [spell.to_s for spell in own]
            heights = [height] * len(own)
            axes.hlines(heights, starts, ends, colors=colour, linewidth=thickness)
            axes.plot(starts, heights, "|", color=colour, markersize=thickness, markeredgewidth=2)


def _alarm_keys(alarms: Sequence[AlarmSpell]) -> list[Artist]:
    priorities = {spell.priority for spell in alarms}
    return [
        Line2D([], [], c=colour, lw=thickness, solid_capstyle="butt", label=f"{priority} alarm")
        for priority, (colour, thickness) in _ALARM_STYLES.items()
        if priority in priorities
    ]
