"""A display of one's own, and the viewer's window on it, driven by real mouse and key events."""
import json
import os
import subprocess
import tempfile
import time
from typing import Any, Callable, Optional, Sequence, TypeVar

import numpy as np

from tests.helpers import PROGRAM, Array

T = TypeVar("T")
WIDTH, HEIGHT = 1920, 1080
PATIENCE = 120  # seconds; only a failure waits this long


def wait_for(condition: Callable[[], Optional[T]], what: str) -> T:
    end = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < end, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


def move_to(at: Sequence[float]) -> list[object]:
    return ["mousemove", round(at[0]), round(at[1])]


class Window:
    """A running fieldcast whose window is at the screen's top left corner."""

    def __init__(self, display: "Display", command: Sequence[object]):
        self.display = display
        self.log = tempfile.TemporaryFile("w+")
        self.process = subprocess.Popen([str(word) for word in (PROGRAM, *command, "--json")], text=True,
                                        env=display.environment, stdout=subprocess.PIPE, stderr=self.log)

    def __enter__(self) -> "Window":
        try:
            self.id = wait_for(lambda: self.input("search", "--name", " - fieldcast", check=False),
                               "the window")
            self.input("windowmove", self.id, 0, 0, "windowfocus", self.id, "mousemove", 1, 1)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *failure: object) -> None:
        self.process.kill()
        self.process.communicate()
        self.log.close()

    def messages(self) -> str:
        return os.pread(self.log.fileno(), 1 << 20, 0).decode()

    def input(self, *words: object, check: bool = True) -> str:
        """Runs xdotool."""
        assert self.process.poll() is None, f"exit {self.process.returncode}:\n{self.messages()}"
        return subprocess.run(["xdotool", *map(str, words)], env=self.display.environment, check=check,
                              capture_output=True, text=True).stdout.strip()

    def click(self, at: Sequence[float], button: int = 1) -> None:
        self.input(*move_to(at), "click", button)

    def drag(self, start: Sequence[float], end: Sequence[float], button: int = 1) -> None:
        self.input(*move_to(start), "mousedown", button, *move_to(end), "mouseup", button)

    def settle(self) -> None:
        """Waits until the title no longer says that it is working or drawing."""
        wait_for(lambda: self.input("getwindowname", self.id).endswith("fieldcast"), "the picture")

    def save(self, key: str) -> str:
        """Presses a key that writes a file, and returns the file's name."""
        def written() -> list[str]:
            return [line[6:] for line in self.messages().splitlines() if line.startswith("wrote fieldcast-")]
        before = len(written())
        self.input("key", key)
        return wait_for(lambda: written()[before:], "a file")[0]

    def view(self) -> Any:
        """The view, once all input so far has had its effect."""
        with open(self.save("v")) as file:
            return json.load(file)

    def quit(self) -> Any:
        """Returns the report."""
        self.input("key", "q")
        report = self.process.communicate(timeout=PATIENCE)[0]
        assert self.process.returncode == 0, self.messages()
        return json.loads(report)


class Display:
    """Xvfb, on a number that it finds free. `screen` is its memory: rows of blue, green, red and a spare."""

    def __enter__(self) -> "Display":
        self.folder = tempfile.TemporaryDirectory()
        # Without -r, a key would repeat where the machine stalls between its press and its release.
        command = f"Xvfb -displayfd 1 -screen 0 {WIDTH}x{HEIGHT}x24 -nolisten tcp -noreset -nocursor -r"
        self.server = subprocess.Popen([*command.split(), "-fbdir", self.folder.name], text=True,
                                       stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        assert self.server.stdout
        self.name = ":" + self.server.stdout.readline().strip()
        assert self.name != ":", "Xvfb did not start"
        # SDL would otherwise join the user's session bus, or try to start one.
        self.environment = {**os.environ, "DISPLAY": self.name, "SDL_VIDEODRIVER": "x11",
                            "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
        file = np.memmap(os.path.join(self.folder.name, "Xvfb_screen0"), np.uint8, "r+")
        self.screen = file[-4 * WIDTH * HEIGHT:].reshape(HEIGHT, WIDTH, 4)
        return self

    def __exit__(self, *failure: object) -> None:
        self.server.terminate()
        self.server.communicate()
        self.folder.cleanup()

    def view(self, *args: object) -> Window:
        return Window(self, ["view", *args])

    def pixels(self, width: int, height: int) -> Array:
        """The top left part of the screen, as red, green and blue."""
        return np.array(self.screen[:height, :width, 2::-1], int)
