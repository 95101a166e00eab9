"""Errors on real profiles, stations and drill holes that no choice and no fit has seen."""
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Optional

import netCDF4
import numpy as np
import pandas

from bench.harness import Bench
from tests.helpers import Array, read, write_points
from tests.surveys import ARGO_FILES, argo_temperatures, rms


@dataclass(frozen=True)
class Survey:
    points: Array
    values: Array
    days: Optional[Array]
    groups: Array  # a row for each sample, equal within what is held out together
    geographic: bool


def argo(path: Path, timed: bool) -> Survey:
    points, values = argo_temperatures(path)
    with netCDF4.Dataset(path) as file:
        dated = dict(zip(zip(file["LONGITUDE"][:].tolist(), file["LATITUDE"][:].tolist()), read(path,
                                                                                                "JULD")))
    days = np.array([dated[x, y] for x, y, _ in points.tolist()]) if timed else None
    return Survey(points, values, days, points[:, :2], True)


def table(path: Path, columns: str, group: str = "") -> Survey:
    """The columns are x, y, z and the value."""
    rows, names = pandas.read_csv(path, low_memory=False), columns.split()
    rows.columns = [name.partition(" ")[0] for name in rows.columns]
    rows = rows.dropna(subset=names)
    points, days = rows[names[:3]].to_numpy(float), None
    if "time" in rows:
        days = pandas.to_datetime(rows["time"]).to_numpy().astype("datetime64[s]").astype(float) / 86400
    groups = rows[[group]].to_numpy(str) if group else np.c_[points[:, :2], days]
    return Survey(points, rows[names[3]].to_numpy(float), days, groups, names[0] == "longitude")


def surveys(folder: Path) -> Iterator[tuple[str, Survey]]:
    tables = folder / "surveys"
    yield "Indian Ocean", argo(folder / ARGO_FILES[0], False)
    yield "Drill holes", table(tables / "drillholes_babbitt.csv", "x y z CU", "hole")
    yield "Black Sea float", argo(folder / ARGO_FILES[1], True)
    yield "CalCOFI", table(tables / "calcofi_2010_2015.csv", "longitude latitude depth temperature")
    yield "Global Argo", table(tables / "argo_global_2016q1.csv", "longitude latitude pressure temperature")
    yield "Soil sensors", table(tables / "cookfarm_soil_2012.csv", "x y depth temperature", "station")


def misses(bench: Bench, survey: Survey, held: Array) -> Array:
    """Rows for the defaults, tuning and kriging, and then kriging's stated errors."""
    tested = np.flatnonzero(held)
    for path, rows in ("in.nc", np.flatnonzero(~held)), ("at.nc", tested):
        write_points(path, survey.points[rows], survey.values[rows], survey.geographic,
                     days=None if survey.days is None else survey.days[rows])
    found = []
    for options in "", "--tune", "--method kriging --quality":
        timed = [] if survey.days is None else ["--time"]
        bench.fieldcast("probe", "in.nc", "--at", "at.nc", "-o", "out.nc", *options.split(), *timed)
        found.append(read("out.nc") - survey.values[tested])
    return np.array([*found, read("out.nc", "v_error")])


def skill_rows(bench: Bench, folder: Path) -> Iterator[list[object]]:
    for name, survey in surveys(folder):
        fold = np.unique(survey.groups, axis=0, return_inverse=True)[1].ravel() % 5
        found = np.hstack([misses(bench, survey, fold == i) for i in range(bench.size(5, 1))])
        shared = found[:, np.isfinite(found).all(axis=0)]
        yield [
            name, *[rms(shared[i]) for i in range(3)], f"{np.mean(abs(shared[2]) <= 1.96 * shared[3]):.1%}",
            f"{shared.shape[1] / found.shape[1]:.1%}"]
        if bench.quick:
            return


def run(bench: Bench) -> None:
    folder = os.environ.get("FIELDCAST_TEST_DATA")
    bench.table("RMS error on groups that are held out",
                ["Survey", "Defaults", "`--tune`", "Kriging", "Inside its 95% interval", "Answered by all"],
                skill_rows(bench, Path(folder)) if folder else [],
                "" if folder else "Skipped: FIELDCAST_TEST_DATA is not set.")
