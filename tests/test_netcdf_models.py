"""Model output: parametric levels, land, rotated poles, grid mappings and paths into groups."""
import netCDF4
import numpy as np
import pytest

from helpers import attributes, fieldcast, read, report
from netcdf_files import (DOWN, EAST, NORTH, assert_same_samples, complete_rows, kept, points, samples,
                          warnings, write)

LON, LAT = np.array([10.0, 11, 12]), np.array([[50.0], [51]])
FLOOR = np.array([[20.0, 150, 900], [60, 400, 3000]])
TIDE = np.array([0.5, -0.25]).reshape(2, 1, 1, 1) + FLOOR / 1e4
SURFACE = 1e5 - 1000 * TIDE - FLOOR
VALUES = np.arange(36.0).reshape(2, 3, 2, 3)
METRES, PASCALS = {"units": "m"}, {"units": "Pa"}


def levels(*numbers):
    return np.array(numbers, float).reshape(3, 1, 1)


S, C = levels(-0.1, -0.5, -0.9), levels(-0.02, -0.3, -0.8)
A, B = levels(0.2, 0.1, 0.01), levels(0, 0.4, 0.95)


def term(values, about=None):
    """A variable whose dimensions follow from its shape."""
    dimensions = {(): "", (3, 1, 1): "lev", (2, 3): "lat lon", (2, 1, 2, 3): "time lat lon"}
    return dimensions[np.shape(values)], np.squeeze(values), about or {}


def write_model(standard_name, terms, coordinate=S, about=None, **others):
    """Each term is stored as t_NAME, unless it is the name of a variable."""
    formula = " ".join(f"{key}: {each if isinstance(each, str) else 't_' + key}" for key,
                       each in terms.items())
    about = {"standard_name": standard_name, "formula_terms": formula, **(about or {})}
    return write("in.nc", {"lon": ("lon", LON, EAST), "lat": ("lat", LAT.ravel(), NORTH),
                           "lev": term(coordinate, {key: text for key, text in about.items() if text}),
                           "v": ("time lev lat lon", VALUES, {}), **others,
                           **{"t_" + key: each for key, each in terms.items() if not isinstance(each, str)}})


SEA = {"eta": term(TIDE, METRES), "depth": term(FLOOR, METRES)}
STRETCH = 0.6 * np.sinh(5 * S) / np.sinh(5) + 0.4 * (np.tanh(5 * (S + 0.5)) / (2 * np.tanh(2.5)) - 0.5)
G1 = 15 * S + (FLOOR - 15) * C
G2 = TIDE + (TIDE + FLOOR) * (15 * S + FLOOR * C) / (15 + FLOOR)
SHELF = np.where(levels(1, 1, 0), TIDE + S * (np.minimum(100, FLOOR) + TIDE), -500)
BREAK = 25 - 15 * np.tanh(2 * 3 / -30 * (FLOOR - 150))


@pytest.mark.parametrize("name, terms, heights, down", [
    ("atmosphere_ln_pressure", {"p0": term(1e5, PASCALS), "lev": term(B)}, 1e5 * np.exp(-B), True),
    ("atmosphere_sigma", {"sigma": term(B), "ps": term(SURFACE, PASCALS),
                          "ptop": term(50.0, {"units": "hPa"})},
     5000 + B * (SURFACE - 5000), True),
    ("atmosphere_sigma", {"sigma": term(B), "ps": term(SURFACE, PASCALS)}, B * SURFACE, True),
    ("atmosphere_hybrid_sigma_pressure",
     {"a": term(A), "b": term(B), "p0": term(1e5, PASCALS), "ps": term(SURFACE, PASCALS)},
     A * 1e5 + B * SURFACE, True),
    ("atmosphere_hybrid_sigma_pressure",
     {"ap": term(A * 1e5, PASCALS), "b": term(B), "ps": term(SURFACE / 100, {"units": "hPa"})},
     A * 1e3 + B * SURFACE / 100, True),
    ("atmosphere_hybrid_height", {"a": term(A, {"units": "km"}), "b": term(B), "orog": term(FLOOR, METRES)},
     1000 * A + B * FLOOR, False),
    ("atmosphere_sleve", {"a": term(A), "b1": term(B), "b2": term(B / 2), "ztop": term(2e4, METRES),
                          "zsurf1": term(FLOOR), "zsurf2": term(TIDE)}, 2e4 * A + B * FLOOR + B / 2 * TIDE,
     False),
    ("ocean_sigma", {"sigma": "lev", **SEA}, TIDE + S * (FLOOR + TIDE), False),
    ("ocean_s", {"s": "lev", **SEA, "a": term(5.0), "b": term(0.4), "depth_c": term(15.0)},
     TIDE * (1 + S) + 15 * S + (FLOOR - 15) * STRETCH, False),
    ("ocean_s_coordinate_g1", {"s": "lev", "C": term(C), **SEA, "depth_c": term(15.0)},
     G1 + TIDE * (1 + G1 / FLOOR), False),
    ("ocean_s_coordinate_g2", {"s": "lev", "c": term(C), **SEA, "depth_c": term(15.0)}, G2, False),
    ("ocean_sigma_z", {"sigma": term(levels(-0.1, -0.5, np.nan)), **SEA, "depth_c": term(100.0),
                       "zlev": term(levels(np.nan, np.nan, -500))}, SHELF, False),
    ("ocean_sigma_z", {"sigma": "lev", **SEA, "depth_c": term(100.0), "nsigma": term(2),
                       "zlev": term(levels(0, 0, -500))}, SHELF, False),
    ("ocean_double_sigma", {"sigma": term(levels(0.3, 0.8, 1.5)), "depth": term(FLOOR), "z1": term(10.0),
                            "z2": term(40.0), "a": term(3.0), "href": term(150.0), "k_c": term(2)},
     np.where(levels(1, 1, 0), levels(0.3, 0.8, 0) * BREAK, BREAK + 0.5 * (FLOOR - BREAK)), True)])
