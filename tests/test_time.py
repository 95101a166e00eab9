"""Time as a coordinate: its distance, windows, cycles, casts and sensors' logs."""
import numpy as np
import pandas
import pytest
from scipy.interpolate import PchipInterpolator

from brute_force import SETTINGS, Settings, reconstruct
from helpers import (UNIT_CUBE, assert_close, attributes, commas, fieldcast, grid_nodes, read, report,
                     smooth_field, write_points)

SIZE = 7, 6, 5
BOX = "--size", commas(SIZE), "--bounds", commas(UNIT_CUBE)
NODES = grid_nodes(UNIT_CUBE, SIZE)
NEW_YEAR = pandas.Timestamp("2024-01-01")


def survey(rng, count=3000, span=10):
    points, days = rng.random((count, 3)), rng.uniform(0, span, count)
    values = smooth_field(points) + np.sin(days)
    write_points("in.nc", points, values, days=days)
    return points, days, values


def write_logs(places, logs):
    """Each log is the days and the values of the sensor at one place."""
    lengths = [len(days) for days, _ in logs]
    write_points("in.nc", np.repeat(places, lengths, axis=0), np.concatenate([log[1] for log in logs]),
                 days=np.concatenate([log[0] for log in logs]))


def probe(points, days, *options):
    write_points("at.nc", points, np.zeros(len(points)), days=days)
    fieldcast("probe", "in.nc", "--at", "at.nc", "--time", *options, "-o", "out.nc")
    return read("out.nc")


def days_of(path):
    return (read(path, "time") - NEW_YEAR.timestamp()) / 86400


# ---- Time as distance ----

@pytest.mark.parametrize("settings", [SETTINGS[i] for i in (0, 4, 7, 8, 10, 11, 12, 15, 18)], ids=str)
def test_steps_match_brute_force(settings, backend, rng):
    points, days, values = survey(rng, 4000)
    fieldcast("grid", "in.nc", *BOX, *settings.flags(), "--time-scale", "0.5/10d", "--quality",
              "--times", "2024-01-02,2024-01-06T12:00", "--backend", backend, "-o", "out.nc")
    queries = np.concatenate([np.c_[NODES, np.full(len(NODES), 0.05 * day)] for day in (1, 5.5)])
    reconstruct(np.c_[points, 0.05 * days], values, queries, settings).check_file("out.nc", quality=True)


@pytest.mark.parametrize("cycle", [False, True])
def test_points_on_the_sphere_match_brute_force(cycle, backend, rng):
    def draw(count):
        places = np.c_[rng.uniform(170, 190, count), rng.uniform(60, 80, count), rng.uniform(0, 500, count)]
        return places, rng.uniform(0, 4, count)

    (points, days), (queries, query_days), values = draw(3000), draw(300), rng.random(3000)
    write_points("in.nc", points, values, True, days=days)
    write_points("at.nc", queries, np.zeros(300), True, days=query_days)
    settings = Settings(radius=4e5, stretch=(0.5, 1, 1000))
    fieldcast("probe", "in.nc", "--at", "at.nc", *settings.flags(), "--time-scale", "50km/1h", "--quality",
              *["--cycle=day"] * cycle, "--backend", backend, "-o", "out.nc")
    reconstruct(np.c_[points, 12e5 * days], values, np.c_[queries, 12e5 * query_days], settings, True,
                12e5 * cycle).check_file("out.nc", quality=True)


def test_seconds_count_in_a_survey_of_decades(rng):
    points, values, queries = rng.random((2000, 3)), rng.random(2000), rng.random((200, 3))
    seconds, asked = rng.uniform(0, 60, 2000) + 1e9 * (np.arange(2000) % 2), rng.uniform(0, 60, 200)
    write_points("in.nc", points, values, days=seconds / 86400)
    settings = Settings(radius=0.3)
    got = probe(queries, asked / 86400, *settings.flags(), "--time-scale", "1/min")
    reconstruct(np.c_[points, seconds / 60], values, np.c_[queries, asked / 60], settings).check(got)


@pytest.mark.parametrize("days_a_length", [0.5, 8])
def test_the_time_scale_follows_the_field(days_a_length, rng):
    points, days = rng.random((6000, 3)), rng.uniform(0, 4, 6000)
    write_points("in.nc", points,
                 np.sin(5 * points).sum(axis=1) + np.sin(5 * days / days_a_length), days=days)
    done = fieldcast("grid", "in.nc", "--time", *BOX, "-o", "out.nc")
    assert "chose --time-scale" in done.stderr
    scale = attributes("out.nc", "v")["fieldcast_time_scale"] * 86400
    assert 1 / 3 <= scale * days_a_length <= 3


