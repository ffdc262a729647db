"""An rwzd for this process alone."""
import atexit
import os
import shutil
import socket
import subprocess
import tempfile
import warnings

from ._programs import find_rwzd

_NOTE = "rwz: note: "


def _answers(path: str) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(path) == 0


class PrivateServer:
    """It listens on a socket that only this user can reach, and stops when this process ends, however that happens.

    The socket is named through a file descriptor. Its own path could be longer than the 107 bytes that a socket's may have,
    or hold a character that gRPC takes for part of a URI. A descriptor also outlives the folder, so that can go at once: a
    worker of multiprocessing runs no handler at its exit that could remove it."""

    def __init__(self, cache: str | None, threads: int | None) -> None:
        command = [find_rwzd(), *(["--cache", cache] if cache else []), *(["--threads", str(threads)] if threads else [])]
        self._process: subprocess.Popen[str] | None = None
        self._owner = os.getpid()
        self._folder = tempfile.mkdtemp(prefix="rwz-")
        atexit.register(self._stop)
        try:
            folder = os.open(self._folder, os.O_RDONLY | os.O_DIRECTORY)
            self.socket = f"/proc/self/fd/{folder}/socket"
            # Its own session keeps a terminal's Ctrl-C from it.
            self._process = subprocess.Popen([*command, "--private", self.socket], stdin=subprocess.PIPE, text=True,
                                             stderr=subprocess.PIPE, errors="replace", start_new_session=True, pass_fds=[folder])
            self._await_listening()
            self._drop_folder()
        except BaseException:
            self._stop()
            raise

    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def disown(self) -> None:
        """In a forked process, whose copy of the server's standard input would keep the server alive."""
        if self._process and self._process.stdin:
            self._process.stdin.close()

    def _await_listening(self) -> None:
        assert self._process and self._process.stderr
        with self._process.stderr as log:
            lines = []
            for line in log:
                if "listening on" in line:
                    return
                if line.startswith(_NOTE):
                    warnings.warn(line.removeprefix(_NOTE).strip(), RuntimeWarning)
                lines.append(line)
        raise RuntimeError("".join(lines).strip())

    def _drop_folder(self) -> None:
        """A kernel that cannot connect through a socket's own descriptor keeps the folder until the exit."""
        direct = f"/proc/self/fd/{os.open(self.socket, os.O_PATH)}"
        if _answers(direct):
            self.socket = direct
            shutil.rmtree(self._folder, ignore_errors=True)

    def _stop(self) -> None:
        if os.getpid() != self._owner:
            return
        if self._process:
            self._process.terminate()
            self._process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)
