"""Each output format, read back by the programs that consume it."""
import csv
import os
import re
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkNrrdReader
from vtkmodules.vtkIONetCDF import vtkNetCDFCFReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader
from vtkmodules.vtkParallelCore import vtkDummyController

from helpers import (PROGRAM, assert_close, commas, fieldcast, grid_nodes, read, report, run, smooth_field,
                     uniform_points, value_tolerance, weighted_mean, write_points)

CORNER = np.array([500000.25, 5846925.5, -30])
BOUNDS = np.c_[CORNER, CORNER + 1].ravel()
SIZE = (12, 7, 5)
POINTS = uniform_points(400) + CORNER
VALUES = smooth_field(POINTS - CORNER) + 290
SPARSE, FULL = 0.12, 0.45  # radii that leave gaps, and none
HOSTILE = 'a<b>&"c\'; #calc {d} \\ é,*/'
FOAM = {"WM_PROJECT_DIR": os.environ.get("WM_PROJECT_DIR", "/usr/share/openfoam")}


@pytest.fixture(autouse=True)
def survey(in_empty_folder):
    write_points("in.nc", POINTS, {"T": VALUES, "minus": -VALUES})


def field(radius):
    return "in.nc", "--radius", radius, "--stretch", 1, "--backend", "cpu"


def grid(output, *options, radius=SPARSE, size=SIZE, name="T", **how):
    return fieldcast("grid", *field(radius), "--var", name, "--size", commas(size),
                     f"--bounds={commas(BOUNDS)}", "-o", output, *options, **how)


def assert_field(values, radius=SPARSE, at=grid_nodes(BOUNDS, SIZE)):
    want, decidable = weighted_mean(POINTS, VALUES, at, radius)
    assert_close(values, want, value_tolerance(VALUES), decidable)


def vtk_image(path):
    readers = {".vti": vtkXMLImageDataReader, ".nc": vtkNetCDFCFReader}
    reader = readers.get(Path(path).suffix, vtkNrrdReader)()
    if hasattr(reader, "SetController"):
        reader.SetController(vtkDummyController())
    reader.SetFileName(path)
    reader.Update()
    image = reader.GetOutputDataObject(0)
    assert image.IsA("vtkImageData")
    return image


def vtk_values(image, which=0):
    return vtk_to_numpy(image.GetPointData().GetArray(which))


def write_ocean():
    points = uniform_points(200) * [4, 3, 500] + [10, 50, 0]
    return write_points("ocean.nc", points, points[:, 2], geographic=True)


# ---- NetCDF ----

@pytest.mark.parametrize("options", [[], ["--compress=4"]], ids=["plain", "compressed"])
def test_xarray_reads_netcdf(options):
    grid("out.nc", "--var", "minus", "--quality", *options)
    with xarray.open_dataset("out.nc") as data:
        assert data["T"].dims == ("z", "y", "x") and data["T"].dtype == np.float32
        assert data["T"].units == "K" and data.z.positive == "up" and "--radius" in data.history
        assert data["T"].encoding["complevel"] == (4 if options else 0)
        assert data["T"].ancillary_variables == "T_count T_distance"
        assert_close(data.y, np.linspace(*BOUNDS[2:4], SIZE[1]), 1e-9)
        assert_field(data["T"].values)
        assert_field(-data.minus.values)
        distances = np.linalg.norm(grid_nodes(BOUNDS, SIZE)[:, None] - POINTS, axis=2)
        assert_close(data.T_distance, distances.min(axis=1), 1e-5)
        assert np.array_equal(data.T_count == 0, np.isnan(data["T"]))


@pytest.mark.needs("cdo")
@pytest.mark.parametrize("options, kind", [([], "lonlat"), (["--compress"], "lonlat"),
                                           (["--crs", "EPSG:32632"], "projection")])
def test_cdo_reads_netcdf(options, kind):
    fieldcast("grid", write_ocean(), "--size", "8,6,4", "--radius", "30km", "--stretch", 100, *options,
              "-o", "out.nc")
    described = run("cdo", "-s", "griddes", "out.nc")
    assert re.search(rf"gridtype\s+= {kind}\n", described.stdout) and not described.stderr
    assert re.search(r"xsize\s+= 8\nysize\s+= 6\n", described.stdout)
    assert run("cdo", "-s", "nlevel", "out.nc").stdout.split() == ["4"]
    values = run("cdo", "-s", "outputf,%.9g", "-setmisstoc,-1", "out.nc").stdout.split()
    assert_close(np.array(values, float), np.nan_to_num(read("out.nc"), nan=-1), 1e-4)


