"""The Potree export, read back by the format's rules."""
from pathlib import Path

import numpy as np
import pytest

from clouds import read_potree, terrain
from helpers import assert_close, clustered_points, fieldcast, report, write_points

COLORS = ("red", "green", "blue")


def export(points, *options, **values):
    write_points("in.nc", points, {"serial": np.arange(len(points)), **values})
    fieldcast("lod", "in.nc", "-o", "site", *options)
    return read_potree("site")


def rows_of(*nodes):
    return np.concatenate([node.records["serial"][:, 0] for node in nodes]).astype(int)


def steps_in(node, meta, points):
    """Where points lie in the node's grid of 128 cells a side."""
    steps, corner = (np.rint((at - meta["offset"]) / meta["scale"]) for at in (points, node.low))
    return (steps - corner) / 2.0**(24 - len(node.name))


def cells_of(node, meta, points):
    return steps_in(node, meta, points).astype(int) @ [128 * 128, 128, 1]


def below(node, nodes):
    return [other for other in nodes if other.name.startswith(node.name)]


def files_of(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_additive_holds_each_point_once_with_its_attributes(rng):
    points = clustered_points(60000) * [300, 200, 20] + [5e5, 5e6, -7]
    heat = np.where(rng.random(60000) < 0.1, np.nan, rng.normal(size=60000))
    colors = dict(zip(COLORS, rng.integers(256, size=(3, 60000))))
    meta, nodes = export(points, "--leaf-points", 1000, heat=heat, **colors)
    rows, records = rows_of(*nodes), np.concatenate([node.records for node in nodes])
    assert np.array_equal(np.sort(rows), np.arange(60000)) and meta["points"] == 60000
    assert_close(np.concatenate([node.positions for node in nodes]), points[rows], meta["scale"][0])
    assert_close(records["heat"], heat[rows], 0)
    assert_close(records["rgb"], np.column_stack(list(colors.values()))[rows], 0)

    described = {each["name"]: each for each in meta["attributes"]}
    assert (described["heat"]["min"], described["heat"]["max"]) == ([np.nanmin(heat)], [np.nanmax(heat)])
    assert meta["version"] == "2.0" and meta["spacing"] == pytest.approx(nodes[0].side / 128)
    assert meta["hierarchy"]["depth"] == len(nodes[-1].name) - 1 >= 2
    for node in nodes:
        assert np.all(abs(node.positions - node.low - node.side / 2) <= node.side / 2 + meta["scale"][0])
        # Every cell that holds a point further down has one here.
        assert np.isin(cells_of(node, meta, points[rows_of(*below(node, nodes))]),
                       cells_of(node, meta, node.positions)).all()


def test_replacing_has_every_point_in_a_leaf_and_one_copy_for_each_cell(rng):
    points = terrain(rng, 40000)
    meta, nodes = export(points, "--scheme", "replacing", "--leaf-points", 3000)
    assert np.array_equal(np.sort(rows_of(*(node for node in nodes if node.is_leaf))), np.arange(40000))
    assert max(len(node.records) for node in nodes if node.is_leaf) <= 3000
    inner = [node for node in nodes if not node.is_leaf]
    assert len(inner) > 1
    for node in inner:
        occupied = np.unique(cells_of(node, meta, points[rows_of(*below(node, nodes))]))
        assert np.array_equal(np.sort(cells_of(node, meta, node.positions)), occupied)


def test_a_cells_point_is_drawn_fairly(rng):
    # Each cell has one point from each quarter of the file.
    places = np.tile(terrain(rng, 5000), (4, 1))
    root = export(places, "--scheme", "replacing")[1][0]
    assert_close(np.bincount(rows_of(root) // 5000) / len(root.records), [0.25] * 4, 0.03)


def filtered(name, steps, colors, cell):
    """The colour of one cell, from the places and colours of all points in its node."""
    cells = steps.astype(int)
    around = np.flatnonzero(abs(cells - cell).max(axis=1) <= (name == "adjacent"))
    groups = np.unique(cells[around], axis=0, return_inverse=True)[1].ravel()
    centroids = np.array([steps[around][groups == group].mean(axis=0) for group in range(groups.max() + 1)])
    weights = np.exp(-np.square(centroids - cell - 0.5).sum(axis=1) / (3 * 1.5**2) / 0.1)
    return np.average(colors[around], axis=0, weights=weights[groups])


@pytest.mark.parametrize("name", ["none", "cell", "adjacent"])
def test_colour_filters(rng, name):
    # The clump puts more points in one cell than a 10-bit counter or an 18-bit sum could hold.
    points = np.vstack([terrain(rng, 30000), rng.normal([500, 500, 0], 0.01, (3000, 3))])
    colors = rng.integers(256, 65536, size=(33000, 3))
    meta, nodes = export(points, "--scheme", "replacing", "--filter", name, **dict(zip(COLORS, colors.T)))
    for node in nodes:
        if node.is_leaf or name == "none":
            assert_close(node.records["rgb"], colors[rows_of(node)], 0)
            continue
        rows = rows_of(*(other for other in below(node, nodes) if other.is_leaf))
        steps = steps_in(node, meta, points[rows])
        picked = np.argsort(-rows_of(node))[:40]  # the clump's cells among them
        cells = steps_in(node, meta, node.positions[picked]).astype(int)
        want = [filtered(name, steps, colors[rows], cell) for cell in cells]
        assert_close(node.records["rgb"][picked], want, 0.501)


@pytest.mark.parametrize("scheme", ["additive", "replacing"])
def test_a_seed_gives_the_same_files_everywhere(backend, scheme):
    write_points("in.nc", clustered_points(30000), np.arange(30000))
    job = "lod", "in.nc", "--scheme", scheme, "--leaf-points", 200
    fieldcast(*job, "-o", "one", "--seed", 5, "--threads", 1, "--backend", "cpu")
    done = report(*job, "-o", "other", "--seed", 5, "--threads", 3, "--backend", backend)
    assert done["backend"] == backend and files_of("one") == files_of("other")
    fieldcast(*job, "-o", "other", "--seed", 6)
    assert files_of("one")["octree.bin"] != files_of("other")["octree.bin"]


@pytest.mark.parametrize("points", [np.ones((1, 3)), np.ones((20000, 3)),
                                    np.outer(np.arange(20000), [0, 0, 1]),
                                    np.vstack([np.zeros((20000, 3)), [[1e6, 0, 0], [1e-3, 0, 0]]])],
                         ids=["one point", "one position", "a line", "duplicates and an outlier"])
@pytest.mark.parametrize("scheme", ["additive", "replacing"])
def test_degenerate_clouds_lose_nothing(points, scheme):
    meta, nodes = export(points, "--scheme", scheme)
    assert np.array_equal(np.unique(rows_of(*nodes)), np.arange(len(points)))
    stored = np.concatenate([node.positions for node in nodes])
    assert_close(stored, points[rows_of(*nodes)], meta["scale"][0])


def test_fractional_colours_become_bytes():
    nodes = export(np.eye(3), red=[0, 0.5, 1], green=[1, 1, 1], blue=[0.2, 0, 0])[1]
    assert nodes[0].records["rgb"][np.argsort(rows_of(nodes[0]))].tolist() == [[0, 255, 51], [128, 255, 0],
                                                                               [255, 255, 0]]


def test_longitudes_need_a_projection():
    write_points("in.nc", [[10, 50, 0], [10.1, 50, 5], [10, 50.1, 9]], np.arange(3), geographic=True)
    assert "--crs" in fieldcast("lod", "in.nc", "-o", "site", status=1).stderr
    assert not Path("site").exists()
    fieldcast("lod", "in.nc", "-o", "site", "--crs", "local")
    assert read_potree("site")[1][0].side == pytest.approx(11120, rel=0.01)


def test_refusals_leave_an_earlier_export_alone():
    export(np.eye(3))
    before = files_of("site")
    assert "replacing" in fieldcast("lod", "in.nc", "-o", "site", "--filter", "cell", status=2).stderr
    assert "red" in fieldcast("lod", "in.nc", "-o", "site", "--scheme", "replacing", "--filter", "cell",
                              status=1).stderr
    assert files_of("site") == before
    Path("plain").write_text("a file")
    assert "plain" in fieldcast("lod", "in.nc", "-o", "plain", status=None).stderr
    assert Path("plain").read_text() == "a file"


@pytest.mark.parametrize("names", ["return_number number_of_returns point_source_id gps_time",
                                   "ReturnNumber scalar_Number_Of_Returns PointSourceId GpsTime"])
def test_attributes_have_the_names_that_the_viewers_filters_use(rng, names):
    columns = [*rng.integers(1, 8, size=(3, 50)), 1e8 + rng.random(50)]
    meta, nodes = export(rng.random((50, 3)), spacing=rng.random(50), **dict(zip(names.split(), columns)))
    want = {"return number": "uint8", "number of returns": "uint8", "point source id": "uint16",
            "gps-time": "double"}
    types = {each["name"]: each["type"] for each in meta["attributes"]}
    assert want.items() <= types.items() and "spacing" not in types and "spacing_2" in types
    for name, column in zip(want, columns):
        assert_close(nodes[0].records[name], column[rows_of(nodes[0])], 0)
