"""A server's state and its jobs."""
from typing import TYPE_CHECKING, Any

from ._api import as_dict, message_class
from ._connection import connect
from ._keywords import keywords, names_of
from ._options import Where

if TYPE_CHECKING:
    from typing_extensions import Unpack


@keywords(names_of(Where))
def status(**where: "Unpack[Where]") -> dict[str, Any]:
    """The server's version, load and cache, and who you are to it."""
    return as_dict(connect(**where).call("GetStatus", message_class("StatusRequest")(), "ServerStatus"))


@keywords(names_of(Where), limit="How many at most. Default: 50.")
def jobs(limit: int = 50, **where: "Unpack[Where]") -> list[dict[str, Any]]:
    """The newest jobs, each as `Job.describe` gives it. `rwz.attach` picks one up by its name."""
    connection, request = connect(**where), message_class("ListJobsRequest")()
    found: list[dict[str, Any]] = []
    while len(found) < limit:
        request.page_size = min(limit - len(found), 1000)
        page = connection.call("ListJobs", request, "ListJobsResponse")
        found += map(as_dict, page.jobs)
        request.page_token = page.next_page_token
        if not request.page_token:
            break
    return found
