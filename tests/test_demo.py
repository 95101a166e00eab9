"""`fieldcast demo`: its files, its picture and its window."""
import os

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from display import Display, Window
from helpers import read, report
from render.pictures import load

SMALL = ["--size", "33,21,13"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("demo")
    files = report("demo", *SMALL, cwd=made)
    assert sorted(os.listdir(made)) == sorted(
        filter(None, map(files.get, ["samples", "walls", "grid", "picture"])))
    return made


def test_the_grid_has_the_rooms_features_and_agrees_with_its_sensors(folder):
    grid, samples = folder / "demo.nc", folder / "demo_samples.nc"
    room = RegularGridInterpolator([read(grid, name) for name in "zyx"], read(grid, "temperature"))
    sensors = np.column_stack([read(samples, name) for name in "zyx"])
    assert np.std(room(sensors) - read(samples, "temperature")) < 0.25
    window, vent, corner = room([(1.6, 4.9, 1.3), (2.8, 2.4, 7), (1.5, 0.5, 0.5)])
    assert window > corner + 3 and vent < corner - 3


@pytest.mark.viewer
def test_the_picture_shows_warm_windows_left_of_a_cold_vent(folder):
    red, _, blue = np.moveaxis(load(folder / "demo.png")[:, :1400], 2, 0)
    warm, cold = np.nonzero(red > blue + 100)[1], np.nonzero(blue > red + 15)[1]
    assert min(warm.size, cold.size) > 20000 and warm.mean() < cold.mean() - 200


@pytest.mark.viewer
@pytest.mark.needs("Xvfb", "xdotool")
def test_it_opens_the_window_where_there_is_a_display():
    with Display() as display, Window(display, ["demo", *SMALL]) as window:
        assert window.view()["reconstruction"]["method"] == "quadratic"
        assert window.quit()["picture"] == "demo.png"
