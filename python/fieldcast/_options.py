"""Keywords as the command's words. The library lists the options, and parses their values."""
import datetime
import functools
import os
import textwrap
from typing import Iterable, Iterator, Mapping, NamedTuple

import numpy as np

from ._errors import UsageError
from ._library import OnOption, decode, encode, invoke


class Option(NamedTuple):
    value: str  # what the help calls it; "" for a flag
    help: str
    repeats: bool


@functools.lru_cache(maxsize=None)
def options_of(command: str) -> dict[str, Option]:
    found = {}

    def visit(_: object, name: bytes, value: bytes, text: bytes, repeats: bool) -> None:
        found[decode(name)] = Option(decode(value), decode(text), repeats)

    invoke("call_options", encode(command), OnOption(visit), None)
    return found


def describe(command: str) -> str:
    """The options, for a docstring."""
    lines = []
    for name, option in options_of(command).items():
        is_off = name.startswith("no-")
        lines.append(f"{name.removeprefix('no-').replace('-', '_')}={option.value or not is_off}")
        lines += textwrap.wrap(option.help, 96, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)


def texts_of(value: object) -> Iterator[str]:
    """One for a plain value, and one for each item of a sequence."""
    if isinstance(value, (str, bytes, os.PathLike)):
        yield os.fsdecode(value)
    elif isinstance(value, datetime.date):
        yield value.isoformat()
    elif isinstance(value, np.datetime64):
        yield str(value.astype("datetime64[us]"))
    elif isinstance(value, datetime.timedelta):
        yield f"{value.total_seconds()!r}s"
    elif isinstance(value, np.timedelta64):
        unit, count = np.datetime_data(value.dtype)
        months = {"M": "month", "Y": "year"}.get(unit)
        yield f"{value.astype(int) * count}{months}" if months else f"{value / np.timedelta64(1, 's')}s"
    elif hasattr(value, "__array__") and not isinstance(value, np.generic):
        yield from texts_of(list(np.ravel(np.asarray(value))))
    elif isinstance(value, Iterable):
        for item in value:
            yield from texts_of(item)
    else:
        yield str(value.item() if isinstance(value, np.generic) else value)


def words_for(name: str, value: object, known: Mapping[str, Option]) -> list[str]:
    option = known.get(name)
    if option is None:
        return [f"--{name}"]  # which the library refuses, with a suggestion
    if value is None:
        return []
    if isinstance(value, (bool, np.bool_)):
        # An option that needs a value refuses to go without, where False would otherwise pass in silence.
        if value or (option.value and name != "time"):
            return [f"--{name}"]
        return [f"--no-{name}"] if f"no-{name}" in known else []
    if not option.value:
        raise UsageError(f"--{name} needs True or False, not {value!r}")
    texts = list(texts_of(value))
    return [f"--{name}={text}" for text in (texts if option.repeats and texts else [",".join(texts)])]


def words_of(command: str, keywords: Mapping[str, object]) -> list[str]:
    known = options_of(command)
    return [word for key, value in keywords.items()
            for word in words_for(key.replace("_", "-"), value, known)]
