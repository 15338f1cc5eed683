"""Every benchmark, or those named: `python -m benchmarks [NAME ...]`. Keep the machine quiet.

Options after the names go to each of them.
"""

import subprocess
import sys
from itertools import takewhile

NAMES = (
    "planning",
    "simulated",
    "speed",
    "digging",
    "one_bay",
    "flow",
    "busy",
    "latency",
    "stops",
    "screen",
    "resources",
    "kills",
    "faults",
    "stories",
    "handshake",
)

names = list(takewhile(lambda word: not word.startswith("-"), sys.argv[1:]))
options = sys.argv[1 + len(names) :]
if unknown := set(names) - set(NAMES):
    sys.exit(f"there is no benchmark {min(unknown)!r}; choose from {', '.join(NAMES)}")
for name in names or NAMES:
    print(f"\n== {name}", flush=True)
    if status := subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *options]):
        sys.exit(status)
