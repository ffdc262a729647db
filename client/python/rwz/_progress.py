"""One line on stderr, which both a terminal and a notebook redraw."""
import math
import sys
import time

from ._api import Message


def _standing(progress: Message, waited: float) -> str:
    """An older server sends no times, which then come from its fraction."""
    fraction, left = progress.fraction, waited * (1 / progress.fraction - 1) if progress.fraction > 0 else None
    if progress.HasField("seconds_left"):
        left = progress.seconds_left
        fraction = min(progress.seconds_so_far / (progress.seconds_so_far + left), 0.99)
    place = f"{progress.done}/{progress.total}"
    if progress.HasField("sum"):
        place = f"l = {progress.sum.l} of ~{progress.sum.expected_lmax}"
    if progress.sum.HasField("error"):
        place += f", error {progress.sum.error:.0e} -> {progress.sum.tolerance:.3g}"
    return f"rwz: {fraction:4.0%} ({place})" + ("" if left is None else f", about {max(math.ceil(left), 1)} s left")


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
        text = _standing(progress, now - self._start)
        self._width = max(self._width, len(text))
        print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
        self._width = 0
