"""What the library hands over, gathered in NumPy's arrays."""
import ctypes
from typing import Any, Mapping, NamedTuple, Optional

import numpy as np
import xarray as xr

from ._library import ELEMENTS, OnArray, OnAttribute, OnDeferred, Receiver, decode


class Layer(NamedTuple):
    """An array of a plan, whose values are still to be made."""
    name: str
    variable: int


class Results:
    def __init__(self) -> None:
        self.variables: dict[str, tuple[tuple[str, ...], Any]] = {}
        self.attributes: dict[Optional[str], dict[str, Any]] = {}
        self.packets: list[Any] = []
        self.layers: list[Layer] = []

    def receiver(self) -> Receiver:
        return Receiver(OnArray(self.take_array), OnAttribute(self.take_attribute), OnDeferred(self.defer))

    def add(self, array: Any, data: Any) -> None:
        self.variables[decode(array.name)] = tuple(map(decode, array.dimensions[:array.rank])), data

    def take_array(self, _: object, pointer: Any) -> Optional[int]:
        array = pointer.contents
        try:
            data = np.empty(array.shape[:array.rank], ELEMENTS[array.type])
        except (MemoryError, ValueError):
            return None
        if array.name is None:
            self.packets.append(data)
        else:
            self.add(array, data)
        return int(data.ctypes.data)

    def take_attribute(self, _: object, owner: Optional[bytes], pointer: Any) -> None:
        array = pointer.contents
        kind = ELEMENTS[array.type]
        raw = ctypes.string_at(array.data, array.shape[0] * kind.itemsize)
        numbers = np.frombuffer(raw, kind).copy()
        value = decode(raw) if kind.kind == "S" else numbers[0] if len(numbers) == 1 else numbers
        self.attributes.setdefault(decode(owner) if owner else None, {})[decode(array.name)] = value

    def defer(self, _: object, pointer: Any, variable: int) -> None:
        array = pointer.contents
        self.layers.append(Layer(decode(array.name), variable))
        self.add(array, np.broadcast_to(np.float32(np.nan), array.shape[:array.rank]))

    def dataset(self, lazy: Optional[Mapping[str, Any]] = None) -> xr.Dataset:
        """As xarray would open the command's file. `lazy` has the deferred arrays."""
        arrays = {name: data for name, (_, data) in self.variables.items()} | dict(lazy or {})
        stored = xr.Dataset({name: (dimensions, arrays[name], self.attributes.get(name))
                             for name, (dimensions, _) in self.variables.items()},
                            attrs=self.attributes.get(None))
        decoded = xr.decode_cf(stored, decode_timedelta=False)
        for name, variable in decoded.variables.items():
            if variable.dtype == np.float32:  # decoding changes none of these, but may copy them
                variable.data = arrays[str(name)]
            elif name not in (lazy or {}):
                variable.load()
        return decoded
