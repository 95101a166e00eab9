"""--mask: the built-in relief, and a user's relief or mask."""
import shlex
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import label, maximum_filter, minimum_filter

from conftest import missing
from domains import casts, nodes_of, probe, write_raster
from helpers import assert_close, attributes, build_option, fieldcast, read, report, write_points

EARTH = "lon", "lat", "depth"
AXIS = np.linspace(0, 4, 81)
BOX = "--bounds", "0,4,0,4,0,900"
DEPTHS = range(0, 901, 50)


@pytest.fixture
def etopo():
    path = build_option("FIELDCAST_ETOPO5")
    if build_option("FIELDCAST_RELIEF") != "ON" or not Path(path).exists():
        missing("programs", "this build has no relief")
    return path


def places(count, west=0, east=4, south=0, north=4, seed=1):
    return np.random.default_rng(seed).uniform((west, south), (east, north), (count, 2))


def ocean(points, values=None, **how):
    return write_points("in.nc", points, 20 - points[:, 2] / 100 if values is None else values, True, **how)


def ridge(top, gap=0):
    """A basin 1000 m deep, parted at 2 degrees east but for a gap in the north."""
    heights = np.where((abs(AXIS - 2) < 0.08) & (AXIS[:, None] <= 4 - gap), top, -1000)
    return write_raster("relief.nc", heights, {"lat": AXIS, "lon": AXIS}, units="m")


def two_seas(west=30, east=30):
    points = casts(np.r_[places(west, 0, 1.85), places(east, 2.15, 4, seed=2)], DEPTHS)
    return ocean(points, np.where(points[:, 0] < 2, 10, 20))


def off_west_africa():
    return ocean(casts(places(60, -25, -19, 10, 25), DEPTHS))


# ---- The built-in relief ----

def test_the_default_grid_has_values_in_the_water_alone(etopo):
    found = report("grid", off_west_africa(), "--bounds", "-25,-12,10,25,0,900", "-o", "out.nc")
    lon, lat, depth = nodes_of("out.nc", EARTH).T
    heights, cells = read(etopo, "ROSE"), (np.rint(
        (lat + 90) * 12).astype(int), np.rint(lon * 12).astype(int))
    rock = minimum_filter(heights, 3)[cells] > 30 - depth
    water = (maximum_filter(heights, 3)[cells] < -30 - depth) & (lon < -19)
    valued = np.isfinite(read("out.nc")).ravel()
    assert rock.mean() > 0.2 and not valued[rock].any() and valued[water].all()
    assert found["mask"] == "auto" and found["variables"][0]["inside"] < 0.8


def test_the_stored_flags_reproduce_the_grid(etopo):
    job = "grid", off_west_africa(), "--bounds", "-25,-12,10,25,0,900", "--size", 30
    fieldcast(*job, "-o", "out.nc")
    fieldcast(*job, *shlex.split(attributes("out.nc", "v")["fieldcast_flags"]), "-o", "again.nc")
    assert np.array_equal(read("out.nc"), read("again.nc"), equal_nan=True)


@pytest.mark.parametrize("options", [("--radius", "900km"), ("--neighbors", 8), ("--fill", "nearest"),
                                     ("--mask", "none")], ids=str)
def test_what_turns_the_default_off(options):
    assert report("grid", off_west_africa(), "--bounds", "-25,-12,10,25,0,900", "--size", 9, *options,
                  "-o", "out.nc")["variables"][0]["inside"] == 1


@pytest.mark.parametrize("points", [casts(places(40, 10, 14, 20, 24), range(0, 30, 3)),
                                    casts(places(40, -25, -19, 10, 25), range(20000, 90000, 9000))],
                         ids=["boreholes", "earthquakes"])
def test_samples_in_rock_get_no_mask(points):
    found = report("grid", ocean(points), "--size", 9, "--mask", "auto", "-o", "out.nc")
    assert found["variables"][0]["inside"] == 1 and found["mask"] == "none"


@pytest.mark.parametrize("mask", ["auto", "sea"])
def test_an_estuary_that_the_relief_lacks_keeps_its_water(etopo, mask):
    inland = np.c_[np.linspace(-16.3, -15.4, 4), np.full(4, 17.5)]
    ocean(np.r_[casts(places(60, -21, -18, 16, 19), DEPTHS), casts(inland, range(0, 21, 5))])
    along = np.c_[np.linspace(-16, -15.4, 50), np.full(50, 17.5), np.full(50, 4)]  # between the casts ashore
    assert np.isfinite(probe("in.nc", along, "--mask", mask, geographic=True)).all()
    assert np.isnan(probe("in.nc", along[25:] + [0, 0.5, 0], "--mask", mask, geographic=True)).all()
    fieldcast("grid", "in.nc", "--mask", mask, "--bounds", "-17,-15,17,18,4,4", "--size", "99,50,1", "-o",
              "out.nc")
    assert label(np.isfinite(read("out.nc")))[1] == 1


