"""Runs the same tasks on an existing Dask cluster whose workers share the temporary folder."""

from __future__ import annotations

import time
from concurrent.futures import CancelledError, Future, wait

from kaken2rdf.core.errors import ServiceError, UsageError
from kaken2rdf.system.workers import Result, Workers

CONNECT_SECONDS = 15
PATIENCE_SECONDS = 60


class ClusterWorkers(Workers):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            message = '--scheduler needs the `cluster` extra: pip install ".[cluster]"'
            raise UsageError(message) from error
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            message = f"No Dask scheduler answers at {address} ({error}). Check the address."
            raise ServiceError(message) from error
        super().__init__(max(self._threads(), 2))
        self._address = address
        self._executor = self._client.get_executor(pure=False)  # type: ignore[no-untyped-call]

    def __exit__(self, *_: object) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def _threads(self) -> int:
        try:
            return sum(self._client.nthreads().values())  # type: ignore[no-untyped-call]
        except (OSError, AttributeError):  # A client that lost its scheduler raises either.
            return 0

    def wait(self, future: Future[Result]) -> Result:
        """Return the result, or fail if no worker is left. Dask would wait for one for ever."""
        from distributed import KilledWorker

        alive_at = time.monotonic()
        while not wait([future], timeout=2).done and not future.cancelled():
            if self._threads():
                alive_at = time.monotonic()
            elif time.monotonic() - alive_at > PATIENCE_SECONDS:
                raise ServiceError(f"The cluster at {self._address} has no workers. Start some.")
        try:
            return future.result()
        except (KilledWorker, CancelledError) as error:
            raise ServiceError(
                f"The cluster at {self._address} lost a task for good, so nothing was written. "
                "Check its scheduler and the workers' memory."
            ) from error
