"""Missing, invalid, packed and flagged values, and files that are not what they claim."""
import os
import socket
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray

from helpers import fieldcast, report
from netcdf_files import (EAST, NORTH, assert_same_samples, complete_rows, kept, points, refusal, samples,
                          write)


def stored(values, dtype):
    return np.array(values, dtype)


@pytest.mark.parametrize("values, about", [
    (stored([1, -999, 3, np.nan, 5], "f4"), {"_FillValue": -999}),
    (stored([1, -9.9, 3, 4, 5], "f8"), {"missing_value": -9.9}),
    (stored([100, -32768, 0, 32767, -5], "i2"),
     {"_FillValue": -32768, "scale_factor": 0.01, "add_offset": 273.0}),
    (stored([1, -1, -2, 127, -128], "i1"), {"_Unsigned": "true", "_FillValue": -1, "scale_factor": 0.5}),
    (stored([1, -1, -2, 7, -30000], "i2"), {"_Unsigned": "true"}),
    (stored([1, 2**40, 3, 0, 5], "u8"), {"_FillValue": 0})])
def test_values_agree_with_xarray(values, about):
    write("in.nc", points(5, v=(values, about)))
    with xarray.open_dataset("in.nc") as file:
        want = complete_rows(*(file[name].values.astype(float) for name in ("lon", "lat", "depth", "v")))
    assert_same_samples(samples("in.nc"), want, 1e-4)


@pytest.mark.parametrize("values, about, rows, dropped", [
    (stored([1, 9.969209968386869e36, np.inf, 4], "f4"), {}, [0, 3], {"missing_value": 2}),
    (stored([1, -32767, 3, 4], "i2"), {}, [0, 2, 3], {"missing_value": 1}),
    (stored([1, -127, 3, 4], "i1"), {}, [0, 1, 2, 3], {}),
    (stored([-1, -2, 3, 4], "f8"), {"missing_value": [-1, -2]}, [2, 3], {"missing_value": 2}),
    (stored([1, -999.9, 3, 4], "f4"), {"missing_value": "-999.9"}, [0, 2, 3], {"missing_value": 1}),
    (stored([0, 0.1, 5.3, 6], "f4"), {"valid_min": 0.1, "valid_max": 5.3}, [1, 2], {"invalid_value": 2}),
    (stored([5, 10, 20, 21], "i2"), {"scale_factor": 0.1, "valid_range": stored([10, 20], "i2")}, [1, 2],
     {"invalid_value": 2}),
    (stored([5, 10, 20, 21], "i2"), {"scale_factor": 0.1, "valid_range": [1.0, 2.0]}, [1, 2],
     {"invalid_value": 2}),
    (stored([1, -3, -2, 0], "i1"), {"_Unsigned": "true", "valid_range": stored([1, -3], "i1")}, [0, 1],
     {"invalid_value": 2}),
    (stored([1, -56, -1, 0], "i1"), {"valid_range": stored([1, 254], "i2")}, [0, 1], {"invalid_value": 2}),
    (stored([1, -56, -1, 0], "i1"), {"valid_range": stored([1, -2], "i1")}, [0, 1], {"invalid_value": 2}),
    (stored([1, -2, -1, 0], "i2"), {"valid_min": stored(1, "i4"), "valid_max": stored(65534, "i4")}, [0, 1],
     {"invalid_value": 2}),
    (stored([1, -30000, 3, 4], "i2"), {"valid_range": stored([0, 50000], "i4")}, [0, 2, 3],
     {"invalid_value": 1}),
    (stored([1, -2, -1, 0], "i2"), {"valid_range": stored([1, -2], "i2")}, [0, 1], {"invalid_value": 2}),
    (stored([1, -1, 3, 4], "i1"), {"missing_value": stored(255, "i2")}, [0, 2, 3], {"missing_value": 1}),
    (stored([5, 10, 20, 21], "i2"), {"scale_factor": stored(10, "i4"),
                                     "valid_range": stored([100, 200], "i4")},
     [1, 2], {"invalid_value": 2}),
    (stored([5, 10, 20, 21], "f4"), {"add_offset": 273.15, "valid_range": [283.15, 293.15]}, [1, 2],
     {"invalid_value": 2}),
    (stored([1, 1e35, 3, 4], "f8"), {"missing_value": stored(1e35, "f4")}, [0, 2, 3], {"missing_value": 1})])
def test_missing_and_invalid_values(values, about, rows, dropped):
    write("in.nc", points(4, v=(values, about)))
    assert kept("in.nc") == rows
    assert report("info", "in.nc")["dropped"] == dropped


@pytest.mark.parametrize("name, marker", [("missing_value", np.float32(-99)), ("_FillValue", -99.0),
                                          ("missing_value", "-99")])
def test_the_file_s_missing_value(name, marker):
    write("in.nc", points(4, v=([1.0, -99, 3, 4], {}), depth=([1.0, 2, -99, 4], {}),
                          w=([-99.0, 7, 3, 4], {name: 7.0})), **{name: marker})
    assert kept("in.nc") == [0, 3] and kept("in.nc", var="w") == [0, 3]


