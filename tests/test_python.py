"""The Python package gives what the command writes, and behaves as Python should."""
import ctypes
import datetime
import json
import logging
import re
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray

from helpers import ROOT, fieldcast, heed_signals, report, run, smooth_field, uniform_points, write_points
from python_package import assert_same, commands, cube, floats, keywords, package

pytestmark = pytest.mark.filterwarnings("ignore::fieldcast.FieldcastWarning")
PLAIN = "--size=9,8,7 --radius=0.2 --stretch=1"


def table(count=500):
    points = uniform_points(count)
    return pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "z": points[:, 2], "T": smooth_field(points)})


# ---- Results ----

@pytest.mark.parametrize("make, line", [
    (cube, "--var=v --size=12"), (cube, f"--var=v --var=w {PLAIN} --quality --where=x<0.9 --where=y>0.1"),
    (cube, "--var=w --size=8 --method=kriging --quality --transform=log"),
    (cube, "--var=v --size=8 --levels=0.9,0.5,0.45 --quality --tune"),
    (floats, "--size=20,15,6"), (floats, "--size=9 --crs=local --mask=none"),
    (floats, "--size=9 --window=6month --quality"), (floats, "--size=7 --cycle=year --mask=none"),
    (floats, "--size=7 --times=2024-03-01,2024-09-01,3month --levels=300,20,10")])
def test_a_grid_is_the_commands(make, line):
    assert_same(package.grid(make(), **keywords(line)), commands("grid", make(), line))


def test_several_files_are_joined():
    paths = [Path(cube("a.nc")), Path(cube("b.nc", seed=2))]
    assert_same(package.grid(paths, var="v", size=9), commands("grid", paths, "--var=v --size=9"))


@pytest.mark.parametrize("line", ["--quality", "--time", "--times=2024-03-01,2024-09-01 --method=kriging"])
def test_probes_are_the_commands(line):
    want = commands("probe", floats(), f"--at={floats('at.nc', 5, seed=2)} {line}")
    assert_same(package.probe("floats.nc", "at.nc", **keywords(line)), want)
    assert_same(package.probe("floats.nc", xarray.load_dataset("at.nc"), **keywords(line)), want)


def test_points_may_be_an_array_with_gaps():
    points = uniform_points(20, seed=3)
    points[4, 1] = np.nan
    got = package.probe(cube(), points, var="v").v.values
    write_points("at.nc", points, {})
    np.testing.assert_array_equal(got, commands("probe", "cube.nc", "--var=v --at=at.nc").v)
    assert np.isnan(got).tolist() == [i == 4 for i in range(20)]


@pytest.mark.parametrize("line", ["--var=v --neighbors=5", "--var=w --normals --flatten=3", ""])
def test_a_diagnosis_is_the_commands(line):
    assert_same(package.diagnose(cube(), **keywords(line)), commands("diagnose", "cube.nc", line))


def test_a_validation_is_the_commands():
    got = package.validate(cube(), var=["v", "w"], method="kriging")
    for want in report("validate", "cube.nc", "--var=v", "--var=w", "--method=kriging")["variables"]:
        for key, figure in got.loc[want["name"]].items():
            assert figure == (want[key] if isinstance(figure, str) else pytest.approx(want[key], rel=1e-14))
    assert {"rms", "coverage", "held_out", "flags", "units"} <= set(got.columns) and len(got) == 2


def test_read_gives_the_samples_that_a_grid_uses():
    samples, stored = package.read(floats(), where="depth<100", time=True), xarray.load_dataset("floats.nc")
    kept = stored.isel(obs=stored.depth.values < 100)
    np.testing.assert_array_equal(samples.v, kept.v)
    assert abs(samples.time.values - kept.time.values).max() < np.timedelta64(1, "ms")
    assert_same(package.grid(samples, size=8), package.grid("floats.nc", where="depth<100", size=8))


def test_values_are_made_in_numpys_own_memory():
    values = package.grid(table(), size=8)["T"].values
    assert values.flags.owndata and values.flags.writeable


# ---- Inputs ----

