"""What all commands share: parsing, help, exit status, the terminal and signals."""
import json
import os
import pty
import re
import signal
import subprocess
import time
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from helpers import (PROGRAM, attributes, fieldcast, heed_signals, read, report, smooth_field, uniform_points,
                     write_points)


@pytest.fixture(autouse=True)
def samples(in_empty_folder):
    points = uniform_points(200)
    write_points("in.nc", points, smooth_field(points))


def commands():
    return re.findall(r"^  ([a-z]+)  ", fieldcast("--help").stdout, re.M)


def options_of(command):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", fieldcast(command, "--help").stdout, re.M)


# ---- Help ----

def test_every_command_has_help_with_an_example():
    assert {"grid", "probe", "diagnose"} <= set(commands())
    for command in commands():
        text = fieldcast(command, "--help").stdout
        assert text == fieldcast("help", command).stdout
        examples = re.findall(rf"^  fieldcast {command}\b.*", text, re.M)
        assert examples and set(re.findall(r" (--[\w-]+)", "".join(examples))) <= set(options_of(command))


def test_no_arguments_is_wrong_usage():
    done = fieldcast(status=2)
    assert done.stdout == "" and "Commands:" in done.stderr


def test_version():
    assert re.fullmatch(r"fieldcast \d+\.\d+\.\d+\n", fieldcast("--version").stdout)


@pytest.mark.needs("groff")
def test_man_page_is_clean_and_complete():
    page = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou"],
                          input=fieldcast("--man-page").stdout,
                          capture_output=True, text=True, check=True)
    assert page.stderr == ""
    for command in commands():
        assert all(word in page.stdout for word in (f"fieldcast {command}", *options_of(command)))


@pytest.mark.needs("bash")
@pytest.mark.parametrize("words, offered", [
    (["gr"], ["grid"]),
    (["grid", "in.nc", "--ra"], ["--radius"]),
    (["grid", "--method", "c"], ["cressman", "cubic"]),
    (["grid", "--method", "=", "b"], ["barnes"]),
    (["grid", "-o", "i"], []),
])
def test_completion(words, offered):
    script = fieldcast("--completion").stdout
    script += 'COMP_WORDS=("$0" "$@") COMP_CWORD=$#; _fieldcast; echo "${COMPREPLY[@]}"'
    assert subprocess.check_output(["bash", "-c", script, "fieldcast", *words], text=True).split() == offered


# ---- Parsing ----

def test_forms_of_an_option():
    spaced = report("grid", "in.nc", "-o", "out.nc", "--size", "3", "--bounds", "-1,1,-2,2,-3,3", "--fill",
                    "-9")
    joined = report("grid", "--size=3", "--bounds=-1,1,-2,2,-3,3", "--fill=-9", "-oout.nc", "in.nc")
    assert {**spaced, "seconds": 0} == {**joined, "seconds": 0}
    assert spaced["bounds"] == [-1, 1, -2, 2, -3, 3] and spaced["fill"] == -9


@pytest.mark.parametrize("words, level", [("--compress in.nc", 1), ("--compress 4 in.nc", 4),
                                          ("in.nc --compress=9", 9), ("in.nc --compress", 1)])
def test_optional_value(words, level):
    fieldcast("grid", "-o", "out.nc", "--size", 3, *words.split())
    with netCDF4.Dataset("out.nc") as file:
        assert file["v"].filters()["complevel"] == level


def test_words_after_two_dashes_are_files():
    os.rename("in.nc", "--it's here.nc")
    fieldcast("grid", "-o", "out.nc", "--size", 3, "--", "--it's here.nc")
    assert r"-- '--it'\''s here.nc'" in attributes("out.nc")["history"]


@pytest.mark.parametrize("words, naming", [
    ("--raduis 1", "did you mean --radius?"),
    ("-radius 1", "did you mean --radius?"),
    ("--neighbours 8", "did you mean --neighbors?"),
    ("--method sheppard", "did you mean shepard?"),
    ("--xyzzy-plugh", "grid --help"),
    ("--radius", "--radius needs a value"),
    ("--radius --quiet", "--radius needs a value"),
    ("--radius 1 --radius 2", "twice"),
    ("--var v --var v", "twice"),
    ("--quiet=1", "no value"),
    *[(f"--radius={text}", "--radius") for text in ("0", "-1", "nan", "inf", "1e999", "", "1,5",
                                                    "5furlongs")],
    *[(f"--size={text}", "--size") for text in ("0", "2.5", "4,4", "4,4,4,4", "1e9", "65536")],
    *[(f"--bounds={text}", "--bounds") for text in ("0,1", "1,0,0,1,0,1", "-1e308,1e308,0,1,0,1")],
    ("--bounds 0,1,0,1,2,2 --size 4", "no width"),
    ("--size 4 --spacing 1", "only one"),
    ("--spacing 1e-12", "wider spacing"),
    ("--stretch 1,0,1", "--stretch"),
    ("--neighbors 257", "1 to 256"),
    ("--neighbors 4 --min-samples 5", "--min-samples"),
    ("--method barnes --power 3", "--power"),
    ("--fill 1e39", "--fill"),
    ("--threads 0", "--threads"),
    ("--format png", "netcdf"),
    ("--where v", "--where"),
])
def test_wrong_usage(words, naming):
    Path("out.nc").write_text("earlier")
    done = fieldcast("grid", "in.nc", "-o", "out.nc", *words.split(), status=2)
    assert naming in done.stderr.splitlines()[-1] and done.stdout == ""
    assert sorted(os.listdir()) == ["in.nc", "out.nc"] and Path("out.nc").read_text() == "earlier"


