import time
from collections.abc import Callable

from ._http import Json

_LONG_POLL = 30.0
_WATCHED_POLL = 0.5


def has_ended(document: Json) -> bool:
    return document["state"] not in ("queued", "running")


def wait_for(what: str, read: Callable[[float], Json], timeout: float | None, watch: Callable[[Json], None] | None) -> Json:
    """Polls until a job or a batch has ended. `read` answers as soon as it has, or after the given seconds."""
    deadline = float("inf") if timeout is None else time.monotonic() + timeout
    while True:
        document = read(round(max(0.0, min(_WATCHED_POLL if watch else _LONG_POLL, deadline - time.monotonic())), 3))
        if watch:
            watch(document)
        if has_ended(document):
            return document
        if time.monotonic() >= deadline:
            raise TimeoutError(f"{what} is still {document['state']} after {timeout} s. It goes on.")