def test_parametric_levels(name, terms, heights, down):
    write_model(name if "coordinate" in name else name + "_coordinate", terms)
    assert_same_samples(samples("in.nc"), complete_rows(LON, LAT, heights, VALUES), 1e-7)
    assert report("info", "in.nc")["z_down"] == down


def test_a_floor_called_depth_is_not_the_height_and_the_levels_can_still_be_named():
    floor = term(FLOOR, {**DOWN, "standard_name": "depth"})
    write_model("ocean_sigma_coordinate", {"sigma": "lev", "depth": "depth"}, depth=floor)
    assert report("info", "in.nc")["bounds"][4:] == [-2700, -2]
    assert report("info", "in.nc", "--z", "lev")["bounds"][4:] == [-0.9, -0.1]
    assert report("info", "in.nc", "--where", "z_lev>-11")["count"] == 2 * 3


def test_sigma_that_grows_downward():
    write_model("ocean_sigma_coordinate", {"sigma": "lev", **SEA}, -S, {"positive": "down"})
    assert_same_samples(samples("in.nc"), complete_rows(LON, LAT, TIDE + S * (FLOOR + TIDE), VALUES), 1e-9)


def test_coefficients_on_a_dimension_of_their_own():
    write_model("hybrid_sigma_pressure",
                {"ap": ("nhym", A.ravel() * 1e5, PASCALS), "b": ("nhym", B.ravel(), {}),
                 "ps": term(SURFACE, PASCALS)}, levels(1, 2, 3))
    assert_same_samples(samples("in.nc"), complete_rows(LON, LAT, A * 1e5 + B * SURFACE, VALUES), 1e-7)


@pytest.mark.parametrize("name, terms, coordinate, cause", [
    ("atmosphere_sigma_coordinate", {"sigma": "lev", "ps": "PS"}, B, "PS is not in the file"),
    ("ocean_sigma_coordinate", {}, S, "no formula_terms"),
    ("ocean_sigma_coordinate", {"sigma": "lev", **SEA}, 1 + S, "runs from 0.1 to 0.9"),
    ("ocean_sigma_coordinate", {"sigma": "lev", "depth": term(FLOOR, {"units": "K"})}, S, "no length"),
    ("our_own_coordinate", {"q": "lev"}, S, "none of CF's formulas")])
def test_levels_without_heights_are_named(name, terms, coordinate, cause):
    write_model(name, terms, coordinate, {"axis": "Z", "positive": "up"})
    assert cause in warnings("in.nc", "--var", "v")
    assert cause not in warnings("in.nc", "--var", "v", "--z", "lev")


def test_a_floor_that_is_given_by_its_height():
    write_model("ocean_sigma_coordinate", {"sigma": "lev", "depth": term(-FLOOR)})
    assert "never positive" in warnings("in.nc") and report("info", "in.nc")["bounds"][4:] == [-2700, -2]


def test_a_missing_tide_is_taken_as_zero():
    write_model("ocean_sigma_coordinate", {"sigma": "lev", "eta": "zeta", "depth": term(FLOOR)})
    assert "zeta" in warnings("in.nc") and report("info", "in.nc")["bounds"][4:] == [-2700, -2]


