"""Land, the sea floor, walls, range rings and stations in pictures."""
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from scipy import ndimage

from domains import casts, panel, write_raster, write_walls
from helpers import UNIT_CUBE, assert_close, commas, fieldcast, report, uniform_points, write_points
from radars import scan, write_odim
from render.pictures import (BARE, GRAY, LAND, PAPER, RIGHT, SEABED, UP, Camera, bare, gray_level, has_colour,
                             render)

pytestmark = pytest.mark.viewer

CUBE = ["--bounds", commas(UNIT_CUBE)]


@pytest.fixture
def hill(in_empty_folder):
    """A floor that rises eastward as z = x - 0.2, under samples of one value."""
    nodes = np.linspace(-0.1, 1.1, 13)
    write_raster("floor.nc", np.broadcast_to(nodes - 0.2, (13, 13)), {
        "y": nodes,
        "x": nodes}, units="m", positive="up")
    points = uniform_points(200)
    points = points[points[:, 2] > points[:, 0] - 0.2]
    write_points("in.nc", points, np.full(len(points), 0.3))
    return [
        "in.nc", *CUBE, "--size", 11, "--radius", 2, "--stretch", 1, "--mask", "floor.nc", *GRAY, "--trust",
        "none"]


@pytest.mark.parametrize("flags, cover", [(["--section", "0,0.5,1,0.5"], RIGHT - 0.2 - UP),
                                          (["--level", 0.4], RIGHT - 0.6)], ids=["section", "map"])
def test_the_floor_is_filled_in_more_finely_than_the_grid(hill, flags, cover):
    picture = render(*hill, *BARE, *flags)
    assert has_colour(picture, SEABED)[cover > 0.02].all()
    assert has_colour(picture, gray_level(0.3))[cover < -0.02].all()
    for place in "lines", "none":
        assert has_colour(render(*hill, *BARE, *flags, "--place", place), PAPER)[cover > 0.15].all()


def test_the_floor_is_solid_in_a_volume(hill):
    camera = Camera()
    scene = [*hill, *camera.flags(), "--points", "none", "--extinction", 0, "--contours", 0]
    x, _, z = np.moveaxis(camera.rays()[0], 2, 0)
    drawn = ~has_colour(render(*scene), PAPER)
    assert drawn[(z < x - 0.24) & (z > 0.03) & (x < 0.97)].all()
    assert not drawn[(z > x - 0.16) | (z < -0.03) | (x > 1.03)].any()
    assert has_colour(render(*scene, "--place", "none"), PAPER).all()


def at(picture, box, longitude, latitude):
    """The colour at a place of a map that fills the picture."""
    return tuple(picture[int((box[3] - latitude) / (box[3] - box[2]) * len(picture)),
                         int((longitude - box[0]) / (box[1] - box[0]) * len(picture))])


@pytest.mark.parametrize("finished", [False, True], ids=["samples", "their grid"])
def test_madagascar_is_land(finished):
    box = (38, 54, -26, -11)
    points = casts([(x, y) for x in (41.5, 52.5) for y in (-25, -19, -14)], np.linspace(0, 400, 9))
    source = [
        write_points("in.nc", points, np.full(len(points), 0.3), True), "--bounds",
        commas([*box, 0, 400]), "--size", 40]
    if finished:
        fieldcast("grid", *source, "-o", "grid.nc")
    picture = render(*(["grid.nc"] if finished else source), *BARE, *GRAY, "--level", 100, "--trust", "none")
    assert at(picture, box, 46.5, -19) == at(picture, box, 39, -13) == LAND
    assert_close([at(picture, box, 52, -19), at(picture, box, 41.5, -19)], np.full((2, 3), gray_level(0.3)),
                 1)


def test_land_does_not_bury_a_borehole():
    points = casts([(x, y) for x in (45, 47.5) for y in (-23, -20, -18)], np.linspace(0, 400, 9))
    write_points("in.nc", points, np.full(len(points), 0.3), True)
    picture = render("in.nc", "--size", 12, *BARE, *GRAY, "--section", "45,-20,47.5,-20", "--trust", "none")
    assert has_colour(picture, gray_level(0.3)).all()


@pytest.fixture
def room(in_empty_folder):
    write_points("in.nc", uniform_points(100), np.ones(100))
    return ["in.nc", *CUBE, "--size", 8, "--radius", 2, *GRAY, "--trust", "none",
            "--walls", write_walls(panel((0.3, 0), (0.3, 0.6), 0, 0.7))]


