"""Radar volumes gridded by beam, against the storms that were scanned."""
import shlex

import netCDF4
import numpy as np
import pytest
from pyproj import Proj

from helpers import assert_close, attributes, commas, fieldcast, grid_nodes, read, report, weighted_mean
from netcdf_files import gate_positions
from radars import (CLEAR, SITE, START, TILTS, UNSEEN, WRITERS, cell, name_in, rows_of, scan, write_cfradial1,
                    write_odim)

BOUNDS, SIZE = (-50e3, 50e3, -50e3, 50e3, 500, 9500), (51, 51, 10)
X, Y, Z = grid_nodes(BOUNDS, SIZE).T.reshape(3, *SIZE[::-1])
GROUND = np.hypot(X, Y)
SCANNED = (Z < gate_positions(0, 17, GROUND, 120)[2]) & (Z > gate_positions(0, 0.6, GROUND,
                                                                            120)[2]) & (GROUND < 55e3)
AWAY = np.hypot(X - 20e3, Y - 15e3)
INSIDE, OUTSIDE = SCANNED & (AWAY < 10.5e3) & (Z < 6e3), AWAY > 14e3


def grid(*job, name="DBZH"):
    fieldcast("grid", *job, "--bounds", commas(BOUNDS), "--size", commas(SIZE), "-o", "out.nc")
    return read("out.nc", name)


def assert_cell(got, want=cell(X, Y, Z)):
    assert_close(got[INSIDE], want[INSIDE], 1.5)  # the rim falls by 5 dB in the 1 km of the reach
    assert np.isnan(got[OUTSIDE]).all()


@pytest.mark.parametrize("kind", WRITERS)
def test_a_shower_in_clear_air(kind):
    assert_cell(grid(WRITERS[kind]("in.dat", scan()), "--quality", name=name_in(kind)))
    counts = read("out.nc", name_in(kind) + "_count")
    assert (counts[SCANNED] > 0).all() and (counts[(GROUND > 63e3) | (Z > GROUND / 2 + 500)] == 0).all()


@pytest.mark.parametrize("kind", WRITERS)
def test_a_gate_that_was_not_measured_is_not_clear_air(kind):
    for lost, is_filled in (UNSEEN, True), (CLEAR, False):
        sweeps = scan()
        for sweep in sweeps:
            sweep.values[np.add.outer(2 * np.arange(360), np.arange(120)) % 5 > 0] = lost
        got = grid(WRITERS[kind]("in.dat", sweeps), name=name_in(kind))
        assert np.isfinite(got[INSIDE]).all() == is_filled


@pytest.mark.parametrize("base, top", [(3050, 6050), (4200, 4900)])
def test_a_level_layer_has_no_rings(base, top):
    got = grid(
        write_odim("in.h5", scan(lambda x, y, z: np.where((z > base) & (z < top), 30 - z / 500, CLEAR))))
    near = SCANNED & (GROUND < 25e3)
    assert_close(got[near], np.where((Z > base) & (Z < top), 30 - Z / 500, np.nan)[near], 1)


def test_the_reach_follows_the_beam():
    def spot(x, y, z):
        return np.where((abs(np.degrees(np.arctan2(x, y))) < 1), 30.0, CLEAR)
    write_odim("in.h5", scan(spot, [0, 1, 2], gates=400))
    fieldcast("grid", "in.h5", "--bounds", "-1e4,1e4,5e4,15e4,1700,1700", "--size", "201,2,1", "-o", "out.nc")
    near, far = 100 * np.isfinite(read("out.nc", "DBZH")[0]).sum(axis=1)
    assert 2 < np.degrees(near / 5e4) < 3.2 and 2 < np.degrees(far / 15e4) < 3.2


def test_a_given_radius_is_the_plain_formula():
    sweeps = scan(rays=90, gates=40, spacing=1000)
    rows = rows_of(sweeps)[0]
    got = grid(write_odim("in.h5", sweeps), "--radius", 2500, "--stretch", 1)
    want, decidable = weighted_mean(rows[:, :3], rows[:, 3], grid_nodes(BOUNDS, SIZE), 2500)
    assert_close(got.ravel(), want, 1e-2, decidable)
    assert "excludes another reach" in fieldcast("grid", "in.h5", "--by-beam", "--radius", 9, "-o", "out.nc",
                                                 status=2).stderr


def test_flags_points_and_threads_repeat_the_grid():
    want = grid(write_odim("in.h5", scan()))
    flags = shlex.split(attributes("out.nc", "DBZH")["fieldcast_flags"])
    assert "--by-beam" in flags and np.array_equal(grid("in.h5", *flags, "--threads", 1), want,
                                                   equal_nan=True)
    np.savetxt("at.csv", grid_nodes(BOUNDS, SIZE), "%.1f", ",", header="x,y,z", comments="")
    fieldcast("probe", "in.h5", "--at", "at.csv", "-o", "points.nc")
    assert_close(read("points.nc", "DBZH"), want.ravel(), 1e-4)


def test_linear_power_and_a_number_for_clear_air():
    stripes = scan(lambda x, y, z: np.broadcast_to(np.resize([20.0, 40], 120), x.shape))
    assert_close(grid(write_odim("in.h5", stripes))[SCANNED], np.full(SCANNED.sum(), 30), 1)
    assert_close(grid("in.h5", "--transform", "decibel")[SCANNED], np.full(SCANNED.sum(), 37), 1)
    assert (grid(write_odim("in.h5", scan()), "--fill", -32)[OUTSIDE] == -32).all()


def test_a_sweep_that_a_filter_removes_is_not_clear_air():
    assert_cell(grid(write_cfradial1("in.nc", scan()), "--where", "elevation!=2.5"))
    assert_cell(grid(write_odim("in.h5", scan(lambda x, y, z: x * CLEAR) + scan())))


