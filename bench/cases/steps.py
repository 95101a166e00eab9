"""What time steps cost beside separate grids, and the memory that long logs take."""
import json
from typing import Iterator

import netCDF4
import numpy as np

from bench.harness import Bench
from bench.scenes import IN_RANGE, Scene
from tests.helpers import (UNIT_CUBE, Array, assert_close, commas, grid_nodes, read, smooth_field,
                           uniform_points, value_tolerance, weighted_mean, write_points)


def after_reading(bench: Bench, *options: object) -> float:
    """The seconds of a grid job from the samples in memory to the file on the disk."""
    def measure() -> float:
        stages = json.loads(bench.fieldcast("grid", *options, "-o", "out.nc").stdout)["seconds"]
        return float(sum(stages.values()) - stages["read"])
    return bench.best(measure)


def check_step(points: Array, values: Array, size: int, step: int, radius: float) -> None:
    """A fourth column of the points is their distance in time from the step."""
    picked = np.random.default_rng(step).integers(size**3, size=200)
    nodes = np.pad(grid_nodes(UNIT_CUBE, (size,) * 3, picked), ((0, 0), (0, points.shape[1] - 3)))
    want, decidable = weighted_mean(points, values, nodes, radius)
    with netCDF4.Dataset("out.nc") as file:
        got = np.ma.filled(file["v"][step], np.nan).ravel()[picked]
    assert_close(got, want, value_tolerance(values), decidable)


def step_rows(bench: Bench) -> Iterator[list[object]]:
    steps, each, size = 12, bench.size(100000, 500), bench.size(128, 8)
    points = uniform_points(steps * each)
    days = np.random.default_rng(2).uniform(0, steps, len(points))
    values = smooth_field(points) + np.sin(days)
    write_points("all.nc", points, values, days=days)
    box = "--size", size, "--bounds", commas(UNIT_CUBE), "--stretch", 1, "--backend", "cpu"
    radius, separate = Scene(uniform_points, each).radius, 0.0
    for step in range(steps):
        own = np.floor(days) == step
        separate += after_reading(bench, write_points("one.nc", points[own], values[own]), *box,
                                  "--radius", radius)
    yield [f"{steps} separate grids", separate, "1.00"]

    job = "all.nc", *box, "--radius", radius, "--times", "2024-01-01T12:00,2024-01-12T12:00,1d"
    seconds = after_reading(bench, *job, "--window", "1d")
    check_step(points[np.floor(days) == 5], values[np.floor(days) == 5], size, 5, radius)
    yield ["`--window`", seconds, seconds / separate]

    scale = radius * 3 * np.pi / 8  # at which the ball in four dimensions holds as many samples
    seconds = after_reading(bench, *job, "--time-scale", f"{scale}/1d", "--no-by-sensor")
    check_step(np.c_[points, scale * (days - 5.5)], values, size, 5, radius)
    yield ["`--time-scale`", seconds, seconds / separate]


def log_rows(bench: Bench) -> Iterator[list[object]]:
    sensors, readings, size = 50, bench.size(200000, 2000), bench.size(64, 4)
    places, days = uniform_points(sensors), np.linspace(0, 365, readings)
    values = smooth_field(places)[:, None] + 10 * np.sin(days * 2 * np.pi / 365)
    write_points("logs.nc", np.repeat(places, readings, axis=0), values.ravel(), days=np.tile(days, sensors))
    for option in "--time", "--window=1d":
        done = bench.fieldcast("grid", "logs.nc", option, "--times", "2024-01-01T12:00,2024-12-30T12:00,1d",
                               "--size", size, "--backend", "cpu", "-o", "out.nc")
        grids = read("out.nc")
        rise = 10 * np.sin((np.arange(365) + 0.5) * 2 * np.pi / 365)
        assert_close(np.nanmean(grids - grids[0], axis=(1, 2, 3)), rise - rise[0], 0.05)
        yield [f"`{option}`", done.seconds, f"{done.peak_bytes / 1e6:.0f}"]


def run(bench: Bench) -> None:
    bench.table(f"Time steps, with {IN_RANGE} samples in range",
                ["Job", "After reading, s", "Against separate"], step_rows(bench))
    bench.table("Logs of 50 sensors to 365 steps", ["Option", "Whole process, s", "Peak memory, MB"],
                log_rows(bench))
