"""The definitions of the reconstruction in float64, with every query measured against every sample."""
import functools
from dataclasses import dataclass

import numpy as np

from helpers import assert_close, commas, read, value_tolerance

EARTH_RADIUS = 6371000
METRES_PER_DEGREE = EARTH_RADIUS * np.pi / 180


def distances(points, queries, stretch=(1, 1, 1), geographic=False, period=None):
    """A row of stretched distances for each query. A fourth column is time, as a distance."""
    dt = points[:, 3] - queries[:, 3, None] if points.shape[1] > 3 else 0
    if period:
        dt = dt - period * np.round(dt / period)
    dx, dy, dz = (points[:, axis] - queries[:, axis, None] for axis in range(3))
    if geographic:
        parallels = np.cos(np.radians(points[:, 1])) * np.cos(np.radians(queries[:, 1:2]))
        dx = 2 * EARTH_RADIUS * np.sin(np.radians(dx - 360 * np.round(dx / 360)) / 2) * np.sqrt(parallels)
        dy = 2 * EARTH_RADIUS * np.sin(np.radians(dy) / 2)
    return np.sqrt((dx * stretch[0]) ** 2 + (dy * stretch[1]) ** 2 + (dz * stretch[2]) ** 2 + dt ** 2)


@functools.lru_cache(maxsize=4)
def ranking(point_bytes, query_bytes, axes, stretch, geographic, period):
    """Each query's samples, nearest first, and their distances. Most tests share a few of these."""
    points, queries = (np.frombuffer(data).reshape(-1, axes) for data in (point_bytes, query_bytes))
    table = distances(points, queries, stretch, geographic, period)
    order = np.argsort(table, axis=1, kind="stable")
    return order, np.take_along_axis(table, order, axis=1)


@dataclass(frozen=True)
class Settings:
    method: str = "shepard"
    radius: float = np.inf
    neighbors: int = 0
    power: float = 2
    min_samples: int = 1
    stretch: tuple = (1, 1, 1)
    fill: object = "none"

    def flags(self):
        plain = Settings()
        changed = [f"--{name.replace('_', '-')}={value}" for name, value in vars(self).items()
                   if name != "stretch" and value != getattr(plain, name)]
        return [*changed, f"--stretch={commas(self.stretch)}"]

    def __str__(self):
        return " ".join(self.flags())


@dataclass
class Answer:
    values: np.ndarray
    counts: np.ndarray
    nearest: np.ndarray
    decidable: np.ndarray  # no rounding can change the value
    countable: np.ndarray  # nor the count
    tolerance: float

    def check(self, got):
        assert self.decidable.mean() > 0.5
        assert_close(got, self.values, self.tolerance, self.decidable)

    def check_file(self, path, name="v", quality=False):
        self.check(read(path, name))
        if quality:
            assert_close(read(path, f"{name}_count"), self.counts, 0, self.countable)
            assert_close(read(path, f"{name}_distance"), self.nearest, 1e-5 * self.nearest.max())


def reach_of(ranked, settings):
    k = settings.neighbors
    if k == 0:
        return np.full((len(ranked), 1), settings.radius)
    return np.minimum(ranked[:, k:k + 1] if k < ranked.shape[1] else 2 * ranked[:, -1:], settings.radius)


def weights_of(u, settings):
    """u is distance over reach, ascending along each row."""
    fade = settings.neighbors > 0
    if settings.method == "nearest":
        return np.arange(u.shape[1]) == np.zeros_like(u)
    if settings.method == "barnes":
        return np.exp(-4 * u**2) - fade * np.exp(-4)
    if settings.method == "cressman":
        return (1 - u**2) / (1 + u**2)
    inverse = np.maximum(1 / u - fade, 0)
    return np.where(u[:, :1] == 0, u == 0, (inverse / inverse[:, :1]) ** settings.power)


def reconstruct(points, values, queries, settings, geographic=False, period=None):
    present = np.isfinite(values)
    points, values = points[present], values[present]
    order, ranked = ranking(points.tobytes(), queries.tobytes(), points.shape[1], settings.stretch,
                            geographic, period)
    reach = reach_of(ranked, settings)
    relevant = np.any(ranked <= reach, axis=0).sum() + 2
    order, ranked = order[:, :relevant], ranked[:, :relevant]
    with np.errstate(all="ignore"):
        u = ranked / reach
        used = u < 1 if settings.neighbors else u <= 1
        weights = np.where(used, weights_of(u, settings), 0)
        answers = (weights * values[order]).sum(axis=1) / weights.sum(axis=1)

    counts = used.sum(axis=1)
    gaps = counts < settings.min_samples
    filling = {"none": np.nan, "nearest": values[order[:, 0]]}.get(settings.fill, settings.fill)
    countable = ~np.any((abs(u - 1) < 1e-4) & (u != 1 if settings.neighbors else True), axis=1)
    decidable = countable.copy()
    if settings.neighbors or settings.method == "cressman":
        decidable &= abs(u[:, 0] - 1) > 0.02  # weights that have all but faded are mostly rounding
    if len(points) > 1:
        by_nearest = (settings.method == "nearest") | (gaps & (settings.fill == "nearest"))
        decidable &= ~by_nearest | (ranked[:, 1] - ranked[:, 0] > 1e-4 * ranked[:, 1])
    return Answer(np.where(gaps, filling, answers), counts, ranked[:, 0], decidable, countable,
                  value_tolerance(values))


# Each weight, with each way to set the reach and to fill a gap. They suit 1,000 samples in the unit cube.
SETTINGS = [
    Settings(radius=0.17),
    Settings(radius=0.06),
    Settings(radius=3),
    Settings(radius=0.17, power=1),
    Settings(radius=0.17, power=3.5),
    Settings(radius=0.17, power=24),
    Settings(radius=0.13, min_samples=7),
    Settings(radius=0.2, stretch=(0.5, 1.5, 4)),
    Settings(radius=0.07, fill="nearest"),
    Settings(radius=0.1, min_samples=3, fill=-999.5),
    Settings("barnes", 0.17),
    Settings("cressman", 0.17),
    Settings("nearest"),
    Settings("nearest", 0.07),
    Settings(neighbors=1),
    Settings(neighbors=12),
    Settings(neighbors=256),
    Settings(neighbors=12, power=3),
    Settings(neighbors=12, radius=0.11, fill="nearest"),
    Settings("barnes", neighbors=32),
    Settings("cressman", neighbors=32),
]
