"""Saved views, turntables, and what `render` and `view` refuse."""
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

from domains import panel, write_walls
from helpers import ROOT, fieldcast, report, smooth_field, uniform_points, write_points
from render.pictures import load, render, write_volume

pytestmark = pytest.mark.viewer

VERSION_2_STAGES = {"by-level": False, "average-repeats": False, "transform": "none"}
AS_BEFORE_VERSION_3 = {"fieldcast-view": 3, "layer": "value", "show-time": "auto", "level": "auto",
                       "section": "auto", "color-scale": "linear", "color-order": "forward", "bands": 0,
                       "trust": "none", "trust-limit": "auto", "place": "none", "column": ["none", "none"],
                       "box": "loose", "z-scale": "linear"}
STORED = ROOT / "tests/render/view_v1.json"
SURVEY = ["survey.nc", "--size", 16]
SMALL = ["--resolution", "240,150", "--passes", 1]
POINTS = uniform_points(300)


@pytest.fixture(autouse=True)
def inputs(in_empty_folder):
    write_points("survey.nc", POINTS, {"v": smooth_field(POINTS), "w": 100 + POINTS[:, 0]})
    write_volume("grid.nc", np.arange(64.0).reshape(4, 4, 4))


def saved(path):
    return json.loads(Path(path).read_text())


def as_flags(settings):
    for name, value in settings.items():
        if value is True:
            yield f"--{name}"
        elif value is not False:
            yield f"--{name}=" + ",".join(map(str, value if isinstance(value, list) else [value]))


# ---- Saved views ----

@pytest.mark.parametrize("source", [SURVEY, ["grid.nc"], [*SURVEY, "--mode", "none"]], ids=str)
def test_a_saved_view_gives_the_same_picture_and_the_same_view(source):
    first = render(*source, *SMALL, "--save-view", "first.json")
    assert np.array_equal(render(*source[:3], "--view", "first.json", "--save-view", "second.json"), first)
    assert saved("second.json") == saved("first.json")
    assert "auto" not in map(saved("first.json").get, ["mode", "colormap", "zoom", "azimuth"])


def test_a_stored_version_1_view_means_what_its_flags_do():
    picture = render(*SURVEY, "--view", STORED, "--save-view", "again.json")
    settings, again = saved(STORED), saved("again.json")
    del settings["fieldcast-view"]
    stored = {**settings, "reconstruction": {**settings["reconstruction"], **VERSION_2_STAGES}}
    assert {name: again[name] for name in settings} == stored
    reconstruction = settings.pop("reconstruction")
    assert np.array_equal(render(*SURVEY, *as_flags(reconstruction), *as_flags(settings)), picture)


def test_flags_change_a_view_and_it_may_be_saved_over_itself():
    Path("view.json").write_text(STORED.read_text())
    render(*SURVEY, "--azimuth", 10, "--view", "view.json", "--power", 4, "--save-view", "view.json")
    want = saved(STORED)
    want["azimuth"], want["reconstruction"]["power"] = 10, 4
    want.update(AS_BEFORE_VERSION_3)
    want["reconstruction"].update(VERSION_2_STAGES)
    assert saved("view.json") == want


def test_another_variable_keeps_the_camera_and_not_the_colours():
    done = fieldcast("render", *SURVEY, "--var", "w", "--view", STORED, "--save-view", "w.json",
                     "-o", "w.png")
    view = saved("w.json")
    assert "saved for v" in done.stderr and view["azimuth"] == saved(STORED)["azimuth"]
    assert 99.9 < view["range"][0] < view["range"][1] < 101.1


def test_the_manual_has_every_setting_and_a_view_that_works():
    manual = (ROOT / "docs/viewer.md").read_text()
    Path("view.json").write_text(re.search(r"```json\n(.*?)```", manual, re.S)[1].replace("temperature", "v"))
    render(*SURVEY, *SMALL, "--view", "view.json", "--save-view", "full.json")
    keys = [key for key in saved("full.json") if not re.search(rf"^\| `(--)?{key}\b", manual, re.M)]
    assert keys == [] and saved("full.json")["reconstruction"]["radius"] == 0.9


def view_with(members):
    return '{"fieldcast-view": 1, ' + members + "}"


@pytest.mark.parametrize("text, message", [
    ("", "not JSON"), (view_with('"zoom": 2') + "x", "not JSON from byte 32"), ("[" * 5000, "not JSON"),
    ('{"zoom": 2}', "--save-view"), ('{"fieldcast-view": 4}', "version 4.*update fieldcast"),
    ('{"fieldcast-view": 3.5}', "version 3.5"), (" " * 70000, "longer than 65536"),
    (view_with('"zooom": 2'), "no setting 'zooom'"), (view_with('"zoom": 0'), "zoom must be from"),
    (view_with('"zoom": null'), "zoom takes"), (view_with('"zoom": 1e999'), "zoom"),
    (view_with('"zoom": []'), "zoom takes"), (view_with('"pan": [1, 2]'), "pan takes 3 numbers"),
    (view_with('"range": [2, 1]'), "lower end first"), (view_with('"mode": "fog"'), "mode takes one of"),
    (view_with('"opacity": [1, 1, 0, 0]'), "ascending"), (view_with(f'"opacity": {[0] * 66}'), "at most 64"),
    (view_with(f'"title": "{"x" * 300}"'), "at most 255"), (view_with('"var": 1'), "var takes a name"),
    (view_with('"reconstruction": {"method": "spline"}'), "'method'"),
    (view_with('"reconstruction": {"neighbors": -1}'), "neighbors")], ids=lambda text: text[-28:])
