"""A service that belongs to this process alone."""

import atexit
import os
import secrets
import shutil
import subprocess
import sys
import threading
from collections import deque

from ._errors import Unreachable
from ._http import Connection

_READY = "Private service at "
_PATIENCE_SECONDS = 5
_STOP_SECONDS = 10
_SHOWN_LINES = 10

# They would point it at the store, the keys or the address of another service.
_FOREIGN_SETTINGS = ("connectionstrings__", "perspective__apikeys__", "perspective__admins", "aspnetcore_", "kestrel__")


def find_executable() -> str | None:
    return shutil.which(os.environ.get("PERSPECTIVE_EXECUTABLE") or "perspective")


class _PrivateService:
    """`perspective serve --private` ends when its standard input closes, so it cannot outlive this process, however that ends."""

    def __init__(self) -> None:
        if (executable := find_executable()) is None:
            raise Unreachable(
                "The executable 'perspective' was not found. Put it on the PATH, name it in PERSPECTIVE_EXECUTABLE, "
                "or give the address of a service, as in Client('http://localhost:5080')."
            )
        key = secrets.token_hex(16)
        settings = {name: value for name, value in os.environ.items() if not name.lower().startswith(_FOREIGN_SETTINGS)}

        # In a group of its own, because Ctrl+C is meant for one solve, and not for the service.
        self._process = subprocess.Popen(
            [executable, "serve", "--private"],
            env=settings | {"Perspective__ApiKeys__script": key},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
            creationflags=subprocess.CREATE_NEW_PROCESS_GROUP if sys.platform == "win32" else 0,  # type: ignore[attr-defined,unused-ignore]
        )
        self._owner = os.getpid()
        try:
            self.connection = Connection(self._read_address(executable), key, _PATIENCE_SECONDS)
        except BaseException:
            self.stop()
            raise
        atexit.register(self.stop)

    def has_ended(self) -> bool:
        """A forked process shares its parent's service, and cannot ask for its state."""
        return self._owner == os.getpid() and self._process.poll() is not None

    def stop(self) -> None:
        if self._owner != os.getpid() or self._process.stdin is None:
            return
        self._process.stdin.close()
        if sys.platform != "win32":
            self._process.terminate()  # A forked process may still hold the pipe open.
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _read_address(self, executable: str) -> str:
        """Closes the pipe afterwards, so that a log which nobody reads can never block the service."""
        said: deque[str] = deque(maxlen=_SHOWN_LINES)
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for line in output:
                if line.startswith(_READY):
                    return line.removeprefix(_READY).strip()
                said.append(line)
        raise Unreachable(f"{executable} did not start a service. It said: {''.join(said).strip() or 'nothing'}")


_gate = threading.Lock()
_service: _PrivateService | None = None


def private_connection() -> Connection:
    """Starts this process's service on first use, and again if it has ended."""
    global _service
    with _gate:
        if _service is None or _service.has_ended():
            _service = _PrivateService()
        return _service.connection
