"""The real window under Xvfb, driven by real mouse and key events."""
import signal
import time

import numpy as np
import pytest

from display import Display, wait_for
from helpers import (UNIT_CUBE, assert_close, commas, fieldcast, grid_nodes, read, smooth_field,
                     uniform_points, value_tolerance, weighted_mean, write_points)
from render.pictures import Camera, load, render, write_volume

pytestmark = [pytest.mark.viewer, pytest.mark.needs("Xvfb", "xdotool")]

SIDE, PANEL = 520, 310
CAMERA = Camera(azimuth=30, elevation=20, side=SIDE)
POINTS = uniform_points(60)
VALUES = smooth_field(POINTS)
SURVEY = ["survey.nc", "--size", 12, "--bounds", commas(UNIT_CUBE)]
REACH = ["--radius", 0.4, "--stretch", 1]
QUICK = ["--passes", 1, "--step", 4, "--contours", 0]
# The panel's widgets, by their height in the window.
VARIABLE, BUTTONS, METHOD, RADIUS, POWER, STRETCH, CURVE = 20, 46, 108, 134, 186, 212, 430


@pytest.fixture(scope="module")
def display():
    with Display() as opened:
        yield opened


@pytest.fixture(autouse=True)
def survey(in_empty_folder):
    write_points("survey.nc", POINTS, {"v": VALUES, "w": 100 + POINTS[:, 0]})


@pytest.fixture
def window(display):
    with display.view(*SURVEY, *REACH, *CAMERA.flags(), *QUICK, "--ui-scale", 1) as opened:
        yield opened
        # An orderly end lets the sanitizers report.
        if opened.process.returncode is None:
            opened.quit()


def widget(height, across=0.6):
    return SIDE + across * PANEL, height


def wait_until_shown(display, picture, rows=slice(SIDE - 60)):
    """The rows below hold the window's messages."""
    height, width = picture.shape[:2]
    wait_for(lambda: np.abs(display.pixels(width, height) - picture)[rows].max() <= 2, "the picture")


# ---- The camera ----

def test_a_drag_orbits_and_is_refined_on_release(display, window):
    window.drag((300, 200), (300 - SIDE / 4, 200 + SIDE / 8))
    view = window.view()
    assert (view["azimuth"], view["elevation"]) == pytest.approx((30 + 60, 20 + 30))
    wait_until_shown(display, render(*SURVEY, "--view", "fieldcast-1.json"))


@pytest.mark.parametrize("button, keys", [(3, []), (1, ["shift"])], ids=["right", "shift"])
def test_a_pan_keeps_the_box_under_the_pointer(window, button, keys):
    before = load(window.save("s"))
    for key in keys:
        window.input("keydown", key)
    window.drag((200, 200), (230, 180), button)
    for key in keys:
        window.input("keyup", key)
    after = load(window.save("s"))
    assert np.abs(after - before).mean() > 3 > 3 * np.abs(after[:-20, 30:] - before[20:, :-30]).mean()


def test_the_wheel_and_the_keys_move_the_camera_and_r_resets_it(window):
    window.input("mousemove", 200, 200, "click", "--repeat", 3, 4, "key", "minus", "Left", "Left", "Down")
    view = window.view()
    assert (view["zoom"], view["azimuth"], view["elevation"]) == pytest.approx((1.15**2, 40, 25))
    window.input("key", "r")
    assert np.array_equal(load(window.save("s")),
                          render(*SURVEY, *REACH, *QUICK, "--fov", 0, "--labels", "none",
                                 "--resolution", f"{SIDE},{SIDE}"))


# ---- Selecting ----

def test_a_click_selects_a_sample_with_its_neighbours(window):
    before = load(window.save("s"))
    row, column = CAMERA.pixel(POINTS[7])
    window.click((column, row))
    marked = (load(window.save("s")) != before).any(axis=2)
    nearest = np.argsort(np.linalg.norm(POINTS - POINTS[7], axis=1))[1:9]
    assert all(marked[CAMERA.pixel((POINTS[7] + POINTS[other]) / 2)] for other in nearest)
    assert marked[CAMERA.pixel(POINTS[7] + [0, 0, 0.4])] and not marked[CAMERA.misses(POINTS[7]) > 0.42].any()
    assert window.quit()["selection"] == {"row": 7, "position": pytest.approx(POINTS[7]), "radius": 0.4,
                                          "value": pytest.approx(VALUES[7]), "neighbors": nearest.tolist()}


def test_escape_or_a_click_on_nothing_clears_the_selection(window):
    for clear in lambda: window.input("key", "Escape"), lambda: window.click((5, 5)):
        window.click(CAMERA.pixel(POINTS[7])[::-1])
        assert window.view()["select"] == 7
        clear()
        assert window.view()["select"] == "none"


# ---- The window ----

def test_keys_change_the_picture_and_render_reproduces_it(display, window):
    window.input("key", "3", "p", "t", "f")
    screenshot, view = load(window.save("s")), window.view()
    assert (view["mode"], view["points"], view["theme"]) == ("isosurface", "none", "dark")
    assert view["fade"] > 0
    assert np.array_equal(render(*SURVEY, "--view", "fieldcast-1.json"), screenshot)
    wait_until_shown(display, screenshot)


def test_help_covers_the_picture_until_it_is_closed(display, window):
    picture = load(window.save("s"))
    wait_until_shown(display, picture)
    window.input("key", "h")
    wait_for(lambda: (display.pixels(SIDE, SIDE) != picture)[200:320, 100:420].mean() > 0.9, "the help")
    window.input("key", "Escape")
    wait_until_shown(display, picture)


