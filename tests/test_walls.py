"""--walls: values go round, by paths that are compared with exact ones."""
import os
from pathlib import Path

import numpy as np
import pytest

from domains import nodes_of, panel, probe, stl_binary, stl_text, write_walls
from helpers import assert_close, attributes, fieldcast, read, report, usable_backends, write_points

ROOM = np.array([8, 6, 3])
BOX = "--bounds", "0,8,0,6,0,3"
CLOSED = panel((4, 0), (4, 6))
WITH_DOOR = panel((4, 0), (4, 4))
METHODS = [("--radius", 1.5), ("--neighbors", 12), ("--method", "barnes", "--radius", 2), (),
           ("--method", "nearest"), ("--method", "quadratic"), ("--method", "kriging")]


def sensors(count, seed=1):
    return np.random.default_rng(seed).random((count, 3)) * ROOM


def two_rooms(count=500, **how):
    points = sensors(count)
    return write_points("in.nc", points, np.where(points[:, 0] < 4, 18, 26), **how)


def paths_round_the_tip(points, query):
    """Exact, for WITH_DOOR: over the tip at (4, 4) where the straight line meets the wall."""
    flat, own = points[:, :2], query[:2]
    share = (4 - own[0]) / (flat[:, 0] - own[0])
    is_hidden = (share > 0) & (share < 1) & (own[1] + share * (flat[:, 1] - own[1]) < 4)
    level = np.where(is_hidden, np.hypot(*(flat - 4).T) + np.hypot(*(own - 4)), np.hypot(*(flat - own).T))
    return np.hypot(level, points[:, 2] - query[2])


@pytest.mark.parametrize("options", METHODS, ids=str)
def test_nothing_crosses_a_closed_wall(options):
    fieldcast("grid", two_rooms(), "--walls", write_walls(CLOSED), *options, *BOX, "--size", "40,13,7",
              "-o", "out.nc")
    grid = read("out.nc")
    assert np.isfinite(grid).mean() > 0.99
    assert np.nanmax(abs(grid - np.where(read("out.nc", "x") < 4, 18, 26))) < 1e-3


@pytest.mark.parametrize("seed", range(3))
def test_weights_follow_the_exact_paths(seed):
    points, queries = sensors(60, seed), sensors(400, seed + 10)
    values = np.where(points[:, 0] < 4, 18, 26) + points[:, 1] / 3
    got = probe(write_points("in.nc", points, values), queries, "--walls", write_walls(WITH_DOOR),
                "--method", "cressman", "--radius", 5, "--stretch", 1)

    def blend(paths):
        weights = np.maximum(25 - paths**2, 0) / (25 + paths**2)
        return weights @ values / weights.sum()

    exact = np.array([blend(paths_round_the_tip(points, query)) for query in queries])
    straight = np.array([blend(np.linalg.norm(points - query, axis=1)) for query in queries])
    assert np.std(got - exact) < 0.15 * np.std(straight - exact)
    assert abs(got - exact).max() < 0.2 * abs(straight - exact).max()


@pytest.mark.parametrize("options", [("--method", "cressman", "--radius", 4), ("--neighbors", 8),
                                     ("--method", "kriging")], ids=str)
def test_no_seam_at_a_shadows_edge(options):
    line = np.c_[np.full(4001, 4.7), np.linspace(1, 5.9, 4001), np.full(4001, 1.4)]
    got = probe(two_rooms(40), line, "--walls", write_walls(WITH_DOOR), *options, "--stretch", 1)
    assert np.ptp(got) > 0.5
    assert abs(np.diff(got)).max() < 0.01 * np.ptp(got)


@pytest.mark.parametrize("options", [("--radius", 0.9), ("--neighbors", 9, "--radius", 1.5),
                                     ("--method", "cubic", "--radius", 1)], ids=str)
def test_far_from_walls_nothing_changes(options):
    points = sensors(2000)
    job = "grid", write_points("in.nc", points, np.sin(points).sum(1)), *options, "--stretch", 1, *BOX
    fieldcast(*job, "--size", 17, "-o", "open.nc")
    fieldcast(*job, "--size", 17, "--walls", write_walls(panel((7, 0), (7, 3))), "-o", "out.nc")
    assert_close(read("out.nc")[..., :9], read("open.nc")[..., :9], 1e-5)
    assert np.nanmax(abs(read("out.nc") - read("open.nc"))) > 0.01


