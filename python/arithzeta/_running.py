"""Waits for a command: passes on its lines, its notes and its progress, and stops it on Ctrl-C."""

import contextlib
import os
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

from ._native import Command
from .errors import Error, InputError, Note

# Python attends to signals between two waits.
WAIT_MILLISECONDS = 50
# Progress is first shown after this long, and then this often.
QUIET_SECONDS = 0.7
REDRAW_SECONDS = 0.2
# A command that has been told to stop has this long to save its checkpoint.
STOPPING_SECONDS = 5.0


class Progress(NamedTuple):
    """How far a call has come. While the equations are being analysed, there is no estimate."""

    elapsed: float
    done: float | None
    seconds_left: float | None

    def __str__(self) -> str:
        if self.done is None:
            return f"analysing the equations: {self.elapsed:.0f} s gone"
        return f"{self.done:.0%} done: {self.elapsed:.0f} s gone, about {self.seconds_left:.0f} s left"


Watcher = bool | Callable[[Progress], object]


class _Display:
    """Hands the progress to a function, or keeps it on one line of standard error, which a notebook shows too."""

    def __init__(self, watcher: Watcher) -> None:
        self.watcher = watcher
        self.started = time.monotonic()
        self.due = self.started + QUIET_SECONDS
        self.width = 0

    def update(self, command: Command) -> None:
        now = time.monotonic()
        if not self.watcher or now < self.due:
            return
        self.due = now + REDRAW_SECONDS
        progress = Progress(now - self.started, *(command.estimate() or (None, None)))
        if callable(self.watcher):
            self.watcher(progress)
        else:
            self.width = max(self.width, len(str(progress)))
            print("\r" + str(progress).ljust(self.width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)


def warn(message: str) -> None:
    """Gives a note, as from the first caller outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, Note, stacklevel=level)


def _stop(command: Command) -> None:
    command.stop()
    deadline = time.monotonic() + STOPPING_SECONDS
    with contextlib.suppress(Error):
        while time.monotonic() < deadline and command.wait(WAIT_MILLISECONDS)[0] != "end":
            pass


def lines(arguments: list[str], watcher: Watcher = False, text: Iterator[str] | str = "") -> Generator[str, None, None]:
    """The lines that a command prints. It starts when the first is asked for.

    `text` is its standard input, or the parts of that, which are taken as it needs them.
    """
    command = Command(arguments, text.encode() if isinstance(text, str) else None)
    display, parts = _Display(watcher), []
    is_running, process = True, os.getpid()
    try:
        while is_running:
            if os.getpid() != process:
                raise InputError("this sweep was begun before a fork, and goes on only in the parent: begin another")
            try:
                kind, event = command.wait(WAIT_MILLISECONDS)
            except Error:
                is_running = False
                raise
            is_running = kind != "end"
            if kind == "note":
                warn(event.removeprefix("note: "))
            elif kind == "input":
                command.feed(next(iter(text), "").encode())
            elif kind == "output":
                parts.append(event)
                if "\n" in event:
                    *whole, rest = "".join(parts).split("\n")
                    parts = [rest]
                    yield from whole
            display.update(command)
    finally:
        display.clear()
        if is_running and os.getpid() == process:
            _stop(command)
