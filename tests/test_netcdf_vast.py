"""Files that declare far more than is kept: the right rows are found, in little memory."""
import json

import netCDF4
import numpy as np
import pytest

from helpers import PROGRAM, report, run
from netcdf_files import assert_same_samples, complete_rows, refusal, samples

pytestmark = pytest.mark.unsanitized


def measured(*job):
    """The report of info, and its peak memory in MB."""
    done = run("/usr/bin/time", "-f", "%M", PROGRAM, "info", *job, "--json")
    return json.loads(done.stdout), int(done.stderr.split()[-1]) / 1024


def write_years(days, chunks, written):
    """A daily field of 50 x 180 x 360 values, of which only some are written."""
    axes = {"time": (np.arange(days), "days since 2024-01-01"), "depth": (np.arange(50) * 10, "m"),
            "lat": (np.arange(180) - 89.5, "degrees_north"), "lon": (np.arange(360), "degrees_east")}
    with netCDF4.Dataset("in.nc", "w") as file:
        for name, (values, units) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name).units = units
            file[name][:] = values
        variable = file.createVariable("v", "f4", tuple(axes), chunksizes=chunks, fill_value=np.nan)
        for where, values in written:
            variable[where] = values
    return "in.nc"


def test_one_day_of_ten_years():
    write_years(3650, (1, 10, 180, 360), [(100, np.arange(360.0)), ((101, 0), 1e6)])
    got, peak = measured("in.nc", "--var", "v", "--where", "time==2024-04-10")
    assert (got["count"], got["mean"]) == (50 * 180 * 360, 179.5) and peak < 300
    assert got["dropped"] == {"filtered": 3649 * got["count"]}
    said = refusal("in.nc", "--var", "v")
    assert "2147483647" in said and "--where" in said


@pytest.mark.parametrize("chunks", [(1, 1, 180, 360), (7, 4, 50, 70)])
def test_a_box_keeps_its_places_in_the_file(chunks, rng):
    values = np.where(rng.random((3, 2, 4, 5)) < 0.3, np.nan, rng.integers(0, 99, (3, 2, 4, 5)))
    write_years(365, chunks, [(np.s_[6:9, 3:5, 98:102, 68:73], values)])
    box = "time>=6", "time<=8", "time!=7", "depth>=30", "lat>8", "lat<12", "lon>=68", "lon<80"
    values[1] = np.nan
    time, depth, lat, lon = np.ogrid[6:9, 3:5, 98:102, 68:73]
    rows, present = complete_rows(lon, lat - 89.5, 10 * depth, values)
    elements = (((time * 50 + depth) * 180 + lat) * 360 + lon).ravel()
    assert_same_samples(samples("in.nc", *(f"--where={each}" for each in box)), (rows, elements[present]))


def write_archive(count, places, **columns):
    """Each column is (its values at the places, its fill value)."""
    with netCDF4.Dataset("in.nc", "w") as file:
        file.createDimension("obs", count)
        for name, (values, fill) in columns.items():
            variable = file.createVariable(name, "f8", "obs", chunksizes=[4096], fill_value=fill)
            for place, value in zip(places, values):
                variable[place] = value
    return "in.nc"


PLACES = [0, 5, 2**20 - 1, 2**20, 2**23 + 7, 2 * 10**7 - 1]
ROWS = np.arange(6.0)


@pytest.mark.parametrize("fill", [np.nan, -999.0])
def test_a_sparse_archive(fill):
    write_archive(2 * 10**7, PLACES, **{name: (ROWS + i, fill) for i, name in enumerate("xyzv")})
    got, peak = measured("in.nc")
    assert got["dropped"] == {"missing_value": 2 * 10**7 - 6} and peak < 100
    assert_same_samples(samples("in.nc"), (ROWS[:, None] + np.arange(4), np.array(PLACES)))


@pytest.mark.parametrize("records", ["z", "y", "zy"])
def test_a_variable_that_stops_short_of_its_unlimited_dimension(records):
    with netCDF4.Dataset("in.nc", "w") as file:
        for name, length in zip("zyx", (9, 1000, 700)):
            file.createDimension(name, None if name in records else length)
            file.createVariable(name, "f4", name)[:length] = np.arange(length)
        file.createVariable("v", "f4", tuple("zyx"))[:3, :2, :] = np.full((3, 2, 700), 5)
    got = report("info", "in.nc", "--where", "z>=1", "--where", "y>=1", "--where", "x>=690")
    assert (got["count"], got["mean"], got["bounds"]) == (20, 5, [690, 699, 1, 1, 1, 2])
    assert report("info", "in.nc")["count"] == 3 * 2 * 700
    assert "no usable sample" in refusal("in.nc", "--where", "z>=5")


def test_positions_alone_are_sparse_too():
    write_archive(2 * 10**7, PLACES, **{name: (ROWS, np.nan) for name in "xyzvw"})
    got, peak = measured("in.nc")
    assert got["count"] == 6 and peak < 100


def test_rows_that_are_flagged_take_no_memory():
    with netCDF4.Dataset("in.nc", "w") as file:
        file.source = "Argo"
        for name, length in zip("zyx", (100, 300, 400)):
            file.createDimension(name, length)
            file.createVariable(name, "f4", name)[:] = np.arange(length)
        file.createVariable("v", "i1", tuple("zyx"))[:] = 1
        file.createVariable("v_qc", "i1", tuple("zyx"))[:] = 4
        file["v_qc"][40, 7] = 1
    got, peak = measured("in.nc")
    assert got["bounds"] == [0, 399, 7, 7, 40, 40] and peak < 100
    assert got["dropped"] == {"flagged_value": 12 * 10**6 - 400}


@pytest.mark.parametrize("indexed", [False, True])
def test_one_cast_of_a_vast_ragged_array(indexed):
    sizes = np.array([2**20 - 2, 0, 5, 4 * 2**20], "i4")
    with netCDF4.Dataset("in.nc", "w") as file:
        file.createDimension("cast", 4)
        file.createDimension("obs", sizes.sum())
        for name in "xy":
            file.createVariable(name, "f4", "cast")[:] = np.arange(4)
        for name in "zv":
            file.createVariable(name, "i1", "obs")[:] = np.arange(sizes.sum()) % 100
        link = file.createVariable("link", *(("i1", "obs") if indexed else ("i4", "cast")))
        link.setncatts({"instance_dimension": "cast"} if indexed else {"sample_dimension": "obs"})
        link[:] = np.repeat(np.arange(4), sizes) if indexed else sizes
    elements = np.arange(5) + sizes[0]
    want = complete_rows(2, 2, elements % 100, elements % 100)[0], elements
    assert_same_samples(samples("in.nc", "--where", "x==2"), want)
    assert report("info", "in.nc", "--where", "x<3")["count"] == 2**20 + 3
