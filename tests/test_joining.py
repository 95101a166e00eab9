"""Several files as one set of samples: their units, those that lack something, and tables of positions."""
from pathlib import Path

import numpy as np
import pytest

from helpers import assert_close, attributes, fieldcast, read, report
from netcdf_files import DOWN, points, samples, write


def text(name, content):
    Path(name).write_text(content)
    return name


def table(name, headings, *rows):
    return text(name, "\n".join([headings, *(",".join(map(str, row)) for row in rows)]) + "\n")


def said(*args, status=0):
    """The warnings and the error, which are all that --quiet leaves."""
    return fieldcast("info", *args, "--quiet", status=status).stderr


# ---- Units ----

@pytest.mark.parametrize("first, second, given, want", [
    ("degC", "K", 293.15, 20), ("°C", "°F", 68, 20), ("mg/L", "ug/L", 20000, 20), ("hPa", "db", 0.2, 20),
    ("m s-1", "knots", 36, 18.52), ("PSU", "1e-3", 20, 20), ("uM", "nmol l-1", 20000, 20)])
def test_values_take_the_first_files_units(first, second, given, want):
    job = (write("a.nc", points(2, v=([18.0, 22], {"units": first}))),
           write("b.nc", points(1, v=([float(given)], {"units": second}))))
    assert_close(samples(*job)[0][:, 3], [18, 22, want], 1e-9)
    assert report("info", *job)["units"] == first and said(*job) == ""


def test_axes_are_converted_and_so_are_conditions():
    job = (table("a.csv", "x (m),y (m),z (m),v", (0, 0, 10, 1), (5, 5, 40, 2)),
           table("b.csv", "x (km),y (km),z (ft),v", (1, 2, 100, 3), (3, 4, 101, 4)))
    assert_close(report("info", *job)["bounds"], [0, 3000, 0, 4000, 10, 40], 1e-9)
    assert samples(*job, "--where", "z<=30.48")[0][:, 3].tolist() == [1, 3]
    assert samples(*job, "--where", "z < 30.48")[0][:, 3].tolist() == [1]


@pytest.mark.parametrize("first, second", [("umol/kg", "umol/L"), ("%", "g/kg"), ("dBZ", "mm6 m-3"),
                                           ("days since 2000-01-01", "days since 2001-01-01")])
def test_units_without_a_fixed_factor_are_refused(first, second):
    message = said(write("a.nc", points(2, v=([1.0, 2], {"units": first}))),
                   write("b.nc", points(2, v=([1.0, 2], {"units": second}))), "--var", "v", status=1)
    assert all(word in message for word in (first, second, "a.nc", "b.nc"))


def test_an_anomaly_that_takes_an_offset_gets_a_warning():
    job = (write("a.nc", points(2, v=([-1.0, 1], {"units": "K"}))),
           write("b.nc", points(2, v=([-0.5, 2], {"units": "degC"}))))
    assert "far from" in said(*job)


def probe(samples_z, points_z, at, **how):
    table("in.csv", f"x (m),y (m),{samples_z},v", (0, 0, 100, 1), (0, 0, 200, 2), (0, 0, 700, 7))
    return fieldcast("probe", "in.csv", "--var", "v", "--at", table("at.csv", f"x,y,{points_z}", (0, 0, at)),
                     "--method", "nearest", "--stretch", 1, "--fill", "nearest", "-o", "out.nc", **how)


@pytest.mark.parametrize("samples_z, points_z, at", [
    ("pressure (hPa)", "pressure (Pa)", 20000), ("depth (m)", "depth (ft)", 656),
    ("pressure (dbar)", "depth (km)", 0.2), ("depth (ft)", "pressure (db)", 61)])
def test_points_are_converted_and_written_as_given(samples_z, points_z, at):
    probe(samples_z, points_z, at)
    assert read("out.nc").tolist() == [2] and read("out.nc", points_z.split()[0]).tolist() == [at]


def test_a_height_is_no_air_pressure():
    message = probe("pressure (hPa)", "height (m)", 200, status=1).stderr
    assert "hPa" in message and "--at-z" in message


