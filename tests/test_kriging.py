"""Kriging against the textbook's equations and against fields whose covariance is known."""
import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from brute_force import distances
from helpers import (UNIT_CUBE, assert_close, attributes, commas, fieldcast, grid_nodes, read, report,
                     smooth_field, write_points)
from surveys import casts, franke, glider, in_ocean, ocean_temperature, rms

KRIGING = "--method", "kriging", "--quality"
SHAPES = {"exponential": lambda r: np.exp(-r), "gaussian": lambda r: np.exp(-r * r),
          "matern32": lambda r: (1 + np.sqrt(3) * r) / np.exp(np.sqrt(3) * r),
          "matern52": lambda r: (1 + np.sqrt(5) * r + 5 * r * r / 3) / np.exp(np.sqrt(5) * r)}


def krige(queries, *options, geographic=False, days=None, **how):
    """The values and errors that in.nc gives, and what was printed."""
    write_points("at.nc", queries, np.zeros(len(queries)), geographic, days=days)
    done = fieldcast("probe", "in.nc", "--at", "at.nc", *KRIGING, *options, "-o", "out.nc", **how)
    return read("out.nc"), read("out.nc", "v_error"), done.stderr


def textbook(among, towards, values, sill, nugget):
    """Ordinary kriging, from the covariances among the samples and from them to the queries."""
    inverse = np.linalg.inv(among + nugget * np.eye(len(values)))
    mean = inverse.sum(axis=0) @ values / inverse.sum()
    weights = inverse @ towards
    variance = sill - (weights * towards).sum(axis=0) + (1 - weights.sum(axis=0)) ** 2 / inverse.sum()
    return mean + (values - mean) @ weights, np.sqrt(variance + nugget)


def random_field(rng, scaled, noise):
    covariance = SHAPES["matern32"](cdist(scaled, scaled)) + noise**2 * np.eye(len(scaled))
    return np.linalg.cholesky(covariance) @ rng.normal(size=len(scaled)), covariance


def inside(misses, errors):
    return np.mean(abs(misses) <= 1.96 * errors)


# ---- A covariance that is given ----

@pytest.mark.parametrize("vectors", ["portable", "avx2", None])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_given_covariance_is_the_textbook(shape, vectors, rng):
    points, queries, stretch = rng.random((60, 3)), rng.uniform(-0.3, 1.3, (300, 3)), np.array([1, 2, 3])
    points[50:] = points[:10]  # repeated places
    values = rng.normal(280, 2, 60)
    write_points("in.nc", points, values)
    got = krige(queries, "--covariance", shape, "--length", 0.7, "--sill", 3, "--nugget", 0.2,
                "--stretch", commas(stretch), env={"FIELDCAST_SIMD": vectors})
    among, towards = (3 * SHAPES[shape](cdist(points * stretch, to * stretch) / 0.7)
                      for to in (points, queries))
    want = textbook(among, towards, values, 3, 0.2)
    assert_close(got[0], want[0], 1e-4)
    assert_close(got[1], want[1], 1e-5)


@pytest.mark.parametrize("cycle", [False, True])
def test_the_textbook_across_the_date_line_and_in_time(cycle, rng):
    def draw(count):
        return rng.uniform([170, 55, 0], [190, 85, 500], (count, 3)), rng.uniform(0, 3, count)

    def covariance(to, to_days):
        apart = abs(days[:, None] - to_days)
        apart = np.sin(np.pi * apart) / np.pi if cycle else apart  # the chord of a day
        in_space = distances(to, points, (0.5, 1, 1000), True)
        return 2 * SHAPES["matern32"](np.hypot(in_space, 9e5 * apart) / 8e5)

    (points, days), (queries, query_days), values = draw(50), draw(200), rng.normal(size=50)
    write_points("in.nc", points, values, True, days=days)
    got = krige(queries, "--covariance", "matern32", "--length", "800km", "--sill", 2, "--nugget", 0.1,
                "--stretch", "0.5,1,1000", "--time-scale", "900km/1d", *["--cycle", "day"] * cycle,
                geographic=True, days=query_days)
    want = textbook(covariance(points, days), covariance(queries, query_days), values, 2, 0.1)
    assert_close(got[0], want[0], 1e-4)
    assert_close(got[1], want[1], 1e-4)


