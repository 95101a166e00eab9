"""Every layout gives each value its own position."""
import json

import netCDF4
import numpy as np
import pytest

from helpers import attributes, fieldcast, read, report
from netcdf_files import (DOWN, EAST, NORTH, assert_same_samples, complete_rows, gate_positions, kept,
                          points, refusal, samples, write)

CASTS, LEVELS = 7, 5


@pytest.fixture
def casts(rng):
    """Longitudes and latitudes, and the variables that hold them."""
    lon, lat = rng.uniform(-30, 30, (2, CASTS))
    return lon, lat, {"lon": ("cast", lon, EAST), "lat": ("cast", lat, NORTH)}


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
@pytest.mark.parametrize("gaps", [0.1, 0.8])
def test_incomplete_profiles(kind, gaps, casts, rng):
    lon, lat, position = casts
    depth, v = rng.random((2, CASTS, LEVELS), np.float32)
    v[1:][rng.random((CASTS - 1, LEVELS)) < gaps] = -9
    write("in.nc",
          {**position, "depth": ("cast level", depth, DOWN), "v": ("cast level", v, {"_FillValue": -9})},
          kind, unlimited="cast")
    want = complete_rows(lon[:, None], lat[:, None], depth, np.where(v == -9, np.nan, v))
    assert_same_samples(samples("in.nc"), want)
    assert report("info", "in.nc")["dropped"].get("missing_value", 0) == np.sum(v == -9)


def test_orthogonal_with_levels_first_and_a_time(casts, rng):
    lon, lat, position = casts
    z, v = np.arange(LEVELS) * 10.0, rng.random((LEVELS, 3, CASTS))
    write("in.nc", {**position, "z": ("z", z, DOWN), "v": ("z time cast", v, {}),
                    "time": ("time", [0.0, 1, 2], {"units": "days since 2024-01-01"})})
    assert_same_samples(samples("in.nc"), complete_rows(lon, lat, z[:, None, None], v))
    assert "3 values for each position" in fieldcast("info", "in.nc").stderr
    v[:, [0, 2]] = np.nan
    got = samples("in.nc", "--where", "time==2024-01-02")
    assert_same_samples(got, complete_rows(lon, lat, z[:, None, None], v))


@pytest.mark.parametrize("dimension, shape", [("", ()), ("station", (1,))])
def test_one_profile(dimension, shape, rng):
    z, v = rng.random((2, LEVELS))
    write("in.nc", {"lon": (dimension, np.full(shape, 3.0), EAST), "z": ("z", z, DOWN),
                    "lat": (dimension, np.full(shape, 4.0), NORTH), "v": ("z", v, {})})
    assert_same_samples(samples("in.nc"), complete_rows(3, 4, z, v))


def test_contiguous_ragged_with_empty_casts_and_spare_room(casts, rng):
    lon, lat, position = casts
    counts = np.array([3, 0, 5, -1, 1, 4, 0], "i2")
    parent = np.repeat(np.arange(CASTS), counts.clip(0))
    z, v = rng.random((2, len(parent) + 2))
    write("in.nc", {**position, "n": ("cast", counts, {"sample_dimension": "obs", "_FillValue": -1}),
                    "z": ("obs", z, DOWN), "v": ("obs", v, {})})
    assert_same_samples(samples("in.nc"), complete_rows(lon[parent], lat[parent], z[:-2], v[:-2]))
    assert report("info", "in.nc")["dropped"] == {"missing_position": 2}


def test_positions_on_dimensions_of_their_own(casts, rng):
    lon, lat, _ = casts
    z, v = rng.random((2, CASTS, LEVELS))
    write("in.nc", {"TIME": ("TIME", np.arange(CASTS), {"units": "days since 1950-01-01"}),
                    "LONGITUDE": ("LONGITUDE", lon, EAST), "LATITUDE": ("LATITUDE", lat, NORTH),
                    "POSITION_QC": ("POSITION", [4] + [1] * (CASTS - 1), {}),
                    "level": ("level", np.arange(LEVELS), {}), "DEPH": ("TIME level", z, DOWN),
                    "v": ("TIME level", v, {})}, Conventions="OceanSITES-Manual-1.2")
    v[0] = np.nan
    assert_same_samples(samples("in.nc"), complete_rows(lon[:, None], lat[:, None], z, v))


