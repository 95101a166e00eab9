"""In a hostile place, a command succeeds in full, or says why not and leaves all files as they were."""
import os
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from conftest import missing
from helpers import (BUILD, PROGRAM, ROOT, fieldcast, heed_signals, run, smooth_field, uniform_points,
                     write_points)

FIELD = "--radius 0.3 --stretch 1 --backend cpu"
GRID = f"grid in/points.nc --size 24 {FIELD}"
# Each job's arguments, which end with the name of its output.
JOBS = {
    "grid-netcdf": f"{GRID} --quality -o out/grid.nc",
    "grid-deflated": f"{GRID} --compress=1 -o out/grid.nc",
    "grid-vti": f"{GRID} -o out/grid.vti",
    "grid-nrrd": f"{GRID} -o out/grid.nrrd",
    "grid-raw": f"{GRID} -o out/grid.raw",
    "grid-openfoam": f"{GRID} --fill nearest --format openfoam -o out/case",
    "probe-csv": f"probe in/points.csv --at in/points.csv {FIELD} -o out/rows.csv",
    "diagnose-netcdf": "diagnose in/points.nc -k 8 --normals --backend cpu -o out/rows.nc",
    "smooth-ply": "smooth in/points.ply -o out/smooth.ply",
    "lod": "lod in/points.ply -o out/potree",
    "render": "render in/points.nc --size 16 --resolution 160,100 -o out/picture.png",
}
CONVENTIONS = "argo", "draft", "roms", "rotated", "ship"  # NetCDF files among the fuzzer's seeds
TEXTS = ("ctd.txt", "odv.txt", "icartt.txt", "seabird.txt", "geoeas.txt", "nccsv.txt", "tecplot_zones.txt",
         "angles.txt", "packed.csv.gz")  # and text files

# These reach allocations that the jobs above do not.
MORE_JOBS = {
    "info": "info in/points.nc in/points.nc --where x>0.1",
    "joined": "info in/log.csv in/bare.csv in/more.csv --positions in/places.csv --var T --var S --where T>0",
    "validate": "validate in/points.nc",
    "grid-automatic": "grid in/ocean.nc --size 8 --balance --detrend --backend cpu -o out/grid.nc",
    "grid-projected": "grid in/ocean.nc --size 8 --crs local --neighbors 8 --backend cpu -o out/grid.nc",
    "grid-tuned": "grid in/few.nc --size 8 --tune --backend cpu -o out/grid.nc",
    "grid-cubic": "grid in/few.nc --size 8 --method cubic --backend cpu -o out/grid.nc",
    **{f"info-{name}": f"info in/{name}.nc --var v" for name in CONVENTIONS},
    **{f"info-{name}": f"info in/{name}" for name in TEXTS},
}


def cases(jobs):
    return [pytest.param(words.split(), id=name, marks=[pytest.mark.viewer] if name == "render" else [])
            for name, words in jobs.items()]


each_job = pytest.mark.parametrize("job", cases(JOBS))


@pytest.fixture(autouse=True)
def inputs(in_empty_folder):
    Path("in").mkdir()
    Path("out").mkdir()
    for name in CONVENTIONS:
        shutil.copy(ROOT / f"tests/fuzz/seeds/classic/{name}.nc", "in")
    for name in TEXTS:
        shutil.copy(ROOT / "tests/fuzz/seeds/text" / name, "in")
    points = uniform_points(1000)
    table = np.c_[points, smooth_field(points)]
    write_points("in/points.nc", points, table[:, 3])
    write_points("in/few.nc", points[:100], table[:100, 3])
    floats = np.repeat(points[:25, :2], 40, axis=0) * 5
    write_points("in/ocean.nc", np.c_[floats, points[:, 2] * 1000], 20 - points[:, 2] * 15, geographic=True)
    np.savetxt("in/points.csv", table, "%.6f", ",", header="x,y,z,v", comments="")
    Path("in/places.csv").write_text("sensor,room,x,y,z\na,hall,0,0,1\nb,lab,1,1,1\nc,lab,2,2,2\n")
    Path("in/log.csv").write_text("sensor,room,T (K)\na,hall,280\nb,hall,281\nd,lab,282\n")
    Path("in/bare.csv").write_text("")
    Path("in/more.csv").write_text("sensor,T (degC),S\na,8,35\nb,9,36\n")
    header = ["ply", "format ascii 1.0", "element vertex 1000", *map("property float {}".format, "xyzv")]
    np.savetxt("in/points.ply", table, "%.6f", header="\n".join([*header, "end_header"]), comments="")


def snapshot(folder="out"):
    """The bytes of every file, hidden ones included, and None for every folder."""
    return {str(path): path.read_bytes() if path.is_file() else None for path in Path(folder).rglob("*")}


