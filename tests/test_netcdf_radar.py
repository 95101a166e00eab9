"""CfRadial 1's less common forms."""
import numpy as np
import pytest

from helpers import report
from netcdf_files import (EAST, NORTH, assert_same_samples, complete_rows, gate_positions, kept, refusal,
                          samples, warnings, write)

AZIMUTH, ELEVATION, RANGES = np.array([0.0, 90, 200, 300]), np.array([1.0, 1, 8, 8]), np.array([1000.0, 2000])
VALUES = np.arange(8.0).reshape(4, 2)


def write_volume(attributes=None, **changes):
    variables = {"azimuth": ("time", AZIMUTH, {}), "elevation": ("time", ELEVATION, {}),
                 "range": ("range", RANGES, {"units": "meters"}), "altitude": ("", 100.0, {}),
                 "longitude": ("", 5.0, EAST), "latitude": ("", 35.0, NORTH),
                 "sweep_start_ray_index": ("sweep", [0, 2], {}), "sweep_end_ray_index": ("sweep", [1, 3], {}),
                 "v": ("time range", VALUES, {}), **changes}
    return write("in.nc", {name: each for name, each in variables.items() if each}, **(attributes or {}))


def gates(azimuth=AZIMUTH, elevation=ELEVATION, ranges=RANGES, altitude=100):
    return complete_rows(*gate_positions(np.c_[azimuth], np.c_[elevation], ranges, altitude), VALUES)


@pytest.mark.parametrize("changes, want", [
    ({"range": ("sweep range", [[1.0, 2], [3, 5]], {"units": "km"})},
     {"ranges": np.repeat([[1e3, 2e3], [3e3, 5e3]], 2, 0)}),
    ({"range": ("time range", VALUES + 50, {})}, {"ranges": VALUES + 50}),
    ({"ray_start_range": ("time", [1.0, 1, 2, 2], {"units": "km"}),
      "ray_gate_spacing": ("time", [30.0] * 4, {})},
     {"ranges": np.repeat([[1000, 1030], [2000, 2030]], 2, 0)}),
    ({"altitude": ("", 1000.0, {"units": "ft"})}, {"altitude": 304.8}),
    ({"altitude": ("time", [1.0, 2, 3, 4], {"units": "km MSL"})}, {"altitude": np.c_[[1e3, 2e3, 3e3, 4e3]]}),
    ({"altitude": None, "altitude_agl": ("", 12.0, {})}, {"altitude": 12}),
    ({"azimuth": ("time", np.radians(AZIMUTH), {"units": "radians"})}, {})])
def test_ranges_and_units(changes, want):
    assert_same_samples(samples(write_volume(**changes)), gates(**want), 1e-3)


def test_geometry_that_is_not_given():
    lists = "sweep range", [RANGES, RANGES], {}
    assert "sweep_start_ray_index" in refusal(write_volume(range=lists, sweep_start_ray_index=None))
    assert "no altitude" in warnings(write_volume(altitude=("", np.nan, {})))
    assert "no length" in warnings(write_volume(altitude=("", 3.0, {"units": "hPa"})))


def test_transition_rays():
    assert kept(write_volume(antenna_transition=("time", [0, 0, 1, 0], {}))) == [0, 1, 2, 3, 6, 7]
    assert report("info", "in.nc")["dropped"] == {"flagged_position": 2}
    assert report("info", "in.nc", "--qc", "all")["count"] == 8
    assert "4 of the 4 rays" in warnings(write_volume(antenna_transition=("time", [1] * 4, {})))
    assert report("info", "in.nc")["count"] == 8


def test_gates_without_an_echo():
    stored = np.array([[0, 7], [255, 9], [0, 0], [1, 2]], "u1")
    about = {"_FillValue": 255, "_Undetect": 0.0, "scale_factor": 0.5, "add_offset": -32.0}
    assert kept(write_volume(v=("time range", stored, about))) == [1, 3, 6, 7]


