"""Each limit in docs/limits.md is the program's: the limit passes, and one more is refused by name."""
import re
from pathlib import Path

import netCDF4
import pytest

from helpers import ROOT, fieldcast, uniform_points, write_points

PAGE = (ROOT / "docs/limits.md").read_text()


def grid(*options):
    write_points("in.nc", uniform_points(20), range(20))
    return "grid", "in.nc", "-o", "out.nc", "--stretch", 1, "--backend", "cpu", "--size=2", *options


def axis_nodes(count):
    return *grid()[:-1], f"--size={count},1,1"


def neighbors(count):
    return grid("--neighbors", count)


def power(exponent):
    return grid("--power", exponent)


def where_bytes(count):
    return grid("--where", "x>0.".ljust(count, "0"))


def columns(count):
    names = ["x", "y", "z", *(f"v{i}" for i in range(count - 3))]
    Path("in.csv").write_text(",".join(names) + "\n" + ",".join("1" * count) + "\n")
    return "info", "in.csv", "--var", "v0"


def ply_elements(count):
    others = "".join(f"element e{i} 0\nproperty float a\n" for i in range(count - 1))
    properties = "".join(f"property float {name}\n" for name in "xyzv")
    Path("in.ply").write_text(f"ply\nformat ascii 1.0\nelement vertex 1\n{properties}{others}"
                              "end_header\n1 2 3 4\n")
    return "info", "in.ply", "--var", "v"


def assert_refused(job, limit):
    done = fieldcast(*job, status=None, timeout=120)
    assert done.returncode in (1, 2) and re.search(rf"\b{limit}\b", done.stderr), done.stderr
    assert not Path("out.nc").exists()


@pytest.mark.parametrize("job, limit", [(axis_nodes, 65536), (neighbors, 256), (power, 64),
                                        (where_bytes, 1023), (ply_elements, 64),
                                        pytest.param(columns, 16384, marks=pytest.mark.unsanitized)])
def test_the_limit_passes_and_one_more_does_not(job, limit):
    assert f"{limit:,}" in PAGE
    assert_refused(job(limit + 1), limit)
    fieldcast(*job(limit))


def test_a_layer_with_too_many_nodes():
    assert_refused([*grid()[:-1], "--size=16385,16384,1"], 16384**2)


def test_too_many_threads():
    assert_refused(grid("--threads", 1025), 1024)


def test_a_line_that_is_too_long():
    Path("in.csv").write_text("x,y,z,v\n1,2,3," + "4" * (33 << 20) + "\n")
    assert_refused(["info", "in.csv"], "16 MiB")


def test_a_ply_header_that_is_too_long():
    Path("in.ply").write_text("ply\nformat ascii 1.0\n" + "comment more\n" * 90_000 + "end_header\n")
    assert_refused(["info", "in.ply"], "megabyte")


def netcdf_groups(count):
    write_points("in.nc", uniform_points(3), range(3))
    with netCDF4.Dataset("in.nc", "a") as file:
        for i in range(count - 1):
            file.createGroup(f"g{i}")
    return "info", "in.nc", "--var", "v"


def netcdf_extras(count, attributes):
    write_points("in.nc", uniform_points(3), range(3))
    with netCDF4.Dataset("in.nc", "a") as file:
        for i in range(count):
            file.createVariable(f"e{i}", "i4", "obs").setncatts(attributes)
    return "info", "in.nc", "--var", "v"


def test_too_many_groups_links_and_levels():
    assert_refused(netcdf_groups(4097), 4096)
    assert_refused(netcdf_extras(257, {"instance_dimension": "obs"}), 256)
    levels = {"standard_name": "ocean_sigma_coordinate", "formula_terms": "eta: x"}
    assert_refused(netcdf_extras(257, levels), 256)


def test_a_small_file_that_declares_too_many_rows():
    with netCDF4.Dataset("in.nc", "w") as file:
        file.createDimension("obs", 2**31)
        for name in "xyzv":
            file.createVariable(name, "f4", "obs", chunksizes=[1024])
    assert_refused(["info", "in.nc", "--var", "v"], 2**31 - 1)