def test_by_level_is_the_textbook_on_each_level(rng):
    stations, levels, queries = rng.random((30, 2)), np.linspace(0, 1, 9), rng.random((50, 2))
    values = rng.normal(size=(30, 9))
    write_points("in.nc", np.c_[np.repeat(stations, 9, axis=0), np.tile(levels, 30)], values.ravel())
    got = krige(np.c_[queries, np.full(50, levels[3])], "--by-level", "--covariance", "exponential",
                "--length", 0.5, "--sill", 1, "--nugget", 0.1, "--stretch", 1)
    among, towards = (np.exp(-cdist(stations, to) / 0.5) for to in (stations, queries))
    want = textbook(among, towards, values[:, 3], 1, 0.1)
    assert_close(got[0], want[0], 1e-4)
    assert_close(got[1], want[1], 1e-4)


def test_with_no_nugget_it_passes_through_the_samples(rng):
    points, values = rng.random((900, 3)), rng.random(900)
    write_points("in.nc", points, values)
    got, errors, _ = krige(points, "--covariance", "exponential", "--nugget", 0)
    assert np.median(abs(got - values)) < 1e-5 and np.median(errors) < 1e-3


# ---- The fit ----

@pytest.mark.parametrize("noise", [0.03, 0.3])
def test_the_fit_nears_the_best_that_can_be_done(noise, rng):
    points = rng.random((2600, 3))
    values, covariance = random_field(rng, points / [0.8, 0.4, 0.1], noise)
    write_points("in.nc", points[:1800], values[:1800])
    got, errors, notes = krige(points[1800:])
    best = covariance[1800:, :1800] @ np.linalg.solve(covariance[:1800, :1800], values[:1800])
    assert rms(got - values[1800:]) <= 1.05 * rms(best - values[1800:])
    assert 0.92 <= inside(got - values[1800:], errors) <= 0.98
    x, y, z = map(float, re.search(r"(\S+) m along x, (\S+) m along y, (\S+) m along z", notes).groups())
    assert 1.4 < x / y < 2.8 and 2.8 < y / z < 5.6
    assert attributes("out.nc", "v")["fieldcast_fit"] in notes


@pytest.mark.parametrize("given", [("--sill", 1), ("--nugget", 0.04), ("--length", 0.3), ("--nugget", 0)])
def test_what_is_given_stays_and_the_rest_is_fitted(given, rng):
    points = rng.random((1500, 3))
    values, _ = random_field(rng, points / 0.3, 0 if given[1] == 0 else 0.2)
    write_points("in.nc", points[:1000], values[:1000])
    got, errors, notes = krige(points[1000:], *given)
    assert re.search(rf"{given[0][2:]}s? {given[1]}\b", notes)
    assert rms(got - values[1000:]) < 0.35 and 0.9 <= inside(got - values[1000:], errors) <= 0.985


def test_a_smooth_field_keeps_its_digits(rng):
    points, queries = rng.random((8000, 3)), rng.uniform(0.05, 0.95, (2000, 3))
    write_points("in.nc", points, franke(points))
    assert rms(krige(queries)[0] - franke(queries)) < 1e-4


def test_the_error_follows_the_noise_of_each_depth(rng):
    points = casts(rng, 300, 30)
    values = ocean_temperature(points) + rng.normal(size=len(points)) * (0.02 + np.exp(-6 * points[:, 2]))
    write_points("in.nc", in_ocean(points[:6000]), values[:6000], True)
    got, errors, notes = krige(in_ocean(points[6000:]), geographic=True)
    shallow = points[6000:, 2] < 0.3
    assert "--by-level" in notes and errors[shallow].mean() > 3 * errors[~shallow].mean()
    for layer in shallow, ~shallow:
        assert 0.88 <= inside((got - values[6000:])[layer], errors[layer]) <= 0.99


