"""Charts. They use no window and none of pyplot's global state."""

import io
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from adapters.files.output import require_writable, write_file
from adapters.text.phrases import printable
from scheduler.model import plan
from scheduler.model.block import Block, Side
from scheduler.model.errors import InputError

FORMATS = ("png", "svg")

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_CRANES = dict(zip(Side, _COLOURS, strict=False))
_BUFFER = "#e4e7eb"
_MARKS = {plan.Action.PICK: "^", plan.Action.DROP: "v"}
_STRIP_OPERATIONS = 70
_MOST_STRIPS = 12


def time_bay(
    block: Block,
    paths: Mapping[Side, plan.Path],
    operations: Iterable[plan.Operation] = (),
    title: str = "",
) -> Figure:
    """Both gantries along the rail against time. A long run wraps onto several strips."""
    work = list(operations)
    times = [path[i][0] for path in paths.values() if path for i in (0, -1)]
    times += [operation.end_s for operation in work]
    start_s = min(times, default=0)
    end_s = max([*times, start_s + 1])
    strips = min(max(math.ceil(len(work) / _STRIP_OPERATIONS), 1), _MOST_STRIPS)
    strip_s = (end_s - start_s) / strips
    figure = Figure(figsize=(13, 1.6 + 3.2 * strips), layout="constrained")
    for strip, axes in enumerate(figure.subplots(strips, squeeze=False)[:, 0]):
        from_s, to_s = start_s + strip * strip_s, start_s + (strip + 1) * strip_s
        _frame(axes, block)
        axes.set_xlim(from_s - strip_s / 200, to_s + strip_s / 200)
        for side, path in paths.items():
            shown = [o for o in work if o.side is side and o.end_s > from_s and o.start_s < to_s]
            if path:
                axes.plot(*zip(*path, (end_s, path[-1][1]), strict=True), c=_CRANES[side], lw=1)
            _mark(axes, block, side, shown, labelled=len(work) <= strips * _STRIP_OPERATIONS)
    figure.axes[-1].set_xlabel("time (s)")
    figure.suptitle(printable(title), parse_math=False)
    _key(figure, rehandles=any(operation.rehandle for operation in work))
    return figure


def lines(
    series: Mapping[str, Sequence[tuple[float, float]]],
    x_label: str,
    y_label: str,
    mark: float | None = None,
) -> Figure:
    """With a dashed line at `mark`."""
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    axes = figure.subplots()
    styles = zip(cycle(_COLOURS), cycle("osD^vP"))
    for (name, points), (colour, marker) in zip(series.items(), styles, strict=False):
        if points:
            xs, ys = zip(*sorted(points), strict=True)
            axes.plot(xs, ys, color=colour, marker=marker, markersize=4, label=name)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    axes.grid(color=_BUFFER)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.lines:
        figure.legend(loc="outside right center", frameon=False)
    if mark is not None:
        axes.axvline(mark, color="grey", linestyle="--", linewidth=1)
    return figure


def bars(values: Mapping[str, float], label: str) -> Figure:
    figure = Figure(figsize=(8, 1 + 0.5 * len(values)), layout="constrained")
    axes = figure.subplots()
    drawn = axes.barh(list(values), list(values.values()), color=_COLOURS[: len(values)])
    axes.bar_label(drawn, fmt="{:,.0f}" if max(values.values()) >= 100 else "{:.2f}", padding=4)
    axes.set_xlabel(label)
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def require_chart_path(path: Path, others: Iterable[Path | None] = ()) -> None:
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"{path}: a chart is PNG or SVG; end the name in .png or .svg")
    require_writable(path, others)


def save(figure: Figure, path: Path) -> None:
    require_chart_path(path)
    write_file(path, _render(figure, path.suffix[1:].lower()))


def svg(figure: Figure) -> str:
    return _render(figure, "svg").decode()


def _render(figure: Figure, kind: str) -> bytes:
    """The same figure gives the same bytes. In SVG, text stays text, in the viewer's fonts."""
    data = io.BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "armg"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(data, format=kind, dpi=130, metadata={"Date": None})
    return data.getvalue()


def _frame(axes: Axes, block: Block) -> None:
    end = block.bays + 1
    axes.axhspan(block.buffer[0] - 0.5, block.buffer[1] + 0.5, color=_BUFFER, linewidth=0)
    ticks = MaxNLocator(6, steps=[1, 2, 5], integer=True).tick_values(0, end)
    inner = [round(bay) for bay in ticks if 0 < bay < 0.92 * end]
    axes.set_yticks([0, *inner, end], ["sea 0", *map(str, inner), f"land {end}"])
    axes.set(ylim=(-0.12 * end, 1.12 * end), ylabel="bay")
    axes.spines[["top", "right"]].set_visible(False)


def _mark(
    axes: Axes, block: Block, side: Side, work: Sequence[plan.Operation], labelled: bool
) -> None:
    """A bar for each operation, with an arrowhead that is hollow for a rehandle."""
    colour = _CRANES[side]
    bays = [block.gantry_bay(o.slot, o.length_ft) for o in work]
    bars = [[(o.start_s, bay), (o.end_s, bay)] for o, bay in zip(work, bays, strict=True)]
    axes.add_collection(LineCollection(bars, colors=colour, linewidths=3), autolim=False)
    middles = [(o, (o.start_s + o.end_s) / 2, bay) for o, bay in zip(work, bays, strict=True)]
    for action, marker in _MARKS.items():
        if marks := [
            (x, y, "white" if o.rehandle else colour) for o, x, y in middles if o.action is action
        ]:
            xs, ys, faces = zip(*marks, strict=True)
            axes.scatter(xs, ys, s=42, c=faces, marker=marker, edgecolors=colour, zorder=3)
    picks = [mark for mark in middles if mark[0].action is plan.Action.PICK]
    for operation, time_s, bay in picks if labelled else ():
        name = operation.task if len(operation.task) <= 12 else "…" + operation.task[-11:]
        axes.annotate(
            printable(name),
            (time_s, bay),
            xytext=(0, -10 * side.inward),
            textcoords="offset points",
            ha="center",
            va="center",
            color=colour,
            fontsize=7,
            parse_math=False,
        )


def _key(figure: Figure, rehandles: bool) -> None:
    keys = [Line2D([], [], color=colour, label=f"{side} crane") for side, colour in _CRANES.items()]
    keys += [Line2D([], [], c="grey", ls="", marker=m, label=name) for name, m in _MARKS.items()]
    if rehandles:
        keys.append(Line2D([], [], c="grey", ls="", marker="^", mfc="white", label="rehandle"))
    handles = [*keys, Patch(color=_BUFFER, label="buffer")]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)
