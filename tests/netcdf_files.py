"""Writing small NetCDF files byte for byte as described, and reading samples back through the command."""
import netCDF4
import numpy as np

from helpers import fieldcast, read, report

EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
DOWN = {"units": "m", "positive": "down"}


def write(path, variables, kind="NETCDF4", unlimited=None, **attributes):
    """variables maps each name to (dimensions, stored values, attributes). Nothing is masked or packed."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        file.setncatts(attributes)
        for name, (dimensions, values, about) in variables.items():
            values, about = np.asarray(values), dict(about)
            for dimension, length in zip(dimensions.split(), values.shape):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, None if dimension == unlimited else length)
            is_string = values.dtype.kind == "U"
            variable = file.createVariable(name, str if is_string else values.dtype, dimensions.split(),
                                           fill_value=about.pop("_FillValue", None))
            variable.set_auto_maskandscale(False)
            variable.setncatts(about)
            variable[...] = values.astype(object) if is_string else values
    return path


def points(count, **others):
    """A flat list of geographic points. Each other is (values, attributes); v defaults to the row number."""
    rows = np.arange(count, dtype=float)
    columns = {"lon": (10 + rows / 8, EAST), "lat": (50 - rows / 16, NORTH), "depth": (1 + rows, DOWN),
               "v": (rows, {"units": "K"}), **others}
    return {name: ("obs", *column) for name, column in columns.items() if column}


def samples(*job, var="v"):
    """The kept rows as columns x, y, z and value, and their source indices."""
    names = report("info", *job, "--var", var)
    fieldcast("diagnose", *job, "--var", var, "-k", 1, "--stretch", 1, "--backend", "cpu", "-o", "rows.nc")
    columns = [read("rows.nc", name.replace("/", "_")) for name in (names["x"], names["y"], names["z"], var)]
    return np.column_stack(columns), read("rows.nc", "source_index").astype(int)


def kept(*job, var="v"):
    return samples(*job, var=var)[1].tolist()


def complete_rows(*columns):
    """What samples() should give for columns that broadcast together."""
    rows = np.stack(np.broadcast_arrays(*columns), -1).reshape(-1, 4)
    whole = np.isfinite(rows).all(axis=1)
    return rows[whole], np.flatnonzero(whole)


def assert_same_samples(got, want, tolerance=0):
    assert len(want[1]) > 1 and got[1].tolist() == want[1].tolist()
    assert np.all(np.abs(got[0] - want[0]) <= tolerance)


def refusal(*job, status=1):
    """The message with which info refuses."""
    return fieldcast("info", *job, status=status).stderr


def warnings(*job):
    """The warnings with which info succeeds."""
    return "\n".join(line for line in fieldcast("info",
                                                *job).stderr.splitlines() if line.startswith("warning"))


def gate_positions(azimuth, elevation, distance, altitude):
    """Doviak and Zrnic's equations 2.28b and 2.28c."""
    earth, azimuth, elevation = 6371000 * 4 / 3, np.radians(azimuth), np.radians(elevation)
    height = np.sqrt(distance**2 + earth**2 + 2 * distance * earth * np.sin(elevation)) - earth
    ground = earth * np.arcsin(distance * np.cos(elevation) / (earth + height))
    return ground * np.sin(azimuth), ground * np.cos(azimuth), height + altitude
