"""The example commands of the README and the docs run, and their links lead somewhere.

A page's ```sh fences run in order, in one folder where `fieldcast demo` has just run. The line before a
fence may be `<!-- not run: WHY -->`, or `<!-- needs: WORD... -->` with real-data, viewer or programs' names.
"""
import os
import re
import shutil

import pytest

from conftest import missing
from helpers import BUILD, ROOT, build_option, fieldcast, run

DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [*ROOT.glob("*.md"), *DOCS]
FENCE = re.compile(r"(?:^<!-- (not run|needs): (.*?) -->\n+)?^```sh\n((?:.*\n)*?)```$", re.M)


def examples(page):
    fences = FENCE.findall(page.read_text())
    return [(needs.split(), script) for kind, needs, script in fences if kind != "not run"]


def available(need):
    if need == "real-data":
        return bool(os.environ.get("FIELDCAST_TEST_DATA"))
    return build_option("FIELDCAST_VIEWER") == "ON" if need == "viewer" else bool(shutil.which(need))


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    fieldcast("demo", cwd=folder)
    return folder


@pytest.mark.unsanitized
@pytest.mark.parametrize("page", filter(examples, PAGES), ids=lambda page: page.name)
def test_examples_run(page, demo_folder, request, tmp_path):
    shutil.copytree(demo_folder, tmp_path, dirs_exist_ok=True)
    lacking = set()
    for needs, script in examples(page):
        if absent := {need for need in needs if not available(need)}:
            lacking |= absent
            continue
        if "real-data" in needs:
            for file in request.getfixturevalue("real_data").iterdir():
                if file.is_file() and not (tmp_path / file.name).exists():
                    shutil.copyfile(file, tmp_path / file.name)
        run("bash", "-e", "-o", "pipefail", "-c", script, env={"PATH": f"{BUILD}:{os.environ['PATH']}"})
    if lacking - {"real-data"}:
        missing("programs", f"some examples need {', '.join(sorted(lacking))}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.S)
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in DOCS if f"docs/{page.name}" not in readme] == []
