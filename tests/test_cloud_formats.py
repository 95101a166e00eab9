"""PLY and LAS, against files that other programs wrote and readers that share no code with ours."""
import resource
import struct
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkIOPLY import vtkPLYReader, vtkPLYWriter

from clouds import read_potree, sphere
from helpers import ROOT, assert_close, fieldcast, read, report, write_points

SEEDS = ROOT / "tests/fuzz/seeds"
PLY_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4",
             "float": "f4", "double": "f8"}
XYZ = "property float x\nproperty float y\nproperty float z\n"


def convert(path, output="out.nc"):
    """Copies a cloud: with next to no noise, smooth moves nothing."""
    fieldcast("smooth", path, "--noise", "1e-30", "-o", output)
    return output


def assert_columns(path, want, tolerance=1e-5):
    output = convert(path)
    for name, column in want.items():
        assert_close(read(output, name), column, tolerance if name.lower() in "xyz" else 1e-12)


def ply(header, body=b"", encoding="ascii"):
    Path("in.ply").write_bytes(f"ply\nformat {encoding} 1.0\n{header}end_header\n".encode() + body)
    return "in.ply"


def read_binary_ply(path):
    header, _, body = Path(path).read_bytes().partition(b"end_header\n")
    properties = [line.split()[1:] for line in header.decode().splitlines() if line.startswith("property")]
    return np.frombuffer(body, [(name, "<" + PLY_TYPES[kind]) for kind, name in properties])


def refused(path, naming):
    message = fieldcast("smooth", path, "-o", "out.nc", status=1).stderr
    assert str(path) in message and naming in message
    assert not Path("out.nc").exists()


# ---- PLY ----

@pytest.mark.parametrize("encoding", ["ascii", "little", "big"])
def test_ply_from_vtk(encoding):
    source, writer = vtkSphereSource(), vtkPLYWriter()
    writer.SetInputConnection(source.GetOutputPort())
    writer.SetFileName("in.ply")
    writer.SetColorModeToUniformPointColor()
    writer.SetColor(10, 20, 250)
    (writer.SetFileTypeToASCII if encoding == "ascii" else writer.SetFileTypeToBinary)()
    (writer.SetDataByteOrderToBigEndian if encoding == "big" else writer.SetDataByteOrderToLittleEndian)()
    writer.Write()
    points = vtk_to_numpy(source.GetOutput().GetPoints().GetData())
    assert_columns("in.ply", {**dict(zip("xyz", points.T)), "blue": np.full(len(points), 250)})


@pytest.mark.parametrize("order, encoding", [("<", "binary_little_endian"), (">", "binary_big_endian")])
def test_ply_keeps_every_type_through_a_round_trip(rng, order, encoding):
    kinds = {"x": "float", "y": "float", "z": "float", **{f"a_{kind}": kind for kind in PLY_TYPES}}
    table = np.zeros(50, [(name, order + PLY_TYPES[kind]) for name, kind in kinds.items()])
    for name, kind in kinds.items():
        if kind in ("float", "double"):
            table[name] = rng.normal(size=50)
        else:
            limits = np.iinfo(PLY_TYPES[kind])
            table[name] = rng.integers(limits.min, limits.max, 50, endpoint=True)
    header = "element vertex 50\n" + "".join(f"property {kind} {name}\n" for name, kind in kinds.items())
    back = read_binary_ply(convert(ply(header, table.tobytes(), encoding), "out.ply"))
    assert back.dtype == table.dtype.newbyteorder("<")
    for name in kinds:
        assert_close(back[name].astype(float), table[name].astype(float), 1e-5 if name in "xyz" else 0)


def test_ply_with_lists_before_and_among_the_vertices():
    header = ("element face 1\nproperty list uchar int corners\nelement vertex 2\nproperty float x\n"
              "property list uchar short views\nproperty float y\nproperty float z\n"
              "property uchar diffuse_red\n")
    want = {"x": [1, 4], "y": [2, 5], "z": [3, 6], "red": [7, 8]}
    body = struct.pack("<B2i" "fB2hffB" "fBffB", 2, 0, 1, 1, 2, 9, 9, 2, 3, 7, 4, 0, 5, 6, 8)
    assert_columns(ply(header, body, "binary_little_endian"), want)
    assert_columns(ply(header, b"2 0 1\n1 2 9 9 2 3 7\n4 0 5 6 8"), want)


def test_ply_text_as_programs_really_write_it():
    lines = ["ply", "format ascii 1.0", "comment a scan", "obj_info 1", "element vertex 3",
             *(f"property float32 {name}" for name in "xyzv"), "end_header",
             "1 2 3 nan ", "", "-nan 0 0 1", "4e0\t5. +6 .5", ""]
    Path("in.ply").write_bytes("\r\n".join(lines).encode())
    assert_columns("in.ply", {"x": [1, 4], "z": [3, 6], "v": [np.nan, 0.5]})


