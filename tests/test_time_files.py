"""Times in the files that are read and written, and what is refused."""
import re
import resource
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import cftime
import netCDF4
import numpy as np
import pytest
import xarray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOGeometry import vtkOpenFOAMReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

from helpers import PROGRAM, assert_close, fieldcast, read, report, run, write_points
from test_exports import cells, foam, openfoam

DAYS = "--times", "2024-01-02,2024-01-06,2d"


def write_times(path, times, **described):
    write_points(path, np.zeros((len(times), 3)), np.arange(len(times), dtype=float))
    with netCDF4.Dataset(path, "a") as file:
        file.createVariable("when", "f8", "obs").setncatts(described)
        file["when"][:] = times
    return path


def own_times(*args):
    return report("grid", *args, "--time", "-o", "out.nc")["times"]


# ---- Reading ----

@pytest.mark.parametrize("calendar", ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap",
                                      "360_day"])
@pytest.mark.parametrize("units", ["days since 1500-02-20", "hours since 2000-01-01 06:00:00"])
def test_calendars_agree_with_cftime(calendar, units, rng):
    numbers = np.sort(rng.choice(200000, 30, replace=False)).astype(float)
    want = [date.isoformat() for date in cftime.num2date(numbers, units, calendar)]
    assert own_times(write_times("in.nc", numbers, units=units, calendar=calendar)) == want
    with netCDF4.Dataset("out.nc") as file:
        time = file["time"]
        assert [date.isoformat() for date in cftime.num2date(time[:], time.units, time.calendar)] == want


def test_steps_follow_the_files_calendar():
    write_times("in.nc", np.arange(100.0), units="days since 2001-01-01", calendar="360_day")
    fieldcast("grid", "in.nc", "--times", "2001-02-29,2001-03-01,1d", "-o", "out.nc")
    assert_close(read("out.nc"), [58, 59, 60], 1e-4)


def test_months_are_those_of_the_calendar():
    write_times("in.nc", [0.5, 1.5, 14], units="months since 1955-01-01")
    assert own_times("in.nc") == ["1955-01-16T12:00:00", "1955-02-15T00:00:00", "1956-03-01T00:00:00"]


@pytest.mark.parametrize("heading, first, second, want", [
    ("time", "2024-01-02T03:00+01:00", "2024-02-01", "2024-01-02T02:00:00 2024-02-01T00:00:00"),
    ("date,time", "25/03/2024,14:30", "26/03/2024,09:00", "2024-03-25T14:30:00 2024-03-26T09:00:00"),
    ("year,month,day", "2024,3,1", "2024,3,2", "2024-03-01T00:00:00 2024-03-02T00:00:00"),
    ("timestamp", "1704067200", "1704067260", "2024-01-01T00:00:00 2024-01-01T00:01:00"),
    ("year", "2020", "2021.5", "2020-01-01T00:00:00 2021-07-01T00:00:00"),
    ("t (min)", "0", "1.5", "0 1.5")])
def test_time_in_text(heading, first, second, want):
    Path("in.csv").write_text(f"{heading},x,y,z,T\n{first},0,0,0,1\n{second},0,0,0,2\n")
    assert own_times("in.csv") == want.split()
    assert read("out.nc", "T").ravel().tolist() == [1, 2]


def test_elapsed_time_in_a_cloud():
    names = "".join(f"property float {name}\n" for name in ("x", "y", "z", "time", "heat"))
    Path("in.ply").write_text(f"ply\nformat ascii 1.0\nelement vertex 3\n{names}end_header\n"
                              "0 0 0 0 1\n0 0 0 10 2\n0 0 0 20 3\n")
    assert "taken to be s" in fieldcast("grid", "in.ply", "--times", "0,20,5s", "-o", "out.nc").stderr
    assert read("out.nc", "time").tolist() == [0, 5, 10, 15, 20]
    assert_close(read("out.nc", "heat"), [1, 1.5, 2, 2.5, 3], 1e-6)


