"""The screen-space neighbours behind splats, and the work for one view under a point budget."""
import json
import os
from pathlib import Path
from typing import Any, Iterator

import numpy as np
from scipy.spatial import cKDTree

from bench.harness import Bench
from bench.scenes import short
from tests.clouds import sphere, terrain
from tests.helpers import Array, build_option

K = 8
SIDE = 1024


def boxed(points: Array) -> Array:
    """Centred in the unit cube."""
    low, high = points.min(axis=0), points.max(axis=0)
    inside = (0.5 + (points - (low + high) / 2) / (high - low).max()).astype(np.float32)
    inside.tofile("points.f32")
    return np.asarray(inside)


def view(bench: Bench, limit: int) -> tuple[Any, Array]:
    done = bench.process(bench.program("splats"), "points.f32", SIDE, limit, "lists.u32")
    return json.loads(done.stdout), np.fromfile("lists.u32", np.uint32).reshape(-1, 1 + K)


def share_exact(points: Array, lists: Array, candidates: Array) -> str:
    """How many lists are the nearest among the candidate rows."""
    want = candidates[cKDTree(points[candidates]).query(points[lists[:, 0]], 1 + K)[1]]
    return f"{np.all(np.sort(lists) == np.sort(want), axis=1).mean():.1%}"


def accuracy(bench: Bench) -> Iterator[list[object]]:
    clouds = {"random sphere": sphere(np.random.default_rng(1), bench.size(36000, 4000))}
    bunny = Path(os.environ.get("FIELDCAST_TEST_DATA", ""), "stanford_bunny.ply")
    if bunny.exists():
        lines = bunny.read_text().partition("end_header\n")[2].splitlines()
        vertices = [row[:3] for row in map(str.split, lines) if len(row) == 5]
        clouds["Stanford bunny"] = np.array(vertices, float)
    for name, cloud in clouds.items():
        points = boxed(cloud)
        lists = view(bench, len(points))[1]
        yield [name, len(points), len(lists), share_exact(points, lists, lists[:, 0]),
               share_exact(points, lists, np.arange(len(points)))]


def budgets(bench: Bench, count: int) -> Iterator[list[object]]:
    points = boxed(terrain(np.random.default_rng(1), count))
    for limit in count // 100, count // 10:
        seconds, lists = view(bench, limit)
        assert len(lists) <= seconds["chosen"] <= limit
        yield [short(limit), len(lists), share_exact(points, lists[::20], lists[:, 0]), seconds["octree"],
               1000 * seconds["select"], 1000 * seconds["search"]]


def run(bench: Bench) -> None:
    if build_option("FIELDCAST_VIEWER") != "ON":
        print("\nSplats are not measured: this build has no viewer.")
        return
    bench.table(f"Screen-space neighbours at k = {K}, {SIDE} pixels square",
                ["Cloud", "Points", "Visible", "Exact set among the visible (goal: 98%)", "Among all points"],
                accuracy(bench), "A point is visible where it is the front one in its pixel.")
    count = bench.size(2 * 10**7, 10**5)
    bench.table(f"One view of {short(count)} points of terrain under a budget, {SIDE} pixels square",
                ["Budget", "Visible", "Exact sets", "Octree, once, s", "Choosing, ms", "Neighbours, ms"],
                budgets(bench, count), "Drawing is not included.")