def test_repeated_readings_show_their_noise(rng):
    places, queries = rng.random((200, 3)), rng.random((500, 3))
    write_points("in.nc", np.tile(places, (25, 1)),
                 np.tile(places.sum(axis=1), 25) + rng.normal(0, 0.5, 5000))
    got, errors, _ = krige(queries)
    assert rms(got - queries.sum(axis=1)) < 0.06 and abs(np.median(errors) - 0.5) < 0.03


def test_far_from_a_large_survey_the_error_nears_its_spread(rng):
    points = rng.random((6000, 3)) * [1, 1, 0]
    values = 10 * np.sin(5 * points[:, 0]) * np.cos(4 * points[:, 1]) + random_field(
        rng, np.linspace(0, 100, 1000)[:, None], 0.3)[0][(points[:, 0] * 999).astype(int)]
    write_points("in.nc", points, values)
    near, far = krige([[0.5, 0.5, 0], [3, 3, 0]])[1]
    assert near < 1.5 and far > 0.5 * values.std()


@pytest.mark.parametrize("layout", ["scattered", "profiles", "track"])
def test_neither_threads_nor_the_order_of_rows_change_a_bit(layout, rng):
    points = {"scattered": rng.random((3000, 3)), "profiles": casts(rng, 200, 15),
              "track": glider(30, 3000)}[layout]
    values, results = smooth_field(points) + rng.normal(0, 0.05, 3000), []
    for order, threads in (np.arange(3000), 1), (rng.permutation(3000), 3):
        write_points("in.nc", points[order], values[order])
        fieldcast("grid", "in.nc", *KRIGING, "--size", 20, "--threads", threads, "-o", "out.nc")
        results.append([read("out.nc"), read("out.nc", "v_error")])
    assert np.array_equal(*results, equal_nan=True)


# ---- Patches ----

@pytest.mark.parametrize("layout", ["scattered", "profiles", "globe"])
def test_a_line_of_points_has_no_jump(layout, rng):
    points, line = casts(rng, 900, 8) if layout == "profiles" else rng.random((3000, 3)), np.linspace(
        [-0.2, 0.1, 0.3], [1.2, 0.9, 0.7], 20000)
    values = np.sin(2 * np.pi * points[:, 0]) + points[:, 1] + rng.normal(0, 0.2, len(points))
    if layout == "globe":
        points, line = (at * [360, 160, 100] - [180, 80, 0] for at in (points, line))
    write_points("in.nc", points, values, layout == "globe")
    for layer in krige(line, geographic=layout == "globe")[:2]:
        assert abs(np.diff(layer)).max() < 0.003


@pytest.mark.parametrize("layout", ["scattered", "profiles"])
def test_a_grid_is_the_points_at_its_nodes(layout, rng):
    points, size = casts(rng, 300, 10) if layout == "profiles" else rng.random((700, 3)), (70, 40, 36)
    write_points("in.nc", points, smooth_field(points) + rng.normal(0, 0.1, len(points)))
    fieldcast("grid", "in.nc", *KRIGING, "--size", commas(size), "--bounds", commas(UNIT_CUBE), "-o", "g.nc")
    picked = rng.integers(np.prod(size), size=2000)
    values, errors, _ = krige(grid_nodes(UNIT_CUBE, size, picked))
    assert_close(read("g.nc").ravel()[picked], values, 1e-5)
    assert_close(read("g.nc", "v_error").ravel()[picked] / errors, errors / errors, 0.06)
    assert attributes("g.nc", "v")["ancillary_variables"] == "v_count v_distance v_error"
    assert attributes("g.nc", "v_error")["units"] == "K"


# ---- Awkward samples ----

@pytest.mark.parametrize("span", [(1, 0, 0), (0, 0, 1), (1, 1, 1), (1, 1, 0), "slope"], ids=str)
def test_lines_and_planes(span, rng):
    u = rng.random((700, 3))
    points = (np.c_[u[:, :2], u[:, 0] - u[:, 1]] if span == "slope" else
              u[:, :1] * span if span == (1, 1, 1) else u * span)
    values = np.sin(3 * points.sum(axis=1) + points[:, 0])
    write_points("in.nc", points[:500], values[:500])
    got, errors, _ = krige(np.r_[points[500:], points[500:] + [0.3, -0.4, 0.5]])
    assert rms(got[:200] - values[500:]) < 0.02
    assert np.isfinite(got).all() and np.median(errors[200:]) > 10 * np.median(errors[:200])
    assert krige([[30, 30, -30]])[1] > 0.7 * values.std()