@pytest.mark.parametrize("options", METHODS[:3] + METHODS[-2:], ids=str)
def test_a_grid_equals_its_points_on_any_threads(options):
    job = two_rooms(150), "--walls", write_walls(WITH_DOOR), *options
    fieldcast("grid", *job, "--size", "24,13,5", *BOX, "--threads", 1, "-o", "one.nc")
    fieldcast("grid", *job, "--size", "24,13,5", *BOX, "--threads", 3, "-o", "out.nc")
    assert np.array_equal(read("one.nc"), read("out.nc"), equal_nan=True)
    assert_close(probe(job[0], nodes_of("out.nc"), *job[1:]), read("out.nc"), 2e-3)


def test_values_pass_over_a_low_partition_and_not_through_a_floor():
    points = sensors(1500)
    source = write_points("in.nc", points, np.where(points[:, 0] < 4, 18, 26))
    low, high = probe(source, [(3.9, 3, 0.1), (3.9, 3, 2.5)], "--walls",
                      write_walls(panel((4, 0), (4, 6), 0, 1.5)), "--radius", 1, "--stretch", 1)
    assert low == 18 and high > 19
    floor = [[(0, 0, 1.5), (8, 0, 1.5), (8, 6, 1.5)], [(0, 0, 1.5), (8, 6, 1.5), (0, 6, 1.5)]]
    write_points("in.nc", points, np.where(points[:, 2] < 1.5, 18, 26))
    fieldcast("grid", "in.nc", "--walls", write_walls(floor), "--size", "9,9,120", *BOX, "-o", "out.nc")
    assert np.nanmax(abs(read("out.nc") - np.where(read("out.nc", "z") < 1.5, 18, 26)[:, None, None])) < 1e-3


def test_sensors_and_nodes_on_a_closed_rooms_walls_are_inside_it():
    corners = [(0, 0), (8, 0), (8, 6), (0, 6), (0, 0)]
    shell = [triangle for a, b in zip(corners, corners[1:]) for triangle in panel(a, b)]
    shell += [[(0, 0, z), (8, 6, z), (x, 6 - 0.75 * x, z)] for x in (0, 8) for z in (0, 3)]
    points = np.array([(0, 3, 1), (8, 2, 2), (4, 0, 1), (5, 6, 3), (2, 2, 0)], float)
    job = "grid", write_points("in.nc", points, np.arange(5)), "--radius", 20, "--stretch", 1, "--size", 9
    fieldcast(*job, *BOX, "-o", "open.nc")
    fieldcast(*job, *BOX, "--walls", write_walls(shell), "-o", "out.nc")
    assert_close(read("out.nc"), read("open.nc"), 1e-4)


def test_gaps_are_filled_from_their_own_side():
    points = np.array([(0.2, 0.5, 1), (4.1, 0.5, 1), (7, 6, 3), (0, 6, 0)], float)
    job = write_points("in.nc", points, [1, 2, 2, 1]), [(3.9, 0.5, 1)], "--radius", 0.1, "--stretch", 1
    assert probe(*job, "--fill", "nearest") == 2
    assert probe(*job, "--fill", "nearest", "--walls", write_walls(WITH_DOOR)) == 1


def test_a_room_without_sensors_is_a_gap_or_gets_a_warning():
    points = sensors(200) * [0.45, 1, 1]
    walls = write_walls(CLOSED + panel((8, 0), (8, 6)))
    job = "grid", write_points("in.nc", points, points[:, 1]), "--walls", walls, *BOX, "--size", 8
    fieldcast(*job, "--radius", 3, "-o", "out.nc")
    assert np.isnan(read("out.nc")[..., 4:]).all() and np.isfinite(read("out.nc")[..., :4]).all()
    assert "no path" in fieldcast(*job, "--fill", "nearest", "-o", "out.nc").stderr
    assert np.isfinite(read("out.nc")).all()


@pytest.mark.parametrize("option", [("--window", "1d"), ("--time",), ("--time", "--no-by-sensor")], ids=str)
def test_walls_hold_in_time(option):
    points, days = np.repeat(sensors(60), 30, axis=0), np.tile(np.linspace(0, 3, 30), 60)
    write_points("in.nc", points, np.where(points[:, 0] < 4, 18, 26), days=days)
    fieldcast("grid", "in.nc", *option, "--times", "2024-01-02,2024-01-03", "--walls", write_walls(CLOSED),
              "--size", 10, *BOX, "--fill", "nearest", "-o", "out.nc")
    assert abs(read("out.nc") - np.where(read("out.nc", "x") < 4, 18, 26)).max() < 1e-3


