"""Pictures of time steps, and of grids that are not even."""
import json
import os
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from helpers import UNIT_CUBE, assert_close, commas, fieldcast, report, uniform_points, write_points
from render.pictures import BARE, GRAY, PAPER, RIGHT, UP, bare, chosen, gray_level, load, render

pytestmark = pytest.mark.viewer

MAP = [*BARE, "--level", 0.5, "--trust", "none"]


def write_model(x, y, z, values, days=None, units="m"):
    """Each coordinate has one dimension, or all that it may have. Values are over ([time,] k, j, i)."""
    with netCDF4.Dataset("model.nc", "w") as file:
        i, j, k = "xyz" if x.ndim == 1 and np.ndim(z) < 2 else "ijk"
        names = ["time", k, j, i] if z is not None else ["time", j, i]
        for name, size in zip(names[::-1], values.shape[::-1]):
            file.createDimension(name, size)
        for name, nodes, own in ("x", x, i), ("y", y, j), ("z", z, k):
            if nodes is not None:
                file.createVariable(name, "f8", own if nodes.ndim == 1 else names[-nodes.ndim:])[:] = nodes
                file[name].setncatts({"units": "m", "axis": name.upper()} if units == "m" or name == "z" else
                                     {"units": "degrees_east" if name == "x" else "degrees_north"})
        if days is not None:
            file.createVariable("time", "f8", "time").units = "days since 2024-01-01"
            file["time"][:] = days
        file.createVariable("v", "f4", names[-values.ndim:], fill_value=-99)[:] = np.ma.masked_invalid(values)
        file["v"].coordinates = "x y z" if z is not None else "x y"
    return "model.nc"


# ---- Grids that are not even ----

def test_uneven_axes_are_linear_between_their_nodes(rng):
    x, y, z = (np.sort([0, 1, *rng.uniform(0.1, 0.9, count)]) for count in (3, 2, 4))
    profile = rng.random(len(z))
    write_model(x, y, z[::-1], (0.6 * profile[:, None, None] + 0.1 * y[:, None] + 0.3 * x)[::-1])
    picture = render("model.nc", *BARE, *GRAY, "--section", "0,0,1,1", "--z-scale", "linear")[..., 0]
    assert np.mean(np.abs(picture - gray_level(0.6 * np.interp(UP, z, profile) + 0.4 * RIGHT)) <= 3) > 0.9


@pytest.mark.parametrize("west", [0, 179.5], ids=["metres", "across the date line"])
def test_a_turned_grid_keeps_its_outline_and_its_values(west):
    i, j = np.meshgrid(np.linspace(0, 0.5, 21), np.linspace(0, 0.5, 21))
    x, y = 0.5 + i - j, i + j
    write_model((x + west + 180) % 360 - 180, y, np.array([0, 0.2, 1]), np.array([0.2 * x + 0.6 * y] * 3),
                units="degrees" if west else "m")
    picture, away = render("model.nc", *MAP, *GRAY)[..., 0], abs(RIGHT - 0.5) + abs(UP - 0.5)
    assert_close(picture, gray_level(0.2 * RIGHT + 0.6 * UP), 2, away < 0.45)
    assert (picture[away > 0.55] == PAPER).all()


def test_levels_that_follow_the_terrain_are_drawn_at_their_heights():
    nodes = np.linspace(0, 1, 21)
    z = 1 - (1 - nodes[:, None, None]) * (1 - 0.6 * nodes) + np.zeros((21, 1))
    picture = render(write_model(nodes, nodes, z, z), *BARE, *GRAY, "--section", "0,0.5,1,0.5")[..., 0]
    assert_close(picture, gray_level(UP), 2, UP > 0.6 * RIGHT + 0.03)
    assert (picture[UP < 0.6 * RIGHT - 0.08] == PAPER).all()


def test_our_own_uneven_levels_open_with_their_quality():
    points = uniform_points(3000)
    fieldcast("grid", write_points("in.nc", points, points[:, 2]), "--bounds", commas(UNIT_CUBE), "--size",
              12, "--levels", "0,0.1,0.3,1", "--method", "quadratic", "--quality", "-o", "levels.nc")
    assert_close(
        render("levels.nc", *BARE, *GRAY, "--section", "0,0,1,1", "--trust", "none")[..., 0], gray_level(UP),
        3)
    assert chosen("levels.nc")["trust"] == "distance" and chosen("levels.nc", "--layer",
                                                                 "count")["range"][1] > 5
    assert report("render", "levels.nc", "--var", "v", "--points", "dots", "--passes", 1, "--resolution",
                  "99,99", "-o", "out.png")["count"] == 12 * 12 * 4


