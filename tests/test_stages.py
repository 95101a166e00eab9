"""The model's stages, alone and in every combination."""
import itertools
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from tests.helpers import assert_close, attributes, fieldcast, read, report, weighted_mean, write_points
from tests.surveys import casts

METHODS = "shepard", "barnes", "cressman", "nearest", "quadratic", "cubic"
PLAIN = "--radius", 0.3, "--stretch", 1


def probe(at, *options):
    write_points("at.nc", at, np.zeros(len(at)))
    fieldcast("probe", "in.nc", "--at", "at.nc", "-o", "out.nc", *options)
    return read("out.nc")


def write_labelled(points, values, **label):
    with netCDF4.Dataset(write_points("in.nc", points, values), "a") as file:
        file["v"].setncatts(label)


def angle_between(a, b):
    return abs((a - b + 180) % 360 - 180)


@pytest.mark.parametrize("transform, forward, back", [
    ("log", np.log, np.exp), ("decibel", lambda v: 10 ** (v / 10), lambda v: 10 * np.log10(v))])
def test_a_transform_is_the_plain_mean_of_other_numbers(transform, forward, back, backend, rng):
    points, values, at = rng.random((300, 3)), rng.uniform(0.01, 60, 300), rng.random((200, 3))
    write_points("in.nc", points, values)
    want, decidable = weighted_mean(points, forward(values), at, 0.3)
    got = probe(at, *PLAIN, "--transform", transform, "--backend", backend)
    assert_close(got[decidable], back(want[decidable]), 0.01)


@pytest.mark.parametrize("units, turn, low", [("degree", 360, 0), ("degrees", 360, -180),
                                              ("rad", 2 * np.pi, 0)])
def test_directions_are_averaged_as_vectors(units, turn, low, rng):
    points, values, at = rng.random((300, 3)), low + turn * rng.random(300), rng.random((200, 3))
    write_labelled(points, values, units=units, standard_name="wind_from_direction")
    (east, decidable), (north, _) = (weighted_mean(points, part(values * 2 * np.pi / turn), at, 0.3)
                                     for part in (np.sin, np.cos))
    got, decidable = probe(at, *PLAIN), decidable & (np.hypot(east, north) > 0.05)
    assert angle_between(got * 360 / turn, np.degrees(np.arctan2(east, north)))[decidable].max() < 0.1
    assert low <= np.nanmin(got) and np.nanmax(got) < low + turn


@pytest.mark.parametrize("label, transform", [
    ({"units": "degrees_true", "long_name": "Ship heading"}, "direction"),
    ({"units": "deg", "long_name": "Current direction"}, "direction"),
    ({"units": "degree", "long_name": "Directional spread"}, "none"),
    ({"units": "degrees", "long_name": "Temperature"}, "none"),
    ({"units": "W m-2", "long_name": "Direct radiation"}, "none")])
def test_a_direction_is_told_by_its_metadata(label, transform, rng):
    write_labelled(rng.random((50, 3)), 360 * rng.random(50), **label)
    assert report("grid", "in.nc", "--size", 3, "-o", "out.nc")["transform"] == transform


def test_a_direction_can_be_overruled_and_validates_the_short_way_round(rng):
    write_labelled(rng.random((400, 3)),
                   rng.normal(0, 3, 400) % 360, units="degree", standard_name="wind_to_direction")
    found = report("validate", "in.nc")
    assert found["rms"] < 5 and found["baseline_rms"] < 4
    assert report("validate", "in.nc", "--transform", "none")["rms"] > 100
    fieldcast("grid", "in.nc", "--transform", "none", "--size", 3, "-o", "out.nc")
    assert "--transform none" in attributes("out.nc", "v")["fieldcast_flags"]


@pytest.mark.parametrize("transform, value, naming", [("log", 0, "--where 'v>0'"), ("decibel", 999, "380")])
def test_values_that_a_transform_cannot_take_are_refused(transform, value, naming):
    write_points("in.nc", np.eye(3), [1, 2, value])
    assert naming in fieldcast("grid", "in.nc", "--transform", transform, "-o", "out.nc", status=1).stderr
    assert not Path("out.nc").exists()