def test_indexed_ragged(casts, rng):
    lon, lat, position = casts
    parent, (z, v) = rng.integers(0, CASTS, 40, "i4"), rng.random((2, 40))
    write("in.nc", {**position, "of": ("obs", parent, {"instance_dimension": "cast"}),
                    "z": ("obs", z, DOWN), "v": ("obs", v, {})})
    assert_same_samples(samples("in.nc"), complete_rows(lon[parent], lat[parent], z, v))


def test_profiles_of_stations(casts, rng):
    lon, lat, position = casts
    station, counts = rng.integers(0, CASTS, 12, "i4"), rng.integers(0, 6, 12, "i4")
    parent = np.repeat(station, counts)
    z, v = rng.random((2, len(parent)))
    write("in.nc", {**position, "of": ("profile", station, {"instance_dimension": "cast"}),
                    "n": ("profile", counts, {"sample_dimension": "obs"}),
                    "number": ("cast", np.arange(CASTS), {}),
                    "z": ("obs", z, DOWN), "v": ("obs", v, {})})
    assert_same_samples(samples("in.nc"), complete_rows(lon[parent], lat[parent], z, v))
    assert kept("in.nc", "--where", "number>=2") == np.flatnonzero(parent >= 2).tolist()


@pytest.mark.parametrize("declared", [True, False])
def test_world_ocean_database(declared, casts, rng):
    lon, lat, position = casts
    counts = rng.integers(2, 6, CASTS)
    parent = np.repeat(np.arange(CASTS), counts)
    z, v, w = rng.random((3, len(parent)))
    variables = dict(position)
    for name, values, has in ("z", z, range(CASTS)), ("v", v, [0, 2, 3, 6]), ("w", w, [1, 2]):
        link = {"sample_dimension": f"{name}_obs"} if declared else {}
        variables[f"{name}_row_size"] = ("cast", counts * np.isin(range(CASTS), has), link)
        variables[name] = (f"{name}_obs", values[np.isin(parent, has)], DOWN if name == "z" else {})
    write("in.nc", variables)
    own = np.isin(parent, [0, 2, 3, 6])
    assert_same_samples(samples("in.nc"), complete_rows(lon[parent][own], lat[parent][own], z[own], v[own]))
    both = report("info", "in.nc", "--var", "v", "--var", "w")["variables"]
    assert [found["count"] for found in both] == [own.sum(), counts[1:3].sum()]


@pytest.mark.parametrize("link, values", [
    ("sample_dimension", [2, 2, 9]), ("sample_dimension", [4, -1, 3]), ("sample_dimension", [1.5, 1, 1]),
    ("sample_dimension", [2**62, 2**62, 1]), ("instance_dimension", [0, 1, 2, 3, 1, 1]),
    ("instance_dimension", [0, -2, 0, 0, 0, 0])])
def test_broken_links_are_refused(link, values):
    own, other = ("cast", "obs") if link == "sample_dimension" else ("obs", "cast")
    write("in.nc", {**points(6), "lon": ("cast", [1.0, 2, 3], EAST), "link": (own, values, {link: other})})
    assert "broken ragged array" in refusal("in.nc", "--var", "v")


@pytest.mark.parametrize("link", [
    ("cast", [2, 3], {"CF:ragged_row_count": "obs"}), ("cast", [2, 3], {"ragged_row_count": "obs"}),
    ("cast", [2, 3], {"standard_name": "ragged_rowSize"}), ("cast", [2, 3], {"sample_dimension": "/obs"}),
    ("obs", [0, 0, 1, 1, 1], {"CF:ragged_parent_index": "cast"}),
    ("obs", [0, 0, 1, 1, 1], {"standard_name": "ragged_parentIndex"})])
