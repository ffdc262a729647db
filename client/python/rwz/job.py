"""A job on a server, which outlives the connection to it."""
import contextlib
import inspect
import os
import time
import uuid
import warnings
from typing import Any, Generic, Iterator, TypeVar, cast

import grpc

from . import results
from ._api import Message, as_dict, message_class
from ._connection import Connection, connect
from ._files import origin_of
from ._keywords import keywords
from ._progress import ProgressLine

Result = TypeVar("Result")
_RECONNECT_SECONDS = 600


class ToleranceWarning(UserWarning):
    """The numbers came back, with their errors, but those are above the tolerance or some rows have none."""


def _level_of_caller() -> int:
    """The `stacklevel` at which a warning points at the user's own line."""
    level, frame = 0, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level


class Job(Generic[Result]):
    """Dropping this object leaves the job running. KeyboardInterrupt while waiting cancels it, unless it came from
    `attach`."""

    def __init__(self, connection: Connection, name: str, progress: bool | None = None, own: bool = False,
                 spec: Message | None = None) -> None:
        self.name = name
        self._connection, self._progress, self._own, self._spec = connection, progress, own, spec

    def __repr__(self) -> str:
        return f"<rwz.Job {self.name}>"

    def state(self) -> str:
        """One of "running", "done", "failed" and "cancelled"."""
        return str(self.describe()["state"])

    def describe(self) -> dict[str, Any]:
        """Its owner, state, description and progress, and the `message` of a failure. Times are in seconds since 1970."""
        return as_dict(self._call("GetJob"))

    def cancel(self) -> None:
        """The modes that are finished stay in the cache."""
        self._call("CancelJob")

    def retry(self) -> None:
        """Goes on with a job that failed or was cancelled."""
        self._call("RetryJob")

    def result(self) -> Result:
        """Waits for the whole result."""
        result = results.whole(self._events(), self._spec)
        object.__setattr__(result, "_origin", origin_of(self._connection.place, self._spec))
        return cast(Result, result)

    def __iter__(self) -> Iterator[Result]:
        """Each mode, or each orbit of a sweep, as it arrives: like the whole result, without the first axis."""
        return cast(Iterator[Result], results.each(self._events(), self._spec))

    def _call(self, method: str) -> Message:
        return self._connection.call(method, message_class("JobName")(name=self.name), "Job")

    def _events(self) -> Iterator[Message]:
        progress = ProgressLine(self._progress)
        try:
            for response in self._responses():
                progress.show(response.progress)
                for event in response.events:
                    for warning in event.summary.warnings:
                        warnings.warn(warning, ToleranceWarning, stacklevel=_level_of_caller())
                    yield event
        except KeyboardInterrupt:
            if self._own:
                with contextlib.suppress(ConnectionError):
                    self.cancel()
            raise
        finally:
            progress.clear()

    def _responses(self) -> Iterator[Message]:
        """Resumes after a lost connection, with no event lost or doubled."""
        request = message_class("WatchRequest")(name=self.name)
        last_contact = time.monotonic()
        while True:
            stream = self._connection.stream("Watch", request, "WatchResponse")
            try:
                for response in stream:
                    request.skip += len(response.events)
                    yield response
                    last_contact = time.monotonic()
                return
            except grpc.RpcError as error:
                # A server that stops cancels the streams whose readers are behind.
                lost = error.code() == grpc.StatusCode.UNAVAILABLE or (
                    error.code() == grpc.StatusCode.CANCELLED and not error.details().startswith("the job"))
                if not lost or self._connection.private or time.monotonic() - last_contact > _RECONNECT_SECONDS:
                    raise self._connection.exception(error) from None
            finally:
                stream.close()
            time.sleep(0.2)


def start(connection: Connection, spec: Message, name: str, progress: bool | None) -> Job[Any]:
    request = message_class("SubmitRequest")(spec=spec, name=name, request_id=uuid.uuid4().hex)
    try:
        job = connection.call("Submit", request, "Job", timeout=None)
    except ConnectionError:
        # Only the answer may have been lost, and the same id cannot make a second job.
        time.sleep(0.5)
        job = connection.call("Submit", request, "Job", timeout=None)
    return Job(connection, job.name, progress, own=True, spec=spec)


@keywords(name="The job's name, as `Job.name` or `rwz.jobs` gives it.")
def attach(name: str, *, server: str | None = None, cache: str | os.PathLike[str] | None = None, local: bool = False,
           threads: int | None = None, progress: bool | None = None) -> Job[Any]:
    """Picks up a job by its name, from any process, also one that the command line submitted."""
    job: Job[Any] = Job(connect(server, cache, threads, local), name, progress)
    job.state()
    return job
