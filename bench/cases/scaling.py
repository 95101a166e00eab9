"""Time and memory as the samples and the grid grow. The largest grid takes 4.3 GB in TMPDIR."""
from pathlib import Path
from typing import Iterator

from bench.harness import Bench
from bench.scenes import IN_RANGE, Scene, short
from tests.helpers import uniform_points


def rows(bench: Bench) -> Iterator[list[object]]:
    for count in bench.size((10**6, 10**7), (2000, 20000)):
        scene = Scene(uniform_points, count)
        for size in bench.size((256, 512, 1024), (16, 32)):
            timed = scene.grid(bench, size, "--radius", scene.radius, "--backend", "cpu",
                               repeats=2 if size <= 256 else 1)
            scene.check_output(size)
            Path("out.nc").unlink()
            yield [short(count), f"{size}^3", timed.compute, timed.compute / size**3 * 1e9, timed.whole,
                   f"{timed.peak_bytes / 1e6:.0f}"]


def run(bench: Bench) -> None:
    bench.table(f"Scaling on the CPU, uniform samples, {IN_RANGE} in range",
                ["Samples", "Nodes", "Build + interpolate, s", "ns a node", "Whole process, s",
                 "Peak memory, MB"], rows(bench))
