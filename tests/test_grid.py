"""fieldcast grid against brute force."""
import numpy as np
import pytest

from brute_force import METRES_PER_DEGREE, SETTINGS, Settings, reconstruct
from helpers import (UNIT_CUBE, assert_close, attributes, clustered_points, commas, fieldcast, grid_nodes,
                     read,
                     report, smooth_field, uniform_points, write_points)

SIZE = (13, 10, 7)
BOUNDS = (-0.05, 1.1, 0, 1, 0.1, 0.95)


def check_grid(points, values, settings, *options, bounds=BOUNDS, size=SIZE, geographic=False, quality=False,
               env=None):
    write_points("in.nc", points, values, geographic)
    fieldcast("grid", "in.nc", "-o", "out.nc", "--size", commas(size), "--bounds", commas(bounds),
              *settings.flags(), *options, *["--quality"] * quality, env=env)
    answer = reconstruct(points, values, grid_nodes(bounds, size), settings, geographic)
    answer.check_file("out.nc", quality=quality)


def survey(count=1000):
    points = uniform_points(count)
    return points, smooth_field(points)


def axis_bounds(path, names="xyz"):
    return np.ravel([read(path, name)[[0, -1]] for name in names])


# ---- Methods ----

@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_method_with_quality(settings, backend):
    check_grid(*survey(), settings, "--backend", backend, quality=True)


@pytest.mark.parametrize("instruction_set", ["portable", "avx2", "avx512"])
def test_instruction_set(instruction_set):
    env = {"FIELDCAST_SIMD": instruction_set}
    job = "grid", write_points("in.nc", *survey(9)), "-o", "out.nc", "--size", 2, "--backend", "cpu"
    if "does not run" in fieldcast(*job, env=env, status=None).stderr:
        pytest.skip(f"this processor lacks {instruction_set}")
    assert instruction_set in report(*job, env=env)["device"]
    for settings in SETTINGS:
        check_grid(*survey(), settings, "--backend", "cpu", env=env)


