"""A git URL gives an sdist, that a wheel, and the repaired wheel runs beside PyPI's newest packages."""
import os
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from helpers import ROOT, build_option, fieldcast, read, run, uniform_points, write_points

pytestmark = [pytest.mark.packaging, pytest.mark.unsanitized, pytest.mark.needs("git")]

# The other tests have the optimised library and the GPU's, and this one is compiled in a quarter of the time.
QUICKLY = "-DCMAKE_C_FLAGS_RELEASE=-O0 -DFIELDCAST_CUDA=OFF -DFIELDCAST_OPENCL=OFF"
CLEAN = {"PYTHONPATH": None, "FIELDCAST_LIBRARY": None}

JOB = """
import importlib, re, sys
if __name__ == "__main__":
    for name in sys.argv[1:]:
        importlib.import_module(name)
    import distributed, fieldcast, netCDF4, pyproj, xarray
    with netCDF4.Dataset("in.nc") as held:
        ocean = fieldcast.grid("in.nc", size=8)
        assert held["v"][:].size == 300
    system = re.findall(r" /(?:usr/)?lib\\S*/lib(?:netcdf|hdf5|proj|cjson|nlopt)\\S*",
                        open("/proc/self/maps").read())
    assert not system, system
    ocean.to_netcdf("ocean.nc")
    with distributed.Client(n_workers=1, host="127.0.0.1", dashboard_address=None):
        assert fieldcast.grid(xarray.load_dataset("in.nc"), size=8, chunks=4).v.equals(ocean.v)
    x = fieldcast.read("in.nc", crs="EPSG:32643").x.values
    rows = fieldcast.read("in.nc")
    assert abs(x - pyproj.Proj("EPSG:32643")(rows.lon.values, rows.lat.values)[0]).max() < 1e-3
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory, repository):
    """The environment's programs, and the wheel."""
    folder = tmp_path_factory.mktemp("wheel")
    tools = folder / "env/bin"
    how = {"cwd": folder, "timeout": 1200,
           "env": {**CLEAN, "CMAKE_ARGS": QUICKLY, "PATH": f"{tools}:{os.environ['PATH']}"}}
    run(sys.executable, "-m", "venv", "env", **how)
    run(tools / "pip", "install", "--no-compile", "build", "auditwheel", "patchelf", "netCDF4",
        "pyproj", **how)
    run("git", "clone", repository, "source", **how)
    run(tools / "pyproject-build", "--outdir", "plain", "source", **how)  # the wheel is made from the sdist
    run("auditwheel", "repair", *folder.glob("plain/*.whl"), **how)
    [wheel] = folder.glob("wheelhouse/*.whl")
    run(tools / "pip", "install", "--no-compile", f"{wheel}[dask]", **how)
    return tools, wheel


def test_the_wheel_is_typed_and_serves_any_python(installed):
    _, wheel = installed
    names = zipfile.ZipFile(wheel).namelist()
    assert wheel.name.startswith(f"fieldcast-{build_option('CMAKE_PROJECT_VERSION')}-py3-none-manylinux")
    assert {name for name in names if name.startswith("fieldcast/") and not name.endswith("/")} == {
        "fieldcast/libfieldcast.so",
        *(f"fieldcast/{path.name}" for path in (ROOT / "python/fieldcast").glob("*.*"))}


@pytest.mark.parametrize("order", ["fieldcast netCDF4 pyproj", "pyproj netCDF4 fieldcast"])
def test_it_brings_its_own_netcdf_and_lives_beside_others(installed, order):
    points = uniform_points(300) * (5, 5, 500) + (72, -20, 0)
    write_points("in.nc", points, np.sin(points[:, 0]), geographic=True)
    Path("job.py").write_text(JOB)
    assert "HDF5" not in run(installed[0] / "python", "job.py", *order.split(), env=CLEAN).stderr
    fieldcast("grid", "in.nc", "--size", 8, "-o", "out.nc")
    np.testing.assert_allclose(read("ocean.nc"), read("out.nc"), atol=1e-4)
