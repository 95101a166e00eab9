"""The tasks that Dask's workers run. None changes its arguments' contents, so any can be run again."""
import sys
import threading
import weakref
from ctypes import c_bool, c_void_p
from typing import Any, Optional, Sequence

import numpy as np

from ._calls import Caller
from ._inputs import Units, input_of
from ._library import Chunk, Packet, c_list, holding, invoke, library

Box = tuple[tuple[int, int], ...]  # the start and the length along each dimension


def packet_of(data: Any) -> Packet:
    return holding(Packet(data.ctypes.data, data.size), data)


def packets_of(arrays: Sequence[Any]) -> Any:
    return holding(c_list(Packet, [packet_of(data) for data in arrays]), arrays)


def chunks_of(boxes: Sequence[Box]) -> Any:
    return c_list(Chunk, [Chunk(*zip(*box)) for box in boxes])


class Job:
    """What every task of a grid needs, wherever it runs."""

    def __init__(self, words: list[str], folder: str, units: Units) -> None:
        self.words, self.folder, self.units = words, folder, units

    def caller(self, threads: Optional[int] = None, kept_warnings: Optional[list[str]] = None) -> Caller:
        is_open = threads and not any(word.startswith("--threads=") for word in self.words)
        words = [*self.words, f"--threads={threads}"] if is_open else self.words
        return Caller("grid", words, folder=self.folder, kept_warnings=kept_warnings)


class Blocks:
    """A plan that is open in this process."""

    def __init__(self, job: Job, plan: Any, threads: Optional[int]) -> None:
        self.caller = job.caller(threads)
        # Whatever holds the handle, as an interrupted call does, keeps it open.
        self.handle = holding(c_void_p(), self.caller)
        self.caller.run("blocks_open", self.caller.call, packet_of(plan), self.handle)
        weakref.finalize(self.handle, library.fcast_blocks_free, self.handle.value).atexit = False

    def widen(self, box: Box) -> Box:
        chunk = chunks_of([box])
        invoke("blocks_widen", self.handle, chunk)
        return tuple(zip(chunk[0].start[:len(box)], chunk[0].count))

    def reached(self, digest: Any, chunks: Any) -> list[int]:
        marks = (c_bool * len(chunks))()
        invoke("blocks_reached", self.handle, packet_of(digest), chunks, len(chunks), marks)
        return [int(i) for i in np.flatnonzero(np.ctypeslib.as_array(marks))]

    def fill(self, order: "Order", pieces: Sequence[Any]) -> Any:
        layers = np.empty((order.layer_count, *(length for _, length in order.box)), np.float32)
        self.caller.run("blocks_fill", self.handle, order.variable, chunks_of([order.box]),
                        packets_of(pieces), len(pieces), holding(c_void_p(layers.ctypes.data), layers))
        return layers


def worker_threads() -> Optional[int]:
    """The share of its machine that this worker was given; None outside a cluster."""
    try:
        return int(sys.modules["distributed"].get_worker().state.nthreads)
    except (KeyError, ValueError):
        return None


class Plan:
    """It goes to each worker once. The fields that are built from it there last as long as it does."""

    def __init__(self, job: Job, packet: Any) -> None:
        self.job, self.packet = job, packet
        self.lock = threading.Lock()
        self.blocks: Optional[Blocks] = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Plan, (self.job, self.packet)

    def __sizeof__(self) -> int:
        return int(self.packet.size)


class Order:
    """One variable's block. Dask would look inside a tuple for keys."""

    def __init__(self, variable: int, layer_count: int, box: Box) -> None:
        self.variable, self.layer_count, self.box = variable, layer_count, box


class Boxes:
    def __init__(self, boxes: list[Box]) -> None:
        self.boxes = boxes


def fill(plan: Plan, order: Order) -> Any:
    """A worker's tasks take turns at its one field, each with all its threads."""
    with plan.lock:
        blocks, plan.blocks = plan.blocks or Blocks(plan.job, plan.packet, worker_threads()), None
        layers = blocks.fill(order, [])
        plan.blocks = blocks  # but not after an interruption, when it may still be at work
        return layers


def fill_from_pieces(plan: Plan, order: Order, pieces: Sequence[Any]) -> Any:
    return Blocks(plan.job, plan.packet, 1).fill(order, pieces)


def digest(job: Job, part: object) -> tuple[Any, list[str]]:
    """The packet, and the warnings, which are for the client to give."""
    warnings: list[str] = []
    caller = job.caller(1, warnings)
    return caller.run("call_digest", caller.call, input_of(part, job.units)).packets.pop(), warnings


def deal(plan: Plan, part: object, to: Boxes) -> list[Any]:
    blocks = Blocks(plan.job, plan.packet, 1)
    results = blocks.caller.run("blocks_deal", blocks.handle, input_of(part, plan.job.units),
                                chunks_of(to.boxes), len(to.boxes))
    return results.packets


def pick(items: Any, index: int) -> Any:
    return items[index]
