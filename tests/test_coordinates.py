"""Whatever could change a sample's position, unit or sign is used, or named in a warning."""
import numpy as np
import pytest

from helpers import fieldcast, report
from netcdf_files import DOWN, EAST, NORTH, points, write
from text_files import assert_reads, info, refusal, units_of


def rows(heading, *cells):
    return heading + "\n" + "".join(f"{cell}\n" for cell in cells)


# ---- Longitudes and latitudes ----

@pytest.mark.parametrize("heading, cells", [
    ("lat,lon", "33.5S,70.25W"), ("lat,lon", "S 33 30.0,W 070 15"), ("lat,lon", "-33:30:00,-70:15"),
    ("lat,lon", '"33°30\'00""S",70°15′0″ W'), ("a,b", "33.5°S,70.25°W"),
    ("lat,N/S,lon,E/W", "33.5,S,70.25,W"), ("lat,lon,lon_hem,lat_hem", "33.5,-70.25,west,south"),
    ("lat,dir,long,dir", "33.5,s,70.25,w"), ("lat_deg,lat_min,long_deg,long_min", "-33,30,-70,15"),
    ("LatD,LatM,LatS,NS,LonD,LonM,LonS,EW", "33,29,60,S,70,15,0,W"),
    ("Lat (deg),Lat (min),Lon (deg),Lon (min)", "-33,30.0,-70,15.0"), ("Lat,Min,Lon,Min", "-33,30,-70,15"),
    ("Lat (°S),Lat_min,Lon (°W),Lon_min", "33,30,70,15"),
    ("Latitude [degrees south],Longitude [deg W]", "33.5,70.25"),
    ("lat (ddmm.mm),lon (dddmm.mm)", "-3330.0,-7015"), ("lat,lon,lat_side,lon_side", "33.5,70.25,S,W"),
    ("Lat (N),Lon (E)", "-33.5,-70.25"), ("Lat (S negative),Lon (°E/W)", "-33.5,-70.25"),
    ("lat (degs),lon (degs),wind_dir", "-33.5,-70.25,N"), ("geom", "SRID=4326;POINT(-70.25 -33.5)")])
def test_places(heading, cells):
    found = info(rows(heading + ",depth,v", cells + ",1,5", cells + ",2,7"))
    assert_reads(found, 2, 6, (-70.25, -70.25, -33.5, -33.5, 1, 2))
    assert found["geographic"] and all("more than one" in line for line in found["warnings"].splitlines())


@pytest.mark.parametrize("heading, cells, place, naming", [
    ("lat,ns,lon,ew", "3330.00,S,00015.00,W", (-0.25, -33.5), "run together"),
    ("lat_S,lon_W", "33.5,70.25", (-70.25, -33.5), "by its name"),
    ("lat,lon (°W)", "33.5,-70.25", (-70.25, 33.5), "minus signs"),
    ("lon,lat,aspect", "70.25,33.5,S", (70.25, 33.5), "lat_hemisphere"),
    ("lat_start,lon_start,lat_end,lon_end", "1,2,3,4", (2, 1), "--x settles"),
    ("lat,lon,hemisphere", "1,2,SW", (2, 1), "lon_hemisphere"),
    ("lat,lon,lat_sign", "1,2,-1", (2, 1), "lat_sign"),
    ("wkt", "POINT (7 8)", (7, 8), "--x lon --y lat")])
def test_doubtful_places(heading, cells, place, naming):
    found = info(rows(heading + ",depth,v", cells + ",1,5"), "--var", "v")
    assert found["bounds"][:4:2] == pytest.approx(place) and naming in found["warnings"]


def test_the_sign_of_zero_degrees():
    assert info(rows("lat_d,lat_m,lon,z,v", "-0,30,5,1,1"))["bounds"][2] == -0.5


def test_minutes_by_a_row_of_units():
    assert info(rows("Lat,Lat,lon,z,v", "deg,min,deg,m,K", "33,30,5,1,1"))["bounds"][2] == 33.5


def test_the_least_latitude_is_no_minutes():
    assert info(rows("lat,lat_min,lat_max,lon,z,v", "40,39,41,5,1,1"), "--var", "v")["bounds"][2] == 40


def test_a_hemisphere_against_a_sign_is_refused():
    assert "contradicts" in refusal(rows("lat,lat_dir,lon,z,v", "-33.5,N,5,1,1"))


@pytest.mark.parametrize("cell", ["33.5-", "33-34", "33.5E", "33 75 N", "33.5 30"])
def test_what_is_no_latitude(cell):
    assert "line 4" in refusal(rows("lat,lon,z,v", "1,2,3,4", "2,3,4,5", cell + ",2,3,4"))


def test_degrees_west_in_netcdf():
    found = report("info", write("in.nc", points(2, lon=([70.0, 71], {"units": "degrees_west"}))))
    assert found["bounds"][:2] == [-71, -70]