def test_the_file_s_missing_value_spares_an_axis():
    write("in.nc", {"lon": ("lon", [-100.0, -99], EAST), "lat": ("", 5.0, NORTH), "depth": ("", 5.0, {}),
                    "v": ("lon", [1.0, 2], {})}, missing_value=-99.0)
    assert kept("in.nc") == [0, 1]


@pytest.mark.parametrize("scale, offset, wanted", [(0.001, 5e6, "5000000.003"), (0.1, 0.0, "0.3"),
                                                   (0.01, 273.15, "273.18"),
                                                   (np.float32(0.1), np.float32(0), "0.3"),
                                                   (np.float32(0.125), np.float32(2**24), "16777216.375")])
def test_packed_values_keep_every_step(scale, offset, wanted):
    write("in.nc", points(6, v=(np.arange(6, dtype="i2"), {"scale_factor": scale, "add_offset": offset})))
    assert report("info", "in.nc", "--where", f"v=={wanted}")["bounds"][4:] == [4, 4]


def test_bad_positions_are_counted_once():
    write("in.nc", points(7, lon=([1, -999, 3, np.nan, 5, 359, np.nan], EAST),
                          lat=([1.0, 2, 91, 4, -90, 6, 7], NORTH), v=([0, 1, 2, 3, 4, 5, np.nan], {})))
    assert kept("in.nc") == [0, 4, 5]
    dropped = report("info", "in.nc")["dropped"]
    assert dropped == {"missing_value": 1, "missing_position": 1, "invalid_position": 2}


def test_each_variable_has_its_own_gaps():
    write("in.nc", points(4, v=([1, np.nan, 3, np.nan], {}), w=([np.nan, np.nan, 5, 9], {})))
    found = report("info", "in.nc", "--var", "v", "--var", "w")["variables"]
    assert [(each["count"], each["mean"]) for each in found] == [(2, 2), (2, 7)]


def test_a_range_that_excludes_everything():
    write("in.nc", points(4, lon=([-124.0, -125, -126, -127], {**EAST, "valid_range": [-90.0, 90]})))
    done = fieldcast("info", "in.nc")
    assert "4 samples" in done.stdout and "-90 to 90" in done.stderr and "--x" in done.stderr
    write("in.nc", points(4, v=([141.0] * 4, {"valid_max": 5.0})))
    assert "--qc all" in refusal("in.nc")
    assert report("info", "in.nc", "--qc", "all")["count"] == 4


# ---- Quality flags ----

DIGITS = np.arange(10, dtype="i1")


def declared(values, meanings):
    return {"flag_values": values, "flag_meanings": meanings}


@pytest.mark.parametrize("name, flags, about, origin, rows, basis", [
    ("v_QC", np.array(list("012345 789"), "S1"), {"conventions": "Argo reference table 2"}, {},
     [0, 1, 2, 5, 6], "Argo"),
    ("v_qc", DIGITS, {}, {"Conventions": "Argo-3.1 CF-1.6"}, [0, 1, 2, 5], "Argo"),
    ("v_WODflag", DIGITS % 3, {}, {}, [0, 3, 6, 9], "WOD"),
    ("v_FLAG_W", DIGITS, {}, {}, [0, 2, 6, 7], "WOCE"),
    ("v_qc", DIGITS, {"conventions": "WOCECTD - WOCE Quality Codes"}, {}, [0, 2, 6, 7], "WOCE"),
    ("qartod_v_primary_flag", DIGITS, {}, {}, [1, 2], "QARTOD"),
    ("v_qartod_flag", DIGITS, {}, {}, [1, 2], "QARTOD"),
    ("qc_v", DIGITS % 4, {}, {"datastream": "sgpsondewnpnC1.b1"}, [0, 4, 8], "ARM"),
    ("QualityMarker/v", DIGITS, {}, {}, [0, 1, 2, 3], "NCEP"),
    ("v_qc", DIGITS % 5, declared([0, 1, 2, 3, 4], "bad suspect not_evaluated good not_good"),
     {"source": "Argo"}, [2, 3, 7, 8], "declared"),
    ("v_flag", DIGITS % 3, declared("0b, 1b, 2b", "accepted range_out inversion"), {}, [0, 3, 6, 9],
     "declared"),
    ("v_qc", DIGITS,
     declared("0,1,2,3,4,5,6,7,8,9", "no_qc good probably_good probably_bad bad changed interpolated"), {},
     [0, 1, 2, 5], "Argo"),
    ("v_flag", DIGITS, {"flag_masks": [1, 2, 4], "flag_meanings": "daytime sensor_failed ascending"}, {},
     [0, 1, 4, 5, 8, 9], "masks"),
    ("v_qc", DIGITS, {"flag_masks": [3, 3, 3, 4], **declared([1, 2, 3, 4], "good suspect bad spike")}, {},
     [0, 1, 8, 9], "masks"),
    ("v_flag", DIGITS, {"flag_masks": [1, 1, 6, 6], **declared([0, 1, 2, 6], "invalid valid day failed")}, {},
     [1, 3, 5, 9], "masks"),
    ("v_qc", (DIGITS % 4 << 6).astype("i1"),
     {"_Unsigned": "true", "flag_masks": stored([-64] * 3, "i1"),
      **declared(stored([0, 64, -128], "i1"), "good ok bad")},
     {}, [0, 1, 3, 4, 5, 7, 8, 9], "masks"),
    ("v_qc", np.array(list("1141Q11111"), "S1"), declared([49, 52, 81], "good bad below_limit"), {},
     [0, 1, 3, 5, 6, 7, 8, 9], "declared"),
    ("v_qc", DIGITS, {}, {"title": "Indian Arm"}, [0, 1, 2, 5, 6, 7, 8], "nothing says"),
    ("v_quality", DIGITS * 3, {}, {}, list(range(10)), "not applied")])
