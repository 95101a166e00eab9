"""Paths, tables, Datasets and arrays as the library's input."""
import os
from ctypes import c_char_p, c_size_t, sizeof
from typing import Any, Mapping, Optional, Sequence, Union

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ._encoding import Plain, as_numbers, plain_column, plain_variable
from ._errors import InputError, UsageError
from ._library import ELEMENTS, Array, Input, c_list, encode, holding

AnyPath = Union[str, "os.PathLike[str]"]
Source = Union[AnyPath, Sequence[AnyPath], pd.DataFrame, xr.Dataset, xr.DataArray, Mapping[str, ArrayLike],
               NDArray[Any]]
Units = Optional[Mapping[str, str]]


def paths_of(source: object) -> list[str]:
    """None where it is anything else."""
    items = source if isinstance(source, (list, tuple)) else [source]
    if not all(isinstance(item, (str, bytes, os.PathLike)) for item in items):
        return []
    return [os.fsdecode(item) for item in items]


def is_dask_table(source: object) -> bool:
    return hasattr(source, "npartitions") and hasattr(source, "columns")


# ---- Arrays ----

def array_of(name: str, data: Any, dimensions: Sequence[str] = (),
             attributes: Optional[Mapping[Any, Any]] = None) -> Array:
    data = np.require(data, requirements=["C", "A"])
    own = attributes_of(attributes or {})
    array = Array(encode(name), ELEMENTS.index(data.dtype), data.ndim, c_list(c_size_t, data.shape),
                  c_list(c_char_p, [encode(each) for each in dimensions]), data.ctypes.data,
                  c_list(Array, own), len(own))
    return holding(array, data, own)


def attributes_of(attributes: Mapping[Any, Any]) -> list[Array]:
    """Those that a file could hold."""
    arrays = []
    for name, value in attributes.items():
        items = value if isinstance(value, (list, tuple)) else [value]
        if all(isinstance(item, (str, bytes)) for item in items):
            text = b" ".join(item if isinstance(item, bytes) else item.encode(errors="replace")
                             for item in items)
            arrays.append(array_of(str(name), np.frombuffer(text + b"\0", "S1")[:-1]))
        elif all(isinstance(item, (int, float, np.generic, np.ndarray)) for item in items):
            if (numbers := np.ravel(value)).dtype.kind in "biuf":
                arrays.append(array_of(str(name), as_numbers(name, numbers)))
    return arrays


def input_of_arrays(name: str, variables: Sequence[tuple[str, Plain]], attributes: Mapping[Any, Any],
                    is_table: bool) -> Input:
    arrays = []
    for key, (dimensions, data, own) in variables:
        letters = [f"letters{data.shape[-1]}"] if data.ndim > len(dimensions) else []
        arrays.append(array_of(key, data, [*dimensions, *letters], own))
    whole = attributes_of(attributes)
    made = Input(sizeof(Input), None, 0, encode(name), c_list(Array, arrays), len(arrays),
                 c_list(Array, whole), len(whole), is_table)
    return holding(made, arrays, whole)


def check_units(units: Mapping[str, str], names: Sequence[str]) -> None:
    if unknown := [name for name in units if name not in names]:
        raise UsageError(f"units names {unknown[0]!r}, which is not among {', '.join(names)}; correct it")


def input_of_table(name: str, table: pd.DataFrame, units: Mapping[str, str]) -> Input:
    """The named levels of its index are columns too."""
    index = table.index
    columns = [(str(key), table.iloc[:, i], "") for i, key in enumerate(table.columns)]
    columns += [(str(key), pd.Series(index.get_level_values(i)), str(key))
                for i, key in enumerate(index.names) if key is not None and key not in table.columns]
    check_units(units, [key for key, _, _ in columns])
    own = table.attrs.get("units")
    known = {**(own if isinstance(own, Mapping) else {}), **units}
    plain = [(key, plain_column(key, column, dimension, known.get(key)))
             for key, column, dimension in columns]
    return input_of_arrays(name, plain, {}, True)


def input_of_dataset(name: str, dataset: xr.Dataset, units: Mapping[str, str]) -> Input:
    indexes = [key for key, index in dataset.indexes.items() if isinstance(index, pd.MultiIndex)]
    flat = dataset.reset_index([key for key in indexes if key in dataset.dims]) if indexes else dataset
    variables, attributes = xr.conventions.encode_dataset_coordinates(flat)
    check_units(units, [str(key) for key in variables])
    for key, variable in variables.items():  # which are copies
        variable.attrs.update({"units": units[str(key)]} if str(key) in units else {})
    plain = [(str(key), plain_variable(key, variable)) for key, variable in variables.items()]
    return input_of_arrays(name, plain, attributes, False)


def table_of_columns(columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Arrays of one shape, of which any may be a single value."""
    arrays = {key: np.ma.filled(item.astype(float), np.nan) if np.ma.is_masked(item) else np.asarray(item)
              for key, item in columns.items() if not isinstance(item, (pd.Series, pd.Index))}
    shapes = {key: np.shape(item) for key, item in columns.items() if np.ndim(item) > 0}
    if len(set(shapes.values())) > 1:
        listed = ", ".join(f"{key} {shape}" for key, shape in shapes.items())
        raise InputError(f"the arrays differ in shape: {listed}; give each one value for each sample")
    shape = next(iter(shapes.values()), (1,))
    table = pd.DataFrame({key: np.broadcast_to(arrays[key], shape).reshape(-1)
                          if key in arrays else item.array for key, item in columns.items()}, copy=False)
    table.attrs["units"] = {key: getattr(item, "attrs", {}).get("units") for key, item in columns.items()}
    return table


def table_of_array(array: Any) -> pd.DataFrame:
    if array.dtype.names:
        return table_of_columns({name: array[name] for name in array.dtype.names})
    if array.ndim != 2 or array.shape[1] not in (3, 4):
        raise InputError(f"the array has the shape {array.shape}; give rows of x, y, z and any value, or a "
                         "dict of named arrays")
    return table_of_columns(dict(zip(("x", "y", "z", "value"), array.T)))


def input_of(source: Any, units: Units = None, name: str = "the table") -> Input:
    if paths := paths_of(source):
        if units:
            raise UsageError("units is for tables and arrays, and a file has its own; leave it out")
        return Input(sizeof(Input), c_list(c_char_p, [encode(path) for path in paths]), len(paths))
    if isinstance(source, xr.DataArray):
        source = source.to_dataset(name="value" if source.name is None else source.name)
    if isinstance(source, xr.Dataset):
        return input_of_dataset(name.replace("table", "Dataset"), source, units or {})
    table = (source.compute() if is_dask_table(source)
             else table_of_columns(source) if isinstance(source, Mapping)
             else table_of_array(source) if isinstance(source, np.ndarray) else source)
    if not isinstance(table, pd.DataFrame):
        what = "an empty list" if isinstance(source, (list, tuple)) and not source else type(source).__name__
        raise UsageError(f"cannot read {what}; give paths, a DataFrame, a Dataset, or a dict of arrays")
    return input_of_table(name, table, units or {})
