"""Travel times for many places at once."""

import numpy as np

from scheduler.search.tables import Array, Tables


def travel_s(tables: Tables, side: int, here: Array, there: Array) -> Array:
    """Gantry and trolley move together, so the slower one decides."""
    gantry_s = tables.gantry_s[side][abs(here["x"] - there["x"])]
    trolley_s = tables.trolley_s[side][abs(here["row"] - there["row"])]
    return np.maximum(gantry_s, trolley_s)


def leg_s(tables: Tables, side: int, picks: Array, drops: Array) -> Array:
    """Each leg's pick, journey and drop."""
    handling_s = tables.handling_s[side]
    both_ends_s = handling_s[picks["tier"]] + handling_s[drops["tier"]]
    return travel_s(tables, side, picks, drops) + both_ends_s