def test_a_named_time_wins_and_rows_without_one_are_counted():
    Path("in.csv").write_text("time,sent,x,y,z,T\n2024-01-01,2024-06-01,0,0,0,1\n2024-01-02,,0,0,0,2\n")
    done = fieldcast("grid", "--time=sent", "in.csv", "-o", "out.nc")
    assert "1 missing_time" in done.stderr and "1 step, at 2024-06-01" in done.stderr


def test_files_with_different_epochs_are_joined():
    write_times("a.nc", [1.0], units="days since 2024-01-01")
    write_times("b.nc", [6.0], units="hours since 2023-12-31", calendar="proleptic_gregorian")
    assert own_times("a.nc", "b.nc") == ["2023-12-31T06:00:00", "2024-01-02T00:00:00"]
    write_times("b.nc", [6.0], units="hours since 2023-12-31", calendar="noleap")
    assert "no leap years" in fieldcast("grid", "a.nc", "b.nc", "--time", "-o", "out.nc", status=1).stderr
    fieldcast("grid", "a.nc", "b.nc", "-o", "out.nc")


@pytest.mark.parametrize("times", [("01/02/2024", "01/03/2024"), ("2024-01-01", "soon"), ("2024-01-01", "")])
def test_faults_of_a_time_that_is_not_used_stay_silent(times):
    Path("in.csv").write_text("time,x,y,z,T\n" + "".join(f"{t},{i},0,0,1\n" for i, t in enumerate(times)))
    done = fieldcast("grid", "in.csv", "--var", "T", "-o", "out.nc")
    assert "warning" not in done.stderr and "2 samples" in done.stderr


@pytest.mark.parametrize("name, variable", [
    ("argo_daily_indian_20240104.nc", "TEMP"), ("wod_ctd_199105_ragged.nc", "Temperature"),
    ("glider_seaglider_ragged.nc", "temperature"), ("radar/arm_zenith_kazr.cdf", "reflectivity_copol"),
    ("autzen_colour.las", "intensity"), ("text/a03_hy1.csv", "CTDTMP"),
    ("text/odv_blacksea.txt", "Temperature"), ("text/actamerica_b200.ict", "O3_MoleFraction")])
def test_time_is_found_in_real_files(name, variable, real_data):
    assert len(own_times(real_data / name, "--var", variable, "--size", 8)) > 1


# ---- Writing ----

@pytest.fixture
def steps(rng):
    """The options of a job with two variables, whose NetCDF is in want.nc."""
    points, days = rng.random((400, 3)), rng.uniform(0, 6, 400)
    write_points("in.nc", points, {"T": 280 + days + points[:, 0], "S": days * points[:, 2]}, days=days)
    job = "grid", "in.nc", "--var", "T", "--var", "S", "--size", "5,4,3", "--fill", "nearest", *DAYS
    fieldcast(*job, "-o", "want.nc")
    return job


def test_xarray_reads_steps_and_their_bounds(steps):
    fieldcast(*steps, "--window", "1d", "--quality", "--compress", "-o", "out.nc")
    grid = xarray.load_dataset("out.nc")
    assert grid["T"].dims == grid["S_count"].dims == ("time", "z", "y", "x")
    assert grid.time.dt.day.values.tolist() == [2, 4, 6]
    assert str(grid[grid.time.attrs["bounds"]].values[0, 0]).startswith("2024-01-01T12:00")
    assert np.allclose(grid["T"].mean(("z", "y", "x")), [281.5, 283.5, 285.5], atol=0.2)


def test_a_climatology_has_its_bounds(rng):
    write_points("in.nc", rng.random((500, 3)), rng.random(500), days=rng.uniform(-1000, 300, 500))
    fieldcast("grid", "in.nc", "--cycle", "year", "--size", 3, "-o", "out.nc")
    with netCDF4.Dataset("out.nc") as file:
        bounds = cftime.num2date(file[file["time"].climatology][:], file["time"].units)
        assert "over years" in file["v"].cell_methods
    assert [str(date)[:10] for date in bounds[1]] == ["2021-02-01", "2024-03-01"]
    assert xarray.load_dataset("out.nc").time.dt.month.values.tolist() == list(range(1, 13))


