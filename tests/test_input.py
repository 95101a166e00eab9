"""Choosing coordinates and variables, --where, many files, --crs and info."""
import numpy as np
import pytest

from helpers import attributes, fieldcast, read, report
from netcdf_files import DOWN, EAST, NORTH, kept, points, refusal, samples, write

METRES = {"units": "m"}


def named(path, columns):
    """Four rows of each column; columns maps names to attributes."""
    return write(path, {name: ("obs", np.arange(1.0, 5) + i, about) for i,
                        (name, about) in enumerate(columns.items())})


# ---- Coordinates and variables ----

@pytest.mark.parametrize("columns, axes, geographic, down", [
    ({"b": NORTH, "a": EAST, "c": DOWN}, "a b c", True, True),
    ({"a": {"axis": "X"}, "b": {"axis": "Y"}, "c": {"axis": "Z"}}, "a b c", False, False),
    ({"a": {"standard_name": "longitude"}, "b": {"standard_name": "latitude"},
      "c": {"standard_name": "altitude"}}, "a b c", True, False),
    ({"LAT": {}, "Long": {}, "PRES": {"units": "dbar"}, "bottom_depth": METRES}, "Long LAT PRES", True, True),
    ({"gpsLongitude": {}, "gpsLatitude": {}, "height_m": {}}, "gpsLongitude gpsLatitude height_m", True,
     False),
    ({"wind_x": {"units": "m/s"}, "pos_x": METRES, "pos_y": METRES, "pos_z": METRES}, "pos_x pos_y pos_z",
     False, False),
    ({"Easting": {}, "Northing": {}, "depth_error": METRES, "sensor_depth": {}},
     "Easting Northing sensor_depth", False, True),
    ({"lon_uv": EAST, "lat_uv": NORTH, "lon": EAST, "lat": NORTH, "pressure": {}, "depth": {}},
     "lon lat depth", True, True),
    ({"lon": EAST, "lat": NORTH, "lon_uv": EAST, "lat_uv": NORTH, "z": {},
      "v": {"coordinates": "lon_uv lat_uv"}}, "lon_uv lat_uv z", True, False),
    ({"lon": {"units": "km"}, "lat": {"units": "km"}, "elevation": METRES}, "lon lat elevation", False,
     False)])
def test_coordinates_are_found(columns, axes, geographic, down):
    found = report("info", named("in.nc", {"v": {}, **columns}), "--var", "v")
    assert [found[axis] for axis in "xyz"] == axes.split()
    assert (found["geographic"], found["z_down"]) == (geographic, down)


def test_a_named_coordinate_finds_its_partner():
    named("in.nc", {"lon": EAST, "lat": NORTH, "precise_lon": EAST, "precise_lat": NORTH, "z": {}, "v": {}})
    assert report("info", "in.nc", "--x", "precise_lon")["y"] == "precise_lat"
    assert report("info", "in.nc", "--y", "precise_lat")["x"] == "precise_lon"


def test_adjusted_values_lie_at_adjusted_pressures():
    named("in.nc", {"lon": EAST, "lat": NORTH, "PRES": {"axis": "Z"}, "PRES_ADJUSTED": {"axis": "Z"},
                    "TEMP": {}, "TEMP_ADJUSTED": {}})
    assert report("info", "in.nc", "--var", "temp")["z"] == "PRES"
    assert report("info", "in.nc", "--var", "TEMP_ADJUSTED")["z"] == "PRES_ADJUSTED"


def test_swapped_axis_attributes_are_reported():
    done = fieldcast("info", named("in.nc", {"lon": {"axis": "Y"}, "lat": {"axis": "X"}, "alt": {}, "v": {}}))
    assert "x = lon, y = lat" in done.stderr and "declares lon as its y axis" in done.stderr


def test_swapped_columns_are_reported_with_the_remedy():
    write("in.nc", points(3, lon=([10.0, 11, 12], EAST), lat=([120.0, 121, 122], NORTH)))
    assert "--x lat --y lon" in refusal("in.nc")
    found = report("info", "in.nc", "--x", "lat", "--y", "lon")
    assert found["geographic"] and found["bounds"][:4] == [120, 122, 10, 12]


def test_names_alone_do_not_make_degrees():
    write("in.nc", points(3, lon=([78.0, 200, 460], {}), lat=([530.0, 800, 1208], {})))
    found = report("info", "in.nc")
    assert (found["geographic"], found["count"]) == (False, 3)


def test_radians_and_negative_depths():
    write("in.nc", points(2, lon=([0, np.pi], {"units": "radians"}),
                          lat=([0, np.pi / 4], {"units": "radians"}), depth=([0.0, -5], {})))
    found = report("info", "in.nc")
    assert found["bounds"] == pytest.approx([0, 180, 0, 45, -5, 0]) and not found["z_down"]


