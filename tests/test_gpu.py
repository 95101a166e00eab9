"""The GPU back ends as a whole: the self-test, races, what nvcc makes, and machines with no driver."""
import os
import re
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest

from conftest import missing
from helpers import (BUILD, PROGRAM, ROOT, assert_close, backend_problem, build_option, fieldcast, read,
                     report, smooth_field, uniform_points, write_points)

KERNEL_FILES = sorted(Path(ROOT, "kernels/gpu/device").glob("*.cl"))
KERNELS = set(re.findall(r"^KERNEL void (\w+)", "".join(map(Path.read_text, KERNEL_FILES)), re.M))
GPU_BACKENDS = ("opencl", "cuda")
NO_DEVICES = {"OCL_ICD_VENDORS": "/nonexistent", "OCL_ICD_FILENAMES": None, "CUDA_VISIBLE_DEVICES": ""}
GRID = ("grid", "in.nc", "-o", "out.nc", "--size", 7, "--radius", 0.3, "--stretch", 1)

OCLGRIND = ("oclgrind", "--data-races", "--uniform-writes", "--check-api", "--inst-counts",
            "--global-mem-size", str(2**30))
# Together these launch every kernel, on the small in.nc.
OCLGRIND_RUNS = [
    (BUILD / "test_gpu_kernels",),
    (PROGRAM, "smooth", "in.nc", "-o", "out.nc", "-k", 8, "--backend", "opencl"),
    (PROGRAM, "diagnose", "in.nc", "-k", 8, "--flatten", 3, "--backend", "opencl"),
    (PROGRAM, "diagnose", "in.nc", "-k", 8, "--approximate", "--backend", "opencl"),
    (PROGRAM, *GRID, "--by-level", "--neighbors", 4, "--quality", "--backend", "opencl"),
    (PROGRAM, "lod", "in.nc", "-o", "lod", "--leaf-points", 20, "--backend", "opencl"),
]


@pytest.fixture(autouse=True)
def samples(in_empty_folder):
    points = uniform_points(60)
    write_points("in.nc", points, smooth_field(points))


def require(backend):
    if problem := backend_problem(backend):
        missing(backend, problem)


def listed(*options, **how):
    return {backend["name"]: backend for backend in report("devices", *options, **how)["backends"]}


# ---- Devices ----

@pytest.fixture(scope="module")
def self_tested():
    return listed("--self-test", timeout=900)


@pytest.mark.parametrize("name", GPU_BACKENDS)
def test_every_device_agrees_with_the_cpu(name, request):
    require(name)
    devices = request.getfixturevalue("self_tested")[name]["devices"]
    assert devices and all(device["comparisons_passed"] > 300 for device in devices)


def test_the_list_tells_which_back_ends_work():
    backends, text = listed(), fieldcast("devices").stdout
    assert list(backends) == ["cpu", "cuda", "opencl"]
    for name, backend in backends.items():
        assert backend["usable"] == bool(backend["devices"]) == (not backend_problem(name))
        assert all(device["name"] in text for device in backend["devices"])
        assert backend["usable"] or backend["problem"] in text


def test_auto_takes_only_a_gpu():
    backends = listed()
    gpus = {name for name in GPU_BACKENDS
            if any(device["kind"] != "processor" for device in backends[name]["devices"])}
    assert report(*GRID)["backend"] == report("devices")["auto"] in (gpus or {"cpu"})


@pytest.mark.parametrize("number", ["99", "-1", "first"])
def test_a_device_that_is_not_listed_is_refused(number):
    require("opencl")
    done = fieldcast(*GRID, "--backend", "opencl", env={"FIELDCAST_DEVICE": number}, status=1)
    assert f"FIELDCAST_DEVICE is '{number}'" in done.stderr


def test_a_device_can_be_chosen_by_number():
    require("opencl")
    fieldcast(*GRID, "--backend", "cpu")
    want = read("out.nc")
    fieldcast(*GRID, "--backend", "opencl", env={"FIELDCAST_DEVICE": "0"})
    assert_close(read("out.nc"), want, 1e-4)


# ---- No driver ----

