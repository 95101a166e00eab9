"""Analytic surfaces, and a reader of Potree's format. The benchmarks use these too."""
import json
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

Array = NDArray[Any]
Random = np.random.Generator


def rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def degrees_between(a: Array, b: Array) -> Array:
    """The angle between unit normals, whose signs do not matter."""
    return np.asarray(np.degrees(np.arcsin(np.linalg.norm(np.cross(a, b), axis=1).clip(0, 1))))


def sphere(random: Random, count: int) -> Array:
    """Points of the unit sphere, which are also its normals."""
    directions = random.normal(size=(count, 3))
    return np.asarray(directions / np.linalg.norm(directions, axis=1, keepdims=True))


def cube(random: Random, count: int) -> tuple[Array, Array]:
    """Points on the faces of [-1, 1]^3, and their normals."""
    points, axis = random.uniform(-1, 1, (count, 3)), random.integers(3, size=count)
    points[np.arange(count), axis] = random.choice([-1, 1], count)
    return points, np.eye(3)[axis]


def distance_to_cube(points: Array) -> Array:
    """Negative inside."""
    beyond = np.abs(points) - 1
    return np.asarray(np.linalg.norm(beyond.clip(0), axis=1) + beyond.max(axis=1).clip(None, 0))


def two_walls(random: Random, count: int) -> tuple[Array, Array]:
    """Unit squares at x = 0 and y = 0 that meet along the z axis, with the values 0 and 1."""
    points, wall = random.random((count, 3)), random.integers(2, size=count)
    points[np.arange(count), wall] = 0
    return points, wall.astype(float)


def terrain(random: Random, count: int) -> Array:
    """Rolling ground, 1 km square."""
    x, y = 1000 * random.random((2, count))
    return np.column_stack([x, y, 30 * np.sin(x / 90) * np.cos(y / 140)])


def flattened_distances(points: Array, normals: Array, flatten: float, rows: Array, others: Array) -> Array:
    """From each of the rows to its own list of others."""
    offsets = points[others] - points[rows, None]
    along = np.einsum("nki,ni->nk", offsets, np.nan_to_num(normals[rows]))
    return np.asarray(np.sqrt(np.square(offsets).sum(axis=2) + (flatten**2 - 1) * along**2))


def nearest_flattened(points: Array, normals: Array, flatten: float, rows: Array, k: int) -> Array:
    """The k least flattened distances of each row, by brute force within a ball that must hold them."""
    tree = cKDTree(points)
    plain = tree.query(points[rows], k + 1)[1]
    reaches = flattened_distances(points, normals, flatten, rows, plain).max(axis=1)
    balls = tree.query_ball_point(points[rows], 1.001 * reaches)
    return np.array([np.sort(flattened_distances(points, normals, flatten, row, np.array([ball]))[0])[1:k + 1]
                     for row, ball in zip(rows[:, None], balls)])


@dataclass(frozen=True)
class Node:
    name: str  # "r", then the child taken at each level
    low: Array
    side: float
    is_leaf: bool
    records: Array
    positions: Array


def read_potree(folder: str) -> tuple[Any, list[Node]]:
    """The metadata and the nodes, breadth first."""
    meta = json.loads(Path(folder, "metadata.json").read_text())
    hierarchy, body = (Path(folder, name).read_bytes() for name in ("hierarchy.bin", "octree.bin"))
    types = {"double": "<f8", "float": "<f4", "int32": "<i4", "uint16": "<u2", "uint8": "u1"}
    record = np.dtype([(each["name"], types[each["type"]], (each["numElements"],))
                       for each in meta["attributes"]])
    assert record.itemsize == sum(each["size"] for each in meta["attributes"])
    box = meta["boundingBox"]
    waiting, nodes = [("r", np.array(box["min"]), box["max"][0] - box["min"][0])], []
    for i, (name, low, side) in enumerate(waiting):
        kind, mask, count, offset, size = struct.unpack_from("<BBIqq", hierarchy, 22 * i)
        assert kind == (mask == 0) and size == count * record.itemsize
        records = np.frombuffer(body, record, count, offset)
        positions = records["position"] * meta["scale"] + meta["offset"]
        nodes.append(Node(name, low, side, kind == 1, records, positions))
        for child in range(8):
            if mask >> child & 1:
                corner = low + side / 2 * np.array([child // 4, child // 2 % 2, child % 2])
                waiting.append((f"{name}{child}", corner, side / 2))
    assert 22 * len(nodes) == len(hierarchy) == meta["hierarchy"]["firstChunkSize"]
    assert sum(node.records.nbytes for node in nodes) == len(body)
    return meta, nodes