@pytest.mark.needs("cdo")
@pytest.mark.parametrize("options", [[], ["--window", "2d"], ["--cycle", "year"]])
def test_cdo_reads_steps(options, steps):
    fieldcast(*steps, *options, "-o", "out.nc")
    dates = run("cdo", "-s", "showdate", "out.nc")
    assert dates.stdout.split() == ["2024-01-02", "2024-01-04", "2024-01-06"] and not dates.stderr
    values = run("cdo", "-s", "outputf,%.9g", "-selname,S", "-seltimestep,2", "out.nc").stdout.split()
    assert_close(np.array(values, float), read("out.nc", "S")[1], 1e-6)


def test_vtk_reads_a_series_and_an_earlier_longer_one_is_named(steps):
    fieldcast(*steps, "-o", "a&b.pvd")
    listed = list(ElementTree.parse("a&b.pvd").iter("DataSet"))
    assert [float(item.get("timestep")) for item in listed] == read("want.nc", "time").tolist()
    for item, want in zip(listed, read("want.nc", "S")):
        reader = vtkXMLImageDataReader()
        reader.SetFileName(item.get("file"))
        reader.Update()
        assert_close(vtk_to_numpy(reader.GetOutput().GetPointData().GetArray("S")), want, 0)
    assert "00002.vti" in fieldcast(*steps[:-1], "2024-01-02,2024-01-03", "-o", "a&b.pvd").stderr


def test_paraview_reads_a_series(steps):
    if run("sh", "-c", "command -v pvpython", status=None).returncode:
        pytest.skip("ParaView is not installed")
    fieldcast(*steps, "-o", "out.pvd")
    script = ("from paraview.simple import *\nseries = OpenDataFile('out.pvd')\n"
              "for time in series.TimestepValues:\n"
              "    series.UpdatePipeline(time); print(time, series.PointData['S'].GetRange()[1])")
    Path("read.py").write_text(script)
    got = np.array(run("pvpython", "read.py").stdout.split(), float).reshape(-1, 2)
    assert_close(got, np.c_[read("want.nc", "time"), read("want.nc", "S").max(axis=(1, 2, 3))], 1e-6)


@pytest.mark.parametrize("options, kind", [([], "<f4"), (["--flip-z", "--big-endian", "--float64"], ">f8")])
def test_raw_records_are_in_order(options, kind, steps):
    fieldcast(*steps, *options, "-o", "out.raw")
    for name, path in ("T", "out.raw"), ("S", "out_S.raw"):
        assert_close(np.fromfile(path, kind), read("want.nc", name)[:, ::-1 if options else 1], 0)
    header = Path("out.nhdr").read_text()
    assert "sizes: 5 4 3 3\n" in header and "times:=2024-01-02T00:00:00 2024-01-04" in header


@openfoam
def test_openfoam_reads_time_folders(steps):
    fieldcast(*steps, "--format", "openfoam", "-o", "case")
    foam("blockMesh")
    said = foam("postProcess", "-func", "mag(T)").stdout
    assert re.findall(r"^Time = (\S+)", said, re.M) == ["0", "172800", "345600"]
    assert_close(cells("case/345600/mag(T)"), read("want.nc", "T")[2], 1e-4)
    Path("case/case.foam").touch()
    reader = vtkOpenFOAMReader()
    reader.SetFileName("case/case.foam")
    reader.UpdateInformation()
    assert vtk_to_numpy(reader.GetTimeValues()).tolist() == [0, 172800, 345600]


