"""A progress bar on standard error, for a terminal or a notebook."""
import sys
import time
from typing import Optional

DELAY = 0.5  # seconds before it appears, so that a quick job shows none
CELLS = 30


def is_watched() -> bool:
    is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return is_notebook or (sys.stderr is not None and sys.stderr.isatty())


class Bar:
    def __init__(self, wanted: Optional[bool]) -> None:
        self.wanted = is_watched() if wanted is None else wanted
        self.due = time.monotonic() + DELAY
        self.shown = ""

    def draw(self, stage: str, fraction: float) -> None:
        line = f"{fraction:4.0%} [{'#' * int(fraction * CELLS):-<{CELLS}}] {stage}"
        if self.wanted and line != self.shown and time.monotonic() >= self.due:
            print(f"\r{line:{len(self.shown)}}", end="", file=sys.stderr, flush=True)
            self.shown = line

    def clear(self) -> None:
        if self.shown:
            print(f"\r{'':{len(self.shown)}}\r", end="", file=sys.stderr, flush=True)
        self.shown = ""
