"""VTK's two ways to put scattered samples on a grid, timed on a part of the job and scaled up."""
import time
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints, vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPolyData, vtkStaticPointLocator
from vtkmodules.vtkFiltersPoints import vtkPointInterpolator, vtkShepardKernel
from vtkmodules.vtkImagingHybrid import vtkShepardMethod

from bench.scenes import Scene
from tests.helpers import UNIT_CUBE, Array, grid_nodes, smooth_field

PART = 16
NOTE = (f"vtkPointInterpolator is timed on every {PART}th layer and vtkShepardMethod on every {PART}th "
        "sample; the part of the time that depends on them is then scaled up. vtkShepardMethod spreads each "
        "sample over a box, not a ball.")


def use_threads(threads: int) -> None:
    vtkSMPTools.Initialize(threads)


def cloud(points: Array, values: Array) -> Any:
    positions, data = vtkPoints(), vtkPolyData()
    positions.SetData(numpy_to_vtk(points, deep=True))
    data.SetPoints(positions)
    scalars = numpy_to_vtk(values.astype(np.float32), deep=True)
    scalars.SetName("v")
    data.GetPointData().SetScalars(scalars)
    return data


def update(algorithm: Any) -> tuple[float, Array]:
    start = time.perf_counter()
    algorithm.Update()
    seconds = time.perf_counter() - start
    return seconds, vtk_to_numpy(algorithm.GetOutput().GetPointData().GetArray(0))


def point_interpolator(scene: Scene, size: int) -> float:
    source, locator = cloud(scene.points, scene.values), vtkStaticPointLocator()
    locator.SetDataSet(source)
    start = time.perf_counter()
    locator.BuildLocator()
    build = time.perf_counter() - start

    layers, step = size // PART, 1 / (size - 1)
    image = vtkImageData()
    image.SetDimensions(size, size, layers)
    image.SetOrigin(0, 0, PART // 2 * step)
    image.SetSpacing(step, step, PART * step)
    kernel = vtkShepardKernel()
    kernel.SetRadius(scene.radius)
    interpolator = vtkPointInterpolator()
    interpolator.SetInputData(image)
    interpolator.SetSourceData(source)
    interpolator.SetLocator(locator)
    interpolator.SetKernel(kernel)
    interpolator.SetNullValue(np.nan)
    seconds, values = update(interpolator)
    scene.check(size, layers // 2 * PART + PART // 2, values.reshape(layers, -1)[layers // 2])
    return build + seconds * PART


def shepard_method(scene: Scene, size: int) -> float:
    def splat(stride: int) -> tuple[float, Array]:
        method = vtkShepardMethod()
        method.SetInputData(cloud(scene.points[::stride].copy(), scene.values[::stride]))
        method.SetSampleDimensions(size, size, size)
        method.SetModelBounds(*UNIT_CUBE)
        method.SetMaximumDistance(scene.radius)
        method.SetNullValue(np.nan)
        return update(method)

    fixed, _ = splat(len(scene.points))
    seconds, values = splat(PART)
    # Its boxes give other values than ours, so they are only required to follow the field.
    picked = np.flatnonzero(~np.isnan(values))[::101]
    error = np.abs(values[picked] - smooth_field(grid_nodes(UNIT_CUBE, (size,) * 3, picked))).mean()
    assert error <= 3 * scene.radius, f"vtkShepardMethod is off by {error:.3g}"
    return fixed + max(seconds - fixed, 0) * PART
