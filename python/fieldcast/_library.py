"""The part of fieldcast.h that the package calls. ctypes releases the GIL for each call."""
import ctypes
import os
import re
from ctypes import (CFUNCTYPE, POINTER, Structure, c_bool, c_char, c_char_p, c_double, c_int, c_size_t,
                    c_void_p)
from pathlib import Path
from typing import Any, Optional, Sequence, TypeVar

import numpy as np

from ._errors import BY_STATUS, Error, UsageError

T = TypeVar("T")

# In the order of fcast_element.
ELEMENTS: list[Any] = [np.dtype(code) for code in "f8 f4 i1 u1 i2 u2 i4 u4 i8 u8 S1".split()]


class Failure(Structure):
    _fields_ = [("status", c_int), ("message", c_char * 1024)]


class Array(Structure):
    pass


Array._fields_ = [("name", c_char_p), ("type", c_int), ("rank", c_size_t), ("shape", POINTER(c_size_t)),
                  ("dimensions", POINTER(c_char_p)), ("data", c_void_p), ("attributes", POINTER(Array)),
                  ("attribute_count", c_size_t)]

OnProgress = CFUNCTYPE(c_bool, c_void_p, c_char_p, c_double)
OnNote = CFUNCTYPE(None, c_void_p, c_bool, c_char_p)
OnArray = CFUNCTYPE(c_void_p, c_void_p, POINTER(Array))
OnAttribute = CFUNCTYPE(None, c_void_p, c_char_p, POINTER(Array))
OnDeferred = CFUNCTYPE(None, c_void_p, POINTER(Array), c_size_t)
OnOption = CFUNCTYPE(None, c_void_p, c_char_p, c_char_p, c_char_p, c_bool)


class Monitor(Structure):
    _fields_ = [("progress", OnProgress), ("note", OnNote), ("user", c_void_p)]


class Receiver(Structure):
    _fields_ = [("array", OnArray), ("attribute", OnAttribute), ("deferred", OnDeferred), ("user", c_void_p)]


class Input(Structure):
    _fields_ = [("struct_size", c_size_t), ("paths", POINTER(c_char_p)), ("path_count", c_size_t),
                ("name", c_char_p), ("arrays", POINTER(Array)), ("array_count", c_size_t),
                ("attributes", POINTER(Array)), ("attribute_count", c_size_t), ("is_table", c_bool)]


class Call(Structure):
    _fields_ = [("struct_size", c_size_t), ("command", c_char_p), ("words", POINTER(c_char_p)),
                ("word_count", c_size_t), ("history", c_char_p), ("folder", c_char_p), ("monitor", Monitor),
                ("receiver", Receiver)]


class Packet(Structure):
    _fields_ = [("bytes", c_void_p), ("size", c_size_t)]


class Chunk(Structure):
    _fields_ = [("start", c_size_t * 4), ("count", c_size_t * 4)]


# Each returns a status, and ends with a Failure.
SIGNATURES: dict[str, list[Any]] = {
    "call_options": [c_char_p, OnOption, c_void_p],
    "call_run": [POINTER(Call), POINTER(Input), POINTER(Input)],
    "call_plan": [POINTER(Call), POINTER(Input)],
    "call_digest": [POINTER(Call), POINTER(Input)],
    "call_plan_parts": [POINTER(Call), POINTER(Packet), c_size_t],
    "blocks_open": [POINTER(Call), Packet, POINTER(c_void_p)],
    "blocks_widen": [c_void_p, POINTER(Chunk)],
    "blocks_reached": [c_void_p, Packet, POINTER(Chunk), c_size_t, POINTER(c_bool)],
    "blocks_deal": [c_void_p, POINTER(Input), POINTER(Chunk), c_size_t],
    "blocks_fill": [c_void_p, c_size_t, POINTER(Chunk), POINTER(Packet), c_size_t, c_void_p]}


def load() -> ctypes.CDLL:
    path = os.environ.get("FIELDCAST_LIBRARY") or str(Path(__file__).with_name("libfieldcast.so"))
    try:
        loaded = ctypes.CDLL(path)
    except OSError as error:
        raise ImportError(f"{error}; install fieldcast with pip, or name a built libfieldcast.so in "
                          "FIELDCAST_LIBRARY") from None
    for name, arguments in SIGNATURES.items():
        getattr(loaded, f"fcast_{name}").argtypes = [*arguments, POINTER(Failure)]
    loaded.fcast_blocks_free.argtypes, loaded.fcast_blocks_free.restype = [c_void_p], None
    loaded.fcast_version.restype = c_char_p
    return loaded


library = load()


def version() -> str:
    return decode(library.fcast_version())


def invoke(name: str, *arguments: object) -> None:
    """Calls fcast_NAME, and raises its failure."""
    failure = Failure()
    if status := getattr(library, f"fcast_{name}")(*arguments, failure):
        raise BY_STATUS.get(status, Error)(printable(failure.message))


def encode(text: str) -> bytes:
    if "\0" in text:
        raise UsageError(f"{text!r} holds a zero byte; leave that out")
    return text.encode(errors="surrogateescape")


def decode(text: Optional[bytes]) -> str:
    """A file may hold text that is not UTF-8."""
    return (text or b"").decode(errors="replace")


def printable(text: bytes) -> str:
    """Names come from files, and must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", decode(text))


def c_list(kind: Any, items: Sequence[object]) -> Any:
    return (kind * len(items))(*items)


def holding(structure: T, *owners: object) -> T:
    """Keeps alive what a structure points to. An interrupted call may outlast its caller's variables."""
    setattr(structure, "owners", owners)
    return structure
