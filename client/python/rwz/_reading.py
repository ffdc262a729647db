"""Lists of orbits and trajectory files, read by the program rwz.

Its readers know many layouts, and refuse the columns and units that would change the physics. A second reader would sooner
or later take a file differently. So rwz submits its job to a listener here, which keeps what it is sent and computes nothing."""
import hmac
import os
import secrets
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Iterator

import grpc
import numpy as np

from ._api import Message, message_class
from ._keywords import keywords
from ._programs import run_rwz
from ._trajectory import digest_of
from .results import Reals, Trajectory

_WARNING = "warning: "


class _Listener:
    def __init__(self) -> None:
        self.token = secrets.token_hex(16)  # other users of this machine can reach the port
        self.spec: Message = None
        self.columns: list[Reals] = []

    def handlers(self) -> Any:
        calls = {"GetStatus": ("StatusRequest", self._status), "FindTrajectory": ("TrajectoryName", self._find),
                 "PutTrajectory": ("TrajectoryRows", self._put), "Submit": ("SubmitRequest", self._submit),
                 "ListJobs": ("ListJobsRequest", lambda requests, context: message_class("ListJobsResponse")())}
        return grpc.method_handlers_generic_handler("rwz.v1.Solver", {
            method: grpc.stream_unary_rpc_method_handler(self._guarded(answer), message_class(request).FromString)
            for method, (request, answer) in calls.items()})

    def _guarded(self, answer: Callable[[Iterator[Message], Any], Message]) -> Callable[[Iterator[Message], Any], Any]:
        def handle(requests: Iterator[Message], context: Any) -> Any:
            shown = dict(context.invocation_metadata()).get("authorization", "")
            if not hmac.compare_digest(shown.encode(), f"Bearer {self.token}".encode()):
                context.abort(grpc.StatusCode.UNAUTHENTICATED, "the token is wrong")
            return answer(requests, context).SerializeToString()

        return handle

    def _status(self, requests: Iterator[Message], context: Any) -> Message:
        """Whether the real server is new enough is asked when the job goes there."""
        return message_class("ServerStatus")(solver_version=2**31 - 1, api_revision=2**31 - 1)

    def _find(self, requests: Iterator[Message], context: Any) -> Message:
        context.abort(grpc.StatusCode.NOT_FOUND, "no such trajectory")

    def _put(self, requests: Iterator[Message], context: Any) -> Message:
        parts = [[np.fromiter(column, float) for column in (rows.t, rows.r, rows.phi)] for rows in requests]
        self.columns = [np.concatenate(column) for column in zip(*parts)]
        return message_class("TrajectoryName")(digest=digest_of(self.columns))

    def _submit(self, requests: Iterator[Message], context: Any) -> Message:
        self.spec = next(requests).spec
        return message_class("Job")(name="read")


def _submitted(purpose: str, words: list[str], text: str = "") -> _Listener:
    listener = _Listener()
    environment = {**{key: value for key, value in os.environ.items() if key != "RWZ_CERT"}, "RWZ_TOKEN": listener.token}
    with ThreadPoolExecutor(1) as pool:
        server = grpc.server(pool, [listener.handlers()], options=[("grpc.max_receive_message_length", -1),
                                                                   ("grpc.so_reuseport", 0)])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        try:
            outcome = run_rwz(purpose, [*words, f"--server=127.0.0.1:{port}", "--detach"], environment, text)
        finally:
            server.stop(0).wait()
    if outcome.status != 0:
        raise outcome.failure()
    for line in (message.partition("\n")[0] for message in outcome.messages if not message.startswith("Collect")):
        if line.startswith(_WARNING):
            warnings.warn(line.removeprefix(_WARNING), RuntimeWarning)
        elif not text:
            print(f"rwz: {line}", file=sys.stderr)  # which column was read as what
    return listener


def read_orbits(path: str, flags: list[str], text: str = "") -> Message:
    """A SweepSpec. With the path "-", the list is `text`."""
    return _submitted("reading a list of orbits", ["sweep", path, *flags], text).spec.sweep


@keywords(path="The file.", columns="What its first columns are, such as 't,_,r,phi', whatever its header says.")
def read_trajectory(path: str | os.PathLike[str], columns: str | None = None) -> Trajectory:
    """Reads any file that the command line's --trajectory does, and says on stderr which column it took for what."""
    words = ["orbit", f"--trajectory={os.path.abspath(path)}", *([f"--columns={columns}"] if columns else [])]
    return Trajectory(*_submitted("reading a trajectory", words).columns)
