"""Kriging's speed beside SciPy's RBFInterpolator and GPBoost, and how it grows with the job."""
import importlib.util
import time
from typing import Iterator

import numpy as np
from scipy.interpolate import RBFInterpolator

from bench.harness import Bench, Process, ratio
from tests.helpers import UNIT_CUBE, Array, commas, grid_nodes, read, uniform_points, write_points
from tests.surveys import franke, rms


def krige(bench: Bench, size: int) -> Process:
    return bench.fieldcast("grid", "in.nc", "--method", "kriging", "--quality", "--size", size,
                           "--bounds", commas(UNIT_CUBE), "-o", "out.nc")


def some_nodes(bench: Bench, size: int) -> tuple[Array, Array]:
    """A random part of the nodes, and out.nc's values there."""
    picked = np.random.default_rng(1).integers(size**3, size=bench.size(5000, 100))
    return grid_nodes(UNIT_CUBE, (size,) * 3, picked), read("out.nc").ravel()[picked]


def gpboost(bench: Bench, points: Array, nodes: Array, scale: float) -> tuple[float, Array]:
    """The seconds to fit and to predict `scale` times these nodes, and their values."""
    start = time.perf_counter()
    model = importlib.import_module("gpboost").GPModel(
        gp_coords=points, cov_function="matern", cov_fct_shape=2.5, gp_approx="vecchia",
        num_parallel_threads=bench.threads)
    model.fit(y=franke(points))
    fitted = time.perf_counter()
    model.predict(gp_coords_pred=nodes[:1], predict_var=True)  # what any call costs is not scaled up
    opened = time.perf_counter()
    values = model.predict(gp_coords_pred=nodes, predict_var=True)["mu"]
    return fitted - start + (time.perf_counter() - opened - (opened - fitted)) * scale, values


def peer_rows(bench: Bench) -> Iterator[list[object]]:
    points, size = uniform_points(bench.size(20000, 1000)), bench.size(128, 12)
    write_points("in.nc", points, franke(points))
    ours = bench.best(lambda: krige(bench, size).seconds)
    nodes, values = some_nodes(bench, size)
    error, scale = rms(values - franke(nodes)), size**3 / len(nodes)
    assert error <= bench.size(1e-4, 2e-2), f"the grid is off by {error:.3g}"
    yield ["fieldcast, whole process", ours, f"{error:.1e}", ""]

    rbf = RBFInterpolator(points, franke(points), neighbors=64, kernel="quintic")
    peer = bench.seconds(lambda: rbf(nodes)) * scale
    yield [
        "RBFInterpolator, with no error", peer, f"{rms(rbf(nodes) - franke(nodes)):.1e}",
        ratio(peer, ours)]
    if importlib.util.find_spec("gpboost") and not bench.quick:
        peer, values = gpboost(bench, points, nodes, scale)
        yield ["GPBoost", peer, f"{rms(values - franke(nodes)):.1e}", ratio(peer, ours)]


def growth_rows(bench: Bench) -> Iterator[list[object]]:
    for count, size in bench.size([(15625, 64), (125000, 128), (1000000, 256)], [(2000, 10)]):
        points = uniform_points(count)
        write_points("in.nc", points, franke(points) + np.random.default_rng(2).normal(0, 0.01, count))
        done = krige(bench, size)
        nodes, values = some_nodes(bench, size)
        error = rms(values - franke(nodes))
        assert error <= 0.012, f"the grid is off by {error:.3g}"
        yield [f"{count:,}", f"{size}^3", done.seconds, f"{done.peak_bytes / 1e6:.0f}", f"{error:.1e}"]


def run(bench: Bench) -> None:
    bench.table(
        "Kriging Franke's F1 with its error, fit included", ["Program", "Seconds", "RMS error", "Ratio"],
        peer_rows(bench),
        "The peers are timed on a random part of the nodes, and scaled up. RBFInterpolator (quintic, 64 "
        "neighbours) has no threads of its own. GPBoost (Vecchia, Matern 5/2) is left out where it is "
        "not installed.")
    bench.table("Kriging as the job grows, with noise of 0.01",
                ["Samples", "Nodes", "Whole process, s", "Peak memory, MB", "RMS error"], growth_rows(bench))
