"""Serves an application from a thread of its own."""

from __future__ import annotations

import asyncio
import os
from ipaddress import ip_address
from threading import Thread

from aiohttp import web

from amr_scheduler.errors import InputError


class Server:
    def __init__(self, app: web.Application, host: str, port: int) -> None:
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
            asyncio.run_coroutine_threadsafe(self._listen(str(address), port), self._loop).result()
        except OSError as error:
            self.close()
            cause = os.strerror(error.errno) if error.errno else str(error)
            raise InputError(
                f"cannot listen on {host}, port {port}: {cause}; choose another 'host' or 'port'"
            ) from error
        name = f"[{address}]" if address.version == 6 else str(address)
        port = self._runner.addresses[0][1]
        self.url = f"http://{'localhost' if address.is_unspecified else name}:{port}/"

    def close(self) -> None:
        asyncio.run_coroutine_threadsafe(self._runner.cleanup(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _listen(self, host: str, port: int) -> None:
        await self._runner.setup()
        await web.TCPSite(self._runner, host, port).start()
