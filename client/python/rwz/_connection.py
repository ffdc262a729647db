"""The way to a server: the one named, the one of `rwz login`, or a private one."""
import _thread
import atexit
import functools
import ipaddress
import json
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any, Callable, Generator, Iterator

import grpc

from ._api import Message, message_class

_DEFAULT_PORT = 50551
_NOTE = "rwz: note: "
_CHANNEL_OPTIONS = [("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", -1),
                    ("grpc.initial_reconnect_backoff_ms", 200), ("grpc.max_reconnect_backoff_ms", 2000),
                    ("grpc.keepalive_time_ms", 30_000), ("grpc.http2.max_pings_without_data", 0)]
_EXCEPTIONS: dict[Any, type[Exception]] = {
    grpc.StatusCode.INVALID_ARGUMENT: ValueError, grpc.StatusCode.ALREADY_EXISTS: ValueError,
    grpc.StatusCode.NOT_FOUND: ValueError, grpc.StatusCode.RESOURCE_EXHAUSTED: ValueError,
    grpc.StatusCode.UNAUTHENTICATED: PermissionError, grpc.StatusCode.PERMISSION_DENIED: PermissionError}


def _on_another_thread(function: Callable[[], Any]) -> Any:
    """KeyboardInterrupt inside gRPC's Python code can leave one of its locks held, and the channel stuck for good. So
    that code runs where no signal is handled, behind a queue and a thread start that are atomic, unlike threading's."""
    outcomes: queue.SimpleQueue[tuple[Any, Exception | None]] = queue.SimpleQueue()

    def run() -> None:
        try:
            outcomes.put((function(), None))
        except Exception as error:
            outcomes.put((None, error))

    _thread.start_new_thread(run, ())
    while True:
        try:
            # A signal that another thread receives does not end a wait.
            value, failure = outcomes.get(timeout=0.1)
        except queue.Empty:
            continue
        if failure is not None:
            raise failure
        return value


class Connection:
    def __init__(self, address: str, certificate: str = "", token: str = "") -> None:
        # gRPC's own resolver asks DNS alone, and so misses names that the system knows by other means.
        os.environ.setdefault("GRPC_DNS_RESOLVER", "native")
        self.address = address
        self.private = address.startswith("unix:")
        target = address if self.private else f"dns:///{address}"
        if certificate:
            credentials = grpc.ssl_channel_credentials(certificate.encode())
            self._channel = grpc.secure_channel(target, credentials, _CHANNEL_OPTIONS)
        elif token and not _is_loopback(address):
            raise ValueError(f"a token is not sent to {address} without TLS; run rwz login with --cert")
        else:
            self._channel = grpc.insecure_channel(target, _CHANNEL_OPTIONS)
        user = os.environ.get("USER", "")
        self._metadata = [("rwz-user", user if user.isascii() and user.isprintable() else "")]
        if token:
            self._metadata.append(("authorization", f"Bearer {token}"))

    def stream(self, method: str, request: Message, response: str,
               timeout: float | None = None) -> Generator[Message, None, None]:
        """The request may be an iterator of messages. Raises grpc.RpcError. Closing it cancels the call."""
        kind = self._channel.stream_stream if isinstance(request, Iterator) else self._channel.unary_stream
        invoke = kind(f"/rwz.v1.Solver/{method}", lambda message: message.SerializeToString(),
                      message_class(response).FromString)
        call = _on_another_thread(lambda: invoke(request, metadata=self._metadata, timeout=timeout))
        try:
            while (answer := _on_another_thread(lambda: next(call, None))) is not None:
                yield answer
        finally:
            if not sys.is_finalizing():
                _thread.start_new_thread(call.cancel, ())

    def call(self, method: str, request: Message, response: str, timeout: float | None = 60) -> Message:
        try:
            (answer,) = self.stream(method, request, response, timeout)
        except grpc.RpcError as error:
            raise self.exception(error) from None
        return answer

    def exception(self, error: Any) -> Exception:
        if error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED):
            return ConnectionError(f"cannot reach the server {self.address}; `rwz status` explains why: {error.details()}")
        return _EXCEPTIONS.get(error.code(), RuntimeError)(error.details())


def _is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _find_rwzd() -> str:
    in_checkout = Path(__file__).resolve().parent / "../../../build/bin/rwzd"
    program = os.environ.get("RWZD") or shutil.which("rwzd") or shutil.which(str(in_checkout))
    if not program:
        raise FileNotFoundError("no server is named, and rwzd is not on the PATH; install it, or set RWZD to its path")
    return str(program)


class _PrivateServer:
    """An rwzd on a socket that only this user can reach. It stops when this process ends, however that happens."""

    def __init__(self, cache: str | None, threads: int | None) -> None:
        command = [_find_rwzd(), *(["--cache", cache] if cache else []), *(["--threads", str(threads)] if threads else [])]
        self._folder = tempfile.TemporaryDirectory(prefix="rwz-")
        socket = os.path.join(self._folder.name, "socket")
        # Its own session keeps a terminal's Ctrl-C from it.
        self.process = subprocess.Popen([*command, "--private", socket], stdin=subprocess.PIPE, stderr=subprocess.PIPE,
                                        text=True, start_new_session=True)
        atexit.register(self._stop)
        assert self.process.stderr
        with self.process.stderr as log:
            lines = []
            for line in log:
                if "listening on" in line:
                    break
                if line.startswith(_NOTE):
                    warnings.warn(line.removeprefix(_NOTE).strip(), RuntimeWarning)
                lines.append(line)
            else:
                raise RuntimeError("".join(lines).strip())
        self.connection = Connection(f"unix:{socket}")

    def _stop(self) -> None:
        self.process.terminate()
        self.process.wait()
        self._folder.cleanup()


_private_servers: dict[tuple[str | None, int | None], _PrivateServer] = {}
_remote = functools.cache(Connection)


def _stored_login() -> dict[str, str]:
    home = Path(os.environ.get("XDG_CONFIG_HOME", ""))
    file = (home if home.is_absolute() else Path.home() / ".config") / "rwz" / "client.json"
    return dict(json.loads(file.read_text())) if file.exists() else {}


def connect(server: str | None = None, cache: str | os.PathLike[str] | None = None, threads: int | None = None,
            local: bool = False) -> Connection:
    """By the rules of the command line: a stored token goes only to the address that it was stored for."""
    here = local or cache is not None
    login = {} if here else _stored_login()
    address = server or ("" if here else os.environ.get("RWZ_SERVER") or login.get("server"))
    if address and (here or threads):
        raise ValueError(f"the server {address} clashes with cache, threads and local: it has its own")
    if not address:
        key = (os.path.abspath(cache) if cache else None, threads)
        if key not in _private_servers or _private_servers[key].process.poll() is not None:
            _private_servers[key] = _PrivateServer(*key)
        return _private_servers[key].connection
    if ":" not in address.rpartition("]")[2]:
        address += f":{_DEFAULT_PORT}"
    if address != login.get("server"):
        login = {}
    certificate = Path(os.environ["RWZ_CERT"]).read_text() if os.environ.get("RWZ_CERT") else login.get("certificate", "")
    return _remote(address, certificate, os.environ.get("RWZ_TOKEN", "").strip() or login.get("token", ""))