@pytest.mark.parametrize("option", ["--time", "--window=2d", "--cycle=day"])
def test_flags_reproduce_the_grid_for_any_order_and_threads(option, rng):
    points, days, values = survey(rng)
    fieldcast("grid", "in.nc", option, *BOX, "-o", "out.nc")
    order = rng.permutation(len(days))
    write_points("mixed.nc", points[order], values[order], days=days[order])
    fieldcast("grid", "mixed.nc", option, *BOX, "--threads", 1, "-o", "mixed_out.nc")
    flags = attributes("out.nc", "v")["fieldcast_flags"]
    assert attributes("mixed_out.nc", "v")["fieldcast_flags"] == flags
    assert "chose" not in fieldcast("grid", "in.nc", *flags.split(), *BOX, "-o", "again.nc").stderr
    assert np.array_equal(read("again.nc"), read("out.nc"), equal_nan=True)


# ---- Windows and cycles ----

@pytest.mark.parametrize("options", ["--radius 0.3", "--neighbors 9 --detrend --balance",
                                     "--radius 0.3 --method quadratic --transform log", "--method nearest"])
def test_a_window_is_a_filter(options, backend, rng):
    points, hours = rng.random((3000, 3)), rng.integers(0, 96, 3000)  # many lie on a window's edge
    write_points("in.nc", points, 3 + smooth_field(points) + hours / 50, days=hours / 24)
    plain = "in.nc", *BOX, *options.split(), "--stretch", 1, "--quality", "--backend", backend
    fieldcast("grid", *plain, "--window", "14h", "--times", "2024-01-02,2024-01-03T01:00", "-o", "out.nc")
    fieldcast("grid", *plain, "--where", "time>=2024-01-02T18:00", "--where", "time<2024-01-03T08:00",
              "-o", "one.nc")
    for name in "v", "v_count", "v_distance":
        assert np.array_equal(read("out.nc", name)[1], read("one.nc", name), equal_nan=True)


@pytest.mark.parametrize("window, key", [("1month", "M"), ("3month", "Q"), ("1year", "Y"), ("1d", "D")])
def test_windows_tile_the_calendar(window, key, rng):
    days = np.arange(40, 500, 0.25) if key != "D" else np.arange(0.5, 9, 0.25)
    values = rng.random(len(days))
    write_logs([[0, 0, 0]], [(days, values)])
    fieldcast("grid", "in.nc", "--window", window, "-o", "out.nc")
    dates = NEW_YEAR + pandas.to_timedelta(days, "D")
    assert_close(read("out.nc"), pandas.Series(values).groupby(dates.to_period(key)).mean(), 1e-5)


@pytest.mark.parametrize("cycle, window, part", [("year", "1month", "month"), ("year", None, "month"),
                                                 ("day", "1h", "hour"), ("day", None, "hour")])
def test_a_cycle_averages_its_months_or_hours(cycle, window, part, rng):
    days = rng.uniform(-1500, 700, 9000)
    values = rng.random(len(days))
    write_logs([[0, 0, 0]], [(days, values)])
    fieldcast("grid", "in.nc", "--cycle", cycle, *(["--window", window] if window else []), "-o", "out.nc")
    dates = NEW_YEAR + pandas.to_timedelta(days + (cycle == "day") / 48, "D")  # steps are on the hour
    assert_close(read("out.nc"), pandas.Series(values).groupby(getattr(dates, part)).mean(), 1e-5)


def test_a_window_wraps_with_its_cycle():
    write_logs([[0, 0, 0]], [(np.array([-3.0, 2, 366 + 2, 100]), np.array([1.0, 2, 6, 50]))])
    got = probe(np.zeros((3, 3)), [0, 365, 200], "--cycle", "year", "--window", "10d")
    assert_close(got, [3, 3, np.nan], 1e-6)


def test_empty_steps_are_gaps_and_are_counted(rng):
    points = rng.random((200, 3))
    write_points("in.nc", points, points[:, 0], days=np.arange(200) % 2 * 3 + 0.5)
    done = fieldcast("grid", "in.nc", "--window", "1d", *BOX, "-o", "out.nc")
    assert "2 of the 4 steps are empty" in done.stderr
    assert np.isnan(read("out.nc")).all(axis=(1, 2, 3)).tolist() == [False, True, True, False]


# ---- Steps ----

@pytest.mark.parametrize("times, dates", [
    ("2024-01-31,2024-04-30,month", ["01-31T00:00", "02-29T00:00", "03-31T00:00", "04-30T00:00"]),
    ("2024-01-16T12:00,2024-03-20,1month", ["01-16T12:00", "02-15T12:00", "03-16T12:00"]),
    ("2024-01-03,2024-01-03T13:00,6h", ["01-03T00:00", "01-03T06:00", "01-03T12:00"]),
    ("2024-01-03,2024-01-04,2024-02-01T02:00+02:00", ["01-03T00:00", "01-04T00:00", "02-01T00:00"])])
