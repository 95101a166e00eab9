"""Normals, searches along sheets and fairing, on analytic shapes and on each back end."""
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import cKDTree

from clouds import (cube, degrees_between, distance_to_cube, flattened_distances, nearest_flattened, rms,
                    sphere, two_walls)
from helpers import assert_close, fieldcast, read, report, write_points


def diagnose(points, *options, values=None, geographic=False):
    write_points("in.nc", points, np.zeros(len(points)) if values is None else values, geographic)
    stretch = () if "--stretch" in options else ("--stretch", 1)
    fieldcast("diagnose", "in.nc", "--normals", "-o", "out.nc", *stretch, *options)
    return np.column_stack([read("out.nc", f"normal_{axis}") for axis in "xyz"])


def neighbors():
    return read("out.nc", "neighbor_index").astype(int), read("out.nc", "neighbor_distance")


def smooth(points, *options):
    fieldcast("smooth", write_points("in.nc", points, points[:, 0]), "-o", "out.nc", *options)
    return np.column_stack([read("out.nc", axis) for axis in "xyz"])


def thin_plate(rng, gap):
    """Two unit squares of 2,500 random points each, `gap` spacings apart."""
    return np.column_stack([rng.random((5000, 2)), np.repeat([0, gap / 50], 2500)])


def across_the_date_line(rng, count):
    """A seabed at 60 N that deepens by 1 m in 2 to the east and 1 in 4 to the north."""
    east, north = rng.uniform(-500, 500, (2, count))
    metres = 6371000 * np.pi / 180
    longitude = (east / (metres * 0.5) + 360) % 360 - 180
    return np.column_stack([longitude, 60 + north / metres, 1000 + east / 2 + north / 4])


# ---- Normals ----

def test_normals_are_the_least_eigenvector_of_the_gaussian_covariance(rng, backend):
    points = sphere(rng, 6000) * [1, 1.2, 0.9]
    normals = diagnose(points, "-k", 12, "--backend", backend)
    distances, near = cKDTree(points).query(points, 13)
    weights = np.exp(-2 * (distances / distances[:, -1:])**2)[..., None]
    offsets = points[near] - (weights * points[near]).sum(1, keepdims=True) / weights.sum(1, keepdims=True)
    want = np.linalg.eigh(np.einsum("nki,nkj->nij", weights * offsets, offsets))[1][:, :, 0]
    assert degrees_between(normals, want).max() <= 0.1
    assert_close(np.linalg.norm(normals, axis=1), np.ones(len(points)), 1e-6)
    assert np.array_equal(normals.max(axis=1), abs(normals).max(axis=1))


@pytest.mark.parametrize("k", [1, 16, 100])
def test_normals_of_a_sphere_far_from_the_origin(rng, k):
    directions = sphere(rng, 8000)
    assert degrees_between(diagnose(directions + [5e5, 5e6, 0], "-k", k), directions).mean() <= 1


def test_the_two_sides_of_a_thin_part_stay_apart(rng, backend):
    points = thin_plate(rng, 1.5)
    patches = points[cKDTree(points).query(points, 17)[1]]
    patches -= patches.mean(axis=1, keepdims=True)
    unconstrained = np.linalg.eigh(np.einsum("nki,nkj->nij", patches, patches))[1][:, :, 0]
    up = np.array([[0, 0, 1]])
    assert degrees_between(unconstrained, up).mean() >= 20
    assert degrees_between(diagnose(points, "--backend", backend), up).mean() <= 1


def test_normals_stay_sharp_beside_an_edge(rng):
    points, want = cube(rng, 8000)
    assert np.mean(degrees_between(diagnose(points), want) <= 0.1) >= 0.95


def test_a_stretch_does_not_tilt_normals(rng):
    flat = rng.random((500, 2))
    normals = diagnose(np.column_stack([flat, flat @ [0.5, 0.25]]), "--stretch", "1,2,5")
    assert degrees_between(normals, np.array([[-2, -1, 4]]) / np.sqrt(21)).max() <= 0.01


def test_geographic_normals_are_in_metres(rng, backend):
    normals = diagnose(across_the_date_line(rng, 800), "--backend", backend, geographic=True)
    assert degrees_between(normals, np.array([[-2, -1, 4]]) / np.sqrt(21)).max() <= 0.1