@pytest.mark.parametrize("flags, wall", [
    (["--level", 0.5], (abs(RIGHT - 0.3) < 0.012) & (UP < 0.6)), (["--level", 0.8], RIGHT < 0),
    (["--section", "1,0.2,0,0.2"], (abs(RIGHT - 0.7) < 0.012) & (UP < 0.7)),
    (["--section", "0,0.9,1,0.9"], RIGHT < 0)], ids=["map", "above it", "section", "beside it"])
def test_a_flat_picture_cuts_the_walls(room, flags, wall):
    drawn = render(*room, *BARE, *flags)[..., 0] < 200
    assert not drawn[~ndimage.binary_dilation(wall)].any() and drawn.any(
        axis=1).sum() >= wall.any(axis=1).sum() - 1


def test_a_wall_has_edges_but_no_diagonal_in_a_volume(room):
    camera = Camera(90, side=400)
    picture = render(*room, *camera.flags(), "--points", "none", "--extinction", 0, "--contours", 0)[..., 0]
    _, y, z = np.moveaxis(camera.rays()[0], 2, 0)
    inside = np.maximum(abs(y - 0.3) - 0.3, abs(z - 0.35) - 0.35)
    assert np.ptp(picture[inside < -0.01]) == 0 and (picture[inside > 0.01] == PAPER).all()
    assert picture[abs(inside) < 0.005].min() < picture[inside < -0.01].min() - 30 < PAPER - 40


def test_a_radar_has_its_site_and_rings_at_round_ranges():
    picture = render(write_odim("radar.h5", scan()), "--bounds", "-20e3,40e3,-35e3,25e3,0,9000", "--size", 24,
                     *bare(side=600), "--level", 8900, "--place", "lines", *GRAY)[..., 0]
    x, y = np.meshgrid(-20 + (np.arange(600) + 0.5) / 10, 25 - (np.arange(600) + 0.5) / 10)
    drawn = np.hypot(x, y)[(picture < 240) & (y < -1)]
    assert picture[np.hypot(x, y) < 0.15].max() < 60 and set(np.round(drawn / 5)) >= {1, 2, 3, 4, 5, 6}
    assert_close(drawn, 5 * np.round(drawn / 5), 0.15)


def selected(*source, row):
    selection = report("render", *source, "--size", 4, "--resolution", "200,130", "--passes", 1, "--select",
                       row, "-o", "out.png")["selection"]
    return selection.get("station"), selection.get("date")


def test_a_selected_row_of_several_tables_has_its_station_and_date():
    for name, first in ("a.csv", 0), ("b.csv", 6):
        rows = (f"{i % 2},St {i},2024-03-{i + 1:02d} 06:30,{i},{i * i % 5},{i % 3},{'' if i == 2 else i}\n"
                for i in range(first, first + 6))
        Path(name).write_text("sensor,station,time,x,y,z,v\n" + "".join(rows))
    for row in 3, 10:
        assert selected("a.csv", "b.csv", "--var", "v",
                        row=row) == (f"St {row}", f"2024-03-{row + 1:02d}T06:30")


@pytest.mark.parametrize("names", [["6901234", "5900001", "7900594"], ["north buoy", "b", "c 3"]], ids=str)
@pytest.mark.parametrize("kind", ["characters", "strings"])
def test_a_selected_level_has_its_floats_name(names, kind):
    with netCDF4.Dataset("floats.nc", "w") as file:
        for name, size in ("profile", 3), ("level", 4), ("letter", 12):
            file.createDimension(name, size)
        if kind == "strings":
            file.createVariable("PLATFORM_NUMBER", str, "profile")[:] = np.array(names, object)
        else:
            letters = np.array([list(name.ljust(12)) for name in names], "S1")
            file.createVariable("PLATFORM_NUMBER", "S1", ("profile", "letter"))[:] = letters
        for name in "xy":
            file.createVariable(name, "f8", "profile")[:] = [0, 1, 3] if name == "x" else [2, 0, 1]
        file.createVariable("z", "f8", "level")[:] = range(4)
        file.createVariable("v", "f8", ("profile", "level"))[:] = np.arange(12).reshape(3, 4)
    assert [selected("floats.nc", "--var", "v", row=row) for row in (1, 11)] == [(names[0], None),
                                                                                 (names[2], None)]