def test_steps_as_given(times, dates, rng):
    survey(rng, 300, 130)
    got = report("grid", "in.nc", "--times", times, "--size", 2, "-o", "out.nc")["times"]
    assert got == [f"2024-{date}:00" for date in dates]


def test_automatic_steps_are_round_or_the_samples_own(rng):
    points, _, values = survey(rng, 500, 100)
    fieldcast("grid", "in.nc", "--time", "--size", 2, "-o", "out.nc")
    assert days_of("out.nc").tolist() == list(range(5, 100, 5))
    write_points("in.nc", points, values, days=rng.choice([0.25, 1, 7], 500))
    fieldcast("grid", "in.nc", "--time", "--size", 2, "-o", "out.nc")
    assert days_of("out.nc").tolist() == [0.25, 1, 7]


def test_probe_lists_the_points_at_each_step(rng):
    survey(rng)
    write_points("at.nc", NODES, np.zeros(len(NODES)))
    job = "in.nc", "--times", "2024-01-02,2024-01-06,2d"
    fieldcast("grid", *job, *BOX, "-o", "grid.nc")
    fieldcast("probe", *job, "--at", "at.nc", "-o", "out.csv")
    table = pandas.read_csv("out.csv")
    assert_close(table.v, read("grid.nc"), 1e-4)
    assert table.time.unique().tolist() == [f"2024-01-0{day}T00:00:00Z" for day in (2, 4, 6)]


# ---- Casts ----

@pytest.mark.parametrize("seconds_a_level", [0, 20])
def test_casts_at_one_station_stay_apart(seconds_a_level, backend, rng):
    rows = []
    for station in rng.random((8, 2)) * 1000:
        for day in range(6):
            z = np.sort(np.r_[0, rng.uniform(0, 100, 30), 100])
            rows.append(np.c_[np.tile(station, (32, 1)), z, day + np.arange(32) * seconds_a_level / 86400,
                              10 * day + z / 50])
    rows = np.concatenate(rows)
    write_points("in.nc", rows[:, :3], rows[:, 4], days=rows[:, 3])
    done = fieldcast("grid", "in.nc", "--times", "2024-01-03,2024-01-04", "--size", "5,5,21",
                     "--backend", backend, "-o", "out.nc")
    assert "48 profiles" in done.stderr
    grid = read("out.nc")
    assert abs(grid - np.array([20, 30])[:, None, None, None] -
               np.linspace(0, 2, 21)[:, None, None]).max() < 1
    assert np.allclose(np.diff(grid, axis=1), 0.1, atol=0.005)


def test_a_drifting_floats_seasons_stay_off_the_map():
    days, z = np.repeat(np.arange(0, 730, 5.0), 20), np.tile(np.linspace(0, 200, 20), 146)
    season = 10 * np.sin(2 * np.pi * days / 365) * np.exp(-z / 80)
    write_points("in.nc", np.c_[28 + days / 90, 42 + np.sin(days / 40) / 2, z], season, True, days=days)
    fieldcast("grid", "in.nc", "--times", "2024-07-01,2024-12-31", "--size", "60,12,3", "-o", "out.nc")
    assert np.nanmax(abs(read("out.nc")[:, 0])) < 5  # of 10, where the truth is 0


# ---- Logs ----

def test_a_log_is_a_monotone_curve(rng):
    days, values, asked = np.cumsum(rng.uniform(0.7, 1.3, 40)), rng.random(40), rng.uniform(2, 25, 200)
    write_logs([[0, 0, 0], [1, 0, 0]], [(days, values), (days, values)])
    assert_close(probe(np.tile([0.3, 0, 0], (200, 1)), asked), PchipInterpolator(days, values)(asked), 1e-5)


@pytest.mark.parametrize("options", ["", "--radius 2", "--radius 2 --time-scale 1/1min", "--window 3h",
                                     "--cycle day", "--method barnes"])
def test_a_quick_sensor_does_not_outvote_a_slow_one(options, backend):
    seconds, hours = np.arange(0, 86400) / 86400, np.arange(25) / 24
    write_logs([[0, 0, 0], [1, 0, 0]], [(seconds, 0 * seconds), (hours, 0 * hours + 10)])
    got = probe(np.tile([0.5, 0, 0], (2, 1)), [0.3, 0.52], *options.split(), "--backend", backend)
    assert_close(got, [5, 5], 1e-4)


def test_logs_match_brute_force_of_their_moment(backend, rng):
    places, days = rng.random((40, 3)), np.arange(20.0)
    slopes = rng.normal(size=40)
    write_logs(places, [(days, slope * days) for slope in slopes])
    settings = Settings(radius=0.5)
    fieldcast("grid", "in.nc", *BOX, *settings.flags(), "--times", "2024-01-08T06:00", "--quality",
              "--backend", backend, "-o", "out.nc")
    reconstruct(places, 7.25 * slopes, NODES, settings).check_file("out.nc", quality=True)