@pytest.mark.parametrize("form", ["POINT Z ({} {} {})", "pointz({} {} {})", "POINT ({} {} {})",
                                  "POINT ZM ({} {} {} 9)", "MULTIPOINT Z (({} {} {}))"])
def test_points_in_well_known_text(form):
    found = info(rows("geometry;v", form.format(5e5, 4e6, -3) + ";1", "POINT EMPTY;9",
                      form.format(6e5, 5e6, 2) + ";3"))
    assert_reads(found, 2, 2, (5e5, 6e5, 4e6, 5e6, -3, 2))
    assert not found["warnings"]


def test_other_geometry():
    assert_reads(info("POINT Z (1 2 3)\t5\nPOINT Z (4 5 6)\t7\n"), 2, 6, (1, 4, 2, 5, 3, 6))
    assert "no vertical" in refusal(rows("wkt,v", "POINT M (1 2 3),1"))
    assert "line 4" in refusal(rows("wkt,v", *["POINT Z (1 2 3),1"] * 2, '"LINESTRING (1 2, 3 4)",2'))
    assert info(rows("wkt,v", "POINT Z (1 2 3),1"), "--x", "lon", "--y", "lat")["geographic"]


# ---- The vertical ----

CASTS = "1,50,{0},10,15", "1,50,{0},500,6", "2,51,{1},20,14"


@pytest.mark.parametrize("heading, z, naming", [
    ("Elevation [m],Depth water [m]", "Depth water", "same for all"),
    ("DEPTH,CTDPRS", "CTDPRS", "same for all"),
    ("depth,pressure", "pressure", "same for all"),
    ("elevation,soil_depth_cm", "soil_depth_cm", "same for all"),
    ("water_depth,depth", "depth", "same for all"), ("z,depth", "depth", "same for all"),
    ("Bot. Depth [m],sample_depth", "sample_depth", ""), ("total_depth,obs_depth", "obs_depth", ""),
    ("ground_elevation,depth", "depth", "not added"),
    ("terrain_height,height_agl", "height_agl", "not added"),
    ("elevation,pressure (hPa)", "elevation", ""), ("elevation,snow_depth", "elevation", ""),
    ("elevation,from", "elevation", "share one point"), ("ZCOLLAR,other", "ZCOLLAR", ""),
    ("other,snow_depth", "snow_depth", "--z none"), ("other,level (hPa)", "level", "")])
def test_the_vertical_of_casts(heading, z, naming):
    found = info(rows(f"lon,lat,{heading},v", *(row.format(900, 700) for row in CASTS)), "--var", "v")
    assert found["z"] == z
    assert naming in found["warnings"] if naming else not found["warnings"]


@pytest.mark.parametrize("heading, is_close", [
    ("depth,depth2", True), ("elevation,depth", True), ("depth_from,depth_to", True),
    ("depth_m,depth_ft", False),
    ("depth,pressure", False)])
def test_a_second_vertical(heading, is_close):
    content = rows(f"lon,lat,{heading},v", "1,50,10,30,1", "2,51,20,60,2")
    assert ("--z settles" in info(content, "--var", "v")["warnings"]) == is_close
    assert not info(content, "--var", "v", "--z", heading.split(",")[1])["warnings"]


@pytest.mark.parametrize("heading, variable, z", [
    ("pressure_hPa,altitude", "altitude", "pressure_hPa"), ("pressure,z", "z", "z"),
    ("p (hPa),height", "height", "p"),
    ("level (hPa),z (m2 s-2)", "z", "level"), ("pressure,height", "pressure", "height")])
def test_a_vertical_as_the_variable(heading, variable, z):
    assert info(rows(f"lon,lat,{heading}", "1,50,500,5800", "2,51,700,3000"), "--var", variable)["z"] == z


@pytest.mark.parametrize("heading", ["XCOLLAR,YCOLLAR,ZCOLLAR", "collar_east,collar_north,collar_rl",
                                     "Xlocation,Ylocation,Zlocation", "MIDX,MIDY,MIDZ"])
def test_miners_names(heading):
    assert_reads(info(rows(heading + ",Au", "1,2,3,4")), 1, 4, (1, 1, 2, 2, 3, 3))


@pytest.mark.parametrize("about, depths, down, naming", [
    (DOWN, [-5.0, -50, 0], False, "negative"), ({}, [-50.0] * 10 + [0.1], False, "negative"),
    ({"positive": "up"}, [5.0, 50], False, "upward"), (DOWN, [-1.0, 5, 50], True, "")])
def test_depths_against_their_direction(about, depths, down, naming):
    write("in.nc", points(len(depths), depth=(depths, about)))
    assert report("info", "in.nc")["z_down"] == down
    said = fieldcast("info", "in.nc").stderr.partition("warning")[2]
    assert naming in said if naming else not said


def stack(dimension, name, over, about, **variable):
    """Two places with three levels each, and one more variable."""
    shape = {dimension: 3, "n": 2}
    values = np.arange(1.0, 1 + shape[over])
    return write("in.nc", {"lon": ("n", [1.0, 2], EAST), "lat": ("n", [3.0, 4], NORTH),
                           name: (over, values, about),
                           "v": (f"{dimension} n", np.ones((3, 2)), variable)})


