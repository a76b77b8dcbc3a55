"""Serves an application from a thread of its own."""

from __future__ import annotations

import asyncio
import os
import ssl
from collections.abc import Coroutine
from concurrent.futures import Future
from ipaddress import ip_address
from pathlib import Path
from threading import Thread
from typing import Any

from aiohttp import web

from amr_scheduler.errors import InputError


class Server:
    def __init__(
        self, app: web.Application, host: str, port: int, tls: ssl.SSLContext | None = None
    ) -> None:
        """It is listening when this returns. Port 0 takes any free one."""
        address = ip_address("127.0.0.1" if host == "localhost" else host)
        self._loop = asyncio.new_event_loop()
        self._thread = Thread(target=self._loop.run_forever, name="web", daemon=True)
        self._thread.start()
        # A small compressed body could unpack to any size.
        self._runner = web.AppRunner(
            app, access_log=None, auto_decompress=False, keepalive_timeout=30, shutdown_timeout=1
        )
        try:
            self.start(self._listen(str(address), port, tls)).result()
        except OSError as error:
            self.close()
            cause = os.strerror(error.errno) if error.errno else str(error)
            raise InputError(
                f"cannot listen on {host}, port {port}: {cause}; choose another 'host' or 'port'"
            ) from error
        name = f"[{address}]" if address.version == 6 else str(address)
        port = self._runner.addresses[0][1]
        scheme = "https" if tls else "http"
        self.url = f"{scheme}://{'localhost' if address.is_unspecified else name}:{port}/"

    def start(self, work: Coroutine[Any, Any, None]) -> Future[None]:
        """Run something on the server's thread."""
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def close(self) -> None:
        self.start(self._runner.cleanup()).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _listen(self, host: str, port: int, tls: ssl.SSLContext | None) -> None:
        await self._runner.setup()
        await web.TCPSite(self._runner, host, port, ssl_context=tls).start()


def tls_context(certificate: Path, key: Path) -> ssl.SSLContext:
    def no_password() -> str:
        raise InputError(f"TLS key {key} is encrypted; give one that needs no password")

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        for file in (certificate, key):
            file.open("rb").close()
        context.load_cert_chain(certificate, key, no_password)
    except ssl.SSLError as error:
        raise InputError(
            f"{certificate} and {key} are not a certificate and its key, in PEM "
            f"({error.reason or 'no PEM found'}); check parameters 'tls_cert' and 'tls_key'"
        ) from error
    except OSError as error:
        raise InputError(f"TLS file {error.filename} cannot be read: {error.strerror}") from error
    return context