def write_platform(axis="axis_z", **angles):
    angles = {name: ("time", np.broadcast_to(values, 4) * 1.0, {}) for name, values in angles.items()}
    return write_volume({"platform_is_mobile": "true"},
                        primary_axis=("string_length", np.array(list(axis), "S1"), {}), **angles)


@pytest.mark.parametrize("axis, angles, azimuth, elevation", [
    ("axis_z", {"heading": 30}, AZIMUTH + 30, ELEVATION),
    ("axis_z", {"heading": 30, "heading_correction": 2}, AZIMUTH + 32, ELEVATION),
    ("axis_z", {"heading": 90, "pitch": 10, "rotation": [0, 180, 0, 180], "tilt": [0, 0, 5, 5]},
     [90, 270, 90, 270], [10, -10, 15, -5]),
    ("axis_z", {"heading": 0, "roll": 10, "rotation": [90, 270, 0, 180], "tilt": 0},
     [90, 270, 0, 180], [-10, 10, 0, 0]),
    ("axis_y_prime", {"heading": 0, "roll": 10, "rotation": [80, 260, 20, 80], "tilt": [0, 0, 0, 20]},
     [90, 270, 90, 70], [0, 0, 60, 0]),
    ("axis_y", {"heading": 0, "rotation": [0, 180, 30, 0], "tilt": [0, 0, 0, 20]}, [90, 270, 90, 70],
     [0, 0, 30, 0]),
    ("axis_x", {"heading": 0, "rotation": [90, 270, 30, 90], "tilt": [0, 0, 0, 20]}, [0, 180, 0, 20],
     [0, 0, 60, 0])])
def test_a_platform_s_attitude(axis, angles, azimuth, elevation):
    assert_same_samples(samples(write_platform(axis, georefs_applied=0, **angles)),
                        gates(azimuth, elevation), 1e-3)


def test_an_attitude_is_applied_once():
    write_platform(heading=30, georefs_applied=[1, 0, 1, 1])
    assert_same_samples(samples("in.nc"), gates(AZIMUTH + [0, 30, 0, 0]), 1e-3)
    assert "no georefs_applied" in warnings(write_platform(heading=30))
    assert not warnings(write_platform(heading=30, rotation=AZIMUTH - 30, tilt=ELEVATION))
    assert "no heading" in warnings(write_platform(georefs_applied=0))
    assert "axis_q" in refusal(write_platform("axis_q", heading=30, georefs_applied=0))


@pytest.mark.parametrize("name, speeds, nyquist, folds", [
    ("VEL", [[8, 8], [-9, -9], [-8, -8], [-7, -7]], ("time", [10.0] * 4, {}), True),
    ("VRADH", [[8, -9], [8, -9], [8, -9], [8, -9]], ("sweep", [10.0, 30], {}), True),
    ("velocity", [[9, 9], [-9, -9], [-8, -8], [-7, -7]], None, True),
    ("VEL", [[8, 8], [4, 4], [-2, -2], [-9, -9]], ("", 10.0, {}), False),
    ("VEL", [[18, -18], [18, -18], [18, -18], [18, -18]], ("", 10.0, {}), False),
    ("DBZ", [[8, 8], [-9, -9], [-8, -8], [-7, -7]], ("", 10.0, {}), False)])
def test_folded_velocities(name, speeds, nyquist, folds):
    write_volume(v=None, nyquist_velocity=nyquist, **{name: ("time range", np.array(speeds, "f4"), {})})
    assert ("Nyquist" in warnings("in.nc")) == folds


def test_an_instrument_that_looks_straight_up():
    write("in.nc", {"range": ("range", RANGES / 1000, {"units": "km"}), "alt": ("", 300.0, {"units": "m"}),
                    "lon": ("", 5.0, EAST), "lat": ("", 35.0, NORTH), "v": ("time range", VALUES, {})},
          datastream="sgpkazrgeC1.a1")
    assert report("info", "in.nc", "--var", "v")["bounds"][4:] == [1300, 2300]