@pytest.mark.parametrize("heading, z, naming", [
    ("lon,lat,depth,CTDPRS", "CTDPRS", "far below"),
    ("lon,lat,Elevation,Depth water", "Depth water", "--z settles"),
    ("lon,lat,Depth,Sample Depth", "Sample Depth", "--z settles"),
    ("XCOLLAR,YCOLLAR,DEPTH,ZCOLLAR", "ZCOLLAR", "DEPTH")])
def test_the_vertical_where_no_place_repeats(heading, z, naming):
    found = info(rows(heading + ",v", "1,50,900,10,15", "1.1,50,900,500,5"), "--var", "v")
    assert found["z"] == z and naming in found["warnings"]


def test_depths_that_are_text():
    assert "depth holds text" in info(rows("x,y,elevation,depth,v", "1,2,300,0-10,4"))["warnings"]


def test_levels_are_known_by_their_units():
    assert report("info", stack("lv", "lv", "lv", {"units": "hectopascals"}))["z_down"]
    assert report("info", stack("k", "p0", "k", {"units": "Pa"}, coordinates="p0"), "--var", "v")["z"] == "p0"


def test_levels_are_not_put_on_the_ground():
    stack("bottom_top", "height", "n", {"units": "m", "standard_name": "surface_altitude"})
    assert "--z height" in fieldcast("info", "in.nc", "--var", "v", status=1).stderr
    assert report("info", "in.nc", "--var", "v", "--z", "height")["count"] == 6
    assert "levels along bin" in fieldcast("info", stack("bin", "depth", "n", DOWN), "--var", "v").stderr
    assert "warning" not in fieldcast("info", stack("time", "depth", "n", DOWN), "--var", "v").stderr


@pytest.mark.parametrize("name, about, is_relative", [
    ("range", {"reference_datum": "sensor"}, True),
    ("dist", {"long_name": "distance from the transducer"}, True),
    ("sensor_height_above_ground", {}, False)])
def test_distances_from_a_sensor(name, about, is_relative):
    stack(name, name, name, {"units": "m", "axis": "Z", **about})
    assert ("counts from the sensor" in fieldcast("info", "in.nc", "--var", "v").stderr) == is_relative


# ---- Units ----

@pytest.mark.parametrize("heading, units", [
    ("depth_ft", "ft"), ("DepthInFeet", "ft"), ("elev km", "km"), ("Depth (ft bgs)", "ft"),
    ("temp_F", "degF"),
    ("no3_mg_L", "mg/L"), ("Temp [°C] (CTD)", "°C"), ("T（K）", "K"), ("depth / ft", "ft"), ("T_in", None),
    ("u_m", None), ("cond_uS_cm", None)])
def test_units_in_headings(heading, units):
    found = info(rows(f"x,y,z,{heading}", "1,2,3,4"))
    assert found["contents"][3]["units"] == units


def test_a_unit_for_each_row():
    content = rows("x,y,depth,depth_unit,lead,units", "0,0,3,m,2,mg/L", "1,0,100,ft,3000,ug/L",
                   "0,1,5,m,4,mg/L")
    found = info(content)
    assert_reads(found, 3, 3, (0, 1, 0, 1, 3, 30.48))
    assert found["units"] == "mg/L" and "--where 'units==mg/L'" in found["warnings"]
    assert info(content, "--where", "units==ug/L")["mean"] == 3000
    assert units_of(found, "x") is None


def test_a_unit_that_follows_the_coordinates():
    found = info(rows("x,y,z,unit,v", "1,2,3,m,4", "10,10,10,ft,4", "10,10,10,ft,4"))
    assert_reads(found, 3, 4, (1, 3.048, 2, 3.048, 3, 3.048))


def test_units_that_measure_different_things():
    found = info(rows("x,y,z,value,error,unit", "0,0,0,2,1,mg/L", "1,1,1,10,1,degC"))
    assert found["mean"] == 6 and "not converted" in found["warnings"]


@pytest.mark.parametrize("heading, first, second, naming", [
    ("parameter", "NO3", "PO4", "several quantities"), ("zone", "32", "33", "several map projections"),
    ("vertical_datum", "NAVD88", "NGVD29", "several datums"), ("remark", "", "<", "marks a limit"),
    ("parameter", "NO3", "NO3", ""), ("Datum", "2024-01-01", "2024-01-02", "")])
def test_columns_that_change_the_meaning_of_a_row(heading, first, second, naming):
    content = rows(f"x,y,z,value,{heading}", f"400000,5000000,1,2,{first}", f"600000,5100000,2,3,{second}")
    warnings = info(content, "--var", "value")["warnings"]
    assert naming in warnings if naming else not warnings
    if first:
        assert not info(content, "--var", "value", "--where", f"{heading}=={first}")["warnings"]
