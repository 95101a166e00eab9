"""The pixels of `render`, against geometry and optics worked out here."""
import numpy as np
import pytest
from scipy import ndimage

from helpers import (UNIT_CUBE, assert_close, commas, fieldcast, grid_nodes, read, smooth_field,
                     write_points)
from render.pictures import BLACK, GRAY, PAPER, WHITE, Camera, gray_level, load, render, sampled, write_volume

pytestmark = pytest.mark.viewer

FOG = [*GRAY, "--opacity", "0,1,1,1", "--contours", 0, "--passes", 1]
CUBE = ["--bounds", commas(UNIT_CUBE)]
FRONT, OBLIQUE = Camera(), Camera(azimuth=35, elevation=25, fov=40)


def distance_from(centre):
    return lambda points: np.linalg.norm(points - centre, axis=1)


def behind_fog(depth, background=PAPER):
    """Beer and Lambert's law, for black fog."""
    return BLACK + (background - BLACK) * np.exp(-depth)


def is_drawn(picture):
    return (picture != PAPER).any(axis=2)


def assert_outline(picture, inside):
    """What is drawn differs from `inside` only within a pixel of its edge."""
    core = ndimage.binary_erosion(inside, np.ones((3, 3)))
    assert core.sum() > 50
    assert is_drawn(picture)[core].all()
    assert not is_drawn(picture)[~ndimage.binary_dilation(inside, np.ones((3, 3)))].any()


# ---- Compositing ----

@pytest.mark.parametrize("step", [0.25, 4])
def test_a_uniform_slab_is_as_opaque_at_any_step(step):
    write_volume("slab.nc", np.zeros((16, 5, 16)), (0, 1, 0.375, 0.625, 0, 1))
    picture = render("slab.nc", *FRONT.flags(), *FOG, "--extinction", 4, "--step", step)
    middle = picture[30:66, 30:66]
    assert_close(middle, np.full(middle.shape, behind_fog(4 * 0.25)), 1)


@pytest.mark.parametrize("camera", [OBLIQUE, Camera(-120, -50), Camera(20, 10, fov=90, zoom=5)],
                         ids=["perspective", "from below", "inside"])
def test_fog_darkens_each_ray_by_its_length(camera):
    write_volume("fog.nc", np.zeros((9, 9, 9)))
    picture = render("fog.nc", *camera.flags(), *FOG, "--extinction", 2)
    assert_close(picture[..., 0], behind_fog(2 * camera.crossing()[1]), 1.5)


def test_a_clipping_box_cuts_the_rays():
    write_volume("fog.nc", np.zeros((9, 9, 9)))
    picture = render("fog.nc", *OBLIQUE.flags(), *FOG, "--extinction", 2,
                     "--clip", "0.2,0.7,none,0.6,0.3,none")
    assert_close(picture[..., 0], behind_fog(2 * OBLIQUE.crossing((0.2, 0.7, 0, 0.6, 0.3, 1))[1]), 1.5)


def along_rays(values, camera, steps=300):
    """The trilinear field at even steps through the cube, and each ray's step."""
    (origins, directions), (enter, length) = camera.rays(), camera.crossing()
    distances = enter + length * (np.arange(steps)[:, None, None] + 0.5) / steps
    cells = (origins + distances[..., None] * directions) * (len(values) - 1)
    fields = ndimage.map_coordinates(values, np.moveaxis(cells, 3, 0)[::-1], order=1, mode="nearest")
    return fields, length / steps


def blobs(rng):
    """Small ones in a large grid, so that rays leap over most of it."""
    distances = [sampled(distance_from(centre), 65) for centre in rng.uniform(0.1, 0.9, (8, 3))]
    return np.exp(-(np.min(distances, axis=0) / 0.12) ** 2)


