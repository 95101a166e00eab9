"""The automatic choices of stretch and reach."""
from pathlib import Path

import numpy as np
import pytest

from tests.helpers import (attributes, commas, fieldcast, grid_nodes, radius_holding, read, report,
                           smooth_field, write_points)
from tests.surveys import ARGO_FILES, casts, glider, in_ocean, ocean_temperature, rms


def grid(points, values, *options, geographic=False):
    write_points("in.nc", points, values, geographic)
    return report("grid", "in.nc", "-o", "out.nc", "--size", 16, *options), read("out.nc")


@pytest.mark.parametrize("count", [300, 5000, 200000])
def test_even_samples_get_a_plain_radius_that_fills_the_box(count, rng):
    points = rng.random((count, 3))
    chosen, volume = grid(points, smooth_field(points))
    assert chosen["stretch"] == [1, 1, 1] and not chosen["balance"] and not chosen["detrend"]
    assert radius_holding(30, count) <= chosen["radius"] <= radius_holding(200, count)
    assert np.isfinite(volume).mean() >= 0.999


def test_the_sparse_end_of_a_room_is_filled(rng):
    points = np.vstack([rng.random((3000, 3)) * [2, 5, 3], rng.random((60, 3)) * [8, 5, 3]])
    assert np.isfinite(grid(points, smooth_field(points / 8))[1]).mean() >= 0.995


def test_space_between_separate_echoes_stays_empty(rng):
    points = np.vstack([0.2 * rng.random((10000, 3)), 0.8 + 0.2 * rng.random((10000, 3))])
    volume = grid(points, smooth_field(points))[1]
    assert np.isfinite(volume[:3, :3, :3]).all() and np.isnan(volume[6:10]).all()


@pytest.mark.parametrize("pattern", ["casts", "many casts", "glider", "scattered"])
def test_an_ocean_keeps_its_layers(pattern, rng):
    unit = {"casts": lambda: casts(rng, 60, 300), "many casts": lambda: casts(rng, 2000, 100),
            "glider": lambda: glider(60, 12000), "scattered": lambda: rng.random((5000, 3))}[pattern]()
    _, volume = grid(in_ocean(unit), ocean_temperature(unit), "--bounds=60,100,-20,10,0,1000",
                     geographic=True)
    truth = ocean_temperature(grid_nodes((0, 1) * 3, (16,) * 3))
    errors = volume.ravel() - truth
    assert np.isfinite(errors).mean() >= 0.5
    assert np.isfinite(volume).mean(axis=(1, 2)).min() >= 0.3
    assert rms(errors[np.isfinite(errors)]) <= 0.2 * truth.std()


def test_no_layer_is_empty_between_standard_depths(rng):
    unit = casts(rng, 80, 6)
    unit[:, 2] = np.tile(np.linspace(0, 1, 6), 80)
    volume = grid(in_ocean(unit), ocean_temperature(unit), geographic=True)[1]
    assert np.isfinite(volume).mean(axis=(1, 2)).min() >= 0.7


def test_a_given_radius_keeps_its_plain_meaning(rng):
    unit = casts(rng, 60, 50)
    chosen, _ = grid(in_ocean(unit), ocean_temperature(unit), "--radius", "500km", geographic=True)
    assert chosen["radius"] == 5e5 and chosen["stretch"][:2] == [1, 1]
    assert not chosen["balance"] and not chosen["detrend"]


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize("shape", ["one", "two", "duplicates", "column", "row", "plane", "constant"])
def test_degenerate_samples_fill_their_box(shape, scale, rng):
    points = rng.random((200, 3))
    points = {"one": points[:1], "two": points[:2], "duplicates": points[[0] * 200],
              "column": points * [0, 0, 1], "row": points * [1, 0, 0], "plane": points * [1, 1, 0],
              "constant": points * [1, 1, 0.001]}[shape]
    values = np.ones(200) if shape == "constant" else smooth_field(points)
    bounds = np.column_stack([points.min(axis=0), points.max(axis=0)]) * scale
    write_points("in.nc", points * scale, values)
    size = np.where(bounds[:, 1] > bounds[:, 0], 9, 1)
    fieldcast("grid", "in.nc", "-o", "out.nc", "--size", commas(size), f"--bounds={commas(bounds)}")
    volume = read("out.nc")
    assert np.isfinite(volume).mean() >= 0.95
    assert values.min() - 1e-5 <= np.nanmin(volume) and np.nanmax(volume) <= values.max() + 1e-5


