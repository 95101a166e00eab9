"""Fields and sampling patterns for the tests and benchmarks of accuracy."""
from pathlib import Path

import netCDF4
import numpy as np
from numpy.random import Generator

from tests.helpers import Array, read

ARGO_FILES = ("argo_daily_indian_20240104.nc", "argo_float_blacksea.nc")


def rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors * errors)))


def franke(points: Array) -> Array:
    """Franke's test function F1, in Renka's form for the unit cube."""
    p = 9 * points

    def bump(centre: tuple[int, int, int], width: float) -> Array:
        return np.asarray(np.exp(-np.square(p - centre).sum(axis=1) / width))

    ridge = np.exp(-(p[:, 0] + 1) ** 2 / 49 - (p[:, 1] + p[:, 2] + 2) / 10)
    hills = 0.75 * (bump((2, 2, 2), 4) + ridge) + 0.5 * bump((7, 3, 5), 4)
    return np.asarray(hills - 0.2 * bump((4, 7, 5), 1))


def casts(rng: Generator, count: int, levels: int) -> Array:
    """Vertical profiles through the unit cube, one after another."""
    heights = (np.arange(levels) + rng.random((count, levels))) / levels
    return np.column_stack([np.repeat(rng.random((count, 2)), levels, axis=0), heights.ravel()])


def glider(dives: int, count: int) -> Array:
    """One saw-toothed track that winds across the unit cube."""
    time = np.linspace(0, 1, count)
    return np.column_stack([time, 0.5 + 0.5 * np.sin(9 * time), np.abs(2 * (dives * time % 1) - 1)])


def in_ocean(points: Array) -> Array:
    """The unit cube as longitude, latitude and depth."""
    return np.asarray(points * [40, 30, 1000] + [60, -20, 0])


def ocean_temperature(points: Array) -> Array:
    """Over the unit cube: a thermocline, and fronts that run mostly from west to east."""
    x, y, z = points.T
    return np.asarray(4 + np.exp(-4 * z) * (18 + 6 * np.sin(6 * y) + 0.5 * np.sin(3 * x)) + np.sin(20 * z))


def argo_temperatures(path: Path) -> tuple[Array, Array]:
    """Longitude, latitude and pressure, and the temperatures there that are flagged good."""
    with netCDF4.Dataset(path) as file:
        flags = np.ma.filled(file["TEMP_QC"][:], b"9")
    profile, level = np.nonzero((flags == b"1") | (flags == b"2"))
    table = np.column_stack([read(path, name)[profile] for name in ("LONGITUDE", "LATITUDE")]
                            + [read(path, name)[profile, level] for name in ("PRES", "TEMP")])
    table = table[~np.isnan(table).any(axis=1)]
    return table[:, :3], table[:, 3]