def test_flags(name, flags, about, origin, rows, basis):
    write("in.nc", points(10, **{name: (flags, about)}), **origin)
    assert kept("in.nc") == rows
    assert basis in fieldcast("info", "in.nc").stderr
    assert report("info", "in.nc", "--qc", "all")["count"] == 10


def test_a_linked_flag_counts_unless_the_variable_has_its_own():
    key = declared([0, 1], "good bad")
    linked = {"v": (np.arange(4.0), {"ancillary_variables": "state"}), "state": ([1, 0, 0, 0], key)}
    assert kept(write("in.nc", points(4, **linked))) == [1, 2, 3]
    assert kept(write("in.nc", points(4, **linked, v_qc=([0, 0, 0, 1], key)))) == [0, 1, 2]


def test_a_flag_of_nothing_in_particular_is_mentioned_and_not_applied():
    done = fieldcast("info", write("in.nc", points(3, flag=([4, 4, 4], {}))))
    assert "3 samples" in done.stdout and "--where 'flag==VALUE'" in done.stderr


def test_an_originator_s_flag_is_not_read_as_the_database_s():
    write("in.nc", points(3, v=([1.0, 2, 3], {"ancillary_variables": "v_WODflag v_origflag"}),
                          v_WODflag=([0, 1, 0], {}), v_origflag=([2, 2, 2], {})),
          source="World Ocean Database")
    assert kept("in.nc") == [0, 2]


def test_flags_of_positions_allow_estimates():
    write("in.nc", points(5, POSITION_QC=([1, 8, 4, 1, 1], {}), depth_qc=([1, 1, 1, 3, 1], {})),
          source="Argo float")
    assert kept("in.nc") == [0, 1, 4]
    assert report("info", "in.nc")["dropped"] == {"flagged_position": 2}


def test_when_all_is_flagged_the_way_out_is_named():
    assert "--qc all" in refusal(write("in.nc", points(3, v_qc=([4, 4, 4], {}))))


# ---- Files that cannot be read ----

@pytest.mark.parametrize("kind, unlimited", [("NETCDF3_CLASSIC", None), ("NETCDF3_64BIT_OFFSET", "obs"),
                                             ("NETCDF3_64BIT_DATA", "obs"), ("NETCDF4", None)])
def test_truncated_files_are_refused(kind, unlimited):
    whole = Path(write("whole.nc", points(200), kind, unlimited)).read_bytes()
    for length in 9, 100, len(whole) // 2, len(whole) - 1:
        Path("cut.nc").write_bytes(whole[:length])
        message = refusal("cut.nc")
        assert "cut.nc" in message and "again" in message


@pytest.mark.parametrize("lengths", [(2**33,), (2**31, 2**31, 2**31)])
def test_a_small_file_that_declares_a_vast_variable_is_refused(lengths):
    with netCDF4.Dataset("in.nc", "w") as file:
        dimensions = [file.createDimension(f"d{i}", length) for i, length in enumerate(lengths)]
        for name in "xyzv":
            file.createVariable(name, "f4", dimensions, chunksizes=[16] * len(lengths))
    assert "limit" in refusal("in.nc")


def test_things_that_are_not_files_of_samples():
    os.mkdir("folder")
    os.mkfifo("pipe")
    Path("empty.nc").touch()
    for path, cause in ("folder", "folder;"), ("pipe", "pipe or"), ("empty.nc", "empty;"), ("absent.nc",
                                                                                            "No such"):
        assert cause in refusal(path)
    assert "no samples" in refusal(write("in.nc", points(0)))


def test_a_url_is_never_opened():
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/in.nc"
        assert "download" in refusal(url)
        Path(url).parent.mkdir(parents=True)  # the same words are now a local path
        Path(write("in.nc", points(3))).rename(url)
        assert report("info", url, timeout=60)["count"] == 3
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
