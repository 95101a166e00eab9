"""Maps, sections and cutaways, and their colours, against fields that are worked out here."""
import os

import netCDF4
import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import cKDTree

from domains import casts
from helpers import (UNIT_CUBE, assert_close, commas, fieldcast, read, report, smooth_field, uniform_points,
                     write_points)
from render.pictures import (ACROSS, BARE, GRAY, PAPER, RIGHT, SIDE, UP, Camera, bare, chosen, gray_level,
                             has_colour, load, render, sampled, write_volume)

pytestmark = pytest.mark.viewer

SLOPES = np.array([0.2, 0.3, 0.5])
CUBE = ["--bounds", commas(UNIT_CUBE)]


@pytest.fixture(autouse=True)
def ramp(in_empty_folder):
    write_volume("ramp.nc", sampled(lambda at: at @ SLOPES, 5))


def ramp_at(x, y, z):
    return gray_level(SLOPES[0] * x + SLOPES[1] * y + SLOPES[2] * z)


# ---- Where things are ----

def test_a_map_has_the_values_of_its_level_with_north_up(rng):
    level = rng.random()
    assert_close(render("ramp.nc", *BARE, *GRAY, "--level", level)[..., 0], ramp_at(RIGHT, UP, level), 1.5)


def test_clipping_closes_in_on_a_map():
    picture = render("ramp.nc", *BARE, *GRAY, "--level", 0.5, "--clip", "0.5,1,0.1,0.6,none,none")
    assert_close(picture[..., 0], ramp_at(0.5 + RIGHT / 2, 0.1 + UP / 2, 0.5), 1.5)


@pytest.mark.parametrize("down", [False, True])
def test_a_section_runs_evenly_along_a_bent_line(rng, down):
    write_volume("ramp.nc", sampled(lambda at: at @ SLOPES, 5), down=down)
    knots = rng.random((4, 2))
    way = np.append(0, np.cumsum(np.linalg.norm(np.diff(knots, axis=0), axis=1)))
    x, y = (np.interp(RIGHT * way[-1], way, column) for column in knots.T)
    picture = render("ramp.nc", *BARE, *GRAY, "--section", commas(knots))
    assert_close(picture[..., 0], ramp_at(x, y, 1 - UP if down else UP), 2)


def test_a_root_gives_the_top_more_room():
    picture = render("ramp.nc", *BARE, *GRAY, "--section", "0,0,1,0", "--z-scale", "root")
    depth = ((1 - UP) * (np.sqrt(1.01) - 0.1) + 0.1) ** 2 - 0.01
    assert_close(picture[..., 0], ramp_at(RIGHT, 0, 1 - depth), 1.5)


@pytest.mark.parametrize("camera", [Camera(35, 25, fov=30), Camera(-130, 40), Camera(70, -30)], ids=str)
def test_a_cutaway_shows_the_first_point_that_is_not_cut_out(camera):
    cut = np.array([0.4, 0.55, 0.3])
    picture = render("ramp.nc", *camera.flags(), *GRAY, "--contours", 0, "--mode", "cutaway",
                     "--slices", commas(cut))
    (origins, directions), (enter, length) = camera.rays(), camera.crossing()
    points = origins + (enter + length * np.linspace(0, 1, 400)[:, None, None])[..., None] * directions
    solid = ~((points - cut) * camera.axes()[2] > 0).all(axis=3) & (length > 0)
    first = np.take_along_axis(points, solid.argmax(axis=0)[None, ..., None], 0)[0]
    inside = ndimage.binary_erosion(solid.any(axis=0), iterations=2)
    misses = np.abs(picture[..., 0] - gray_level(first @ SLOPES))[inside]
    assert inside.sum() > 2000 and np.mean(misses <= 2) > 0.85  # the rest are the cut's edges, in ink
    assert has_colour(picture, PAPER)[~ndimage.binary_dilation(solid.any(axis=0), iterations=2)].all()


