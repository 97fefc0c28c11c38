"""Download a file with a timeout, a size limit and retries, through the system's proxy."""

import time
from collections.abc import Callable
from http import HTTPStatus
from typing import TypeVar
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, build_opener

from pipelines._core.progress import working_on
from pipelines._weather.providers.service import DownloadError, Retries

_T = TypeVar("_T")
_TIMEOUT_S = 20
_LONGEST_DOWNLOAD_S = 600
_RETRIES = 2
_MOST_BYTES = 300_000_000
_CHUNK_BYTES = 1 << 16


class HttpClient:
    """Uses urllib, which takes a company's proxy and certificates from Windows' own settings."""

    def __init__(self) -> None:
        self._retries, self._opener = Retries(_RETRIES), build_opener()

    def get(self, url: str, parse: Callable[[bytes], _T]) -> _T:
        """Download and parse a file. An answer that ``parse`` finds damaged is asked for again."""
        return self._retries.attempt(lambda: parse(self._request(url, {})[0]))

    def get_if_changed(
        self, url: str, parse: Callable[[bytes], _T], etag: str | None
    ) -> tuple[_T, str | None] | None:
        """Return the parsed file and its new ETag, or None if it still has the given one."""

        def request() -> tuple[_T, str | None] | None:
            try:
                content, new_etag = self._request(url, {"If-None-Match": etag} if etag else {})
            except HTTPError as error:
                if etag and error.code == HTTPStatus.NOT_MODIFIED:
                    return None
                raise
            return parse(content), new_etag

        return self._retries.attempt(request)

    def _request(self, url: str, headers: dict[str, str]) -> tuple[bytes, str | None]:
        # An address may come from a catalogue, and urllib would open a local file too.
        if urlsplit(url).scheme not in ("http", "https"):
            raise DownloadError(f"{url[:80]} is no web address", is_outage=False)
        working_on("weather", f"downloading {url}", slow=True)
        request = Request(url, headers=headers | {"User-Agent": "vocledger"})
        content, deadline = bytearray(), time.monotonic() + _LONGEST_DOWNLOAD_S
        with self._opener.open(request, timeout=_TIMEOUT_S) as answer:
            while chunk := answer.read1(_CHUNK_BYTES):
                content += chunk
                if len(content) > _MOST_BYTES:
                    raise DownloadError("the file is too large", is_outage=False)
                if time.monotonic() > deadline:
                    raise TimeoutError("timed out")
            if len(content) < int(answer.headers.get("Content-Length", 0)):
                raise DownloadError("the file is cut short", is_outage=True)
            return bytes(content), answer.headers.get("ETag")
