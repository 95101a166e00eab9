"""The default grid of a radar volume beside Py-ART's: held-out rays, time and memory."""
import os
from pathlib import Path
from typing import Iterator

import numpy as np
from scipy.ndimage import map_coordinates

from bench.harness import Bench, Process, ratio
from tests.helpers import BUILD, ROOT, Array, commas, read

VOLUMES = (("KHTX, CfRadial", "radar_nexrad_khtx_volume.nc", "REF"),
           ("KLBB, Level II", "radar/nexrad_level2_klbb", "REF"),
           ("Captains Flat, ODIM_H5", "radar/odim_australia.h5", "DBZH"),
           ("Røst, ODIM_H5", "radar/odim_norway.hdf", "DBZH"))
PYTHON = BUILD / "peers" / "bin" / "python"


def pyart(bench: Bench, *job: object) -> Process:
    return bench.process("env", "PYART_QUIET=1", PYTHON, "-I", "-W", "ignore",
                         ROOT / "bench" / "programs" / "pyart_grid.py", *job)


def ours(bench: Bench, path: object, name: str, altitude: float) -> Process:
    Path("out.nc").unlink(missing_ok=True)
    return bench.fieldcast("grid", path, "--var", name, "--size", "401,401,41", "--bounds",
                           commas((-2e5, 2e5, -2e5, 2e5, altitude, altitude + 20e3)), "-o", "out.nc")


def scores(grid: Array) -> list[object]:
    """Samples the grid linearly at the held-out gates. An echo needs over half of that weight."""
    held = np.load("held.npy")
    held = held[:, (abs(held[1:3]) < 199e3).all(axis=0) & (held[0] < 17e3)]
    cells, truth = (held[:3] + [[0], [2e5], [2e5]]) / [[500], [1000], [1000]], held[3]
    share = map_coordinates(np.isfinite(grid).astype(float), cells, order=1)
    got = np.where(share > 0.5,
                   map_coordinates(np.nan_to_num(grid), cells, order=1) / share.clip(0.5), np.nan)
    miss, echo = got - truth, np.isfinite(truth)
    return [float(np.sqrt(np.nanmean(miss**2))), f"{np.nanmean(miss[truth >= 45]):+.1f}",
            f"{np.isnan(got[echo]).mean():.1%}", f"{np.isfinite(got[~echo]).mean():.1%}"]


def rows(bench: Bench, title: str, path: Path, name: str) -> Iterator[list[object]]:
    pyart(bench, "split", path, name)
    altitude = float(read("kept.nc", "altitude").ravel()[0])
    ours(bench, "kept.nc", name, altitude)
    pyart(bench, "grid", "kept.nc", name)
    own_scores, peer_scores = scores(read("out.nc", name)), scores(np.load("pyart.npy"))
    own = min((ours(bench, path, name, altitude) for _ in range(5)), key=lambda run: run.seconds)
    peer = min((pyart(bench, "grid", path, name) for _ in range(2)), key=lambda run: float(run.stdout))
    yield [title, "Py-ART", *peer_scores, float(peer.stdout), peer.peak_bytes / 1e6, "", ""]
    yield ["", "fieldcast", *own_scores, own.seconds, own.peak_bytes / 1e6,
           ratio(float(peer.stdout), own.seconds), f"{own.peak_bytes / peer.peak_bytes:.2f}"]


def run(bench: Bench) -> None:
    folder = Path(os.environ.get("FIELDCAST_TEST_DATA", "."))
    has_peer = any(BUILD.glob("peers/lib/*/site-packages/pyart")) and not bench.quick
    volumes = [(title, folder / path, name) for title, path, name in VOLUMES if (folder / path).exists()]
    bench.table(
        "A radar volume's default grid of 401 x 401 x 41 nodes, beside Py-ART's", [
            "Volume", "Program", "RMS, dB", "Bias from 45 dBZ", "Echo missed", "Clear air filled", "Seconds",
            "MB", "Speed", "Memory"], (row for volume in volumes if has_peer for row in rows(bench, *volume)),
        "It needs Py-ART, and the real volumes in FIELDCAST_TEST_DATA; --quick leaves them out. Our time is "
        "the whole process, and Py-ART's only its reading and gridding.")
