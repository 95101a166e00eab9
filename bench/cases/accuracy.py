"""Errors on Franke's function and on held-out Argo profiles, beside SciPy's interpolators."""
import json
import os
from pathlib import Path
from typing import Callable, Iterator, Sequence

import numpy as np
from scipy.interpolate import RBFInterpolator, griddata

from bench.harness import Bench, ratio
from tests.helpers import UNIT_CUBE, Array, commas, grid_nodes, read, uniform_points, write_points
from tests.surveys import ARGO_FILES, argo_temperatures, franke, rms

Interpolator = Callable[[Array, Array, Array], Array]  # samples, values, queries
Rows = Iterator[Sequence[object]]


def probing(bench: Bench, *options: object, geographic: bool = False) -> Interpolator:
    def interpolate(points: Array, values: Array, queries: Array) -> Array:
        write_points("in.nc", points, values, geographic)
        write_points("at.nc", queries, np.zeros(len(queries)), geographic)
        bench.fieldcast("probe", "in.nc", "--at", "at.nc", "-o", "out.nc", *options)
        return read("out.nc")
    return interpolate


def delaunay(points: Array, values: Array, queries: Array) -> Array:
    return np.asarray(griddata(points, values, queries, rescale=True))


def rbf(kernel: str) -> Interpolator:
    return lambda points, values, at: np.asarray(
        RBFInterpolator(points, values, neighbors=64, kernel=kernel)(at))


def rbf_on_profiles(points: Array, values: Array, queries: Array) -> Array:
    """In the box made a cube. Neighbours that share a profile make every kernel but the linear singular."""
    points, first = np.unique(points, axis=0, return_index=True)
    scale = np.ptp(points, axis=0)
    return np.asarray(rbf("linear")(points / scale, values[first], queries / scale))


def franke_errors(bench: Bench, points: Array) -> Rows:
    queries = grid_nodes((0.05, 0.95) * 3, (bench.size(24, 5),) * 3)
    methods = "shepard", "barnes", "cressman", "quadratic", "cubic", "kriging"
    entrants = {f"fieldcast {method}": probing(bench, "--method", method) for method in methods}
    entrants |= {"griddata, linear": delaunay, "RBFInterpolator, thin plate": rbf("thin_plate_spline"),
                 "RBFInterpolator, quintic": rbf("quintic")}
    for name, interpolate in entrants.items():
        errors = interpolate(points, franke(points), queries) - franke(queries)
        yield name, f"{rms(errors[np.isfinite(errors)]):.1e}", f"{np.isfinite(errors).mean():.0%}"


def cubic_times(bench: Bench, points: Array) -> Rows:
    size, values = bench.size(128, 16), franke(points)
    write_points("in.nc", points, values)
    picked = np.random.default_rng(1).integers(size**3, size=bench.size(5000, 100))
    nodes = grid_nodes(UNIT_CUBE, (size,) * 3, picked)
    job = "grid", "in.nc", "-o", "out.nc", "--method", "cubic", "--size", size, "--bounds", commas(UNIT_CUBE)
    ours = bench.best(lambda: bench.fieldcast(*job, "--backend", "cpu").seconds)
    error = rms(read("out.nc").ravel()[picked] - franke(nodes))
    assert error <= bench.size(5e-4, 2e-2), f"the cubic grid is off by {error:.3g}"
    peer = bench.seconds(lambda: rbf("thin_plate_spline")(points, values, nodes)) * size**3 / len(nodes)
    yield f"{size}^3", ours, peer, ratio(peer, ours)


def profile_errors(bench: Bench, folder: Path) -> Rows:
    entrants = [probing(bench, geographic=True), probing(bench, "--tune", geographic=True), delaunay,
                rbf_on_profiles]
    for name in ARGO_FILES:
        points, values = (column[::bench.size(1, 40)] for column in argo_temperatures(folder / name))
        fold = np.unique(points[:, :2], axis=0, return_inverse=True)[1].ravel() % 5
        parts = []
        for i in range(bench.size(5, 1)):
            seen, held = fold != i, np.flatnonzero(fold == i)[::7]
            parts.append([run(points[seen], values[seen], points[held]) - values[held] for run in entrants])
        errors = np.hstack(parts)
        shared = np.isfinite(errors).all(axis=0)
        figures = [f"{rms(row[shared]):.2f} ({np.isfinite(row).mean():.0%})" for row in errors]
        tuning = bench.fieldcast("validate", folder / name, "--var", "TEMP", "--tune")
        assert json.loads(tuning.stdout)["coverage"] >= 0.95
        yield name, *figures, f"{rms(errors[1, shared]) / rms(errors[2, shared]):.2f}", tuning.seconds


def run(bench: Bench) -> None:
    points = uniform_points(bench.size(20000, 1000))
    bench.table(f"Franke's F1 from {len(points):,} samples", ["Method", "RMS error", "Points answered"],
                franke_errors(bench, points),
                "fieldcast has its default radius, RBFInterpolator 64 neighbours.")
    bench.table("Time for the cubic method",
                ["Nodes", "fieldcast, whole process (s)", "RBFInterpolator (s)", "Ratio"],
                cubic_times(bench, points),
                "RBFInterpolator (thin plate, 64 neighbours) is timed on a random part of the nodes, and "
                "scaled up. It has no threads of its own.")
    folder = os.environ.get("FIELDCAST_TEST_DATA")
    if not folder:
        print("\nThe Argo cases are skipped: FIELDCAST_TEST_DATA is not set.")
        return
    bench.table("Held-out Argo profiles",
                ["File", "Defaults", "Tuned", "griddata", "RBFInterpolator", "Tuned / griddata",
                 "Tuning (s)"],
                profile_errors(bench, Path(folder)),
                "RMS error in kelvin at the points that all four answer, and the share that each answers.")
