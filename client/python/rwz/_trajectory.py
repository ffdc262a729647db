"""A worldline's table: from what users hold it in, to its digest on a server."""
import hashlib
import os
import time
from typing import Any, Iterator

import grpc
import numpy as np

from ._api import Message, message_class
from ._connection import Connection
from .results import Reals

_NAMES = ("t", "r", "phi")
_MAX_ROWS = 10_000_000
_ROWS_IN_A_MESSAGE = 1 << 15
_ATTEMPTS = 20
_FORMS = "(t, r, phi), an array of shape (N, 3), or anything with t, r and phi as columns or attributes"


def _unpacked(table: Any) -> list[Any]:
    if isinstance(table, (str, bytes, os.PathLike)):
        raise TypeError(f"trajectory must be {_FORMS}; read a file first, with rwz.read_trajectory")
    fields = getattr(getattr(table, "dtype", None), "names", None)
    if fields or hasattr(table, "keys"):
        if missing := [name for name in _NAMES if name not in (fields or table.keys())]:
            raise ValueError(f"the trajectory has no column {missing[0]}; it must be {_FORMS}")
        return [table[name] for name in _NAMES]
    if all(hasattr(table, name) for name in _NAMES):
        return [getattr(table, name) for name in _NAMES]
    # A table has more than three rows, so three of anything are its columns.
    if isinstance(table, (list, tuple)) and len(table) == 3:
        return list(table)
    array = np.asanyarray(table)
    if array.ndim != 2 or 3 not in array.shape:
        raise ValueError(f"trajectory must be {_FORMS}, but its shape is {array.shape}")
    return list(array.T if array.shape[1] == 3 else array)


def columns_of(table: Any) -> list[Reals]:
    """Checks only the form: the server checks the numbers. Arrays of doubles are not copied."""
    columns = []
    for name, values in zip(_NAMES, _unpacked(table)):
        if np.ndim(values) != 1 or np.iscomplexobj(values):
            raise ValueError(f"the trajectory's {name} must be real, with one dimension")
        if len(values) > _MAX_ROWS:
            raise ValueError(f"the trajectory has more rows than the limit of {_MAX_ROWS}; thin it out")
        # What lies under a mask must not pass for data.
        masked = isinstance(values, np.ma.MaskedArray)
        columns.append(values.astype(float).filled(np.nan) if masked else np.asarray(values, dtype=float))
    if len({len(column) for column in columns}) > 1:
        raise ValueError("the trajectory has {} values of t, {} of r and {} of phi".format(*map(len, columns)))
    return columns


def _parts(columns: list[Reals]) -> Iterator[list[Reals]]:
    for first in range(0, len(columns[0]), _ROWS_IN_A_MESSAGE):
        yield [column[first:first + _ROWS_IN_A_MESSAGE] for column in columns]


def digest_of(columns: list[Reals]) -> str:
    digest = hashlib.sha256()
    for part in _parts(columns):
        digest.update((np.column_stack(part) + 0.0).astype("<f8").tobytes())  # adding zero turns -0 into 0
    return digest.hexdigest()


def _messages(columns: list[Reals]) -> Iterator[Message]:
    for t, r, phi in _parts(columns):
        yield message_class("TrajectoryRows")(t=t.tolist(), r=r.tolist(), phi=phi.tolist())


def is_stored(connection: Connection, digest: str) -> bool:
    """Raises RuntimeError for a server from before trajectories, isco, orbit() and totals over a range of time."""
    try:
        list(connection.stream("FindTrajectory", message_class("TrajectoryName")(digest=digest), "TrajectoryName", 120))
    except grpc.RpcError as error:
        if error.code() == grpc.StatusCode.NOT_FOUND:
            return False
        if error.code() == grpc.StatusCode.UNIMPLEMENTED:
            raise RuntimeError("the server is too old for trajectory, isco, orbit() and totals over a range of time; "
                               "upgrade it") from None
        raise connection.exception(error) from None
    return True


def send(connection: Connection, columns: list[Reals]) -> str:
    """The digest by which a job names the table, which is sent only if the server lacks it."""
    digest = digest_of(columns)
    if is_stored(connection, digest):
        return digest
    for _ in range(_ATTEMPTS - 1):
        try:
            return _put(connection, columns)
        except ConnectionError:
            if connection.private:
                raise
            time.sleep(0.5)
    return _put(connection, columns)


def _put(connection: Connection, columns: list[Reals]) -> str:
    return str(connection.call("PutTrajectory", _messages(columns), "TrajectoryName", timeout=None).digest)