@pytest.mark.parametrize("count", [1, 2, 3, 9])
def test_a_few_samples_fall_back_with_a_warning(count, rng):
    points, values = rng.random((count, 3)), rng.random(count)
    write_points("in.nc", points, values)
    got, errors, notes = krige(np.r_[points, rng.random((50, 3))])
    assert "warning: no covariance could be fitted" in notes and "--length" in notes
    assert np.isfinite([got, errors
                        ]).all() and abs(got[:count] - values).max() <= 0.35 * np.ptp(values) + 1e-6


@pytest.mark.parametrize("layout", ["scattered", "profiles", "track"])
def test_a_constant_stays_exact(layout, rng):
    points = {
        "scattered": rng.random((600, 3)),
        "profiles": casts(rng, 40, 15),
        "track": glider(9, 600)}[layout]
    write_points("in.nc", points, np.full(600, 7.25))
    got, errors, _ = krige(rng.uniform(0.1, 0.9, (100, 3)))
    assert np.all(got == 7.25) and errors.max() < 1e-12


@pytest.mark.parametrize("unit", [2.0**-100, 2.0**100])
def test_the_unit_of_the_values_does_not_matter(unit, rng):
    points, queries = rng.random((500, 3)), rng.random((200, 3))
    values = smooth_field(points) + rng.normal(0, 0.1, 500)
    write_points("in.nc", points, values)
    want = krige(queries)
    write_points("in.nc", points, values * unit)
    assert_close(np.array(krige(queries)[:2]) / unit, np.array(want[:2]), 1e-5)


@pytest.mark.parametrize("width", [1e-9, 1, 1e12])
def test_a_survey_of_any_width_loses_most_of_its_noise(width, rng):
    points, queries = rng.random((500, 3)), rng.random((2000, 3))
    write_points("in.nc", points * width, smooth_field(points) + rng.normal(0, 0.1, 500))
    got, errors, _ = krige(queries * width)
    assert rms(got - smooth_field(queries)) < 0.06 and 0.095 < errors.mean() < 0.125


def test_near_twins_that_disagree(rng):
    points = rng.random((400, 3))
    values = smooth_field(points)
    write_points("in.nc", np.r_[points, points[:40] + 1e-13], np.r_[values, values[:40] + 0.3])
    queries = rng.uniform(0.1, 0.9, (300, 3))
    assert rms(krige(queries)[0] - smooth_field(queries)) < 0.15


# ---- With the other stages ----

def test_the_log_transform_has_errors_in_the_variable_s_unit(rng):
    points = rng.random((2000, 3))
    values = np.exp(5 * points[:, 0] + rng.normal(0, 0.1, 2000))
    write_points("in.nc", points[:1500], values[:1500])
    got, errors, _ = krige(points[1500:], "--transform", "log")
    assert abs(np.median(errors / got) - 0.1) < 0.015 and 0.92 <= inside(got - values[1500:], errors) <= 0.98


def test_directions_wrap(rng):
    points = rng.random((2000, 3))
    values = (330 + 60 * points[:, 0] + rng.normal(0, 5, 2000)) % 360
    write_points("in.nc", points[:1500], values[:1500])
    got, errors, _ = krige(points[1500:], "--transform", "direction")
    misses = (got - values[1500:] + 180) % 360 - 180
    assert rms(misses) < 5.6 and 0.9 <= inside(misses, errors) <= 0.985


@pytest.mark.parametrize("how", ["--time", "--window=1d"])
def test_a_moving_field(how, rng):
    points, days = rng.random((9000, 3)), rng.integers(0, 6, 9000) + 0.5
    values = np.sin(4 * points[:, 0] - days) + points[:, 2] + rng.normal(0, 0.05, 9000)
    write_points("in.nc", points[:8500], values[:8500], days=days[:8500])
    got, errors, _ = krige(points[8500:], how, days=days[8500:])
    assert rms(got - values[8500:]) < 0.06 and 0.9 <= inside(got - values[8500:], errors) <= 0.985


