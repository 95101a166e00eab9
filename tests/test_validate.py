"""fieldcast validate and --tune."""
import numpy as np
import pytest

from tests.helpers import attributes, fieldcast, read, report, smooth_field, weighted_mean, write_points
from tests.surveys import ARGO_FILES, casts, glider, in_ocean, ocean_temperature, rms


def validate(points, values, *options, geographic=False):
    return report("validate", write_points("in.nc", points, values, geographic), *options)


def write_ocean(rng):
    unit = casts(rng, 60, 60)
    values = ocean_temperature(unit) + np.repeat(rng.normal(0, 0.1, 60), 60)
    return write_points("in.nc", in_ocean(unit), values, geographic=True)


def test_figures_match_brute_force(rng):
    # Five profiles make five folds, however they are dealt. The last is partly out of reach.
    points = casts(rng, 5, 30)
    points[:, :2] = np.repeat([[0, 0], [0.2, 0], [0, 0.3], [0.3, 0.3], [0.8995, 0.3]], 30, axis=0)
    values, profile = rng.normal(size=150) + points[:, 0], np.arange(150) // 30
    errors, baseline = np.empty(150), np.empty(150)
    for held in (profile == i for i in range(5)):
        errors[held] = weighted_mean(points[~held], values[~held], points[held], 0.59951)[0] - values[held]
        baseline[held] = values[~held].mean() - values[held]
    answered = np.isfinite(errors)
    assert 0.8 < answered.mean() < 1
    want = {"rms": rms(errors[answered]), "mean_absolute": abs(errors[answered]).mean(),
            "bias": errors[answered].mean(), "coverage": answered.mean(),
            "baseline_rms": rms(baseline[answered]), "groups": 5, "folds": 5, "tested": 150}
    for fill in "none", -999:
        got = validate(points, values, "--radius", 0.59951, "--stretch", 1, f"--fill={fill}")
        assert {key: got[key] for key in want} == pytest.approx(want, abs=1e-4)


@pytest.mark.parametrize("drift, held_out", [(0, "profiles"), (0.01, "track segments")])
def test_profiles_are_held_out_whole_in_any_row_order(drift, held_out, rng):
    points = casts(rng, 40, 200)
    points[:, 0] += drift * points[:, 2]
    # Each profile has a value of its own, which only a leak could predict.
    values, order = np.repeat(rng.normal(size=40), 200), rng.permutation(len(points))
    got = validate(in_ocean(points)[order], values[order], geographic=True)
    assert (got["held_out"], got["groups"]) == (held_out, 40)
    assert got["rms"] >= 0.8 * got["baseline_rms"]


def test_one_long_track_is_cut_into_segments():
    points = glider(12, 6000)
    got = validate(points, smooth_field(points))
    assert got["held_out"] == "track segments" and 20 <= got["groups"] <= 60


def test_scattered_samples_are_held_out_with_their_duplicates(rng):
    got = validate(np.tile(rng.random((1000, 3)), (3, 1)), np.tile(rng.normal(size=1000), 3))
    assert (got["held_out"], got["groups"]) == ("stations", 1000)
    assert got["rms"] >= got["baseline_rms"]


def test_each_variable_is_validated_without_its_gaps(rng):
    points = rng.random((400, 3))
    values = {"a": smooth_field(points), "b": np.where(np.arange(400) < 100, points[:, 0], np.nan)}
    got = validate(points, values, "--var", "a", "--var", "b")
    assert [(v["name"], v["tested"]) for v in got["variables"]] == [("a", 400), ("b", 100)]


def test_one_position_cannot_be_validated_but_can_be_gridded():
    write_points("in.nc", np.ones((3, 3)), [1, 2, 3])
    assert "one position" in fieldcast("validate", "in.nc", status=1).stderr
    assert "too few" in fieldcast("grid", "in.nc", "--tune", "-o", "out.nc").stderr
    assert "fieldcast_rms_error" not in attributes("out.nc", "v")


def test_no_answers_give_no_figures(rng):
    got = validate(rng.random((50, 3)), np.arange(50), "--radius", 1e-6)
    assert got["coverage"] == 0 and got["rms"] is None


def test_tuning_finds_a_polynomial_for_smooth_data_and_an_average_for_noise(rng):
    points = rng.random((2500, 3))
    # A reach leaves kriging out.
    untuned, tuned = (validate(points, smooth_field(points), *tune)
                      for tune in ([], ["--tune", "--radius", 0.2]))
    assert tuned["method"] == "cubic" and tuned["rms"] <= untuned["rms"] / 10
    noisy = validate(points, smooth_field(points) + rng.normal(size=2500), "--tune")
    assert noisy["method"] not in ("quadratic", "cubic") and noisy["rms"] <= 1.1