@pytest.mark.parametrize("extinction", [15, 150], ids=["translucent", "rays end early"])
def test_blobs_match_a_plain_march_from_back_to_front(rng, extinction):
    values = blobs(rng)
    picture = render(write_volume("blobs.nc", values), *OBLIQUE.flags(), *GRAY, "--opacity", "0.2,0,1,1",
                     "--contours", 0, "--extinction", extinction, "--step", 0.25, "--passes", 1)
    fields, step = along_rays(values, OBLIQUE)
    want = np.full(step.shape, float(PAPER))
    for field in fields[::-1]:
        depth = extinction * step * np.interp(field, [0.2, 1], [0, 1])
        want += (gray_level(field) - want) * -np.expm1(-depth)
    assert np.ptp(want) > 100
    assert_close(picture[..., 0], want, 4)


def test_maximum_shows_the_greatest_value_on_each_ray(rng):
    values = blobs(rng)
    write_volume("blobs.nc", values)
    picture = render("blobs.nc", *OBLIQUE.flags(), *FOG, "--mode", "maximum", "--step", 0.25)
    greatest = along_rays(values, OBLIQUE)[0].max(axis=0)
    assert_close(picture[..., 0], gray_level(greatest), 3, where=greatest > 0.25)


# ---- Surfaces and slices ----

@pytest.mark.parametrize("camera", [FRONT, OBLIQUE])
def test_an_isosurface_has_a_spheres_outline_and_is_lit_from_the_upper_left(camera):
    centre = (0.55, 0.45, 0.5)
    write_volume("ball.nc", sampled(distance_from(centre)))
    picture = render("ball.nc", *camera.flags(), *GRAY, "--mode", "isosurface", "--iso", 0.4, "--passes", 1)
    assert_outline(picture, camera.misses(centre) < 0.4)
    row, column = camera.pixel(centre)
    assert picture[row - 10, column - 10, 0] > picture[row + 10, column + 10, 0] + 15


def test_a_contour_just_inside_the_box_is_met_by_every_ray():
    write_volume("ramp.nc", sampled(lambda at: 0.49 + 0.4 * at[:, 1], 5))
    picture = render("ramp.nc", *FRONT.flags(), *GRAY, "--opacity", "0,1", "--extinction", 0, "--contours", 2,
                     "--step", 8, "--passes", 1)[30:66, 30:66]
    assert picture.max() < 220 and np.ptp(picture) <= 1


def test_a_slice_has_the_colours_of_its_values():
    write_volume("ramp.nc", sampled(lambda at: at @ [0.2, 0.3, 0.5], 5))
    picture = render("ramp.nc", *OBLIQUE.flags(), *FOG, "--mode", "slices", "--slices", "none,0.3,none")
    origins, directions = OBLIQUE.rays()
    hits = origins + directions * ((0.3 - origins[..., 1]) / directions[..., 1])[..., None]
    inside = (np.abs(hits - 0.5) < 0.5).all(axis=2)
    assert_outline(picture, inside)
    assert_close(picture[..., 0], gray_level(hits @ [0.2, 0.3, 0.5]), 1.5, ndimage.binary_erosion(inside))


def test_contours_are_drawn_on_slices_at_round_values():
    write_volume("ramp.nc", sampled(lambda at: at[:, 0], 2))
    scene = ["ramp.nc", *FRONT.flags(), *GRAY, "--mode", "slices", "--slices", "none,0.5,none"]
    changed = (render(*scene, "--contours", 5) != render(*scene)).any(axis=2)[48]
    x = FRONT.rays()[0][48, :, 0]
    assert np.unique(np.round(5 * x[changed])).tolist() == [1, 2, 3, 4]
    assert_close(x[changed], np.round(5 * x[changed]) / 5, 0.025)


