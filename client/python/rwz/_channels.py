"""gRPC's channels, kept so that a process can fork.

gRPC runs threads of its own while any channel is open, and a forked process that lacks them waits for them for ever. So
the channels are closed before a fork, and each process opens them again when it next needs one."""
import contextlib
import os
import threading
import time
from pathlib import Path
from typing import Any, Callable, Iterator

# How the names of gRPC's threads start, from version 1.51 on.
_THREAD_NAMES = ("event_engine", "lifeguard", "timer_manager", "grpc", "default-execut", "resolver-execut")
_SECONDS_TO_END = 2

_lock = threading.Lock()
_open: dict[Callable[[], Any], Any] = {}
_calls: set[object] = set()
_forked_in_a_call = False


def require_usable() -> None:
    if _forked_in_a_call:
        raise RuntimeError("this process was forked while its parent was reading a job, which leaves gRPC unusable in it; "
                           'start the workers first, or with multiprocessing.get_context("spawn")')


@contextlib.contextmanager
def borrowed(opener: Callable[[], Any]) -> Iterator[Any]:
    """The channel that `opener` makes, which stays open within the block."""
    require_usable()
    call = object()
    try:
        with _lock:
            _calls.add(call)
            if opener not in _open:
                _open[opener] = opener()
            channel = _open[opener]
        yield channel
    finally:
        _calls.discard(call)


def _grpc_runs() -> bool:
    for name in Path("/proc/self/task").glob("*/comm"):
        with contextlib.suppress(OSError):
            if name.read_text().startswith(_THREAD_NAMES):
                return True
    return False


def _before_fork() -> None:
    _lock.acquire()
    if _calls or not _open:
        return
    while _open:
        _open.popitem()[1].close()
    deadline = time.monotonic() + _SECONDS_TO_END
    with contextlib.suppress(OSError):
        while _grpc_runs() and time.monotonic() < deadline:
            time.sleep(0.005)


def _in_child() -> None:
    global _forked_in_a_call
    _forked_in_a_call = bool(_open)
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_lock.release, after_in_child=_in_child)
