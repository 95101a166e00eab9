"""--levels and --like: nodes that are not an even box, in each format that holds them."""
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader, vtkXMLStructuredGridReader

from domains import casts, nodes_of, probe
from helpers import (assert_close, commas, fieldcast, read, report, smooth_field, uniform_points,
                     usable_backends, value_tolerance, weighted_mean, write_points)

LEVELS = [0, 0.02, 0.05, 0.1, 0.3, 0.9]
PLAIN = "--radius", 0.25, "--stretch", 1
REACH = "--radius", "300km", "--stretch", 500
LON, LAT, DEPTH = np.linspace(178, 182, 7), np.array([10, 10.5, 11.5, 13, 14]), np.array([5, 30, 120, 400])
UNITS = {"lon": "degrees_east", "lat": "degrees_north", "depth": "m", "time": "days since 2020-01-01"}


def cube():
    points = uniform_points(3000)
    return write_points("in.nc", points, smooth_field(points))


def floats():
    points = casts(np.random.default_rng(1).uniform((177, 9), (183, 15), (150, 2)), range(0, 500, 25))
    return write_points("in.nc", points, np.sin(points[:, 0]) + points[:, 1] - points[:, 2] / 50, True)


def write_model(sizes, variables, path="model.nc"):
    """variables maps each name to its dimensions, its values and any attributes."""
    with netCDF4.Dataset(path, "w") as file:
        for name, size in sizes.items():
            file.createDimension(name, size)
        for name, (dimensions, values, *about) in variables.items():
            variable = file.createVariable(name, "f8", tuple(dimensions.split()), fill_value=-9e9)
            variable.setncatts(({"units": UNITS[name]} if name in UNITS else {}) | dict(*about))
            variable[...] = np.ma.masked_invalid(values)
    return path


def with_land(shape):
    return np.where(np.random.default_rng(2).random(shape) < 0.2, np.nan, 1)


def rectilinear(order="depth lat lon", **others):
    axes = {"lon": LON, "lat": LAT, "depth": DEPTH, "time": np.arange(2)} | others
    shape = [len(axes[name]) for name in order.split()]
    return write_model({name: len(axes[name])
                        for name in order.split()},
                       {name: (name, axes[name])
                        for name in order.split()} | {"theta": (order, with_land(shape))})


def curvilinear():
    j, i = np.indices((5, 7))
    return write_model({"depth": 4, "j": 5, "i": 7}, {
        "lon": ("j i", (358 + 0.5 * i + 0.2 * j) % 360 - 180), "lat": ("j i", 10 + 0.7 * j + 0.1 * i),
        "depth": ("depth", DEPTH), "i": ("i", np.arange(7)),
        "theta": ("depth j i", with_land((4, 5, 7)), {"coordinates": "lon lat"})})


def unstructured():
    return write_model({"depth": 4, "node": 9}, {
        "lon": ("node", np.linspace(178, 182, 9)), "lat": ("node", 12 + np.sin(np.arange(9))),
        "depth": ("depth", DEPTH), "theta": ("depth node", with_land((4, 9)), {"coordinates": "lon lat"})})


def read_vtk(path):
    reader = (vtkXMLRectilinearGridReader if path.endswith("r") else vtkXMLStructuredGridReader)()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    points = [grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())]
    return np.array(points), vtk_to_numpy(grid.GetPointData().GetArray("v"))


# ---- Levels ----

@pytest.mark.parametrize("backend", usable_backends())
@pytest.mark.parametrize("levels", [LEVELS, LEVELS[::-1]], ids=["up", "down"])
def test_uneven_levels_match_brute_force(backend, levels):
    found = report("grid", cube(), *PLAIN, "--size", 9, "--bounds", "0,1,0,1,5,5", "--levels", commas(levels),
                   "--backend", backend, "-o", "out.nc")
    points = uniform_points(3000)
    want, decidable = weighted_mean(points, smooth_field(points), nodes_of("out.nc"), 0.25)
    assert read("out.nc", "z").tolist() == levels and found["backend"] == backend
    assert found["size"] == [9, 9, 6] and found["spacing"] == [0.125, 0.125, None]
    assert_close(read("out.nc"), want, value_tolerance(want), decidable)


@pytest.mark.parametrize("ending", ["vtr", "vts"])
@pytest.mark.parametrize("nodes", [("--levels", commas(LEVELS)), ()], ids=["uneven", "even"])
def test_vtk_reads_the_nodes_and_their_values(ending, nodes):
    job = "grid", cube(), *PLAIN, "--size", "5,4,3", *nodes, "--quality", "-o"
    fieldcast(*job, "out.nc"), fieldcast(*job, f"out.{ending}")
    points, values = read_vtk(f"out.{ending}")
    assert np.array_equal(points, nodes_of("out.nc")) and np.array_equal(values, read("out.nc").ravel())