@pytest.mark.parametrize("declared", [True, False])
def test_roms_centres_faces_and_land(declared):
    wet = np.array([[0.0, 1, 1], [1, 1, 1]])
    flooded = np.ones((2, 1, 2, 3))
    flooded[1, 0, 1, 0] = 0
    about = {"standard_name": "ocean_s_coordinate_g2",
             "formula_terms": "s: s_rho C: Cs_r eta: zeta depth: h depth_c: hc"} if declared else {}
    lon, lat = np.broadcast_arrays(LON, LAT)
    variables = {"s_rho": ("s_rho", S.ravel(), about), "Cs_r": ("s_rho", C.ravel(), {}), "hc": ("", 15.0, {}),
                 "Vtransform": ("", 2, {}), "h": ("eta_rho xi_rho", FLOOR, {}),
                 "zeta": ("time eta_rho xi_rho", TIDE[:, 0], {}),
                 "wetdry_mask_rho": ("time eta_rho xi_rho", flooded[:, 0], {})}

    def to_u(array):
        return (array[..., 1:] + array[..., :-1]) / 2

    def to_v(array):
        return (array[..., 1:, :] + array[..., :-1, :]) / 2

    grids = {"rho": ("temp", np.asarray), "u": ("u", to_u), "v": ("v", to_v)}
    for grid, (name, move) in grids.items():
        over = f"eta_{grid} xi_{grid}"
        variables.update({f"lon_{grid}": (over, move(lon), EAST), f"lat_{grid}": (over, move(lat), NORTH),
                          f"mask_{grid}": (over, np.floor(move(wet)), {}),
                          name: ("time s_rho " + over, move(VALUES), {})})
    write("in.nc", variables)
    for grid, (name, move) in grids.items():
        water = np.floor(move(wet)) * (flooded if grid == "rho" else 1)
        want = complete_rows(move(lon), move(lat), move(G2), np.where(water, move(VALUES), np.nan))
        assert_same_samples(samples("in.nc", var=name), want, 1e-9)


def test_the_real_roms_file(real_data):
    got = report("info", real_data / "models/roms_nordic_sigma.nc", "--var", "temp")
    assert got["count"] == 48930 and got["bounds"][4:] == pytest.approx([-297.069, 0.179], abs=1e-3)
    assert "0 everywhere" in warnings(real_data / "models/roms_nordic_sigma.nc", "--var", "u")


# ---- Grid mappings ----

RLON, RLAT = np.array([-20.0, 0, 15]), np.array([[-10.0], [0]])


def write_rotated(pole, mapping="pole", **others):
    about = {"grid_mapping": mapping} if mapping else {}
    return write("in.nc", {"rlon": ("rlon", RLON,
                                    {"standard_name": "grid_longitude", "units": "degrees", "axis": "X"}),
                           "rlat": ("rlat", RLAT.ravel(),
                                    {"standard_name": "grid_latitude", "units": "degrees", "axis": "Y"}),
                           "height": ("", 2.0, METRES), "v": ("rlat rlon", VALUES[0, 0], about),
                           "pole": ("", 0, {"grid_mapping_name": "rotated_latitude_longitude", **pole}),
                           **others})


def unrotated(turn=0):
    """By spherical trigonometry, about a pole at 162 W, 39.25 N."""
    pole, lon, lat = np.radians(39.25), np.radians(RLON - turn), np.radians(RLAT)
    true = np.arcsin(np.sin(pole) * np.sin(lat) + np.cos(pole) * np.cos(lat) * np.cos(lon))
    return 18 + np.degrees(np.arcsin(np.cos(lat) * np.sin(lon) / np.cos(true))), np.degrees(true)


POLE = {"grid_north_pole_longitude": -162.0, "grid_north_pole_latitude": 39.25}


@pytest.mark.parametrize("pole, mapping, turn", [
    (POLE, "pole", 0), (POLE, "pole: rlon rlat", 0), (POLE, None, 0),
    ({**POLE, "north_pole_grid_longitude": 5.0}, "pole", 5),
    ({"grid_south_pole_longitude": 18.0, "grid_south_pole_latitude": -39.25}, "pole", 0)])
def test_a_rotated_grid_is_put_in_its_place(pole, mapping, turn):
    got = samples(write_rotated(pole, mapping))
    assert_same_samples(got, complete_rows(*unrotated(turn), 2, VALUES[0, 0]), 1e-9)
    assert turn or got[0][4, :2] == pytest.approx([18, 50.75])


