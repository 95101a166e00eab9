"""The source tree's Python package over the build's library, and comparing it with the command."""
import os
import shlex
import sys

import numpy as np
import pytest
import xarray

from helpers import BUILD, ROOT, build_option, fieldcast, smooth_field, uniform_points, write_points

if build_option("FIELDCAST_SANITIZE"):
    pytest.skip("Python cannot load a sanitized library", allow_module_level=True)

ENVIRONMENT = {"PYTHONPATH": str(ROOT / "python"), "FIELDCAST_LIBRARY": str(BUILD / "libfieldcast.so")}
os.environ.update(ENVIRONMENT)  # for workers too
sys.path.insert(0, ENVIRONMENT["PYTHONPATH"])
package = __import__("fieldcast")


def keywords(line):
    """Those of a command line whose options each have their value after "="."""
    found = {}
    for word in shlex.split(line):
        name, has_value, value = word[2:].replace("-", "_").partition("=")[0], *word.partition("=")[1:]
        found[name] = [*np.atleast_1d(found[name]), value] if name in found else value if has_value else True
    return found


def commands(command, files, line=""):
    """What the command writes."""
    fieldcast(command, *np.atleast_1d(files), *shlex.split(line), "-o", "command.nc")
    return xarray.load_dataset("command.nc", decode_timedelta=False)


def assert_same(got, want, tolerance=0.0):
    """In values, types, coordinates and every attribute but the history."""
    got, want = got.compute().assign_attrs(history=""), want.assign_attrs(history="")
    assert [got[name].dtype for name in want.variables] == [want[name].dtype for name in want.variables]
    for name in want.data_vars:
        if tolerance and want[name].dtype == np.float32:
            assert np.isfinite(want[name]).any()
            np.testing.assert_allclose(got[name], want[name], 0, tolerance * float(abs(want[name]).max()))
            got[name] = got[name].copy(data=want[name].values)
    xarray.testing.assert_identical(got, want)


def cube(path="cube.nc", count=3000, seed=1):
    points = uniform_points(count, seed)
    values = smooth_field(points)
    return write_points(path, points,
                        {"v": values, "w": np.where(points[:, 0] < 0.7, np.exp(values), np.nan)})


def floats(path="floats.nc", count=150, seed=1, west=170):
    """Profiles across the date line, of uneven depth, over two years."""
    rng = np.random.default_rng(seed)
    places = rng.uniform((west, -25, 0, 0), (west + 20, -10, 730, 1), (count, 4))
    rows = np.array([((x + 180) % 360 - 180, y, z, day) for x, y, day, share in places
                     for z in np.arange(5 * share, 300 + 400 * share, 40)])
    lon, lat, depth, days = rows.T
    values = 20 + np.sin(np.radians(12 * lon)) + lat / 9 - depth / 50 + np.sin(days / 58)
    return write_points(path, rows[:, :3], values, geographic=True, days=days)
