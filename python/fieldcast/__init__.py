"""Turns scattered sensor samples into volumes.

    ocean = fieldcast.grid("floats.nc", var="TEMP")   # an xarray Dataset

Each function takes the options of the command of its name as keywords, and its help lists them.
"""
from ._api import diagnose, grid, probe, read, validate
from ._errors import DeviceError, Error, FieldcastWarning, InputError, OutOfMemoryError, UsageError
from ._library import version as _version

__version__ = _version()
__all__ = ["grid", "probe", "validate", "diagnose", "read",
           "Error", "UsageError", "InputError", "DeviceError", "OutOfMemoryError", "FieldcastWarning"]
