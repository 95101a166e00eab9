"""Radar volumes of a known storm, written from each format's specification."""
import bz2
import struct
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path

import netCDF4
import numpy as np

from netcdf_files import gate_positions

SITE = 10.0, 50.0, 120.0
START = 1_700_000_100  # 2023-11-14T22:15:00
TILTS = 0.5, 1.5, 2.5, 4, 6, 9, 13, 18
CLEAR, UNSEEN = np.nan, np.inf


@dataclass
class Sweep:
    azimuth: np.ndarray
    elevation: float
    ranges: np.ndarray
    values: np.ndarray  # multiples of a half
    time: int

    def positions(self, altitude=SITE[2]):
        return gate_positions(self.azimuth[:, None], self.elevation, self.ranges, altitude)


def cell(x, y, z, centre=(20e3, 15e3)):
    """A shower of 12 km radius, 8 km tall, with 50 dBZ in its middle."""
    away = np.hypot(x - centre[0], y - centre[1])
    return np.where((away < 12e3) & (z < 8e3), 50 - 30 * (away / 12e3)**2 - z / 1e3, CLEAR)


def scan(field=cell, tilts=TILTS, rays=360, gates=120, spacing=500, start=START):
    sweeps = []
    for number, tilt in enumerate(tilts):
        sweep = Sweep((np.arange(rays) + 0.5) * 360 / rays, tilt, (np.arange(gates) + 2.5) * spacing,
                      np.empty(0), start + 20 * number)
        sweep.values = np.round(2 * field(*np.broadcast_arrays(*sweep.positions()))) / 2
        sweeps.append(sweep)
    return sweeps


def rows_of(sweeps):
    """What netcdf_files.samples() should give."""
    rows = np.concatenate([np.stack(np.broadcast_arrays(*sweep.positions(), sweep.values), -1).reshape(-1, 4)
                           for sweep in sweeps])
    return rows[np.isfinite(rows[:, 3])], np.flatnonzero(np.isfinite(rows[:, 3]))


def packed(values, clear, unseen):
    """With a gain of a half and an offset of -33."""
    return np.where(np.isnan(values), clear, np.where(np.isinf(values), unseen, 2 * values + 66)).astype("u1")


def stamp(time, pattern):
    return datetime.fromtimestamp(time, timezone.utc).strftime(pattern)


def write_odim(path, sweeps, site=SITE, quantity="DBZH", version="V2_2", how=None, where=None):
    with netCDF4.Dataset(path, "w") as file:
        file.Conventions = f"ODIM_H5/{version}"
        file.createGroup("what").setncatts({"object": "PVOL", "date": stamp(sweeps[0].time, "%Y%m%d"),
                                            "time": stamp(sweeps[0].time, "%H%M%S")})
        file.createGroup("where").setncatts(dict(zip(("lon", "lat", "height"), site)))
        for number, sweep in reversed(list(enumerate(sweeps, 1))):
            group, spacing = file.createGroup(f"dataset{number}"), sweep.ranges[1] - sweep.ranges[0]
            group.createGroup("what").setncatts({"startdate": stamp(sweep.time, "%Y%m%d"), "gain": 0.5,
                                                 "starttime": stamp(sweep.time, "%H%M%S"), "offset": 7.0})
            group.createGroup("where").setncatts({
                "elangle": sweep.elevation,
                "rscale": spacing,
                "rstart": (sweep.ranges[0] - spacing / 2) / 1e3,
                **(where or {})})
            group.createGroup("how").setncatts(how or {})
            data = group.createGroup("data1")
            data.createGroup("what").setncatts({"quantity": quantity, "offset": -33.0, "nodata": 255.0,
                                                "undetect": 0.0})
            axes = [data.createDimension(*each).name for each in zip(("rays", "bins"), sweep.values.shape)]
            data.createVariable("data", "u1", axes, fill_value=False)[:] = packed(sweep.values, 0, 255)
    return path


def add_field(group, dimensions, values):
    field = group.createVariable("DBZH", "u1", dimensions, fill_value=255)
    field.setncatts({"scale_factor": 0.5, "add_offset": -33.0, "_Undetect": 0.0, "units": "dBZ"})
    field.set_auto_maskandscale(False)
    field[:] = packed(values, 0, 255)