def test_bare_points_are_labelled_as_the_samples():
    fieldcast("probe", write("in.nc", points(5)), "--at", table("at.csv", "x,y,z", (10.1, 49.9, 2)),
              "-o", "out.nc")
    assert attributes("out.nc", "x")["units"] == "degrees_east"
    assert DOWN.items() <= attributes("out.nc", "z").items()


# ---- Files that lack something ----

@pytest.mark.parametrize("content", ["", "lon,lat,depth,v\n", "lon,lat,depth,other\n1,2,3,4\n", None],
                         ids=["empty", "header", "other", "netcdf"])
def test_a_file_with_nothing_is_skipped(content):
    void = text("void.csv", content) if content is not None else write("void.nc", points(0))
    good = write("a.nc", points(3))
    for job in (void, good), (good, void, "--where", "v>=0"):
        assert report("info", *job, "--var", "v")["count"] == 3
        assert f"{void}" in said(*job, "--var", "v") and "skipped" in said(*job, "--var", "v")
    assert "none of the 2 files" in fieldcast("diagnose", void, void, "--var", "v", status=1).stderr
    assert "skipped" not in said(void, "--var", "v", status=1)


def test_a_damaged_or_absent_file_is_not_skipped():
    good = write("a.nc", points(3))
    Path("cut.nc").write_bytes(Path(good).read_bytes()[:500])
    assert "truncated" in said(good, "cut.nc", status=1) and "absent.nc" in said(good, "absent.nc", status=1)


def test_each_variable_comes_from_the_files_that_have_it():
    job = (table("a.csv", "x,y,z,T (K)", (0, 0, 0, 280)), table("b.csv", "x,y,z,S (g/kg)", (1, 1, 1, 35)),
           table("c.csv", "x,y,z,S (g/kg),T (degC)", (2, 2, 2, 37, 16.85)), "--var", "T", "--var", "S")
    found = report("info", *job)["variables"]
    assert [(each["variable"], each["units"], each["count"]) for each in found] == [("T", "K", 2),
                                                                                    ("S", "g/kg", 2)]
    assert_close([each["mean"] for each in found], [285, 36], 1e-9)
    assert "a.csv has no S" in said(*job)
    assert "'O2'" in said(*job, "--var", "O2", status=1)


def test_many_skipped_files_are_counted():
    message = said(write("a.nc", points(3)), *[text("void.csv", "")] * 30)
    assert "30 of the 31 files" in message and len(message.splitlines()) < 15


@pytest.mark.parametrize("cell, options, cause", [
    ("12 m", ("--var", "v", "--z", "depth"), "12 m"), ("12 m", ("--var", "v"), "12 m"),
    ("<0.5", ("--z", "v", "--var", "depth"), "<0.5")])
def test_the_error_itself_gives_the_cause(cell, options, cause):
    source = table("in.csv", "lon,lat,depth,v", *[(i, i, cell, i) for i in range(3)])
    assert cause in said(source, *options, status=1).splitlines()[-1]


# ---- Positions ----

PLACES = (4, 3, 2), (0, 0, 1), (7, 8, 9)


def sensors(names, headings="sensor,x,y,z"):
    return "--positions", table("places.csv", headings, *[(name, *at) for name, at in zip(names, PLACES)])


def log(*names):
    rows = [(f"2024-01-0{i + 1} 00:00", name, 20 + i) for i, name in enumerate(names)]
    return table("log.csv", "time,Sensor,v", *rows)


@pytest.mark.parametrize("names", [("b", "a", "c"), (7, 3, 5), (1, 2, "2b"), ("north wall", 12, "roof"),
                                   (1.5, -2, 0.25), [8944000000000000000 + i for i in range(3)]], ids=str)
def test_readings_find_their_sensors(names):
    order = [1, 0, 0, 2, 1, 1]
    job = log(*[names[i] for i in order]), *sensors(names)
    assert samples(*job)[0].tolist() == [[*PLACES[sensor], 20 + i] for i, sensor in enumerate(order)]
    assert report("info", *job)["variable"] == "v" and said(*job) == ""


def test_conditions_reach_both_files():
    table("places.csv", "room,x,y,z,sensor,floor", ("hall", 4, 3, 2, "a", 1), ("lab", 0, 0, 1, "b", 2))
    job = log(*"abab"), "--positions", "places.csv"
    for condition, want in {"room==lab": [21, 23], "x>1": [20, 22], "floor<2": [20, 22], "v>21": [22, 23],
                            "sensor==b": [21, 23], "time>=2024-01-04": [23]}.items():
        assert report("info", *job, "--where", condition)["mean"] == np.mean(want), condition