@pytest.mark.parametrize("levels", [1, 4])
def test_a_silent_sensor_leaves_its_place_to_the_others(levels, rng):
    days = np.arange(366.0)
    places = np.c_[np.repeat(rng.random((12, 2)), levels, axis=0), np.tile(np.arange(levels) / 4, 12)]
    logs = [(days, -10 * np.cos(2 * np.pi * days / 366) + rng.normal(0, 0.1, 366)) for _ in places]
    logs[0] = tuple(column[abs(days - 183) > 120] for column in logs[0])
    write_logs(places, logs)
    assert abs(probe(places[:1], [183])[0] - 10) < 0.3


def test_a_logged_direction_turns_the_short_way():
    write_logs([[0, 0, 0]], [(np.arange(4.0), np.array([340.0, 350, 10, 20]))])
    got = probe(np.zeros((1, 3)), [1.5], "--transform", "direction")
    assert abs((got[0] + 180) % 360 - 180) < 0.1


# ---- validate, diagnose and the warning ----

def seasonal_network(rng):
    places, days = rng.random((20, 3)), np.arange(0, 366, 0.5)
    values = -8 * np.cos(2 * np.pi * days / 366) + 2 * places[:, :1] + rng.normal(0, 0.5, (20, 1))
    return places, days, values + rng.normal(0, 0.1, values.shape)


@pytest.mark.parametrize("option", ["--time", "--window=5d", "--cycle=year", "--no-by-sensor"])
def test_validation_holds_out_stations_and_gains_from_time(option, rng):
    places, days, values = seasonal_network(rng)
    write_logs(places, [(days, log) for log in values])
    found = report("validate", "in.nc", option)
    assert found["groups"] == 20 and found["coverage"] > 0.9
    assert 0.4 < found["rms"] < 1.5 and report("validate", "in.nc")["rms"] > 5


@pytest.mark.parametrize("options", [["--time"], ["--time", "-k", 4], ["--window", "3d"]])
def test_diagnose_finds_the_drift_and_spares_summer(options, rng):
    places, days, values = seasonal_network(rng)
    drifted = np.zeros(values.shape, bool)
    drifted[3, (days >= 60) & (days < 91)] = True
    values[drifted] += np.linspace(1.5, 3, drifted.sum())
    write_logs(places, [(days, log) for log in values])
    found = report("diagnose", "in.nc", *options, "-o", "out.nc")
    assert all(suspect["time"].startswith("2024-03") for suspect in found["suspects"])
    assert found["duplicates"]["samples"] == 0
    flagged = read("out.nc", "outlier_score") > 6
    assert flagged[drifted.ravel()].mean() > 0.9 and flagged[~drifted.ravel()].sum() <= 5


def test_diagnose_lists_neighbours_in_space_and_time(backend, rng):
    points, days, _ = survey(rng, 600)
    fieldcast("diagnose", "in.nc", "--time-scale", "1/5d", "-k", 5, "--backend", backend, "-o", "out.nc")
    rows = np.c_[points, days / 5]
    want = np.sort(np.linalg.norm(rows - rows[:, None], axis=2), axis=1)[:, 1:6]
    assert_close(read("out.nc", "neighbor_distance"), want, 1e-5)


@pytest.mark.parametrize("swing, warns", [(3, True), (0, False)])
def test_without_time_the_grid_is_the_same_but_warns(swing, warns, rng):
    points, days = rng.random((3000, 3)), rng.uniform(0, 10, 3000)
    values = smooth_field(points) + swing * np.sin(days / 2) + rng.normal(0, 0.2, 3000)
    done = fieldcast("grid", write_points("in.nc", points, values, days=days), *BOX, "-o", "out.nc")
    assert ("give --time" in done.stderr) == warns
    fieldcast("grid", write_points("plain.nc", points, values), *BOX, "-o", "plain_out.nc")
    assert np.array_equal(read("out.nc"), read("plain_out.nc"), equal_nan=True)


@pytest.mark.parametrize("name, variable, gain", [("surveys/cookfarm_soil_2012.csv", "temperature", 4),
                                                  ("surveys/calcofi_2010_2015.csv", "temperature", 1.5),
                                                  ("argo_float_blacksea.nc", "TEMP", 1.4)])
def test_real_surveys_gain_from_time(name, variable, gain, real_data):
    job = "validate", real_data / name, "--var", variable
    assert "give --time" in fieldcast(*job).stderr
    assert report(*job)["rms"] > gain * report(*job, "--time")["rms"]