def add_rays(group, sweeps):
    group.createDimension("time", sum(len(sweep.azimuth) for sweep in sweeps))
    group.createDimension("range", len(sweeps[0].ranges))
    group.createVariable("range", "f8", "range")[:] = sweeps[0].ranges
    for name in "azimuth", "elevation", "time":
        group.createVariable(name, "f8", "time")[:] = np.concatenate(
            [np.broadcast_to(getattr(sweep, name), sweep.azimuth.shape) for sweep in sweeps])
    group["time"].units = "seconds since 1970-01-01"
    add_field(group, ("time", "range"), np.concatenate([sweep.values for sweep in sweeps]))


def add_site(file, site):
    for name, value in zip(("longitude", "latitude", "altitude"), site):
        file.createVariable(name, "f8")[...] = value


def write_cfradial1(path, sweeps, site=SITE):
    with netCDF4.Dataset(path, "w") as file:
        add_site(file, site)
        add_rays(file, sweeps)
        counts = np.array([len(sweep.azimuth) for sweep in sweeps])
        file.createDimension("sweep", len(sweeps))
        file.createVariable("sweep_start_ray_index", "i4", "sweep")[:] = counts.cumsum() - counts
        file.createVariable("sweep_end_ray_index", "i4", "sweep")[:] = counts.cumsum() - 1
    return path


def write_cfradial2(path, sweeps, site=SITE):
    with netCDF4.Dataset(path, "w") as file:
        add_site(file, site)
        for number, sweep in enumerate(sweeps):
            add_rays(file.createGroup(f"sweep_{number}"), [sweep])
    return path


def moment_block(name, words, first, spacing, scale=2.0, offset=66.0):
    return struct.pack(">c3sIHhhhhBBff", b"D",
                       name.encode().ljust(3), 0, len(words), int(first), int(spacing), 0, 0, 0,
                       8 * words.itemsize, scale, offset) + words.tobytes()


def radial(sweep, cut, ray, status, site, more):
    words = packed(sweep.values[ray], 0, 1)
    blocks = [
        struct.pack(">4sHBBffhH5fHH", b"RVOL", 44, 1, 0, site[1], site[0],
                    int(site[2]) - 20, 20, *[0] * 7),
        struct.pack(">4sHhf", b"RELV", 12, 0, 0),
        struct.pack(">4sHhffhH", b"RRAD", 20, 0, 0, 0, 2600, 0),
        moment_block("REF", words, sweep.ranges[0], sweep.ranges[1] - sweep.ranges[0]), *more]
    starts = 72 + np.cumsum([0] + [len(block) for block in blocks[:-1]])
    body = struct.pack(">4sIHHfBBHBBBBfBBH10I", b"KTLX", sweep.time % 86400 * 1000, sweep.time // 86400 + 1,
                       ray + 1, sweep.azimuth[ray], 0, 0, 0, 2, status, cut, 1, sweep.elevation, 0, 0,
                       len(blocks), *starts, *[0] * (10 - len(blocks))) + b"".join(blocks)
    body += bytes(len(body) % 2)
    return bytes(12) + struct.pack(">HBBHHIHH", 8 + len(body) // 2, 0, 31, 0, 0, 0, 1, 1) + body


def level2_records(sweeps, site=SITE, more=()):
    """Unpacked: one of metadata, and then one for each 120 radials."""
    records = [(bytes(15) + b"\x0f").ljust(2432, b"\0")]
    for cut, sweep in enumerate(sweeps, 1):
        statuses = [3 if cut == 1 else 0, *[1] * (len(sweep.azimuth) - 2), 4 if cut == len(sweeps) else 2]
        radials = [radial(sweep, cut, ray, status, site, more) for ray, status in enumerate(statuses)]
        records += [b"".join(radials[first:first + 120]) for first in range(0, len(radials), 120)]
    return records


def write_records(path, records, pack=True):
    parts = [struct.pack(">i", len(part)) + part for part in map(bz2.compress, records)] if pack else records
    Path(path).write_bytes(struct.pack(">12sII4s", b"AR2V0006.001", 19676, 0, b"KTLX") + b"".join(parts))
    return path


def write_level2(path, sweeps, site=SITE):
    return write_records(path, level2_records(sweeps, site))


WRITERS = {"odim": write_odim, "cfradial1": write_cfradial1, "cfradial2": write_cfradial2,
           "level2": write_level2}


def name_in(kind):
    return "REF" if kind == "level2" else "DBZH"
