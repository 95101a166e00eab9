"""Text formats whose header declares the columns; gzip; and files that hold no table."""
import gzip

import pytest

from text_files import assert_reads, info, refusal, units_of

BOTTLE = """BOTTLE,20240301XYZ
# cruise notes, with = signs, and 1, 2, 3
EXPOCODE,STNNBR,BTLNBR,DATE,TIME,LATITUDE,LONGITUDE,DEPTH,CTDPRS,OXYGEN,OXYGEN_FLAG_W
,,,,,,,METERS,DBAR,UMOL/KG,
 A1, 1,  1,20240105,0930,-12.5, 60.0, 3500,   20.0,  200.0,2
 A1, 1, 2b,20240105,0930,-12.5, 60.0, 3500,  800.0,  100.0,6
 A1, 2,  1,20240106,2315,-13.0, 61.0, -999, 3000.0,  180.0,2
 A1, 2,  2,20240106,2315,-13.0, 61.0, -999,   10.0,    7.0,3
 A1, 2,  3,20240106,2315,-13.0, 61.0, -999,   15.0,-999.00,2
END_DATA
"""
CTD = """CTD,20240301XYZ
NUMBER_HEADERS = 6
STNNBR = 4
DATE = 20240105
TIME = 0930
LATITUDE =  -12.5000
LONGITUDE =   60.2500
CTDPRS,CTDPRS_FLAG_W,CTDTMP,CTDTMP_FLAG_W
DBAR,,ITS-90,
  2.0,2, 25.0,2
  4.0,2, 23.0,2
  6.0,4, 55.0,2
END_DATA
"""
ODV = """//<MetaVariable>label="Cruise"</MetaVariable>
//<MissingValueIndicators>-1e10 -5</MissingValueIndicators>
Cruise|Station|Type|mon/day/yr|hh:mm|Lon (°E)|Lat (°N)|Bot. Depth [m]|Ship:METAVAR:TEXT:9|\
Pressure [dbar]:PRIMARYVAR:DOUBLE|QF|Nitrate [umol/kg]|QV:SEADATANET|QV:ODV:SAMPLE
K|1|B|02/01/2024|06:00|20|-30|500|Tern|5|0|1|1|0
|||||||||50|0|3|2|1
|||||||||60|8|70|1|1
|||||||||70|0|70|Q|1
K|2|B|02/03/2024|18:00|21|-31|||5|0|-5|1|0
|||||||||80|0|5|0|0
|||||||||90|0|70|1|8
""".replace("|", "\t")
ICARTT = """22, 1001, V02_2016
Team
Institute
Analyser
TEST
1, 1
2024, 03, 09, 2024, 04, 01
0
Start_UTC, seconds, elapsed since midnight
4
1, 1, 1000, 0.5
-999, -999, -999, -99999
Lat, degrees_N
Lon, degrees_W
GPS_Alt, m, height, from GPS
CO, ppbv
1
A remark, 1, 2, 3, 4
3
LLOD_FLAG: -88888
ULOD_FLAG: -77777
Start_UTC,Lat,Lon,GPS_Alt,CO
86000,40,105,1.5,200
86300,41,106,2.5,-88888
86500,42,107,3.5,240
86600,-999,108,4.5,260
86700,44,109,5.5,-99999
"""
AMES = """19 1001
Team
Institute
Sonde
TEST
1 1
2024 3 9 2024 4 1
0
Time (seconds)
4
1 1
1 0.1
99 999 99999 9999
Latitude (degrees)
Longitude (degrees)
Altitude (m)
Ozone (ppb)
0
0
10 50 8 100 300
20 51 9 900 500
30 52 9 999 9999
"""
SEABIRD = """* Sea-Bird SBE19plus Data File:
** Latitude: 33 30.0 S
** Longitude: 151°15.0' E
# nquan = 4
# nvalues = 4
# name 0 = depSM: Depth [salt water, m], lat = -33
# name 1 = tv290C: Temperature [ITS-90, deg C]
# name 2 = ptempC: Pressure Temperature [deg C]
# name 3 = flag:  0.000e+00
# start_time = Mar 09 2024 23:10:00 [Instrument's time stamp, header]
# bad_flag = -9.990e-29
*END*
      1.000    21.0000    20.0000  0.000e+00
      2.000    19.0000-1234.56789  0.000e+00
      3.000 -9.990e-29    20.0000  0.000e+00
      4.000    55.0000    20.0000 -9.990e-29
"""
GEOEAS = """Benches, 2024
5 1 1 1
Hole id
Easting   feet
Northing  feet
RL        feet
Cu grade
DH1 10 20 300 0.5
DH1 10 20 290 1.0E31
DH2 15 25 280 1.5
"""
NCCSV = """*GLOBAL*,Conventions,"COARDS, CF-1.6, NCCSV-1.2"
*GLOBAL*,summary,"1, 2, 3, and more"
site,*SCALAR*,"Pier 4"
north,units,degrees_north
north,*SCALAR*,36.5d
east,*SCALAR*,-122.25d
east,units,degrees_east
when,*DATA_TYPE*,String
when,units,"dd/MM/yyyy HH:mm"
under,units,m
under,positive,down
t,*DATA_TYPE*,long
t,scale_factor,0.5f
t,add_offset,10f
t,_FillValue,-7L
t,valid_range,-10L,100L
t,units,degree_C
t,ancillary_variables,check
check,flag_values,1b,2b
check,flag_meanings,"bad good"

*END_METADATA*
when,under,t,check
01/02/2024 00:00,1,2L,2
02/02/2024 00:00,2,-7L,2
03/02/2024 00:00,3,500L,2
04/02/2024 00:00,4,6L,2
05/02/2024 00:00,5,8L,1
*END_DATA*
"""
NAMES = 'VARIABLES = "X [mm]" "Y [mm]"\n"Z [mm]", "Speed"\n'
POINTS = "0 0 0 1\n1 0 2 2\n0 3 1 6\n"
TECPLOT = {
    "point": 'TITLE = "a ZONE, 1 2"\n' + NAMES + 'ZONE T="1 2", I=3, J=1\n DATAPACKING=POINT\n'
             ' DT=(SINGLE SINGLE SINGLE SINGLE)\n AUXDATA N="7"\n' + POINTS,
    "block": "# made by a solver\n" + NAMES + "ZONE I=3 F=BLOCK\n0 1 0 2*0\n3 0 2 1\n1 2 6\n",
    "wrapped": NAMES + "ZONE I=3, F=POINT\n0, 0, 0\n1\n1, 0, 2\n2\n0, 3, 1\n6\n",
    "no zone": "variables=x,y,z,Speed\n" + POINTS,
    "bare units": "Variables = x [mm], y (mm), z, Speed\nzone\n" + POINTS,
    "one line": 'TITLE="a" VARIABLES="X", "Y", "Z", "Speed" DATASETAUXDATA a="1" ZONE I=3\n' + POINTS,
    "elements": NAMES + "ZONE N=3, E=4, F=FEPOINT, ET=TRIANGLE\n" + POINTS + "1 2 3\n" * 4,
    "zones": NAMES + 'ZONE I=1\n0 0 0 1\nTEXT X=9, Y=9, T="9"\nZONE I=2\n1 0 2 2\n0 3 1 6\n',
}


