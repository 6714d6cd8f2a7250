"""A worker of the cluster that `--scheduler local` starts."""

import asyncio
from typing import Any

import distributed

from costnet.backends.processes.worker import detach


def serve(address: str, parent: str, folder: str) -> None:
    detach(int(parent))
    dask: Any = distributed

    async def run() -> None:
        options = {
            "nthreads": 1,
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
            "memory_limit": 0,
        }
        async with dask.Worker(
            address, local_directory=folder, death_timeout=10, **options
        ) as worker:
            await worker.finished()

    asyncio.run(run())
