"""Dask's blocks equal the command's whole grid, from all the samples or from only those that reach them."""
import os
import signal

import dask
import dask.dataframe
import distributed
import netCDF4
import numpy as np
import pytest
import xarray

from domains import panel, write_raster, write_walls
from helpers import smooth_field, uniform_points, write_points
from python_package import assert_same, commands, cube, floats, keywords, package
from radars import scan, write_odim

pytestmark = pytest.mark.filterwarnings("ignore::fieldcast.FieldcastWarning")
ROUNDING = 2e-6  # of the greatest value: a block's sums may run in another order
CHUNKS = {"x": 5, "y": 7, "z": 4}
IN_CUBE = "--var=v --size=13,11,9 --stretch=1"
AT_SEA = "--size=13,11,6 --stretch=1000"


@pytest.fixture(scope="module")
def client():
    with distributed.Client(n_workers=2, threads_per_worker=1, host="127.0.0.1",
                            dashboard_address=None) as made:
        yield made


@pytest.fixture
def cluster(client):
    """Its workers are in another folder than the test."""
    client.wait_for_workers(2, timeout=120)
    return client


def assert_blocks_are_whole(files, line, chunks=CHUNKS, **how):
    want = commands("grid", files, line)
    lazy = package.grid(files, chunks=chunks | {"time": 2} if "time" in want.dims else chunks, **how,
                        **keywords(line))
    assert all(array.data.npartitions > 1 for array in lazy.data_vars.values() if array.dtype == np.float32)
    assert_same(lazy, want, ROUNDING)


# ---- From all the samples ----

def room():
    write_walls(panel((0.5, 0), (0.5, 0.7)))
    return cube(count=600)


def shelf():
    lon, lat = np.arange(165, 196.0), np.arange(-30, -4.0)
    write_raster("relief.nc", np.where((abs(lon - 180) < 2) & (lat[:, None] < -15), 10, -500.0),
                 {"lat": lat, "lon": lon})
    return floats()


def logs():
    places = np.repeat(uniform_points(20), 60, axis=0)
    days = np.tile(np.arange(60) / 12, 20)
    return write_points("logs.nc", places, smooth_field(places) + np.sin(6 * days), days=days)


def radar():
    return write_odim("radar.h5", scan())


@pytest.mark.parametrize("make, line", [
    *[(cube, f"--var=v --var=w --size=13,11,9 --quality --method={method}")
      for method in ("shepard", "barnes", "cressman", "nearest", "quadratic", "cubic", "kriging")],
    (cube, "--var=w --size=13 --tune --transform=log"),
    (cube, f"{IN_CUBE} --radius=0.05 --fill=nearest --detrend"),
    (cube, f"{IN_CUBE} --neighbors=9 --balance --transform=direction --levels=1,0.8,0.5,0.4,0.3,0"),
    (cube, f"{IN_CUBE} --method=kriging --max-error=1% --covariance=matern32"),
    (room, "--var=v --size=13,11,9 --walls=walls.stl --fill=nearest"),
    (room, "--var=v --size=13,11,9 --walls=walls.stl --method=kriging"),
    (floats, "--size=30,21,6"), (floats, "--size=13,11,6 --mask=sea"), (floats, "--size=13 --crs=local"),
    (shelf, "--size=13,11,6 --mask=relief.nc:elevation --method=kriging"),
    (floats, "--size=13,11,6 --time"), (floats, "--size=13,11,6 --window=6month --method=kriging --quality"),
    (floats, "--size=13,11,6 --cycle=year --window=2month --detrend"),
    (floats, "--size=13,11,6 --cycle=year"),
    (logs, "--size=9 --times=2024-01-02,2024-01-04,11h"), (radar, "--size=21,21,9 --quality")])
def test_blocks_equal_the_whole(make, line, cluster):
    assert_blocks_are_whole(make(), line)


@pytest.mark.parametrize("horizontal", [("lat", "lon"), ("j", "i"), ("node",)])
def test_blocks_of_a_models_nodes(horizontal, cluster):
    rng = np.random.default_rng(1)
    shape = (6, 7)[:len(horizontal)]
    places = {"lon": np.linspace(172, 188, 7), "lat": np.linspace(-24, -12, 6)}
    coordinates = {name: (name, at) if name in horizontal else (horizontal, rng.uniform(at[0], at[-1], shape))
                   for name, at in places.items()}
    model = xarray.Dataset({"theta": (("depth", *horizontal), rng.choice([1, 1, np.nan], (5, *shape)))},
                           {**coordinates, "depth": [400.0, 250, 90, 30, 10]})
    for name, units in ("lon", "degrees_east"), ("lat", "degrees_north"), ("depth", "dbar"):
        model[name].attrs["units"] = units
    model.to_netcdf("model.nc")
    assert_blocks_are_whole(floats(), "--like=model.nc:theta --quality",
                            {"depth": 2, **dict.fromkeys(horizontal, 4)})


