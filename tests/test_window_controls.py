"""Flat pictures, time and the readout in the real window, driven by real mouse and key events."""
import ctypes

import numpy as np
import pytest

from display import Display, wait_for
from helpers import UNIT_CUBE, assert_close, commas, uniform_points, write_points
from render.pictures import GRAY, Camera, gray_level, load, render, sampled, write_volume

pytestmark = [pytest.mark.viewer, pytest.mark.needs("Xvfb", "xdotool")]

SIDE, PANEL = 900, 310
BARE = ["--labels", "none", "--resolution", f"{SIDE},{SIDE}", "--ui-scale", 1, "--passes", 1]
ROW = 26  # the height of a row of the panel


@pytest.fixture(scope="module")
def display():
    with Display() as opened:
        yield opened


@pytest.fixture(autouse=True)
def inputs(in_empty_folder):
    write_volume("ramp.nc", sampled(lambda at: at @ [0.2, 0.3, 0.5], 5))
    points, days = uniform_points(900), np.arange(900) % 3
    write_points("days.nc", points, 0.1 + 0.4 * days, days=days)


DAYS = [
    "days.nc", "--bounds",
    commas(UNIT_CUBE), "--size", 8, "--times", "2024-01-01,2024-01-03,1d", "--window", "1d", "--radius", 0.5,
    "--stretch", 1]


def widget(height, across=0.6):
    return SIDE + across * PANEL, height


def choose(window, height, item):
    """Picks an item of a list, counting from 0."""
    window.click(widget(height))
    window.click(widget(height + 27 + 20 * item))


# ---- Flat pictures ----

def test_a_click_on_a_map_or_a_slice_plots_the_column_there(display):
    camera = Camera(30, 40, side=SIDE)
    with display.view("ramp.nc", *camera.flags(), "--passes", 1, "--mode", "map", "--slices",
                      "none,none,0.5") as window:
        window.click((0.25 * SIDE, 0.4 * SIDE))
        assert window.view()["column"] == pytest.approx([0.25, 0.6], abs=0.002)
        window.input("key", "4")
        window.settle()
        assert window.view()["mode"] == "slices"
        window.click(camera.pixel((0.8, 0.3, 0.5))[::-1])
        assert window.view()["column"] == pytest.approx([0.8, 0.3], abs=0.01)
        window.input("key", "Escape")
        assert window.view()["column"] == ["none", "none"]
        window.quit()


def test_a_click_on_a_mark_selects_its_sample(display):
    write_points("few.nc", [(0.2, 0.3, 0.5), (0.7, 0.6, 0.5), (0.7, 0.6, 0.9)], [1, 2, 3], days=[0, 40, 80])
    with display.view("few.nc", "--bounds", commas(UNIT_CUBE), "--size", 4, *BARE, "--level", 0.5) as window:
        window.click((0.7 * SIDE, 0.4 * SIDE))
        assert window.view()["select"] == 1
        assert window.quit()["selection"]["date"] == "2024-02-10"


