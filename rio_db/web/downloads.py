"""Files that are sent while they are being written."""

import asyncio
import io
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TextIO
from urllib.parse import quote

import anyio
from starlette.responses import Response
from starlette.types import Message, Receive, Scope, Send

from rio_db.web.vocabulary import FileKind

_CHUNK = 2**16
_PATIENCE = 120  # seconds for which a client may stop reading
# A drawing that is opened on its own may style itself, and no more.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"


def disposition(stem: str, ending: str) -> str:
    """Names a download after a run or a protein, with nothing that means anything to a header or a shell."""
    name = (re.sub(r"[^\w.-]+", "_", stem).strip("._-")[:60] or "rio-db") + ending
    plain = re.sub(r"[^ -~]", "_", name)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"


def file_responses(kinds: Iterable[FileKind]) -> dict[int | str, dict[str, Any]]:
    """For the OpenAPI description of a route that answers with one of these."""
    return {200: {"description": "The file.", "content": {kind.media_type: {} for kind in kinds}}}


class _Abandoned(Exception):
    """The client has gone."""


class _Outlet(io.RawIOBase):
    """Hands a thread's bytes to the event loop, and holds the thread back to the client's pace."""

    def __init__(self, send: Send, start: Message) -> None:
        self._send = send
        self._start: Message | None = start
        self.abandoned = False

    def writable(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        if not self.abandoned:
            anyio.from_thread.run(self.send, bytes(data), True)
        if self.abandoned:
            raise _Abandoned
        return len(data)

    async def send(self, body: bytes, more: bool) -> None:
        start, self._start = self._start, None
        with anyio.move_on_after(_PATIENCE) as waiting:
            if start:
                await self._send(start)
            await self._send({"type": "http.response.body", "body": body, "more_body": more})
        self.abandoned |= waiting.cancelled_caught

    async def watch(self, receive: Receive) -> None:
        try:
            while (await receive())["type"] != "http.disconnect":
                pass
        finally:
            self.abandoned = True


class Download(Response):
    """Runs `write` in one of `threads`, which are apart from those of the pages.

    The headers go with the first chunk, so an error before it gets an ordinary answer. A later one breaks the
    connection, so that no client takes half of a file for the whole.
    """

    def __init__(
        self, write: Callable[[TextIO], object], stem: str, kind: FileKind, threads: anyio.CapacityLimiter
    ) -> None:
        headers = {"Content-Disposition": disposition(stem, kind.ending), "Content-Security-Policy": _POLICY}
        super().__init__(headers=headers, media_type=kind.media_type)
        del self.headers["Content-Length"]
        self._write, self._threads = write, threads

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        outlet = _Outlet(send, {"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        watcher = asyncio.create_task(outlet.watch(receive))
        try:
            with suppress(_Abandoned):
                await anyio.to_thread.run_sync(self._pour, outlet, limiter=self._threads)
                await outlet.send(b"", False)
        finally:
            watcher.cancel()

    def _pour(self, outlet: _Outlet) -> None:
        out = io.TextIOWrapper(io.BufferedWriter(outlet, _CHUNK), encoding="utf-8", newline="")
        with outlet:  # closing it first drops what a failed writer left in the buffers
            self._write(out)
            out.flush()
