"""One drive in closed form, so that its position is exact at any instant."""

import math
from collections import deque
from typing import NamedTuple


class Piece(NamedTuple):
    """A time of constant acceleration, in one direction."""

    start_s: float
    end_s: float
    start_m: float
    mps: float
    mps2: float

    def position_m(self, time_s: float) -> float:
        """Before the piece, where it starts; after it, where it ends."""
        since_s = min(max(time_s, self.start_s), self.end_s) - self.start_s
        return self.start_m + (self.mps + self.mps2 * since_s / 2) * since_s


class Stretch(NamedTuple):
    """A piece that has been driven."""

    piece: Piece
    by_hand: bool


class Axis:
    def __init__(self, position_m: float, track_limit: int | None = 0) -> None:
        """It remembers its latest `track_limit` stretches."""
        self.first_m = position_m
        self.rest_m = position_m
        self.rest_s = 0.0
        """Where and when the motion under way ends."""
        self._pieces: list[Piece] = []
        self._top_mps = 0.0
        self._mps2: float | None = None
        self._track: deque[Stretch] = deque(maxlen=track_limit)
        self._by_hand = False

    def at(self, time_s: float) -> tuple[float, float, float]:
        """Position, speed and acceleration."""
        if time_s < self.rest_s:
            for start_s, end_s, start_m, mps, mps2 in self._pieces:
                if time_s < end_s:
                    since_s = time_s - start_s
                    position_m = start_m + (mps + mps2 * since_s / 2) * since_s
                    return position_m, mps + mps2 * since_s, mps2
        return self.rest_m, 0.0, 0.0

    def next_change_s(self, time_s: float) -> float:
        """When the acceleration next changes."""
        for piece in self._pieces:
            if time_s < piece.end_s:
                return piece.end_s
        return math.inf

    def track(self, time_s: float) -> list[Stretch]:
        """All its motion until now, in order."""
        return [*self._track, *self._driven(time_s)]

    def brake(self, time_s: float) -> None:
        self._halt(self._cut(time_s))

    def go(
        self,
        time_s: float,
        target_m: float,
        top_mps: float,
        mps2: float | None,
        by_hand: bool = False,
    ) -> None:
        """Head for a target. New limits count only from rest, so the brakes never weaken."""
        if time_s >= self.rest_s:
            self._top_mps, self._mps2 = top_mps, mps2
        top_mps, mps2, mps = self._top_mps, self._mps2, self._cut(time_s)
        self._by_hand = by_hand
        ahead_m = target_m - self.rest_m
        if mps2 is None:
            self._add(abs(ahead_m) / top_mps, math.copysign(top_mps, ahead_m), 0.0)
        else:
            if mps * ahead_m < 0 or mps * mps > 2 * mps2 * abs(ahead_m):
                self._halt(mps)
                mps, ahead_m = 0.0, target_m - self.rest_m
            way, mps, ahead_m = math.copysign(1, ahead_m), abs(mps), abs(ahead_m)
            peak_mps = min(top_mps, math.sqrt(mps2 * ahead_m + mps * mps / 2))
            if peak_mps > 0:
                cruise_m = ahead_m - (peak_mps**2 - mps * mps / 2) / mps2
                self._add((peak_mps - mps) / mps2, way * mps, way * mps2)
                self._add(cruise_m / peak_mps, way * peak_mps, 0.0)
                self._halt(way * peak_mps)
        self.rest_m = target_m

    def _cut(self, time_s: float) -> float:
        """Forget the motion after an instant, and return the speed then."""
        self._track += self._driven(time_s)
        self.rest_m, mps, _ = self.at(time_s)
        self.rest_s, self._pieces = time_s, []
        return mps

    def _driven(self, time_s: float) -> list[Stretch]:
        """The motion under way, as far as it has come."""
        begun = [piece for piece in self._pieces if piece.start_s < time_s]
        if begun and begun[-1].end_s > time_s:
            begun[-1] = begun[-1]._replace(end_s=time_s)
        return [Stretch(piece, self._by_hand) for piece in begun]

    def _halt(self, mps: float) -> None:
        if self._mps2 is not None:
            self._add(abs(mps) / self._mps2, mps, -math.copysign(self._mps2, mps))

    def _add(self, seconds: float, mps: float, mps2: float) -> None:
        if seconds > 1e-9:
            self._pieces.append(Piece(self.rest_s, self.rest_s + seconds, self.rest_m, mps, mps2))
            self.rest_s += seconds
            self.rest_m += (mps + mps2 * seconds / 2) * seconds


def stroke_s(metres: float, top_mps: float, mps2: float | None) -> float:
    """How long a drive takes from rest to rest."""
    axis = Axis(0.0)
    axis.go(0.0, metres, top_mps, mps2)
    return axis.rest_s
