"""Inputs for the viewer, its pictures as arrays, and a pinhole camera to predict them with."""
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Sequence

import netCDF4
import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from tests.helpers import UNIT_CUBE, AnyPath, Array, fieldcast, grid_nodes

PAPER, BLACK, WHITE = 255, 0x10, 0xf4  # the background, and the ends of the gray map
LAND, SEABED = (0xd8, 0xd3, 0xc6), (0xb4, 0xb2, 0xad)
GRAY = ["--colormap", "gray", "--range", "0,1"]
SIDE = 120
ACROSS = (np.arange(SIDE) + 0.5) / SIDE
RIGHT, UP = np.meshgrid(ACROSS, ACROSS[::-1])


def bare(points: str = "none", contours: int = 0, side: int = SIDE) -> list[object]:
    """With these, a flat picture of a square fills all its pixels with the field."""
    return ["--labels", "none", "--points", points, "--contours", contours, "--resolution", f"{side},{side}"]


BARE = bare()


def write_volume(path: AnyPath, values: Array, bounds: Sequence[float] = UNIT_CUBE,
                 down: bool = False) -> AnyPath:
    """Writes values over (z, y, x) as a finished grid called v, and returns path."""
    with netCDF4.Dataset(path, "w") as file:
        for i, name in enumerate("xyz"):
            file.createDimension(name, values.shape[2 - i])
            file.createVariable(name, "f8", (name,)).setncatts({"units": "m", "axis": name.upper()})
            file[name][:] = np.linspace(bounds[2 * i], bounds[2 * i + 1], values.shape[2 - i])
        file["z"].positive = "down" if down else "up"
        file.createVariable("v", "f4", ("z", "y", "x"))[:] = values
    return path


def load(path: AnyPath) -> Array:
    """Rows from the top, of red, green and blue."""
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"), int)


def render(*args: object) -> Array:
    fieldcast("render", *args, "-o", "picture.png")
    return load("picture.png")


def sampled(function: Callable[[Array], Array], side: int = 33) -> Array:
    return function(grid_nodes(UNIT_CUBE, [side] * 3)).reshape([side] * 3)


def gray_level(fraction: Array) -> Array:
    """Gray is even in the cube root of the light."""
    roots = np.cbrt(((np.array([BLACK, WHITE]) / 255 + 0.055) / 1.055) ** 2.4)
    return np.asarray(255 * (1.055 * np.interp(fraction, [0, 1], roots) ** (3 / 2.4) - 0.055))


def has_colour(picture: Array, colour: ArrayLike) -> Array:
    return np.asarray((np.abs(picture - np.asarray(colour)) <= 1).all(axis=2))


def chosen(*args: object) -> Any:
    """The view that is drawn, with every automatic choice made."""
    render("--resolution", "160,100", "--passes", 1, *args, "--save-view", "chosen.json")
    return json.loads(Path("chosen.json").read_text())


@dataclass(frozen=True)
class Camera:
    """Looks at the centre of the unit cube, whose circumsphere fills the square picture at zoom 1."""
    azimuth: float = 0
    elevation: float = 0
    fov: float = 0
    zoom: float = 1
    side: int = 96

    def flags(self) -> list[object]:
        return ["--azimuth", self.azimuth, "--elevation", self.elevation, "--fov", self.fov,
                "--zoom", self.zoom, "--resolution", f"{self.side},{self.side}", "--labels", "none"]

    def axes(self) -> Array:
        """Right, up and towards the eye."""
        turn, tilt = np.radians([self.azimuth, self.elevation])
        right = np.array([np.cos(turn), np.sin(turn), 0])
        back = np.array([np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
        return np.array([right, np.cross(back, right), back])

    def rays(self) -> tuple[Array, Array]:
        """The origin and the unit direction of each pixel's ray."""
        right, up, back = self.axes()
        along = (2 * np.arange(self.side) + 1) / self.side - 1
        offsets = along[None, :, None] * right - along[:, None, None] * up
        radius, half_angle = np.sqrt(3) / 2 / self.zoom, np.radians(self.fov) / 2
        if self.fov == 0:
            return 0.5 + 2 * back + radius * offsets, np.broadcast_to(-back, offsets.shape)
        directions = np.tan(half_angle) * offsets - back
        return (np.broadcast_to(0.5 + back * radius / np.sin(half_angle), offsets.shape),
                directions / np.linalg.norm(directions, axis=2, keepdims=True))

    def misses(self, point: ArrayLike) -> Array:
        """How far each ray passes from a point."""
        origins, directions = self.rays()
        return np.asarray(np.linalg.norm(np.cross(np.asarray(point) - origins, directions), axis=2))

    def pixel(self, point: ArrayLike) -> tuple[int, int]:
        """The row and the column that show a point."""
        return divmod(int(self.misses(point).argmin()), self.side)

    def crossing(self, bounds: Sequence[float] = UNIT_CUBE) -> tuple[Array, Array]:
        """How far along each ray it enters a box, and its length inside."""
        origins, directions = self.rays()
        with np.errstate(divide="ignore"):
            walls = [(np.array(bounds[end::2]) - origins) / directions for end in (0, 1)]
        enter = np.maximum(np.minimum(*walls).max(axis=2), 0)
        return enter, np.maximum(np.maximum(*walls).min(axis=2) - enter, 0)
