"""Running a call of the library: its messages, its progress, and Ctrl-C."""
import logging
import os
import queue
import sys
import threading
import warnings
from ctypes import c_char_p, sizeof
from types import FrameType
from typing import Optional, Sequence

from ._errors import FieldcastWarning
from ._library import Call, Monitor, OnNote, OnProgress, c_list, encode, invoke, printable
from ._progress import Bar
from ._results import Results

TICK = 0.1  # seconds between looks at the progress
GRACE = 0.3  # seconds that an interrupted call is waited for
log = logging.getLogger("fieldcast")


def warn(text: str) -> None:
    """Blames the first caller outside the package."""
    frame: Optional[FrameType] = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, FieldcastWarning, stacklevel=level)


class Listener:
    """What the library says, from the thread that it runs on. None among the messages marks the end."""

    def __init__(self) -> None:
        self.messages: queue.SimpleQueue[Optional[tuple[bool, str]]] = queue.SimpleQueue()
        self.progress = "working", 0.0
        self.is_cancelled = False

    def on_progress(self, _: object, stage: bytes, fraction: float) -> bool:
        self.progress = printable(stage), fraction
        return not self.is_cancelled

    def on_note(self, _: object, is_warning: bool, text: bytes) -> None:
        self.messages.put((is_warning, printable(text)))


class Caller:
    """A command and its words. It runs one of the library's functions at a time."""

    def __init__(self, command: str, words: Sequence[str], history: str = "", folder: Optional[str] = None,
                 progress: Optional[bool] = False, kept_warnings: Optional[list[str]] = None) -> None:
        self.progress, self.kept_warnings = progress, kept_warnings
        self.results, self.listener = Results(), Listener()
        self.call = Call(sizeof(Call), encode(command), c_list(c_char_p, [encode(word) for word in words]),
                         len(words), encode(history), encode(folder) if folder else None,
                         Monitor(OnProgress(self.listener.on_progress), OnNote(self.listener.on_note)),
                         self.results.receiver())

    def tell(self, is_warning: bool, text: str) -> None:
        if not is_warning:
            log.info("%s", text)
        elif self.kept_warnings is None:
            warn(text)
        else:
            self.kept_warnings.append(text)

    def relay(self) -> None:
        """Passes on the messages and draws the bar, until the call ends."""
        bar = Bar(self.progress)
        try:
            while True:
                try:
                    message = self.listener.messages.get(timeout=TICK)
                except queue.Empty:
                    bar.draw(*self.listener.progress)
                    continue
                if message is None:
                    return
                bar.clear()
                self.tell(*message)
        finally:
            bar.clear()

    def run(self, function: str, *arguments: object) -> Results:
        """Some stages never ask whether to go on, so the call has a thread that can be left to end alone."""
        failures: list[Exception] = []

        def work() -> None:
            try:
                invoke(function, *arguments)
            except Exception as failure:
                failures.append(failure)
            self.listener.messages.put(None)

        thread = threading.Thread(target=work, name="fieldcast", daemon=True)
        try:
            thread.start()
            self.relay()
        except BaseException:
            self.listener.is_cancelled = True
            if thread.is_alive():
                thread.join(GRACE)
            raise
        if failures:
            raise failures.pop().with_traceback(None)
        return self.results
