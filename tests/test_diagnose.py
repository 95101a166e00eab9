"""fieldcast diagnose against brute force, and against surveys with planted faults."""
import numpy as np
import pytest

from brute_force import distances
from helpers import (assert_close, clustered_points, commas, fieldcast, read, report, smooth_field,
                     uniform_points, write_points)

OUTLIER = 6


def diagnose(points, values, *options, geographic=False, **how):
    return report("diagnose", write_points("in.nc", points, values, geographic), "-o", "out.nc", *options,
                  **how)


def check_neighbors(points, k, stretch=(1, 1, 1), geographic=False):
    """Requires the k nearest others, in order. Returns their rows and true distances."""
    table = distances(points, points, stretch, geographic)
    rounding = 1e-6 * table.max()
    np.fill_diagonal(table, np.inf)
    want = np.sort(table, axis=1)[:, :k]
    rows = read("out.nc", "neighbor_index").astype(int)
    assert np.all(np.diff(np.sort(rows), axis=1) > 0)
    assert_close(read("out.nc", "neighbor_distance"), want, rounding)
    assert_close(np.take_along_axis(table, rows, axis=1), want, rounding)
    return rows, want


def scores():
    return read("out.nc", "outlier_score")


# ---- Neighbours ----

@pytest.mark.parametrize("k", [1, 2, 8, 17, 64, 256])
def test_neighbors(k, backend):
    points = clustered_points(1200)
    diagnose(points, smooth_field(points), "-k", k, "--stretch", "1,2,0.5", "--backend", backend)
    check_neighbors(points, k, (1, 2, 0.5))


@pytest.mark.parametrize("instruction_set", ["portable", "avx2", "avx512"])
def test_instruction_set(instruction_set):
    points = clustered_points(1200)
    job = "diagnose", write_points("in.nc", points, {}), "-o", "out.nc", "--stretch", 1, "--backend", "cpu"
    env = {"FIELDCAST_SIMD": instruction_set}
    if "does not run" in fieldcast(*job, env=env, status=None).stderr:
        pytest.skip(f"this processor lacks {instruction_set}")
    for k in 1, 8, 40:
        fieldcast(*job, "-k", k, env=env)
        check_neighbors(points, k)


@pytest.mark.parametrize("corner, sides", [((176, 45, 0), (9, 6, 2000)), ((-180, 84, 0), (360, 5, 2000))])
def test_geographic_neighbors(corner, sides, backend):
    points = uniform_points(800) * sides + corner
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    diagnose(points, {}, "-k", 9, "--stretch", 200, "--backend", backend, geographic=True)
    check_neighbors(points, 9, (1, 1, 200), geographic=True)


def test_ties_go_to_the_earlier_row(backend, rng):
    points = np.tile(uniform_points(40), (10, 1))[rng.permutation(400)]
    diagnose(points, {}, "-k", 12, "--stretch", 1, "--backend", backend)
    table = distances(points, points) + np.diag(np.full(400, np.inf))
    assert np.array_equal(read("out.nc", "neighbor_index"), np.argsort(table, axis=1, kind="stable")[:, :12])


@pytest.mark.parametrize("count", [1, 2, 5])
def test_fewer_samples_than_k(count, backend):
    assert diagnose(uniform_points(count), np.arange(count), "-k", 8, "--backend", backend)["count"] == count
    listed = np.broadcast_to(np.arange(8) < count - 1, (count, 8))
    assert np.array_equal(np.isfinite(read("out.nc", "neighbor_index")), listed)
    assert np.array_equal(np.isfinite(read("out.nc", "neighbor_distance")), listed)
    assert np.array_equal(np.isfinite(scores()), listed[:, 0])


def test_thread_count_changes_no_bit(rng):
    points, results = clustered_points(20000), set()
    values = smooth_field(points) + 0.01 * rng.normal(size=len(points))
    for threads in 1, 2, 5:
        diagnose(points, values, "-k", 8, "--backend", "cpu", "--threads", threads)
        results.add(read("out.nc", "neighbor_index").tobytes() + scores().tobytes())
    assert len(results) == 1