def results():
    """A snapshot without the times at which the files were made."""
    def content(name, data):
        if not name.endswith(".nc"):
            return data and re.sub(rb"\d{4}-\d\d-\d\dT[\d:]{8}", b"", data)
        with netCDF4.Dataset(name) as file:
            return file.ncattrs(), {key: (array.ncattrs(), np.ma.getdata(array[...]).tobytes())
                                    for key, array in file.variables.items()}
    return {name: content(name, data) for name, data in snapshot().items()}


def earlier_output(job):
    """Runs the job, then marks its files, so that a rewritten one would show."""
    fieldcast(*job)
    for name, data in snapshot().items():
        if data is not None:
            Path(name).write_bytes(data + b"\n")
    return snapshot()


def limit(which, amount):
    return lambda: resource.setrlimit(which, (amount, amount))


# ---- Disks and folders ----

@each_job
def test_a_write_that_fails_half_way(job):
    before = earlier_output(job)
    largest = max(len(data) for data in before.values() if data)
    for room in largest // 2, largest - 16:
        done = fieldcast(*job, status=1, preexec_fn=limit(resource.RLIMIT_FSIZE, room),
                         env={"MESA_SHADER_CACHE_DISABLE": "true"})
        assert "out/" in done.stderr.splitlines()[-1]
        assert snapshot() == before


@each_job
@pytest.mark.needs("unshare")
def test_a_full_disk(job):
    private = "unshare", "--map-root-user", "--mount"
    if run(*private, "mount", "-t", "tmpfs", "none", "out", status=None).returncode:
        pytest.skip("this system lets no process mount a disk of its own")
    script = 'mount -t tmpfs -o size=4k none out; "$@"; status=$?; ls -A out; exit $status'
    done = run(*private, "sh", "-c", script, "sh", PROGRAM, *job, "--quiet", status=1)
    assert re.search("space|full|free", done.stderr) and "out/" in done.stderr
    assert done.stdout == ""


@each_job
@pytest.mark.needs("setpriv")
def test_an_unwritable_folder(job):
    before = earlier_output(job)
    for name in ["out", *(name for name, data in before.items() if data is None)]:
        os.chmod(name, 0o555)
    # Root, too, obeys permissions without this capability.
    humble = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    done = run(*humble, PROGRAM, *job, status=1)
    assert re.search("ermission|writable", done.stderr) and "out" in done.stderr
    assert snapshot() == before


def test_a_grid_too_big_for_the_disk_is_refused_at_once():
    done = fieldcast(*GRID.replace("24", "40000").split(), "-o", "out/grid.nc", status=None, timeout=60)
    assert done.returncode in (1, 2) and re.search("space|disk|limit|at most", done.stderr)
    assert snapshot() == {}


def test_a_report_that_cannot_be_written_is_a_failure():
    done = run("sh", "-c", '"$0" info in/points.nc --json >/dev/full', PROGRAM, status=1)
    assert "standard output" in done.stderr


@pytest.mark.parametrize("alias", ["same", "dotted", "symlink", "hardlink"])
@pytest.mark.parametrize("words", ["grid in/points.nc", "diagnose in/points.nc", "smooth in/points.ply",
                                   "probe in/few.nc --at in/points.csv", "grid in/few.nc in/points.nc"])
def test_an_output_that_is_an_input(words, alias):
    source = Path(words.split()[-1])
    output = {"same": source, "dotted": f"out/../{source}"}.get(alias, "out/link" + source.suffix)
    if alias.endswith("link"):
        (os.symlink if alias == "symlink" else os.link)(source.resolve(), output)
    before = snapshot(".")
    done = fieldcast(*words.split(), "-o", output, status=None)
    assert done.returncode in (1, 2) and "input" in done.stderr
    assert snapshot(".") == before


# ---- Signals ----

@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL],
                         ids=lambda number: number.name)
@pytest.mark.parametrize("name", ["grid-netcdf", "grid-raw", "grid-openfoam"])
def test_a_kill_in_mid_write(name, number):
    job = JOBS[name].split()
    before = earlier_output(job)
    long_job = JOBS[name].replace("--size 24", "--size 128,128,8000").split()
    with subprocess.Popen([PROGRAM, *long_job], stderr=subprocess.DEVNULL,
                          preexec_fn=heed_signals) as process:
        try:
            while not any(path.stat().st_blocks > 2048 for path in Path("out").rglob("*")):
                assert process.poll() is None, "the job ended before it could be stopped"
                time.sleep(0.01)
            process.send_signal(number)
            assert process.wait(120) in (1, -number, 128 + number)
        finally:
            process.kill()

    # Only SIGKILL leaves the temporary files, which must not pass for results or hinder the next run.
    strays = [path for path in Path("out").rglob("*") if str(path) not in before]
    assert number == signal.SIGKILL or not strays
    for path in strays:
        assert re.search(r"/\.|\.(tmp|part)", str(path))
        path.write_bytes(b"")
    assert before.items() <= snapshot().items()
    fieldcast(*job)


# ---- Memory ----