def test_a_survey_on_one_level():
    write("in.nc", points(3, depth=None))
    assert "--z none" in refusal("in.nc")
    assert report("info", "in.nc", "--z", "none")["bounds"][4:] == [0, 0]


def test_unknown_coordinates_are_listed():
    message = refusal(named("in.nc", {"a": {}, "b": {}, "c": {}, "v": {}}), "--var", "v")
    assert "--x" in message and "a, b, c" in message


def test_a_coordinate_can_be_the_variable():
    found = report("info", write("in.nc", points(3)), "--var", "depth")
    assert (found["min"], found["max"], found["z"]) == (1, 3, "depth")


def test_the_variable_is_implied_or_the_choices_are_listed():
    extras = {"time": ([0.0, 1], {"units": "days since 2000-01-01"}), "v_qc": ([1, 1], {}),
              "sensor_id": ([7, 8], {})}
    assert report("info", write("in.nc", points(2, **extras)))["variable"] == "v"
    write("in.nc", points(2, **extras, salinity=([1.0, 2], {})))
    assert "--var: v, salinity" in fieldcast("grid", "in.nc", "-o", "out.nc", status=1).stderr
    assert "salinity" in refusal("in.nc", "--var", "salt")
    roles = {entry["name"]: entry["role"] for entry in report("info", "in.nc")["contents"]}
    assert roles == {"lon": "coordinate", "lat": "coordinate", "depth": "coordinate", "v": "variable",
                     "time": "time",
                     "v_qc": "flag", "sensor_id": "other", "salinity": "variable"}


# ---- Filters ----

@pytest.fixture
def filterable():
    return write("in.nc", points(
        6, p=(np.array([5.0, 5.1, 5.2, np.nan, -1, 5.1], "f4"), {}),
        time=([0, 12, 23.5, 24, 36, 48], {"units": "hours since 2024-02-28 00:00:00"}),
        model_time=([58.0, 59, 60, 61, 62, 63], {"units": "days since 2024-01-01", "calendar": "noleap"}),
        mode=(np.array(list("RDDA R"), "S1"), {}), platform=(["12", "12", "7", "ship", "ship", "7"], {}),
        stamp=([f"2024-01-0{day}T06:00:00Z" for day in range(1, 7)], {})))


@pytest.mark.parametrize("conditions, rows", [
    (["p<=5.1"], [0, 1, 4, 5]), (["p < 5.1"], [0, 4]), (["p==5.1"], [1, 5]), (["p!=5.1"], [0, 2, 4]),
    (["p>-1", "v>=2"], [2, 5]), (["time>=2024-02-29"], [3, 4, 5]), (["time==2024-02-28"], [0, 1, 2]),
    (["time<2024-02-29T02:00+02:00"], [0, 1, 2]), (["time!=2024-02-29"], [0, 1, 2, 5]),
    (["model_time<=2024-03-01"], [0, 1]), (["mode=D"], [1, 2]), (["mode!='D'"], [0, 3, 5]),
    (["\tp\t<\t5.1\t"], [0, 4]),
    (["platform==ship"], [3, 4]), (["platform<10"], [2, 5]), (["stamp>2024-01-05"], [4, 5])])
def test_where(filterable, conditions, rows):
    assert kept(filterable, *(f"--where={condition}" for condition in conditions)) == rows


@pytest.mark.parametrize("condition, status, cause", [
    ("p", 2, "'PRES<=500'"), ("p=>1", 2, "'PRES<=500'"), ("<1", 2, "'PRES<=500'"), ("1<p<2", 2, "repeat"),
    ("p<warm", 2, "a number"), ("p<2024-01-01", 2, "since"), ("time<2024-02-30", 2, "2024-01-04"),
    ("mode!=\t", 2, "'PRES<=500'"), ("mode==' '", 2, "a blank"), ("mode!=' \t'", 2, "a blank"),
    ("q<1", 1, "'q'"), ("mode<D", 1, "=="), ("p>99", 1, "loosen --where"), ("p<" + "1" * 2000, 2, "at most")])
def test_bad_conditions(filterable, condition, status, cause):
    assert cause in refusal(filterable, "--var", "v", "--where", condition, status=status)


def test_dates_agree_with_numpy(rng):
    seconds = np.sort(rng.integers(-4e9, 4e9, 50))
    write("in.nc", points(50, time=(seconds / 86400, {"units": "days since 1970-1-1"})))
    for row in rng.integers(0, 49, 5):
        date = np.datetime64(int(seconds[row]), "s")
        assert report("info", "in.nc", "--where", f"time<={date}")["count"] == row + 1


# ---- Many files ----