# ---- Declared headers ----

@pytest.mark.parametrize("content, variable, count, mean, bounds, units", [
    (BOTTLE, "OXYGEN", 3, 160, (60, 61, -13, -12.5, 20, 3000), "umol/kg"),
    (BOTTLE.replace(",,,,,,,METERS,DBAR,UMOL/KG,", "," * 10), "OXYGEN", 3, 160,
     (60, 61, -13, -12.5, 20, 3000), None),
    (CTD, "CTDTMP", 2, 24, (60.25, 60.25, -12.5, -12.5, 2, 4), "degC"),
    (ODV, "Nitrate", 3, 3, (20, 21, -31, -30, 5, 80), "umol/kg"),
    (ODV.replace("\t", ";"), "Nitrate", 3, 3, (20, 21, -31, -30, 5, 80), "umol/kg"),
    (ICARTT, "CO", 2, 110, (-107, -105, 40, 42, 1500, 3500), "ppbv"),
    (AMES, "Ozone", 2, 40, (8, 9, 50, 51, 100, 900), "ppb"),
    (SEABIRD, "tv290C", 2, 20, (151.25, 151.25, -33.5, -33.5, 1, 2), "degC"),
    (GEOEAS, "Cu grade", 2, 1, (10, 15, 20, 25, 280, 300), None),
    (NCCSV, "t", 2, 12, (-122.25, -122.25, 36.5, 36.5, 1, 4), "degree_C"),
], ids=["bottle", "no units", "ctd", "odv", "odv semicolons", "icartt", "ames", "sea-bird", "geo-eas",
        "nccsv"])