def test_contours_lie_on_round_values_and_close():
    write_volume("cone.nc", sampled(lambda at: 2 * np.hypot(at[:, 0] - 0.5, at[:, 1] - 0.5), 65))
    scene = ["cone.nc", *GRAY, "--level", 0.5]
    drawn = (render(*scene, *bare(contours=5, side=400)) != render(*scene, *bare(side=400))).any(axis=2)
    values = np.hypot(*np.meshgrid(*[(np.arange(400) + 0.5) / 200 - 1] * 2))
    assert_close(values[drawn], np.round(5 * values[drawn]) / 5, 0.008)
    assert ndimage.label(drawn, np.ones((3, 3)))[1] == 4 and ndimage.label(~drawn)[1] == 5


def test_gaps_are_paper_and_leave_no_fringe():
    write_volume("disc.nc", sampled(lambda at: np.where(np.hypot(*(at[:, :2] - 0.5).T) < 0.35, 0.8, np.nan)))
    picture = render("disc.nc", *BARE, *GRAY, "--level", 0.5)[..., 0]
    away = np.hypot(RIGHT - 0.5, UP - 0.5)
    assert picture.min() >= gray_level(0.8) - 1 and (picture[away < 0.32] <= gray_level(0.8) + 1).all()
    assert (picture[away > 0.38] == PAPER).all()


def test_a_map_marks_the_profiles_that_pass_through_it():
    places = [(0.2, 0.3), (0.7, 0.8), (0.8, 0.2)]
    points = np.vstack([casts(places[:2], [0, 0.1, 0.2, 0.9, 1]), casts(places[2:], [0, 0.1, 0.2, 0.3])])
    scene = [write_points("casts.nc", points, np.ones(len(points))), *CUBE, "--size", 8, *GRAY,
             "--level", 0.5, "--point-size", 3]
    marks = ndimage.label((render(*scene, *bare("dots")) != render(*scene, *BARE)).any(axis=2))[0]
    assert marks.max() == 2
    assert_close(sorted((RIGHT[marks == i].mean(), UP[marks == i].mean()) for i in (1, 2)), places[:2], 0.01)


# ---- Colours ----

@pytest.mark.parametrize("mode", [[*BARE, "--level", 0.5], ["--mode", "slices", "--slices", "none,0.5,none",
                                                            *Camera(zoom=3**0.5, side=SIDE).flags()]],
                         ids=["map", "slices"])
@pytest.mark.parametrize("flags, fraction", [
    (["--color-scale", "log", "--range", "0.001,10"], lambda x: x),
    (["--color-scale", "log", "--range", "0.001,10", "--color-order", "reversed"], lambda x: 1 - x),
    (["--color-scale", "log", "--range", "0.001,10", "--bands", 4], lambda x: (np.floor(4 * x) + 0.5) / 4),
    (["--color-scale", "linear", "--range", "0,10", "--bands", 5],
     lambda x: (np.floor(10 ** (4 * x - 3) / 2) + 0.5) / 5)], ids=["log", "reversed", "decades", "bands"])