def test_formats_without_uneven_nodes_refuse_them_and_name_another():
    job = "grid", cube(), *PLAIN, "--size", 12
    for output in ("-o", "out.vti"), ("-o", "out.nrrd"), ("--format", "openfoam", "-o", "out"):
        assert ".vtr" in fieldcast(*job, "--levels", commas(LEVELS), *output, status=2).stderr
    assert not list(Path().glob("out*"))
    fieldcast(*job, "--levels", "0.75,0.5,0.25", "-o", "out.vti")
    assert ".vts" in fieldcast("grid", floats(), "--like", curvilinear(), "-o", "out.vtr", status=2).stderr


@pytest.mark.parametrize("levels", ["0,2,1", "1,1", "0,,1", "a", "0,inf"])
def test_muddled_levels_are_wrong_usage(levels):
    assert "levels" in fieldcast("grid", cube(), "--levels", levels, "-o", "out.nc", status=2).stderr


# ---- A model's nodes ----

@pytest.mark.parametrize("make", [
    rectilinear, curvilinear, unstructured, lambda: rectilinear("time depth lat lon"),
    lambda: rectilinear("lon lat depth"), lambda: rectilinear(lat=LAT[::-1]),
    lambda: rectilinear(depth=DEPTH[::-1]), lambda: rectilinear(lon=(LON + 180) % 360 - 180)],
    ids=["rectilinear", "curvilinear", "unstructured", "with time", "levels fastest", "north first",
         "bottom first", "across the date line"])
def test_the_result_has_the_models_shape_nodes_and_dry_cells(make):
    job = "grid", floats(), *REACH, "--like", make()
    fieldcast(*job, "--compress", "-o", "out.nc")
    with xarray.open_dataset("model.nc") as model, xarray.open_dataset("out.nc") as ours:
        theta = model.theta.isel(time=0, missing_dims="ignore").drop_vars("time", errors="ignore")
        assert ours.v.dims == theta.dims and set(ours.v.coords) == set(theta.coords)
        assert all(np.array_equal(ours[name], theta[name]) for name in theta.coords)
        at = np.stack([theta[name].broadcast_like(theta).values.ravel() for name in ("lon", "lat", "depth")],
                      1)
        want = probe("in.nc", at, *REACH, geographic=True) * theta.values.ravel()
    assert_close(read("out.nc"), want, 1e-4)
    fieldcast(*job, "-o", "out.vts"), fieldcast(*job, "--big-endian", "-o", "out.bin")
    points, values = read_vtk("out.vts")
    assert np.array_equal(points, at) and np.array_equal(values, read("out.nc").ravel(), equal_nan=True)
    assert np.array_equal(np.fromfile("out.bin", ">f4"), np.nan_to_num(values))


@pytest.mark.parametrize("method", ["shepard", "kriging"])
def test_terrain_following_levels(method):
    sigma, floor = np.array([-0.9, -0.5, -0.1]), 100 + 50 * np.arange(7) * np.ones((5, 1))
    terms = {"standard_name": "ocean_sigma_coordinate", "formula_terms": "sigma: s eta: zeta depth: h"}
    write_model({
        "time": 2,
        "s": 3,
        "lat": 5,
        "lon": 7}, {
            "time": ("time", [0, 1]),
            "lon": ("lon", LON),
            "lat": ("lat", LAT),
            "s": ("s", sigma, terms),
            "h": ("lat lon", floor, {
                "units": "m"}),
            "zeta": ("time lat lon", np.zeros((2, 5, 7)), {
                "units": "m"}),
            "theta": ("time s lat lon", np.ones((2, 3, 5, 7)))})
    fieldcast("grid", floats(), "--method", method, "--like", "model.nc:theta", "-o", "out.nc")
    depth, lat, lon = np.broadcast_arrays(-sigma[:, None, None] * floor, LAT[:, None], LON)
    want = probe("in.nc", np.c_[lon.ravel(), lat.ravel(), depth.ravel()], "--method", method, geographic=True)
    assert read("out.nc").shape == (3, 5, 7) and np.array_equal(read("out.nc", "s"), sigma)
    assert_close(read("out.nc"), want, 1e-3)


def test_decibars_become_the_models_metres_and_back():
    """UNESCO's check value: 10,000 dbar at 30 degrees lie 9712.653 m down."""
    points = casts([(1, 30), (2, 30), (3, 30)], range(9000, 10501, 100))
    for own, other, level, want in [("pressure (dbar)", "m", 9712.653, 10000),
                                    ("depth (m)", "dbar", 10000, 9712.653)]:
        np.savetxt("in.csv", np.c_[points, points[:, 2]], delimiter=",", header=f"lon,lat,{own},v",
                   comments="")
        write_model({
            "z": 1,
            "lat": 1,
            "lon": 2}, {
                "lon": ("lon", [1, 2]),
                "lat": ("lat", [30]),
                "z": ("z", [level], {
                    "units": other,
                    "positive": "down"}),
                "theta": ("z lat lon", [[[1, 1]]])})
        done = fieldcast("grid", "in.csv", "--like", "model.nc", "--by-level", "-o", "out.nc")
        assert "by latitude" in done.stderr
        assert_close(read("out.nc"), [want, want], 0.02)


