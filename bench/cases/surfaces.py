"""Normals, fairing and the searches along sheets, on noisy surfaces in random order."""
import json
from typing import Any, Iterator

import numpy as np

from bench.harness import Bench, ratio
from bench.scenes import short
from tests.clouds import cube, degrees_between, nearest_flattened, rms, sphere, two_walls
from tests.helpers import Array, assert_close, read, write_points

K = 16
FLATTEN = 4


def best_stages(bench: Bench, *job: object) -> dict[str, float]:
    """The least seconds that each stage took."""
    runs: list[Any] = [json.loads(bench.fieldcast(*job, "-o", "out.nc", "--backend", "cpu").stdout)["seconds"]
                       for _ in range(bench.size(3, 1))]
    return {stage: min(run[stage] for run in runs) for stage in runs[0]}


def columns(*names: str) -> Array:
    return np.column_stack([read("out.nc", name) for name in names])


def stage_costs(bench: Bench, count: int) -> Iterator[list[object]]:
    random = np.random.default_rng(1)
    directions, noise = sphere(random, count), 0.2 * np.sqrt(4 * np.pi / count)
    write_points("in.nc", directions * random.normal(1, noise, (count, 1)), directions[:, 2])

    seconds = best_stages(bench, "diagnose", "in.nc", "--normals", "-k", K, "--stretch", 1)
    error = degrees_between(columns("normal_x", "normal_y", "normal_z"), directions).mean()
    assert error <= 5
    yield [f"normals, k = {K}", seconds["search"], seconds["normals"],
           ratio(seconds["normals"], seconds["search"]), f"mean error {error:.1f} degrees"]

    seconds = best_stages(bench, "smooth", "in.nc")
    left = rms(np.linalg.norm(columns(*"xyz"), axis=1) - 1) / noise
    assert left <= 0.5
    whole_pass = seconds["normals"] + seconds["fair"]
    for name, taken in ("fairing", seconds["fair"]), ("normals + fairing", whole_pass):
        yield [f"{name}, k = 32", seconds["search"], taken, ratio(taken, seconds["search"]),
               f"{left:.2f} of the noise left"]


def searches(bench: Bench, count: int) -> Iterator[list[object]]:
    random = np.random.default_rng(1)
    rows = np.arange(0, count, count // 2000)
    for name, clean in ("sphere", sphere(random, count)), ("cube", cube(random, count)[0]):
        points = clean + random.normal(0, 0.5 / np.sqrt(count), clean.shape)
        write_points("in.nc", points, points[:, 2])
        job = "diagnose", "in.nc", "--normals", "-k", K, "--stretch", 1, "--flatten", FLATTEN
        exact = best_stages(bench, *job)["search"]
        want = nearest_flattened(points, columns("normal_x", "normal_y", "normal_z"), FLATTEN, rows, K)
        assert_close(read("out.nc", "neighbor_distance")[rows], want, 1e-5)
        approximate = best_stages(bench, *job, "--approximate")["search"]
        ratios = read("out.nc", "neighbor_distance")[rows, -1] / want[:, -1]
        yield [name, exact, approximate, f"{ratios.mean():.4f}", f"{np.mean(ratios <= 1.03):.1%}",
               f"{ratios.max():.2f}"]


def bleeding(bench: Bench, count: int) -> Iterator[list[object]]:
    write_points("in.nc", *two_walls(np.random.default_rng(1), count))
    totals = []
    for options in "--flatten 1", "--flatten 4", "--flatten 4 --approximate", "--flatten 7":
        bench.fieldcast("diagnose", "in.nc", "-k", K, "--stretch", 1, "-o", "out.nc", *options.split())
        totals.append(abs(read("out.nc", "residual")).sum())
        yield [options, totals[-1], f"{totals[-1] / totals[0]:.0%}"]


def run(bench: Bench) -> None:
    count, on_walls = bench.size((10**6, 10**5), (8000, 4000))
    bench.table(f"Normals and fairing of {short(count)} points on a sphere, with noise of 0.2 spacings",
                ["Stage", "kNN search, s", "Stage, s", "Cost (goal: 3x)", "Result"],
                stage_costs(bench, count))
    bench.table(f"--flatten {FLATTEN} at k = {K} on {short(count)} noisy points, exact and --approximate",
                ["Surface", "Exact, s", "Approximate, s", "k-th distance over exact, mean (goal: 1.03)",
                 "Within 1.03", "Worst"], searches(bench, count), "Distances are judged at 2,000 points.")
    bench.table(f"Bleeding between two meeting walls of value 0 and 1, {short(on_walls)} points",
                ["Search", "Sum of absolute residuals", "Against spheres"], bleeding(bench, on_walls))
