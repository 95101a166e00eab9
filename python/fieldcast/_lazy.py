"""A grid as Dask's graph: one plan, a task for each block, and for samples in parts the deal between them."""
import itertools
import os
import uuid
from typing import Any, Iterable, Mapping, Sequence

import numpy as np
import xarray as xr
from dask.array.core import Array, normalize_chunks
from dask.base import compute
from dask.delayed import delayed

from . import _workers as tasks
from ._calls import Caller, warn
from ._errors import UsageError
from ._inputs import Units, input_of, is_dask_table, paths_of
from ._results import Results
from ._workers import Box

Graph = dict[Any, Any]
MOST_WARNINGS = 10  # a thousand files may each give the same


def sizes_of(chunks: Any, dimensions: Sequence[str], shape: Sequence[int]) -> Any:
    """The blocks' lengths along each dimension. x, y and z stand for the last three, whatever their names."""
    if isinstance(chunks, Mapping):
        places = {name: i for i, name in enumerate(dimensions)}
        if len([name for name in dimensions if name != "time"]) >= 3:
            places = {**dict(zip("xyz", reversed(range(len(dimensions))))), **places}
        if unknown := [name for name in chunks if name not in places]:
            raise UsageError(f"chunks names {unknown[0]!r}, but the grid's dimensions are "
                             f"{', '.join(dimensions)}; give some of those")
        given = {places[name]: size for name, size in chunks.items()}
        chunks = tuple(given.get(i, -1) for i in range(len(dimensions)))
    try:
        sizes = normalize_chunks(chunks, tuple(shape), dtype=np.float32)
        if all(length > 0 for lengths in sizes for length in lengths):
            return sizes
    except (ValueError, TypeError, ZeroDivisionError):
        pass
    raise UsageError(f"chunks {chunks!r} do not fit {tuple(shape)} nodes; give whole numbers above 0")


def boxes_of(sizes: Any) -> dict[tuple[int, ...], Box]:
    runs = [list(zip(itertools.accumulate(lengths, initial=0), lengths)) for lengths in sizes]
    return dict(zip(itertools.product(*(range(len(lengths)) for lengths in sizes)), itertools.product(*runs)))


# ---- Samples in parts ----

def parts_of(source: Any) -> tuple[list[Any], Graph]:
    """Each is a path or Delayed. The graph makes the latter."""
    if not is_dask_table(source):
        return [os.path.join(os.getcwd(), path) for path in paths_of(source)], {}
    parts = source.to_delayed()
    return parts, dict(parts[0].__dask_graph__())


def pass_on(warnings: Iterable[str]) -> None:
    distinct = list(dict.fromkeys(warnings))
    for text in distinct[:MOST_WARNINGS]:
        warn(text)
    if len(distinct) > MOST_WARNINGS:
        warn(f"{len(distinct) - MOST_WARNINGS} more warnings are not shown; read gives those of one part")


def plan_parts(caller: Caller, job: tasks.Job, parts: Sequence[Any]) -> list[Any]:
    """Returns the digests."""
    try:
        found = compute(*(delayed(tasks.digest)(job, part) for part in parts))
        pass_on(text for _, warnings in found for text in warnings)
        digests = [packet for packet, _ in found]
        caller.run("call_plan_parts", caller.call, tasks.packets_of(digests), len(digests))
        return digests
    except ValueError as error:
        if str(error).endswith("gather the parts"):
            raise type(error)(f"{error} with gather=True") from None
        raise


def add_deals(graph: Graph, token: str, plan: tasks.Plan, parts: Sequence[Any], digests: Sequence[Any],
              boxes: Iterable[Box]) -> dict[Box, list[Any]]:
    """Returns the keys of each box's pieces. Boxes that need the same samples share them."""
    blocks = tasks.Blocks(plan.job, plan.packet, 1)
    widened = {box: blocks.widen(box) for box in boxes}
    pieces: dict[Box, list[Any]] = {box: [] for box in widened.values()}
    distinct = list(pieces)
    chunks = tasks.chunks_of(distinct)
    for i, (part, digest) in enumerate(zip(parts, digests)):
        reached = [distinct[place] for place in blocks.reached(digest, chunks)]
        deal = f"deal-{token}", i
        graph[deal] = tasks.deal, f"plan-{token}", getattr(part, "key", part), tasks.Boxes(reached)
        for place, box in enumerate(reached):
            graph[f"piece-{token}", i, place] = tasks.pick, deal, place
            pieces[box].append((f"piece-{token}", i, place))
    return {box: pieces[wide] for box, wide in widened.items()}


# ---- The whole ----

def add_layers(graph: Graph, token: str, results: Results, boxes: Mapping[tuple[int, ...], Box],
               pieces: Mapping[Box, list[Any]]) -> dict[str, str]:
    """Returns the name in the graph of each layer."""
    names: dict[str, str] = {}
    for variable, group in itertools.groupby(results.layers, lambda layer: layer.variable):
        layers = [layer.name for layer in group]
        names |= {layer: f"layer-{variable}-{i}-{token}" for i, layer in enumerate(layers)}
        for index, box in boxes.items():
            key, order = (f"block-{token}", variable, *index), tasks.Order(variable, len(layers), box)
            graph[key] = ((tasks.fill_from_pieces, f"plan-{token}", order, pieces[box]) if pieces
                          else (tasks.fill, f"plan-{token}", order))
            graph |= {(names[layer], *index): (tasks.pick, key, i) for i, layer in enumerate(layers)}
    return names


def lazy_grid(caller: Caller, words: list[str], source: object, units: Units, chunks: object,
              gather: bool) -> xr.Dataset:
    job, token, results = tasks.Job(words, os.getcwd(), units), uuid.uuid4().hex, caller.results
    is_in_parts = not gather and (is_dask_table(source) or len(paths_of(source)) > 1)
    parts, graph = parts_of(source) if is_in_parts else ([], {})
    if parts:
        digests = plan_parts(caller, job, parts)
    else:
        caller.run("call_plan", caller.call, input_of(source, units))
    plan = graph[f"plan-{token}"] = tasks.Plan(job, results.packets.pop())
    dimensions, blank = results.variables[results.layers[0].name]
    sizes = sizes_of(chunks, dimensions, blank.shape)
    boxes = boxes_of(sizes)
    pieces = add_deals(graph, token, plan, parts, digests, boxes.values()) if parts else {}
    names = add_layers(graph, token, results, boxes, pieces)
    meta = np.empty((0,) * blank.ndim, np.float32)
    return results.dataset({layer: Array(graph, name, sizes, meta=meta) for layer, name in names.items()})