@pytest.mark.parametrize("form", [str, lambda text: gzip.compress(text.replace("\n",
                                                                               "\r\n").encode("utf-8-sig"))],
                         ids=["plain", "from windows in gzip"])
def test_headers(content, variable, count, mean, bounds, units, form):
    found = info(form(content), "--var", variable)
    assert_reads(found, count, mean, bounds)
    assert found["units"] == units
    assert "detection" in found["warnings"] if content is ICARTT else not found["warnings"]


@pytest.mark.parametrize("content, variable, condition, count", [
    (BOTTLE, "OXYGEN", "datetime>2024-01-06T23:00", 1), (BOTTLE, "OXYGEN", "DATE==2024-01-05", 2),
    (BOTTLE, "OXYGEN", "DATE==20240105", 2), (CTD, "CTDTMP", "time==2024-01-05T09:30", 2),
    (ODV, "Nitrate", "hh:mm<2024-02-03T17:00", 2), (ODV, "Nitrate", "Ship==Tern", 2),
    (ICARTT, "CO", "Start_UTC>=2024-03-10", 1), (SEABIRD, "tv290C", "time==2024-03-09T23:10", 2),
    (NCCSV, "t", "when>2024-02-03", 1)], ids=lambda part: str(part)[:20].partition("\n")[0])
def test_what_a_header_gives_can_be_filtered(content, variable, condition, count):
    assert info(content, "--var", variable, "--where", condition)["count"] == count


def test_an_odv_flag_reaches_past_the_error():
    content = ("Cruise|Station|Longitude|Latitude|Depth|Fe|STANDARD_DEV|QV:SEADATANET|INFOS\n"
               "K|1|20|-30|5|1|0.1|1|\n||||9|70|0.1|4|\n").replace("|", "\t")
    assert_reads(info(content), 1, 1, (20, 20, -30, -30, 5, 5))


def test_a_marker_that_the_header_leaves_out_is_named_as_scaled():
    assert "--where 'CO>-4999.5'" in info(ICARTT.replace(",240", ",-9999"), "--var", "CO")["warnings"]


def test_the_units_of_coordinates():
    assert units_of(info(GEOEAS), "RL") == "feet"
    assert units_of(info(TECPLOT["bare units"]), "y") == "mm"
    assert units_of(info(SEABIRD), "depSM") == "m"


def test_a_moving_casts_own_positions_come_before_the_headers():
    moving = SEABIRD.replace("ptempC: Pressure Temperature [deg C]", "latitude: Latitude [deg]")
    assert info(moving.replace("-1234.56789", "    21.0000"), "--var", "tv290C")["bounds"][2:4] == [20, 21]


@pytest.mark.parametrize("content", TECPLOT.values(), ids=TECPLOT)
def test_tecplot(content):
    assert_reads(info(content), 3, 3, (0, 1, 0, 3, 0, 2))


def test_tecplot_zones_of_different_times():
    steps = NAMES + "".join(f"ZONE I=3 SOLUTIONTIME={time}\n{POINTS}" for time in (0, 0.5))
    assert "--where 'zone==1'" in info(steps)["warnings"]
    found = info(steps, "--where", "zone==2")
    assert (found["count"], found["warnings"]) == (3, "")


@pytest.mark.parametrize("content, naming", [
    (BOTTLE.replace("END_DATA\n", ""), "without END_DATA"), (NCCSV.replace("*END_DATA*\n", ""), "*END_DATA*"),
    (SEABIRD.replace("nvalues = 4", "nvalues = 9"), "declares 9 rows"),
    (SEABIRD.replace("15.0' E", "15.0'"), "no hemisphere"),
    (NAMES + "ZONE I=2\n" + POINTS, "declares 2 nodes")], ids=lambda part: part[:17].partition("\n")[0])
def test_doubts(content, naming):
    assert naming in info(content)["warnings"]


