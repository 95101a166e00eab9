"""Reliefs, masks and walls to test with."""
import struct
from pathlib import Path

import netCDF4
import numpy as np

from helpers import fieldcast, read, write_points

DEGREES = {"lon": "degrees_east", "lat": "degrees_north"}


def write_raster(path, values, axes, name="elevation", **attributes):
    """axes maps each dimension's name to its nodes, slowest first."""
    with netCDF4.Dataset(path, "w") as file:
        for axis, nodes in axes.items():
            file.createDimension(axis, len(nodes))
            file.createVariable(axis, "f8", axis).units = DEGREES.get(axis, "m")
            file[axis][:] = nodes
        file.createVariable(name, "f4", tuple(axes), fill_value=-9e9).setncatts(attributes)
        file[name][:] = np.ma.masked_invalid(values)
    return path


def panel(a, b, low=0, high=3):
    """The two triangles of an upright wall between two places on the map."""
    corners = np.array([(*a, low), (*b, low), (*b, high), (*a, high)], float)
    return [corners[[0, 1, 2]], corners[[0, 2, 3]]]


def stl_text(triangles):
    facets = ("facet normal 0 0 0\n outer loop\n" + "".join("  vertex %r %r %r\n" % tuple(map(float, corner))
              for corner in triangle) + " endloop\nendfacet\n" for triangle in triangles)
    return ("solid walls\n" + "".join(facets) + "endsolid walls\n").encode()


def stl_binary(triangles, header=b""):
    records = (struct.pack("<12fH", 0, 0, 0, *np.ravel(triangle), 0) for triangle in triangles)
    return header.ljust(80) + struct.pack("<I", len(triangles)) + b"".join(records)


def write_walls(triangles, path="walls.stl"):
    Path(path).write_bytes(stl_text(triangles))
    return path


def casts(places, depths):
    return np.array([(x, y, z) for x, y in places for z in depths], float)


def probe(source, queries, *options, geographic=False):
    write_points("at.nc", queries, {}, geographic)
    fieldcast("probe", source, "--at", "at.nc", *options, "-o", "probed.nc")
    return read("probed.nc")


def nodes_of(path, axes=("x", "y", "z")):
    """Rows of x, y and z for a grid's nodes, x fastest."""
    return np.stack(np.meshgrid(*[read(path, axis) for axis in axes[::-1]], indexing="ij")[::-1],
                    -1).reshape(-1, 3)
