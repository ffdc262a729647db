"""The programs rwz and rwzd, which the wheel holds. This is apart from the package rwz, which takes far longer to import."""
import os
import signal
import sys

BIN = os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin")


def _become(program: str) -> None:
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(os.path.join(BIN, program), [program, *sys.argv[1:]])


def rwz() -> None:
    _become("rwz")


def rwzd() -> None:
    _become("rwzd")
