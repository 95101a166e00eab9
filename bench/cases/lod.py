"""The rate and the memory of the level-of-detail export."""
import json
from typing import Iterator

import numpy as np

from bench.harness import Bench
from bench.scenes import short
from tests.clouds import read_potree, terrain
from tests.helpers import Array, assert_close, clustered_points


def write_ply(points: Array) -> None:
    """Double positions with 8-bit colours."""
    table = np.zeros(len(points), [("at", "<f8", 3), ("color", "u1", 3)])
    table["at"], table["color"] = points, np.random.default_rng(1).integers(256, size=points.shape)
    properties = [f"double {axis}" for axis in "xyz"] + [f"uchar {name}" for name in ("red", "green", "blue")]
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {len(points)}",
              *(f"property {each}" for each in properties), "end_header", ""]
    with open("in.ply", "wb") as file:
        file.write("\n".join(header).encode())
        table.tofile(file)


def check(points: Array) -> None:
    meta, nodes = read_potree("site")
    stored = [node.positions for node in nodes if node.is_leaf or meta["scheme"] == "additive"]
    assert_close(np.sort(np.concatenate(stored)[:, 0]), np.sort(points[:, 0]), meta["scale"][0])


def exports(bench: Bench, count: int) -> Iterator[list[object]]:
    schemes = {"additive": "", "replacing": "--scheme replacing",
               "replacing, adjacent filter": "--scheme replacing --filter adjacent"}
    clouds = {"terrain": terrain(np.random.default_rng(1), count), "clusters": clustered_points(count)}
    for name, points in clouds.items():
        write_ply(points)
        for scheme in schemes if name == "terrain" else ["additive"]:
            runs = [bench.fieldcast("lod", "in.ply", "-o", "site", *schemes[scheme].split())
                    for _ in range(bench.size(2, 1))]
            check(points)
            build = min(json.loads(run.stdout)["seconds"]["build"] for run in runs)
            yield [name, scheme, count / build / 1e6, count / min(run.seconds for run in runs) / 1e6,
                   max(run.peak_bytes for run in runs) / count]


def run(bench: Bench) -> None:
    count = bench.size(10**7, 30000)
    bench.table(f"lod on {short(count)} coloured points",
                ["Cloud", "Scheme", "Octree, M points/s (goal: 10)", "With reading and writing, M points/s",
                 "Peak bytes a point (goal: 80)"], exports(bench, count),
                "Memory is that of the whole process, with the input's 48 bytes a point.")