# ---- Steps of a file ----

DAYS, STEPS = [0.5, 1.5, 4.5], [0.1, 0.5, 0.9]


@pytest.fixture(params=["even", "uneven", "flat"])
def model(request, in_empty_folder):
    nodes = np.linspace(0, 1, 3)
    z = {"even": nodes, "uneven": nodes**3, "flat": None}[request.param]
    write_model(nodes, nodes, z, np.multiply.outer(STEPS, np.ones((3, 3) if z is None else (3, 3, 3))), DAYS)
    return ["model.nc", *BARE, "--mode", "map"]


def test_a_picture_shows_the_nearest_step_and_says_which(model):
    for flags, step in ([], 0), (["--show-time", "2024-01-02T12:00"], 1), (["--show-time", "2024-01-05"], 2):
        shown = report("render", *model, *GRAY, *flags, "-o", "out.png")["time"]
        assert shown == f"2024-01-0{int(DAYS[step]) + 1}T12:00:00"
        assert_close(load("out.png")[..., 0], gray_level(STEPS[step] + 0 * UP), 1)


def test_a_film_has_every_step_in_one_range(model):
    fieldcast("render", *model, "--colormap", "gray", "--film", "-o", "frames", "--save-view", "view.json")
    low, high = json.loads(Path("view.json").read_text())["range"]
    assert sorted(os.listdir("frames")) == [f"frame-000{i}.png"
                                            for i in range(3)] and low <= 0.1 and high >= 0.9
    assert_close([load(f"frames/frame-000{i}.png")[9, 9, 0] for i in range(3)],
                 gray_level((np.array(STEPS) - low) / (high - low)), 1)


@pytest.mark.parametrize("time, status, message",
                         [("2024-02-01", 1, "run from 2024-01-01T12:00 to 2024-01-05T12:00"),
                          ("soon", 2, "such as 2024-01-01T12:00")])
def test_a_time_that_the_file_lacks_is_refused(model, time, status, message):
    assert message in fieldcast("render", *model, "--show-time", time, "-o", "out.png", status=status).stderr


# ---- Samples in time ----

@pytest.fixture
def survey(in_empty_folder, rng):
    points, days = rng.random((3000, 3)), rng.uniform(0, 10, 3000)
    write_points("in.nc", points, 0.5 * points[:, 0] + days / 20, days=days)
    return ["in.nc", "--bounds", commas(UNIT_CUBE), "--size", 12]


@pytest.mark.parametrize("flags", [[], ["--window", "3d"], ["--cycle", "day"]], ids=str)
def test_samples_are_drawn_as_grid_would_write_them_at_that_time(survey, flags):
    fieldcast("grid", *survey, *flags, "--times", "2024-01-04T06:00", "-o", "step.nc")
    picture = render(*survey, *flags, *MAP, *GRAY, "--show-time", "2024-01-04T06:00", "--save-view",
                     "view.json")
    assert_close(picture, render("step.nc", *MAP, *GRAY), 1)
    assert np.array_equal(render(*survey, "--view", "view.json"), picture)


def test_each_frame_of_a_film_is_the_picture_of_its_step(survey):
    scene = [*survey, "--times", "2024-01-02,2024-01-10,4d", "--resolution", "300,200", "--passes", 1]
    fieldcast("render", *scene, "--film", "-o", "frames", "--save-view", "view.json")
    assert len(os.listdir("frames")) == 3
    for frame, day in (0, "2024-01-02"), (2, "2024-01-10"):
        assert np.array_equal(load(f"frames/frame-000{frame}.png"),
                              render(*scene, "--view", "view.json", "--show-time", day))


def test_only_the_samples_of_a_step_are_drawn_with_it():
    write_points("two.nc", [(0.2, 0.5, 0.5), (0.8, 0.5, 0.5)], [0, 1], days=[0, 4])
    scene = [
        "two.nc", "--bounds",
        commas(UNIT_CUBE), "--size", 4, "--radius", 2, "--stretch", 1, "--window", "2d", "--level", 0.5]
    for day, x in ("2024-01-01", 0.2), ("2024-01-05", 0.8):
        marked = np.not_equal(*(render(*scene, "--show-time", day, *bare(style))
                                for style in ("dots", "none"))).any(axis=2)
        assert_close(RIGHT[marked], x + 0 * RIGHT[marked], 0.03)
        assert marked.any()
