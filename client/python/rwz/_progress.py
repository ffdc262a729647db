"""One line on stderr, which both a terminal and a notebook redraw."""
import sys
import time

from ._api import Message


class ProgressLine:
    def __init__(self, wanted: bool | None) -> None:
        self._wanted = (sys.stderr.isatty() or "ipykernel" in sys.modules) if wanted is None else wanted
        self._start = self._drawn = time.monotonic()
        self._width = 0

    def show(self, progress: Message) -> None:
        now = time.monotonic()
        if not self._wanted or now - self._drawn < 0.5:
            return
        self._drawn = now
        text = f"rwz: {progress.fraction:4.0%} ({progress.done}/{progress.total})"
        if progress.fraction > 0:
            text += f", about {(now - self._start) * (1 / progress.fraction - 1):.0f} s left"
        self._width = max(self._width, len(text))
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
        self._width = 0
