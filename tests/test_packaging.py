"""The installed copy, the .deb, and outside projects that use the library."""
import os
import re
import shutil
from pathlib import Path

import pytest

from helpers import BUILD, ROOT, build_option, run, uniform_points, write_points

pytestmark = [pytest.mark.packaging, pytest.mark.unsanitized]

EXAMPLE = ROOT / "samples/api/probe_arrays.c"
GRAPHICS = re.compile(r"SDL|epoxy|imgui|\bE?GL/|lib(E|Open)?GL\b")


def assert_runs_the_example(program, **how):
    assert run(program, **how).stdout == run(BUILD / "example_probe_arrays").stdout


def assert_runs_the_demo(program, picture=build_option("FIELDCAST_VIEWER") == "ON"):
    Path("empty").mkdir()
    run(program, "demo", cwd="empty")
    endings = {path.suffix for path in Path("empty").rglob("*")}
    assert ".nc" in endings and (".png" in endings) == picture


def build_outsider(folder, *options):
    run("cmake", "-G", "Ninja", "-S", ROOT / "tests/packaging", "-B", folder, *options)
    run("cmake", "--build", folder, "--parallel", os.cpu_count(), timeout=1200)
    return Path(folder, "outsider").resolve()


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installed copy, moved so that nothing can depend on where it was put."""
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


# ---- cmake --install ----

def test_the_installed_command_runs_the_demo(prefix):
    assert_runs_the_demo(prefix / "bin/fieldcast")


def test_the_installed_library_is_versioned(prefix):
    [library] = prefix.rglob("libfieldcast.so")
    assert re.fullmatch(r"libfieldcast\.so\.\d+\.\d+\.\d+", library.resolve().name)
    assert "soname: [libfieldcast.so.0]" in run("readelf", "-d", library, env={"LC_ALL": "C"}).stdout


@pytest.mark.needs("man")
def test_the_man_page_is_installed(prefix):
    done = run("man", "--warnings", "-M", prefix / "share/man", "fieldcast", env={"LC_ALL": "C.UTF-8"})
    assert "radius" in done.stdout and not done.stderr


def test_the_completion_is_installed(prefix):
    script = prefix / "share/bash-completion/completions/fieldcast"
    assert "fieldcast" in run("bash", "-c", 'source "$0" && complete -p fieldcast', script).stdout


def test_find_package(prefix):
    assert_runs_the_example(build_outsider("build", f"-DCMAKE_PREFIX_PATH={prefix}"))


@pytest.mark.parametrize("compiler", ["cc -std=c99", "c++ -std=c++11 -x c++"])
def test_pkg_config(prefix, compiler):
    [file] = prefix.rglob("fieldcast.pc")
    flags = run("pkg-config", "--cflags", "--libs", "fieldcast", env={"PKG_CONFIG_PATH": str(file.parent)})
    run(*compiler.split(), "-Wall", "-Wextra", "-Wpedantic", "-Werror", EXAMPLE, *flags.stdout.split())
    assert_runs_the_example("./a.out", env={"LD_LIBRARY_PATH": str(file.parent.parent)})


# ---- The .deb ----

@pytest.mark.needs("dpkg", "dpkg-shlibdeps", "file")
def test_the_deb_installs_and_runs(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    [deb] = tmp_path.glob("fieldcast_*.deb")
    depends = run("dpkg-deb", "--field", deb, "Depends").stdout
    assert all(name in depends for name in ("libnetcdf", "libproj", "libcjson", "libudunits2"))
    assert "-dev" not in depends and "cuda" not in depends

    # dpkg checks the dependencies against a copy of the system's database, and unpacks into a scratch root.
    database, tools = tmp_path / "root/var/lib/dpkg", tmp_path / "tools"
    for folder in database / "info", database / "updates", tools:
        folder.mkdir(parents=True)
    shutil.copy("/var/lib/dpkg/status", database)
    (database / "info/format").write_text("1\n")
    (tools / "ldconfig").symlink_to(shutil.which("true"))
    run("dpkg", f"--root={tmp_path}/root", "--log=dpkg.log", "--force-not-root,script-chrootless,bad-path",
        "--no-triggers", "--install", deb, env={"PATH": f"{tools}:{os.environ['PATH']}"})
    assert_runs_the_demo(tmp_path / "root/usr/bin/fieldcast")


# ---- FetchContent ----

@pytest.mark.needs("git")
def test_fetch_content_with_the_default_options(repository):
    """CUDA, where there is a toolkit, is compiled for one architecture to save time."""
    assert_runs_the_example(build_outsider("build", f"-DFIELDCAST_URL={repository}",
                                           "-DFIELDCAST_CUDA_ARCHITECTURES=75"))
    assert not list(Path("build").rglob("libfieldcast_cli.a")), "more than the library was built"


@pytest.mark.needs("git")
def test_a_build_with_no_cuda_opencl_or_viewer(repository):
    werror = build_option("FIELDCAST_WERROR")
    options = "CUDA=OFF", "OPENCL=OFF", "VIEWER=OFF", "INSTALL=ON", f"WERROR={werror}"
    assert_runs_the_example(build_outsider("build", f"-DFIELDCAST_URL={repository}",
                                           *(f"-DFIELDCAST_{option}" for option in options)))
    run("cmake", "--install", "build", "--prefix", "minimal")
    program = Path("minimal/bin/fieldcast").resolve()

    headers, libraries = run("ninja", "-C", "build", "-t", "deps").stdout, run("ldd", program).stdout
    assert "netcdf.h" in headers
    for used in headers, libraries:
        assert not GRAPHICS.search(used) and not re.search(r"/CL/|libOpenCL|cuda_runtime|libcuda", used)
    assert not GRAPHICS.search(re.sub("//.*", "", Path("build/CMakeCache.txt").read_text()))

    assert_runs_the_demo(program, picture=False)
    write_points("in.nc", uniform_points(20), range(20))
    for backend in "cuda", "opencl":
        assert "built" in run(program, "grid", "in.nc", "-o", "out.nc", "--backend", backend, status=1).stderr
    assert "viewer" in run(program, "render", "in.nc", "-o", "out.png", status=1).stderr
