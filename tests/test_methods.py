"""Whole powers, the polynomial methods, --balance and --detrend."""
import itertools

import numpy as np
import pytest

from tests.helpers import (assert_close, clustered_points, fieldcast, grid_nodes, read, weighted_mean,
                           write_points)
from tests.surveys import casts, franke, rms

DEGREES = {"quadratic": 2, "cubic": 3}


def probe(points, values, at, *options, geographic=False):
    write_points("in.nc", points, values, geographic)
    write_points("at.nc", at, np.zeros(len(at)), geographic)
    fieldcast("probe", "in.nc", "--at", "at.nc", "-o", "out.nc", *options)
    return read("out.nc")


def random_polynomial(rng, degree):
    powers = np.array([p for p in itertools.product(range(4), repeat=3) if sum(p) <= degree])
    coefficients = rng.normal(size=len(powers))
    return lambda points: np.prod((points[:, None] - 0.5) ** powers, axis=2) @ coefficients


def tilted_plane(points):
    return np.column_stack([points[:, :2], 0.2 + 0.3 * points[:, 0] + 0.4 * points[:, 1]])


@pytest.mark.parametrize("power", [1, 3, 4])
def test_powers_that_are_multiplied_out(power, backend, rng):
    points, values = rng.random((500, 3)), rng.normal(size=500)
    at = np.vstack([points[:20], points[:20] + 1e-6, rng.random((200, 3))])
    want, decidable = weighted_mean(points, values, at, 0.2, lambda distances: (distances + 1e-30) ** -power)
    got = probe(points, values, at, "--power", power, "--radius", 0.2, "--stretch", 1, "--backend", backend)
    assert_close(got[decidable], want[decidable], 1e-4 * np.ptp(values))


@pytest.mark.parametrize("method", DEGREES)
def test_polynomials_are_reproduced_up_to_the_corners(method, backend, rng):
    field, points = random_polynomial(rng, DEGREES[method]), rng.random((1500, 3))
    at = grid_nodes((0, 1) * 3, (7,) * 3)
    got = probe(points, field(points), at, "--method", method, "--radius", 0.3, "--backend", backend)
    assert_close(got, field(at), 1e-4 * np.ptp(field(points)))


@pytest.mark.parametrize("method", DEGREES)
@pytest.mark.parametrize("shape", ["plane", "lattice", "doubled"])
def test_polynomials_are_reproduced_on_awkward_samples(method, shape, rng):
    field, points, at = random_polynomial(rng, DEGREES[method]), rng.random((800, 3)), rng.random((300, 3))
    if shape == "plane":
        points, at = tilted_plane(points), tilted_plane(at)
    elif shape == "lattice":
        points = grid_nodes((0, 1) * 3, (10,) * 3)
    else:
        points = np.vstack([points, points[:40]])
    got = probe(points, field(points), at, "--method", method, "--radius", 0.3)
    # The neighbours of a lattice's outer samples span three layers, which cannot fix a cubic.
    tolerance = 5e-3 if (shape, method) == ("lattice", "cubic") else 2e-4
    assert_close(got, field(at), tolerance * np.ptp(field(points)))


@pytest.mark.parametrize("method, goal", [("quadratic", 3e-4), ("cubic", 7e-5)])
def test_error_on_frankes_function(method, goal, rng):
    points, at = rng.random((20000, 3)), rng.uniform(0.05, 0.95, (8000, 3))
    assert rms(probe(points, franke(points), at, "--method", method) - franke(at)) <= goal


def test_crowded_clusters_keep_their_accuracy(rng):
    points = clustered_points(10500)
    points, at = points[500:], points[:500]
    errors = [rms(probe(points, franke(points), at, "--method", method) - franke(at))
              for method in ("shepard", "cubic")]
    assert errors[1] <= errors[0] / 30


@pytest.mark.parametrize("method", DEGREES)
@pytest.mark.parametrize("shape",
                         ["one", "few", "duplicates", "line", "wavy line", "plane", "profiles", "step"])
def test_no_wild_overshoot(method, shape, rng):
    points, t = rng.random((600, 3)), rng.random((600, 1))
    points = {"one": points[:1], "few": points[:6], "duplicates": np.repeat(points[:12], 50, axis=0),
              "line": t * [1, 0.5, 0.8], "wavy line": t * [1, 0.5, 0.8] + 1e-4 * points,
              "plane": tilted_plane(points), "profiles": casts(rng, 8, 150), "step": points}[shape]
    values = points[:, 0] > 0.5 if shape == "step" else franke(points) + rng.normal(0, 0.01, len(points))
    values = values.astype(float)
    got = probe(points, values, rng.random((2000, 3)), "--method", method, "--radius", 2, "--stretch", 1)
    margin = 0.1 * np.ptp(values) + 1e-6
    assert np.all((got >= values.min() - margin) & (got <= values.max() + margin))


def test_polynomials_cross_the_date_line(rng):
    def scene(count):
        unit = rng.random((count, 3))
        points = unit * [4, 4, 3e5] + [178, 50, 0]
        points[points[:, 0] > 180, 0] -= 360
        return points, np.sin(3 * unit[:, 0]) + unit[:, 1] * unit[:, 2]
    (points, values), (at, want) = scene(3000), scene(300)
    assert rms(probe(points, values, at, "--method", "cubic", geographic=True) - want) <= 1e-3


def two_columns():
    heights = np.concatenate([np.linspace(0, 10, 2000), np.linspace(0, 10, 50)])
    dense = np.arange(len(heights)) < 2000
    return np.column_stack([np.where(dense, 0, 2), 0 * heights, heights]), dense * 1.0


def test_balance_gives_a_sparse_profile_an_equal_vote(backend):
    options = np.array([[1, 0, 4], [1, 0, 5.5]]), "--radius", 2, "--stretch", 1, "--backend", backend
    assert np.all(probe(*two_columns(), *options) >= 0.95)
    assert_close(probe(*two_columns(), *options, "--balance"), [0.5, 0.5], 0.03)


def test_detrend_follows_a_gradient_that_averaging_flattens(rng):
    points, at = casts(rng, 10, 100), rng.uniform(0.02, 0.98, (300, 3))
    options = points, 5 * points[:, 2], at, "--radius", 2, "--stretch", 1
    assert rms(probe(*options) - 5 * at[:, 2]) >= 0.2
    assert_close(probe(*options, "--detrend"), 5 * at[:, 2], 1e-4)


def test_the_remedies_keep_each_samples_own_value(rng):
    points = casts(rng, 10, 40)
    values = rng.normal(size=len(points)) + 10 * points[:, 2] ** 2
    got = probe(points, values, points, "--radius", 0.5, "--stretch", 1, "--balance", "--detrend")
    assert_close(got, values, 1e-4 * np.ptp(values))
