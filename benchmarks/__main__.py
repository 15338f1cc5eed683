"""Every benchmark, or those named: `python -m benchmarks [NAME ...]`. Keep the machine quiet."""

import subprocess
import sys

NAMES = (
    "planning",
    "simulated",
    "speed",
    "digging",
    "one_bay",
    "flow",
    "latency",
    "stops",
    "screen",
    "resources",
    "kills",
    "faults",
    "handshake",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"there is no benchmark {min(unknown)!r}; choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
