"""A TCP proxy on loopback that does to a link what a terminal's network does."""

import asyncio
from contextlib import suppress

from adapters.system.ports import free_port


class Proxy:
    """`async with Proxy(port) as proxy:` forwards `proxy.port` to that port."""

    def __init__(self, target_port):
        self.port, self._target_port = free_port(), target_port
        self.delay_s = 0.0
        """How long each piece of data takes, either way."""
        self.sent = bytearray()
        """All that clients have sent."""
        self.held = None
        self._mark = None
        self._down = False
        self._flowing, self._released = asyncio.Event(), asyncio.Event()
        self._flowing.set()
        self._connections = set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", self.port)
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.cut()
        await asyncio.gather(*self._connections, return_exceptions=True)

    def cut(self):
        """Break every connection, and each new one until `mend`."""
        self._down = True
        for connection in self._connections:
            connection.cancel()

    def freeze(self):
        """Keep the connections open, and let nothing through until `mend`."""
        self._flowing.clear()

    def hold(self, mark):
        """Stall the next connection that sends these bytes. They arrive late, at `mend`."""
        self._mark = mark
        self._released.clear()

    def mend(self):
        self._down, self.delay_s = False, 0.0
        self._flowing.set()
        self._released.set()

    @property
    def connections(self):
        return len(self._connections)

    async def _serve(self, from_client, to_client):
        task, writers = asyncio.current_task(), [to_client]
        self._connections.add(task)
        try:
            with suppress(OSError, asyncio.CancelledError):
                if not self._down:
                    server = await asyncio.open_connection("127.0.0.1", self._target_port)
                    writers.append(server[1])
                    await asyncio.gather(
                        self._pump(from_client, server[1], upward=True),
                        self._pump(server[0], to_client, upward=False),
                    )
        finally:
            self._connections.discard(task)
            for writer in writers:
                writer.transport.abort()

    async def _pump(self, reader, writer, upward):
        with suppress(OSError):
            while data := await reader.read(65536):
                if upward:
                    self.sent += data
                    if self._mark and self._mark in data:
                        self._mark, self.held = None, data
                        await self._released.wait()
                await asyncio.sleep(self.delay_s)
                await self._flowing.wait()
                if not writer.is_closing():
                    writer.write(data)
        writer.close()
