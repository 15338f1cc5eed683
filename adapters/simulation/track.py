"""Where both gantries really were during a run, for a chart or a replay."""

import math
from copy import copy

from adapters.simulation.rig import Rig
from scheduler.model.block import Side
from scheduler.model.plan import Path

POINT_S = 1.0
"""The time between points while a gantry moves."""

Point = tuple[float, float, float]
"""A time, and the bays of the sea crane and of the land crane."""


class Track:
    """A simulation skips whole journeys, so their points come from the emulated drives."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self._points: list[Point] = []
        self._remember_drives()
        self._add(rig.now)
        rig.watchers.append(lambda now: self._catch_up())

    def points(self) -> list[Point]:
        self._catch_up()
        self._add(self._rig.now)
        return self._points

    def paths(self) -> dict[Side, Path]:
        """With times that count from the start of the run."""
        start_s = self._rig.start_s
        points = [(max(0.0, time_s - start_s), *bays) for time_s, *bays in self.points()]
        return {
            side: tuple((point[0], point[column]) for point in points)
            for column, side in enumerate(Side, 1)
        }

    def _catch_up(self) -> None:
        """Follow the drives, as they were set at the last look, up to now."""
        now, rest_s = self._rig.now, max(gantry.rest_s for gantry in self._gantries)
        if rest_s > self._looked_s:
            until_s = min(now, rest_s)
            self._add(self._looked_s, unless_within_s=POINT_S)
            while self._points[-1][0] + POINT_S < until_s:
                self._add(self._points[-1][0] + POINT_S)
            if rest_s <= now:
                self._add(rest_s)
        self._remember_drives()

    def _remember_drives(self) -> None:
        self._gantries = [copy(plc.gantry) for plc in self._rig.world.plcs.values()]
        self._looked_s = self._rig.now

    def _add(self, time_s: float, unless_within_s: float = 0.0) -> None:
        last_s = self._points[-1][0] if self._points else -math.inf
        if time_s > last_s + unless_within_s:
            bay_m = self._rig.world.block.bay_m
            sea, land = (round(gantry.at(time_s)[0] / bay_m, 3) for gantry in self._gantries)
            self._points.append((time_s, sea, land))
