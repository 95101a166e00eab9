"""Saving small text files, and judging what `fieldcast info` makes of them."""
import json
from pathlib import Path

import pytest

from helpers import fieldcast


def save(content, name="in.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def info(content, *options):
    """The report, with its warnings as one text under "warnings"."""
    done = fieldcast("info", save(content), *options, "--json")
    warnings = [line for line in done.stderr.splitlines() if line.startswith("warning")]
    return {**json.loads(done.stdout), "warnings": "\n".join(warnings)}


def refusal(content, *options, status=1):
    return fieldcast("info", save(content), *options, status=status).stderr.splitlines()[-1]


def assert_reads(found, count, mean, bounds):
    assert (found["count"], found["mean"]) == (count, pytest.approx(mean))
    assert found["bounds"] == pytest.approx(bounds)


def units_of(found, name):
    return next(entry["units"] for entry in found["contents"] if entry["name"] == name)
