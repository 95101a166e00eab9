"""Times vtkGPUVolumeRayCastMapper on volume.npy, with the camera and the transfer function of fieldcast.

The argument is the scene as JSON. It needs a display, prints the seconds as JSON, and leaves the first frame
in vtk.png.
"""
import json
import math
import re
import sys
import time
from typing import Any

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk


def volume_of(scene: dict[str, Any]) -> Any:
    values = np.load("volume.npy")
    cell = 1 / (len(values) - 1)
    image = vtk.vtkImageData()
    image.SetDimensions(values.shape)
    image.SetSpacing([cell] * 3)
    image.SetOrigin([-0.5] * 3)
    image.GetPointData().SetScalars(numpy_to_vtk(values.ravel(), deep=True))
    mapper = vtk.vtkGPUVolumeRayCastMapper()
    mapper.SetInputData(image)
    mapper.AutoAdjustSampleDistancesOff()
    mapper.SetSampleDistance(cell)

    colors, opacity = vtk.vtkColorTransferFunction(), vtk.vtkPiecewiseFunction()
    for value in np.linspace(0, 1, 101):
        # Gray is even in the cube root of the light, from sRGB 0x10 to 0xf4.
        light = np.interp(value, [0, 1], [0.1731, 0.9672]) ** 3
        colors.AddRGBPoint(value, *[1.055 * light ** (1 / 2.4) - 0.055] * 3)
        depth = scene["extinction"] * cell * np.interp(value, *zip(*scene["curve"]))
        opacity.AddPoint(value, 1 - math.exp(-depth))
    volume = vtk.vtkVolume()
    volume.SetMapper(mapper)
    look = volume.GetProperty()
    look.SetColor(colors)
    look.SetScalarOpacity(opacity)
    look.SetScalarOpacityUnitDistance(cell)
    look.SetInterpolationTypeToLinear()
    return volume


def aim(renderer: Any, scene: dict[str, Any], turn: float) -> None:
    azimuth, elevation = math.radians(scene["azimuth"] + 360 * turn), math.radians(scene["elevation"])
    distance = math.sqrt(3) / 2 / math.sin(math.radians(scene["fov"]) / 2) / scene["zoom"]
    level = distance * math.cos(elevation)
    camera = renderer.GetActiveCamera()
    camera.SetPosition(level * math.sin(azimuth), -level * math.cos(azimuth), distance * math.sin(elevation))
    camera.SetViewUp(0, 0, 1)
    camera.SetViewAngle(scene["fov"])
    renderer.ResetCameraClippingRange()


def main(scene: dict[str, Any]) -> None:
    renderer, window = vtk.vtkRenderer(), vtk.vtkRenderWindow()
    renderer.SetBackground(1, 1, 1)
    renderer.AddVolume(volume_of(scene))
    window.AddRenderer(renderer)
    window.SetSize(scene["resolution"])
    window.SetMultiSamples(0)
    window.OffScreenRenderingOn()
    seconds = []
    for frame in range(scene["frames"]):
        aim(renderer, scene, frame / scene["frames"])
        start = time.perf_counter()
        window.Render()
        reader = vtk.vtkWindowToImageFilter()
        reader.SetInput(window)
        reader.ShouldRerenderOff()
        reader.Update()
        seconds.append(time.perf_counter() - start)
        if frame == 0:
            writer = vtk.vtkPNGWriter()
            writer.SetFileName("vtk.png")
            writer.SetInputData(reader.GetOutput())
            writer.Write()
    name = re.findall(r"renderer string:\s*(.*)", window.ReportCapabilities())[0]
    print(json.dumps({"frames": seconds, "renderer": name}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