def test_tuning_finds_the_axis_along_which_nothing_changes(rng):
    points = casts(rng, 100, 20)
    stretch = validate(points, np.sin(9 * points[:, 1]), "--tune", "--method", "shepard")["stretch"]
    assert stretch[0] <= stretch[1] / 2


def test_tuning_on_noise_keeps_the_grid_affordable(rng):
    # Every wider radius predicts noise better.
    write_points("in.nc", rng.random((8000, 3)), rng.normal(size=8000))
    fieldcast("grid", "in.nc", "--size", 8, "--tune", "--quality", "-o", "out.nc")
    assert 50 <= read("out.nc", "v_count").mean() <= 1500


def test_tuning_is_repeatable_and_its_flags_reproduce_it(rng):
    job = "grid", write_ocean(rng), "--size", 12
    messages = fieldcast(*job, "--tune", "--threads", 1, "-o", "tuned.nc").stderr
    stored = attributes("tuned.nc", "v")
    flags = stored["fieldcast_flags"]
    assert flags in messages and stored["fieldcast_held_out"] == "profiles"
    assert report("validate", "in.nc", "--tune", "--threads", 3)["flags"] == flags
    assert report("validate", "in.nc", *flags.split())["rms"] == pytest.approx(stored["fieldcast_rms_error"])
    fieldcast(*job, *flags.split(), "-o", "given.nc")
    assert np.array_equal(read("tuned.nc"), read("given.nc"), equal_nan=True)


def test_tuning_does_not_empty_the_grid(rng):
    # Only standard depths are sampled, so no held-out sample misses the layers between them.
    unit = casts(rng, 80, 6)
    unit[:, 2] = np.tile(np.linspace(0, 1, 6), 80)
    write_points("in.nc", in_ocean(unit), ocean_temperature(unit), geographic=True)
    fieldcast("grid", "in.nc", "--size", 16, "-o", "untuned.nc")
    fieldcast("grid", "in.nc", "--size", 16, "-o", "tuned.nc", "--tune")
    assert np.isfinite(read("tuned.nc")).mean() >= np.isfinite(read("untuned.nc")).mean() - 0.03


@pytest.mark.parametrize("key, text, value", [
    ("method", "barnes", "barnes"), ("method", "nearest", "nearest"), ("radius", "900km", 9e5),
    ("neighbors", 20, 20), ("power", 2.5, 2.5), ("stretch", 7000, [1, 1, 7000])])
def test_tuning_keeps_what_is_given(key, text, value):
    untuned, tuned = (report("validate", write_ocean(np.random.default_rng(2)), f"--{key}", text, *tune)
                      for tune in ([], ["--tune"]))
    assert tuned[key] == value
    assert tuned["rms"] <= 1.03 * untuned["rms"] and tuned["coverage"] >= untuned["coverage"] - 0.01


@pytest.mark.unsanitized
@pytest.mark.parametrize("name", ARGO_FILES)
def test_tuning_on_real_floats(name, real_data):
    got = report("validate", real_data / name, "--var", "TEMP", "--tune")
    assert got["held_out"] == "profiles" and got["coverage"] >= 0.95
    assert got["rms"] <= 0.6 * got["baseline_rms"]


def test_a_station_is_held_out_with_all_its_sensors(rng):
    # Two sensors on each mast, in hills far higher than the masts.
    feet = rng.random((60, 3)) * [5e4, 5e4, 900]
    points = np.tile(np.vstack([feet + [0, 0, 2], feet + [0, 0, 10]]), (20, 1))
    got = validate(points, np.tile(rng.normal(size=60), 40))
    assert (got["held_out"], got["groups"]) == ("stations", 60)
    assert got["coverage"] >= 0.95 and got["rms"] >= 0.8 * got["baseline_rms"]


@pytest.mark.parametrize("stretch", [1, 8])
def test_the_filled_share_is_the_grids(stretch, rng):
    points = casts(rng, 60, 3)
    points[:, 2] = np.tile([0, 0.5, 1], 60)
    options = "--radius", 0.3, "--stretch", stretch, "--size", 40
    got = validate(points, points[:, 2], *options)
    fieldcast("grid", "in.nc", *options, "-o", "out.nc")
    assert got["coverage"] > 0.95 and got["filled"] == pytest.approx(
        np.isfinite(read("out.nc")).mean(), abs=0.02)