@pytest.mark.parametrize("method", ["shepard", "kriging"])
def test_central_america_parts_two_oceans(etopo, method):
    points = casts(np.r_[places(200, -91, -87, 8, 11), places(8, -82, -80, 11, 13)], DEPTHS)
    source = ocean(points, np.where(points[:, 0] < -85, 10, 20))
    coasts = [(-87.2, 11.3, 20), (-83.3, 11.3, 10)]
    job = "--method", method, "--by-level", "--stretch", "1,1,1000", "--radius", "900km"
    assert_close(probe(source, coasts, *job, "--mask", "sea", geographic=True), [10, 20], 1e-3)
    assert probe(source, coasts, *job, geographic=True)[1] < 19.9


def test_the_air_lies_above_the_mountains(etopo):
    Path("air.csv").write_text("lon,lat,altitude,v\n" + "".join(
        f"{x},{y},{z},{z / 1000}\n"
        for x, y, z in casts(places(30, 78, 88, 24, 34), range(7000, 12000, 500))))
    fieldcast("grid", "air.csv", "--mask", "land", "--bounds", "85,85,25,33,2000,8000", "--size", "1,2,2",
              "--fill", "nearest", "-o", "out.nc")
    assert np.isnan(read("out.nc")).ravel().tolist() == [False, True, False, False]  # Tibet at 2000 m


def test_projected_samples_get_the_same_coast(etopo):
    pyproj = pytest.importorskip("pyproj")
    fieldcast("grid", off_west_africa(), "--crs", "EPSG:32628", "--mask", "auto", "--radius", "2000km",
              "--bounds", "-3e5,6e5,1.2e6,2.6e6,0,900", "--size", "50,50,4", "-o", "out.nc")
    x, y, depth = nodes_of("out.nc", ("x", "y", "depth")).T
    lon, lat = pyproj.Transformer.from_crs(32628, 4326, always_xy=True).transform(x, y)
    dry = np.isnan(
        probe("in.nc", np.c_[lon, lat, depth], "--mask", "auto", "--radius", "2000km", geographic=True))
    assert dry.mean() > 0.2 and np.mean(dry != np.isnan(read("out.nc")).ravel()) < 0.002


@pytest.mark.parametrize("options", [("--radius", "400km", "--no-by-level"), (), ("--method", "kriging")],
                         ids=str)
def test_the_date_line_is_no_barrier(etopo, options):
    spots = np.r_[places(300, -180, 180, -60, -57), places(30, 176, 184, -60, -57)]
    points = casts(spots, range(0, 200, 40))
    line = np.c_[np.linspace(175, 185, 41), np.full(41, -58.5), np.full(41, 50)]
    source = ocean(points, np.sin(np.radians(10 * points[:, 0])))
    assert_close(probe(source, line, *options, "--mask", "sea", geographic=True),
                 probe(source, line, *options, geographic=True), 0.02)


# ---- A user's ----

def hills(lon, lat):
    return -500 + 450 * np.sin(2 * lon) * np.cos(3 * lat) + 90 * lat


@pytest.mark.parametrize("form",
                         ["plain", "descending", "uneven", "depth", "kilometres", "transposed", "a turn on"])
def test_nodes_below_a_relief_are_blank(form):
    lon = AXIS**2 / 4 if form == "uneven" else AXIS
    heights = hills(lon, AXIS[:, None])
    values, axes, about = {
        "descending": (heights[::-1, ::-1], {
            "lat": AXIS[::-1],
            "lon": lon[::-1]}, {}),
        "depth": (-heights, {
            "lat": AXIS,
            "lon": lon}, {
                "name": "h",
                "positive": "down"}),
        "kilometres": (heights / 1000, {
            "lat": AXIS,
            "lon": lon}, {
                "units": "km"}),
        "transposed": (heights.T, {
            "lon": lon,
            "lat": AXIS}, {}),
        "a turn on": (heights, {
            "lat": AXIS,
            "lon": lon - 360}, {})}.get(form, (heights, {
                "lat": AXIS,
                "lon": lon}, {}))
    fieldcast("grid", ocean(casts(places(50), DEPTHS)), "--mask",
              write_raster("relief.nc", values, axes, **about), "--bounds", "-1,3.9,0.1,3.9,0,900", "--size",
              23, "--fill", 7, "-o", "out.nc")
    x, y, depth = nodes_of("out.nc", EARTH).T
    floor = RegularGridInterpolator((AXIS, lon), heights, bounds_error=False)(np.c_[y, x])
    assert np.array_equal(np.isfinite(read("out.nc")).ravel(), -depth > floor)


