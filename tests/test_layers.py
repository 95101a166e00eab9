"""The rules of the architecture: who may include whom, and what the library may not do."""
import graphlib
import re
from pathlib import Path

import pytest

from helpers import BUILD, ROOT, run

# A file belongs to the layer with the longest matching name.
MAY_INCLUDE = {"include/": [], "kernels/": [], "samples/api/": ["include/"]}
SRC = ["src/base/", "src/data/", "src/space/", "src/model/", "src/choose/", "src/cloud/", "src/check/"]
CORE = ["include/", "kernels/", *SRC]
MAY_INCLUDE |= {layer: CORE[:CORE.index(layer)] for layer in SRC}
MAY_INCLUDE |= {"io/": CORE, "render/": CORE, "samples/": CORE, "jobs/": [*CORE, "io/"],
                "cli/": [*CORE, "io/", "render/", "samples/", "jobs/"]}
LIBRARY = BUILD / "libfieldcast.so"
ARCHIVE = BUILD / "libfieldcast_core.a"


def layer_of(path):
    return max((layer for layer in MAY_INCLUDE if path.startswith(layer)), key=len, default=None)


def product_files():
    folders = {name.split("/")[0] for name in MAY_INCLUDE}
    return [path for folder in folders for path in (ROOT / folder).rglob("*")
            if path.suffix in (".c", ".h", ".cpp", ".cl", ".clh")]


def includes():
    """Each (file, header) pair of the product whose header is ours, or is named as if it were."""
    for path in product_files():
        for mark, header in re.findall(r'^\s*#\s*include\s*(["<])(.+?)[">]', path.read_text(), re.M):
            header = "include/" + header if header.startswith("fieldcast/") else header
            if mark == '"' or layer_of(header):
                yield str(path.relative_to(ROOT)), header


def symbols(path, *options):
    """(name, kind, section) of each symbol that nm lists."""
    lines = run("nm", "--format=sysv", *options, path).stdout.splitlines()
    rows = ([cell.strip() for cell in line.split("|")] for line in lines if "|" in line)
    return [(row[0].partition("@")[0], row[2], row[6]) for row in rows]


def test_includes_respect_the_layers():
    pairs = list(includes())
    assert len(pairs) > 100
    assert [(file, header) for file, header in pairs
            if layer_of(header) not in [layer_of(file), *MAY_INCLUDE[layer_of(file)]]] == []


def test_python_uses_the_public_header_alone():
    files = [path for path in (ROOT / "python").rglob("*.*") if "__pycache__" not in path.parts]
    assert {path.suffix for path in files} == {".py", ".typed"}  # so it can call only what is exported
    sources = "".join(path.read_text() for path in files)
    called = re.findall(r'(?:invoke|caller\.run)\("(\w+)"|\.fcast_(\w+)', sources)
    header = (ROOT / "include/fieldcast/fieldcast.h").read_text()
    assert len(called) > 10
    assert [name for name in map("".join, called) if f"fcast_{name}(" not in header] == []
    assert not re.findall(r"^\s*(?:from|import) (?:subprocess|tests|bench|netCDF4|scipy)\b", sources, re.M)


def calls_between_files():
    """For each object file of the product, those whose symbols it uses."""
    objects = [path for path in BUILD.glob("CMakeFiles/fieldcast_*.dir/**/*.o")
               if (ROOT / Path(*path.relative_to(BUILD).parts[2:]).with_suffix("")).exists()]
    listing = run("nm", "--extern-only", "--print-file-name", "--portability", *objects).stdout
    rows = re.findall(r"^.*?CMakeFiles/(.*?): (\S+) (\w)", listing, re.M)
    homes = {name: file for file, name, kind in rows if kind in "TDRB"}
    calls = {}
    for file, name, kind in rows:
        if kind == "U" and name in homes:
            calls.setdefault(file, set()).add(homes[name])
    return calls


def test_no_files_call_each_other_in_a_circle():
    calls = calls_between_files()
    assert len(calls) > 100
    graphlib.TopologicalSorter(calls).prepare()  # raises an error that lists a circle


def test_calls_respect_the_layers():
    # The public header declares functions of every layer, so includes do not tell all.
    def layer(file):
        return layer_of(file.partition("/")[2])

    assert [(file, used) for file, uses in calls_between_files().items() for used in uses
            if layer(file) and layer(used) not in [layer(file), *MAY_INCLUDE[layer(file)]]] == []


def test_the_library_exports_the_public_api_and_nothing_else():
    headers = "".join(path.read_text() for path in (ROOT / "include/fieldcast").glob("*.h"))
    declared = set(re.findall(r"^FCAST_API [^(;]*?(\w+)\(", headers, re.M))
    exported = {name for name, kind, _ in symbols(LIBRARY, "--dynamic", "--defined-only") if kind != "A"}
    assert declared and exported == declared


def test_the_library_needs_no_graphics():
    needed = run("ldd", LIBRARY).stdout
    assert "libnetcdf" in needed
    assert not re.findall(r"lib(?:SDL|E?GL|OpenGL|epoxy|X11|cuda)\S*", needed)


@pytest.mark.unsanitized
def test_the_library_never_prints_or_exits():
    forbidden = {"stdout", "stderr", "printf", "__printf_chk", "puts", "putchar", "perror", "exit", "_exit",
                 "abort", "__assert_fail", "setlocale", "signal", "sigaction", "rand", "strtok", "chdir",
                 "umask"}
    called = {name for name, _, _ in symbols(ARCHIVE, "--undefined-only")}
    assert "free" in called and not called & forbidden


@pytest.mark.unsanitized
def test_the_library_has_prefixed_names_and_no_mutable_globals():
    # The library is C. Mangled names belong to the stubs that nvcc generates.
    defined = [symbol for symbol in symbols(ARCHIVE, "--defined-only") if not symbol[0].startswith("_Z")]
    assert len(defined) > 100
    assert [name for name, kind, _ in defined if kind in "TDRB" and not name.startswith("fcast_")] == []
    mutable = [name for name, _, section in defined
               if re.match(r"\.bss|\.data(?!\.rel\.ro)|\*COM\*", section)]
    sources = "".join(path.read_text() for path in product_files())
    locks = re.findall(r"^static pthread_mutex_t (\w+)", sources, re.M)
    # The functions of PROJ and UDUNITS, and the latter's units, are loaded once and never change afterwards.
    allowed = {*locks, "fcast_proj", "is_loaded", "once", "udunits"}
    assert [name for name in mutable if name.split(".")[0] not in allowed and "gomp_" not in name] == []
