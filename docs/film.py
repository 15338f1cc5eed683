"""Make the README's picture and animation from the real screen: `python docs/film.py`.

It runs `armg demo` in tmux, presses keys, and paints what the terminal then holds.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont
from rich.console import Console
from rich.style import Style
from rich.text import Text

HERE = Path(__file__).parent
FONTS = Path(get_data_path()) / "fonts" / "ttf"
FONT_PX, CELL_WIDTH, CELL_HEIGHT = 15, 9, 18
INK, PAPER = (207, 212, 217), (27, 30, 34)
FRAME_S = 0.25
LARGE, SMALL = (132, 44), (80, 24)
WARM_UP_S = 25
"""Long enough for the chart to have a past."""
SCENES = [
    (["/"], "Find a container", 0.5),
    (["010"], "found", 1),
    (["03"], "on top:", 2.5),
    (["Enter"], "Enter stack", 2),
    (["Enter"], "from the top", 2.5),
    (["Escape"], "forecast to finish", 1),
    (["x"], "Close an area", 1),
    (["Enter", "Enter", "no", "Enter", "paving"], "paving", 1.5),
    (["Enter"], ": paving", 6),
]
"""Keys, the words that they bring up, and how many seconds to stay."""


class Terminal:
    def __init__(self, socket: Path, size: tuple[int, int]) -> None:
        self._socket, self.size = socket, size

    def tmux(self, *words: str) -> str:
        command = ["tmux", "-u", "-S", str(self._socket), *words]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout

    def press(self, *keys: str) -> None:
        self.tmux("send-keys", *keys)

    def text(self) -> str:
        return self.tmux("capture-pane", "-p")

    def wait_for(self, words: str, timeout_s: float = 90) -> None:
        deadline = time.monotonic() + timeout_s
        while words not in self.text():
            if time.monotonic() > deadline:
                raise TimeoutError(f"{words!r} never showed in:\n{self.text()}")
            time.sleep(0.1)

    def capture(self) -> str:
        """With its colours."""
        return self.tmux("capture-pane", "-p", "-e", "-N")

    def record(self, seconds: float) -> list[str]:
        captures, began = [], time.monotonic()
        for frame in range(1, round(seconds / FRAME_S) + 1):
            time.sleep(max(began + frame * FRAME_S - time.monotonic(), 0))
            captures.append(self.capture())
        return captures


@contextmanager
def running(size: tuple[int, int], *arguments: str) -> Iterator[Terminal]:
    """`armg` with these arguments, in a tmux server of its own."""
    with TemporaryDirectory() as folder:
        terminal = Terminal(Path(folder) / "tmux", size)
        command = ["env", "COLORTERM=truecolor", sys.executable, "-m", "armg", *arguments]
        terminal.tmux("new-session", "-d", "-x", str(size[0]), "-y", str(size[1]), *command)
        try:
            yield terminal
        finally:
            terminal.tmux("kill-server")


@cache
def font(character: str, is_bold: bool) -> ImageFont.FreeTypeFont:
    is_braille = "\u2800" <= character <= "\u28ff"  # The monospaced font has none.
    name = "DejaVuSans" if is_braille else "DejaVuSansMono"
    return ImageFont.truetype(FONTS / f"{name}{'-Bold' if is_bold else ''}.ttf", FONT_PX)


@cache
def cell(character: str, style: Style) -> Image.Image:
    ink, paper = INK, PAPER
    if style.color and not style.color.is_default:
        ink = style.color.get_truecolor()
    if style.bgcolor and not style.bgcolor.is_default:
        paper = style.bgcolor.get_truecolor(foreground=False)
    if style.reverse:
        ink, paper = paper, ink
    image = Image.new("RGB", (CELL_WIDTH, CELL_HEIGHT), paper)
    ImageDraw.Draw(image).text((0, 0), character, ink, font(character, bool(style.bold)))
    return image


def paint(capture: str, size: tuple[int, int]) -> Image.Image:
    image = Image.new("RGB", (size[0] * CELL_WIDTH, size[1] * CELL_HEIGHT), PAPER)
    console = Console()
    for y, line in enumerate(Text.from_ansi(capture).split("\n")):
        styled = ((c, part.style or Style()) for part in line.render(console) for c in part.text)
        for x, (character, style) in enumerate(styled):
            image.paste(cell(character, style), (x * CELL_WIDTH, y * CELL_HEIGHT))
    return image


def play(terminal: Terminal) -> list[str]:
    """The cranes at work, a container found, its stack, and its bay closed."""
    captures = terminal.record(5)
    for keys, words, seconds in SCENES:
        terminal.press(*keys)
        terminal.wait_for(words)
        captures += terminal.record(seconds)
    return captures


def save_animation(captures: list[str], size: tuple[int, int], path: Path) -> None:
    frames = [paint(capture, size) for capture in captures]
    samples = frames[:: len(frames) // 8]
    strip = Image.new("RGB", (frames[0].width, frames[0].height * len(samples)))
    for number, frame in enumerate(samples):
        strip.paste(frame, (0, number * frame.height))
    palette = strip.quantize(96, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(path, save_all=True, append_images=rest, duration=1000 * FRAME_S, loop=0)


def main() -> None:
    with running(LARGE, "demo") as terminal:
        terminal.wait_for("running")
        time.sleep(WARM_UP_S)
        terminal.wait_for("why, ")
        terminal.press("Down")
        picture = terminal.record(1)[-1]
        captures = play(terminal)
        terminal.tmux("resize-window", "-x", str(SMALL[0]), "-y", str(SMALL[1]))
        terminal.wait_for("2 Yard ─ 3 Chart")
        yard = terminal.record(3)[-1]
    paint(picture, LARGE).save(HERE / "screen.png", optimize=True)
    paint(yard, SMALL).save(HERE / "yard.png", optimize=True)
    save_animation(captures, LARGE, HERE / "demo.gif")


if __name__ == "__main__":
    main()