def test_the_program_needs_no_gpu_library_to_start():
    needed = subprocess.check_output(["ldd", PROGRAM], text=True)
    assert not re.search("libcuda|libOpenCL", needed)


def test_auto_works_without_drivers():
    done = fieldcast(*GRID, "--json", env=NO_DEVICES)
    assert '"cpu"' in done.stdout and "not using" not in done.stderr
    assert np.isfinite(read("out.nc")).any()
    assert "nothing was tested" in fieldcast("devices", "--self-test", env=NO_DEVICES).stderr


@pytest.mark.parametrize("name", GPU_BACKENDS)
def test_a_named_back_end_says_why_it_is_unusable(name):
    message = fieldcast(*GRID, "--backend", name, env=NO_DEVICES, status=1).stderr
    assert re.search(f"the {name} back end: (not built|no driver|driver too old|no device): ", message)
    assert not Path("out.nc").exists()


# ---- Races ----

def simulate(*command):
    """Runs a command on Oclgrind, which must have nothing to report, and returns the kernels launched."""
    done = subprocess.run([*OCLGRIND, "--log", "reports.txt", *map(str, command)], capture_output=True,
                          text=True, timeout=900, env={**os.environ, "CUDA_VISIBLE_DEVICES": ""})
    assert Path("reports.txt").read_text() == ""
    assert done.returncode == 0, done.stderr
    return set(re.findall(r"Instructions executed for kernel '(\w+)'", done.stdout))


@pytest.mark.unsanitized
@pytest.mark.needs("oclgrind")
def test_every_kernel_runs_clean_in_the_simulator():
    require("opencl")
    if not (BUILD / "test_gpu_kernels").exists():
        missing("programs", "the C tests are not built")
    assert set().union(*(simulate(*command) for command in OCLGRIND_RUNS)) == KERNELS


# ---- What nvcc makes ----

@pytest.fixture(scope="module")
def nvcc():
    if (listed()["cuda"]["problem"] or "").startswith("not built"):
        missing("nvcc", "built without CUDA")
    return build_option("CUDAToolkit_NVCC_EXECUTABLE")


@pytest.fixture(scope="module")
def architectures(nvcc):
    known = subprocess.check_output([nvcc, "--list-gpu-code"], text=True).split()
    return {int(number) for number in build_option("FIELDCAST_CUDA_ARCHITECTURES").split(";")
            if f"sm_{number}" in known}


def images(path):
    """The kind (1 for PTX, 2 for machine code) and architecture of each image in an object's fat binary."""
    data = path.read_bytes()
    start = data.index(struct.pack("<I", 0xBA55ED50))
    header, size = struct.unpack_from("<HQ", data, start + 6)
    at, end = start + header, start + header + size
    while at < end:
        kind, header, size, architecture = struct.unpack_from("<H2xIQ12xI", data, at)
        yield kind, architecture
        at += header + size


@pytest.mark.parametrize("file", KERNEL_FILES, ids=lambda file: file.name)
def test_there_is_code_for_each_architecture_and_ptx(file, architectures):
    want = {(2, number) for number in architectures} | {(1, min(architectures))}
    assert set(images(BUILD / "cuda" / f"{file.stem}.o")) == want


def test_no_kernel_spills_registers(architectures):
    log = "".join((BUILD / "cuda" / f"{file.stem}.log").read_text() for file in KERNEL_FILES)
    found = re.findall(r"entry function '(\w+)' for 'sm_(\d+)'.*?"
                       r"(\d+) bytes spill stores, (\d+) bytes spill loads", log, re.S)
    assert set(found) == {(kernel, str(number), "0", "0") for kernel in KERNELS for number in architectures}


@pytest.mark.parametrize("file", KERNEL_FILES, ids=lambda file: file.name)
def test_no_kernel_computes_in_double_precision(file, nvcc):
    host = build_option("CMAKE_CUDA_HOST_COMPILER")
    compiler = [nvcc, "-ccbin", host] if host else [nvcc]
    subprocess.run([*compiler, "-x", "cu", "-ptx", "-I", ROOT, file, "-o", "out.ptx"], check=True)
    ptx = Path("out.ptx").read_text()
    assert ".entry" in ptx and ".f64" not in ptx
