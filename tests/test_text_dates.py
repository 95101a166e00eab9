"""Dates as people write them become times, and those that can be read in two ways are not guessed."""
import numpy as np
import pytest

from helpers import fieldcast, read, report
from netcdf_files import points, write
from text_files import info, refusal, save

MOMENT = "2024-03-25T14:30"


def table(heading, *cells):
    return f"{heading},x,y,z,v\n" + "".join(f"{cell},{i},{i % 2},{i % 3},{i}\n" for i,
                                            cell in enumerate(cells))


def seconds(moment):
    return float(np.datetime64(moment, "s").astype(int))


@pytest.mark.parametrize("heading, cells, name", [
    *(("when", cell, "when") for cell in [
        "25/03/2024 14:30", "3/25/2024 2:30 PM", "03/25/24 02:30:00 p.m.", "25.3.2024 14.30",
        "25-03-2024 14:30",
        "25 Mar 2024 14:30", "25-MAR-24 14:30", "25MAR2024:14:30:00", '"March 25th, 2024, 2:30pm"',
        "25. März 2024 14:30", "2024-Mar-25 14:30", "2024.03.25 14:30", "20240325T143000Z",
        "2024-03-25_14:30:00",
        "Mon Mar 25 14:30:00 2024", "Mon Mar 25 09:30:00 EST 2024", '"Mon, 25 Mar 2024 16:30:00 +0200"',
        "3/26/2024 12:30 AM AEST"]),
    ("time (UTC-5)", "2024-03-25 09:30", "time"), ("time [GMT+05:30]", "2024-03-25 20:00", "time"),
    ("time_PDT", "2024-03-25 07:30", "time_PDT"), ("time (UTC-5)", "2024-03-25T14:30Z", "time"),
    ('"Date Time, GMT-04:00"', "03/25/24 10:30:00 AM", "Date Time, GMT-04:00"),
    ("when,tz_cd", "2024-03-25 10:30,EDT", "when"), ("date (yy/mm/dd)", "24/03/25 14:30", "date"),
    ("date,time", "25/03/2024,14:30", "time"), ("Time (CET),Date", "3:30 PM,2024-03-25", "Time"),
    ("date,time", "20240325,1430", "datetime"), ("date,time", "20240325,143000", "datetime"),
    ("date,hour", "2024-03-25,14.5", "time"), ("Year,Month,Day,Hour,Min", "2024,3,25,14,30", "time"),
    ("date,time,half", "3/25/2024,2:30,PM", "time"), ("year,doy,time_utc", "2024,85,14:30", "time_utc")])
def test_forms(heading, cells, name):
    found = info(table(heading, cells, cells), "--var", name)
    assert (found["min"], found["warnings"]) == (seconds(MOMENT), "")
    assert {"name": name, "role": "time"}.items() <= next(
        entry for entry in found["contents"] if entry["name"] == name).items()


OPEN = table("date", "01/03/2024", "02/04/2024")


def test_open_dates_need_the_option():
    assert "--dates day-first or --dates month-first" in refusal(OPEN, "--where", "date>2024-01-01")
    assert info(OPEN, "--var", "date", "--dates", "day-first")["max"] == seconds("2024-04-02")
    assert info(OPEN, "--var", "date", "--dates", "month-first")["max"] == seconds("2024-02-04")
    assert info(OPEN.replace("date", "date (mm/dd/yyyy)"), "--var", "date")["max"] == seconds("2024-02-04")


def test_open_dates_that_are_not_used_stop_nothing():
    assert info(OPEN)["warnings"] == ""
    save(table("date", *["01/03/2024"] * 40))
    assert "--dates" in fieldcast("smooth", "in.csv", "-o", "out.nc").stderr
    assert np.isnan(read("out.nc", "date")).all()


def test_the_last_row_can_settle_the_order():
    found = info(table("date", *["01/03/2024"] * 20000, "01/13/2024"), "--var", "date")
    assert found["min"] == seconds("2024-01-03")


@pytest.mark.parametrize("cells, last, naming", [
    (("01.03.2024", "02.04.2024"), "2024-04-02", "--dates"),
    (("24-03-14", "24-03-25"), "2024-03-25", "come first"),
    (("14-03-24", "25-03-24"), "2024-03-25", "come last"), (("25/12/69", "25/12/68"), "2068-12-25", ""),
    (("01/01/2024", "02/02/2024"), "2024-02-02", "")])
def test_likely_readings(cells, last, naming):
    found = info(table("date", *cells), "--var", "date")
    assert found["max"] == seconds(last)
    assert naming in found["warnings"] if naming else not found["warnings"]


@pytest.mark.parametrize("cells, options", [
    (("25/03/2024", "03/26/2024"), ()), (("01/03/2024", "25/03/2024"), ("--dates", "month-first")),
    (("28/02/2024", "30/02/2024"), ())])
def test_dates_that_do_not_fit_are_refused(cells, options):
    assert f"line 3: '{cells[1]}'" in refusal(table("date", *cells), "--var", "date", *options)


def test_one_heading_over_a_date_and_its_time_between_spaces():
    content = table("when", "2024-03-25 14:30", "2024-03-25 15:30").replace(",", " ")
    assert info(content, "--var", "when")["min"] == seconds(MOMENT)


def test_dates_as_headings():
    assert info("lon,lat,2024-01-01,2024-02-01\n1,2,3,4\n", "--z", "none", "--var", "2024-02-01")["mean"] == 4


def test_a_local_time_is_named():
    assert "UTC-5" in info(table("time (local)", MOMENT), "--var", "time")["warnings"]


@pytest.mark.parametrize("condition, count", [
    ("date==25/03/2024", 2), ("date>25 Mar 2024", 1), ("time==14:30", 2), ("time<2024-03-25T12:00", 1),
    ("lot==10-11-12", 1)])
def test_conditions_as_the_file_writes_them(condition, count):
    rows = table("date,time,lot", "25/03/2024,08:00,10-11-12", "25/03/2024,14:30,10-11-13",
                 "26/03/2024,14:30,1-1-14")
    assert info(rows, "--where", condition)["count"] == count


def test_an_open_date_in_a_condition_is_refused():
    assert "2024-01-04" in refusal(table("date", MOMENT), "--where", "date>01/03/2024", status=2)


@pytest.mark.parametrize("units, calendar, date, number", [
    ("months since 1960-01-01", "standard", "1961-03-01", 14),
    ("months since 1960-1", "360_day", "1960-02-16", 1.5),
    ("months since 2000-01-15", "standard", "1999-12-15", -1),
    ("months since 0000-01-01", "standard", "0000-07-01", 6),
    ("years since 1900-01-01", "noleap", "2000-07-01", 100.5)])
def test_months_and_years_are_the_calendars(units, calendar, date, number):
    times = [number - 1e-6, number, number + 1e-6]
    write("in.nc", points(3, time=(times, {"units": units, "calendar": calendar})))
    found = report("info", "in.nc", "--var", "v", "--where", f"time=={date}T00:00")
    assert (found["count"], found["mean"]) == (1, 1)


def test_numbers_since_a_date_are_times():
    assert info(table("t (days since 2024-01-01)", 0, 31, 60), "--where", "t>=2024-02-01")["count"] == 2