def test_a_projected_grid_names_its_system():
    fieldcast("grid", write_ocean(), "--size", 4, "--crs", "EPSG:32632", "-o", "out.nc")
    with xarray.open_dataset("out.nc") as data:
        assert "UTM zone 32N" in data[data.v.grid_mapping].crs_wkt


# ---- VTK and raw ----

@pytest.mark.parametrize("path", ["out.nc", "out.vti", "out.nrrd", "out.nhdr"])
def test_vtk_reads(path):
    radius = FULL if path == "out.nhdr" else SPARSE
    grid(path, radius=radius)
    image = vtk_image(path)
    assert image.GetDimensions() == SIZE
    assert_close(image.GetBounds(), BOUNDS, 1e-6)
    assert_field(vtk_values(image), radius)


def test_every_format_agrees_over_many_slabs():
    size, more = (300, 280, 70), ("--var", "minus", "--fill", "nearest")
    for path in "out.nc", "out.vti", "out.nrrd":
        grid(path, *more, size=size)
    grid("packed.nc", *more, "--compress", size=size)
    grid("out.raw", *more, "--flip-z", size=size)
    picked = np.random.default_rng(1).integers(np.prod(size), size=300)
    want, decidable = weighted_mean(POINTS, VALUES, grid_nodes(BOUNDS, size, picked), SPARSE)
    minus = read("out.nc", "minus")
    assert_close(-minus.ravel()[picked], want, value_tolerance(VALUES), decidable & np.isfinite(want))
    assert np.array_equal(read("packed.nc", "minus"), minus)
    assert np.array_equal(vtk_values(vtk_image("out.vti"), "minus"), minus.ravel())
    assert np.array_equal(vtk_values(vtk_image("out_minus.nrrd")), minus.ravel())
    assert_close(np.fromfile("out_minus.raw", "<f4"), minus[::-1], value_tolerance(VALUES))


@pytest.mark.parametrize("options, dtype", [([], "<f4"), (["--big-endian"], ">f4"), (["--float64"], "<f8"),
                                            (["--float64", "--big-endian", "--flip-z"], ">f8")])
def test_raw_layouts(options, dtype):
    grid("out.bin", *options, radius=FULL)
    layers = np.fromfile("out.bin", dtype).reshape(SIZE[::-1])
    flipped = "--flip-z" in options
    assert_field(layers[::-1] if flipped else layers, FULL)
    header = Path("out.nhdr").read_text()
    assert f",{BOUNDS[5 if flipped else 4]:g})\nspace directions" in header
    assert f"(0,0,{-0.25 if flipped else 0.25})" in header
    assert np.array_equal(vtk_values(vtk_image("out.nhdr")), layers.ravel())


@pytest.mark.parametrize("path", ["out.nc", "out.vti"])
def test_one_layer(path):
    fieldcast("grid", *field(FULL), "--var", "T", "--size", "12,7,1", "-o", path,
              f"--bounds={commas([*BOUNDS[:4], -29.5, -29.5])}")
    image = vtk_image(path)
    assert_field(vtk_values(image), FULL, grid_nodes([*BOUNDS[:4], -29.5, -29.5], (12, 7, 1)))


# ---- Refusals and names ----

@pytest.mark.parametrize("words, status, naming", [
    ("out.raw", 1, "--fill"), ("case --format openfoam", 1, "--fill"), ("out.xyz", 2, ".vti"),
    ("out.vti --compress", 2, "--compress"), ("out.nc --big-endian", 2, "raw"),
    ("absent/out.nc", 1, "folder")])
def test_refusals_leave_nothing(words, status, naming):
    assert naming in grid(*words.split(), status=status).stderr
    assert os.listdir() == ["in.nc"]