def test_sensors_logs(rng):
    places, days = rng.random((150, 3)), np.arange(40.0)
    values = smooth_field(places)[:, None] + 5 * np.sin(days / 5) + rng.normal(0, 0.1, (150, 40))
    write_points("in.nc", np.repeat(places[:120], 40, axis=0), values[:120].ravel(), days=np.tile(days, 120))
    got, errors, notes = krige(np.repeat(places[120:], 40, axis=0), "--time", days=np.tile(days, 30))
    misses = got - values[120:].ravel()
    assert "--by-sensor" in notes and rms(misses) < 0.25 and 0.88 <= inside(misses, errors) <= 0.99


def test_each_variable_has_its_own_fit(rng):
    points = rng.random((900, 3))
    write_points("in.nc", points, {"a": rng.normal(0, 1, 900), "b": rng.normal(0, 50, 900)})
    fieldcast("grid", "in.nc", "--var", "a", "--var", "b", *KRIGING, "--size", 8, "-o", "out.nc")
    assert abs(read("out.nc", "a_error").mean() - 1) < 0.15 and abs(read("out.nc", "b_error").mean() - 50) < 7


def test_gaps(rng):
    points, queries = rng.random((600, 3)), rng.uniform(0, 2, (900, 3))
    values = smooth_field(points) + rng.normal(0, 0.05, 600)
    write_points("in.nc", points, values)
    whole, errors, _ = krige(queries)
    for option, kept in [(("--max-error", 0.2), errors <= 0.2),
                         (("--max-error", "60%"), errors <= 0.6 * values.std()),
                         (("--radius", 0.3, "--stretch", 1), cdist(queries, points).min(axis=1) <= 0.3)]:
        assert 0.05 < kept.mean() < 0.95
        assert_close(krige(queries, *option)[0], np.where(kept, whole, np.nan), 1e-6)
    fieldcast("probe", "in.nc", "--at", "at.nc", "--method", "kriging", "--max-error", 0.2, "--fill", -9,
              "-o", "out.nc")
    assert_close(read("out.nc"), np.where(errors <= 0.2, whole, -9), 1e-6)


@pytest.mark.parametrize("options", [(), ("--no-by-level", "--detrend", "--nugget", 0, "--max-error", "70%")])
def test_the_stored_flags_reproduce_the_grid(options, rng):
    points = casts(rng, 50, 20)
    write_points("in.nc", in_ocean(points), ocean_temperature(points), True)
    fieldcast("grid", "in.nc", "--method", "kriging", *options, "--size", 9, "-o", "first.nc")
    flags = attributes("first.nc", "v")["fieldcast_flags"].split()
    fieldcast("grid", "in.nc", *flags, "--size", 9, "-o", "again.nc")
    assert np.array_equal(read("first.nc"), read("again.nc"), equal_nan=True)


def test_validate_reports_the_interval_and_tuning_finds_kriging(rng):
    points = rng.random((1500, 3))
    write_points("in.nc", points, random_field(rng, points / 0.3, 0.1)[0])
    plain, tuned = report("validate", "in.nc"), report("validate", "in.nc", "--tune")
    assert plain["within_interval"] is None and tuned["method"] == "kriging"
    assert 0.92 <= tuned["within_interval"] <= 0.98 and tuned["rms"] < 0.9 * plain["rms"]
    assert report("validate", "in.nc", "--tune", "--method", "shepard")["method"] == "shepard"


@pytest.mark.parametrize("options, remedy", [
    (("--max-error", 1), "--method kriging"), (("--method", "barnes", "--sill", 1), "--method kriging"),
    ((*KRIGING, "--max-error", "5 K"), "60%"), ((*KRIGING, "--max-error", "0%"), "above 0"),
    ((*KRIGING, "--nugget", -1), "--nugget"), ((*KRIGING, "--covariance", "spherical"), "matern32"),
    ((*KRIGING, "--power", 2), "shepard")])
def test_bad_options_are_refused(options, remedy, rng):
    write_points("in.nc", rng.random((20, 3)), rng.random(20))
    assert remedy in fieldcast("grid", "in.nc", *options, "-o", "out.nc", status=2).stderr
