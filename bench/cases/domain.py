"""What a mask costs: blanking the default job, and paths round the barriers of a basin."""
import json
import os
from pathlib import Path
from typing import Iterator

import numpy as np

from bench.harness import Bench
from tests.helpers import Array, build_option, read, write_points

ATLANTIC = -98, -10, 8, 60  # with the Gulf, the Caribbean and a ridge


def seconds(bench: Bench, jobs: list[list[object]], repeats: int) -> list[tuple[float, float]]:
    """For each job, run in turns: the least time of the process, and of its build and interpolation."""
    found = []
    for _ in range(bench.size(repeats, 1)):
        runs = [bench.fieldcast("grid", *job, "-o", f"out{i}.nc") for i, job in enumerate(jobs)]
        stages = [json.loads(run.stdout)["seconds"] for run in runs]
        found.append([(run.seconds, own["build"] + own["interpolate"]) for run, own in zip(runs, stages)])
    return [(float(whole), float(part)) for whole, part in np.min(found, axis=0)]


def blanking_rows(bench: Bench, folder: Path) -> Iterator[list[object]]:
    for name, variable in ("argo_daily_indian_20240104.nc", "TEMP"), ("surveys/argo_global_2016q1.csv",
                                                                      "temperature"):
        size: list[object] = ["--size", 8] if bench.quick else []
        job = [folder / name, "--var", variable, *size]
        plain, blanked = seconds(bench, [[*job, "--mask", "none"], job], 15)
        everywhere, wet = read("out0.nc", variable), read("out1.nc", variable)
        assert np.array_equal(wet[np.isfinite(wet)], everywhere[np.isfinite(wet)])
        yield [Path(name).name, plain[0], blanked[0], blanked[0] / plain[0]]


def temperature(points: Array) -> Array:
    lon, lat, depth = points.T
    return np.asarray(3 + np.exp(-depth / 600) * (30 - 0.4 * lat + np.sin(lon / 6)))


def write_floats(bench: Bench, count: int) -> None:
    """Profiles at random places of the basin, each down to 2000 m or to the floor."""
    west, east, south, north = ATLANTIC
    places = np.random.default_rng(1).uniform((west, south), (east, north), (3 * count, 2))
    points = np.c_[np.repeat(places, 100, axis=0), np.tile(np.linspace(0, 2000, 100), len(places))]
    write_points("at.nc", points, {}, True)
    bench.fieldcast("probe", write_points("in.nc", [(-40, 30, 0)], [1], True), "--at", "at.nc",
                    "--mask", "auto", "--fill", 1, "-o", "wet.nc")
    wet = np.isfinite(read("wet.nc")).reshape(-1, 100)
    wet &= (wet[:, 5] & (np.cumsum(wet[:, 5]) <= count))[:, None]
    write_points("in.nc", points[wet.ravel()], temperature(points[wet.ravel()]), True)


def barrier_rows(bench: Bench) -> Iterator[list[object]]:
    write_floats(bench, bench.size(2000, 60))
    for method in "shepard", "kriging":
        job: list[object] = ["in.nc", "--method", method, "--size", bench.size("256,256,64", "12")]
        plain, barred = seconds(bench, [[*job, "--mask", "none"], [*job, "--mask", "sea"]], 5)
        depth, lat, lon = np.meshgrid(*(read("out1.nc", axis) for axis in ("depth", "lat", "lon")),
                                      indexing="ij")
        misses = read("out1.nc").ravel() - temperature(np.c_[lon.ravel(), lat.ravel(), depth.ravel()])
        assert np.sqrt(np.nanmean(misses**2)) < bench.size(0.2, 2)
        yield [method, plain[0], barred[0], barred[0] / plain[0], barred[1] / plain[1]]


def run(bench: Bench) -> None:
    folder = os.environ.get("FIELDCAST_TEST_DATA")
    bench.table("The default job, with and without blanking",
                ["File", "`--mask none`, s", "Default, s", "Ratio"],
                blanking_rows(bench, Path(folder)) if folder else [],
                "" if folder else "Skipped: FIELDCAST_TEST_DATA is not set.")
    if not Path(build_option("FIELDCAST_ETOPO5")).exists() or build_option("FIELDCAST_RELIEF") != "ON":
        print("Skipped: barriers, as this build has no relief.")
        return
    bench.table("2,000 profiles of the North Atlantic to 256 x 256 x 64",
                ["Method", "`--mask none`, s", "`--mask sea`, s", "Ratio", "Of build and interpolation"],
                barrier_rows(bench))