def test_walls_lower_the_held_out_error_and_are_in_the_flags():
    walls = write_walls(WITH_DOOR, "the walls.stl")
    walled = report("validate", two_rooms(), "--walls", walls)
    assert walled["rms"] < 0.7 * report("validate", "in.nc")["rms"]
    assert walled["walls"] == walls and walled["flags"].endswith("--walls 'the walls.stl'")


def test_a_named_gpu_back_end_gives_the_cpus_result():
    job = "grid", two_rooms(), "--walls", write_walls(WITH_DOOR), "--size", 8
    fieldcast(*job, "-o", "cpu.nc")
    for backend in set(usable_backends()) - {"cpu"}:
        assert "run on the CPU" in fieldcast(*job, "--backend", backend, "-o", "out.nc").stderr
        assert np.array_equal(read("cpu.nc"), read("out.nc"), equal_nan=True)


# ---- STL ----

@pytest.mark.parametrize("contents", [
    stl_binary(WITH_DOOR), stl_binary(WITH_DOOR, b"solid, though binary"),
    b"\xef\xbb\xbf" + stl_text(WITH_DOOR).upper().replace(b"\n", b"\r\n"),
    stl_text(WITH_DOOR[:1]).replace(b"0 0 0\n outer", b"nan nan nan\n outer") + stl_text(WITH_DOOR[1:])],
    ids=["binary", "binary that says solid", "capitals", "two solids"])
def test_every_form_of_stl_gives_the_same(contents):
    Path("other.stl").write_bytes(contents)
    job = "grid", two_rooms(100), "--size", 9, "--walls"
    fieldcast(*job, write_walls(WITH_DOOR), "-o", "plain.nc")
    fieldcast(*job, "other.stl", "-o", "out.nc")
    assert np.array_equal(read("plain.nc"), read("out.nc"), equal_nan=True)


def test_many_small_triangles_act_as_their_wall():
    ys, zs = np.linspace(0, 4, 41), np.linspace(0, 3, 21)
    tiles = [t for a, b in zip(ys, ys[1:]) for low, high in zip(zs, zs[1:])
             for t in panel((4, a), (4, b), low, high)]
    job = "grid", two_rooms(100), "--size", 14, "--walls"
    fieldcast(*job, write_walls(WITH_DOOR), "-o", "plain.nc")
    fieldcast(*job, write_walls(tiles), "-o", "out.nc")
    assert_close(read("out.nc"), read("plain.nc"), 1e-5)
    assert "--walls walls.stl" in attributes("out.nc", "v")["fieldcast_flags"]


@pytest.mark.parametrize("contents, cause", [
    (b"", "no STL file"), (stl_binary(WITH_DOOR)[:-9], "cut short"), (stl_binary([]), "no triangle"),
    (stl_text(WITH_DOOR)[:-40], "line"), (stl_text(WITH_DOOR).replace(b"4.0", b"4,0"), "line 4"),
    (stl_binary([np.full((3, 3), np.nan)]), "no finite number"), (b"v 0 0 0\n" * 30, "no STL file"),
    (stl_text(WITH_DOOR).replace(b"endsolid walls", b""), "ends at")], ids=lambda case: repr(case)[:12])
def test_a_broken_stl_is_refused(contents, cause):
    Path("walls.stl").write_bytes(contents)
    message = fieldcast("grid", two_rooms(20), "--walls", "walls.stl", "-o", "out.nc", status=1).stderr
    assert cause in message and "export it again" in message and not Path("out.nc").exists()


def test_walls_that_cannot_be_meant_are_named():
    job = "grid", two_rooms(20), "--size", 4, "-o", "out.nc", "--walls"
    assert "STL has no unit" in fieldcast(*job, write_walls(1000 * np.array(WITH_DOOR))).stderr
    os.mkfifo("pipe.stl")
    assert "no regular file" in fieldcast(*job, "pipe.stl", status=1, timeout=20).stderr
    two_rooms(20, geographic=True)
    assert "--crs" in fieldcast(*job, "walls.stl", status=1).stderr
