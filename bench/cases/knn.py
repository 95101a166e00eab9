"""The k nearest neighbours of every sample against three libraries, and the grid that adapts to them."""
import json
from typing import Any, Callable, Iterator

import numpy as np
from pykdtree.kdtree import KDTree
from scipy.spatial import cKDTree

from bench.harness import Bench, ratio
from bench.scenes import IN_RANGE, Scene, short
from tests.helpers import (UNIT_CUBE, Array, assert_close, clustered_points, grid_nodes, read, uniform_points,
                           value_tolerance)

K = 8
NEIGHBORS = 32


def searches(bench: Bench, scene: Scene) -> Iterator[tuple[str, float]]:
    """Each program's name and seconds."""
    want = cKDTree(scene.points).query(scene.points[::100], K + 1)[0][:, 1:]

    def check(distances: Array) -> None:
        assert_close(distances[::100, -K:], want, 1e-6)

    nanoflann, samples = bench.program("nanoflann"), scene.write_for_peer()
    for order in "file", "tree":
        command = nanoflann, "knn", samples, "out.f32", K, order
        seconds = bench.best(lambda: float(bench.process(*command).stdout))
        check(np.sqrt(np.fromfile("out.f32", np.float32).reshape(-1, K + 1)))
        yield f"nanoflann + OpenMP, {order} order", seconds

    points = scene.points.astype(np.float32)
    libraries: dict[str, Callable[[], Any]] = {
        "pykdtree": lambda: KDTree(points).query(points, K + 1),
        "SciPy": lambda: cKDTree(points, balanced_tree=False).query(points, K + 1, workers=bench.threads)}
    for name, search in libraries.items():
        check(search()[0])
        yield name, bench.seconds(search, repeats=2)

    def diagnose(backend: str) -> float:
        done = bench.fieldcast("diagnose", "in.nc", "-k", K, "--stretch", 1, "-o", "out.nc",
                               "--backend", backend)
        stages = json.loads(done.stdout)["seconds"]
        return float(stages["build"] + stages["search"])

    for backend, label in bench.backends().items():
        seconds = bench.best(lambda: diagnose(backend), repeats=3 if backend == "cpu" else 1)
        check(read("out.nc", "neighbor_distance"))
        yield f"fieldcast, {label}", seconds


def tapered_mean(scene: Scene, nodes: Array) -> Array:
    distances, rows = cKDTree(scene.points).query(nodes, NEIGHBORS + 1)
    weights = (distances[:, -1:] / distances - 1) ** 2
    return np.asarray((weights * scene.values[rows]).sum(axis=1) / weights.sum(axis=1))


def adaptive_grids(bench: Bench, size: int, few: int, many: int) -> Iterator[list[object]]:
    picked = np.arange(0, size**3, 997)
    nodes = grid_nodes(UNIT_CUBE, (size,) * 3, picked)
    for kind, make, count in (("uniform", uniform_points, few), ("uniform", uniform_points, many),
                              ("clustered", clustered_points, many)):
        scene = Scene(make, count)
        fixed = scene.grid(bench, size, "--radius", scene.radius, "--backend", "cpu").compute
        scene.check_output(size)
        adaptive = scene.grid(bench, size, "--neighbors", NEIGHBORS, "--backend", "cpu").compute
        want = tapered_mean(scene, nodes)
        assert_close(read("out.nc").ravel()[picked], want, value_tolerance(scene.values))
        yield [f"{short(count)} {kind}", fixed, adaptive, ratio(adaptive, fixed)]


def run(bench: Bench) -> None:
    few, many = bench.size((131072, 10**6), (2048, 8000))
    times = list(searches(bench, Scene(uniform_points, many)))
    best_peer = min(seconds for name, seconds in times if not name.startswith("fieldcast"))
    bench.table(f"Tree build plus {K} neighbours for each of {short(many)} uniform samples",
                ["Program", "Seconds", "Against the fastest peer"],
                ([name, seconds, ratio(best_peer, seconds)] for name, seconds in times),
                "Every program returns its answers in file order.")

    size = bench.size(256, 32)
    bench.table(f"Adaptive radius on {size}^3 nodes, build + interpolate on the CPU",
                ["Samples", f"Fixed radius holding {IN_RANGE}, s", f"--neighbors {NEIGHBORS}, s", "Cost"],
                adaptive_grids(bench, size, few, many))
