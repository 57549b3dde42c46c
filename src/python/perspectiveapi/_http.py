"""HTTP on the standard library, with the retries that the service's idempotency keys make safe."""

import gzip
import http.client
import ipaddress
import json
import time
import urllib.error
import urllib.parse
import urllib.request
import uuid
from collections.abc import Mapping
from typing import Any

from ._errors import ApiError, PerspectiveError, Unreachable

Json = dict[str, Any]

_BUSY = (429, 502, 503, 504)
_SMALL_BODY = 2048
_SILENCE_SECONDS = 300


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would hand the key to whichever host a redirect names."""

    def redirect_request(self, *arguments: object, **keywords: object) -> None:
        return None


def segment(identifier: str) -> str:
    """An id as one part of a route."""
    if identifier in ("", ".", ".."):
        raise ValueError(f"{identifier!r} is not an id.")
    return urllib.parse.quote(identifier, safe="")


class Connection:
    def __init__(self, url: str, key: str | None, patience: float) -> None:
        parts = urllib.parse.urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.fragment or parts.username:
            raise ValueError(f"Expected an address such as http://localhost:5080, but found {url!r}.")
        key = (key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise ValueError("A key has only printable ASCII characters.")
        self.url = url.rstrip("/")
        self._headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._opener = urllib.request.build_opener(_NoRedirects, urllib.request.ProxyHandler({} if _is_loopback(parts.hostname) else None))
        self.patience = patience
        self._has_answered = False

    def json(self, method: str, route: str, query: Mapping[str, object] | None = None, body: bytes | None = None) -> Json:
        answer = _parse(self.send(method, route, query, body))
        if answer is None:
            raise Unreachable(f"The answer from {self.url} is not JSON. Is that the address of the service?")
        return answer

    def send(self, method: str, route: str, query: Mapping[str, object] | None = None, body: bytes | None = None) -> bytes:
        """A service that has answered before may be away or busy for `patience` seconds. One that never has fails at once."""
        request = self._prepare(method, route, query or {}, body)
        deadline, pause = None, 0.25
        while True:
            trouble: PerspectiveError
            try:
                with self._opener.open(request, timeout=_SILENCE_SECONDS) as response:
                    self._has_answered = True
                    return bytes(response.read())
            except urllib.error.HTTPError as refusal:
                self._has_answered = True
                with refusal:
                    trouble = self._explain(refusal)
                if refusal.code not in _BUSY:
                    raise trouble from None
                asked = refusal.headers.get("Retry-After", "")
                pause = max(pause, int(asked)) if asked.isdecimal() else pause
            except (OSError, http.client.HTTPException) as broken:
                trouble = Unreachable(f"The service at {self.url} cannot be reached: {getattr(broken, 'reason', broken)}")
            deadline = deadline or time.monotonic() + self.patience
            if not self._has_answered or time.monotonic() + pause > deadline:
                raise trouble
            time.sleep(pause)
            pause = min(2 * pause, 5)

    def _prepare(self, method: str, route: str, query: Mapping[str, object], body: bytes | None) -> urllib.request.Request:
        headers = dict(self._headers)
        if body is not None:
            headers |= {"Idempotency-Key": uuid.uuid4().hex, "Content-Type": "application/octet-stream"}
            if len(body) > _SMALL_BODY and not body.startswith(b"\x1f\x8b"):
                body, headers["Content-Encoding"] = gzip.compress(body, compresslevel=1), "gzip"
        given = {name: str(value).lower() if isinstance(value, bool) else value for name, value in query.items() if value is not None}
        suffix = f"?{urllib.parse.urlencode(given, doseq=True)}" if given else ""
        return urllib.request.Request(f"{self.url}/v1/{route}{suffix}", body, headers, method=method)

    def _explain(self, refusal: urllib.error.HTTPError) -> PerspectiveError:
        details = _parse(refusal.read()) or {}
        if "code" in details:
            return ApiError(refusal.code, details["code"], details.get("detail", refusal.reason), details.get("errors", {}))
        target = refusal.headers.get("Location")
        hint = f"It points to {target}." if target else "Is that the address of the service?"
        return Unreachable(f"{self.url} answered {refusal.code} {refusal.reason}. {hint}")


def _parse(body: bytes) -> Json | None:
    try:
        document = json.loads(body)
    except ValueError:
        return None
    return document if isinstance(document, dict) else None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
