"""Fixtures and markers for the tests that drive the command. docs/building.md describes them."""
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from helpers import BACKENDS, PROGRAM, ROOT, backend_problem, build_option, run

# A sanitizer's report must not pass for the command's own exit status 1. GCC 12's leak check guesses
# the bounds of a loaded library's thread-local block, and crashes when its address misleads it.
os.environ.setdefault("ASAN_OPTIONS", "exitcode=99:allocator_may_return_null=1:intercept_tls_get_addr=0")
os.environ.setdefault("UBSAN_OPTIONS", "exitcode=99:print_stacktrace=1")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
# No test opens a window on the user's screen.
os.environ.pop("DISPLAY", None)
os.environ.pop("WAYLAND_DISPLAY", None)


def missing(what, why):
    """Skips the test, or fails it where FIELDCAST_TEST_REQUIRE lists what is missing."""
    if what in os.environ.get("FIELDCAST_TEST_REQUIRE", "").split():
        pytest.fail(f"{what} is required: {why}")
    pytest.skip(why)


def pytest_sessionstart():
    if not PROGRAM.exists():
        raise pytest.UsageError(f"{PROGRAM} is not built; run ./run build, or set FIELDCAST_BUILD")


def pytest_runtest_setup(item):
    if item.get_closest_marker("viewer") and build_option("FIELDCAST_VIEWER") != "ON":
        missing("viewer", "built without the viewer")
    if item.get_closest_marker("unsanitized") and build_option("FIELDCAST_SANITIZE"):
        pytest.skip("cannot run under a sanitizer")
    for marker in item.iter_markers("needs"):
        for program in marker.args:
            if not shutil.which(program):
                missing("programs", f"{program} is not installed")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rng():
    return np.random.default_rng(int(os.environ.get("FIELDCAST_TEST_SEED", "1")))


@pytest.fixture(params=BACKENDS)
def backend(request):
    """Runs the test once on each back end, with a skip for those that this machine lacks."""
    if problem := backend_problem(request.param):
        missing(request.param, problem)
    return request.param


@pytest.fixture(scope="session")
def real_data():
    """The folder of real instrument files, which are not part of the repository."""
    folder = os.environ.get("FIELDCAST_TEST_DATA")
    if not folder:
        pytest.skip("FIELDCAST_TEST_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """The git URL of a snapshot of the working tree."""
    folder = tmp_path_factory.mktemp("repository")
    git = "git", f"--git-dir={folder}", f"--work-tree={ROOT}", "-c", "user.name=test", "-c", "user.email="
    run("git", "init", "--bare", "--initial-branch=main", folder)
    run(*git, "add", "--all", cwd=ROOT)
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=Snapshot", cwd=ROOT)
    return folder.as_uri()
