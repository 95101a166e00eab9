"""Running the command, making its inputs and judging its outputs. The benchmarks use these too."""
import functools
import json
import os
import signal
import subprocess
from pathlib import Path
from typing import Any, Callable, Mapping, Optional, Sequence, Union

import netCDF4
import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
AnyPath = Union[str, Path]

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("FIELDCAST_BUILD", ROOT / "build")).resolve()
PROGRAM = BUILD / "fieldcast"
BACKENDS = ("cpu", "opencl", "cuda")
UNIT_CUBE = (0, 1, 0, 1, 0, 1)


# ---- The command ----

def run(*words: object, status: Optional[int] = 0, env: Optional[Mapping[str, Optional[str]]] = None,
        timeout: float = 300, **popen: Any) -> "subprocess.CompletedProcess[str]":
    """Runs a program and requires the exit status, unless that is None.

    env changes the environment; a value of None removes its variable.
    """
    merged = dict([*os.environ.items(), *(env or {}).items()])
    environment = {name: value for name, value in merged.items() if value is not None}
    command = [str(word) for word in words]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=environment,
                          timeout=timeout, **popen)
    if status is not None and done.returncode != status:
        raise AssertionError(f"{' '.join(command)}\nexit {done.returncode}, not {status}:\n"
                             f"{done.stdout[-3000:]}{done.stderr}")
    return done


def fieldcast(*args: object, **how: Any) -> "subprocess.CompletedProcess[str]":
    """Runs the command, as run() does."""
    return run(PROGRAM, *args, **how)


def report(*args: object, **how: Any) -> Any:
    """What the command prints with --json."""
    return json.loads(fieldcast(*args, "--json", **how).stdout)


def heed_signals() -> None:
    """A preexec_fn. Under nohup or in a background job, a child would inherit these signals as ignored."""
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.SIG_DFL)


def commas(numbers: ArrayLike) -> str:
    """Numbers as an option takes them, with every digit."""
    return ",".join(map(repr, np.ravel(numbers).tolist()))


def build_option(name: str) -> str:
    """A variable of the build's CMake cache, or "" where it has none."""
    for line in (BUILD / "CMakeCache.txt").read_text().splitlines():
        if line.startswith(name + ":"):
            return line.partition("=")[2]
    return ""


@functools.lru_cache(maxsize=None)
def _backends() -> dict[str, Any]:
    return {backend["name"]: backend for backend in report("devices")["backends"]}


def backend_problem(backend: str) -> str:
    """Why the back end cannot be used on this machine, or "" where it can."""
    return _backends()[backend]["problem"] or ""


def backend_device(backend: str) -> Any:
    """What `fieldcast devices` says of a usable back end's first device."""
    return _backends()[backend]["devices"][0]


def usable_backends() -> list[str]:
    return [backend for backend in BACKENDS if not backend_problem(backend)]


# ---- Files ----

def write_points(path: AnyPath, points: ArrayLike, values: Union[ArrayLike, Mapping[str, ArrayLike]],
                 geographic: bool = False, dtype: str = "f8", days: Optional[ArrayLike] = None) -> AnyPath:
    """Writes CF point NetCDF and returns path. values is one array, called v, or arrays by name.

    The axes are x, y and z in metres, or lon, lat and depth where geographic. days are since 2024-01-01.
    """
    table = np.asarray(points)
    if geographic:
        axes = {"lon": "degrees_east", "lat": "degrees_north", "depth": "m"}
    else:
        axes = {"x": "m", "y": "m", "z": "m"}
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({"Conventions": "CF-1.8", "featureType": "point"})
        file.createDimension("obs", len(table))

        def add(name: str, column: ArrayLike, **attributes: str) -> None:
            file.createVariable(name, dtype, ("obs",)).setncatts(attributes)
            file[name][:] = column

        for i, (name, units) in enumerate(axes.items()):
            add(name, table[:, i], units=units, axis="XYZ"[i])
        file[list(axes)[2]].positive = "down" if geographic else "up"
        if days is not None:
            add("time", days, units="days since 2024-01-01", standard_name="time")
        for name, column in (values if isinstance(values, Mapping) else {"v": values}).items():
            add(name, column, units="K", coordinates=" ".join(axes))
    return path


