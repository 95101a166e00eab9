"""Runs the benchmark cases, and prints their figures as Markdown."""
import argparse
import importlib
import os
import platform
import re
import tempfile
from pathlib import Path

from bench.harness import Bench

CASES = sorted(path.stem for path in Path(__file__).with_name("cases").glob("[a-z]*.py"))


def hardware(threads: int) -> str:
    processor = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", processor)
    vectors = "AVX-512" if " avx512f" in processor else "AVX2" if " avx2" in processor else "no AVX2"
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return f"{model[1] if model else platform.machine()} ({vectors}), {threads} threads, {memory:.0f} GiB"


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; default: all")
    parser.add_argument("--quick", action="store_true", help="tiny sizes: checks the cases, measures nothing")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)),
                        help="for fieldcast and its peers alike; default: one for each core")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no case {', '.join(sorted(unknown))}; choose from {', '.join(CASES)}")

    os.environ["OMP_NUM_THREADS"] = str(options.threads)
    print(f"Measured on {hardware(options.threads)}.")
    if options.quick:
        print("These are the --quick sizes, whose figures mean nothing.")
    for name in options.cases or CASES:
        case = importlib.import_module(f"bench.cases.{name}")
        start = Path.cwd()
        with tempfile.TemporaryDirectory(prefix="fieldcast-bench-") as folder:
            os.chdir(folder)
            case.run(Bench(options.quick, options.threads))
            os.chdir(start)


if __name__ == "__main__":
    main()