@pytest.mark.parametrize("words, naming", [
    ("gird in.nc", "did you mean grid?"),
    ("in.nc", "the command comes first"),
    ("grid", "needs a file"),
    ("grid in.nc", "needs -o"),
    ("probe in.nc -o out.nc", "needs --at"),
    ("diagnose in.nc -k 0", "1 to 256"),
    ("diagnose in.nc --normals", "add -o"),
    ("diagnose in.nc --var a --var b", "one variable"),
])
def test_incomplete_command(words, naming):
    assert naming in fieldcast(*words.split(), status=2).stderr


@pytest.mark.parametrize("words, status", [("grid absent.nc -o out.nc", 1), ("grid --size", 2), ("gird", 2)])
def test_failure_is_json_too(words, status):
    done = fieldcast(*words.split(), "--json", status=status)
    assert done.stderr == f"fieldcast: {json.loads(done.stdout)['error']}\n"


def test_json_is_utf8_whatever_the_names():
    name = os.fsdecode(b"caf\xe9.csv")
    assert report("diagnose", "in.nc", "-o", name)["output"] == "caf\xe9.csv"


# ---- Losing nothing ----

@pytest.mark.parametrize("words", ["grid in.nc -o in.nc", "grid in.nc -o ./link.nc",
                                   "diagnose link.nc -o in.nc",
                                   "probe other.nc --at in.nc -o hard.nc"])
def test_output_that_is_an_input(words):
    os.symlink("in.nc", "link.nc")
    os.link("in.nc", "hard.nc")
    before = Path("in.nc").read_bytes()
    assert "would replace the input" in fieldcast(*words.split(), status=2).stderr
    assert Path("in.nc").read_bytes() == before


def test_grid_too_big_for_the_disk():
    done = fieldcast("grid", "in.nc", "-o", "out.nc", "--size", "16000,16000,60000", "--radius", 0.1,
                     status=1)
    assert "disk" in done.stderr and os.listdir() == ["in.nc"]


def test_full_standard_output():
    with open("/dev/full", "w") as full:
        done = subprocess.run([PROGRAM, "diagnose", "in.nc"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "standard output" in done.stderr


# ---- Long jobs ----

@pytest.fixture
def start_grid():
    """Starts a job on one thread with every sample in range of every node."""
    started = []

    def start(count, size, **popen):
        write_points("in.nc", uniform_points(count), np.arange(count))
        started.append(subprocess.Popen([PROGRAM, "grid", "in.nc", "-o", "out.nc", "--size", size, "--radius",
                                         "2",
                                         "--stretch", "1", "--backend", "cpu", "--threads", "1"], **popen))
        return started[-1]

    yield start
    for job in started:
        job.kill()
        job.communicate()


def wait_until_writing(job):
    while not any(path.stat().st_size for path in Path().glob(".fieldcast-*") if path.exists()):
        assert job.poll() is None
        time.sleep(0.02)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP],
                         ids=lambda number: number.name)
def test_signal_leaves_no_partial_file(number, start_grid):
    Path("out.nc").write_text("earlier")
    job = start_grid(300, "64,64,60000", preexec_fn=heed_signals)
    wait_until_writing(job)
    job.send_signal(number)
    assert job.wait(60) == -number
    assert sorted(os.listdir()) == ["in.nc", "out.nc"] and Path("out.nc").read_text() == "earlier"


def test_hopeless_radius_gets_an_estimate_and_can_be_stopped(start_grid):
    job = start_grid(400000, "2048,2048,16", stderr=subprocess.PIPE, text=True)
    warning = next(line for line in job.stderr if line.startswith("warning"))
    assert re.search(r"about 400000 samples at each node.* \d+ (minutes|hours|days); .*--neighbors", warning)
    wait_until_writing(job)
    job.terminate()
    assert job.wait(60) == -signal.SIGTERM
    assert os.listdir() == ["in.nc"]


def test_progress_bar_on_a_terminal(start_grid):
    screen, terminal = pty.openpty()
    job = start_grid(3000, "64,64,60000", stderr=terminal, env={**os.environ, "TERM": "xterm"})
    os.close(terminal)
    with open(screen, "rb", buffering=0) as stream:
        shown = b""
        while not re.search(rb"\r +\d+% \[[#-]+\]", shown):
            shown += stream.read(4096)
        job.terminate()
        assert job.wait(60) == -signal.SIGTERM


def test_no_progress_bar_in_a_log():
    done = fieldcast("grid", "in.nc", "-o", "out.nc", "--size", "32,32,4000", "--radius", 2)
    assert "%" not in done.stderr.replace("100% of", "") and np.isfinite(read("out.nc")).all()