def smallest_address_space(job):
    """The least limit, in steps of 8 MiB, under which the job succeeds."""
    for size in range(64 << 20, 4 << 30, 8 << 20):
        if fieldcast(*job, status=None, preexec_fn=limit(resource.RLIMIT_AS, size)).returncode == 0:
            return size
    raise AssertionError("the job needs over 4 GiB")


@pytest.mark.unsanitized
@pytest.mark.parametrize("words", [f"grid in/many.nc --size 32 {FIELD.replace('0.3', '0.02')} -o out/grid.nc",
                                   "diagnose in/many.nc -k 4 --stretch 1 --backend cpu -o out/rows.nc"],
                         ids=["grid", "diagnose"])
def test_ulimit_v_refuses_what_does_not_fit(words):
    job = [*words.split(), "--threads", "2"]
    points = uniform_points(400_000)
    write_points("in/many.nc", points[:1000], points[:1000, 0])
    floor = smallest_address_space(job)
    before = earlier_output(job)
    write_points("in/many.nc", points, points[:, 0])

    for size in range(floor, 4 << 30, 6 << 20):
        done = fieldcast(*job, status=None, preexec_fn=limit(resource.RLIMIT_AS, size))
        if done.returncode == 0:
            break
        assert done.returncode == 1 and "memory" in done.stderr, f"under {size >> 20} MiB: {done.stderr}"
        assert snapshot() == before
    assert done.returncode == 0 and size > floor


@pytest.mark.unsanitized
def test_a_grid_may_be_larger_than_the_memory():
    job = "grid in/points.nc --radius 0.05 --stretch 1 --backend cpu --threads 2 -o out/grid.nc".split()
    room = smallest_address_space([*job, "--size", "8"]) + (160 << 20)
    fieldcast(*job, "--size", "512", preexec_fn=limit(resource.RLIMIT_AS, room))
    assert Path("out/grid.nc").stat().st_size > 4 * 512**3 > room
    Path("out/grid.nc").unlink()


@pytest.fixture(scope="module")
def failed_stacks(tmp_path_factory):
    """Shared by the jobs, so that the code that they have in common is tried once."""
    path = tmp_path_factory.mktemp("allocations") / "stacks"
    path.touch()
    return path


@pytest.mark.unsanitized
@pytest.mark.parametrize("job", cases({**JOBS, **MORE_JOBS}))
def test_each_allocation_may_fail(job, failed_stacks):
    def attempt(**how):
        shutil.rmtree("out")
        Path("out").mkdir()
        done = fieldcast(*job, "--json", status=None, **how)
        return done, (results(), re.findall(r'"\w+":', done.stdout))

    done, want = attempt()
    assert done.returncode == 0, done.stderr
    faults = []
    while True:
        tried = failed_stacks.read_text()
        done, got = attempt(env={"LD_PRELOAD": str(BUILD / "libfail_allocation.so"),
                                 "FAILED_STACKS": str(failed_stacks)})
        stack = failed_stacks.read_text()[len(tried):].split()
        # The report is printed last, so it alone may fail after the files are complete.
        refused = done.returncode == 1 and "memory" in done.stderr and got[0] in ({}, want[0])
        if not refused and (done.returncode, got) != (0, want):
            functions = run("addr2line", "-f", "-e", PROGRAM, *stack or ["0"]).stdout.split()[::2]
            # NVIDIA's runtime is linked in, and allocates unchecked before main() starts.
            if not functions[0].startswith("libcudart"):
                faults.append(f"{' < '.join(functions)}: exit {done.returncode}, {done.stderr[-200:]}")
        if not stack:
            break
    assert tried and not faults, "\n".join(faults)


# ---- Locales ----

@pytest.fixture(scope="module")
def decimal_commas(tmp_path_factory):
    """The environment of a German user."""
    folder = tmp_path_factory.mktemp("locales")
    if not Path("/usr/share/i18n/locales/de_DE").exists():
        missing("programs", "the locales package is not installed")
    run("localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE")
    # glibc's newlocale() leaks its copy of LOCPATH, when NetCDF's dependencies call it on loading.
    (folder / "leaks").write_text("leak:__argz_add_sep\n")
    environment = {"LOCPATH": str(folder), "LC_ALL": "de_DE",
                   "LSAN_OPTIONS": f"suppressions={folder / 'leaks'}"}
    assert run("locale", "decimal_point", env=environment).stdout == ",\n"
    return environment


@each_job
def test_the_command_ignores_the_locale(job, decimal_commas):
    fieldcast(*job, env={"LC_ALL": "C"})
    want = results()
    fieldcast(*job, env=decimal_commas)
    assert results() == want


@pytest.mark.parametrize("source, output", [("points.csv", "grid.vti"), ("points.ply", "grid.nrrd"),
                                            ("points.nc", "grid.raw"), ("ocean.nc", "grid.nc")])
def test_the_library_ignores_its_callers_locale(source, output, decimal_commas):
    example = BUILD / "example_grid_file", f"in/{source}", "v", f"out/{output}"
    run(*example, env={"LC_ALL": "C"})
    want = results()
    run(*example, env=decimal_commas)
    assert results() == want