@pytest.mark.needs("unshare")
@pytest.mark.parametrize("words", ["out.nc --compress=1 --quality", "case --format openfoam"])
def test_a_disk_that_fills_in_mid_write(words):
    """These formats have no known size, so nothing refuses them at the start."""
    os.mkdir("disk")
    private = "unshare", "--map-root-user", "--mount"
    if run(*private, "mount", "-t", "tmpfs", "none", "disk", status=None).returncode:
        pytest.skip("this system lets no process mount a disk of its own")
    script = 'mount -t tmpfs -o size=12m none disk; "$@"; status=$?; ls -A disk; exit $status'
    job = "grid", *field(SPARSE), "--var", "T", "--size", "256,256,90", "--fill", "nearest"
    done = run(*private, "sh", "-c", script, "sh", PROGRAM, *job, "-o", *f"disk/{words}".split(), status=1)
    assert "No space left" in done.stderr and done.stdout == ""


def give_hostile_names():
    name = HOSTILE.replace("/", "")
    with netCDF4.Dataset("in.nc", "a") as file:
        file["T"].units = HOSTILE + "\n#include \"x\"\ntype: char"
        file.renameVariable("T", name)
    return name


def test_names_and_units_stay_text():
    name = give_hostile_names()
    grid("out.vti", name=name)
    image = vtk_image("out.vti")
    assert_field(vtk_values(image, name))
    assert image.GetFieldData().GetAbstractArray(f"{name}:units").GetValue(0).startswith(HOSTILE)
    grid("out.nrrd", name=name)
    assert_field(vtk_values(vtk_image("out.nrrd")))
    grid("out.nc", name=name)
    assert_field(read("out.nc", name))
    fieldcast("probe", *field(FULL), "--var", name, "--at", "in.nc", "-o", "out.csv")
    with open("out.csv", encoding="utf-8") as file:
        assert next(csv.reader(file)) == ["x", "y", "z", name]


def test_a_name_is_no_spreadsheet_formula():
    Path("in.csv").write_text("x,y,z,=1+1\n0,0,0,1\n1,1,1,2\n")
    fieldcast("probe", "in.csv", "--at", "in.csv", "-o", "out.csv")
    assert Path("out.csv").read_text().startswith("x,y,z,_=1+1\n")


# ---- Tables ----

def test_tables_hold_the_same_numbers_and_read_back():
    at = grid_nodes(BOUNDS, SIZE)
    write_points("at.nc", at, at[:, 0])
    for path in "out.nc", "out.csv":
        fieldcast("probe", *field(SPARSE), "--var", "T", "--at", "at.nc", "-o", path)
        assert report("info", path)["count"] == np.isfinite(read("out.nc", "T")).sum()
    rows = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert np.array_equal(np.c_[rows["x"], rows["y"], rows["z"]], at)
    with xarray.open_dataset("out.nc") as data:
        assert data.featureType == "point" and set(data["T"].coords) == set("xyz")
        assert_field(data["T"].values)
        assert_close(rows["T"].astype("f4"), data["T"], 0)


def test_lists_become_numbered_csv_columns():
    for path in "out.nc", "out.csv":
        fieldcast("diagnose", "in.nc", "--var", "T", "-k", 3, "-o", path)
    rows = np.genfromtxt("out.csv", delimiter=",", names=True)
    assert np.array_equal(np.transpose([rows[f"neighbor_index_{k}"] for k in (1, 2, 3)]),
                          read("out.nc", "neighbor_index"))


# ---- OpenFOAM ----

openfoam = pytest.mark.needs("blockMesh", "postProcess", "laplacianFoam")


def foam(*words):
    return run(*words, "-case", "case", env=FOAM)


def new_case(**how):
    return grid("case", "--format", "openfoam", radius=FULL, **how)


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, Path(path).read_text())
    assert count
    Path(path).write_text(text)


def cells(path):
    listed = re.search(r"internalField\s+nonuniform[^(]*\((.*?)\)\s*;", Path(path).read_text(), re.S)[1]
    return np.array(re.sub("[()]", " ", listed).split(), float)


def centres():
    foam("postProcess", "-func", "writeCellCentres", "-time", 0)
    return cells("case/0/C").reshape(-1, 3)


def probe_mesh(radius=FULL, **how):
    return fieldcast("probe", *field(radius), "--var", "T", "--at", "case/0/C", "--format", "openfoam",
                     "-o", "case/0/T", **how)