def test_the_drafts_names_for_ragged_arrays(link):
    write("in.nc", {"lon": ("cast", [10.0, 11], EAST), "lat": ("cast", [50.0, 51], NORTH), "link": link,
                    "depth": ("obs", np.arange(5.0), DOWN), "v": ("obs", np.arange(5.0), {})})
    assert samples("in.nc")[0][:, 0].tolist() == [10, 10, 11, 11, 11]


def test_profiles_that_stop_short_of_an_unlimited_depth():
    with netCDF4.Dataset("in.nc", "w") as file:
        for name, length in ("cast", 3), ("depth", None):
            file.createDimension(name, length)
        for name in "lon", "lat":
            file.createVariable(name, "f8", "cast")[:] = [1, 2, 3]
        file.createVariable("depth", "f8", "depth")[:4] = [0, 10, 20, 30]
        file.createVariable("v", "i2", ("cast", "depth"))[:, :2] = [[1, 2], [3, 4], [5, 6]]
    rows, elements = samples("in.nc")
    assert rows[:, 3].tolist() == [1, 2, 3, 4, 5, 6] and elements.tolist() == [0, 1, 4, 5, 8, 9]


def test_groups_keep_to_their_own_coordinates():
    variables = {}
    for group, shift in ("a", 0), ("b", 5):
        variables.update({f"{group}/{name}": (on, values + shift, about) for name,
                          (on, values, about) in points(4).items()})
    write("in.nc", variables)
    found = report("info", "in.nc", "--var", "b/v")
    assert (found["x"], found["z"], found["bounds"][0], found["min"]) == ("b/lon", "b/depth", 15, 5)
    assert "a/v, b/v" in refusal("in.nc", "--var", "v")


def test_variables_on_unrelated_dimensions_are_refused():
    write("in.nc", {**points(4), "w": ("other", [1.0, 2], {})})
    assert "once for each --var" in refusal("in.nc", "--var", "v", "--var", "w")
    assert "--where" in refusal("in.nc", "--var", "v", "--where", "w>0")


def test_a_grid_serves_as_points_to_probe(rng):
    write("in.nc", points(9))
    write("at.nc", {"lon": ("lon", [10.0, 10.5, 11], EAST), "lat": ("lat", [49.5, 50], NORTH),
                    "depth": ("depth", [1.0, 9], DOWN), "v": ("depth lat lon", np.zeros((2, 2, 3)), {})})
    fieldcast("probe", "in.nc", "--at", "at.nc", "--method", "nearest", "--radius", "900km", "-o", "out.nc")
    assert read("out.nc", "lon").tolist() == [10, 10.5, 11] * 4
    assert read("out.nc")[[3, 8]].tolist() == [0, 8]


# ---- Radar ----

def write_radar(path, rng, ragged, gaps=0.3, longitude=-86.0):
    azimuth, elevation = rng.uniform(0, 360, 12), np.repeat([0.5, 19.5], 6)
    distance = 2000 + 45000.0 * np.arange(10)
    stored = np.where(rng.random((12, 10)) < gaps, -128, rng.integers(-100, 100, (12, 10))).astype("i1")
    lengths = rng.integers(1, 11, 12) if ragged else np.full(12, 10)
    exists = np.arange(10) < lengths[:, None]
    packing = {"_FillValue": -128, "scale_factor": 0.5, "add_offset": 31.0, "units": "dBZ"}
    variables = {"azimuth": ("time", azimuth, {}), "elevation": ("time", elevation, {}),
                 "range": ("range", distance, {"units": "meters"}), "altitude": ("", 500.0, {"units": "m"}),
                 "longitude": ("", longitude, EAST), "latitude": ("", 35.0, NORTH),
                 "fixed_angle": ("sweep", [0.5, 19.5], {}), "sweep_start_ray_index": ("sweep", [0, 6], {}),
                 "sweep_end_ray_index": ("sweep", [5, 11], {}), "v": ("time range", stored, packing)}
    if ragged:
        variables.update(v=("n_points", stored[exists], packing), ray_n_gates=("time", lengths, {}),
                         ray_start_index=("time", np.cumsum(lengths) - lengths, {}))
    write(path, variables, Conventions="CF/Radial")
    columns = (*gate_positions(azimuth[:, None], elevation[:, None], distance, 500),
               np.where(stored == -128, np.nan, stored * 0.5 + 31))
    return complete_rows(*(column[exists] for column in columns))