@pytest.mark.parametrize("points", [np.outer(np.arange(40), [1, 2, 3]), np.ones((40, 3)), np.eye(3)[:2]],
                         ids=["line", "one position", "two points"])
def test_points_that_span_no_plane_have_no_normal_and_stay_put(points, backend):
    assert np.isnan(diagnose(points, "--flatten", 4, "--backend", backend)).all()
    assert np.array_equal(smooth(points, "--backend", backend), points)
    assert "left in place" in fieldcast("smooth", "in.nc", "-o", "out.nc").stderr


# ---- Searches ----

@pytest.mark.parametrize("shape, k, flatten", [("cube", 8, 4), ("volume", 1, 7), ("volume", 70, 100),
                                               ("duplicates", 12, 3)])
def test_the_flattened_search_is_exact(rng, backend, shape, k, flatten):
    points = {"cube": cube(rng, 3000)[0], "volume": rng.random((1100, 3)),
              "duplicates": sphere(rng, 300)[rng.integers(300, size=1500)]}[shape]
    normals = diagnose(points, "-k", k, "--flatten", flatten, "--backend", backend)
    (index, distance), rows = neighbors(), np.arange(len(points))
    tolerance = 1e-6 * flatten
    assert np.all(np.diff(np.sort(np.column_stack([index, rows])), axis=1) > 0)
    assert_close(distance, flattened_distances(points, normals, flatten, rows, index), tolerance)
    assert_close(distance[::5], nearest_flattened(points, normals, flatten, rows[::5], k), tolerance)


def test_the_flattened_search_goes_around_the_globe(rng, backend):
    longitude, latitude = rng.uniform(-180, 180, 1500), rng.uniform(-5, 5, 1500)
    points = np.column_stack([longitude, latitude, np.zeros(1500)])
    diagnose(points, "-k", 9, "--backend", backend, geographic=True)
    plain = neighbors()
    assert np.any(abs(longitude[plain[0]] - longitude[:, None]) > 180)
    diagnose(points, "-k", 9, "--flatten", 5, "--backend", backend, geographic=True)
    assert_close(neighbors()[1], plain[1], 10)  # metres; on one level, flattening changes nothing


def test_flattening_keeps_values_on_their_own_wall(rng):
    points, values = two_walls(rng, 8000)

    def bleeding(*options):
        diagnose(points, *options, values=values)
        return abs(read("out.nc", "residual")).sum()

    plain = bleeding()
    assert bleeding("--flatten", 4) <= 0.6 * plain
    assert bleeding("--flatten", 4, "--approximate") <= 0.6 * plain


@pytest.mark.parametrize("flatten", [1, 4])
def test_the_approximate_search_is_close_and_consistent(rng, backend, flatten):
    points = np.vstack([sphere(rng, 3000), cube(rng, 3000)[0] * 1.5, [[900, 0, 0]]])
    normals = diagnose(points, "--approximate", "--flatten", flatten, "--backend", backend)
    (index, distance), rows = neighbors(), np.arange(len(points) - 1)
    assert np.all(np.diff(np.sort(np.column_stack([index[:-1], rows])), axis=1) > 0)
    assert np.all(np.diff(distance, axis=1) >= 0)
    assert_close(distance[:-1], flattened_distances(points, normals, flatten, rows, index[:-1]), 3e-4)
    ratios = distance[:-1:7, -1] / nearest_flattened(points, normals, flatten, rows[::7], 16)[:, -1]
    assert ratios.min() >= 0.998 and ratios.mean() <= 1.03


@pytest.mark.parametrize("options", [("--flatten", 3), ("--approximate",)])
def test_lists_are_padded_where_there_are_too_few_samples(rng, backend, options):
    diagnose(rng.random((4, 3)), "-k", 5, "--backend", backend, *options)
    index = read("out.nc", "neighbor_index")
    assert np.isnan(index[:, 3:]).all()
    assert [sorted(row) for row in index[:, :3]] == [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]


# ---- Fairing ----