def test_a_table_is_read_as_its_csv_file_is():
    rows = table().set_axis(["x (km)", "y (km)", "depth (m)", "speed (m/s)"], axis=1)
    rows["site"] = ["north", "south", None, "süd"] * 125
    rows["time"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(500), "h")
    rows.to_csv("in.csv", index=False)
    line = "--size=6 --where=site!=south --where=time<2024-01-15 --window=5d --radius=300m"
    want = commands("grid", "in.csv", line)
    assert want.speed.units == "m/s" and want.sizes["time"] == 3
    zoned = rows.assign(time=rows.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"))
    for given in (rows, rows.set_index("time"), zoned, rows.astype({"site": "category", "x (km)": "Float64"}),
                  rows.assign(time=rows.time.astype(str)), rows.astype(object)):
        assert_same(package.grid(given, **keywords(line)), want)


def test_arrays_take_their_units():
    rows, units = table(), {"x": "km", "y": "km", "z": "m", "T": "K"}
    rows.set_axis([f"{name} ({unit})" for name, unit in units.items()], axis=1).to_csv("in.csv", index=False)
    want = commands("grid", "in.csv", "--size=6 --radius=300m")["T"]
    columns = {name: rows[name].to_numpy() for name in rows}
    for given in (columns, rows.to_records(index=False), {name: column.astype(">f8").reshape(50, 10).T
                                                          for name, column in columns.items()}):
        got = package.grid(given, units=units, size=6, radius="300m")["T"]
        np.testing.assert_allclose(got, want, atol=1e-5)
        assert (got.units, got.x.units, got.z.units) == ("K", "km", "m")
    got = package.grid(rows.to_numpy(), units={"x": "km", "y": "km", "z": "m"}, size=6, radius="300m")
    np.testing.assert_array_equal(got.value, want)


def test_a_masked_value_is_a_gap():
    rows = table()
    masked = {**rows, "T": np.ma.array(rows["T"].where(rows.x < 0.5, 1e6), mask=rows.x >= 0.5)}
    assert_same(package.grid(masked, size=6), package.grid(rows[rows.x < 0.5], size=6))


def stations(calendar="standard"):
    """With flags, packing, a valid range, and coordinates of fewer dimensions."""
    rng, dims = np.random.default_rng(1), ("station", "depth")
    about = {"units": "K", "ancillary_variables": "T_qc", "valid_max": np.int16(1900)}
    flags = {"flag_values": np.int8([1, 4]), "flag_meanings": "good bad"}
    xarray.Dataset(
        {"T": (dims, rng.uniform(0, 20, (40, 6)), about),
         "T_qc": (dims, rng.choice(np.int8([1, 1, 4]), (40, 6)), flags),
         "ship": ("station", ["Meteor", "Polarstern"] * 20)},
        {"lon": ("station", rng.uniform(-40, -30, 40), {"units": "degrees_east"}),
         "lat": ("station", rng.uniform(20, 30, 40), {"units": "degrees_north"}),
         "time": ("station", np.arange(40.0) * 2, {"units": "days since 2024-01-01", "calendar": calendar}),
         "depth": ("depth", np.arange(6.0) * 50, {"units": "m", "positive": "down"})}
    ).to_netcdf("in.nc", encoding={"T": {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -999}})
    return "in.nc"


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_a_dataset_is_read_as_its_file_is(calendar):
    line = "--var=T --size=7 --where=ship==Meteor --where=time>10 --window=1month"
    want = commands("grid", stations(calendar), line)
    for how in {}, {"decode_cf": False}:
        assert_same(package.grid(xarray.load_dataset("in.nc", **how), **keywords(line)), want)


def test_the_callers_dataset_is_left_as_it_was():
    given = xarray.load_dataset(stations())
    assert package.read(given, var="T", units={"depth": "ft"}, time=True).depth.units == "ft"
    xarray.testing.assert_identical(given, xarray.load_dataset("in.nc"))


def test_changed_values_are_not_packed_as_their_file_had_them():
    changed = xarray.load_dataset(stations())
    changed["T"].values += 1000
    assert package.read(changed, var="T")["T"].min() >= 1000


@pytest.mark.parametrize("name", [
    "argo_daily_indian_20240104.nc", "argo_erddap_points_gulfstream.nc", "adcp_ship_pacific.nc",
    "cchdo_bottle_section.nc", "cf_trajectory_indexed_ragged.nc", "ctd_bering_orthogonal.nc",
    "dropsonde_halo.nc",
    "glider_og1_sp028.nc", "glider_seaglider_ragged.nc", "wod_ctd_199105_ragged.nc",
    "radar_nexrad_khtx_volume.nc"])
@pytest.mark.filterwarnings("ignore")
def test_real_datasets_give_their_files_samples(name, real_data):
    manifest = json.loads((real_data / "manifest.json").read_text())
    [entry] = [entry for entry in manifest if entry["name"] == name]
    axes = entry["coordinates"] if entry["coordinates_must_be_named"] else []
    options = {"var": entry["value"], **dict(zip("xyz", axes))}
    with xarray.open_dataset(real_data / name) as dataset:
        assert_same(package.read(dataset, **options), package.read(real_data / name, **options))


# ---- Options ----

@pytest.mark.parametrize("command", ["grid", "probe", "validate", "diagnose"])
def test_the_keywords_are_the_commands_options(command):
    listed = set(re.findall(r"^  (?:-\w, )?--(?:no-)?([\w-]+)", fieldcast(command, "--help").stdout, re.M))
    of_files = {"output", "format", "compress", "float64", "big-endian", "flip-z", "at", "quiet",
                "json", "help"}
    offered = re.findall(r"^(\w+)=", getattr(package, command).__doc__, re.M)
    assert {name.replace("_", "-") for name in offered} == listed - of_files


def test_options_take_pythons_types():
    line = ("--size=6,5,4 --bounds=170,190,-25,-10,0,300 --times=2024-03-01,2024-05-01T06:00 --window=36d "
            "--no-by-level --min-samples=2 --radius=500km --stretch=0.1")
    for times, window in [([datetime.date(2024, 3, 1), pd.Timestamp("2024-05-01T06")], pd.Timedelta("36D")),
                          (np.array(["2024-03-01", "2024-05-01T06"], "M8[ns]"), np.timedelta64(36, "D"))]:
        got = package.grid(floats(), size=np.array([6, 5, 4]), bounds=[(170, 190), (-25, -10), (0, 300)],
                           times=times, window=window, by_level=False, min_samples=np.int8(2), radius=5e5,
                           stretch=0.1, quality=False, fill=None)
        assert_same(got, commands("grid", "floats.nc", line))


@pytest.mark.parametrize("line, kind", [
    ("--var=salt", package.InputError), ("--var=v --raduis", package.UsageError), ("", package.InputError),
    ("--var=v --size=0", package.UsageError), ("--size=4 --spacing=1", package.UsageError),
    ("--var=v --time", package.InputError)])
def test_a_failure_has_the_commands_message(line, kind):
    with pytest.raises(kind) as failure:
        package.grid(cube(), **keywords(line))
    said = fieldcast("grid", "cube.nc", *line.split(), "-o", "out.nc",
                     status=2 if kind is package.UsageError else 1)
    assert f"fieldcast: {failure.value}\n" in said.stderr


@pytest.mark.parametrize("source, options, words", [
    (table(), {"balance": "no"}, "True or False"), (table(), {"mask": False}, "needs a value"),
    (table(), {"output": "a.nc"}, "no option"), (table(), {"var": "T\0"}, "zero byte"),
    (table(), {"units": {"t": "K"}}, "not among"), ("a.nc", {"units": {"T": "K"}}, "file has its own"),
    (table()[:0], {}, "no rows"), (table().astype(complex), {}, "real numbers"), ([], {}, "empty list"),
    (7, {}, "cannot read int"), (np.zeros((5, 9)), {}, "shape"),
    ({"x": [1, 2], "y": [1]}, {}, "differ in shape"),
    (b"\xff\x1b.nc", {}, "\ufffd?.nc"), (xarray.Dataset(), {}, "the Dataset")])
def test_bad_input_is_refused(source, options, words):
    with pytest.raises(package.Error, match=re.escape(words)):
        package.grid(source, **options)


# ---- Manners ----

def test_warnings_are_warnings_and_notes_are_logged(caplog, capfd):
    caplog.set_level(logging.INFO)
    with pytest.warns(package.FieldcastWarning, match="widen --radius") as caught:
        package.grid(table(), radius=0.02)
    assert caught[0].filename == __file__ and "nodes over --bounds" in caplog.text
    assert capfd.readouterr() == ("", "")
    with warnings.catch_warnings(), pytest.raises(package.FieldcastWarning):
        warnings.simplefilter("error")
        package.grid(table(), radius=0.02)


def test_other_threads_run_meanwhile():
    rows = table(100000)
    worker = threading.Thread(target=package.grid, args=[rows], kwargs=dict(size=128, radius=0.15, threads=1))
    worker.start()
    ticks = [time.monotonic()]
    while worker.is_alive():
        time.sleep(0.001)
        ticks.append(time.monotonic())
    assert np.diff(ticks).max() < 0.25 * (ticks[-1] - ticks[0])


LONG_JOB = """
import sys, time, numpy, fieldcast
rows = numpy.random.default_rng(1).random((200000, 4))
try:
    fieldcast.grid(rows, size=400, radius=0.5, stretch=1, threads=1, progress=True)
except KeyboardInterrupt:
    print("stopped", flush=True)
print(fieldcast.grid(rows[:99], size=4).value.shape)
"""


def test_a_bar_shows_and_ctrl_c_stops_a_long_slab():
    with subprocess.Popen([sys.executable, "-W", "ignore", "-c", LONG_JOB], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, preexec_fn=heed_signals) as child:
        assert b"% [" in child.stderr.read(20)
        start = time.monotonic()
        child.send_signal(signal.SIGINT)
        assert child.stdout.readline() == b"stopped\n" and time.monotonic() - start < 1
        assert child.stdout.read() == b"(4, 4, 4)\n" and child.wait(30) == 0


def test_the_examples_in_the_docs_run():
    fences = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.M | re.S)
    fieldcast("demo")
    printed = run(sys.executable, "-c", "".join(fences)).stdout  # so that workers import no script
    assert len(fences) == 2 and "nan" not in printed and xarray.open_zarr("room.zarr").temperature.count() > 0


@pytest.mark.needs("cc")
def test_the_structures_are_the_headers():
    declared = package._library
    lines = []
    for name in "Failure Array Monitor Receiver Input Call Packet Chunk".split():
        ours, theirs = getattr(declared, name), name.lower().replace("failure", "error")
        lines.append(f"sizeof(fcast_{theirs}) == {ctypes.sizeof(ours)}")
        lines += [f"offsetof(fcast_{theirs}, {member}) == {getattr(ours, member).offset}"
                  for member, _ in ours._fields_]
    Path("same.c").write_text("#include <fieldcast/fieldcast.h>\n"
                              + "".join(f'_Static_assert({line}, "{line}");\n' for line in lines))
    run("cc", "-fsyntax-only", "-I", ROOT / "include", "same.c")
