"""Py-ART's part in the radar benchmark, in a process of its own so that its memory can be measured."""
import sys
import time
from typing import Any

import numpy as np
import pyart

SHAPE, LIMITS = (41, 401, 401), ((0, 20e3), (-2e5, 2e5), (-2e5, 2e5))


def load(path: str, name: str) -> Any:
    """Only the one field is read."""
    reader = pyart.aux_io.read_odim_h5 if path.endswith((".h5", ".hdf")) else pyart.io.read
    return reader(path, file_field_names=True, include_fields=[name])


def grid(path: str, name: str) -> None:
    """Prints the seconds that reading and gridding take."""
    start = time.perf_counter()
    made = pyart.map.grid_from_radars([load(path, name)], SHAPE, LIMITS, fields=[name])
    print(time.perf_counter() - start)
    np.save("pyart.npy", made.fields[name]["data"].filled(np.nan))


def split(path: str, name: str) -> None:
    """Writes the volume without every tenth ray, and those rays' z, y, x from the antenna and values."""
    radar = load(path, name)
    values, held = np.ma.masked_invalid(radar.fields[name]["data"]), np.arange(radar.nrays) % 10 == 3
    columns = radar.gate_z["data"], radar.gate_y["data"], radar.gate_x["data"], values.filled(np.nan)
    np.save("held.npy", [np.asarray(column[held], np.float32).ravel() for column in columns])
    values[held] = np.ma.masked
    radar.fields = {name: {"data": values, "units": "dBZ", "_FillValue": -9999.0}}
    radar.azimuth["data"] = np.where(held, np.nan, radar.azimuth["data"])  # so they are not clear air either
    pyart.io.write_cfradial("kept.nc", radar)


if __name__ == "__main__":
    {"grid": grid, "split": split}[sys.argv[1]](*sys.argv[2:])
