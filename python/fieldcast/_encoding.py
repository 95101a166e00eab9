"""pandas' and xarray's values in the types that NetCDF has."""
import warnings
from typing import Any, Hashable, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ._errors import InputError
from ._library import ELEMENTS

PACKING = ("scale_factor", "add_offset")
VALIDITY = ("valid_min", "valid_max", "valid_range")


class Plain(NamedTuple):
    """Text has one more dimension than it has names for, unless it is single letters."""
    dimensions: tuple[str, ...]
    data: Any
    attributes: dict[Any, Any]


def as_letters(data: Any) -> Any:
    """Each distinct text is encoded once. A missing one is blank."""
    codes, distinct = pd.factorize(data.ravel().astype(object))
    texts = [item if isinstance(item, bytes) else str(item).encode(errors="replace") for item in distinct]
    table = np.array([*texts, b""])
    return table[codes].view("S1").reshape(*data.shape, table.itemsize)


def as_numbers(name: Hashable, data: Any) -> Any:
    if data.dtype.kind not in "biuf":
        raise InputError(f"{name} is of the type {data.dtype}; give real numbers, times or text")
    native = data.dtype.newbyteorder("=")
    return data.astype(native if native in ELEMENTS else np.int8 if native == bool else np.float64,
                       copy=False)


def as_plain(name: Hashable, data: Any, attributes: dict[Any, Any]) -> tuple[Any, dict[Any, Any]]:
    second = np.timedelta64(1, "s")
    if data.dtype.kind == "M":
        return (data - np.datetime64(0, "s")) / second, {**attributes, "units": "seconds since 1970-01-01"}
    if data.dtype.kind == "m":
        return data / second, {**attributes, "units": "s"}
    return as_letters(data) if data.dtype.kind in "OSUT" else as_numbers(name, data), attributes


# ---- Tables ----

def values_of(column: Any) -> Any:
    """NumPy's array of a pandas column, whose own types have their own gaps and time zones."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if column.dtype == object:
        kind = pd.api.types.infer_dtype(column)
        if kind in ("floating", "integer", "mixed-integer-float", "decimal", "empty"):
            column = pd.to_numeric(column)
        elif kind in ("datetime", "date"):
            column = pd.to_datetime(column, utc=True)
    if isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    if column.dtype.kind == "M":
        return pd.to_datetime(column, utc=True).dt.tz_localize(None).to_numpy()
    return column.to_numpy(float, na_value=np.nan) if column.dtype.kind in "biuf" else column.to_numpy(object)


def plain_column(name: str, column: Any, dimension: str, units: object) -> Plain:
    attributes = {"units": units} if units else {}
    if column.dtype == object and len(column) and hasattr(column.iloc[0], "calendar"):  # cftime's dates
        return plain_variable(name, xr.Variable([dimension], column.to_numpy()))
    return Plain((dimension,), *as_plain(name, values_of(column), attributes))


# ---- Datasets ----

def encoded(name: Hashable, variable: xr.Variable) -> xr.Variable:
    with warnings.catch_warnings(), np.errstate(invalid="ignore"):
        warnings.simplefilter("ignore", xr.SerializationWarning)  # of a loss, which the caller checks for
        return xr.conventions.encode_cf_variable(variable, name=name)


def survives(name: Hashable, variable: xr.Variable, stored: xr.Variable) -> bool:
    """Values that were changed since they were read may no longer fit their file's integers."""
    back = xr.conventions.decode_cf_variable(name, stored, decode_times=False, decode_timedelta=False)
    return bool(np.array_equal(back.values, variable.values, equal_nan=True))


def in_own_units(name: Hashable, times: xr.Variable) -> xr.Variable:
    """Some releases of xarray cannot encode a missing time."""
    kept = {key: value for key, value in times.encoding.items() if key in ("units", "calendar")}
    is_known = ~np.asarray(pd.isna(times.values))
    if not is_known.any() or (times.dtype != object and "units" not in kept):
        return times
    known = encoded(name, xr.Variable(["time"], times.values[is_known],
                                      encoding={**kept, "dtype": np.dtype(float)}))
    numbers = np.full(times.shape, np.nan)
    numbers[is_known] = known.values
    return xr.Variable(times.dims, numbers, {**times.attrs, **known.attrs})


def as_stored(name: Hashable, variable: xr.Variable) -> xr.Variable:
    """As its file had it, so that valid ranges, flags and conditions mean what they do there."""
    if variable.dtype.kind in "MmO":
        return in_own_units(name, variable)
    if variable.dtype.kind != "f" or not variable.encoding:
        return variable
    is_packed = any(key in variable.encoding for key in PACKING)
    if not is_packed and np.dtype(variable.encoding.get("dtype", float)).kind == "f":
        return variable
    try:
        if survives(name, variable, stored := encoded(name, variable)):
            return stored
    except ValueError:  # its marks for a gap disagree
        pass
    stale = VALIDITY if is_packed else ()
    return xr.Variable(variable.dims, variable.values,
                       {k: v for k, v in variable.attrs.items() if k not in stale})


def plain_variable(name: Hashable, variable: xr.Variable) -> Plain:
    given = variable.values
    has_dates = given.dtype == object and given.size > 0 and hasattr(given.flat[0], "calendar")
    if has_dates or given.dtype != object:
        variable = as_stored(name, variable.to_base_variable().copy(deep=False, data=given))
    data, attributes = as_plain(name, variable.values, dict(variable.attrs))
    dimensions = tuple(map(str, variable.dims))
    if data.dtype.kind == "S":
        attributes.pop("_FillValue", None)
        if data.shape[-1] == 1 and "char_dim_name" not in variable.encoding and dimensions:
            data = data[..., 0]
    elif "_FillValue" in attributes:
        attributes["_FillValue"] = np.asarray(attributes["_FillValue"]).astype(data.dtype)
    return Plain(dimensions, data, attributes)