def test_a_relief_in_metres_is_converted_for_decibars():
    """UNESCO's check value: 10,000 dbar at 30 degrees lie 9712.653 m down."""
    Path("in.csv").write_text("lon,lat,pressure (dbar),v\n1,30,100,1\n2,30.5,9000,2\n")
    write_raster("relief.nc", np.full((81, 81), -9712.653), {"lat": AXIS + 28, "lon": AXIS})
    done = fieldcast("grid", "in.csv", "--mask", "relief.nc", "--bounds", "1,1,30,30,9999.9,10000.1",
                     "--size", "1,1,2", "--fill", 7, "-o", "out.nc")
    assert np.isnan(read("out.nc")).ravel().tolist() == [False, True] and "by latitude" in done.stderr


@pytest.mark.parametrize("levels", [None, [5, 100, 300, 800]], ids=["map", "levels"])
def test_the_ones_of_a_mask_are_its_cells(levels):
    axes = {"depth": levels} if levels else {}
    axes |= {"lat": AXIS[::8], "lon": AXIS[::8]}
    ones = np.random.default_rng(3).random([len(nodes) for nodes in axes.values()]) < 0.8
    fieldcast("grid", ocean(casts(places(50), DEPTHS)), "--mask", write_raster("mask.nc", ones, axes, "wet"),
              "--bounds", "0.01,3.99,0.01,3.99,0,900", "--size", 22, "--fill", 7, "-o", "out.nc")
    at = nodes_of("out.nc", EARTH)[:, ::-1][:, -len(axes):]
    want = RegularGridInterpolator(tuple(axes.values()), ones * 1.0, "nearest", False, None)(at)
    assert np.array_equal(np.isfinite(read("out.nc")).ravel(), want == 1)


def test_a_curvilinear_mask_keeps_its_own_cells():
    j, i = np.indices((20, 30))
    lon, lat, wet = 0.5 + 0.1 * i + 0.03 * j, 1 + 0.1 * j - 0.02 * i, (i - 15)**2 + (j - 9)**2 > 20
    with netCDF4.Dataset("model.nc", "w") as file:
        file.createDimension("eta", 20), file.createDimension("xi", 30)
        for name, values in {"lon_rho": lon, "lat_rho": lat, "mask_rho": wet}.items():
            file.createVariable(name, "f8", ("eta", "xi"))[:] = values
    queries = np.r_[np.c_[lon.ravel(), lat.ravel(), np.zeros(600)], [(0, 4, 0)]]
    got = probe(ocean(casts(places(80), DEPTHS)), queries, "--mask", "model.nc:mask_rho", "--fill", 7,
                geographic=True)
    assert np.isfinite(got).tolist() == [*wet.ravel(), False]


@pytest.mark.parametrize("options", [(), ("--method", "kriging"), ("--no-by-level",),
                                     ("--no-by-level", "--method", "kriging")], ids=str)
def test_a_sill_parts_the_deep_water_only(options):
    fieldcast("grid", two_seas(), "--mask", ridge(-300), *options, *BOX, "--size", "41,11,19", "-o", "out.nc")
    west = read("out.nc")[..., :19]
    assert np.isfinite(west).mean() > 0.95
    assert np.nanmax(abs(west[11:] - 10)) < 0.05 < 2 < np.nanmax(west[:5] - 10)


@pytest.mark.parametrize("method, southern", [("shepard", 0.1), ("kriging", 1)])
def test_values_pass_through_a_strait(method, southern):
    """Away from its casts, kriging tends to the mean of all that have a path, the strait's included."""
    fieldcast("grid", two_seas(), "--mask", ridge(50, gap=0.8), "--method", method, *BOX, "--size", "41,21,4",
              "-o", "out.nc")
    shore = read("out.nc")[:, :, 18]
    assert abs(shore[:, :5] - 10).max() < southern and shore[:, -1].min() > 10.2


def test_a_sparse_sea_is_not_starved_by_a_crowded_one():
    fieldcast("grid", two_seas(3, 600), "--mask", ridge(50), "--by-level", "--neighbors", 8, "--radius",
              "500km", "--bounds", "0,1.9,0,4,0,900", "--size", 12, "-o", "out.nc")
    assert np.isfinite(read("out.nc")).mean() > 0.9 and np.nanmax(abs(read("out.nc") - 10)) < 1e-3


