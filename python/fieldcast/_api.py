"""The public functions."""
import inspect
from typing import Any, Callable, Mapping, Optional, Protocol, TypeVar, Union

import pandas as pd
import xarray as xr

from ._calls import Caller
from ._errors import UsageError
from ._inputs import Source, Units, input_of, paths_of
from ._options import describe, words_of
from ._results import Results


class DaskTable(Protocol):
    """A Dask DataFrame, which need not be installed."""

    def to_delayed(self) -> Any: ...


AnySource = Union[Source, DaskTable]
Chunks = Union[int, str, Mapping[str, Any]]
F = TypeVar("F", bound=Callable[..., object])

SHARED_HELP = """
source: a path or a list of them, a pandas or Dask DataFrame, an xarray Dataset, a dict of NumPy arrays, or an
    array with rows of x, y, z and a value
units: those of a table's columns, as in {"depth": "km"}
progress: whether long work shows a bar (default: in a terminal or a notebook)

The other keywords are the command's options. Each takes its text, a number, or a sequence of those.

"""


def with_options(function: F) -> F:
    function.__doc__ = f"{inspect.getdoc(function)}\n{SHARED_HELP}{describe(function.__name__)}"
    return function


def history_of(command: str, source: object, words: list[str]) -> str:
    paths = paths_of(source)
    inputs = [paths[0], f"and {len(paths) - 1} more"] if len(paths) > 8 else paths or [type(source).__name__]
    return f"fieldcast.{command}({' '.join([*inputs, *words])})"


def run(command: str, source: object, units: Units, progress: Optional[bool], options: Mapping[str, object],
        at: object = None) -> Results:
    words = words_of(command, options)
    caller = Caller(command, words, history_of(command, source, words), progress=progress)
    points = input_of(at, name="the table of points") if command == "probe" else None
    return caller.run("call_run", caller.call, input_of(source, units), points)


@with_options
def grid(source: AnySource, *, chunks: Optional[Chunks] = None, gather: bool = False, units: Units = None,
         progress: Optional[bool] = None, **options: object) -> xr.Dataset:
    """Reconstructs the samples on a grid.

    chunks: makes the result lazy, in Dask's blocks of this size, as in {"x": 128, "z": 32}.
        The workers then read a list of files or a Dask DataFrame themselves, and no process holds it all.
    gather: with chunks, read those here all the same, which allows every option"""
    if chunks is None:
        return run("grid", source, units, progress, options).dataset()
    try:
        from ._lazy import lazy_grid
    except ModuleNotFoundError as error:
        raise UsageError(f"chunks needs {error.name}; install fieldcast[dask]") from None
    words = words_of("grid", options)
    caller = Caller("grid", words, history_of("grid", source, words), progress=progress)
    return lazy_grid(caller, words, source, units, chunks, gather)


@with_options
def probe(source: AnySource, at: Source, *, units: Units = None, progress: Optional[bool] = None,
          **options: object) -> xr.Dataset:
    """Reconstructs the samples at listed points, with one row for each.

    at: the points, in any form that the source takes"""
    return run("probe", source, units, progress, options, at).dataset()


@with_options
def validate(source: AnySource, *, units: Units = None, progress: Optional[bool] = None,
             **options: object) -> pd.DataFrame:
    """Measures the error of the settings on held-out samples, with one row for each variable."""
    figures = run("validate", source, units, progress, options).attributes
    counts = {"groups": int, "folds": int, "tested": int}
    return pd.DataFrame.from_dict(figures, orient="index").astype(counts)


@with_options
def diagnose(source: AnySource, *, units: Units = None, progress: Optional[bool] = None,
             **options: object) -> xr.Dataset:
    """Finds each sample's neighbours, spacing, density, residual and outlier score."""
    return run("diagnose", source, units, progress, options).dataset()


@with_options
def read(source: AnySource, *, units: Units = None, progress: Optional[bool] = None,
         **options: object) -> xr.Dataset:
    """The samples as the other functions see them: decoded, screened, joined and projected."""
    return run("read", source, units, progress, options).dataset()