def test_the_choices_are_printed_and_stored_and_reproduce_the_grid(rng):
    unit = casts(rng, 50, 400)
    write_points("in.nc", in_ocean(unit), ocean_temperature(unit), geographic=True)
    messages = fieldcast("grid", "in.nc", "-o", "chosen.nc", "--size", 12, "--threads", 1).stderr
    assert all(flag in messages for flag in ("--stretch", "--radius", "--by-level", "--neighbors"))
    flags = attributes("chosen.nc", "v")["fieldcast_flags"]
    assert "chose --" not in fieldcast("grid", "in.nc", "-o", "given.nc", "--size", 12, *flags.split()).stderr
    assert np.array_equal(read("chosen.nc"), read("given.nc"), equal_nan=True)
    fieldcast("grid", "in.nc", "-o", "threads.nc", "--size", 2, "--threads", 3)
    assert attributes("threads.nc", "v")["fieldcast_flags"] == flags


@pytest.mark.parametrize("name", ARGO_FILES)
def test_real_floats_give_a_warm_surface_over_most_of_the_box(name, real_data):
    fieldcast("grid", real_data / name, "--var", "TEMP", "--size", 24, "-o", "out.nc")
    volume = read("out.nc", "TEMP")
    assert np.isfinite(volume).mean() >= 0.45
    assert np.nanmean(volume[0]) >= np.nanmean(volume[12]) + 4


SURVEYS = {"casts": lambda rng: casts(rng, 60, 80), "glider": lambda rng: glider(40, 9000),
           "scattered": lambda rng: rng.random((9000, 3)), "many": lambda rng: rng.random((140000, 3))}


@pytest.mark.parametrize("survey", SURVEYS)
def test_neither_row_order_nor_repeated_readings_change_the_choices(survey, rng):
    unit = SURVEYS[survey](rng)
    values, chosen = ocean_temperature(unit) + rng.normal(0, 0.3, len(unit)), []
    for rows in np.arange(len(unit)), rng.permutation(len(unit)), rng.permutation(3 * len(unit)) // 3:
        found, _ = grid(in_ocean(unit)[rows], values[rows], geographic=True)
        chosen.append([
            found[key]
            for key in ("radius", "stretch", "neighbors", "power", "by_level", "balance", "detrend")])
    assert chosen[0] == chosen[1] == chosen[2]


def test_casts_that_return_to_their_stations_fill_the_space_between(rng):
    stations = np.repeat(grid_nodes((0, 1) * 3, (7, 7, 1))[:, :2], 20, axis=0) + rng.normal(0, 1e-3, (980, 2))
    unit = np.column_stack([np.repeat(stations, 5, axis=0), np.tile(np.linspace(0, 1, 5), 980)])
    assert np.isfinite(grid(in_ocean(unit), ocean_temperature(unit), "--mask=none", geographic=True)[1]).all()


def test_a_dense_track_keeps_the_work_bounded(rng):
    unit = glider(150, 200000)
    grid(in_ocean(unit), ocean_temperature(unit), "--quality", geographic=True)
    assert 30 <= read("out.nc", "v_count").mean() <= 1500


@pytest.mark.parametrize("options, cause", [
    (["--radius", 0.3, "--stretch", 100], "layers are empty"),
    (["--radius", 0.03, "--stretch", 0.01], "no sample in reach"),
    (["--radius", 0.2, "--stretch", 0.1, "--min-samples", 18], "fewer than --min-samples"),
    (["--bounds", "0,1,0,1,0,5"], "too few profiles"), ([], None)])
def test_a_mostly_empty_grid_says_why(options, cause, rng):
    points = casts(rng, 40, 3)
    points[:, 2] = np.tile([0, 0.5, 1], 40)
    said = fieldcast("grid", write_points("in.nc", points, points[:, 2]), "--size", 16, *options, "-o",
                     "out.nc").stderr
    warnings = [line for line in said.splitlines() if line.startswith("warning")]
    assert [cause in line for line in warnings] == [True] * bool(cause)


@pytest.mark.parametrize("unit, status", [("dbar", 0), ("hPa", 2), ("Pa", 2)])
def test_a_metre_of_spacing_is_a_decibar_but_no_air_pressure(unit, status):
    Path("in.csv").write_text(f"lon,lat,pressure ({unit}),v\n1,1,200,1\n2,1,400,2\n1,2,600,3\n2,2,800,4\n")
    done = fieldcast("grid", "in.csv", "--spacing", "50km,50km,100m", "-o", "out.nc", status=status)
    assert "is a pressure" in done.stderr if status else read("out.nc").shape[0] == 7
