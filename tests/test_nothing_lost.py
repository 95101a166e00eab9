"""A result spares the user's other files, is never half old and half new, and cannot steer the terminal."""
import itertools
import json
import re
import subprocess
import time
from pathlib import Path

import netCDF4
import pytest

from helpers import BUILD, PROGRAM, fieldcast, run, uniform_points, write_points

TABLE = "x (m),y (m),z (m),T (K),S (K)\n0,0,0,291,1\n6,0,0.5,293,2\n0,4,1,292,3\n6,4,0,290,4\n3,2,3,295,5\n"
FIELD = "--radius 9 --stretch 1 --backend cpu --threads 1 --quiet"
JOBS = {"raw": f"grid in.csv {FIELD} --size 4 -o out/a.raw",
        "nhdr": f"grid in.csv {FIELD} --size 4 -o out/a.nhdr",
        "nrrd": f"grid in.csv {FIELD} --size 10 -o out/a.nrrd",
        "case": f"grid in.csv {FIELD} --size 4 --format openfoam -o out/case",
        "field": f"probe in.csv {FIELD} --at in.csv --format openfoam -o out/T",
        "potree": "lod in.csv --quiet -o out/site"}
BOTH = "--var", "T", "--var", "S"
RENAMES = "rename,renameat,renameat2"


def traced(test):
    return pytest.mark.unsanitized(pytest.mark.needs("strace")(test))


@pytest.fixture(autouse=True)
def inputs(in_empty_folder):
    Path("in.csv").write_text(TABLE)
    Path("other.csv").write_text(TABLE.replace("\n6,", "\n7,").replace(",29", ",28").replace(",5\n", ",6\n"))
    Path("out").mkdir()


def job(name, source="in.csv"):
    return *JOBS[name].replace("in.csv", source).split(), *BOTH


def files(hidden=True):
    return {str(path): path.read_bytes() for path in Path("out").rglob("*")
            if path.is_file() and (hidden or "/." not in str(path))}


def under(*options):
    return "strace", "-f", "-qq", "-o", "trace", *options


# ---- Companions ----

COMPANIONS = [("raw", "a.nhdr"), ("raw", "a_S.raw"), ("raw", "a_S.nhdr"), ("nhdr", "a.raw"),
              ("nrrd", "a_S.nrrd"), ("case", "case/0/S"), ("field", "T_S"), ("potree", "site/metadata.json"),
              ("potree", "site/octree.bin"), ("potree", "site/hierarchy.bin")]


@pytest.mark.parametrize("name, companion", COMPANIONS)
def test_a_companion_spares_inputs_and_strangers(name, companion):
    path = Path("out", companion)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(TABLE)
    assert "also an input" in fieldcast(*job(name, str(path)), status=1).stderr
    assert f"{path}, which exists" in fieldcast(*job(name), status=1).stderr
    assert files() == {str(path): TABLE.encode()}
    path.unlink()
    for _ in range(2):
        assert fieldcast(*job(name)).stderr == ""


def test_another_programs_header_is_a_strangers():
    Path("out/a.nhdr").write_text("NRRD0004\ntype: short\ndata file: ./a.raw\n")
    assert "a.nhdr" in fieldcast(*job("raw"), status=1).stderr


def test_two_names_for_one_file_are_refused():
    fieldcast(*job("nrrd"))
    Path("out/a_S.nrrd").unlink()
    Path("out/a_S.nrrd").symlink_to("a.nrrd")
    assert "one file" in fieldcast(*job("nrrd"), status=1).stderr


@pytest.mark.parametrize("name, stale", [("raw", "a_S.raw"), ("nrrd", "a_S.nrrd"), ("field", "T_S")])
def test_an_earlier_variable_is_named(name, stale):
    fieldcast(*job(name))
    fieldcast(*JOBS[name].replace("out/a", "out/a_2").replace("out/T", "out/T_2").split(), "--var", "T")
    message = fieldcast(*JOBS[name].split(), "--var", "T").stderr
    assert f"out/{stale}" in message and "_2" not in message and Path("out", stale).exists()


