"""Distance on the earth, precision at any extent, and ties: seeded surveys against float64 brute force."""
from dataclasses import dataclass

import numpy as np
import pytest

from brute_force import EARTH_RADIUS, METRES_PER_DEGREE, Settings, distances, reconstruct
from helpers import assert_close, commas, fieldcast, grid_nodes, read, usable_backends, write_points

SIZE = (19, 11, 5)
# With x stretched more than y, the distance breaks the triangle inequality.
EVEN, WIDE, NARROW = (1, 1, 1), (6, 1, 2), (0.2, 1.5, 1)


@dataclass
class Survey:
    points: np.ndarray
    bounds: tuple  # of a grid over the part that is hard to get right
    geographic: bool = True


def inside(rng, bounds, count):
    return rng.uniform(bounds[::2], bounds[1::2], (count, 3))


def site(lon, lat, metres):
    """The bounds of a square about a place."""
    north = metres / 2 / METRES_PER_DEGREE
    east = north / np.cos(np.radians(lat))
    return lon - east, lon + east, lat - north, lat + north, 0, metres / 10


def globe(rng, count):
    return np.c_[rng.uniform(-180, 180, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count))),
                 rng.uniform(0, 1000, count)]


def cap(rng, metres, count):
    """Even over the north pole's surroundings, with two samples on the pole itself."""
    lat = 90 - metres / METRES_PER_DEGREE * np.sqrt(np.r_[0, 0, rng.random(count - 2)])
    return np.c_[rng.uniform(-180, 180, count), lat, rng.uniform(0, metres / 10, count)]


def whole_globe(rng):
    start = rng.uniform(-180, 0)
    return Survey(globe(rng, 2000), (start, start + 360, -90, 90, 0, 1000))


def polar_cap(rng):
    return Survey(cap(rng, 6e5, 1500), (-180, 180, 85, 90, 0, 6e4))


def camp_at_the_pole(rng):
    return Survey(np.r_[globe(rng, 300), cap(rng, 200, 700)], (0, 360, 89.9985, 90, 0, 20))


def across_the_date_line(rng):
    bounds = site(180, rng.uniform(-60, 60), 600)
    ring = np.c_[np.arange(-179.5, 180), np.full(360, 70), np.zeros(360)]
    points = np.r_[ring, inside(rng, bounds, 600)]
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    return Survey(points, bounds)


def two_continents(rng):
    here, there = site(rng.uniform(-120, -60), 40, 100), site(20, rng.uniform(-60, 60), 100)
    return Survey(np.r_[inside(rng, here, 600), inside(rng, there, 600)], here)


def few_sensors_and_a_far_one(rng):
    here = site(rng.uniform(0, 90), -35, 30)
    return Survey(np.r_[inside(rng, here, 20), [[-100, 50, 0]]], here)


def moorings_that_log(rng):
    bounds = site(180, 75, 8e5)
    return Survey(np.tile(inside(rng, bounds, 150), (9, 1)), bounds)


def two_flat_sites(rng):
    here = (4e6, 4e6 + 100, -3e6, -3e6 + 100, 0, 20)
    points = inside(rng, here, 1200)
    points[::2] -= rng.uniform(1e6, 9e6, 3)
    return Survey(points, here, False)


def a_room_in_a_country(rng):
    room = (7e5, 7e5 + 5, 2e5, 2e5 + 4, 0, 3)
    return Survey(np.r_[inside(rng, (0, 1e6, 0, 1e6, 0, 100), 900), inside(rng, room, 300)], room, False)


@pytest.fixture(params=[whole_globe, polar_cap, camp_at_the_pole, across_the_date_line, two_continents,
                        few_sensors_and_a_far_one, moorings_that_log, two_flat_sites, a_room_in_a_country])
def survey(request, rng):
    return request.param(rng)


def every_kind_of_reach(survey, queries, stretch):
    ranked = np.sort(distances(survey.points, queries[::20], stretch, survey.geographic))
    radius = 1.01 * float(np.median(ranked[:, 10]))
    return [Settings(radius=radius, stretch=stretch), Settings(radius=1e9, stretch=stretch),
            Settings("barnes", radius / 2, stretch=stretch, fill="nearest"),
            Settings(neighbors=12, stretch=stretch), Settings(neighbors=18, radius=radius, stretch=stretch),
            Settings("nearest", stretch=stretch)]


