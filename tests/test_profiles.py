"""Interpolation by level, against SciPy's monotone cubic and float64 brute force."""
import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from tests.helpers import (assert_close, attributes, commas, fieldcast, grid_nodes, read, report,
                           write_points)
from tests.surveys import ARGO_FILES, casts, in_ocean, ocean_temperature, rms

WEIGHTS = {"shepard": lambda d, reach: d**-2.0,
           "shepard --power 3": lambda d, reach: d**-3.0,
           "barnes": lambda d, reach: np.exp(-4 * (d / reach) ** 2),
           "cressman": lambda d, reach: (reach**2 - d**2) / (reach**2 + d**2),
           "shepard --neighbors 6": lambda d, reach: ((reach - d) / d) ** 2,
           "shepard --neighbors 6 --power 1": lambda d, reach: (reach - d) / d}


def probe(points, values, at, *options):
    write_points("in.nc", points, values)
    write_points("at.nc", at, np.zeros(len(at)))
    fieldcast("probe", "in.nc", "--at", "at.nc", "-o", "out.nc", *options)
    return read("out.nc")


def column(x, y, z):
    return np.column_stack(np.broadcast_arrays(x, y, z)).astype(float)


def uneven_casts(rng, count):
    """From 0 to 1, each with levels of its own, and the curve through each."""
    places, points, values, curves = rng.random((count, 2)), [], [], []
    for x, y in places:
        z = np.cumsum(rng.uniform(1, 3, rng.integers(2, 40)))
        z = (z - z[0]) / (z[-1] - z[0])
        points.append(column(x, y, z))
        values.append(rng.normal(size=len(z)))
        curves.append(PchipInterpolator(z, values[-1]))
    order = rng.permutation(sum(map(len, values)))
    return np.concatenate(points)[order], np.concatenate(values)[order], places, curves


def by_level(places, curves, at, radius, weight, neighbors):
    distances = np.linalg.norm(at[:, None, :2] - places, axis=2)
    reach = np.minimum(np.sort(distances)[:, neighbors, None], radius) if neighbors else radius
    weights = np.where(distances < reach, weight(distances, reach), 0)
    with np.errstate(invalid="ignore"):
        means = (weights * np.transpose([curve(at[:, 2])
                                         for curve in curves])).sum(axis=1) / weights.sum(axis=1)
    return means, (weights > 0).sum(axis=1)


@pytest.mark.parametrize("method", WEIGHTS)
def test_grids_and_points_match_brute_force(method, backend, rng):
    points, values, places, curves = uneven_casts(rng, 60)
    size, options = (7, 6, 19), ("--by-level", "--radius", 0.17, "--method", *method.split(), "--backend",
                                 backend, "--quality")
    at = grid_nodes((0, 1) * 3, size)
    want, counts = by_level(places, curves, at, 0.17, WEIGHTS[method], 6 * ("neighbors" in method))
    assert np.isfinite(want).mean() > 0.8
    assert_close(probe(points, values, at, *options), want, 1e-4 * np.ptp(values))
    assert np.array_equal(read("out.nc", "v_count"), counts)
    fieldcast("grid", "in.nc", "--size", commas(size), "--bounds", "0,1,0,1,0,1", "-o", "out.nc", *options)
    assert_close(read("out.nc").ravel(), want, 1e-4 * np.ptp(values))
    assert np.array_equal(read("out.nc", "v_count").ravel(), counts)


def test_threads_and_instruction_sets_agree(rng):
    write_points("in.nc", *uneven_casts(rng, 3000)[:2])
    job, grids = ("grid", "in.nc", "--by-level", "--neighbors", 8, "--size", "50,50,21", "--backend",
                  "cpu"), []
    for threads, simd in (1, None), (3, None), (2, "portable"):
        fieldcast(*job, "--threads", threads, "-o", "out.nc", env={"FIELDCAST_SIMD": simd})
        grids.append(read("out.nc"))
    assert np.array_equal(grids[0], grids[1])
    assert_close(grids[2], grids[0], 1e-3)


def test_a_profile_that_ends_leaves_no_step(backend):
    z = np.linspace(0, 2000, 201)
    points = np.vstack([column(0, 0, z[z <= 1000]), column(2, 0, z), column(2, 9, z)])
    values = np.where(points[:, 0] == 0, 1.0, 0.0)
    got = probe(points, values, column(1, 0, z), "--by-level", "--radius", 3, "--backend", backend)
    assert_close(got[z <= 800], np.full(81, 0.5), 1e-4)
    assert np.all(got[z > 1020] == 0) and abs(np.diff(got)).max() <= 0.05


def test_neighbors_are_profiles_that_reach_the_level(backend):
    z = np.linspace(0, 1, 11)
    shallow, deep = [column(x, 0, z[:4]) for x in range(1, 7)], [column(x, 0, z) for x in (-8, 9, 12)]
    points = np.vstack(shallow + deep)
    got = probe(points, points[:, 0], column(0, 0, [0.8]), "--by-level", "--neighbors", 2, "--backend",
                backend)
    assert got == pytest.approx(np.average([-8, 9], weights=[(4 / 8) ** 2, (3 / 9) ** 2]), abs=1e-3)