def test_a_map_zooms_about_the_pointer_and_is_dragged(display):
    with display.view("ramp.nc", *BARE, "--level", 0.5) as window:
        window.input("mousemove", SIDE // 4, SIDE // 2, "click", "--repeat", 5, 4)
        width = 1.15**-5
        before = np.array(window.view()["clip"][:4])
        assert before == pytest.approx([
            0.25 - width / 4, 0.25 + 0.75 * width, 0.5 - width / 2, 0.5 + width / 2], abs=0.003)
        window.drag((400, 400), (400 - SIDE / 5, 400 + SIDE / 10))
        assert window.view()["clip"][:4] == pytest.approx(before + width * np.repeat([0.2, 0.1], 2),
                                                          abs=0.003)
        window.input("key", "r")
        assert window.view()["clip"] == ["none"] * 6
        window.quit()


def test_a_section_is_drawn_on_the_map_and_render_reproduces_it(display):
    with display.view("ramp.nc", *BARE, "--mode", "map") as window:
        window.input("keydown", "ctrl")
        for x, y in (0.1, 0.2), (0.5, 0.9), (0.8, 0.3):
            window.click((x * SIDE, (1 - y) * SIDE))
        window.input("keyup", "ctrl", "key", "8")
        screenshot, view = load(window.save("s")), window.view()
        window.quit()
    assert view["section"] == pytest.approx([0.1, 0.2, 0.5, 0.9, 0.8, 0.3], abs=0.002)
    assert np.array_equal(render("ramp.nc", "--view", "fieldcast-1.json"), screenshot)


def test_the_panel_has_the_level_the_colours_and_the_trust(display):
    points = uniform_points(200)
    write_points("in.nc", points, 1 + points[:, 0])
    level, layer = 400, 595
    with display.view("in.nc", "--size", 8, *BARE, "--mode", "map") as window:
        window.settle()
        window.drag(widget(level, 0.5), widget(level, 0.999))
        choose(window, level + 2 * ROW, 1)
        choose(window, level + 3 * ROW, 1)
        window.click(widget(level + 4 * ROW))
        view = window.view()
        assert view["level"] == pytest.approx(points[:, 2].max()) and view["bands"] > 10
        assert (view["color-scale"], view["color-order"]) == ("log", "reversed")
        window.click(widget(layer + 2 * ROW, 0.85))
        assert window.view()["trust-limit"] > 2 * view["trust-limit"]
        choose(window, layer + ROW, 2)
        assert window.view()["trust"] == "none"
        choose(window, layer, 1)
        view = window.view()
        assert view["layer"] == "count" and view["range"][1] > 5
        window.quit()


def test_the_panel_has_the_section_the_column_the_box_and_the_place(display):
    points = np.vstack([uniform_points(300), (0.5, 0.5, 5)])
    write_points("in.nc", points, points[:, 0])
    reconstruction, start, along, scale, column, samples, box = 82, 222, 326, 352, 648, 684, 902
    with display.view("in.nc", "--mode", "section", "--ui-scale", 1, "--resolution",
                      f"{SIDE},1075") as window:
        window.settle()
        first = window.view()
        window.click(widget(reconstruction))  # folds it, which brings the rest into the window
        window.drag(widget(start, 0.5), widget(start, 0.66))
        choose(window, scale, 1)
        view = window.view()
        assert 0.4 < view["section"][0] < 0.6 and view["section"][1:] == first["section"][1:]
        assert view["z-scale"] == "root"
        window.click(widget(along))
        assert window.view()["section"] == first["section"]
        window.click(widget(column, 0.08))
        assert window.view()["column"] == pytest.approx([0.5, 0.5], abs=0.1)
        window.click(widget(column, 0.08))
        window.click(widget(samples))
        choose(window, box + ROW, 2)
        choose(window, box, 1)
        view = window.view()
        assert (view["place"], view["box"]) == ("none",
                                                "loose") and view["slices"][2] > 2 > first["slices"][2]
        window.quit()


@pytest.mark.parametrize("mode", ["map", "cutaway", "slices", "isosurface", "maximum", "volume"])
def test_the_value_under_the_pointer_is_read_out(display, mode):
    with display.view("ramp.nc", "--mode", mode, "--iso", 0.5, "--resolution", "500,400", "--title", "",
                      "--passes", 1, "--step", 4, "--azimuth", 120) as window:
        window.settle()
        window.input("mousemove", 225, 200)
        wait_for(lambda: display.pixels(480, 36)[12:, 300:].min() < 100, "the readout")
        *place, value = window.quit()["pointer"]
    assert value == pytest.approx(np.dot(place, [0.2, 0.3, 0.5]), abs=1e-4)
    assert {
        "isosurface": value == pytest.approx(0.5, abs=1e-3),
        "slices": min(abs(np.subtract(place, 0.5))) < 1e-4,
        "maximum": max(abs(np.subtract(place, 0.5))) > 0.499}.get(mode, 0.1 < place[0] < 0.9)


# ---- Time ----

def shade(display):
    return int(display.pixels(SIDE, SIDE // 2)[200:, 200:700, 0].max())


def test_the_slider_the_buttons_and_the_keys_move_time(display):
    slider, buttons = 72, 98
    with display.view(*DAYS, *BARE, *GRAY, "--level", 0.5, "--points", "none", "--trust", "none") as window:
        window.settle()
        moves = [(lambda: window.drag(widget(slider, 0.6), widget(slider, 0.999)), 2),
                 (lambda: window.input("key", "Next"), 0), (lambda: window.click(widget(buttons, 0.8)), 1),
                 (lambda: window.input("key", "Prior"), 0), (lambda: window.click(widget(buttons, 0.2)), 2)]
        for move, step in moves:
            move()
            wait_for(lambda: abs(shade(display) - gray_level(0.1 + 0.4 * step)) <= 1, f"step {step}")
            assert window.view()["show-time"] == f"2024-01-0{step + 1}"
        assert window.quit()["cached_steps"] == 3


@pytest.mark.parametrize("mode", ["map", "volume"])
def test_playing_goes_round_in_one_range_of_colours(display, mode):
    with display.view(*DAYS, "--resolution", "300,300", "--mode", mode, "--passes", 1) as window:
        window.input("key", "space")
        times = []
        wait_for(
            lambda: times.append(window.view()["show-time"]) or len(set(times)) == 3 and times[-1] ==
            "2024-01-02", "a round")
        window.input("key", "space")
        screenshot, view = load(window.save("s")), window.save("v")
        assert_close(window.view()["range"], [0.1, 0.9], 0.1)
        window.quit()
    assert np.array_equal(render(*DAYS[:7], "--view", view), screenshot)


# ---- The display ----

def test_the_panel_follows_the_desktops_density():
    with Display() as display:
        xlib = ctypes.CDLL("libX11.so.6")
        xlib.XOpenDisplay.restype = ctypes.c_void_p
        server = ctypes.c_void_p(xlib.XOpenDisplay(display.name.encode()))
        resources, resource_manager, string = b"Xft.antialias:\t1\nXft.dpi:\t144\n", 23, 31
        xlib.XChangeProperty(server, xlib.XDefaultRootWindow(server), resource_manager, string, 8, 0,
                             resources, len(resources))
        xlib.XCloseDisplay(server)
        with display.view("ramp.nc", "--resolution", "300,300", "--passes", 1) as window:
            assert f"WIDTH={300 + PANEL * 3 // 2}" in window.input("getwindowgeometry", "--shell", window.id)
            window.quit()