def check_blends(survey, stretch, queries, command, rng):
    """Values are noise, the hardest field. A place has one, so only a count of neighbours sees duplicates."""
    places, place_of = np.unique(survey.points, axis=0, return_inverse=True)
    noise = rng.random(len(places))
    values = noise[place_of.ravel()]
    write_points("in.nc", survey.points, values, survey.geographic)
    for settings in every_kind_of_reach(survey, queries, stretch):
        fieldcast(*command, "--quality", "-o", "out.nc", *settings.flags())
        samples = (survey.points, values) if settings.neighbors else (places, noise)
        want = reconstruct(*samples, queries, settings, survey.geographic)
        want.check(read("out.nc"))
        assert_close(read("out.nc", "v_distance"), want.nearest, 1e-5 * want.nearest.max())


def check_grid(survey, stretch, backend, rng):
    command = "grid", "in.nc", "--size", commas(SIZE), f"--bounds={commas(survey.bounds)}"
    check_blends(survey, stretch, grid_nodes(survey.bounds, SIZE), (*command, "--backend", backend), rng)


def test_grid(survey, backend, rng):
    check_grid(survey, WIDE, backend, rng)


@pytest.mark.parametrize("stretch", [EVEN, NARROW], ids=commas)
def test_grid_at_other_stretches(survey, stretch, rng):
    check_grid(survey, stretch, "cpu", rng)


def test_probe(survey, backend, rng):
    queries = inside(rng, survey.bounds, 400)
    write_points("at.nc", queries, {}, survey.geographic)
    check_blends(survey, NARROW, queries, ("probe", "in.nc", "--at", "at.nc", "--backend", backend), rng)


@pytest.mark.parametrize("stretch", [EVEN, WIDE], ids=commas)
def test_neighbour_lists(survey, stretch, backend):
    write_points("in.nc", survey.points, {}, survey.geographic)
    fieldcast("diagnose", "in.nc", "-k", 11, f"--stretch={commas(stretch)}", "--backend", backend,
              "-o", "out.nc")
    table = distances(survey.points, survey.points, stretch, survey.geographic)
    np.fill_diagonal(table, np.inf)
    want = np.sort(table)[:, :11]
    listed = np.take_along_axis(table, read("out.nc", "neighbor_index").astype(int), axis=1)
    assert np.all(abs(listed - want) <= 1e-4 * want + 1e-6)
    assert np.all(abs(read("out.nc", "neighbor_distance") - want) <= 1e-4 * want + 1e-6)


def unit_vectors(points):
    lon, lat = np.radians(points[:, :2].T)
    return np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


def test_unstretched_distance_is_the_straight_chord(backend, rng):
    points = globe(rng, 40) * [1, 1, 0]
    write_points("in.nc", points, {}, True)
    fieldcast("diagnose", "in.nc", "-k", 39, "--stretch", 1, "--backend", backend, "-o", "out.nc")
    ends = EARTH_RADIUS * unit_vectors(points)
    chords = np.sort(np.linalg.norm(ends - ends[:, None], axis=2))[:, 1:]
    assert_close(read("out.nc", "neighbor_distance"), chords, 1e-6 * EARTH_RADIUS)


def test_a_grid_with_far_nodes_and_a_strong_stretch(backend, rng):
    """Enough nodes that cubes share lists, where a bound from the triangle inequality falls short."""
    points, bounds, size = cap(rng, 3e6, 3000), (-90, 270, 40, 90, 0, 3e5), (72, 64, 16)
    values, settings = rng.random(len(points)), Settings(neighbors=6, stretch=(40, 1, 1))
    write_points("in.nc", points, values, True)
    fieldcast("grid", "in.nc", "--size", commas(size), f"--bounds={commas(bounds)}", "--quality", "--backend",
              backend, "-o", "out.nc", *settings.flags())
    picked = rng.choice(np.prod(size), 3000, replace=False)
    want = reconstruct(points, values, grid_nodes(bounds, size, picked), settings, True)
    assert_close(read("out.nc", "v_count").ravel()[picked], want.counts, 0, want.countable)
    assert_close(read("out.nc").ravel()[picked], want.values, want.tolerance, want.decidable)