def test_scales_orders_and_bands(mode, flags, fraction):
    write_volume("steep.nc", np.broadcast_to(np.logspace(-3, 1, 201), (2, 2, 201)))
    picture = render("steep.nc", *mode, "--colormap", "gray", *flags)
    assert np.mean(np.abs(picture[SIDE // 2, :, 0] - gray_level(fraction(ACROSS))) <= 2) > 0.96


@pytest.mark.parametrize("name, units, low, colormap", [("u", "m s-1", -1, "coolwarm"),
                                                        ("u", "m s-1", 0, "viridis"),
                                                        ("temperature", "degC", -1, "thermal"),
                                                        ("temperature_anomaly", "K", -1, "coolwarm"),
                                                        ("power", "dBW", -1, "viridis"),
                                                        ("REF", "dBZ", -1, "radar")])
def test_a_map_diverges_only_about_a_zero_that_means_something(name, units, low, colormap):
    write_volume("named.nc", 30 * sampled(lambda at: low + (1 - low) * at[:, 0], 3))
    with netCDF4.Dataset("named.nc", "a") as file:
        file["v"].units = units
        file.renameVariable("v", name)
    assert chosen("named.nc")["colormap"] == colormap


def test_a_flat_picture_takes_its_range_from_what_it_shows():
    assert chosen("ramp.nc", "--level", 1)["range"] == pytest.approx([0.5, 1])
    assert chosen("ramp.nc", "--mode", "cutaway")["range"] == pytest.approx([0, 1])


@pytest.mark.parametrize("low, high", [(0, 1), (0.1, 1), (0, 0.4), (0.1, 0.4)])
def test_the_bar_has_an_arrow_where_the_data_pass_its_end(low, high):
    picture = render("ramp.nc", "--level", 0, "--range", f"{low},{high}", "--colormap", "viridis",
                     "--resolution", "1100,690")
    edge, middle = (np.nonzero(np.ptp(picture[:, 1100 - 108 + x], axis=1) > 40)[0] for x in (0, 6))
    assert (middle[-1] > edge[-1] + 5, middle[0] < edge[0] - 5) == (low > 0, high < 0.5)


# ---- Trust ----

FEW = np.array([(0.2, 0.3, 0.5), (0.7, 0.7, 0.5), (0.8, 0.2, 0.4), (0.3, 0.8, 0.7)])
PIXELS = np.stack([RIGHT, UP, 0 * UP + 0.5], -1)


def test_a_map_is_hatched_where_the_samples_are_far():
    write_points("few.nc", FEW, np.zeros(4))
    scene = ["few.nc", *CUBE, "--size", 41, "--radius", 2, "--stretch", 1, *BARE, *GRAY, "--level", 0.5]
    picture, away = render(*scene, "--trust-limit", 0.25)[..., 0], cKDTree(FEW).query(PIXELS)[0]
    assert (picture[away < 0.24] == gray_level(0).round()).all() and picture[away > 0.26].min() > 50
    assert np.ptp(picture[away > 0.26]) > 50 and np.ptp(render(*scene, "--trust", "none")) == 0


def test_a_volume_thins_where_the_samples_are_far():
    write_points("one.nc", [(0.25, 0.5, 0.5), (0.25, 0.5, 0.5001)], np.zeros(2))
    camera = Camera()
    scene = [
        "one.nc", *CUBE, "--size", 33, "--radius", 2, "--stretch", 1, *camera.flags(), *GRAY, "--opacity",
        "0,1", "--extinction", 1, "--contours", 0, "--points", "none", "--clip",
        "none,none,0.4,0.6,none,none"]
    thinned, plain = (PAPER - render(*scene, *trust)[..., 0]
                      for trust in (["--trust-limit", 0.25], ["--trust", "none"]))
    near, far = camera.pixel((0.25, 0.5, 0.5)), camera.pixel((0.8, 0.5, 0.5))
    assert abs(thinned[near] - plain[near]) <= 1 and 0 < thinned[far] < plain[far] / 4


def test_water_between_a_profiles_bottles_is_not_far_from_it():
    points = casts([(x, 0.5) for x in (0, 0.1, 0.2, 0.3, 1)], [0, 0.05, 0.1, 0.5, 1])
    picture = render(write_points("casts.nc", points,
                                  np.zeros(25)), *CUBE, "--size", 41, "--by-level", "--radius", 2,
                     "--stretch", 5, *BARE, *GRAY, "--section", "0,0.5,1,0.5", "--trust-limit", 0.2)[..., 0]
    assert np.ptp(picture[RIGHT < 0.48]) == 0 and picture[np.abs(RIGHT - 0.65) < 0.13].min() > 50


@pytest.mark.parametrize("layer", ["count", "distance", "error"])
def test_a_quality_layer_is_drawn_as_grid_writes_it(layer):
    points = uniform_points(60)
    job = [write_points("in.nc", points, smooth_field(points)), *CUBE, "--size", 21, "--method", "kriging",
           "--radius", 0.4, "--stretch", 1]
    fieldcast("grid", *job, "--quality", "-o", "grid.nc")
    plane = read("grid.nc", f"v_{layer}")[10]
    want = ndimage.map_coordinates(plane, [20 * UP, 20 * RIGHT], order=1) / np.nanmax(plane)
    flags = [
        *BARE, "--level", 0.5, "--layer", layer, "--colormap", "gray", "--range", f"0,{np.nanmax(plane)}"]
    filled = ndimage.map_coordinates(read("grid.nc")[10], [20 * UP, 20 * RIGHT], order=1)
    for source in job, ["grid.nc"]:
        picture = render(*source, *flags)[..., 0]
        assert_close(picture, gray_level(want), 4, ndimage.binary_erosion(np.isfinite(filled), iterations=4))


def test_kriging_is_hatched_by_its_error():
    job = [
        write_points("few.nc", FEW, np.zeros(4)), *CUBE, "--size", 41, "--method", "kriging", "--stretch", 1,
        "--covariance", "matern32", "--length", 0.3, "--sill", 1, "--nugget", 0]
    fieldcast("grid", *job, "--quality", "-o", "grid.nc")
    error = ndimage.map_coordinates(read("grid.nc", "v_error")[20], [40 * UP, 40 * RIGHT], order=1)
    for source in job, ["grid.nc"]:
        picture = render(*source, *BARE, *GRAY, "--level", 0.5, "--trust-limit", 0.6)[..., 0]
        assert np.ptp(picture[error < 0.57]) == 0 and picture[error > 0.63].min() > 50


def test_a_column_is_plotted_with_its_error_band():
    points = casts(uniform_points(12)[:, :2], np.linspace(0, 1, 9))
    scene = [
        write_points("casts.nc", points, points[:, 2] + 0.3 * np.sin(20 * points[:, 0])), *CUBE, "--size", 12,
        "--level", 0.5, "--column", "0.5,0.5", "--resolution", "1100,690"]
    for method, has_band in ("shepard", False), ("kriging", True):
        card = render(*scene, "--method", method)[385:595, 814:964]
        rows, columns = np.nonzero(np.abs(card - (0x00, 0x79, 0x6b)).max(axis=2) < 20)
        assert np.corrcoef(rows, columns)[0, 1] < -0.98  # it grows upward, as the field does
        assert (np.sum(np.abs(card - (180, 214, 211)).max(axis=2) < 4) > 1000) == has_band
        assert (np.abs(card - (0xd9, 0x62, 0x2b)).max(axis=2) < 30).sum() > 30  # the nearest profile


# ---- The automatic choice ----

def survey(places, depths=np.linspace(0, 500, 11)):
    points = casts(1e5 * np.asarray(places), -depths)
    return [write_points("in.nc", points, np.exp(points[:, 2] / 300) + points[:, 0] / 1e6), "--size", 16]


BEND = [(x, 0) for x in np.linspace(0, 1, 12)] + [(1, y) for y in np.linspace(0.1, 0.8, 8)]


@pytest.mark.parametrize("places, line", [
    ([(x, 0.6 * x) for x in (0, 0.2, 0.7, 1)], [0, 0, 1, 0.6]), (BEND, [0, 0, 1, 0, 1, 0.8]),
    ([(0, y) for y in (0.5, 0, 1, 0.2)], [0, 0, 0, 1]),
    ([(x, x) for x in [*np.linspace(0, 1, 20), *np.linspace(0.99, 0.01, 20)]], [0, 0, 1, 1])],
    ids=["slanted", "bent", "out of order", "there and back"])
def test_a_survey_that_is_one_section_opens_along_its_track(places, line):
    view = chosen(*survey(places))
    assert view["mode"] == "section" and np.divide(view["section"], 1e5) == pytest.approx(line, abs=0.01)


def test_other_surveys_open_as_their_shape_suggests(rng):
    spread = rng.random((40, 2))
    assert chosen(*survey(spread))["mode"] == chosen(
        *survey([(0, 0), (0, 1), (1, 1), (1, 0)]))["mode"] == "cutaway"
    assert chosen(*survey(spread, np.array([10.0, 20, 30])))["mode"] == "map"
    assert chosen(*survey(spread / 100))["mode"] == chosen(*survey(BEND), "--extinction",
                                                           5)["mode"] == "volume"
    assert chosen(*survey(BEND), "--azimuth", 10)["mode"] == "cutaway"


def test_one_deep_cast_does_not_set_the_box(rng):
    points = np.vstack([casts(1e5 * rng.random((40, 2)), np.linspace(-100, 0, 11)), [(0, 0, -3000)]])
    job = ["render", write_points("in.nc", points, points[:, 2]), "--resolution", "160,100", "-o", "out.png"]
    assert "-100,0\n" in fieldcast(*job).stderr and "-3000,0\n" in fieldcast(*job, "--box", "loose").stderr


@pytest.mark.parametrize("mode", ["map", "section", "cutaway"])
def test_a_saved_view_gives_the_same_flat_picture(mode):
    source = survey(BEND)
    first = render(*source, "--mode", mode, "--column", "5e4,1e4", "--bands", 6, "--resolution", "500,320",
                   "--save-view", "view.json")
    assert np.array_equal(render(*source, "--view", "view.json"), first)


@pytest.mark.parametrize("mode", ["map", "section", "cutaway"])
@pytest.mark.parametrize("scale", [(1, 1, 0), (1, 0, 1), (0, 1, 0), (1e-9, 1, 1e9)], ids=str)
def test_a_degenerate_survey_has_faces_too(mode, scale):
    points = uniform_points(100)
    write_points("odd.nc", points * scale, points[:, 0])
    picture = render("odd.nc", "--size", commas([8 if side else 1 for side in scale]), "--mode", mode,
                     "--resolution", "200,130", "--column", "0,0", "--bounds",
                     commas([end * side for side in scale for end in (0, 1)]))
    assert (np.ptp(picture, axis=2) > 40).any()


@pytest.mark.parametrize("words, status, message", [
    (["--level", 2], 1, "level lies outside the box 0,1,0,1,0,1"),
    (["--section", "2,0,3,1"], 1, "section lies outside"), (["--column", "0.5,7"], 1, "column lies outside"),
    (["--section", "0,0,1"], 2, "pairs X,Y"), (["--section", "1,1,1,1"], 2, "two places"),
    (["--mode", "volume", "--level", 0.5], 2, "belongs to --mode map"),
    (["--layer", "error"], 1, "--quality and --method kriging"), (["--trust", "distance"], 1, "--quality"),
    (["--size", 4, "--var", "v", "--layer", "error"], 2, "needs --method kriging"),
    (["--color-scale", "log", "--range", "0,1"], 2, "above 0"),
    (["--show-time", "2024-01-01"], 1, "no time steps"), (["--film", "-o", "frames"], 1, "no time steps"),
    (["--film"], 2, "folder of frames"),
    (["--mode", "map", "--turntable", 3, "-o", "frames"], 2, "does not turn")], ids=str)
def test_what_cannot_be_drawn_is_refused(words, status, message):
    output = [] if "-o" in words else ["-o", "out.png"]
    assert message in fieldcast("render", "ramp.nc", *words, *output, status=status).stderr
    assert os.listdir() == ["ramp.nc"]


@pytest.mark.unsanitized
@pytest.mark.parametrize("name, mode", [
    ("argo_daily_indian_20240104.nc", "cutaway"), ("argo_float_blacksea.nc", "section"),
    ("surveys/argo_global_2016q1.csv", "map"), ("cchdo_bottle_section.nc", "section"),
    ("glider_og1_sp028.nc", "section"), ("lightning_lma_westtexas.nc", "volume"),
    ("models/roms_nordic_sigma.nc", "cutaway")])
def test_real_files_open_in_a_mode_that_suits_them(real_data, name, mode):
    assert report("render", real_data / name, "--resolution", "320,200", "--passes", 1, "-o",
                  "out.png")["mode"] == mode
    assert (np.ptp(load("out.png")[:, :260], axis=2) > 40).mean() > 0.01
