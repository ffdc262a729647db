"""The results that a server has stored. Changing a shared server's cache takes an admin's token."""
import os
from typing import TYPE_CHECKING, Any

import grpc

from ._api import as_dict, message_class
from ._connection import connect
from ._keywords import keywords, names_of
from ._options import Where
from ._programs import run_rwz

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["stats", "entries", "verify", "prune", "export", "merge", "backup"]

_WHERE = names_of(Where)
_FILTERS = {"contains": "Only the entries whose keys have this text. Default: all.", "user": "Only this user's. Default: all."}


@keywords(_WHERE)
def stats(**where: "Unpack[Where]") -> dict[str, Any]:
    """The cache's file and size, and who computed how much."""
    return as_dict(connect(**where).call("GetStats", message_class("StatsRequest")(), "CacheStats"))


@keywords(_WHERE, **_FILTERS)
def entries(*, contains: str = "", user: str = "", **where: "Unpack[Where]") -> list[dict[str, Any]]:
    """Who computed what, when, and at what cost. Times are in seconds since 1970."""
    connection, request = connect(**where), message_class("ListEntriesRequest")(contains=contains, user=user)
    try:
        return [{name: value for name, value in as_dict(entry).items() if name not in ("payload", "checksum")}
                for page in connection.stream("ListEntries", request, "Entries") for entry in page.entries]
    except grpc.RpcError as error:
        raise connection.exception(error) from None


@keywords(_WHERE)
def verify(**where: "Unpack[Where]") -> dict[str, Any]:
    """Checks the file and every checksum. `problems` is empty if all is well."""
    return as_dict(connect(**where).call("Verify", message_class("VerifyRequest")(), "VerifyResponse", timeout=None))


@keywords(_WHERE, old_solvers="Those of earlier solver versions that are no longer served. Default: False.",
          damaged="Those that fail verification. Default: False.",
          ended_jobs="The records of the jobs that have ended, but not their results. Default: False.",
          unused_days="Those not used for this long, and the jobs that ended that long ago.",
          max_bytes="The least recently used, until the cache is down to this size.")
def prune(*, old_solvers: bool = False, damaged: bool = False, ended_jobs: bool = False, unused_days: float | None = None,
          max_bytes: int | None = None, **where: "Unpack[Where]") -> dict[str, Any]:
    """Removes the entries that meet any of the conditions, and says how many they were."""
    request = message_class("PruneRequest")(old_solvers=old_solvers, damaged=damaged, ended_jobs=ended_jobs,
                                            unused_days=unused_days, max_bytes=None if max_bytes is None else int(max_bytes))
    return as_dict(connect(**where).call("Prune", request, "PruneResponse", timeout=None))


def _with_file(command: str, path: str | os.PathLike[str], where: Where, *flags: str) -> None:
    outcome = run_rwz("copying a cache", ["cache", command, os.path.abspath(path), *flags, *connect(**where).place.flags()])
    if outcome.status != 0:
        raise outcome.failure()


@keywords(_WHERE, path="The new file.", **_FILTERS)
def export(path: str | os.PathLike[str], *, contains: str = "", user: str = "", **where: "Unpack[Where]") -> None:
    """Copies results into a new file."""
    _with_file("export", path, where, *(f"--{name}={text}" for name, text in (("contains", contains), ("user", user)) if text))


@keywords(_WHERE, path="An export, a backup or another cache.")
def merge(path: str | os.PathLike[str], **where: "Unpack[Where]") -> None:
    """Adds the results of a file, as `rwz cache import` does: all of them, or none."""
    _with_file("import", path, where)


@keywords(_WHERE, path="The new file.")
def backup(path: str | os.PathLike[str], **where: "Unpack[Where]") -> None:
    """Copies the whole cache, with its jobs and tokens, while it is in use."""
    _with_file("backup", path, where)
