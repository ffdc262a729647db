"""The way to a server: the one named, the one of `rwz login`, or a private one."""
import _thread
import functools
import ipaddress
import json
import os
import queue
import sys
import threading
from pathlib import Path
from typing import Any, Callable, Generator, Iterator

import grpc

from . import _channels
from ._api import Message, message_class, method_path
from ._private_server import PrivateServer
from ._programs import Place

_DEFAULT_PORT = 50551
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
        self.place = Place(server=address)
        target = address if self.private else f"dns:///{address}"
        if certificate:
            self._opener = lambda: grpc.secure_channel(target, grpc.ssl_channel_credentials(certificate.encode()),
                                                       _CHANNEL_OPTIONS)
        elif token and not _is_loopback(address):
            raise ValueError(f"a token is not sent to {address} without TLS; run rwz login with --cert")
        else:
            self._opener = lambda: grpc.insecure_channel(target, _CHANNEL_OPTIONS)
        user = os.environ.get("USER", "")
        self._metadata = [("rwz-user", user if user.isascii() and user.isprintable() else "")]
        if token:
            self._metadata.append(("authorization", f"Bearer {token}"))

    def stream(self, method: str, request: Message, response: str,
               timeout: float | None = None) -> Generator[Message, None, None]:
        """The request may be an iterator of messages. Raises grpc.RpcError. Closing it cancels the call."""
        with _channels.borrowed(self._opener) as channel:
            kind = channel.stream_stream if isinstance(request, Iterator) else channel.unary_stream
            invoke = kind(method_path(method), lambda message: message.SerializeToString(), message_class(response).FromString)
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


_private_servers: dict[tuple[str | None, int | None], tuple[PrivateServer, Connection]] = {}
_starting = threading.Lock()
_remote = functools.cache(Connection)


def _private(cache: str | None, threads: int | None) -> Connection:
    _channels.require_usable()
    with _starting:
        known = _private_servers.get((cache, threads))
        if known is None or not known[0].running():
            server = PrivateServer(cache, threads)
            connection = Connection(f"unix:{server.socket}")
            status = connection.call("GetStatus", message_class("StatusRequest")(), "ServerStatus")
            connection.place = Place(cache=os.path.abspath(status.cache_file))
            known = _private_servers[cache, threads] = server, connection
        return known[1]


def _leave_to_parent() -> None:
    """A forked process may outlive its parent, so it starts servers of its own."""
    global _starting
    _starting = threading.Lock()
    for server, _ in _private_servers.values():
        server.disown()
    _private_servers.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)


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
        return _private(os.path.abspath(cache) if cache else None, threads)
    if ":" not in address.rpartition("]")[2]:
        address += f":{_DEFAULT_PORT}"
    if address != login.get("server"):
        login = {}
    certificate = Path(os.environ["RWZ_CERT"]).read_text() if os.environ.get("RWZ_CERT") else login.get("certificate", "")
    return _remote(address, certificate, os.environ.get("RWZ_TOKEN", "").strip() or login.get("token", ""))