@pytest.mark.parametrize("method, degree", [("quadratic", 2), ("cubic", 3)])
def test_polynomial_method_reproduces_its_degree(method, degree, backend):
    def polynomial(at):
        return (at @ [1, -0.5, 0.7]) ** degree + at[:, 0] * at[:, 1] - at[:, 2]

    points, bounds = uniform_points(3000), (0.2, 0.8) * 3
    fieldcast("grid", write_points("in.nc", points, polynomial(points)), "-o", "out.nc", "--method", method,
              "--size", 9, "--bounds", commas(bounds), "--backend", backend)
    assert_close(read("out.nc"), polynomial(grid_nodes(bounds, (9, 9, 9))), 1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_random_job(seed, backend):
    random = np.random.default_rng(seed)
    points = clustered_points(int(random.integers(1, 1500)), seed)
    size = random.permutation([random.integers(2, 5), random.integers(2, 12), random.integers(20, 70)])
    settings = Settings(random.choice(["shepard", "barnes", "cressman"]), random.uniform(0.15, 0.6),
                        int(random.choice([0, 0, 5, 40])), stretch=tuple(random.uniform(0.5, 2, 3)))
    check_grid(points, random.normal(size=len(points)), settings, "--backend", backend, size=size)


@pytest.mark.parametrize("settings", [Settings(neighbors=12), Settings(neighbors=5, radius=0.5),
                                      Settings("nearest"), Settings(radius=0.05, fill="nearest")], ids=str)
def test_nodes_far_from_a_surface(settings, rng):
    """Where the near side of a surface hides the rest, the CPU culls by more than distance."""
    directions = rng.normal(size=(500, 3))
    points = [0.2, 0.3, 0.4] + 0.25 * directions / np.linalg.norm(directions, axis=1)[:, None]
    size = (48, 40, 36)
    write_points("in.nc", points, values := rng.normal(size=len(points)))
    fieldcast("grid", "in.nc", "-o", "out.nc", "--size", commas(size), "--bounds", commas(UNIT_CUBE),
              *settings.flags(), "--backend", "cpu")
    picked = rng.choice(np.prod(size), 4000, replace=False)
    answer = reconstruct(points, values, grid_nodes(UNIT_CUBE, size, picked), settings)
    answer.check(read("out.nc").ravel()[picked])


def test_adaptive_radius_leaves_no_jump(rng):
    """The largest step between nodes shrinks with the spacing only if the field is continuous."""
    write_points("in.nc", uniform_points(300), rng.normal(size=300))

    def largest_step(nodes):
        fieldcast("grid", "in.nc", "-o", "out.nc", "--neighbors", 8, "--size", f"{nodes},1,1",
                  "--bounds", "0,1,0.5,0.5,0.5,0.5")
        return abs(np.diff(read("out.nc").ravel())).max()

    assert largest_step(16000) <= largest_step(2000) / 6


@pytest.mark.parametrize("reach", [("--radius", 0.05), ("--neighbors", 16), ("--method", "quadratic"), ()])
def test_thread_count_changes_no_bit(reach):
    points = clustered_points(20000)
    write_points("in.nc", points, smooth_field(points))
    grids = set()
    for threads in 1, 2, 5:
        fieldcast("grid", "in.nc", "-o", "out.nc", "--size", "45,38,41", "--backend", "cpu",
                  "--threads", threads, *reach)
        grids.add(read("out.nc").tobytes())
    assert len(grids) == 1


# ---- Awkward samples ----

SHAPES = {
    "one sample": lambda points: points[:1],
    "two samples": lambda points: points[:2],
    "line": lambda points: points[:, :1] * [1, 0.5, 0.8],
    "column": lambda points: points * [0, 0, 1] + [0.5, 0.4, 0],
    "plane": lambda points: points * [1, 1, 0] + [0, 0, 0.5],
    "duplicates": lambda points: np.tile(points[:50], (6, 1)),
    "one position": lambda points: np.tile(points[:1], (300, 1)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_degenerate_samples(shape, backend, rng):
    points = SHAPES[shape](uniform_points(300))
    check_grid(points, rng.normal(size=len(points)), Settings(radius=0.45), "--backend", backend,
               quality=True)


@pytest.mark.parametrize("method", ["shepard", "barnes", "cressman", "nearest", "quadratic", "cubic"])
@pytest.mark.parametrize("shape", SHAPES)
def test_degenerate_samples_need_no_option(shape, method):
    points = SHAPES[shape](uniform_points(300))
    fieldcast("grid", write_points("in.nc", points, np.full(len(points), 7.25)), "-o", "out.nc",
              "--method", method)
    grid = read("out.nc")
    assert set(grid[np.isfinite(grid)]) == {7.25}


def test_fewer_samples_than_neighbors(backend):
    check_grid(*survey(5), Settings(neighbors=8), "--backend", backend, quality=True)


@pytest.mark.parametrize("settings", [Settings(radius=0.61), Settings(radius=0.61, power=0.5),
                                      Settings(neighbors=3)], ids=str)
def test_node_on_samples_takes_their_mean(settings, backend):
    points = np.array([[0.5, 0.5, 0.5], [0.5, 0.5, 0.5], [0.25, 0.5, 0.75], [0.1, 0.2, 0.3], [0.9, 0.6, 0.1]])
    check_grid(points, np.array([1.0, 3, 7, -2, 4]), settings, "--backend", backend, bounds=UNIT_CUBE,
               size=(5, 5, 5))
    assert read("out.nc")[2, 2, 2] == pytest.approx(2, abs=1e-5)


@pytest.mark.parametrize("scale, shift", [(1e-25, 0), (1e-7, 1), (1, 5e6), (1e25, -1e27)])
def test_any_coordinate_scale(scale, shift, backend):
    points, values = survey()
    check_grid(points * scale + shift, values, Settings(radius=0.17 * scale), "--backend", backend,
               bounds=np.array(BOUNDS) * scale + shift, quality=True)


@pytest.mark.parametrize("scale, shift", [(1e-30, 0), (1e-2, 101325), (1e30, 0)])
def test_any_value_scale(scale, shift, backend):
    points, values = survey()
    check_grid(points, values * scale + shift, Settings(radius=0.17), "--backend", backend)


def test_small_window_on_a_wide_survey(backend, rng):
    points = np.r_[uniform_points(1000) + 40000, uniform_points(50, 2) * 1e5]
    check_grid(points, rng.normal(size=len(points)), Settings(radius=0.17), "--backend", backend,
               bounds=np.array(BOUNDS) + 40000)


# ---- Longitude and latitude ----

def ocean(west, east, south, north, count=1000):
    unit, values = survey(count)
    points = unit * [east - west, north - south, 2000] + [west, south, 0]
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    return points, values


OCEANS = {
    "equator": ((-3, 3, -3, 3), 120e3),
    "date line": ((176, 185, 45, 51), 120e3),
    "high latitudes": ((10, 50, 78, 85), 150e3),
    "pole": ((-180, 180, 84, 89.5), 250e3),
    "globe": ((0, 360, -70, 70), 2500e3),
}


@pytest.mark.parametrize("neighbors", [0, 10])
@pytest.mark.parametrize("region", OCEANS)
def test_geographic(region, neighbors, backend):
    box, radius = OCEANS[region]
    settings = Settings(radius=radius, neighbors=neighbors, stretch=(1, 1, 300))
    check_grid(*ocean(*box), settings, "--backend", backend, bounds=(*box, 0, 2000), geographic=True,
               quality=True)


@pytest.mark.parametrize("latitude", [0, 35, -55])
def test_distance_is_near_the_great_circle(latitude):
    bounds, size = (172, 188, latitude - 5, latitude + 5, 0, 0), (33, 21, 1)
    fieldcast("grid", write_points("in.nc", [[-179.9, latitude + 0.1, 0]], [1], geographic=True), "-o",
              "out.nc",
              "--bounds", commas(bounds), "--size", commas(size), "--radius", "500km", "--stretch", 1,
              "--quality")
    lon, lat, _ = np.radians(grid_nodes(bounds, size) - [180.1, 0, 0]).T
    origin = np.radians(latitude + 0.1)
    arc = 6371000 * np.arccos(np.sin(lat) * np.sin(origin) + np.cos(lat) * np.cos(origin) * np.cos(lon))
    assert_close(read("out.nc", "v_distance").ravel() / arc, np.ones_like(arc), 0.03, arc <= 500e3)


def test_default_bounds_cross_the_date_line():
    fieldcast("grid", write_points("in.nc", *ocean(176, 185, 45, 51), geographic=True), "-o", "out.nc",
              "--size", 8)
    assert axis_bounds("out.nc", ["lon"]) == pytest.approx([176, 185], abs=0.1)


def test_lengths_take_units():
    write_points("in.nc", *ocean(0, 10, 58, 62), geographic=True)
    found = report("grid", "in.nc", "-o", "out.nc", "--radius", "50km", "--spacing", "25km,25km,0.5km",
                   "--bounds", "0,10,58,62,0,2000")
    assert found["radius"] == 50000
    assert found["spacing"] == pytest.approx([50e3 / METRES_PER_DEGREE, 25e3 / METRES_PER_DEGREE, 500], 0.03)


def test_small_bare_radius_gets_a_warning():
    job = "grid", write_points("in.nc", *ocean(0, 1, 0, 1), geographic=True), "-o", "out.nc", "--size", 2
    assert "taken as metres" in fieldcast(*job, "--radius", 300).stderr
    assert "taken as metres" not in fieldcast(*job, "--radius", "300m").stderr


# ---- The grid and its description ----

def test_default_bounds_are_the_samples():
    points, values = survey()
    fieldcast("grid", write_points("in.nc", points, values), "-o", "out.nc", "--size", "4,5,6")
    assert read("out.nc").shape == (6, 5, 4)
    assert np.array_equal(axis_bounds("out.nc"), np.c_[points.min(0), points.max(0)].ravel())


def test_spacing():
    fieldcast("grid", write_points("in.nc", *survey()), "-o", "out.nc", "--spacing", "0.1,25cm,0.5",
              "--bounds", commas(UNIT_CUBE))
    for name, nodes in zip("xyz", (11, 5, 3)):
        assert_close(read("out.nc", name), np.linspace(0, 1, nodes), 1e-12)


def test_several_slabs(rng):
    points, values = survey(300)
    size, settings = (300, 280, 70), Settings(radius=0.12)
    fieldcast("grid", write_points("in.nc", points, values), "-o", "out.nc", "--size", commas(size),
              "--bounds", commas(BOUNDS), *settings.flags())
    picked = rng.integers(np.prod(size), size=3000)
    reconstruct(points, values, grid_nodes(BOUNDS, size, picked),
                settings).check(read("out.nc").ravel()[picked])


def test_each_variable_has_its_own_gaps(backend):
    points, warm = survey()
    columns = {"warm": np.where(points[:, 0] < 0.6, warm, np.nan),
               "salt": np.where(points[:, 1] > 0.3, 35 - warm, np.nan)}
    settings = Settings(radius=0.17)
    found = report("grid", write_points("in.nc", points, columns), "--var", "warm", "--var", "salt",
                   "-o", "out.nc", "--size", commas(SIZE), "--bounds", commas(BOUNDS), *settings.flags(),
                   "--quality", "--backend", backend)
    assert [entry["name"] for entry in found["variables"]] == list(columns)
    for (name, values), entry in zip(columns.items(), found["variables"]):
        reconstruct(points, values, grid_nodes(BOUNDS, SIZE), settings).check_file("out.nc", name,
                                                                                   quality=True)
        assert entry["count"] == np.isfinite(values).sum()
        assert entry["filled"] == pytest.approx(np.isfinite(read("out.nc", name)).mean())


def test_several_files_and_a_filter():
    points, values = survey()
    settings, kept = Settings(radius=0.17), (values > 0) & (points[:, 2] <= 0.8)
    fieldcast("grid", write_points("a.nc", points[:400], values[:400]),
              write_points("b.nc", points[400:], values[400:]), "--where", "v>0", "--where", "z<=0.8",
              "-o", "out.nc", "--size", commas(SIZE), "--bounds", commas(BOUNDS), *settings.flags())
    reconstruct(points[kept], values[kept], grid_nodes(BOUNDS, SIZE), settings).check_file("out.nc")


@pytest.mark.parametrize("tune", [(), ("--tune",)])
def test_reported_settings_reproduce_the_grid(tune):
    job = "grid", write_points("in.nc", *ocean(-3, 3, -3, 3, 400), geographic=True), "--size", 12
    found = report(*job, "-o", "chosen.nc", *tune)
    numbers = [f"--{key}={found[key]}" for key in ("method", "radius", "neighbors", "power") if found[key]]
    switches = [f"--{key}" for key in ("balance", "detrend") if found[key]]
    fieldcast(*job, "-o", "given.nc", *numbers, *switches, "--stretch", commas(found["stretch"]))
    assert np.array_equal(read("given.nc"), read("chosen.nc"), equal_nan=True)
    assert np.array_equal(attributes("chosen.nc", "v")["fieldcast_stretch"], found["stretch"])


def test_automatic_choices_are_printed():
    job = "grid", write_points("in.nc", *ocean(-3, 3, -3, 3, 400), geographic=True), "-o", "out.nc"
    done = fieldcast(*job)
    assert done.stdout == ""
    assert "stretch" in done.stderr and "nodes" in done.stderr
    assert "radius" in done.stderr or "neighbors" in done.stderr
    assert fieldcast(*job, "--quiet").stderr == ""


def test_json():
    found = report("grid", write_points("in.nc", *survey()), "-o", "out.nc", "--size", commas(SIZE),
                   "--bounds", commas(BOUNDS), "--radius", 0.2, "--stretch", 3, "--fill", -1, "--backend",
                   "cpu")
    wanted = {"output": "out.nc", "size": list(SIZE), "bounds": list(BOUNDS), "method": "shepard",
              "radius": 0.2,
              "neighbors": None, "power": 2, "stretch": [1, 1, 3], "fill": -1, "backend": "cpu"}
    assert {key: found[key] for key in wanted} == wanted
    assert all(found["seconds"][stage] >= 0 for stage in ("read", "build", "interpolate", "write"))


def test_empty_grid_gets_a_warning():
    done = fieldcast("grid", write_points("in.nc", *survey()), "-o", "out.nc", "--size", 4, "--radius", 0.1,
                     "--bounds", "5,6,5,6,5,6", "--quiet")
    assert "warning" in done.stderr and "--radius" in done.stderr
    assert np.isnan(read("out.nc")).all()