def test_the_picture_follows_the_windows_size(display, window):
    window.input("windowsize", window.id, 700, 300)
    wait_for(lambda: window.view()["resolution"] == [700 - PANEL, 300], "the new size")
    window.input("key", "Tab")
    picture = load(window.save("s"))
    assert picture.shape == (300, 700, 3)
    wait_until_shown(display, picture, slice(240))


def test_the_panel_scales_for_a_dense_screen(display):
    with display.view(*SURVEY, *CAMERA.flags(), *QUICK, "--ui-scale", 2) as window:
        assert f"WIDTH={SIDE + 2 * PANEL}" in window.input("getwindowgeometry", "--shell", window.id)
        window.settle()
        window.click((SIDE + PANEL, 2 * BUTTONS))
        wait_for(lambda: "wrote fieldcast-1.json" in window.messages(), "the Save view button")
        window.quit()


def test_nothing_is_drawn_while_idle(display, window):
    def mark_survives():
        display.screen[3, 3] = 99
        window.input("mousemove", 100, 100, "mousemove", 200, 200)
        time.sleep(1)
        return (display.screen[3, 3] == 99).all()
    window.settle()
    wait_for(mark_survives, "a second without a frame")
    window.input("key", "Left")
    wait_for(lambda: (display.screen[3, 3] != 99).any(), "a frame")


def test_a_signal_closes_the_window(window):
    window.process.send_signal(signal.SIGTERM)
    assert window.process.wait(timeout=120) == -signal.SIGTERM


# ---- Reconstructing ----

def test_a_new_radius_is_reconstructed_and_exported(window):
    before = load(window.save("s"))
    window.input("key", "period")
    exported = read(window.save("e"))
    want, decidable = weighted_mean(POINTS, VALUES, grid_nodes(UNIT_CUBE, [12] * 3), 0.5)
    assert_close(exported, want, value_tolerance(VALUES), decidable)
    assert not np.array_equal(load(window.save("s")), before)


def test_the_panel_changes_the_reconstruction(window):
    window.drag(widget(POWER, 0.5), widget(POWER, 0.999))
    window.click(widget(STRETCH, 0.7))
    window.click(widget(RADIUS, 0.7))
    used = window.view()["reconstruction"]
    assert used["power"] == 8 and used["stretch"][2] > 1.2 and used["radius"] > 0.45
    window.click(widget(METHOD))
    window.click(widget(METHOD + 45))
    assert window.view()["reconstruction"]["method"] == "barnes"
    fieldcast("grid", *SURVEY, "--var", "v", "--method", "barnes", "--radius", used["radius"],
              "--stretch", commas(used["stretch"]), "-o", "grid.nc")
    assert_close(read(window.save("e")), read("grid.nc"), 0)


def test_a_number_can_be_typed_into_a_slider(window):
    window.input("keydown", "ctrl")
    window.click(widget(RADIUS))
    window.input("keyup", "ctrl", "key", "0", "period", "3", "5", "Return")
    window.click(widget(BUTTONS, 0.5))
    wait_for(lambda: "wrote fieldcast-1.json" in window.messages(), "the Save view button")
    view = window.view()
    assert view["reconstruction"]["radius"] == 0.35 and view["mode"] == "volume"


def test_another_variable_gets_its_own_colours(window):
    window.click(widget(VARIABLE))
    window.click(widget(VARIABLE + 45))
    view = window.view()
    assert view["var"] == "w" and 99.9 < view["range"][0] < view["range"][1] < 101.1
    window.input("key", "n")
    assert window.view()["var"] == "v"


@pytest.mark.unsanitized
def test_the_window_stays_live_during_a_long_reconstruction(display):
    points = uniform_points(90000)
    write_points("many.nc", points, smooth_field(points))
    with display.view("many.nc", "--size", 128, "--radius", 0.02, "--stretch", 1, "--method", "barnes",
                      "--threads", 1, "--backend", "cpu", *CAMERA.flags(), *QUICK) as window:
        window.settle()
        # Now every node takes every sample, which is work for minutes.
        window.input("key", *["period"] * 20, "t")
        wait_for(lambda: display.pixels(4, 4).max() < 50, "the dark theme")
        assert window.input("getwindowname", window.id).endswith("(working)")
        assert window.quit()["radius"] < 1


def test_the_opacity_curve_gains_moves_and_loses_a_knot(display):
    with display.view(*SURVEY, *CAMERA.flags(), *QUICK, "--opacity", "0,0,1,0", "--ui-scale", 1) as window:
        window.settle()
        window.click(widget(CURVE, 0.3))
        added = window.view()["opacity"]
        window.drag(widget(CURVE, 0.3), widget(CURVE - 20, 0.7))
        moved = window.view()["opacity"]
        assert len(added) == len(moved) == 6 and added[2] < 0.35 < 0.65 < moved[2] and 0 < added[3] < moved[3]
        window.click(widget(CURVE - 20, 0.7), button=3)
        assert window.view()["opacity"] == [0, 0, 1, 0]
        window.quit()


def test_a_finished_grid_opens_and_has_nothing_to_export(display):
    write_volume("grid.nc", np.arange(64.0).reshape(4, 4, 4))
    with display.view("grid.nc", "--resolution", "300,300", *QUICK, "--save-view", "last.json") as window:
        window.input("key", "period", "f", "p", "n", "4", "e")
        wait_for(lambda: "none to export" in window.messages(), "the refusal")
        screenshot = load(window.save("s"))
        window.quit()
    assert np.array_equal(render("grid.nc", "--view", "last.json"), screenshot)