def test_a_rotated_grid_s_own_longitudes_and_its_named_angles():
    lon, lat = unrotated()
    write_rotated(POLE, lon=("rlat rlon", lon, EAST), lat=("rlat rlon", lat, NORTH))
    assert report("info", "in.nc")["x"] == "lon"
    fieldcast("grid", "in.nc", "--x", "rlon", "--y", "rlat", "--size", "3,2,1", "--stretch", 1, "-o",
              "out.nc")
    assert attributes("out.nc", "crs")["grid_north_pole_latitude"] == 39.25
    assert attributes("out.nc", "rlon")["standard_name"] == "grid_longitude"
    assert read("out.nc", "rlon")[[0, -1]].tolist() == [-20, 15]


def test_rotated_angles_that_are_called_lon_and_lat():
    def write_grid(mapping):
        return write("in.nc", {"lon": ("lon", RLON, EAST), "lat": ("lat", RLAT.ravel(), NORTH),
                               "height": ("", 2.0, METRES), "pole": ("", 0, POLE),
                               "v": ("lat lon", VALUES[0, 0], {"grid_mapping": mapping})})

    want = complete_rows(*unrotated(), 2, VALUES[0, 0])
    assert_same_samples(samples(write_grid("pole: lon lat")), want, 1e-9)
    assert "rotated pole" in warnings(write_grid("pole"))


def test_rotated_angles_without_a_pole_are_no_longitudes():
    assert "rotated pole" in warnings(write_rotated({}))
    assert not report("info", "in.nc")["geographic"]


@pytest.mark.parametrize("mapping", ["east", "/maps/east", "east: x y", "wgs: lat lon east:x y"])
def test_each_variable_has_its_own_grid_mapping(mapping):
    def zone(meridian):
        return "", 0, {"grid_mapping_name": "transverse_mercator", "longitude_of_central_meridian": meridian}

    axes = {name: ("obs", np.arange(4.0), {"units": "m"}) for name in "xyz"}
    write("in.nc", {**axes, "w": ("obs", np.arange(4.0), {"grid_mapping": "west"}), "west": zone(-3.0),
                    "v": ("obs", np.arange(4.0), {"grid_mapping": mapping}),
                    "maps/east" if "/" in mapping else "east": zone(15.0),
                    "wgs": ("", 0, {"grid_mapping_name": "latitude_longitude"})})
    fieldcast("grid", "in.nc", "--var", "v", "--size", 2, "-o", "out.nc")
    assert attributes("out.nc", "crs")["longitude_of_central_meridian"] == 15


# ---- Groups ----

def write_groups(variables, **dimensions):
    """All the groups share the root's dimensions."""
    with netCDF4.Dataset("in.nc", "w") as file:
        for name, length in dimensions.items():
            file.createDimension(name, length)
        for name, (dimension, values, about) in variables.items():
            variable = file.createVariable(name, "f8", dimension)
            variable[:] = values
            variable.setncatts(about)
    return "in.nc"


def places(group, lon):
    return {group + name: column for name,
            column in points(3, lon=(lon + np.arange(3.0), EAST), v=None).items()}


@pytest.mark.parametrize("path, west", [("/a/", 20), ("../", 20), ("../../b/", 30), ("/", 10), ("b/", 30),
                                        ("", 20), (None, 20)])
def test_coordinates_by_path_and_by_proximity(path, west):
    about = {} if path is None else {"coordinates": f"{path}lon {path}lat {path}depth"}
    write_groups({**places("", 10), **places("b/", 30), **places("a/", 20),
                  "a/data/v": ("obs", [1, 2, 3], about)}, obs=3)
    assert report("info", "in.nc", "--var", "v")["bounds"][0] == west


def test_a_path_outranks_the_variable_s_own_group():
    write_groups({**places("a/", 20), **places("b/", 30),
                  "a/v": ("obs", [1, 2, 3], {"coordinates": "/b/lon /b/lat /b/depth"})}, obs=3)
    assert report("info", "in.nc", "--var", "v")["bounds"][0] == 30


def test_flags_by_path():
    key = {"flag_values": [0, 1], "flag_meanings": "good bad"}
    assert kept(write_groups({**places("", 10), "old/checks": ("obs", [1, 0, 0], key),
                              "new/checks": ("obs", [0, 0, 1], key),
                              "v": ("obs", [1, 2, 3], {"ancillary_variables": "new/checks"})}, obs=3)) == [0,
                                                                                                           1]