def test_a_key_of_two_columns():
    table("places.csv", "site,sensor,x,y,z", ("A", 1, 0, 0, 0), ("B", 1, 5, 5, 5), ("A", 2, 9, 9, 9))
    table("log.csv", "sensor,site,v", (1, "B", 10), (2, "A", 20), (1, "A", 30))
    assert samples("log.csv", "--positions", "places.csv")[0][:, 0].tolist() == [5, 9, 0]


def test_the_log_may_have_the_depth():
    table("places.csv", "station,lon,lat", ("A", 10, 50), ("B", 11, 51))
    table("log.csv", "station,depth,v", ("B", 5, 1), ("B", 50, 2), ("A", 7, 3))
    job = "log.csv", "--positions", "places.csv"
    assert samples(*job)[0].tolist() == [[11, 51, 5, 1], [11, 51, 50, 2], [10, 50, 7, 3]]
    table("places.csv", "station,lon,lat,elevation", ("A", 10, 50, 300), ("B", 11, 51, 400))
    assert "depth" in said(*job) and "--z" in said(*job)
    assert samples(*job, "--z", "depth")[0][:, 2].tolist() == [5, 50, 7] and said(*job, "--z", "depth") == ""


def test_a_netcdf_log_and_several_logs():
    write("log.nc", {"sensor": ("n", ["a", "c"], {}), "v": ("time n", [[1.0, 2], [3, np.nan]], {}),
                     "time": ("time", [0.0, 1], {"units": "days since 2024-01-01"})})
    rows = samples("log.nc", log("b", "a"), *sensors("abc"), "--where", "x<5")[0]
    assert rows[:, [0, 3]].tolist() == [[4, 1], [4, 3], [0, 20], [4, 21]]


def test_a_long_netcdf_log_is_screened_before_it_is_joined():
    values = np.arange(600_000, dtype="f4").reshape(-1, 3)
    write("log.nc", {"sensor": ("n", [7, 3, 5], {}), "v": ("time n", values, {}),
                     "time": ("time", np.arange(len(values)) * 1.0, {"units": "days since 2024-01-01"})})
    rows, indices = samples("log.nc", *sensors([3, 5, 7]), "--where", "time==2024-01-03", "--where", "z>1")
    assert rows.tolist() == [[*PLACES[2], 6], [*PLACES[0], 7]] and indices.tolist() == [6, 7]


def test_positions_in_netcdf_and_degrees():
    write("places.nc", points(3, v=None, sensor=(["a", "b", "c"], {})))
    got = report("info", log(*"ca"), "--positions", "places.nc")
    assert got["bounds"] == [10, 10.25, 49.875, 50, 1, 3] and got["geographic"] and got["z_down"]


def test_unknown_sensors_are_named():
    job = log("a", "zeta", "b", "zeta", "A"), *sensors("abc")
    assert "3 of the 5 rows" in said(*job) and "'zeta', 'A'" in said(*job)
    assert report("info", *job)["dropped"] == {"missing_position": 3}
    assert "no reading for 1 of the positions: 'c'" in fieldcast("info", *job).stderr
    message = said(log("p", "q"), *sensors("abc"), status=1)
    assert "'p', 'q'" in message and "places.csv" in message


def test_a_sensor_has_one_position():
    assert "'a' twice" in said(log(*"ab"), *sensors("aba"), status=1)
    table("places.csv", "sensor,x,y,z", ("a", 1, 2, 3), ("b", 0, 0, 0), ("a", 1, 2, 3))
    assert report("info", "log.csv", "--positions", "places.csv")["count"] == 2


def test_the_files_must_share_a_column():
    message = said(log(*"ab"), *sensors("abc", "device,x,y,z"), status=1)
    assert "share no column" in message and "device" in message and "Sensor" in message


def test_the_positions_are_an_input():
    done = fieldcast("diagnose", log(*"abc"), *sensors("abc"), "-o", "places.csv", status=None)
    assert done.returncode and "input" in done.stderr