def test_files_are_joined_in_order():
    write("a.nc", points(3, v=([1, np.nan, 3], {"units": "degC"})))
    write("b.nc", points(2, v=([np.nan, np.nan], {"units": "Celsius"})))
    write("c.nc", points(2, v=([6.0, 7], {"units": "degree_Celsius"}), depth=None,
                         z=([8.0, 9], {**DOWN, "units": "meters"})))
    rows, indices = samples("a.nc", "b.nc", "c.nc")
    assert rows[:, 2:].tolist() == [[1, 1], [3, 3], [8, 6], [9, 7]] and indices.tolist() == [0, 2, 5, 6]
    assert report("info", "b.nc", "a.nc")["dropped"] == {"missing_value": 3}


@pytest.mark.parametrize("change, cause", [
    ({"v": ([1.0, 2], {"units": "m/s"})}, "m/s"), ({"depth": ([1.0, 2], {**DOWN, "units": "dbar"})}, "dbar"),
    ({"depth": ([1.0, 2], {"units": "m", "positive": "up"})}, "upward"),
    ({"lon": ([1.0, 2], METRES), "lat": ([1.0, 2], METRES)}, "longitude and latitude")])
def test_files_that_disagree_are_refused(change, cause):
    message = refusal(write("a.nc", points(2)), write("b.nc", points(2, **change)))
    assert cause in message and "b.nc" in message


def test_many_files_do_not_flood_the_terminal():
    done = fieldcast("info", *[write("in.nc", points(2, v_qc=([1, 4], {})))] * 30)
    assert "30 flagged_value" in done.stdout
    assert len(done.stderr.splitlines()) < 20 and "19 more warnings" in done.stderr


# ---- Projections ----

def mapping_of(path):
    return attributes(path, attributes(path, "v")["grid_mapping"])


def test_web_mercator_agrees_with_its_formula():
    lon, lat = np.array([-170.0, 10, 350]), np.array([-60.0, 0, 45])
    rows = samples(write("in.nc", points(3, lon=(lon, EAST), lat=(lat, NORTH))), "--crs", "EPSG:3857")[0]
    want = 6378137 * np.c_[np.radians([-170, 10, -10]), np.arcsinh(np.tan(np.radians(lat)))]
    assert np.all(abs(rows[:, :2] - want) <= 1e-3)


@pytest.mark.parametrize("crs, want", [
    ("EPSG:32632", {"grid_mapping_name": "transverse_mercator", "longitude_of_central_meridian": 9,
                    "scale_factor_at_central_meridian": 0.9996, "false_easting": 500000,
                    "semi_major_axis": 6378137}),
    ("+proj=lcc +lat_1=45 +lat_2=55 +lat_0=50 +lon_0=10",
     {"grid_mapping_name": "lambert_conformal_conic", "standard_parallel": [45, 55]}),
    ("EPSG:3413", {"latitude_of_projection_origin": 90, "straight_vertical_longitude_from_pole": -45,
                   "standard_parallel": 70})])
def test_grids_carry_a_cf_grid_mapping(crs, want):
    fieldcast("grid", write("in.nc", points(9)), "--crs", crs, "--size", 3, "-o", "out.nc")
    found = mapping_of("out.nc")
    assert {name: np.asarray(found[name]).tolist() for name in want} == want
    assert "PROJCRS" in found["crs_wkt"]
    assert attributes("out.nc", "x")["units"] == "m"


@pytest.mark.parametrize("lon, lat, apart",
                         [([179.5, -179.5], [0.0, 0], 111319.5), ([20.0, -160], [89.5, 89.5], 111694)])
def test_local_is_centred_at_the_date_line_and_the_pole(lon, lat, apart):
    rows = samples(write("in.nc", points(2, lon=(lon, EAST), lat=(lat, NORTH))), "--crs", "local")[0]
    assert np.all(abs(np.hypot(*rows[:, :2].T) - apart / 2) <= 1)


def test_points_to_probe_are_projected_like_the_samples():
    write("in.nc", points(9))
    fieldcast("probe", "in.nc", "--crs", "local", "--at", write("at.nc", points(3)), "--radius", "1km",
              "--stretch", 1, "-o", "out.nc")
    assert np.all(abs(read("out.nc") - [0, 1, 2]) <= 1e-3)


def test_bad_projections():
    write("in.nc", points(3))
    assert "does not know" in refusal("in.nc", "--crs", "EPSG:1", status=2)
    assert "projected system" in refusal("in.nc", "--crs", "EPSG:4326", status=2)
    assert "outside the projection" in refusal("in.nc", "--crs", "+proj=ortho +lat_0=-50 +lon_0=-170")
    assert "--crs local" in fieldcast("info", "in.nc", "--crs", "EPSG:32636").stderr
    assert "not longitude" in refusal(named("in.nc", dict.fromkeys("xyzv", METRES)), "--crs", "EPSG:32632")
