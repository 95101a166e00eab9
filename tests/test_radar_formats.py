"""ODIM_H5, CfRadial 2 and NEXRAD Level II: their gates, and what happens to damaged files."""
import gzip
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from helpers import fieldcast, report
from netcdf_files import assert_same_samples, gate_positions, refusal, samples, warnings
from radars import (CLEAR, UNSEEN, WRITERS, level2_records, moment_block, name_in, rows_of, scan,
                    write_cfradial2, write_level2, write_odim, write_records)


def noise(seed=1, tilts=(0.5, 2, 3.5), rays=12, gates=7):
    random = np.random.default_rng(seed)
    return scan(lambda x, y, z: random.choice([CLEAR, UNSEEN, *range(-20, 20, 5)], x.shape), tilts, rays,
                gates)


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("seed", range(2))
def test_gates(kind, seed):
    sweeps = noise(seed, np.arange(11) + 0.5)
    assert_same_samples(samples(WRITERS[kind]("in.dat", sweeps), var=name_in(kind)), rows_of(sweeps), 1e-2)
    assert "2023-11-14T22:18:20" in fieldcast("grid", "in.dat", "--time", "--size", 4, "-o", "out.nc").stderr


@pytest.mark.parametrize("kind", ["odim", "cfradial2", "level2"])
def test_sweeps_that_differ_and_filters(kind):
    sweeps = noise(1, [0.5], 16, 9) + noise(2, [3], 8, 4)
    path, name = WRITERS[kind]("in.dat", sweeps), name_in(kind)
    assert_same_samples(samples(path, var=name), rows_of(sweeps), 1e-2)
    assert report("info", path, "--where", "elevation<1")["count"] == len(rows_of(sweeps[:1])[0])
    assert report("info", path, "--where", "sweep_number==1", "--where",
                  "range<1500")["count"] == np.isfinite(sweeps[1].values[:, 0]).sum()
    assert report("info", path, "--var", "z")["count"] == 16 * 9 + 8 * 4


@pytest.mark.parametrize("changes, turn, shift", [
    ({"how": {"astart": -15.0}}, -15, 0),
    ({"how": {"startazA": (np.arange(12) * 30 - 10.0) % 360, "stopazA": np.arange(12) * 30 + 20.0}}, -10, 0),
    ({"how": {"stopazA": (np.arange(12) * 30 - 10.0) % 360, "startazA": np.arange(12) * 30 + 20.0}}, -10, 0),
    ({"version": "V2_4", "where": {"rstart": 1500.0}}, 0, 500), ({"version": "V2_4"}, 0, 0),
    ({"where": {"rstart": np.int32(12), "rscale": "500"}}, 0, 11000)])
def test_odim_s_angles_and_ranges(changes, turn, shift):
    sweeps = noise()
    write_odim("in.h5", sweeps, **changes)
    for sweep in sweeps:
        sweep.azimuth, sweep.ranges = sweep.azimuth + turn, sweep.ranges + shift
    assert_same_samples(samples("in.h5", var="DBZH"), rows_of(sweeps), 1e-2)


def test_odim_without_its_geometry():
    assert "where/rscale" in refusal(write_odim("in.h5", noise(), where={"rscale": 0.0}))
    assert "no altitude" in warnings(write_odim("in.h5", noise(), (1.0, 2.0)))


def test_a_ship_in_cfradial_2():
    sweeps = noise(tilts=[2])
    with netCDF4.Dataset(write_cfradial2("in.nc", sweeps), "a") as file:
        file.createVariable("platform_type", str)[...] = np.array("ship", object)
        group = file["sweep_0"].createGroup("georeference")
        for name, values in ("latitude", 50 + np.arange(12) / 100), ("heading", 30), ("georefs_applied", 0):
            group.createVariable(name, "f8", "time")[:] = values
        file["sweep_0"].createVariable("antenna_transition", "i1", "time")[:] = np.arange(12) == 11
    x, y, z = np.broadcast_arrays(*gate_positions(sweeps[0].azimuth[:, None] + 30, 2, sweeps[0].ranges, 120))
    rows = np.stack([x, y + np.c_[np.radians(np.arange(12) / 100) * 6371000], z, sweeps[0].values], -1)
    whole = np.flatnonzero(np.isfinite(sweeps[0].values[:11]))
    assert_same_samples(samples("in.nc", var="DBZH"), (rows.reshape(-1, 4)[whole], whole), 1e-2)


