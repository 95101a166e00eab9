"""Ray casting against VTK on the same OpenGL, and the window's frame rate while the camera is dragged."""
import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from bench.harness import Bench, ratio
from tests.display import Display
from tests.helpers import Array, build_option, commas, write_points
from tests.render.pictures import write_volume

Curve = list[list[float]]

EXTINCTION, FOV, ZOOM, AZIMUTH, ELEVATION = 20, 30, 1.1, 30, 25
# Opacity along the values 0 to 1: one that leaves nothing to skip, and one that hides the background.
CURVES: dict[str, Curve] = {"Fog, no empty space": [[0, 0.02], [1, 0.3]],
                            "Blobs, clear between": [[0.2, 0], [1, 1]]}


def blobs(size: int) -> Array:
    """Twenty Gaussian blobs in the unit cube, with values from 0 to 1."""
    random, axis = np.random.default_rng(1), np.linspace(0, 1, size, dtype=np.float32)
    values = np.zeros((size,) * 3, np.float32)
    for centre, width in zip(random.uniform(0.1, 0.9, (20, 3)), random.uniform(0.06, 0.16, 20)):
        x, y, z = (np.exp(-((axis - at) / width) ** 2) for at in centre)
        values += z[:, None, None] * y[:, None] * x
    return np.asarray(values / values.max())


def flags(curve: Curve, resolution: tuple[int, int]) -> list[object]:
    return ["--range", "0,1", "--colormap", "gray", "--opacity", commas(curve), "--extinction", EXTINCTION,
            "--contours", 0, "--step", 1, "--fov", FOV, "--zoom", ZOOM, "--azimuth", AZIMUTH,
            "--elevation", ELEVATION, "--resolution", commas(resolution)]


def difference(ours: str, theirs: str) -> float:
    """The mean difference of two pictures, in levels of 255, over the pixels that either has drawn."""
    one, other = (np.asarray(Image.open(path).convert("L"), float) for path in (ours, theirs))
    drawn = (one < 250) | (other < 250)
    assert drawn.mean() > 0.02, "the pictures are blank"
    return float(np.abs(one - other)[drawn].mean())


def drag_rate(display: Display, words: list[object], seconds: float) -> float:
    with display.view(*words) as window:
        window.settle()
        window.input("mousemove", 150, 150, "mousedown", 1)
        start = time.perf_counter()
        while time.perf_counter() < start + seconds:
            window.input(*["mousemove_relative", 1, 0, "sleep", 0.01] * 25)
        window.input("mouseup", 1)
        report = window.quit()
    return float(report["drag_frames"] / report["drag_seconds"])


def step_seconds(display: Display, words: list[object], steps: int) -> float:
    """The mean time of the frame that shows a step again."""
    with display.view(*words) as window:
        for _ in range(3 * steps):
            window.input("key", "Next")
            window.view()
        report = window.quit()
    assert report["cached_steps"] >= steps, "the steps were not kept"
    return float(report["cached_step_seconds"] / report["cached_steps"])


def write_casts(count: int) -> None:
    """Four days of casts between Africa and Australia."""
    random = np.random.default_rng(2)
    places = np.repeat(random.uniform((55, -40, 0), (110, -5, 4), (count, 3)), 50, axis=0)
    depths = np.tile(np.linspace(0, 45, 50) ** 2, count)
    warmth = (30 + places[:, 1] / 3 + np.sin(places[:, 0] / 4 + places[:, 2])) * np.exp(-depths / 600)
    write_points("casts.nc", np.c_[places[:, :2], depths], warmth, True, days=places[:, 2])


def ocean_window(bench: Bench, display: Display, resolution: tuple[int, int]) -> None:
    write_casts(bench.size(1000, 100))
    scene: list[object] = ["casts.nc", "--bounds", "30,140,-50,25,0,2000", "--size", bench.size(128, 16),
                           "--times", "2024-01-02,2024-01-04,1d", "--resolution", commas(resolution)]
    modes: list[list[object]] = [["volume"], ["cutaway"], ["map", "--clip", "40,120,-45,10,none,none"],
                                 ["section"]]
    rows = [[mode[0], drag_rate(display, [*scene, "--mode", *mode], bench.size(3.0, 0.3)),
             step_seconds(display, [*scene, "--mode", *mode], 3)] for mode in modes[:bench.size(4, 1)]]
    bench.table("An ocean in the window, with land and trust",
                ["Mode", "Frames a second while dragging", "A step that was seen before, s"], rows,
                "The goals are 15 frames a second, and one such frame.")


def our_turn(bench: Bench, curve: Curve, resolution: tuple[int, int], frames: int) -> Any:
    done = bench.fieldcast("render", "volume.nc", *flags(curve, resolution), "--labels", "none",
                           "--passes", 1, "--turntable", frames, "-o", "frames")
    report = json.loads(done.stdout)
    return {"frames": report["seconds"]["frames"], "renderer": report["renderer"]}


def vtk_turn(bench: Bench, display: Display, curve: Curve, resolution: tuple[int, int], frames: int) -> Any:
    scene = dict(curve=curve, extinction=EXTINCTION, fov=FOV, zoom=ZOOM, azimuth=AZIMUTH,
                 elevation=ELEVATION, resolution=resolution, frames=frames)
    script = Path(__file__).parents[1] / "vtk_frames.py"
    done = bench.process("env", f"DISPLAY={display.name}", sys.executable, script, json.dumps(scene))
    return json.loads(done.stdout)


def run(bench: Bench) -> None:
    if build_option("FIELDCAST_VIEWER") != "ON":
        print("\nThis build has no viewer, so ray casting is not measured.")
        return
    size, resolution, frames = bench.size((256, (1280, 720), 9), (48, (320, 180), 3))
    values = blobs(size)
    write_volume("volume.nc", values)
    np.save("volume.npy", values)
    rows: list[list[object]] = []
    renderers = set()
    with Display() as display:
        for name, curve in CURVES.items():
            ours = our_turn(bench, curve, resolution, frames)
            peer = vtk_turn(bench, display, curve, resolution, frames)
            error = difference("frames/frame-0000.png", "vtk.png")
            assert error <= 6, f"the pictures differ by {error:.1f} levels"
            renderers |= {ours["renderer"], peer["renderer"]}
            # The first frame compiles the shaders and uploads the grid.
            mine, theirs = (statistics.median(turn["frames"][1:]) for turn in (ours, peer))
            rows.append([name, mine, theirs, ratio(theirs, mine), error,
                         drag_rate(display, ["volume.nc", *flags(curve, resolution)], bench.size(5.0, 0.3))])
        ocean_window(bench, display, resolution)

    bench.table(f"Ray casting {size}^3 nodes at {resolution[0]} x {resolution[1]}, one sample a cell",
                ["Opacity", "fieldcast, s a frame", "vtkGPUVolumeRayCastMapper, s a frame", "Against VTK",
                 "Difference, levels of 255", "Frames a second while dragging"], rows,
                f"Medians over a turn of the camera, on {' and '.join(sorted(renderers))}. Both times "
                "include reading the picture back. Dragging is in the real window, with labels and the "
                "panel. The goals are 2x and 15 frames a second.")