def test_data_that_loses_its_header_is_named():
    fieldcast(*job("raw"))
    assert "out/a.raw is left" in fieldcast(*JOBS["raw"].replace(".raw", ".bin").split(), *BOTH).stderr


@pytest.mark.parametrize("change", ["--size 5", "--size 4 --bounds 0,1,0,1,0,1"])
def test_what_was_made_for_another_mesh_is_named(change):
    fieldcast(*job("case"))
    Path("out/case/10").mkdir()
    Path("out/case/0/p").write_text("FoamFile { class volScalarField; }\ninternalField uniform 0;\n")
    assert fieldcast(*JOBS["case"].split(), "--var", "T").stderr == ""
    message = fieldcast(*JOBS["case"].replace("--size 4", change).split(), "--var", "T").stderr
    assert "case/0/S" in message and "case/10" in message and "0/p" not in message and "0/T" not in message


@pytest.mark.viewer
def test_the_frames_of_a_turntable_are_companions():
    turn = "render in.csv --var T --size 4 --resolution 160,100 --quiet -o out --turntable".split()
    Path("out/frame-0001.png").write_text("mine")
    assert "frame-0001.png, which exists" in fieldcast(*turn, 2, status=1).stderr
    Path("out/frame-0001.png").unlink()
    fieldcast(*turn, 3)
    message = fieldcast(*turn, 2).stderr
    assert "frame-0002.png" in message and "frame-0001.png" not in message


# ---- Replacing ----

def restore(contents):
    for name in files():
        Path(name).unlink()
    for name, data in contents.items():
        Path(name).write_bytes(data)


def old_and_new(name):
    """Both results, of which the old one is left in place."""
    fieldcast(*job(name))
    old = files()
    fieldcast(*job(name, "other.csv"))
    new = files()
    restore(old)
    return old, new


@traced
@pytest.mark.parametrize("fault", ["error=EIO:when={}", "error=EIO:when={}+", "signal=KILL:when={}"])
@pytest.mark.parametrize("name", ["raw", "case", "potree"])
def test_a_fault_at_any_rename_mixes_nothing(name, fault):
    old, new = old_and_new(name)
    for count in itertools.count(1):
        done = run(*under("-e", f"trace={RENAMES}", "-e", f"inject={RENAMES}:{fault.format(count)}"), PROGRAM,
                   *job(name, "other.csv"), status=None)
        if done.returncode == 0:
            break
        if fault.startswith("error"):
            assert done.returncode == 1 and files() == old
        else:
            left = files(hidden=False).items()
            assert left <= old.items() or left <= new.items()
            assert set(old.values()) <= set(files().values()), "an earlier file is lost"
            fieldcast(*job(name, "other.csv"))
            restore(old)
    assert count > 4 and files() == new


@traced
@pytest.mark.parametrize("name, is_fresh", [("raw", False), ("raw", True), ("case", False), ("potree", False),
                                            ("potree", True)])
def test_two_runs_take_turns(name, is_fresh):
    old, new = old_and_new(name)
    if is_fresh:
        run("rm", "-r", *Path("out").iterdir())
    slow = under("-e", f"trace={RENAMES}", "-e", f"inject={RENAMES}:delay_enter=100000")
    with subprocess.Popen([*slow, PROGRAM, *job(name)]) as first:
        while first.poll() is None and not (Path("trace").exists() and "rename" in Path("trace").read_text()):
            time.sleep(0.005)
        fieldcast(*job(name, "other.csv"))
    assert first.returncode == 0 and files() in (old, new)


@traced
@pytest.mark.parametrize("name", ["raw", "potree"])
def test_only_a_replacement_waits_for_the_disk(name):
    def calls():
        run(*under("-e", f"trace=fsync,fdatasync,{RENAMES}"), PROGRAM, *job(name))
        return re.findall(r"sync|rename", re.sub(r'".*"', "", Path("trace").read_text()))

    assert "sync" not in calls()
    assert calls().index("rename") == len(files())
    before = files()
    done = run(*under("-e", "inject=fsync:error=EIO"), PROGRAM, *job(name, "other.csv"), status=1)
    assert "Input/output error" in done.stderr and files() == before