def test_level_2_without_bzip2_and_with_gzip():
    sweeps = noise()
    Path("in.gz").write_bytes(
        gzip.compress(Path(write_records("in", level2_records(sweeps), False)).read_bytes()))
    for path in "in", "in.gz":
        assert_same_samples(samples(path, var="REF"), rows_of(sweeps), 1e-2)
        assert not warnings(path)


def test_level_2_moments_of_other_widths():
    phase = moment_block("PHI", np.array([1002, 0, 502], ">u2"), 1500, 1000, 4.0, 2.0)
    rows, _ = samples(write_records("in", level2_records(noise(tilts=[0]), more=[phase])), var="PHI")
    assert rows[:, 3].tolist() == [250, 250, 125, 125] * 12
    assert np.hypot(*rows[:4, :2].T) == pytest.approx([1250, 1750, 3250, 3750], abs=0.01)


def test_a_cut_or_damaged_level_2_gives_its_complete_sweeps():
    sweeps = noise(rays=240, gates=20)
    whole = Path(write_level2("in", sweeps)).read_bytes()
    counts, random, seen = [len(rows_of([sweep])[0]) for sweep in sweeps], np.random.default_rng(1), set()
    for place in random.integers(200, len(whole) - 20, 12):
        Path("cut").write_bytes(whole[:place])
        done = fieldcast("info", "cut", "--json", status=None)
        assert "cut short or damaged" in done.stderr and done.returncode in (0, 1)
        assert done.returncode or report("info", "cut")["count"] in np.cumsum(counts[:2])
        Path("hit").write_bytes(whole[:place] + bytes(16) + whole[place + 16:])
        assert "complete sweep" in warnings("hit")
        seen.add(sum(counts) - report("info", "hit")["count"])
    assert seen == set(counts)


def test_level_2_that_lacks_a_whole_sweep():
    records = level2_records(noise())
    for lost in 1, 2, 3:
        assert "2 complete sweeps" in warnings(write_records("in", records[:lost] + records[lost + 1:]))


@pytest.mark.unsanitized
def test_level_2_records_cannot_unpack_without_limit():
    records = level2_records(noise())
    assert "2 complete" in warnings(write_records("in", records[:3] + [records[3] + bytes(9 << 20)]))
    one = Path(write_records("in", [bytes(7 << 20)])).read_bytes()
    Path("in").write_bytes(one + one[24:] * 2000)
    assert "more than 512 MiB" in refusal("in")


def test_level_2_from_before_message_31():
    assert "message 1" in refusal(write_records("in", [(bytes(15) + b"\x01").ljust(2432, b"\0")], False))


@pytest.mark.parametrize("kind", ["odim", "cfradial2"])
def test_a_cut_hdf5_volume(kind):
    whole = Path(WRITERS[kind]("in", noise())).read_bytes()
    Path("in").write_bytes(whole[:len(whole) // 2])
    assert "again" in refusal("in")


def test_folds_and_radials_of_two_radars():
    folded = scan(lambda x, y, z: np.where(x > 0, 12.0, -12), [1], 12, 5)
    assert "Nyquist velocity, 13" in warnings(write_odim("a.h5", folded, quantity="VRADH", how={"NI": 13.0}))
    assert not warnings(write_odim("a.h5", folded, quantity="VRADH", how={"NI": 40.0}))
    write_odim("b.h5", folded, (10.5, 50, 0), "VRADH", how={"NI": 40.0})
    assert "two radars" in warnings("a.h5", "b.h5")