@pytest.mark.parametrize("method", METHODS)
def test_every_combination_keeps_its_promises(method, rng):
    points = np.tile(casts(rng, 25, 12), (2, 1))
    classes = np.clip(np.round(6 * points[:, 2] + rng.normal(size=len(points))), 0, 5) ** 2 + 0.5
    write_points("in.nc", points, classes)
    at = np.vstack([rng.random((300, 3)), rng.random((20, 3)) + [5, 0, 0]])
    nearest = np.linalg.norm(at[300:, None] - points, axis=2).argmin(axis=1)
    margin = 0.1 * np.ptp(classes) * (method in METHODS[4:]) + 1e-5
    stages = ([], ["--detrend"], ["--detrend", "--balance", "--average-repeats"], ["--by-level"],
              ["--by-level", "--detrend", "--balance"])
    for i, (flags, transform) in enumerate(itertools.product(stages,
                                                             ("none", "log", "decibel", "direction"))):
        fill = ("nearest", "none", "-7")[i % 3]
        got = probe(at, *PLAIN, "--method", method, *flags, "--transform", transform, f"--fill={fill}")
        far = {"nearest": classes[nearest], "none": np.full(20, np.nan), "-7": np.full(20, -7)}[fill]
        assert np.array_equal(got[300:], far, equal_nan=True)
        valued = got[np.isfinite(got) & (got != -7)]
        assert len(valued) > 200
        if method == "nearest":
            assert np.isin(valued, classes).all()
        elif transform == "direction":
            assert 0 <= valued.min() and valued.max() < 360
        else:
            assert max(classes.min() - margin, 0) <= valued.min() and valued.max() <= classes.max() + margin


def test_tuning_keeps_categories(rng):
    points = casts(rng, 60, 12)
    write_points("in.nc", points, np.digitize(points[:, 2] + rng.normal(0, 0.02, 720), [0.3, 0.6]))
    fieldcast("grid", "in.nc", "--method", "nearest", "--tune", "--size", 12, "-o", "out.nc")
    assert set(np.unique(read("out.nc"))) == {0, 1, 2}


@pytest.mark.parametrize("method", METHODS[4:])
def test_rain_stays_above_zero_and_a_temperature_need_not(method, rng):
    points, at = rng.random((400, 3)), rng.random((2000, 3))
    rain = np.where(points[:, 0] > 0.5, 30 * points[:, 2], 0)
    write_points("in.nc", points, rain)
    assert probe(at, "--method", method).min() == 0
    write_points("in.nc", points, rain - 1)
    assert probe(at, "--method", method).min() < -1


def test_repeated_readings_give_the_grid_of_their_means(rng):
    sensors, readings = rng.random((40, 3)) * [10, 8, 3], rng.normal(size=(50, 40))
    for name, points, values in ("means", sensors, readings.mean(axis=0)), ("log", np.tile(sensors, (50, 1)),
                                                                            readings.ravel()):
        fieldcast("grid", write_points("in.nc", points, values), "--size", 12, "-o", f"{name}.nc")
    assert np.isfinite(read("log.nc")).all()
    assert_close(read("log.nc"), read("means.nc"), 1e-4)


def test_polynomials_are_reproduced_on_repeated_positions(rng):
    points, at = np.repeat(rng.random((500, 3)), 30, axis=0), rng.uniform(0.1, 0.9, (200, 3))
    write_points("in.nc", points, points[:, 0] * points[:, 1] - points[:, 2] ** 2)
    assert_close(probe(at, *PLAIN, "--method", "quadratic"), at[:, 0] * at[:, 1] - at[:, 2] ** 2, 1e-4)


@pytest.mark.parametrize("flags",
                         [[], ["--by-level"], ["--average-repeats"], ["--detrend", "--fill", "nearest"]],
                         ids=str)
def test_the_distance_is_to_the_nearest_sample_whatever_the_stages(flags, rng):
    points, at = np.tile(casts(rng, 20, 8), (2, 1)), rng.uniform(-0.3, 1.3, (200, 3))
    write_points("in.nc", points, points[:, 2])
    probe(at, "--radius", 0.3, "--stretch", 2, "--quality", *flags)
    want = np.linalg.norm((at[:, None] - points) * [1, 1, 2], axis=2).min(axis=1)
    assert_close(read("out.nc", "v_distance"), want, 1e-5)
