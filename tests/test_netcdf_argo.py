"""Argo's raw and adjusted values, and the data modes that choose between them."""
from pathlib import Path

import numpy as np

from helpers import report
from netcdf_files import EAST, NORTH, assert_same_samples, complete_rows, refusal, samples, warnings, write

LON, NAN = np.array([[10.0], [11], [12]]), np.nan
PRES = np.array([[10.0, 100]] * 3)
RAW = np.array([[35.5, 37], [34, 34.5], [33, 33.5]])
ADJUSTED = np.array([[35.0, 36], [NAN, NAN], [33.25, 33.75]])


def letters(*rows):
    return np.array([list(row) for row in rows], "S1")


def write_floats(adjusted=ADJUSTED, adjusted_flags=("14", "  ", "11"), shift=1, **modes):
    both = "N_PROF N_LEVELS"
    return write("in.nc", {"LONGITUDE": ("N_PROF", LON.ravel(), EAST),
                           "LATITUDE": ("N_PROF", -LON.ravel(), NORTH),
                           "PRES": (both, PRES, {}), "PRES_ADJUSTED": (both, PRES - shift, {}),
                           "PSAL": (both, RAW, {}), "PSAL_ADJUSTED": (both, adjusted, {}),
                           "PSAL_QC": (both, letters("11", "11", "13"), {}),
                           "PSAL_ADJUSTED_QC": (both, letters(*adjusted_flags), {}), **modes},
                 Conventions="Argo-3.1 CF-1.6")


def data_mode(text):
    return "N_PROF", letters(text)[0], {}


def test_each_profile_follows_its_data_mode():
    write_floats(DATA_MODE=data_mode("DRA"))
    want = complete_rows(LON, -LON, PRES - [[1], [0], [1]], [[35, NAN], [34, 34.5], [33.25, 33.75]])
    assert_same_samples(samples("in.nc", "--adjusted", var="PSAL"), want)
    assert report("info", "in.nc", "--var", "PSAL", "--adjusted", "--where", "PRES<10")["count"] == 2
    assert not warnings("in.nc", "--var", "PSAL", "--adjusted")


def test_each_parameter_follows_its_own():
    order = [["PRES", "PSAL"], ["PSAL", "PRES"], ["PSAL", "PRES"]]
    names = np.array([letters(*(name.ljust(16) for name in profile)) for profile in order])
    write_floats(DATA_MODE=data_mode("DDD"), STATION_PARAMETERS=("N_PROF N_PARAM STRING16", names, {}),
                 PARAMETER_DATA_MODE=("N_PROF N_PARAM", letters("RD", "RA", " R"), {}))
    want = complete_rows(LON, -LON, PRES - [[0], [1], [0]], [[35, NAN], [34, 34.5], [33.25, 33.75]])
    assert_same_samples(samples("in.nc", "--adjusted", var="PSAL"), want)


def test_raw_values_come_with_a_warning_only_where_it_matters():
    write_floats(DATA_MODE=data_mode("DRA"))
    said = warnings("in.nc", "--var", "PSAL")
    assert "--adjusted drops 1 " in said and "restores 1 " in said
    assert "corrects 2 of them by up to 0.5" in said
    assert report("info", "in.nc", "--var", "PSAL")["max"] == 37
    assert not warnings("in.nc", "--var", "PSAL", "--where", "DATA_MODE==R")
    assert not warnings(write_floats(RAW, ("11", "11", "13"), 0, DATA_MODE=data_mode("DDD")), "--var", "PSAL")
    assert "of PRES" in warnings(write_floats(RAW, ("11", "11", "13"), DATA_MODE=data_mode("DDD")), "--var",
                                 "PSAL")


def test_a_table_from_a_data_server():
    Path("in.csv").write_text("longitude,latitude,pres,data_mode,psal,psal_adjusted\n"
                              "1,1,5,D,30,31\n2,2,6,R,32,NaN\n3,3,7,D,40,NaN\n4,4,8,A,NaN,36\n")
    got = report("info", "in.csv", "--var", "psal", "--adjusted")
    assert (got["count"], got["mean"]) == (3, 33)


def test_files_that_cannot_be_adjusted():
    assert "--var PSAL_ADJUSTED" in refusal(write_floats(), "--var", "PSAL", "--adjusted")
    Path("in.csv").write_text("x,y,z,v\n1,2,3,4\n")
    assert "no v_ADJUSTED" in warnings("in.csv", "--adjusted")


def test_the_real_floats(real_data):
    path = real_data / "argo_daily_indian_20240104.nc"
    assert "--adjusted drops 850 " in warnings(path, "--var", "PSAL")
