"""An output's metadata puts it where it belongs, as other programs read it."""
import struct
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import pytest

from helpers import attributes, fieldcast, read, report
from netcdf_files import points, write

SURVEY_FOOT = 1200 / 3937


def metres_off(system, x, y, place):
    found = pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform(x, y)
    return pyproj.Geod(ellps="WGS84").inv(*found, *place)[2]


def project(crs, place):
    Path("in.csv").write_text("lon,lat,depth,v\n{0},{1},0,1\n{0},{1},1,2\n".format(*place))
    fieldcast("probe", "in.csv", "--at", "in.csv", "--crs", crs, "-o", "out.nc")
    return attributes("out.nc", "crs"), read("out.nc", "x")[0], read("out.nc", "y")[0]


@pytest.mark.parametrize("code, place, tolerance", [
    ("2992", (-122, 45), 0.01), ("2229", (-118, 34), 0.01), ("2992+6360", (-122, 45), 0.01),
    ("31282", (13, 47.5), 0.01), ("27572", (3, 47), 0.01), ("3857", (100, 60), 0.01),
    ("27700", (-3, 55), 0.01), ("3031", (40, -75), 0.01), ("28992", (6.5, 53), 10)])
def test_both_descriptions_place_the_axes(code, place, tolerance):
    mapping, x, y = project(f"EPSG:{code}", place)
    system = pyproj.CRS(mapping.pop("crs_wkt"))
    assert [axis.unit_name for axis in system.axis_info] == ["metre"] * 2
    assert metres_off(system, x, y, place) <= 0.01
    assert metres_off(pyproj.CRS.from_cf(mapping), x, y, place) <= tolerance


def test_the_prime_meridian_is_a_number_too():
    mapping = project("EPSG:27572", (3, 47))[0]
    assert abs(mapping["longitude_of_prime_meridian"] - 2.337229) <= 1e-6
    assert abs(mapping["latitude_of_projection_origin"] - 46.8) <= 1e-9


def test_a_method_that_cf_lacks_is_not_passed_off_as_another():
    mapping, x, y = project("EPSG:2056", (8, 47))
    assert metres_off(pyproj.CRS(mapping["crs_wkt"]), x, y, (8, 47)) <= 0.01
    assert mapping["grid_mapping_name"].startswith("hotine") and "false_easting" not in mapping


def test_a_files_own_system_follows_its_axes():
    axes = {"x": ([500.0, 501], {"units": "km"}), "y": ([5500.0, 5501], {"units": "km"})}
    write("in.nc", {**points(2, lon=None, lat=None, **axes, v=([1.0, 2], {"grid_mapping": "crs"})),
                    "crs": ("", 0, {"crs_wkt": pyproj.CRS(32633).to_wkt()})})
    fieldcast("grid", "in.nc", "--size", 2, "-o", "out.nc")
    mapping, place = attributes("out.nc", "crs"), pyproj.Proj(32633)(5e5, 5.5e6, inverse=True)
    assert metres_off(pyproj.CRS(mapping["crs_wkt"]), 500, 5500, place) <= 0.01
    assert (mapping["grid_mapping_name"], mapping["false_easting"]) == ("transverse_mercator", 500)
    assert attributes("out.nc", "x")["standard_name"] == "projection_x_coordinate"


# ---- LAS ----

def las(name="in.las", wkt=None, **keys):
    """Three points, 100 to 120 high, with these GeoTIFF keys."""
    ids = {"model": 1024, "plane": 3072, "plane_unit": 3076, "vertical": 4096, "vertical_unit": 4099}
    entries = [number for key, value in keys.items() for number in (ids[key], 0, 1, value)]
    bodies = {34735: struct.pack(f"<{4 + len(entries)}H", 1, 1, 0, len(keys), *entries)}
    bodies.update({2112: wkt.encode() + b"\0"} if wkt else {})
    records = b"".join(struct.pack("<2x16sHH32x", b"LASF_Projection", kind, len(body)) + body
                       for kind, body in bodies.items())
    header = struct.pack("<4s20xBB68xHIIBHI20x6d48x", b"LASF", 1, 2, 227, 227 + len(records), len(bodies),
                         0, 20, 3, 1, 1, 1, 0, 0, 0)
    rows = b"".join(struct.pack("<3iH6x", 10 + i, 40 + i % 2, 100 + 10 * i, i) for i in range(3))
    Path(name).write_bytes(header + records + rows)
    return name


@pytest.mark.parametrize("keys, plane, vertical", [
    (dict(plane=26910, vertical=6360), "m", "US_survey_foot"), (dict(plane=26910, vertical=8228), "m", "ft"),
    (dict(plane=2992, vertical=5703), "ft", "m"), (dict(plane=2992), "ft", "ft"),
    (dict(plane=2992, vertical=5703, vertical_unit=9002), "ft", "ft"),
    (dict(plane=2992, vertical=5105), "ft", "ft"),
    (dict(model=2, vertical=6360), "degrees_east", "US_survey_foot"),
    (dict(plane=29902, vertical=5754), "m", "ft"), (dict(plane=26910, vertical_unit=9014), "m", "fathom"),
    (dict(wkt=pyproj.CRS("EPSG:26910+6360").to_wkt("WKT1_GDAL")), "m", "US_survey_foot"),
    (dict(wkt=pyproj.CRS(26910).to_wkt("WKT1_GDAL"), vertical=6360), "m", "US_survey_foot")])
def test_las_heights_have_their_systems_unit(keys, plane, vertical):
    fieldcast("grid", las(**keys), "--var", "intensity", "--size", 2, "-o", "out.nc")
    assert [attributes("out.nc", axis)["units"] for axis in "XZ"] == [plane, vertical]
    assert read("out.nc", "Z").tolist() == [100, 120]
    if "model" not in keys:
        mapping = attributes("out.nc", "crs")
        lengths = [axis.unit_conversion_factor for axis in pyproj.CRS(mapping["crs_wkt"]).axis_info]
        metres = {"m": 1, "ft": 0.3048, "US_survey_foot": SURVEY_FOOT, "fathom": 1.8288}
        assert np.allclose(lengths, [metres[plane], metres[plane], metres[vertical]][:len(lengths)], 1e-7, 0)
        assert "grid_mapping_name" in mapping


def test_las_depths_grow_downward():
    assert report("info", las(plane=26910, vertical=5715))["z_down"]


def test_las_tiles_in_metres_and_feet():
    got = report("info", las("a.las", plane=26910, vertical=5703), las("b.las", plane=26910, vertical=6360))
    assert np.allclose(got["bounds"], [10, 12, 40, 41, 100 * SURVEY_FOOT, 120])


# ---- CF ----

@pytest.mark.parametrize("words", ["grid --size 3 --quality", "grid --size 3 --crs local",
                                   "probe --at in.csv", "diagnose -k 2", "smooth"])
def test_netcdf_is_described_as_cf_asks(words):
    rows = "".join(f"{10 + i % 3 / 9},{50 + i % 4 / 9},{i},{i}\n" for i in range(12))
    Path("in.csv").write_text("lon,lat,depth,T (deg C)\n" + rows)
    command, *options = words.split()
    fieldcast(command, "in.csv", *options, "-o", "out.nc")
    with netCDF4.Dataset("out.nc") as file:
        assert file.title.startswith("T") and (file["T"].units, file["T"].original_units) == ("degC", "deg C")
        assert all({"long_name", "standard_name", "grid_mapping_name"} & set(variable.ncattrs())
                   for variable in file.variables.values())