@pytest.mark.parametrize("ragged", [False, True])
@pytest.mark.parametrize("gaps", [0.2, 0.7])
def test_radar_gates(ragged, gaps, rng):
    want = write_radar("in.nc", rng, ragged, gaps)
    assert_same_samples(samples("in.nc"), want, 1e-3)
    mapping = attributes("rows.nc", attributes("rows.nc", "v")["grid_mapping"])
    assert mapping["grid_mapping_name"] == "azimuthal_equidistant"
    assert mapping["longitude_of_projection_origin"] == -86
    low = want[0][:, 2] - 500 < 0.2 * np.hypot(*want[0][:, :2].T)
    assert report("info", "in.nc", "--where", "fixed_angle<1")["count"] == low.sum()


def test_two_radars_share_the_first_one_s_projection(rng):
    first, second = write_radar("a.nc", rng, False)[0], write_radar("b.nc", rng, True, longitude=-85.0)[0]
    got = samples("a.nc", "b.nc")[0]
    assert np.all(abs(got[:len(first)] - first) <= 1e-3)
    # Each gate keeps its great-circle distance from its own antenna.
    east, north, site = *got[len(first):, :2].T, np.radians(35)
    arc, bearing = np.hypot(east, north) / 6371000, np.arctan2(east, north)
    between = np.arccos(np.sin(site)**2 + np.cos(site)**2 * np.cos(np.radians(1)))
    towards = np.arctan2(np.sin(np.radians(1)), np.sin(site) * (1 - np.cos(np.radians(1))))
    cosine = np.cos(arc) * np.cos(between) + np.sin(arc) * np.sin(between) * np.cos(bearing - towards)
    assert np.all(abs(6371000 * np.arccos(cosine) - np.hypot(*second[:, :2].T)) <= 0.1)


def test_rays_that_leave_the_gates_are_refused(rng):
    write_radar("in.nc", rng, ragged=True)
    with netCDF4.Dataset("in.nc", "a") as file:
        file["ray_n_gates"][11] = 500
    assert "broken ragged array" in refusal("in.nc")


def test_cfradial_2_is_not_mistaken_for_points():
    write("in.nc", {"longitude": ("", 1.0, EAST), "latitude": ("", 2.0, NORTH), "altitude": ("", 3.0, {}),
                    "sweep_0/azimuth": ("time", [0.0, 1], {}),
                    "sweep_0/v": ("time range", np.ones((2, 3)), {})})
    assert "no elevation or no range" in refusal("in.nc", "--var", "v")


# ---- Real files ----

def test_real_files(real_data):
    manifest = json.loads((real_data / "manifest.json").read_text())
    entries = [entry for entry in manifest if entry["name"].endswith(".nc")]
    assert entries
    for entry in entries:
        job, want = ["info", real_data / entry["name"], "--var", entry["value"]], entry["expected"]
        if entry["coordinates_must_be_named"]:
            job += [f"--{axis}={name}" for axis, name in zip("xyz", entry["coordinates"])]
        got = report(*job, "--qc", "all")
        got.update(zip("x_min x_max y_min y_max z_min z_max".split(), got["bounds"]))
        for key in want.keys() - {"count_qc"}:
            assert got[key] == pytest.approx(want[key], rel=1e-6, abs=1e-6), (entry["name"], key)
        if "count_qc" in want:
            good = report(*job)  # the manifest does not count flagged positions
            flagged = good["dropped"].get("flagged_position", 0)
            assert good["count"] <= want["count_qc"] <= good["count"] + flagged, entry["name"]