@traced
@pytest.mark.parametrize("words, fault", [
    (f"grid in.csv --size 4 {FIELD}", "EIO:when={}+"),
    (f"grid in.csv --size 4 --compress {FIELD}", "ENOSPC:when={}"),
    (f"probe in.csv --at in.csv {FIELD}", "ENOSPC:when={}+")], ids=["grid", "compressed", "table"])
def test_a_netcdf_write_may_fail_anywhere(words, fault):
    command = PROGRAM, *words.split(), "--var", "T", "-o", "out/a.nc"
    run(*under("-e", "trace=pwrite64"), *command)
    before, writes = files(), Path("trace").read_text().count("pwrite64(")
    assert writes > 10
    for count in {*range(1, writes, 3), writes - 1, writes}:
        done = run(*under("-e", "trace=pwrite64", "-e", f"inject=pwrite64:error={fault.format(count)}"),
                   *command, status=1)
        assert re.fullmatch("fieldcast: cannot write out/a.nc: (Input/output|No space).*\n", done.stderr)
        assert done.stdout == "" and files() == before


@traced
def test_a_program_outlives_the_librarys_failed_write():
    write_points("in.nc", uniform_points(50), uniform_points(50)[:, 0])
    for count in 3, 15:
        done = run(*under("-e", "trace=pwrite64", "-e", f"inject=pwrite64:error=EIO:when={count}"),
                   BUILD / "example_grid_file", "in.nc", "v", "out/a.nc", status=1)
        assert "Input/output error" in done.stderr and files() == {}


# ---- Text from files ----

HOSTILE = "\x1b]0;title\x07\x1b[2J\r\x08\x7f\x9b31m\u202e"


@pytest.mark.parametrize("words, status", [
    ("info", 0), ("validate", 0), ("diagnose -o out/a.csv", 0), ("smooth -o out/a.ply", 0),
    ("info --json", 0), ("grid --size 4 --fill 0 --format openfoam -o out/case", 0),
    ("info --var absent", 1), ("info --where absent>0 --json", 1)])
def test_control_codes_stay_off_the_terminal(words, status):
    name = f"in{HOSTILE}.nc"
    with netCDF4.Dataset(write_points(name, uniform_points(50), uniform_points(50)[:, 0]), "a") as file:
        file["v"].setncatts({"units": f"K{HOSTILE}", "long_name": HOSTILE})
        file.renameVariable("v", "v\x9b31m")
    command, *options = words.split()
    done = subprocess.run([PROGRAM, command, name, *options], capture_output=True)
    shown = (done.stdout + done.stderr).decode()
    assert done.returncode == status and "31m" in shown
    assert not re.search("[\x1b\x07\r\x08\x7f\x9b\u202e]", shown)


def latin1_cloud():
    name = "caf\udce9.ply"
    properties = b"".join(b"property float %s\n" % each for each in (b"x", b"y", b"z", b"temp\xe9rature"))
    Path(name).write_bytes(b"ply\nformat ascii 1.0\nelement vertex 2\n" + properties + b"end_header\n"
                           b"0 0 0 1\n1 1 1 2\n")
    return name


@pytest.mark.viewer
def test_a_saved_view_is_utf8():
    fieldcast("render", latin1_cloud(), "--var", "temp\udce9rature", "--resolution", "160,100", "-o", "a.png",
              "--save-view", "view.json")
    assert "fieldcast-view" in json.loads(Path("view.json").read_bytes().decode())


def test_json_is_utf8_whatever_the_names():
    name = latin1_cloud()
    printed = subprocess.run([PROGRAM, "info", name, "--json"], capture_output=True, check=True)
    assert json.loads(printed.stdout.decode())["variable"] == "température"
    fieldcast("lod", name, "-o", "site")
    meta = json.loads(Path("site/metadata.json").read_bytes().decode())
    assert meta["name"] == "café.ply" and meta["attributes"][1]["name"] == "température"