def test_profiles_give_a_grid_that_equals_its_points_on_any_threads():
    job = "--mask", write_raster("relief.nc", hills(AXIS, AXIS[:, None]), {"lat": AXIS, "lon": AXIS})
    points = casts(places(70), DEPTHS)
    source = ocean(points, np.sin(points[:, 0]) + points[:, 1])
    fieldcast("grid", source, *job, "--size", 21, "--threads", 1, "-o", "one.nc")
    fieldcast("grid", source, *job, "--size", 21, "--threads", 3, "-o", "out.nc")
    assert np.array_equal(read("one.nc"), read("out.nc"), equal_nan=True)
    assert_close(probe(source, nodes_of("out.nc", EARTH), *job, geographic=True), read("out.nc"), 1e-4)


def test_samples_outside_are_counted_and_left_out():
    points = np.r_[casts(places(30, 0, 1.8), DEPTHS), casts([(2, 1), (9, 9)], DEPTHS)]
    done = fieldcast("grid", ocean(points, np.where(points[:, 0] < 2, 10, 99)), "--mask", ridge(50, gap=1),
                     *BOX, "--size", 21, "--fill", "nearest", "-o", "out.nc")
    assert f"38 of the {len(points)} samples lie outside the mask" in done.stderr
    assert np.nanmax(read("out.nc")) == 10 and np.isnan(read("out.nc")[:, :15, 10]).all()


def test_solvers_get_a_number_in_dry_cells():
    job = "grid", two_seas(), "--mask", ridge(50), *BOX, "--size", "21,5,4"
    fieldcast(*job, "--fill", "nearest", "-o", "out.nc")
    fieldcast(*job, "--fill", "nearest", "--quality", "--method", "kriging", "-o", "out.raw")
    assert_close(np.fromfile("out.raw", "f4"), np.nan_to_num(read("out.nc")), 1e-3)
    assert np.isfinite(np.fromfile("out_v_error.raw", "f4")).all()
    assert "gaps" in fieldcast(*job, "--radius", "5km", "-o", "out.raw", status=1).stderr
    fieldcast("grid", "in.nc", "--crs", "local", "--mask", "relief.nc", "--size", "61,3,3", "--fill",
              "nearest", "--format", "openfoam", "-o", "case")
    assert {"10", "15", "20"} <= set(Path("case/0/v").read_text().split())


def test_masks_that_cannot_be_meant_are_refused():
    source, relief = two_seas(), ridge(50)
    axes = {"lat": AXIS, "lon": AXIS}
    write_raster("far.nc", np.full((81, 81), -900), {"lat": AXIS + 40, "lon": AXIS})
    write_raster("sst.nc", np.full((81, 81), 12), axes, "sst", units="degC")
    write_raster("zeros.nc", np.zeros((81, 81)), axes, "mask")
    write_raster("metres.nc", np.full((81, 81), -900), {"y": AXIS, "x": AXIS})
    write_raster("muddled.nc", np.full((3, 3), -900), {"lat": [0, 4, 2], "lon": [0, 2, 4]})
    for options, cause in [(["far.nc"], "no sample of v lies inside"),
                           (["zeros.nc"], "no sample of v lies inside"), (["sst.nc"], "no relief"),
                           (["metres.nc"], "--crs"), (["muddled.nc"], "in order"),
                           ([relief, "--bounds", "9,10,9,10,0,5"], "leaves no node"),
                           (["absent.nc"], "cannot read"), ([relief + ":depth"], "elevation"),
                           ([source], "no gridded variable")]:
        assert cause in fieldcast("grid", source, "--mask", *options, "-o", "out.nc", status=1).stderr
    assert not Path("out.nc").exists()
    assert "replace" in fieldcast("grid", source, "--mask", relief + ":elevation", "-o", relief,
                                  status=2).stderr


def test_a_vast_mask_is_refused_unread():
    with netCDF4.Dataset("vast.nc", "w") as file:
        for name, units in ("lat", "degrees_north"), ("lon", "degrees_east"):
            file.createDimension(name, 40000)
            file.createVariable(name, "f8", name).units = units
        file.createVariable("elevation", "i2", ("lat", "lon"), chunksizes=(100, 100))
    assert "limit" in fieldcast("grid", two_seas(), "--mask", "vast.nc", "-o", "out.nc", status=1).stderr