def test_threads_share_a_plan():
    with dask.config.set(scheduler="threads"):
        assert_blocks_are_whole(cube(), IN_CUBE)


@pytest.mark.parametrize("chunks, words", [({"time": 2}, "dimensions are z, y, x"), (0, "above 0"),
                                           ({"x": "wide"}, "above 0")])
def test_bad_chunks_are_refused(chunks, words):
    with pytest.raises(package.UsageError, match=words):
        package.grid(cube(), var="v", size=8, chunks=chunks)


# ---- From parts ----

def cubes():
    """One of them is empty, and one lies apart."""
    corner = 0.3 * uniform_points(200) + 0.9
    return [write_points("empty.nc", np.zeros((0, 3)), {"v": [], "w": []}), cube("a.nc", 900),
            cube("b.nc", 900, seed=2), write_points("c.nc", np.repeat(corner, 2, 0), np.arange(400) / 400)]


def fleets():
    paths = [floats("a.nc", 90), floats("b.nc", 90, seed=2), floats("c.nc", 40, seed=3, west=195)]
    with netCDF4.Dataset("b.nc", "a") as file:
        file["depth"].units = "km"
        file["depth"][:] = file["depth"][:] / 1000
    return paths


def lattices():
    """Many of their samples lie on the very edge of a reach, or tie as the nearest, so rounding decides."""
    at = np.stack(np.meshgrid(*[0.3 + 0.1 * np.arange(13)] * 3), -1).reshape(-1, 3)
    return [write_points(f"{i}.nc", at[i::2], smooth_field(at[i::2]), days=np.arange(len(at[i::2])) % 4)
            for i in range(2)]


def caps():
    """Round the pole."""
    places = [uniform_points(500, seed) * (360, 12, 100) + (0, 78, 0) for seed in (1, 2)]
    return [write_points(f"{i}.nc", at, np.sin(np.radians(at[:, 0])) + at[:, 1], True)
            for i, at in enumerate(places)]


@pytest.mark.parametrize("make, line", [
    *[(cubes, f"{IN_CUBE} --var=w --radius=0.15 --method={method}")
      for method in ("shepard", "barnes", "cressman", "nearest")],
    *[(cubes, f"{IN_CUBE} --radius=0.2 --neighbors={count}") for count in (3, 40, 256)],
    (cubes, f"{IN_CUBE} --radius=0.12 --min-samples=3 --fill=-1 --average-repeats --where=x>0.2"),
    (cubes, "--var=w --spacing=0.1 --stretch=1,2,0.5 --radius=0.2 --transform=log "
            "--levels=0.9,0.6,0.5,0.2,0.1"),
    *[(lattices, f"--spacing=0.05 --stretch=1 --radius=0.1 {more}")
      for more in ("", "--method=nearest", "--by-level", "--window=2d")],
    (caps, "--size=13,11,6 --stretch=2,1,100 --radius=300km"),
    (caps, f"{AT_SEA} --radius=150km --crs=EPSG:3413"),
    (fleets, f"{AT_SEA} --radius=200km"), (fleets, f"{AT_SEA} --radius=300km --by-level --neighbors=6"),
    (fleets, f"{AT_SEA} --radius=400km --window=5month"),
    (fleets, f"{AT_SEA} --radius=400km --window=2month --cycle=year"),
    (fleets, f"{AT_SEA} --radius=400km --time-scale=5km/1d --times=2024-02-01,2025-02-01,3month "
             "--no-by-sensor"),
    (fleets, f"{AT_SEA} --radius=400km --time-scale=9km/1d --cycle=year --no-by-sensor"),
    (fleets, f"{AT_SEA} --neighbors=8 --window=6month --by-level --detrend --balance --quality "
             "--fill=nearest"),
    (fleets, f"{AT_SEA} --radius=400km --window=3month --times=2023-01-01,2024-07-01,6month "
             "--method=quadratic --quality")])
def test_blocks_from_parts_equal_the_whole(make, line):
    with dask.config.set(scheduler="threads"):
        assert_blocks_are_whole(make(), line)