@pytest.mark.unsanitized
@pytest.mark.parametrize("output", ["out.nc", "out.pvd", "out.raw"])
def test_steps_stream_through_few_files_and_little_memory(output, steps):
    def peak(step):
        done = run("/usr/bin/time", "--format=%M", PROGRAM, "grid", "in.nc", "--var", "T", "--size", 32, "-q",
                   "--fill", 0, "--times", f"2024-01-02,2024-01-06,{step}", "-o", output,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)))
        return int(done.stderr.split()[-1])

    few = peak("1d")
    assert peak("20min") < few + 10000  # KiB, where the steps hold 37,000


@pytest.mark.parametrize("output", ["out.nc", "out.csv"])
def test_a_table_keeps_its_times(output, steps):
    fieldcast("diagnose", "in.nc", "--var", "T", "--time", "-o", output)
    spans = [re.search("the time is.*", fieldcast("validate", path, "--var", "T", "--time").stderr)[0]
             for path in ("in.nc", output)]
    assert spans[0] == spans[1]


# ---- Refusals ----

@pytest.mark.parametrize("words, status, said", [
    ("grid plain.nc --time", 1, "--time=NAME"),
    ("grid in.nc --time=absent", 1, "absent"),
    ("grid words.csv --time", 1, "can be read as a time"),
    ("grid metres.nc --time=when", 1, "cannot be read as times"),
    ("grid martian.nc --time", 1, "calendar 'martian'"),
    ("grid far.nc --time", 1, "can be read as a time"),
    ("grid elapsed.nc --time=when --cycle year", 1, "has no dates"),
    ("grid in.nc --times 2031-01-01,2031-02-01,1d", 1, "run from 2024-01-01"),
    ("grid in.nc --times 2031-01-01 --window 2d --fill 0", 1, "run from 2024-01-01"),
    ("grid in.nc --times 2024-01-02T06:00 --window 1h", 1, "a longer --window"),
    ("grid in.nc --times 2024-01-01,2024-12-31,1s", 2, "disk"),
    ("grid in.nc --times 2024-01-01,2024-03-01,1min --size 2000", 1, "disk space"),
    ("grid in.nc --times 2024-01-01,2024-03-01,1min --size 2000 --format pvd", 1, "disk space"),
    ("grid in.nc --times 2024-01-01,2024-03-01,1min --size 700 --format openfoam", 1, "disk space"),
    ("grid in.nc --window 1s", 2, "longer window"),
    ("grid in.nc --times 2024-01-05,2024-01-02,1d", 2, "ascend"),
    ("grid in.nc --times 2024-01-01,2024-01-05,2", 2, "FIRST,LAST,STEP"),
    ("grid in.nc --times 2024-02-30", 2, "2024-02-30"),
    ("grid in.nc --window 10", 2, "with its unit"),
    ("grid in.nc --window 0d", 2, "with its unit"),
    ("grid in.nc --time-scale 50km", 2, "50km/10d"),
    ("grid in.nc --time-scale 1/1d --window 1d", 2, "only one"),
    ("grid in.nc --cycle week", 2, "year"),
    ("grid in.nc --time --format vti", 2, ".pvd"),
    ("probe in.nc --time --at plain.nc", 1, "--at-time"),
    ("probe in.nc --at elapsed.nc --at-time when", 1, "times with no date"),
    ("diagnose in.nc --times 2024-01-02", 2, "--where"),
    ("diagnose in.nc --time --normals", 2, "surface")])
def test_bad_time_is_refused(words, status, said):
    write_points("plain.nc", np.eye(3), np.ones(3))
    write_points("in.nc", np.eye(3), np.arange(3.0), days=[0, 1, 4])
    Path("words.csv").write_text("time,x,y,z,v\ndawn,0,0,0,1\nnoon,1,1,1,2\n")
    write_times("metres.nc", [1, 2], units="m")
    write_times("elapsed.nc", [1, 2], units="s")
    write_times("far.nc", [1e30, 2e30], units="days since 2000-01-01")
    write_times("martian.nc", [1, 2], units="days since 2000-01-01", calendar="martian")
    before = set(Path().iterdir())
    assert said in fieldcast(*words.split(), "--var", "v", "-o", "out.nc", status=status).stderr
    assert set(Path().iterdir()) == before