@openfoam
def test_openfoam_solves_a_new_case():
    new_case()
    foam("blockMesh")
    at = centres()
    assert_close(at, grid_nodes(BOUNDS, SIZE), 1e-4)
    edit("case/constant/transportProperties", "2.2e-5", "0")
    foam("laplacianFoam")
    assert_field(cells("case/10/T"), FULL)

    # Between insulated walls, heat spreads and its total stays.
    edit("case/constant/transportProperties", "] 0;", "] 0.01;")
    assert "blockMesh again" in new_case().stderr
    foam("laplacianFoam")
    before, after = cells("case/0/T"), cells("case/10/T")
    assert after.std() < 0.7 * before.std() and abs(after.mean() - before.mean()) <= 1e-4


@openfoam
def test_openfoam_reads_hostile_names():
    new_case(name=give_hostile_names())
    (written,) = Path("case/0").iterdir()
    assert re.fullmatch(r"\w+", written.name, re.A)
    written.rename("case/0/T")
    foam("blockMesh")
    foam("laplacianFoam")
    assert cells("case/10/T").size == np.prod(SIZE)


@openfoam
def test_a_field_for_an_existing_mesh():
    new_case()
    edit("case/system/blockMeshDict", r"\(12 7 5\) simpleGrading \(1 1 1\)", "(6 5 4) simpleGrading (3 1 .5)")
    edit("case/system/blockMeshDict", "yMin { type wall", "yMin { type symmetryPlane")
    edit("case/constant/transportProperties", "2.2e-5", "0")
    Path("case/0/T").unlink()
    foam("blockMesh")
    at = centres()
    probe_mesh()
    foam("laplacianFoam")
    assert_field(cells("case/10/T"), FULL, at)

    # The user's boundary conditions stay, and so does the value that they took from the internal field.
    edit("case/0/T", r"(?s)nonuniform.*?;", "uniform 280;")
    edit("case/0/T", r'"\.\*"', 'xMin { type fixedValue; value $internalField; } // window\n".*"')
    before = Path("case/0/T").read_text()
    assert "--fill" in probe_mesh(radius=0.05, status=1).stderr
    assert Path("case/0/T").read_text() == before
    probe_mesh()
    assert "value uniform 280; } // window" in Path("case/0/T").read_text()
    foam("laplacianFoam")
    assert_field(cells("case/10/T"), FULL, at)

    edit("case/system/controlDict", "writeFormat ascii", "writeFormat binary")
    foam("postProcess", "-func", "writeCellCentres", "-time", 0)
    assert b"binary" in Path("case/0/C").read_bytes()
    probe_mesh()
    assert_close(cells("case/0/T"), cells("case/10/T"), 1e-3)


def test_kilometres_become_metres():
    Path("in.csv").write_text("x (km),y (km),z (m),T\n0,0,0,1\n2,2,2,2\n")
    fieldcast("grid", "in.csv", "--size", 2, "--fill", "nearest", "--format", "openfoam", "-o", "case")
    assert "(-1000 -1000 -1)\n    (3000 -1000 -1)" in Path("case/system/blockMeshDict").read_text()


def test_openfoam_needs_metres():
    done = fieldcast("grid", write_ocean(), "--fill", 0, "--format", "openfoam", "-o", "case", status=1)
    assert "--crs" in done.stderr


def test_the_users_case_is_safe():
    Path("case/system").mkdir(parents=True)
    Path("case/system/blockMeshDict").write_text("mine")
    assert "probe" in new_case(status=1).stderr
    assert [path.read_text() for path in Path("case").rglob("*") if path.is_file()] == ["mine"]


@pytest.mark.parametrize("dimensions, values, naming", [
    ("0 1 -1", "2((0 0 0) (1 1 1));", "writeCellCentres"), ("0 1 0", "2((0 0 0) (1 1     ", "cut short"),
    ("0 1 0", "999999999((0 0 0));", "cut short"), ("0 1 0", "1((0 0 0) (1 1 1));", "damaged")])
def test_only_whole_cell_centres_are_read(dimensions, values, naming):
    Path("case/0").mkdir(parents=True)
    Path("case/0/C").write_text("FoamFile { format ascii; class volVectorField; }\n"
                                f"dimensions [{dimensions} 0 0];\n"
                                f"internalField nonuniform List<vector> {values}")
    assert naming in probe_mesh(status=1).stderr