@pytest.mark.parametrize("colormap", ["viridis", "plasma", "inferno", "thermal", "gray"])
def test_a_colour_map_rises_evenly_in_cielab(colormap):
    write_volume("ramp.nc", sampled(lambda at: at[:, 0], 2))
    picture = render("ramp.nc", *Camera(zoom=1.74).flags(), "--mode", "slices", "--slices", "none,0.5,none",
                     "--range", "0,1", "--colormap", colormap)
    light = ((picture[48, 6::12] / 255 + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]
    rises = np.diff(116 * np.cbrt(light))
    assert 0 < rises.max() <= 2 * rises.min()


# ---- Directions ----

@pytest.mark.parametrize("azimuth, elevation, down, axis, rightward, upward", [
    (0, 0, False, 0, 1, 0), (180, 0, False, 0, -1, 0), (90, 0, False, 1, 1, 0), (0, 90, False, 1, 0, 1),
    (0, 0, False, 2, 0, 1), (0, 0, True, 2, 0, -1), (0, 90, True, 0, 1, 0), (0, 90, True, 1, 0, 1)])
def test_each_axis_points_its_way(azimuth, elevation, down, axis, rightward, upward):
    write_volume("ball.nc", sampled(distance_from(0.5 + 0.3 * np.eye(3)[axis])), down=down)
    camera = Camera(azimuth, elevation)
    picture = render("ball.nc", *camera.flags(), *GRAY, "--mode", "isosurface", "--iso", 0.15)
    row, column = np.array(ndimage.center_of_mass(is_drawn(picture))) - 47.5
    assert_close([column, -row], np.array([rightward, upward]) * 0.3 * 96 / np.sqrt(3), 0.5)


def test_exaggeration_stretches_only_the_height():
    write_volume("flat.nc", np.zeros((4, 4, 4)), (0, 1, 0, 1, 0, 0.01))
    drawn = is_drawn(render("flat.nc", *FRONT.flags(), *FOG, "--extinction", 2, "--exaggeration", 50))
    assert drawn.any(axis=1).sum() == pytest.approx(drawn.any(axis=0).sum() / 2, abs=1)


# ---- Gaps and large grids ----

@pytest.mark.parametrize("mode", ["volume", "maximum", "slices"])
def test_gaps_are_clear_and_leave_no_fringe(mode):
    values = sampled(lambda at: np.where(distance_from(0.5)(at) < 0.35, 1, np.nan))
    values[0, 0, 0] = -1  # lets a gap that was taken for 0 show its colour
    write_volume("ball.nc", values)
    picture = render("ball.nc", *FRONT.flags(), *FOG, "--mode", mode, "--extinction", 500,
                     "--clip", "0.1,none,none,none,none,none", "--slices", "none,0.5,none")
    assert picture.min() >= WHITE - 1
    misses = FRONT.misses(0.5)
    assert (picture[misses < 0.3] <= WHITE + 1).all() and not is_drawn(picture)[misses > 0.39].any()


def test_the_edge_of_the_data_is_no_isosurface():
    values = sampled(lambda at: np.where(distance_from(0.5)(at) < 0.35, 1, np.nan))
    values[0, 0, 0] = -1
    picture = render(write_volume("ball.nc", values), *FRONT.flags(), "--mode", "isosurface", "--iso", 0.5)
    assert not is_drawn(picture).any()


def test_a_grid_past_the_texture_limit_is_reduced_with_a_warning():
    ramp = np.linspace(0, 1, 40001)
    write_volume("long.nc", np.broadcast_to(ramp + 0.2 * (-1) ** np.arange(ramp.size), (2, 2, ramp.size)))
    done = fieldcast("render", "long.nc", *FRONT.flags(), *FOG, "--mode", "slices",
                     "--slices", "none,0.5,none", "-o", "long.png")
    assert "40001 x 2 x 2 nodes" in done.stderr and "reduced to" in done.stderr
    x = FRONT.rays()[0][48, :, 0]
    assert_close(load("long.png")[48, :, 0], gray_level(x), 5, where=np.abs(x - 0.5) < 0.45)


# ---- Samples ----

def test_an_opaque_surface_hides_only_the_samples_behind_it():
    before, behind = (0.3, 0.1, 0.6), (0.7, 0.9, 0.4)
    corners = grid_nodes(UNIT_CUBE, [2] * 3)
    points = np.vstack([corners, before, behind])
    write_points("wall.nc", points, points[:, 1])
    scene = ["wall.nc", *CUBE, "--size", 17, "--radius", 2, *GRAY, "--mode", "isosurface", "--iso", 0.5,
             "--point-size", 6, "--point-color", "plain"]
    for camera, seen, hidden in (FRONT, before, behind), (Camera(180), behind, before):
        dotted, bare = (render(*scene, *camera.flags(), "--points", style) for style in ("dots", "none"))
        changed = (dotted != bare).any(axis=2)
        assert changed[camera.pixel(seen)] and not changed[camera.misses(hidden) < 0.1].any()


def test_a_sample_is_dimmed_by_the_fog_before_it():
    points = np.array([(0.2, 0.15, 0.5), (0.5, 0.4, 0.7), (0.8, 0.95, 0.3)])
    write_points("fog.nc", points, np.zeros(3))
    scene = ["fog.nc", *CUBE, "--size", 9, "--radius", 2, *FRONT.flags(), *FOG, "--theme", "dark",
             "--point-color", "plain", "--point-size", 6]
    clear, foggy = (render(*scene, "--extinction", extinction)[..., 0] for extinction in (0, 2))
    pixels = tuple(np.transpose([FRONT.pixel(point) for point in points]))
    assert clear[pixels].min() > 120
    bead_radius = np.sqrt((clear != clear[0, 0]).sum() / 3 / np.pi) * np.sqrt(3) / FRONT.side
    assert_close(foggy[pixels], behind_fog(2 * (points[:, 1] - bead_radius), clear[pixels]), 1.5)


def test_fading_leaves_what_is_near_a_sample():
    points = [(0.25, 0.5, 0.3), (0.75, 0.5, 0.7)]
    write_points("two.nc", points, np.zeros(2))
    picture = render("two.nc", *CUBE, "--size", 65, "--radius", 2, "--stretch", 1, *FRONT.flags(), *FOG,
                     "--extinction", 200, "--fade", 0.2, "--points", "none")
    assert_outline(picture, np.minimum(*map(FRONT.misses, points)) < 0.2)


@pytest.mark.parametrize("color, column", [("spacing", "spacing"), ("density", "density"),
                                           ("residual", "residual"), ("outlier", "outlier_score")])
def test_samples_are_coloured_in_the_order_of_their_diagnostic(rng, color, column):
    points = grid_nodes((0.1, 0.9, 0.5, 0.5, 0.1, 0.9), (7, 1, 7))
    points[:, 1] = rng.uniform(0.1, 0.9, 49)
    write_points("survey.nc", points, smooth_field(points) + rng.normal(0, 0.2, 49))
    fieldcast("diagnose", "survey.nc", "-k", 8, "--stretch", 1, "-o", "scores.nc")
    camera = Camera(side=192, zoom=1.7)
    picture = render("survey.nc", *CUBE, "--stretch", 1, *camera.flags(), "--mode", "none",
                     "--point-color", color, "--point-size", 4)
    red, green, blue = np.transpose([picture[camera.pixel(point)] for point in points])
    warmth = (red - blue) / (red + green + blue) if color == "residual" else red + 2 * green - blue
    ranks = [np.argsort(np.argsort(numbers)) for numbers in (warmth, read("scores.nc", column))]
    assert np.corrcoef(ranks)[0, 1] > 0.95


@pytest.mark.parametrize("count, budget", [(6000, 6000), (300000, 20000)])
def test_splats_close_a_sphere(rng, count, budget):
    directions = rng.normal(size=(count, 3))
    write_points("shell.nc", 0.5 + 0.4 * directions / np.linalg.norm(directions, axis=1, keepdims=True), {})
    camera = Camera(35, 25, fov=40, side=192)
    picture = render("shell.nc", *CUBE, *camera.flags(), "--points", "splats", "--point-color", "plain",
                     "--point-budget", budget, "--passes", 1)
    assert_outline(picture, camera.misses(0.5) < 0.405)
    row, column = camera.pixel(0.5)
    assert picture[row - 20, column - 20, 0] > picture[row + 20, column + 20, 0] + 15


@pytest.mark.parametrize("count", [5000, 250000], ids=["thinned evenly", "through the octree"])
def test_the_point_budget_is_held_and_spread(rng, count):
    write_points("many.nc", rng.random((count, 3)), {})
    drawn = is_drawn(render("many.nc", *CUBE, *Camera(side=400, zoom=1.7).flags(), "--points", "dots",
                            "--point-size", 0.1, "--point-budget", 1000, "--passes", 1))
    assert 500 < drawn.sum() <= 1000
    assert drawn.reshape(2, 200, 2, 200).sum(axis=(1, 3)).min() > 0.15 * drawn.sum()