@pytest.mark.parametrize("seed", range(3))
def test_rays_in_any_order_with_some_lost(seed):
    sweeps, random = scan(), np.random.default_rng(seed)
    for sweep in sweeps:
        kept = random.permutation(np.flatnonzero(np.arange(360) % 7 != seed))
        sweep.azimuth, sweep.values = sweep.azimuth[kept] - 360 * (seed - 1), sweep.values[kept]
    assert_cell(grid(write_cfradial1("in.nc", sweeps)))


def test_a_shower_across_north():
    got = grid(write_odim("in.h5", scan(lambda x, y, z: cell(x, y, z, (0, 25e3)))))
    assert_close(got[1:4, 34:42, 23:28], cell(X, Y, Z, (0, 25e3))[1:4, 34:42, 23:28], 1)


def plane(site):
    return Proj(proj="aeqd", lon_0=site[0], lat_0=site[1], R=6371000)


def test_a_mosaic_fills_each_radar_s_cone_of_silence():
    other = *plane(SITE)(20e3, 15e3, inverse=True), SITE[2]
    write_odim("over.h5", scan(lambda x, y, z: cell(*plane(SITE)(*plane(other)(x, y, inverse=True)), z)),
               other)
    assert_cell(grid(write_cfradial1("in.nc", scan()), "over.h5"))
    assert "2 volumes of 2 radars" in fieldcast("grid", "over.h5", "in.nc", "--size", 8, "-o",
                                                "out.nc").stderr
    assert np.isnan(grid("over.h5")[4, 25, 25]) and np.isfinite(grid("over.h5", "in.nc")[4, 25, 25])


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:3035"])
def test_another_projection(crs):
    fieldcast("grid", write_odim("in.h5", scan()), "--crs", crs, "--size", "30,30,8", "-o", "out.nc")
    z, y, x = np.meshgrid(*(read("out.nc", axis) for axis in "zyx"), indexing="ij")
    x, y = plane(SITE)(*Proj(crs)(x, y, inverse=True))
    inside = (np.hypot(x - 20e3, y - 15e3) < 10e3) & (z > 600) & (z < 4e3)
    assert_close(read("out.nc", "DBZH")[inside], cell(x, y, z)[inside], 1)


@pytest.mark.parametrize("files_each", [1, len(TILTS)])
def test_volumes_make_time_steps(files_each):
    paths, centres = [], [(20e3, 15e3), (-20e3, 0), (0, -30e3)]
    for step, centre in enumerate(centres):
        sweeps = scan(lambda x, y, z: cell(x, y, z, centre), start=START + 300 * step)
        paths += [write_odim(f"{step}_{i}.h5", sweeps[i::files_each]) for i in range(files_each)]
    got = grid(*reversed(paths), "--time")
    with netCDF4.Dataset("out.nc") as file:
        times = netCDF4.num2date(file["time"][:], file["time"].units)
    assert [str(time)[11:] for time in times] == ["22:15:00", "22:20:00", "22:25:00"]
    assert_cell(got[0])
    for step in range(3):
        assert_close(got[step], grid(*paths[step * files_each:(step + 1) * files_each]), 0.1)
    assert_close(grid(*paths, "--window", "5min"), got, 0.1)
    assert "--time" in fieldcast("grid", *paths, "--size", 8, "-o", "out.nc").stderr


def test_radars_share_a_step_only_where_their_times_are_near():
    paths = [write_odim(f"{i}.h5", scan(rays=90, start=START + lag), (10 + i / 5, 50, 0))
             for i, lag in enumerate((0, 200, -4000))]
    fieldcast("grid", *paths, "--time", "--size", 16, "-o", "out.nc")
    assert np.diff(read("out.nc", "time")).tolist() == [4000]
    assert np.isfinite(read("out.nc", "DBZH")).any(axis=(1, 2, 3)).all()


def test_scans_that_cannot_go_by_beam_say_so():
    sweeps = scan(tilts=[1])
    sweeps[0].azimuth, sweeps[0].elevation = np.full(360, 50.0), np.linspace(0, 30, 360)
    sweeps[0].values[:] = 10
    job = "grid", write_cfradial1("in.nc", sweeps), "--size", 8, "-o", "out.nc"
    assert "does not go by beam" in fieldcast(*job).stderr
    assert "steady elevation" in fieldcast(*job, "--by-beam", status=1).stderr
    write_cfradial1("in.nc", scan(rays=60, gates=50))
    assert "not its gates' own" in fieldcast(*job, "--z", "range", "--by-beam", status=1).stderr


def test_validate_holds_out_rays():
    done = fieldcast("validate", write_odim("in.h5", scan()))
    assert "rays held out" in done.stdout and "warning" not in done.stderr
    found = report("validate", "in.h5")
    assert found["by_beam"] and found["rms"] < 1 and found["coverage"] > 0.98


@pytest.mark.viewer
def test_a_saved_view_keeps_going_by_beam():
    job = "render", write_odim("in.h5", scan()), "--size", 24, "-o", "out.png"
    assert report(*job, "--save-view", "view.json")["by_beam"]
    assert report(*job, "--view", "view.json")["by_beam"]
    assert not report(*job, "--view", "view.json", "--radius", 3000)["by_beam"]


def test_what_a_py_art_grid_cannot_hold():
    job = "--size", 8, "--format", "pyart", "-o", "out.nc"
    write_odim("a.h5", scan(rays=90)), write_odim("b.h5", scan(rays=90, start=START + 600))
    assert "one time" in fieldcast("grid", "a.h5", "b.h5", "--time", *job, status=2).stderr
    assert "--crs local" in fieldcast("grid", "a.h5", "--crs", "EPSG:32632", *job, status=2).stderr