@pytest.mark.parametrize("content, naming", [
    (CTD + CTD.replace("60.25", "70.25"), "another table"), (SEABIRD + SEABIRD, "another table"),
    (SEABIRD.replace("# bad", "# file_type = binary\n# bad"), "binary"), (SEABIRD[:300], "*END*"),
    (ICARTT.replace("1001", "2110"), "form 2110"), (ICARTT.replace("1, 1, 1000, 0.5", "1, 1"), "line 12"),
    (ICARTT[:150], "ICARTT header"), (NCCSV[:200], "*END_METADATA*"),
    (NAMES + "ZONE I=4\n" + POINTS, "cut short"),
    (NAMES + "ZONE I=3\n0 1 0\n0 0 3\n0 2 1\n1 2 6\n", "DATAPACKING"),
    (NAMES + "ZONE I=3 VARLOCATION=([4]=CELLCENTERED)\n" + POINTS, "cell-centred"),
], ids=lambda part: part[:17].partition("\n")[0])
def test_faults(content, naming):
    assert naming in refusal(content)


# ---- gzip ----

TABLE = "x,y,z,v\n" + "".join(f"{i},{i % 7},{i % 5},{i}\n" for i in range(30000))
PACKED = gzip.compress(TABLE.encode(), 1)


@pytest.mark.parametrize("content", [
    PACKED + bytes(700), gzip.compress(TABLE[:999].encode()) + gzip.compress(TABLE[999:].encode(), 1),
    gzip.compress(TABLE.encode("utf-16"), 1)], ids=["padded", "two members", "utf-16"])
def test_gzip(content):
    assert_reads(info(content), 30000, 14999.5, (0, 29999, 0, 6, 0, 4))


@pytest.mark.parametrize("content, naming", [
    (PACKED[:-3], "cut short"), (PACKED[:len(PACKED) // 2], "cut short"), (PACKED + b"1,2,3,4\n", "damaged"),
    (PACKED[:-6] + b"\0\0" + PACKED[-4:], "damaged"), (gzip.compress(bytes(257) + b"ustar"), "tar -xf")],
    ids=["trailer", "half", "appended", "checksum", "tar"])
def test_faults_of_gzip(content, naming):
    assert naming in refusal(content)


# ---- What is no table ----

ROWS = "1 2 3 4\n5 6 7 8\n9 1 2 3\n"
FOREIGN = {
    "GeoJSON": '\ufeff{"type": "Feature", "geometry": {"coordinates": [\n1, 2, 3, 4,\n5, 6, 7, 8]}}',
    "JSON": "[\n  [1, 2, 3, 4],\n  [5, 6, 7, 8]\n]\n",
    "KML": '<?xml version="1.0"?>\n<kml><coordinates>\n1,2,3\n4,5,6\n</coordinates></kml>\n',
    "XML": "<rows>\n<row> 1 2 3 4 </row>\n<row> 5 6 7 8 </row>\n</rows>\n",
    "PTX": "3\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n9 9 9 1\n" + ROWS,
    "OBJ": "# a mesh\no part\nv 1 2 3\nv 4 5 6\nv 7 8 9\nf 1 2 3\n",
    "OFF": "OFF\n3 1 0\n1 2 3\n4 5 6\n7 8 9\n3 0 1 2\n",
    "VTK": "# vtk DataFile Version 3.0\npoints\nASCII\n" + ROWS,
    "raster": "NCOLS 4\nNROWS 3\ncellsize 1\n" + ROWS,
    "NMEA": "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\n" * 3,
    "well log": "~Version\nVERS. 2.0\n~Curve\n~A\n" + ROWS,
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_what_is_no_table_is_refused_by_name(kind):
    assert kind in refusal(FOREIGN[kind])


@pytest.mark.parametrize("preamble", ["[Header]\nunit=3\n[Data]\n", "<site>roof</site>\n", "* cast 4\n",
                                      "// notes\n",
                                      "CTD, deck unit, 2\n", "Title = survey\n", "survey\n3\n", "{draft}\n"])
def test_a_preamble_that_only_resembles_a_format(preamble):
    assert_reads(info(preamble + "x y z v\n" + ROWS), 3, 5, (1, 9, 1, 6, 2, 7))