# ---- Columns ----

def test_spacing_density_and_residual(backend):
    points = uniform_points(1200)
    values = smooth_field(points)
    found = diagnose(points, values, "-k", 10, "--stretch", 1, "--backend", backend)
    rows, reach = check_neighbors(points, 10)
    assert_close(read("out.nc", "spacing"), reach.mean(axis=1), 1e-6)
    assert_close(read("out.nc", "density") * 4 / 3 * np.pi * reach[:, -1] ** 3, np.full(1200, 10), 1e-3)
    assert_close(read("out.nc", "residual"), values - np.average(values[rows], 1, reach**-2), 1e-4)
    marks = [found["spacing"][name] for name in ("min", "p5", "p25", "median", "p75", "p95", "max")]
    assert marks == pytest.approx(np.percentile(reach.mean(axis=1), [0, 5, 25, 50, 75, 95, 100]), 0.01)


def test_indices_lead_back_to_the_file():
    points = uniform_points(300)
    values = smooth_field(points)
    values[::7], points[5, 1], values[100] = np.nan, np.nan, 50
    kept = np.flatnonzero(np.isfinite(values + points[:, 1]))
    found = diagnose(points, values, "-k", 6, "--stretch", 1)
    assert np.array_equal(read("out.nc", "source_index"), kept)
    assert np.array_equal(read("out.nc"), values[kept])
    check_neighbors(points[kept], 6)
    worst = found["suspects"][0]
    assert (worst["source_index"], kept[worst["row"]], worst["value"]) == (100, 100, 50)
    assert worst["position"] == pytest.approx(points[100])


def test_csv_holds_what_netcdf_does():
    points = uniform_points(100)
    diagnose(points, smooth_field(points), "-k", 3)
    fieldcast("diagnose", "in.nc", "-k", 3, "-o", "out.csv")
    table = np.genfromtxt("out.csv", delimiter=",", names=True)
    for name in "source_index", "spacing", "density", "residual", "outlier_score":
        assert np.array_equal(table[name].astype("f4"), read("out.nc", name))
    listed = [table[name] for name in table.dtype.names if name.startswith("neighbor_index")]
    assert np.array_equal(np.transpose(listed), read("out.nc", "neighbor_index"))


def test_duplicates():
    points = uniform_points(200)
    points[[50, 60, 70]], points[199] = points[9], points[20]
    assert diagnose(points, smooth_field(points), "-k", 2)["duplicates"] == {"positions": 2, "samples": 6}
    for name in "spacing", "density", "residual", "outlier_score":
        assert np.isfinite(read("out.nc", name)).all()


def test_positions_alone():
    found = diagnose(uniform_points(100), {})
    assert (found["variable"], found["outliers"], found["suspects"]) == (None, None, [])
    assert np.isnan(scores()).all() and np.all(read("out.nc", "spacing") > 0)


def test_summary_needs_no_output():
    points = uniform_points(500)
    values = smooth_field(points)
    values[321] += 9
    lines = fieldcast("diagnose", write_points("in.nc", points, values)).stdout.splitlines()
    assert any("median" in line for line in lines) and "duplicated positions: none" in lines
    assert [float(word) for word in lines[-10].split()[:5]] == pytest.approx([321, *points[321], values[321]],
                                                                             1e-5)


# ---- Outlier scores ----

@pytest.mark.parametrize("k", [1, 8, 16, 100])
@pytest.mark.parametrize("size", [1, 1e6])
def test_broken_sensors_do_not_condemn_their_neighbors(size, k, rng):
    points, broken = uniform_points(5000), np.arange(0, 5000, 100)
    values = smooth_field(points) + 0.02 * rng.normal(size=5000)
    values[broken] += size * rng.choice([-1, 1], len(broken))
    found = diagnose(points, values, "-k", k)
    flagged = np.flatnonzero(scores() > OUTLIER)
    assert set(broken) <= set(flagged) and len(flagged) <= len(broken) + 2
    assert found["outliers"] == len(flagged)