def test_vtk_reads_our_ply(rng):
    points = sphere(rng, 500)
    colors = rng.integers(256, size=(500, 3))
    table = np.column_stack([points, colors])
    header = f"element vertex 500\n{XYZ}property uchar red\nproperty uchar green\nproperty uchar blue\n"
    ply(header, "".join("%r %r %r %d %d %d\n" % tuple(row) for row in table.tolist()).encode())
    fieldcast("diagnose", "in.ply", "--normals", "-k", 8, "-o", "normals.ply")
    for path in convert("in.ply", "out.ply"), "normals.ply":
        reader = vtkPLYReader()
        reader.SetFileName(path)
        reader.Update()
        assert_close(vtk_to_numpy(reader.GetOutput().GetPoints().GetData()), points, 1e-5)
        attributes = reader.GetOutput().GetPointData()
        if path == "out.ply":
            assert np.array_equal(vtk_to_numpy(attributes.GetScalars()), colors)
        else:
            assert np.all(abs(np.sum(vtk_to_numpy(attributes.GetNormals()) * points, axis=1)) >= 0.95)


def test_ply_carries_degrees_and_depth():
    points = np.array([[179.123456789, -50, 10], [-179.5, -50.1, 20], [179.9, -50.2, 2000]])
    convert(write_points("in.nc", points, [1, 2, 3], geographic=True), "out.ply")
    got, want = (report("info", path, "--var", "v")["bounds"] for path in ("out.ply", "in.nc"))
    assert_close(got, want, 1e-6)
    assert "--crs" in fieldcast("lod", "out.ply", "-o", "site", status=1).stderr


@pytest.mark.parametrize("header, body, encoding, naming", [
    (f"element vertex 2000000000\n{XYZ}", bytes(24), "binary_little_endian", "promises 2000000000"),
    (f"element vertex 18446744073709551615\n{XYZ}", b"1 2 3\n", "ascii", "promises"),
    (f"element vertex -1\n{XYZ}", b"1 2 3\n", "ascii", "line 3"),
    (f"element vertex 3\n{XYZ}", b"1.000 2.000 3.000\n4.000 5.000 6.000\n", "ascii", "ends after 2"),
    (f"element vertex 1\n{XYZ}", b"1 2 3\n4 5 6\n", "ascii", "more data"),
    (f"element vertex 1\n{XYZ}", bytes(24), "binary_big_endian", "more data"),
    (f"element vertex 2\n{XYZ}", b"1 2 3\n4 five 6\n", "ascii", "line 9"),
    (f"element vertex 2\n{XYZ}", b"1 2 3\n4 5 6 7\n", "ascii", "line 9"),
    (f"element vertex 1\n{XYZ}property quad w\n", b"1 2 3 4\n", "ascii", "line 7"),
    (f"element vertex 1\n{XYZ}property float x\n", b"1 2 3 4\n", "ascii", "line 7"),
    (f"element vertex 1\n{XYZ}property list uint int n\n", bytes(12) + b"\xff" * 8, "binary_big_endian",
     "ends"),
    (f"{XYZ}element vertex 1\n", b"1 2 3\n", "ascii", "line 3"),
    (f"element vertex 1\n{XYZ}", b"1 2 3\n", "morse", "line 2"),
    ("element face 0\nproperty list uchar int corners\n", b"", "ascii", "no vertex"),
])
def test_a_damaged_ply_is_refused(header, body, encoding, naming):
    refused(ply(header, body, encoding), naming)


# ---- LAS ----

@pytest.mark.parametrize("version", ["1.2", "1.3", "1.4"])
def test_las_from_laspy(version):
    i = np.arange(6)
    want = {"X": 500000 + 1.25 * i, "Y": 4000000 - 2.5 * i, "Z": 0.125 * i * i, "intensity": 1000 * i,
            "return_number": i + 1, "number_of_returns": 6 + 0 * i, "classification": 2 * i,
            "withheld": i % 2, "user_data": 200 + i, "point_source_id": 40000 + i, "gps_time": 1e8 + i / 4,
            "red": 256 * i, "green": 512 * i, "blue": 65535 - i}
    if version == "1.4":
        want.update(scan_angle=-3 * i, nir=7 * i, echo_width=1 + 0.5 * i, range=i / 8)
    else:
        want.update(scan_angle_rank=-3 * i)
    assert_columns(SEEDS / f"las/laspy_{version}.las", want)


def test_a_las_files_projection_reaches_ply_and_potree():
    convert(SEEDS / "las/laspy_1.4.las", "out.ply")
    fieldcast("lod", "out.ply", "-o", "site")
    meta = read_potree("site")[0]
    assert "UTM zone 10N" in meta["crs_wkt"] and meta["attributes"][0]["description"] == "m"


