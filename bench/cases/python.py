"""The Python package: what a call adds, how it scales on Dask's workers, and their memory for 40M samples."""
import json
import os
import re
import sys
import time
import warnings
from pathlib import Path
from typing import Any, Iterator
from unittest import mock

import distributed
import numpy as np
import pandas as pd

from bench.harness import Bench
from bench.scenes import IN_RANGE, Scene, short
from tests.helpers import (BUILD, ROOT, UNIT_CUBE, radius_holding, read, smooth_field, uniform_points,
                           value_tolerance, write_points)

os.environ.update(PYTHONPATH=str(ROOT / "python"), FIELDCAST_LIBRARY=str(BUILD / "libfieldcast.so"))
sys.path.insert(0, str(ROOT / "python"))

import fieldcast  # noqa: E402
from fieldcast._library import invoke  # noqa: E402

PLAIN: dict[str, Any] = {"stretch": 1, "bounds": UNIT_CUBE, "backend": "cpu", "progress": False}
MEMORY_LIMIT = "900MB"  # a worker spills to disk from 60% of it


def cluster(workers: int, **options: Any) -> Any:
    return distributed.Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1",
                              dashboard_address=None, local_directory=os.getcwd(), **options)


def timed_call(source: Any, **options: Any) -> tuple[float, float, Any]:
    """The seconds of the whole call and of the library's part in it, and the result."""
    inside = []

    def timed_invoke(name: str, *arguments: object) -> None:
        start = time.perf_counter()
        invoke(name, *arguments)
        inside.append(time.perf_counter() - start)

    with mock.patch("fieldcast._calls.invoke", timed_invoke):
        start = time.perf_counter()
        result = fieldcast.grid(source, **options)
        return time.perf_counter() - start, sum(inside), result


def overhead_rows(bench: Bench, scene: Scene) -> Iterator[list[object]]:
    table = pd.DataFrame({**dict(zip("xyz", np.ascontiguousarray(scene.points.T))), "v": scene.values})
    for size in bench.size((256, 512), (16,)):
        command = scene.grid(bench, size, "--radius", scene.radius, "--backend", "cpu")
        for label, source in ("A file", "in.nc"), ("A DataFrame", table):
            calls = []
            for _ in range(bench.size(5, 1)):
                whole, inside, result = timed_call(source, size=size, radius=scene.radius, **PLAIN)
                calls.append((whole, inside))
            scene.check(size, size // 2, result["v"].values[size // 2])
            whole, inside = min(calls)
            yield [label, f"{size}^3", whole, inside, f"{whole / inside - 1:.1%}", command.whole]


def worker_rows(bench: Bench, scene: Scene) -> Iterator[list[object]]:
    size = bench.size(512, 16)

    def seconds(client: Any, keeps: bool) -> float:
        with client.as_current():
            start = time.perf_counter()
            blocks = lazy().data
            distributed.wait(client.persist(blocks if keeps else blocks.max()))
            return time.perf_counter() - start

    def lazy() -> Any:
        return fieldcast.grid("in.nc", size=size, radius=scene.radius, chunks={"z": size // 16}, **PLAIN)["v"]

    with cluster(1) as one, cluster(2) as two:
        for client in one, two:
            scene.check(size, size // 2, client.compute(lazy().data[size // 2]).result())
        for label, keeps in ("Reduced to its maximum", False), ("Kept on its worker", True):
            # In turns, so that a slow spell of the machine falls on both.
            pairs = np.array([(seconds(one, keeps), seconds(two, keeps)) for _ in range(bench.size(9, 1))])
            least, middle, most = np.percentile(pairs[:, 0] / pairs[:, 1], [0, 50, 100])
            yield [label, *np.median(pairs, axis=0), f"{middle:.2f}x", f"{least:.2f} to {most:.2f}"]


def peak_bytes() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def memory_rows(bench: Bench) -> Iterator[list[object]]:
    files, each, size = bench.size((40, 10**6, 256), (3, 2000, 16))
    paths = []
    for seed in range(files):
        points = uniform_points(each, seed)
        paths.append(write_points(f"part{seed}.nc", points, smooth_field(points)))
    radius = radius_holding(IN_RANGE, files * each)
    with cluster(2, memory_limit=MEMORY_LIMIT) as client:
        workers, start = client.run(os.getpid), time.perf_counter()
        got = fieldcast.grid(paths, size=size, radius=radius, chunks=size // 4, **PLAIN)["v"].values
        seconds, peak = time.perf_counter() - start, max(client.run(peak_bytes).values())
        assert client.run(os.getpid) == workers, "a worker was restarted, and its peak is lost"
    command = bench.fieldcast("grid", *paths, "--size", size, "--radius", radius, "--stretch", 1, "--bounds",
                              "0,1,0,1,0,1", "--backend", "cpu", "-o", "out.nc")
    want = read("out.nc")
    assert json.loads(command.stdout)["size"] == [size] * 3 and np.array_equal(np.isnan(got), np.isnan(want))
    apart = np.mean(np.abs(got - want) > value_tolerance(smooth_field(points)))
    assert apart <= 1e-3, "the blocks differ by more than samples on the edge of the reach can explain"
    yield [f"{short(files * each)} in {files} files", f"{size}^3", seconds, f"{peak / 1e6:.0f}",
           f"{apart:.1e}", command.seconds, f"{command.peak_bytes / 1e6:.0f}"]


def run(bench: Bench) -> None:
    warnings.filterwarnings("ignore", "Large object|Sending large graph|Port 8787")
    scene = Scene(uniform_points, count := bench.size(10**6, 2000))
    bench.table(f"A call from Python: {short(count)} uniform samples, {IN_RANGE} in range",
                ["Source", "Nodes", "Call, s", "In the library, s", "Added", "The command with its file, s"],
                overhead_rows(bench, scene))
    bench.table("The same on Dask's one-thread workers, to 512^3 in 16 blocks, with the plan",
                ["Each block", "One worker, s", "Two, s", "Median speed-up", "Its range"],
                worker_rows(bench, scene))
    bench.table(f"Samples in files, in 64 blocks, on two one-thread workers with a limit of {MEMORY_LIMIT}",
                ["Samples", "Nodes", "Time, s", "A worker's peak, MB", "Share of nodes unlike the command's",
                 "The command, s", "Its peak, MB"], memory_rows(bench))
