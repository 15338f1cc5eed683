"""Looking back through the journal, also while the twin runs: `replay`, `report` and `yard`."""

import json
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from armg.cli.options import DEFAULT_DATA, DataOption, JsonOption, SiteOption, SpeedOption, no_dash

app = typer.Typer()

TIME_HELP = (
    "As 14:30, '2026-03-01 14:30', -10m (before the journal's end), or seconds of block time."
)


@app.command()
def replay(
    data: DataOption = DEFAULT_DATA,
    site: SiteOption = None,
    start: Annotated[
        str | None, typer.Option("--from", help=f"Where to begin. {TIME_HELP}")
    ] = None,
    speed: SpeedOption = 10,
    light: Annotated[bool, typer.Option("--light", help="Dark text on a light ground.")] = False,
) -> None:
    """Play a past shift on the operator's screen."""
    from adapters.journal.history import History
    from adapters.site.settings import load_site
    from tui.recording import Recording
    from tui.replay import Replay

    zone = load_site(site).zone
    history = History(data)
    recording = Recording(history)
    if start:
        recording.seek(history.find(start, zone))
    Replay(recording, zone, speed, light).launch()


@app.command()
def report(
    data: DataOption = DEFAULT_DATA,
    site: SiteOption = None,
    start: Annotated[
        str | None, typer.Option("--from", help=TIME_HELP, show_default="8 hours before --to")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", help="Likewise.", show_default="the journal's end")
    ] = None,
    out: Annotated[
        Path,
        typer.Option(
            callback=no_dash, help="The page to write, or a folder for it. CSV files go beside it."
        ),
    ] = Path("report.html"),
    as_json: JsonOption = False,
) -> None:
    """Write a past shift's figures and charts as one HTML page, with CSV files beside it."""
    from adapters.journal.history import History
    from adapters.reports.shift.figures import LABELS, figures
    from adapters.reports.shift.page import write_report
    from adapters.reports.shift.period import Shift
    from adapters.site.settings import load_site

    with closing(History(data)) as history:
        shift = Shift(history, load_site(site).zone, start, end)
        found = figures(shift)
        written = write_report(shift, found, out / "report.html" if out.is_dir() else out)
    lines = (f"{label:44}{found[key]}" for key, label in LABELS.items() if found[key] is not None)
    print(json.dumps(found) if as_json else "\n".join(lines))
    print("wrote", ", ".join(map(str, written)), file=sys.stderr)


@app.command()
def yard(
    out: Annotated[Path, typer.Option(help="The CSV file to write, or - to print it.")] = Path(
        "inventory.csv"
    ),
    data: DataOption = DEFAULT_DATA,
) -> None:
    """Export the twin's inventory, in the form that --yard reads."""
    from adapters.files.output import is_standard_output
    from adapters.files.yards import write_yard
    from adapters.journal.history import History

    with closing(History(data)) as history:
        boxes = history.boxes()
        _, last_s = history.span()
        state = history.state_at(last_s)
    write_yard(out, boxes, start=state.timestamp - timedelta(seconds=state.time_s))
    if not is_standard_output(out):
        print(f"wrote {len(boxes)} {'box' if len(boxes) == 1 else 'boxes'} to {out}")
    if not state.inventory:
        print(
            "This twin has no inventory (--yard), so the file is not the whole block.",
            file=sys.stderr,
        )
