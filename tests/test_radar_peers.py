"""Gates against Py-ART's and xradar's, and grids through Py-ART's reader."""
import netCDF4
import numpy as np
import pytest
from pyproj import Proj
from scipy.spatial import cKDTree

from conftest import missing
from helpers import BUILD, ROOT, assert_close, fieldcast, read, run
from netcdf_files import samples
from radars import SITE, rows_of, scan, write_level2, write_odim

pytestmark = pytest.mark.unsanitized


@pytest.fixture
def peer():
    python = BUILD / "peers" / "bin" / "python"
    if not list(BUILD.glob("peers/lib/*/site-packages/pyart")):
        missing("pyart", "Py-ART is not installed; ./run test installs it")

    def ask(*job):
        run(python, "-I", ROOT / "tests" / "radar_peer.py", *job)
        return np.load("peer.npz")
    return ask


def assert_same_gates(got, want, metres):
    """In any order. Values count a thousandfold, so as to tell apart sweeps that repeat an elevation."""
    weights = [1, 1, 1, 1000]
    assert len(got) == len(want) and cKDTree(got * weights).query(want[::7] * weights)[0].max() < metres


def test_level_2_and_its_conversions(peer):
    sweeps = scan(rays=120, gates=60, spacing=1000)
    got = samples(write_level2("in", sweeps), var="REF")[0]
    assert_same_gates(got, peer("pyart_gates", "in", "REF")["rows"], 2)
    peer("to_cfradial1", "in", "one.nc"), peer("to_cfradial2", "one.nc", "two.nc")
    for path in "one.nc", "two.nc":
        assert_same_gates(samples(path, var="REF")[0], rows_of(sweeps)[0], 0.1)


@pytest.mark.parametrize("task, name, variable, metres", [
    ("pyart_gates", "nexrad_level2_klbb", "VEL", 3), ("pyart_gates", "nexrad_level2_klbb", "PHI", 3),
    ("xradar_gates", "odim_norway.hdf", "DBZH", 10), ("xradar_gates", "odim_france_sweep.h5", "VRADH", 10)])
def test_real_volumes(peer, real_data, task, name, variable, metres):
    path = real_data / "radar" / name
    assert_same_gates(samples(path, var=variable)[0], peer(task, path, variable)["rows"], metres)


def assert_opens(peer, job, name):
    fieldcast("grid", *job, "--size", "12,10,6", "-o", "plain.nc")
    fieldcast("grid", *job, "--size", "12,10,6", "--format", "pyart", "--compress", 1, "-o", "out.nc")
    got = peer("read_grid", "out.nc", name)
    assert np.array_equal(got["values"], read("plain.nc", name), equal_nan=True)
    with netCDF4.Dataset("plain.nc") as file:
        z, y, x = np.meshgrid(*(read("plain.nc", axis) for axis in file[name].dimensions), indexing="ij")
        assert_close(got["places"], [*Proj(file[file[name].grid_mapping].crs_wkt)(x, y, inverse=True), z],
                     1e-5)
    return got


def test_py_art_opens_a_mosaic(peer):
    got = assert_opens(peer, (write_odim("a.h5", scan()), write_odim("b.h5", scan(), (10.3, 50.1, 300.0))),
                       "DBZH")
    assert got["radars"].T.tolist() == [list(SITE), [10.3, 50.1, 300]
                                        ] and got["time"] == "2023-11-14 22:15:00"


def test_py_art_opens_a_grid_of_other_samples(peer):
    rows = np.random.default_rng(1).uniform((8, 49, 0, 0), (12, 51, 3000, 9), (200, 4))
    np.savetxt("in.csv", rows, "%.5f", ",", header="longitude,latitude,altitude_m,v", comments="")
    assert assert_opens(peer, ("in.csv", "--crs", "local"), "v")["radars"].size == 0
