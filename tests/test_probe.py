"""fieldcast probe against brute force."""
from pathlib import Path

import numpy as np
import pytest

from brute_force import SETTINGS, Settings, reconstruct
from helpers import (UNIT_CUBE, assert_close, commas, fieldcast, grid_nodes, read, report, smooth_field,
                     uniform_points, value_tolerance, write_points)

POINTS = uniform_points(1000)
VALUES = smooth_field(POINTS)
# Among the samples, outside them, on them and very far away.
QUERIES = np.r_[uniform_points(500, 2) * 1.2 - 0.1, POINTS[:20], [[3, -2, 0.5]]]
NEARBY = Settings(radius=0.17)


def probe(queries, settings, *options, points=POINTS, values=VALUES, geographic=False, **how):
    write_points("in.nc", points, values, geographic)
    write_points("at.nc", queries, {}, geographic)
    return fieldcast("probe", "in.nc", "--at", "at.nc", "-o", "out.nc", *settings.flags(), *options, **how)


def write_csv(path, header, rows):
    np.savetxt(path, rows, delimiter=",", header=header, comments="")
    return path


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_method_with_quality(settings, backend):
    probe(QUERIES, settings, "--quality", "--backend", backend)
    reconstruct(POINTS, VALUES, QUERIES, settings).check_file("out.nc", quality=True)
    assert np.array_equal(np.transpose([read("out.nc", axis) for axis in "xyz"]), QUERIES)


@pytest.mark.parametrize("instruction_set", ["portable", "avx2", "avx512"])
def test_instruction_set(instruction_set):
    env = {"FIELDCAST_SIMD": instruction_set}
    if "does not run" in probe(QUERIES, NEARBY, "--backend", "cpu", env=env, status=None).stderr:
        pytest.skip(f"this processor lacks {instruction_set}")
    for settings in SETTINGS:
        probe(QUERIES, settings, "--backend", "cpu", env=env)
        reconstruct(POINTS, VALUES, QUERIES, settings).check_file("out.nc")


@pytest.mark.parametrize("settings", [Settings(radius=150e3, stretch=(1, 1, 200)),
                                      Settings(neighbors=9, stretch=(1, 1, 200))], ids=str)
@pytest.mark.parametrize("corner, sides", [((176, 45, 0), (9, 6, 2000)), ((-180, 84, 0), (360, 5, 2000))])
def test_geographic(corner, sides, settings, backend):
    """The samples' longitudes run from -180 to 180, and the points' from 0 to 360."""
    points, queries = POINTS * sides + corner, uniform_points(400, 2) * sides + corner
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    queries[:, 0] %= 360
    probe(queries, settings, "--quality", "--backend", backend, points=points, geographic=True)
    reconstruct(points, VALUES, queries, settings, geographic=True).check_file("out.nc", quality=True)


@pytest.mark.parametrize("options", [(), ("--method", "quadratic"), ("--method", "cubic"),
                                     ("--neighbors", 20, "--balance", "--detrend")])
def test_agrees_with_grid(options, backend):
    job = write_points("in.nc", POINTS, VALUES), *options, "--backend", backend
    write_points("at.nc", grid_nodes(UNIT_CUBE, (9, 8, 7)), {})
    fieldcast("grid", *job, "-o", "grid.nc", "--size", "9,8,7", "--bounds", commas(UNIT_CUBE))
    fieldcast("probe", *job, "-o", "out.nc", "--at", "at.nc")
    assert_close(read("out.nc"), read("grid.nc"), 2 * value_tolerance(VALUES))


def test_thread_count_changes_no_bit():
    answers = set()
    for threads in 1, 2, 5:
        probe(uniform_points(20000, 2), Settings(neighbors=12), "--backend", "cpu", "--threads", threads)
        answers.add(read("out.nc").tobytes())
    assert len(answers) == 1


def test_very_far_points(backend):
    queries = np.array([[1e6, 0, 0], [0, -1e30, 0], [1e300, 1e300, -1e300]])
    probe(queries, NEARBY, "--backend", backend)
    assert np.isnan(read("out.nc")).all()
    for settings in Settings("nearest"), Settings(neighbors=8):
        probe(queries, settings, "--backend", backend)
        assert np.all((VALUES.min() - 1e-6 <= read("out.nc")) & (read("out.nc") <= VALUES.max() + 1e-6))


def test_point_without_a_position_keeps_its_row():
    queries = QUERIES[:50].copy()
    queries[3, 0] = queries[17, 2] = np.nan
    settings = Settings(radius=0.17, fill="nearest")
    probe(queries, settings)
    want = reconstruct(POINTS, VALUES, QUERIES[:50], settings).values
    want[[3, 17]] = np.nan
    assert_close(read("out.nc"), want, value_tolerance(VALUES))


def test_several_variables_from_and_to_csv():
    columns = {"warm": VALUES, "salt": np.where(POINTS[:, 0] < 0.5, 35 - VALUES, np.nan)}
    found = report("probe", write_points("in.nc", POINTS, columns), "--var", "warm", "--var", "salt",
                   "--at", write_csv("at.csv", "x,y,z", QUERIES), "-o", "out.csv", *NEARBY.flags())
    table = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert found["points"] == len(table) == len(QUERIES)
    for name, values in columns.items():
        reconstruct(POINTS, values, QUERIES, NEARBY).check(table[name])


def test_named_axes():
    write_csv("at.csv", "c,a,b,other", np.c_[QUERIES[:, [2, 0, 1]], QUERIES[:, 0] ** 2])
    fieldcast("probe", write_points("in.nc", POINTS, VALUES), "--at", "at.csv", "-o", "out.nc",
              "--at-x", "a", "--at-y", "b", "--at-z", "c", *NEARBY.flags())
    reconstruct(POINTS, VALUES, QUERIES, NEARBY).check_file("out.nc")


def test_points_in_another_unit():
    write_csv("at.csv", "x (mm),y (mm),z (cm)", QUERIES * [1000, 1000, 100])
    fieldcast("probe", write_points("in.nc", POINTS, VALUES), "--at", "at.csv", "-o", "out.nc",
              *NEARBY.flags())
    reconstruct(POINTS, VALUES, QUERIES, NEARBY).check_file("out.nc")


def test_points_are_projected_as_the_samples_are():
    points = POINTS * [2, 2, 500] + [14, 50, 0]
    probe(points[:30], Settings("nearest"), "--crs", "local", points=points, geographic=True)
    assert_close(read("out.nc"), VALUES[:30], value_tolerance(VALUES))


@pytest.mark.parametrize("geographic", [False, True])
def test_degrees_and_metres_do_not_mix(geographic):
    done = fieldcast("probe", write_points("in.nc", POINTS, VALUES, geographic), "-o", "out.nc",
                     "--at", write_points("at.nc", QUERIES, {}, not geographic), status=1)
    assert "at.nc" in done.stderr and "longitude" in done.stderr
    assert not Path("out.nc").exists()