@pytest.mark.parametrize("noise", [0.002, 0.01, 0.02])
def test_fairing_halves_the_noise_on_a_sphere_and_measures_it(rng, backend, noise):
    points = sphere(rng, 6000) * rng.normal(1, noise, (6000, 1))
    assert rms(np.linalg.norm(smooth(points, "--backend", backend), axis=1) - 1) <= 0.4 * noise
    if noise >= 0.01:  # below that, the curvature of so coarse a sphere counts as noise
        estimate = report("smooth", "in.nc", "-o", "out.nc")["passes"][0]["noise"]
        assert estimate == pytest.approx(noise, rel=0.15)


def test_fairing_does_not_shrink(rng):
    # Moving each point to its neighbours' mean would take 0.006 off the radius in each pass.
    points = sphere(rng, 4000) * rng.normal(1, 0.005, (4000, 1))
    after = smooth(points, "--passes", 5)
    assert abs(np.linalg.norm(after, axis=1).mean() - np.linalg.norm(points, axis=1).mean()) <= 2e-4


def test_fairing_keeps_a_cubes_edges(rng, backend):
    clean = cube(rng, 8000)[0]
    assert_close(smooth(clean, "--backend", backend), clean, 1e-5)
    noisy = clean + rng.normal(0, 0.005, clean.shape)
    after = distance_to_cube(smooth(noisy, "--backend", backend))
    on_edge = np.sort(abs(clean), axis=1)[:, 1] > 0.95
    assert rms(after) <= 0.4 * 0.005
    assert rms(after[on_edge]) <= 0.75 * 0.005 and abs(after[on_edge].mean()) <= 0.001


def test_fairing_keeps_a_thin_part_thick(rng):
    clean = thin_plate(rng, 1.5)
    after = smooth(clean + rng.normal(0, 0.001, clean.shape) * [0, 0, 1])
    assert rms(after[:, 2] - clean[:, 2]) <= 0.0005


def test_a_crowded_side_does_not_outvote_a_sparse_one(rng):
    # One scan is ten times as dense as the next, and a little higher. The sparse one is sampled in a grid.
    sparse = np.array([(x, y, 0) for x in np.arange(-20, 0) + 0.5 for y in range(40)])
    dense = np.column_stack([rng.uniform(0, 20, 8000), rng.uniform(0, 39, 8000), np.full(8000, 0.01)])
    after = smooth(np.vstack([sparse, dense]), "--noise", 1)
    # Most of the last column's neighbours are in the dense scan, but under half of their area is.
    assert 0 < after[:800][sparse[:, 0] == -0.5, 2].mean() <= 0.005


def test_geographic_fairing_moves_points_in_metres(rng):
    clean = across_the_date_line(rng, 3000)
    write_points("in.nc", clean + rng.normal(0, 2, clean.shape) * [0, 0, 1], np.zeros(3000), geographic=True)
    fieldcast("smooth", "in.nc", "-o", "out.nc")
    east = (read("out.nc", "lon") % 360 - 180) * 6371000 * np.pi / 180 * 0.5
    north = (read("out.nc", "lat") - 60) * 6371000 * np.pi / 180
    assert rms(read("out.nc", "depth") - (1000 + east / 2 + north / 4)) <= 0.8


def test_fairing_keeps_every_attribute_and_any_thread_count_agrees(rng):
    points = sphere(rng, 3000) * rng.normal(1, 0.01, (3000, 1)) + [5e5, 5e6, 0]
    values = {"heat": rng.random(3000), "gappy": np.where(rng.random(3000) < 0.5, np.nan, 1),
              "time": np.arange(3000.0), "quality_flag": rng.integers(5, size=3000)}
    write_points("in.nc", points, values)
    for threads in 1, 3:
        fieldcast("smooth", "in.nc", "-o", f"{threads}.nc", "--threads", threads, "--backend", "cpu")
    for name, column in values.items():
        assert_close(read("1.nc", name), column, 0)
    for axis in "xyz":
        assert_close(read("1.nc", axis), read("3.nc", axis), 0)


@pytest.mark.parametrize("options, naming", [(("-k", 3), "neighbors"), (("--noise", 0), "noise"),
                                             (("--passes", 0), "passes"), (("--format", "openfoam"), "ply")])
def test_smooth_refuses_bad_options(options, naming):
    write_points("in.nc", np.eye(3), np.arange(3))
    assert naming in fieldcast("smooth", "in.nc", "-o", "out.nc", *options, status=2).stderr
    assert not Path("out.nc").exists()
