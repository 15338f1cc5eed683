"""Outside the twin, only a simulation may look at its parts: it must judge them."""

import re
from pathlib import Path

from tests.twin.bench import TwinBench

ROOT = Path(__file__).parents[2]
OPEN = {"setup", "started_s", "run", "has_rival", "has_moved", "awaits_backlog", "gauges"}


def test_those_who_drive_the_twin_use_its_methods_and_its_gauges():
    parts = "|".join(vars(TwinBench().twin).keys() - OPEN)
    reach = re.compile(rf"(?<!from )\btwin\.({parts})\b")
    files = [path for name in ("adapters", "armg", "tui") for path in (ROOT / name).rglob("*.py")]
    assert reach.search("runtime.twin.ledger.entries")
    assert not [
        f"{path.relative_to(ROOT)}: {found[0]}"
        for path in files
        if path.relative_to(ROOT).parts[:2] != ("adapters", "simulation")
        for found in reach.finditer(path.read_text())
    ]