def test_broken_sensors_side_by_side(rng):
    points = uniform_points(5000)
    values = smooth_field(points) + 0.02 * rng.normal(size=5000)
    broken = np.argsort(np.linalg.norm(points - 0.5, axis=1))[:3]
    values[broken] += 2
    diagnose(points, values)
    assert set(np.flatnonzero(scores() > OUTLIER)) == set(broken)


def test_noise_scores_like_standard_deviations(rng):
    diagnose(uniform_points(5000), rng.normal(size=5000))
    assert 0.5 <= np.median(scores()) <= 0.8
    assert scores().max() <= OUTLIER


def test_constant_field():
    values = np.full(500, 20.1)
    assert diagnose(uniform_points(500), values)["suspects"] == []
    values[7] = 20.2
    diagnose(uniform_points(500), values)
    assert np.flatnonzero(scores()).tolist() == [7] and scores()[7] > OUTLIER


def test_last_digit_of_a_coarse_sensor_is_no_fault():
    points = uniform_points(5000)
    assert diagnose(points, np.round(2 * smooth_field(points)) / 2)["outliers"] == 0


def test_scores_ignore_units(rng):
    points, values = uniform_points(1000), rng.normal(size=1000)
    diagnose(points, values)
    before = scores()
    diagnose(points * 1e3 + 5e6, values * 1e-9 + 1e-7)
    assert_close(scores(), before, 0.01)


def test_spikes_in_profiles(rng):
    """Neither the thermocline nor the contrast between casts is a fault."""
    casts, depths = rng.uniform([60, -20], [80, 0], (40, 2)), np.geomspace(2, 2000, 200)
    points = np.c_[np.repeat(casts, 200, axis=0), np.tile(depths, 40)]
    thermocline = np.repeat(rng.uniform(60, 140, 40), 200)
    values = 3 + 12 * np.exp(-points[:, 2] / 600) + 6 * (1 - np.tanh((points[:, 2] - thermocline) / 30))
    values += 0.005 * rng.normal(size=8000)
    spikes = np.arange(30) * 257 + 11
    values[spikes] += 3
    diagnose(points, values, geographic=True)
    flagged = set(np.flatnonzero(scores() > OUTLIER))
    assert len(flagged & set(spikes)) >= 29 and len(flagged - set(spikes)) <= 4


@pytest.mark.parametrize("offset, blamed", [(0.2, False), (20, True)])
def test_cast_in_other_water_is_blamed_only_when_far_off(offset, blamed, rng):
    points = np.c_[np.repeat(rng.random((200, 2)), 5, axis=0), np.tile(np.linspace(0, 1, 5), 200)]
    values = points @ [1, 2, 3] + 0.003 * rng.normal(size=1000)
    values[:5] += offset
    shuffled = rng.permutation(1000)
    diagnose(points[shuffled], values[shuffled], "--stretch", 1)
    assert set(shuffled[scores() > OUTLIER]) == set(range(5 * blamed))


def test_spikes_planted_in_real_profiles(real_data, rng):
    fieldcast("diagnose", real_data / "argo_daily_indian_20240104.nc", "--var", "TEMP", "-o", "real.nc")
    assert np.mean(read("real.nc", "outlier_score") > OUTLIER) <= 0.003
    points = np.transpose([read("real.nc", name) for name in ("LONGITUDE", "LATITUDE", "PRES")])
    values = read("real.nc", "TEMP")
    spikes = rng.choice(len(values), 200, replace=False)
    values[spikes] += 2
    diagnose(points, values, geographic=True)
    assert np.mean(scores()[spikes] > OUTLIER) >= 0.9


# ---- Surfaces ----

def test_normals_are_in_unstretched_space():
    points = uniform_points(1000) @ [[1, 0, 0.5], [0, 1, -0.25], [0, 0, 0]]
    diagnose(points, {}, "--normals", "--stretch", commas([1, 2, 5]))
    normals = np.transpose([read("out.nc", f"normal_{axis}") for axis in "xyz"])
    assert_close(abs(normals @ [-0.5, 0.25, 1]), np.full(1000, np.linalg.norm([-0.5, 0.25, 1])), 1e-4)