def test_a_bad_view_is_refused_by_name(text, message):
    Path("bad.json").write_text(text)
    done = fieldcast("render", *SURVEY, "--view", "bad.json", "-o", "out.png", status=1)
    assert re.search(f"bad.json.*{message}", done.stderr) and not os.path.exists("out.png")


# ---- The commands ----

def test_a_turntable_turns_evenly_and_keeps_the_box_in_the_picture():
    fieldcast("render", "grid.nc", *SMALL, "--labels", "none", "--azimuth", 10, "--turntable", 4,
              "-o", "frames", "--save-view", "view.json")
    assert sorted(os.listdir("frames")) == [f"frame-000{i}.png" for i in range(4)]
    frames = [load(f"frames/frame-000{i}.png") for i in range(4)]
    assert np.array_equal(frames[1], render("grid.nc", "--view", "view.json", "--azimuth", 100))
    assert not np.array_equal(frames[1], frames[0])
    assert all((frame[[0, -1]] >= 250).all() and (frame[:, [0, -1]] >= 250).all() for frame in frames)


def test_a_selection_has_the_nearest_rows_of_the_input():
    values = smooth_field(POINTS)
    values[:5] = np.nan
    write_points("gaps.nc", POINTS, values)
    selection = report("render", "gaps.nc", "--size", 8, *SMALL, "--stretch", 3, "--radius", 0.4,
                       "--select", 40, "--point-neighbors", 5, "-o", "out.png")["selection"]
    nearest = 5 + np.argsort(np.linalg.norm((POINTS[5:] - POINTS[40]) * [1, 1, 3], axis=1))[1:6]
    assert selection == {"row": 40, "position": pytest.approx(POINTS[40]), "value": pytest.approx(values[40]),
                         "neighbors": nearest.tolist(), "radius": 0.4}


@pytest.mark.parametrize("points, values", [
    ([(1, 2, 3)], [4]), ([(1, 2, 3)] * 9, range(9)), (POINTS * [1, 1, 0], POINTS[:, 0]),
    (POINTS * [0, 0, 1], POINTS[:, 2]), (POINTS, np.full(300, 7)), (POINTS + 1e9, 1e30 * POINTS[:, 0])],
    ids=["one", "coincident", "plane", "line", "constant", "huge"])
def test_a_degenerate_survey_is_drawn_and_its_view_reads_back(points, values):
    source = [write_points("odd.nc", points, np.array(values)), "--size", 8]
    picture = render(*source, *SMALL, "--labels", "none", "--save-view", "view.json")
    assert (picture != 255).any()
    assert render(*source, "--view", "view.json", "--labels", "all").shape == picture.shape


@pytest.mark.parametrize("words, status, message", [
    (["grid.nc", "-o", "out.jpg"], 2, "must end in .png"),
    (["grid.nc", "--turntable", 3], 2, "folder of frames"),
    (["grid.nc", "--resolution", "8,8"], 2, "--resolution must be from 16"),
    (["grid.nc", "--colormap", "jet"], 2, "--colormap takes one of"),
    (["grid.nc", "--save-view", "out.png"], 2, "different names"),
    (["grid.nc", "--view", "absent.json"], 1, "absent.json"),
    (["grid.nc", "--points", "dots"], 1, "no samples to draw"),
    (["grid.nc", "--fade", "auto"], 1, "--quality"),
    ([*SURVEY, "--select", 300], 1, "row 300"),
    ([*SURVEY, "--point-color", "rgb"], 1, "red, green and blue")], ids=str)
def test_what_cannot_be_drawn_is_refused(words, status, message):
    output = [] if "-o" in words else ["-o", "out.png"]
    assert message in fieldcast("render", *words, *output, status=status).stderr
    assert sorted(os.listdir()) == ["grid.nc", "survey.nc"]


def test_without_a_display_view_points_to_render():
    assert re.search("no display.*fieldcast render", fieldcast("view", "grid.nc", status=1).stderr)


@pytest.mark.unsanitized
@pytest.mark.parametrize("name", ["argo_daily_indian_20240104.nc", "radar_nexrad_khtx_volume.nc",
                                  "stanford_bunny.ply", "open3d_room_colour.ply", "autzen_colour.las"])
def test_a_real_file_fills_a_good_part_of_its_picture(real_data, name):
    picture = render(real_data / name, *SMALL, "--labels", "none", "--size", 48)
    assert (picture.min(axis=2) < 235).mean() > 0.02 and len(np.unique(picture.reshape(-1, 3), axis=0)) > 100


def test_a_saved_view_keeps_its_walls():
    points = uniform_points(300)
    job = "render", write_points("in.nc", points, points[:, 0] > 0.5), "--size", 16, "--resolution", "200,150"
    walls = write_walls(panel((0.5, 0), (0.5, 1), 0, 1))
    fieldcast(*job, "--walls", walls, "--save-view", "view.json", "-o", "first.png")
    assert report(*job, "--view", "view.json", "-o", "again.png")["walls"] == walls
    assert Path("first.png").read_bytes() == Path("again.png").read_bytes()