def las(point_format, records, size):
    """A LAS 1.4 file, laid out from the specification's tables."""
    header = struct.pack("<4s20xBB68xHIIBHI20x3d3d48xQQIQ120x", b"LASF", 1, 4, 375, 375, 0, point_format,
                         size, 0, 0.5, 0.25, 2, 10, 20, 30, 0, 0, 0, len(records))
    Path("in.las").write_bytes(header + b"".join(record.ljust(size, b"\xee") for record in records))
    return "in.las"


@pytest.mark.parametrize("point_format", range(11))
def test_every_las_point_format(point_format):
    timed, coloured = point_format not in (0, 2), point_format in (2, 3, 5, 7, 8, 10)
    infrared, waveform = point_format in (8, 10), point_format in (4, 5, 9, 10)
    records = []
    for i in range(2):
        record = struct.pack("<3iH", -i, 2 * i, 3 * i, 7 + i)
        if point_format < 6:
            record += struct.pack("<BBbBH", 0b101_010, 0b1000_1001, -5, 0, 99)
        else:
            record += struct.pack("<BBBBhH", 0b0101_0010, 0b0100, 9, 0, -5000, 99)
        record += timed * struct.pack("<d", 0.5 + i) + coloured * struct.pack("<3H", 1, 2, 3 + i)
        records.append(record + infrared * struct.pack("<H", 4) + waveform * bytes(29))
    want = {"X": [10, 9.5], "Y": [20, 20.5], "Z": [30, 36], "intensity": [7, 8], "return_number": [2, 2],
            "number_of_returns": [5, 5], "classification": [9, 9], "withheld": [1, 1],
            "point_source_id": [99, 99]}
    optional = {"gps_time": (timed, [0.5, 1.5]), "blue": (coloured, [3, 4]), "nir": (infrared, [4, 4])}
    want.update({name: column for name, (present, column) in optional.items() if present})
    assert_columns(las(point_format, records, len(records[0]) + point_format % 2 * 3), want)


def patched_las(version, offset, code, value):
    data = bytearray((SEEDS / f"las/laspy_{version}.las").read_bytes())
    struct.pack_into(code, data, offset, value)
    Path("in.las").write_bytes(data)
    return "in.las"


@pytest.mark.parametrize("version, offset, code, value, naming", [
    ("1.2", 107, "<I", 2 * 10**9, "promises 2000000000"), ("1.4", 247, "<Q", 2**63, "promises"),
    ("1.2", 107, "<I", 4, "holds 6"), ("1.4", 107, "<I", 4, "counts differ"),
    ("1.2", 96, "<I", 2**31, "truncated"), ("1.2", 96, "<I", 10, "inside it"),
    ("1.2", 105, "<H", 0, "too short"),
    ("1.2", 100, "<I", 2**32 - 1, "variable-length"), ("1.4", 235, "<Q", 2**63, "header"),
    ("1.2", 131, "<d", 0, "scale"), ("1.2", 155, "<d", float("nan"), "offset"),
    ("1.2", 24, "B", 2, "version 2.2"), ("1.2", 104, "B", 11, "format 11"), ("1.2", 104, "B", 131, "laszip"),
])
def test_a_damaged_or_compressed_las_is_refused(version, offset, code, value, naming):
    refused(patched_las(version, offset, code, value), naming)


@pytest.mark.parametrize("seed", ["las/laspy_1.4.las", "ply/big.ply"])
def test_a_file_cut_anywhere_is_refused(seed):
    data, path = (SEEDS / seed).read_bytes(), Path(seed).name
    for size in np.linspace(4, len(data) - 1, 12).astype(int):
        Path(path).write_bytes(data[:size])
        refused(path, "truncated" if path.endswith("ply") else "again")


@pytest.mark.unsanitized
def test_a_lying_header_is_refused_before_any_large_allocation():
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 28, 1 << 28))

    for path in ply(f"element vertex 500000000\n{XYZ}", b"1 2 3\n"), patched_las("1.2", 107, "<I", 5 * 10**8):
        assert "promises" in fieldcast("info", path, status=1, preexec_fn=limit_memory).stderr


def test_a_real_lidar_tile_keeps_every_field(real_data):
    data = (real_data / "autzen_colour.las").read_bytes()
    start, count = struct.unpack_from("<I", data, 96)[0], struct.unpack_from("<I", data, 107)[0]
    fields = {"names": ["X", "intensity", "gps_time", "green"], "formats": ["<i4", "<u2", "<f8", "<u2"],
              "offsets": [0, 12, 20, 30], "itemsize": 34}
    want = np.frombuffer(data, np.dtype(fields), count, start)
    got = read_binary_ply(convert(real_data / "autzen_colour.las", "out.ply"))
    scale, offset = struct.unpack_from("<d", data, 131)[0], struct.unpack_from("<d", data, 155)[0]
    assert_close(got["x"], want["X"] * scale + offset, 1e-3)
    for name in "intensity", "gps_time", "green":
        assert np.array_equal(got[name], want[name])