@pytest.mark.parametrize("method, tolerance", [("quadratic", 2e-3), ("cubic", 2e-4)])
@pytest.mark.parametrize("scene", [across_the_date_line, two_continents])
def test_polynomials_follow_a_smooth_field(scene, method, tolerance, backend, rng):
    survey = scene(rng)
    low, high = np.array(survey.bounds[::2]), np.array(survey.bounds[1::2])

    def field(points):
        offsets = np.c_[(points[:, 0] - low[0]) % 360, points[:, 1:] - low[1:]]
        x, y, z = np.clip(offsets / (high - low), 0, 1).T
        return np.sin(x + y) + y * z

    queries = low + (high - low) * rng.uniform(0.2, 0.8, (300, 3))
    write_points("in.nc", survey.points, field(survey.points), True)
    write_points("at.nc", queries, {}, True)
    fieldcast("probe", "in.nc", "--at", "at.nc", "--method", method, "--neighbors", 12, "--stretch", "1,1,10",
              "--backend", backend, "-o", "out.nc")
    assert_close(read("out.nc"), field(queries), tolerance)


@pytest.mark.parametrize("method, tolerance", [("quadratic", 1e-3), ("cubic", 1e-4)])
@pytest.mark.parametrize("hemisphere", [1, -1])
def test_polynomials_are_smooth_across_a_pole(hemisphere, method, tolerance, backend, rng):
    def field(points):
        x, y, _ = 10 * unit_vectors(points).T
        return np.sin(x + y) + x * points[:, 2] / 6e5

    points, queries = cap(rng, 6e5, 3000) * [1, hemisphere, 1], cap(rng, 1e5, 300) * [1, hemisphere, 1]
    queries[:, 2] += 2e4
    write_points("in.nc", points, field(points), True)
    write_points("at.nc", queries, {}, True)
    fieldcast("probe", "in.nc", "--at", "at.nc", "--method", method, "--neighbors", 12, "--stretch", 1,
              "--backend", backend, "-o", "out.nc")
    assert_close(read("out.nc"), field(queries), tolerance)


@pytest.mark.parametrize("options", [(), ("--flatten", 3)], ids=str)
def test_normals_of_a_slope_across_the_date_line(options, backend, rng):
    survey = across_the_date_line(rng)
    points, middle = survey.points, np.mean(survey.bounds[2:4])
    east = (points[360:, 0] % 360 - 180) * METRES_PER_DEGREE * np.cos(np.radians(middle))
    points[360:, 2] = 500 + 0.75 * east
    write_points("in.nc", points, {}, True)
    fieldcast("diagnose", "in.nc", "--normals", "--stretch=1", *options, "--backend", backend, "-o", "out.nc")
    normals = np.transpose([read("out.nc", f"normal_{axis}") for axis in "xyz"])[360:]
    assert_close(normals, np.tile([-0.6, 0, 0.8], (600, 1)), 1e-3)
    table = distances(points, points[360:], geographic=True)  # flattening adds nothing along a plane
    assert_close(read("out.nc", "neighbor_distance")[360:], np.sort(table)[:, 1:17], 0.01)


# ---- Ties ----

def on_every_back_end(*command):
    """Yields after each run of the command."""
    for instruction_set in "portable", "avx2", "avx512":
        done = fieldcast(*command, "--backend", "cpu", env={"FIELDCAST_SIMD": instruction_set}, status=None)
        if "does not run" not in done.stderr:
            assert done.returncode == 0, done.stderr
            yield
    for backend in usable_backends()[1:]:
        yield fieldcast(*command, "--backend", backend)


@pytest.mark.parametrize("geographic", [False, True], ids=["flat", "sphere"])
@pytest.mark.parametrize("far", [[], [[-150, -70, 5]]], ids=["alone", "far"])
@pytest.mark.parametrize("job", ["nearest", "fill", "lists"])
def test_all_back_ends_break_ties_alike(job, far, geographic, rng):
    lattice = rng.permutation(np.indices((12, 12, 12)).reshape(3, -1).T * 0.1)
    points = np.r_[lattice, np.reshape(far, (-1, 3))]
    write_points("in.nc", points, np.arange(len(points)), geographic)
    step = 0.1 * METRES_PER_DEGREE if geographic else 0.1
    grid = "grid", "in.nc", "--size", 23, "--bounds", "0,1.1,0,1.1,0,1.1", "--method", "nearest"
    command = {"nearest": grid, "fill": (*grid[:-2], "--radius", step / 10, "--fill", "nearest"),
               "lists": ("diagnose", "in.nc", "-k", 30)}[job]
    results = [read("out.nc", "neighbor_index" if job == "lists" else "v").round()
               for _ in on_every_back_end(*command, "--stretch", step / 0.1, "-o", "out.nc")]
    if len(results) < 2:
        pytest.skip("there is one back end")
    assert all(np.array_equal(result, results[0]) for result in results)
