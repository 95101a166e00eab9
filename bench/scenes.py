"""The generated surveys that several cases share, and running fieldcast's grid on them."""
import json
from dataclasses import dataclass
from typing import Callable

import netCDF4
import numpy as np

from bench.harness import Bench
from tests.helpers import (UNIT_CUBE, Array, assert_close, commas, grid_nodes, radius_holding, smooth_field,
                           value_tolerance, weighted_mean, write_points)

IN_RANGE = 64


@dataclass(frozen=True)
class GridRun:
    """The best seconds of several runs, and the most memory."""
    compute: float  # tree build plus interpolation
    whole: float
    peak_bytes: int


class Scene:
    """Samples of an analytic field in the unit cube, written to in.nc in the current folder."""

    def __init__(self, make_points: Callable[[int], Array], count: int) -> None:
        self.points = make_points(count)
        self.values = smooth_field(self.points)
        self.radius = radius_holding(IN_RANGE, count)
        write_points("in.nc", self.points, self.values)

    def write_for_peer(self) -> str:
        np.column_stack([self.points, self.values]).astype(np.float32).tofile("samples.f32")
        return "samples.f32"

    def grid(self, bench: Bench, size: int, *options: object, repeats: int = 3) -> GridRun:
        """Times `fieldcast grid`, which leaves out.nc."""
        runs = [bench.fieldcast("grid", "in.nc", "-o", "out.nc", "--size", size, "--stretch", 1,
                                "--bounds", commas(UNIT_CUBE), *options)
                for _ in range(bench.size(repeats, 1))]
        stages = [json.loads(run.stdout)["seconds"] for run in runs]
        return GridRun(min(stage["build"] + stage["interpolate"] for stage in stages),
                       min(run.seconds for run in runs), max(run.peak_bytes for run in runs))

    def check(self, size: int, layer: int, values: Array) -> None:
        """Compares some nodes of one z layer with a brute-force Shepard sum."""
        picked = np.random.default_rng(layer).integers(size * size, size=300)
        nodes = grid_nodes(UNIT_CUBE, (size,) * 3, layer * size * size + picked)
        want, decidable = weighted_mean(self.points, self.values, nodes, self.radius)
        assert_close(values.ravel()[picked], want, value_tolerance(self.values), decidable)

    def check_output(self, size: int) -> None:
        with netCDF4.Dataset("out.nc") as file:
            self.check(size, size // 2, np.ma.filled(file["v"][size // 2], np.nan))


def short(count: int) -> str:
    return f"{count // 10**6}M" if count % 10**6 == 0 else f"{count:,}"