def test_workers_read_the_files_and_blocks_get_only_their_samples(cluster):
    paths = [cube(f"{i}.nc", 5000, seed=i) for i in range(3)]
    assert_blocks_are_whole(paths, f"{IN_CUBE} --radius=0.05")
    graph = dict(package.grid(paths, chunks=8, var="v", size=16, stretch=1, radius=0.05).v.data.dask)
    pieces = cluster.get(graph, [key for key in graph if key[0].startswith("piece")])
    assert len(pieces) == 3 * 8 and 5000 * 0.11 < max(piece.size for piece in pieces) / 32 < 5000 * 0.16


def test_a_dask_table_is_read_by_partitions(cluster):
    rows = xarray.load_dataset(floats()).to_dataframe().reset_index(drop=True)
    options = keywords(f"{AT_SEA} --radius=400km --window=6month") | {"units": {"depth": "m", "v": "K"}}
    table = dask.dataframe.from_pandas(rows, npartitions=5)
    whole = package.grid(rows[rows.index > 500], **options)
    later = table.map_partitions(lambda part: part[part.index > 500])  # which empties the first
    assert_same(package.grid(later, chunks=5, **options), whole, ROUNDING)
    assert_same(package.grid(table.loc[501:], **options), whole)


@pytest.mark.parametrize("line, name", [
    (AT_SEA, "--radius"), ("--size=9 --radius=9km", "--stretch"), ("--radius=9km --stretch=1", "--size"),
    *[(f"{AT_SEA} --radius=300km {options}", name or options.replace("=", " ")) for options, name in [
        ("--method=kriging", ""), ("--method=cubic", ""), ("--tune", ""), ("--balance", ""),
        ("--detrend", ""),
        ("--fill=nearest", ""), ("--quality", ""), ("--crs=local", ""), ("--mask=auto", "--mask"),
        ("--by-beam", ""),
        ("--walls=a.stl", "--walls"), ("--time", "--time-scale"), ("--time-scale=1km/1d", "--times"),
        ("--time-scale=1km/1d --cycle=year", "--no-by-sensor"), ("--where=depth<100", "--where")]]])
def test_what_cannot_be_split_is_refused_by_name(line, name):
    with pytest.raises(package.Error, match=f"{name}.*gather=True"):
        package.grid(fleets(), chunks=5, **keywords(line))


def test_gathered_parts_allow_every_option():
    assert_blocks_are_whole(fleets(), "--size=13,11,6 --method=kriging", gather=True)


def test_the_workers_messages_reach_the_caller(cluster):
    options = keywords(f"{IN_CUBE} --radius=0.2") | {"chunks": 5}
    with pytest.warns(package.FieldcastWarning, match="empty.nc.*skipped"):
        package.grid(cubes(), **options)
    with pytest.raises(package.InputError, match="absent.nc"):
        package.grid([*cubes(), "absent.nc"], **options)
    with pytest.raises(package.InputError, match="salt"):
        package.grid(cubes()[1:], **options | {"var": "salt"})


# ---- On a cluster ----

def test_to_zarr(cluster, tmp_path):
    line = "--size=13,11,6 --window=6month --quality"
    package.grid(floats(), chunks={"time": 1, "x": 5}, **keywords(line)).to_zarr(tmp_path / "out.zarr")
    got, want = xarray.open_zarr(tmp_path / "out.zarr"), commands("grid", "floats.nc", line)
    xarray.testing.assert_allclose(got.load(), want, rtol=1e-5)
    assert got.v.attrs["fieldcast_flags"] == want.v.attrs["fieldcast_flags"]


@pytest.mark.parametrize("gather", [True, False])
def test_a_worker_is_killed_in_mid_job(gather, cluster, tmp_path):
    paths, line = [cube(f"{i}.nc", seed=i) for i in range(3)], "--var=v --size=24 --stretch=1 --radius=0.15"
    lazy = package.grid(paths, chunks=6, gather=gather, **keywords(line))
    mark, before = tmp_path / "killed", set(cluster.run(os.getpid).values())

    def die_once(block, block_id=None):
        if block_id == (2, 1, 1) and not mark.exists():
            mark.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    lazy["v"].data = lazy.v.data.map_blocks(die_once, meta=lazy.v.data._meta)
    assert_same(lazy, commands("grid", paths, line), ROUNDING)
    cluster.wait_for_workers(2, timeout=120)
    assert before - set(cluster.run(os.getpid).values()) == {int(mark.read_text())}
