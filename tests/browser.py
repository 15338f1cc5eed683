"""Open pages in a real Chromium, wide and as on a phone, and say what is wrong with them."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

WIDTHS_PX = (1280, 910, 390)
"""A desk; just above the width at which wide tables begin to wrap; a phone."""
FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


def inspect(pages, folder):
    """Take each page's text by its name. Return, by name, its faults and its number of charts.

    Chromium's window cannot be as narrow as a phone, so each page gets a frame of each width.
    """
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not installed (apt install chromium)")
    frames = [
        f'<iframe name="{name}" width="{width}" srcdoc="{html.escape(page)}"></iframe>'
        for name, page in pages.items()
        for width in WIDTHS_PX
    ]
    script = Path(__file__).with_suffix(".js").read_text()
    frameset = folder / "frames.html"
    frameset.write_text(f"<meta charset=utf-8>{''.join(frames)}<script>{script}</script>", "utf-8")
    command = [chromium, *FLAGS, f"--user-data-dir={folder / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # As root, Chromium does not start without it.
    command += ["--dump-dom", frameset.as_uri()]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180)
    verdict = re.search(r'<pre id="verdict">(.*)</pre>', result.stdout)
    assert verdict, result.stderr
    return json.loads(html.unescape(verdict[1]))