@pytest.mark.parametrize("levels, bridged", [
    ([0, 10, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000, 1500, 2000], True),  # standard depths
    ([0, 1, 500, 501, 1200, 1201, 1999, 2000], True),  # bottles closed in pairs
    ([*range(0, 790, 2), *range(820, 2001, 2)], True),  # a dropout
    ([*range(0, 300, 10), *range(1500, 2001, 10)], False)], ids=["standard", "pairs", "dropout", "gap"])
def test_only_a_gap_far_longer_than_its_steps_is_left_open(levels, bridged):
    points = column(0, 0, levels)
    got = probe(points, points[:, 2], column(0, 0, [100, 800, 1800]), "--by-level", "--radius", 1)
    assert_close(got, [100, 800 if bridged else np.nan, 1800], 0.01)


def test_instruments_that_bob_on_a_mooring_are_one_curve(rng):
    depths = np.repeat([20, 100, 300, 700], 200) + rng.normal(size=800)
    got = probe(column(0, 0, depths), depths + rng.normal(0, 5, 800), column(0, 0, [60, 200, 500]),
                "--by-level", "--radius", 1)
    assert_close(got, [60, 200, 500], 2)


def test_casts_that_start_a_little_down_count_at_the_surface():
    points = np.vstack([
        column(x, 0, np.linspace(start, 20, 12)) for x, start in enumerate([0, 2, 2.5, 3, 2])])
    got = probe(points, points[:, 0], column([1, 2, 3], 0, 0), "--by-level", "--radius", 9)
    assert_close(got, [1, 2, 3], 1e-3)


def test_a_radius_that_holds_too_many_profiles_says_so(rng):
    write_points("in.nc", casts(rng, 400, 3), np.zeros(1200))
    assert "limit of 256" in fieldcast("grid", "in.nc", "--by-level", "--radius", 2, "--size", 3, "-o",
                                       "out.nc").stderr


@pytest.mark.parametrize("seed", range(3))
def test_fine_and_coarse_casts_make_no_stripes(seed):
    rng = np.random.default_rng(seed)
    unit = np.vstack([
        column(*rng.random(2), np.linspace(0, 1, rng.choice([500, 30, 12]))) for _ in range(50)])
    cooling = (20 + 8 * unit[:, 1]) * np.exp(-3 * unit[:, 2])
    write_points("in.nc", in_ocean(unit), cooling, geographic=True)
    assert report("grid", "in.nc", "--size", "16,16,120", "--mask", "none", "-o", "out.nc")["by_level"]
    volume = read("out.nc")
    assert np.nanmax(np.diff(volume, axis=0)) < 0
    assert np.isfinite(volume).mean() > 0.8 and np.all(np.isfinite(volume) == np.isfinite(volume[0]))


def test_the_switch_overrules_the_choice(rng):
    unit = casts(rng, 40, 30)
    job = "grid", write_points("in.nc", in_ocean(unit), ocean_temperature(unit),
                               True), "--size", 4, "-o", "out.nc"
    stages = [[report(*job, *flags.split())[key] for key in ("by_level", "balance", "detrend")]
              for flags in ("", "--no-by-level", "--no-by-level --no-balance --no-detrend", "--radius 900km",
                            "--radius 900km --by-level")]
    assert stages == [[True, False, False], [False, True, True], [False] * 3, [False] * 3,
                      [True, False, False]]
    assert "contradict" in fieldcast(*job, "--by-level", "--no-by-level", status=2).stderr


def test_the_default_z_axis_resolves_a_thin_thermocline(rng):
    unit = casts(rng, 30, 400)
    for thickness, least, most in (0.01, 400, 512), (5, 64, 64):
        write_points("in.nc", in_ocean(unit), np.tanh((unit[:, 2] - 0.05) / thickness), geographic=True)
        size = report("grid", "in.nc", "-o", "out.nc")["size"]
        assert least <= size[2] <= most and np.prod(size) < 2.2e6


def test_real_floats_warm_downward_no_more_than_their_profiles(real_data):
    fieldcast("grid", real_data / ARGO_FILES[0], "--var", "TEMP", "--size", "40,30,64", "--mask", "none",
              "-o", "out.nc")
    depth, latitude = read("out.nc", "PRES"), read("out.nc", "LATITUDE")
    volume = read("out.nc", "TEMP")[(depth > 300) & (depth < 1900)][:, abs(latitude) < 30]
    assert "--by-level" in attributes("out.nc", "TEMP")["fieldcast_flags"]
    assert np.nanmax(np.diff(volume, axis=0)) <= 0.5 and rms(volume[0] - volume[0].mean()) > 0.8
