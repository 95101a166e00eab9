"""What a benchmark case is given. A case is a file in bench/cases/ with a function run(bench)."""
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable, Sequence, TypeVar

from tests.helpers import BUILD, PROGRAM, ROOT, backend_device, usable_backends

T = TypeVar("T")


@dataclass(frozen=True)
class Process:
    """A finished process."""
    stdout: str
    seconds: float
    peak_bytes: int


@dataclass(frozen=True)
class Bench:
    """Cases run in an empty folder, with OMP_NUM_THREADS set to threads."""
    quick: bool
    threads: int

    def size(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def backends(self) -> dict[str, str]:
        """The usable back ends, each with a label that tells a GPU from GPU kernels run on the CPU."""
        def label(backend: str) -> str:
            device = backend_device(backend)
            return f"{backend} on {'the CPU' if device['kind'] == 'processor' else device['name']}"
        return {backend: backend if backend == "cpu" else label(backend) for backend in usable_backends()}

    def program(self, name: str) -> Path:
        """Builds bench/programs/NAME.c, which may call the library's internals, or NAME.cpp, a peer."""
        program, peer = BUILD / f"bench_{name}", ROOT / "bench" / "programs" / f"{name}.cpp"
        if peer.exists():
            # A peer gets every instruction that this processor has.
            self.process(os.environ.get("CXX", "c++"), "-std=c++17", "-O3", "-march=native", "-fopenmp",
                         "-Wall", "-Wextra", peer, "-o", program)
        else:
            self.process("cmake", "--build", BUILD, "--target", program.name)
        return program

    def process(self, *command: object) -> Process:
        """Runs a program once, which must succeed."""
        # GNU time measures the memory, because a child of this process would inherit its peak.
        with tempfile.NamedTemporaryFile("r") as peak_kib:
            words = ["/usr/bin/time", "--format=%M", f"--output={peak_kib.name}", *map(str, command)]
            start = time.perf_counter()
            stdout = subprocess.check_output(words, text=True)
            return Process(stdout, time.perf_counter() - start, int(peak_kib.read()) * 1024)

    def fieldcast(self, *args: object) -> Process:
        """Runs the command once, with --quiet and --json."""
        return self.process(PROGRAM, *args, "--quiet", "--json")

    def best(self, measure: Callable[[], float], repeats: int = 3) -> float:
        """The least of several measurements."""
        return min(measure() for _ in range(self.size(repeats, 1)))

    def seconds(self, job: Callable[[], object], repeats: int = 3) -> float:
        """The shortest wall-clock time of several calls."""
        def measure() -> float:
            start = time.perf_counter()
            job()
            return time.perf_counter() - start
        return self.best(measure, repeats)

    def table(self, title: str, columns: Sequence[str], rows: Iterable[Sequence[object]],
              note: str = "") -> None:
        """Prints a Markdown table, each row as it arrives. Floats get three significant digits."""
        print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
        for row in rows:
            cells = (figure(cell) if isinstance(cell, float) else str(cell) for cell in row)
            print(f"| {' | '.join(cells)} |", flush=True)
        if note:
            print(f"\n{note}", flush=True)


def figure(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:#.3g}"


def ratio(peer: float, ours: float) -> str:
    return f"{peer / ours:.1f}x"
