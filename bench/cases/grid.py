"""Fixed-radius Shepard grids against nanoflann and VTK, on every usable back end."""
import numpy as np

from bench import vtk_peers
from bench.harness import Bench, ratio
from bench.scenes import IN_RANGE, Scene, short
from tests.helpers import clustered_points, uniform_points


def run(bench: Bench) -> None:
    size = bench.size(256, 32)
    few, many = bench.size((131072, 10**6), (2048, 8000))
    nanoflann = bench.program("nanoflann")
    vtk_peers.use_threads(bench.threads)
    ours: list[list[object]] = []
    peers: list[list[object]] = []

    for kind, make, count in (("uniform", uniform_points, few), ("uniform", uniform_points, many),
                              ("clustered", clustered_points, many)):
        name, scene = f"{short(count)} {kind}", Scene(make, count)
        peer = float(bench.process(nanoflann, "grid", scene.write_for_peer(), "out.f32", size,
                                   scene.radius).stdout)
        scene.check(size, size // 2, np.fromfile("out.f32", np.float32).reshape(size, -1)[size // 2])
        peers.append([name, peer, vtk_peers.point_interpolator(scene, size),
                      vtk_peers.shepard_method(scene, size)])

        for backend, label in bench.backends().items():
            timed = scene.grid(bench, size, "--radius", scene.radius, "--backend", backend,
                               repeats=5 if backend == "cpu" else 1)
            scene.check_output(size)
            ours.append([name, label, timed.compute, ratio(peer, timed.compute), timed.whole,
                         ratio(peer, timed.whole)])

    bench.table(f"Shepard grid of {size}^3 nodes, {IN_RANGE} samples in range on average",
                ["Samples", "Back end", "Build + interpolate, s", "Against nanoflann", "Whole process, s",
                 "Against nanoflann"], ours,
                "The whole process includes reading and writing NetCDF; nanoflann's time includes neither. "
                "The CPU's time is the best of five runs; the others are one run each.")
    bench.table("The peers on the same grids",
                ["Samples", "nanoflann + OpenMP, s", "vtkPointInterpolator, s", "vtkShepardMethod, s"], peers,
                vtk_peers.NOTE)