def read(path: AnyPath, name: str = "v") -> Array:
    """A NetCDF variable as float64, with NaN in its gaps."""
    with netCDF4.Dataset(path) as file:
        return np.asarray(np.ma.filled(file[name][...].astype(np.float64), np.nan))


def attributes(path: AnyPath, name: Optional[str] = None) -> dict[str, Any]:
    """The attributes of a NetCDF variable, or of the file."""
    with netCDF4.Dataset(path) as file:
        return dict(vars(file[name] if name else file))


# ---- Scenes ----

def smooth_field(points: Array) -> Array:
    """An analytic field that varies by about 3 over the unit cube."""
    x, y, z = points.T
    return np.asarray(np.sin(5 * x) * np.cos(4 * y) + 2 * z * z - x * z)


def uniform_points(count: int, seed: int = 1) -> Array:
    return np.random.default_rng(seed).random((count, 3))


def clustered_points(count: int, seed: int = 1) -> Array:
    """Points of the unit cube in 40 Gaussian clusters, 0.01 to 0.08 wide."""
    random = np.random.default_rng(seed)
    member = random.integers(40, size=count)
    middle = (0.1 + 0.8 * random.random((40, 3)))[member]
    width = (0.01 + 0.07 * random.random(40))[member, None]
    return np.asarray(np.clip(random.normal(middle, width), 0, 1))


def radius_holding(in_range: float, count: int) -> float:
    """The radius of a ball that holds in_range of count samples spread over the unit cube."""
    return float(np.cbrt(in_range / count / (4 / 3 * np.pi)))


def grid_nodes(bounds: Sequence[float], size: Sequence[int], flat_indices: Optional[Array] = None) -> Array:
    """Rows of x, y and z for a grid's nodes, x fastest: all of them, or those at flat_indices."""
    picked = np.arange(np.prod(size)) if flat_indices is None else flat_indices
    steps = np.unravel_index(picked, tuple(size), order="F")
    return np.column_stack([np.linspace(bounds[2 * i], bounds[2 * i + 1], size[i])[steps[i]]
                            for i in range(3)])


# ---- Judging ----

def weighted_mean(points: Array, values: Array, queries: Array, radius: float,
                  weight: Optional[Callable[[Array], Array]] = None) -> tuple[Array, Array]:
    """The float64 brute-force answer at each query, and where it is decidable.

    weight maps distances to weights, and is Shepard's by default. A query is not decidable where a sample
    lies within 1e-4 radii of its sphere's surface.
    """
    answers = np.full(len(queries), np.nan)
    decidable = np.empty(len(queries), bool)
    order = np.argsort(points[:, 0])
    points, values = points[order], values[order]
    slices = np.searchsorted(points[:, 0], queries[:, :1] + np.array([-1.01, 1.01]) * radius)
    for i, (first, last) in enumerate(slices):
        distances = np.sqrt(np.square(points[first:last] - queries[i]).sum(axis=1))
        decidable[i] = np.all(np.abs(distances / radius - 1) >= 1e-4)
        used = distances <= radius
        if not used.any():
            continue
        near = distances[used]
        weights = weight(near) if weight else (near == 0) * 1.0 if near.min() == 0 else 1 / near**2
        answers[i] = weights @ values[first:last][used] / weights.sum()
    return answers, decidable


def value_tolerance(values: Array) -> float:
    """The promised accuracy: 1e-4 of the values' range, plus float32 rounding."""
    return float(1e-4 * np.ptp(values) + 2 * np.finfo(np.float32).eps * np.abs(values).max())


def assert_close(got: ArrayLike, want: ArrayLike, tolerance: float, where: Optional[Array] = None) -> None:
    """Requires the same gaps, at least one value, and no error above tolerance."""
    ours, theirs = np.ravel(got), np.ravel(want)
    assert ours.size == theirs.size, f"{ours.size} values, not {theirs.size}"
    if where is not None:
        ours, theirs = ours[where.ravel()], theirs[where.ravel()]
    gaps = np.isnan(theirs)
    assert np.array_equal(np.isnan(ours), gaps), f"{np.sum(np.isnan(ours) != gaps)} gaps differ"
    assert not gaps.all(), "there is nothing to compare"
    error = np.abs(ours[~gaps] - theirs[~gaps]).max()
    assert error <= tolerance, f"error {error:.3g}, above {tolerance:.3g}"
