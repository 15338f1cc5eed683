"""The chart of both gantries along the rail against time, for a plan or for a past shift."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from adapters.reports import charts
from adapters.reports.charts import GREEN, PALE, SIDE_COLOURS, Width
from adapters.text.phrases import printable
from scheduler.model.block import Block, Side
from scheduler.model.plan import Action, Operation, Path

_MARKERS = {Action.PICK: "^", Action.DROP: "v"}
_OPERATIONS_AN_INCH = 5.4
_MOST_STRIPS = 12
_LETTER_IN = 0.085


class NameRow:
    """Small names, written from left to right. One that would touch the last one is left out."""

    def __init__(self, axes: Axes, width: Width) -> None:
        self._axes = axes
        self._from_s, self._to_s = axes.get_xlim()
        self._free_from_s = -math.inf
        self._letter_s = (self._to_s - self._from_s) * _LETTER_IN / width.value

    def write(self, name: str, time_s: float, height: float, rise_pt: int, colour: str) -> None:
        half_s = self._letter_s * len(name) / 2
        middle_s = min(max(time_s, self._from_s + half_s), self._to_s - half_s)
        if middle_s - half_s < self._free_from_s:
            return
        self._free_from_s = middle_s + half_s
        self._axes.annotate(
            name,
            (middle_s, height),
            xytext=(0, rise_pt),
            textcoords="offset points",
            ha="center",
            va="center",
            color=colour,
            fontsize=8,
            parse_math=False,
            in_layout=False,
        )


def time_bay(
    block: Block, paths: Mapping[Side, Path], operations: Iterable[Operation], title: str
) -> Figure:
    """A plan's chart, in seconds from its start."""
    work = list(operations)
    times = [path[end][0] for path in paths.values() if path for end in (0, -1)]
    times += [operation.end_s for operation in work]
    start_s = min(times, default=0)
    end_s = max([*times, start_s + 1])
    figure = strips(block, paths, work, (start_s, end_s), Width.FILE)
    figure.axes[-1].set_xlabel("time (s)")
    figure.suptitle(printable(title), parse_math=False)
    charts.add_legend(figure, keys(work), Width.FILE)
    return figure


def strips(
    block: Block,
    paths: Mapping[Side, Path],
    work: Sequence[Operation],
    period: tuple[float, float],
    width: Width,
) -> Figure:
    """A long period wraps, as text does, onto several strips. Each is one of the figure's axes."""
    start_s, end_s = period
    strips_needed = math.ceil(len(work) / (_OPERATIONS_AN_INCH * width.value))
    count = min(max(strips_needed, 1), _MOST_STRIPS)
    is_crowded = strips_needed > count
    strip_s = (end_s - start_s) / count
    figure = charts.blank(width, 1.2 + count * (2.2 if width is Width.PHONE else 3.0))
    for index, axes in enumerate(figure.subplots(count, squeeze=False)[:, 0]):
        from_s = start_s + index * strip_s
        to_s = from_s + strip_s
        _draw_rail(axes, block, width)
        axes.set_xlim(from_s - strip_s / 200, to_s + strip_s / 200)
        in_strip = [o for o in work if o.end_s > from_s and o.start_s < to_s]
        for side, path in paths.items():
            own = [operation for operation in in_strip if operation.side is side]
            _draw_path(axes, side, path, end_s)
            _draw_operations(axes, block, side, own, marker_area=14 if is_crowded else 42)
            if not is_crowded:
                _name_picks(axes, block, own, width)
    return figure


def keys(work: Sequence[Operation]) -> list[Artist]:
    """The legend, with rehandles and housekeeping only if there are any."""

    def arrowhead(label: str, action: Action, fill: str) -> Line2D:
        return Line2D([], [], c="grey", ls="", marker=_MARKERS[action], mfc=fill, label=label)

    found: list[Artist] = [
        Line2D([], [], color=colour, label=f"{side} crane") for side, colour in SIDE_COLOURS.items()
    ]
    found += [arrowhead(action, action, "grey") for action in Action]
    if any(operation.rehandle and not operation.housekeeping for operation in work):
        found.append(arrowhead("rehandle", Action.PICK, "white"))
    if any(operation.housekeeping for operation in work):
        found.append(Line2D([], [], c=GREEN, ls="", marker="o", label="housekeeping"))
    return [*found, Patch(color=PALE, label="buffer")]


def _draw_rail(axes: Axes, block: Block, width: Width) -> None:
    land_bay = block.home_bay(Side.LAND)
    axes.axhspan(block.buffer[0] - 0.5, block.buffer[1] + 0.5, color=PALE, linewidth=0)
    round_bays = MaxNLocator(6, steps=[1, 2, 5], integer=True).tick_values(0, land_bay)
    inner = [round(bay) for bay in round_bays if 0 < bay < 0.92 * land_bay]
    if width is Width.PHONE:
        sea_label, land_label = "sea", "land"
    else:
        sea_label, land_label = "sea 0", f"land {land_bay}"
        axes.set_ylabel("bay")
    axes.set_yticks([0, *inner, land_bay], [sea_label, *map(str, inner), land_label])
    axes.set_ylim(-0.14 * land_bay, 1.14 * land_bay)
    charts.open_frame(axes)


def _draw_path(axes: Axes, side: Side, path: Path, end_s: float) -> None:
    """After its last point, the crane stands still. Only the part in view is drawn."""
    if not path:
        return
    times, bays = np.array([*path, (max(end_s, path[-1][0]), path[-1][1])]).T
    first, last = np.searchsorted(times, axes.get_xlim())
    in_view = slice(max(first - 1, 0), last + 1)
    axes.plot(times[in_view], bays[in_view], color=SIDE_COLOURS[side], linewidth=1)


def _draw_operations(
    axes: Axes, block: Block, side: Side, work: Sequence[Operation], marker_area: float
) -> None:
    """A bar for each operation, with a marker in its middle."""
    bars = []
    middles: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for operation in work:
        middle_s, bay = _middle(block, operation)
        bars.append([(operation.start_s, bay), (operation.end_s, bay)])
        middles.setdefault(_marker_and_fill(operation), []).append((middle_s, bay))
    colour = SIDE_COLOURS[side]
    axes.add_collection(LineCollection(bars, colors=colour, linewidths=3), autolim=False)
    for (marker, fill), points in middles.items():
        times, bays = zip(*points, strict=True)
        axes.scatter(times, bays, marker_area, fill, marker=marker, edgecolors=colour, zorder=3)


def _marker_and_fill(operation: Operation) -> tuple[str, str]:
    if operation.housekeeping:
        return "o", GREEN
    fill = "white" if operation.rehandle else SIDE_COLOURS[operation.side]
    return _MARKERS[operation.action], fill


def _name_picks(axes: Axes, block: Block, work: Sequence[Operation], width: Width) -> None:
    """Write each pick's task on the side away from the other crane, where there is room."""
    row = NameRow(axes, width)
    for pick in work:
        if pick.action is Action.PICK and pick.task:
            name, (middle_s, bay) = charts.shortened(pick.task), _middle(block, pick)
            row.write(name, middle_s, bay, -10 * pick.side.inward, SIDE_COLOURS[pick.side])


def _middle(block: Block, operation: Operation) -> tuple[float, float]:
    bay = block.gantry_bay(operation.slot, operation.length_ft)
    return (operation.start_s + operation.end_s) / 2, bay
