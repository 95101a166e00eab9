"""The programs in samples/api/ give the answers that they promise."""
import numpy as np

from helpers import BUILD, assert_close, fieldcast, read, run, uniform_points, weighted_mean, write_points


def rows(text):
    return np.loadtxt(text.splitlines())


def test_probe_arrays_prints_shepard_values():
    printed = rows(run(BUILD / "example_probe_arrays").stdout)
    thermometers = np.array([[0, 0, 0.5], [4, 0, 2], [0, 3, 2], [4, 3, 0.5]])
    want, _ = weighted_mean(thermometers, np.array([18, 22, 21, 19]), printed[:, :3], 6)
    assert_close(printed[:, 3], want, 1e-3)


def test_grid_file_writes_what_the_command_writes():
    points = uniform_points(500)
    write_points("in.nc", points, points[:, 0])
    run(BUILD / "example_grid_file", "in.nc", "v", "library.nc")
    fieldcast("grid", "in.nc", "-o", "command.nc")
    assert_close(read("library.nc"), read("command.nc"), 0)


def test_grid_file_reports_the_librarys_message():
    assert "absent.nc" in run(BUILD / "example_grid_file", "absent.nc", "v", "out.nc", status=1).stderr


def test_stream_layers_finds_the_vertical_profile():
    points = uniform_points(5000)
    z, mean = rows(run(BUILD / "example_stream_layers", write_points("in.nc", points, points[:, 2])).stdout).T
    assert_close(z, np.linspace(0, 1, 10), 0.01)
    assert_close(mean, z, 0.08)