def test_a_model_in_centimetres_upward_and_in_time_steps():
    points = casts(np.random.default_rng(1).uniform((177, 9), (183, 15), (50, 2)), range(0, 500, 25))
    write_points("in.nc", points, points[:, 2], True, days=points[:, 0] - 177)
    write_model({"z": 4, "lat": 5, "lon": 7}, {
        "lon": ("lon", LON), "lat": ("lat", LAT), "z": ("z", -100 * DEPTH, {"units": "cm", "positive": "up"}),
        "theta": ("z lat lon", np.ones((4, 5, 7)))})
    job = ("grid", "in.nc", "--like", "model.nc", "--by-level", "--neighbors", 8,
           "--times", "2024-01-02,2024-01-04", "-o")
    fieldcast(*job, "out.nc"), fieldcast(*job, "out.pvd")
    assert_close(read("out.nc"), np.broadcast_to(DEPTH[:, None, None], (2, 4, 5, 7)), 1e-2)
    assert np.array_equal(read_vtk("out_steps/00001.vtr")[1], read("out.nc")[1].ravel())


def test_no_wet_cell_of_a_raw_file_is_zero():
    points = casts([(179, 11), (181, 13)], [0, 500])
    done = fieldcast("grid", write_points("in.nc", points, np.zeros(4), True), "--like", rectilinear(),
                     "--fill", "nearest", "--big-endian", "-o", "out.bin")
    assert np.array_equal(np.fromfile("out.bin", ">f4") != 0, np.isfinite(read("model.nc", "theta")).ravel())
    assert "exactly 0" in done.stderr and "top layer first" in done.stderr


def test_dry_cells_are_no_barrier_unless_they_are_the_mask():
    theta = np.ones((4, 5, 7))
    theta[..., 3] = np.nan
    model = write_model({
        "depth": 4,
        "lat": 5,
        "lon": 7}, {
            "lon": ("lon", LON),
            "lat": ("lat", LAT),
            "depth": ("depth", DEPTH),
            "theta": ("depth lat lon", theta)})
    points = casts([(x, y) for x in (178.2, 179.4, 180.6, 181.8) for y in (10, 12, 14)], range(0, 401, 50))
    job = "grid", write_points("in.nc", points, points[:, 0] > 180,
                               True), "--like", model, "--fill", "nearest"
    fieldcast(*job, "-o", "open.nc"), fieldcast(*job, "--mask", model + ":theta", "-o", "out.nc")
    assert read("open.nc")[..., :3].max() > 0.1 and read("out.nc")[..., :3].max() == 0
    assert read("out.nc")[..., 4:].min() == 1


def test_models_that_cannot_be_meant_are_refused():
    source = floats()
    write_model({"k": 2, "j": 3, "i": 4}, {"theta": ("k j i", np.ones((2, 3, 4)))}, "bare.nc")
    write_model({
        "lat": 5,
        "lon": 7}, {
            "lon": ("lon", LON),
            "lat": ("lat", LAT),
            "sst": ("lat lon", np.ones((5, 7)))}, "map.nc")
    Path("table.csv").write_text("x,y,z\n1,2,3\n")
    for name, cause in [("bare.nc:theta", "no coordinates"), ("bare.nc", "no gridded variable"),
                        ("map.nc:sst", "no coordinates"), ("table.csv", "not NetCDF"),
                        ("absent.nc:v", "cannot read"), (rectilinear() + ":salt", "theta")]:
        assert cause in fieldcast("grid", source, "--like", name, "-o", "out.nc", status=1).stderr
    assert "longitude" in fieldcast("grid", cube(), "--like", "model.nc", "-o", "out.nc", status=1).stderr
    assert "only one" in fieldcast("grid", source, "--like", "model.nc", "--size", 4, "-o", "out.nc",
                                   status=2).stderr
    assert "replace" in fieldcast("grid", source, "--like", "model.nc:theta", "-o", "model.nc",
                                  status=2).stderr
    assert not Path("out.nc").exists()


@pytest.mark.filterwarnings("ignore")  # of ROMS's fill value, which its type cannot hold
@pytest.mark.parametrize("name, variable, shape", [("roms_nordic_sigma.nc", "temp", (35, 21, 31)),
                                                   ("arctic20_zlevels.nc", "temperature", (17, 51, 91))])
def test_a_real_model_gets_its_own_values_back(real_data, name, variable, shape):
    model = real_data / "models" / name
    with netCDF4.Dataset(model) as file:
        time = file[file[variable].dimensions[0]]
        first = f"{time.name}<={netCDF4.num2date(time[0] + 60, time.units).isoformat()}"
    fieldcast("grid", model, "--var", variable, "--where", first, "--like", f"{model}:{variable}", "--method",
              "nearest", "--no-by-level", "-o", "out.nc")
    grid = read("out.nc", variable)
    assert grid.shape == shape and 0.3 < np.isfinite(grid).mean() < 1
    assert_close(grid, read(model, variable)[0], 1e-4, np.isfinite(grid))
