"""What all charts share, and the two plain kinds. None uses a window or pyplot's global state."""

import io
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from itertools import cycle
from pathlib import Path

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from adapters.files.output import require_writable, write_file
from adapters.reports import html
from adapters.text.phrases import printable
from scheduler.model.block import Side
from scheduler.model.errors import InputError

FORMATS = ("png", "svg")

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
BLUE, VERMILION, GREEN, PURPLE = _COLOURS[:4]
SIDE_COLOURS = {Side.SEA: BLUE, Side.LAND: VERMILION}
PALE = "#e4e7eb"


class Width(Enum):
    """A chart's width in inches. Text has one size in all, so each needs its own layout."""

    PHONE = 3.9
    PAGE = 11.0
    FILE = 13.0


def on_page(draw: Callable[[Width], Figure], caption: str) -> html.Html:
    page, phone = (_render(draw(width), "svg").decode() for width in (Width.PAGE, Width.PHONE))
    return html.figure(page, phone, caption)


def blank(width: Width, height_in: float) -> Figure:
    return Figure(figsize=(width.value, height_in), layout="constrained")


def open_frame(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)


def shortened(name: str, letters: int = 12) -> str:
    """Keep the end of a long name, where ids differ."""
    return printable(name if len(name) <= letters else "…" + name[1 - letters :])


def add_legend(figure: Figure, keys: Sequence[Artist], width: Width) -> None:
    figure.legend(
        handles=keys,
        loc="outside lower center",
        ncols=2 if width is Width.PHONE else len(keys),
        frameon=False,
    )


def lines(
    series: Mapping[str, Sequence[tuple[float, float]]],
    x_label: str,
    y_label: str,
    width: Width,
    mark: float | None = None,
) -> Figure:
    """With a dashed line where x is `mark`. An empty series still uses up its colour."""
    figure = blank(width, 3.8)
    axes = figure.subplots()
    styles = zip(cycle(_COLOURS), cycle("osD^vP"))
    for (name, points), (colour, marker) in zip(series.items(), styles, strict=False):
        if points:
            xs, ys = zip(*sorted(points), strict=True)
            axes.plot(xs, ys, color=colour, marker=marker, markersize=5, label=name)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5]))
    axes.grid(color=PALE)
    open_frame(axes)
    add_legend(figure, list(axes.lines), width)
    if mark is not None:
        axes.axvline(mark, color="grey", linestyle="--", linewidth=1)
    return figure


def bars(values: Mapping[str, float], label: str, width: Width) -> Figure:
    figure = blank(width, 0.8 + 0.45 * len(values))
    axes = figure.subplots()
    drawn = axes.barh(list(values), list(values.values()), color=_COLOURS[: len(values)])
    number_format = "{:,.0f}" if max(values.values()) >= 100 else "{:.3g}"
    axes.bar_label(drawn, fmt=number_format, padding=4)
    axes.set_xlabel(label)
    axes.invert_yaxis()
    open_frame(axes)
    return figure


def require_chart_path(path: Path, others: Iterable[Path | None] = ()) -> None:
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"{path}: a chart is PNG or SVG; end the name in .png or .svg")
    require_writable(path, others)


def save(figure: Figure, path: Path) -> None:
    require_chart_path(path)
    write_file(path, _render(figure, path.suffix[1:].lower()))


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
