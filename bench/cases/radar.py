"""A weather radar's volume to a grid, against the time that nccopy takes merely to decompress it."""
import os
from pathlib import Path

import netCDF4
import numpy as np

from bench.harness import Bench
from tests.helpers import Array, assert_close, commas, grid_nodes, read, value_tolerance, weighted_mean

REAL_VOLUME = "radar_nexrad_khtx_volume.nc"
RADIUS = 2000


def write_storm(path: Path, rays: int, gates: int) -> Path:
    """A CfRadial volume of 14 sweeps through a ring of showers, for when the real one is not at hand."""
    azimuth = np.tile(np.linspace(0, 360, rays, endpoint=False), 14)
    elevation = np.repeat(np.geomspace(0.5, 19.5, 14), rays)
    distance = np.linspace(2e3, 3e5, gates)
    echo = 50 * np.sin(np.radians(5 * azimuth))[:, None] * np.sin(distance / 2e4)
    echo += np.random.default_rng(1).normal(0, 3, echo.shape)
    clear = (echo < 5) | (np.outer(np.sin(np.radians(elevation)), distance) > 12e3)
    with netCDF4.Dataset(path, "w") as file:
        for name, length in ("time", len(azimuth)), ("range", gates), ("n_points", echo.size):
            file.createDimension(name, length)
        starts = np.arange(len(azimuth)) * gates
        for name, values in (("azimuth", azimuth), ("elevation", elevation), ("ray_start_index", starts),
                             ("ray_n_gates", np.full_like(starts, gates))):
            file.createVariable(name, values.dtype, ("time",))[:] = values
        file.createVariable("range", "f8", ("range",))[:] = distance
        file.createVariable("altitude", "f8")[...] = 500
        field = file.createVariable("REF", "i1", ("n_points",), zlib=True, fill_value=-128)
        field.scale_factor = 0.5
        field[:] = np.ma.array(echo, mask=clear).ravel()
    return path


def echoes(path: Path) -> tuple[Array, Array]:
    """Positions by the 4/3-earth model, and reflectivities."""
    values, starts = read(path, "REF"), read(path, "ray_start_index").astype(int)
    gates = np.flatnonzero(np.isfinite(values))
    ray = np.searchsorted(starts, gates, side="right") - 1
    azimuth, elevation = (np.radians(read(path, name))[ray] for name in ("azimuth", "elevation"))
    distance, earth = read(path, "range")[gates - starts[ray]], 6371000 * 4 / 3
    across, up = distance * np.cos(elevation), earth + distance * np.sin(elevation)
    ground, height = earth * np.arctan2(across, up), np.hypot(across, up) - earth + read(path, "altitude")
    return np.column_stack([ground * np.sin(azimuth), ground * np.cos(azimuth), height]), values[gates]


def check(points: Array, values: Array, size: tuple[int, int, int]) -> None:
    grid, random = read("out.nc", "REF").ravel(), np.random.default_rng(1)
    picked = np.r_[random.choice(np.flatnonzero(np.isfinite(grid)), 300), random.choice(grid.size, 300)]
    bounds = np.column_stack([points.min(axis=0), points.max(axis=0)]).ravel().tolist()
    want, decidable = weighted_mean(points, values, grid_nodes(bounds, size, picked), RADIUS)
    assert_close(grid[picked], want, value_tolerance(values), decidable)


def run(bench: Bench) -> None:
    path = Path(os.environ.get("FIELDCAST_TEST_DATA", "."), REAL_VOLUME)
    is_real = path.exists() and not bench.quick
    if not is_real:
        path = write_storm(Path("storm.nc"), *bench.size((440, 1200), (90, 100)))
    size = bench.size((512, 512, 32), (64, 64, 8))

    def grid() -> float:
        Path("out.nc").unlink(missing_ok=True)
        return bench.fieldcast("grid", path, "--var", "REF", "--size", commas(size), "--radius", RADIUS,
                               "--stretch", 1, "--backend", "cpu", "-o", "out.nc").seconds

    def decompress() -> float:
        Path("plain.nc").unlink(missing_ok=True)
        return bench.process("nccopy", "-d", 0, path, "plain.nc").seconds

    ours, peer = bench.best(grid, 5), bench.best(decompress, 5)
    points, values = echoes(path)
    check(points, values, size)
    bench.table(f"Radar volume to {'x'.join(map(str, size))} nodes with a {RADIUS / 1000:g} km radius",
                ["Volume", "Gates with an echo", "Whole process, s", "nccopy -d 0, s", "Times nccopy's"],
                [["NEXRAD KHTX" if is_real else "generated", f"{len(values):,}", ours, peer,
                  f"{ours / peer:.1f}"]],
                "Each is the best of five runs. The real volume is used where FIELDCAST_TEST_DATA holds it.")
