"""Computing on a Dask cluster, which may lose its workers or its scheduler."""

import asyncio
import logging
import pickle
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Generic, TypeVar

from microsim.base.errors import InputError
from microsim.base.version import __version__

if TYPE_CHECKING:  # Dask is an extra
    from distributed import Client

Task = TypeVar("Task")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 60  # with no worker, or no answer from the scheduler
_POLL_SECONDS = 1
_KEPT = "earlier results are untouched, and a sweep resumes from its finished runs"
_log = logging.getLogger(__name__)


@contextmanager
def connected(address: str, work: Callable[[Task], Result]) -> Iterator["Cluster[Task, Result]"]:
    from distributed import Client, KilledWorker
    from distributed.client import ClosedClientError

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    try:
        yield Cluster(client, address, work)
    except KilledWorker:
        raise InputError(
            f"the Dask workers of {address} keep dying on one task, perhaps for lack of memory; {_KEPT}"
        ) from None
    except (CancelledError, ClosedClientError):
        raise InputError(
            f"the Dask scheduler at {address} is gone, or has cancelled the work; {_KEPT}"
        ) from None
    finally:
        _close(client)


def _close(client: "Client") -> None:
    """Closing cancels any attempt to reconnect, which Dask would log with a traceback."""

    def is_news(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))

    log = logging.getLogger("distributed.client")
    log.addFilter(is_news)
    try:
        with suppress(OSError):  # a scheduler that does not answer says no goodbye either
            client.close()
    finally:
        log.removeFilter(is_news)


class Cluster(Generic[Task, Result]):
    """Runs `work`, which is sent once, on each task that is submitted."""

    def __init__(self, client: "Client", address: str, work: Callable[[Task], Result]) -> None:
        self._client, self._name = client, f"the Dask scheduler at {address}"
        self.threads = self._wait_for_threads()
        # A task's result is rebuilt if its worker dies; scattered data would be lost.
        self._work = client.submit(_unpack, zlib.compress(pickle.dumps(work), 1), __version__, pure=False)

    def submit(self, task: Task) -> Callable[[], Result]:
        """Start a task, and give the function that waits for its result."""
        future = self._client.submit(_apply, self._work, task, pure=False)
        return lambda: self._watched(future.result)

    def _watched(self, fetch: Callable[[], Result]) -> Result:
        """`fetch` waits for ever once no worker is left, and a timeout would cut a slow transfer short."""
        fetched: Future[Result] = Future()

        def in_background() -> None:
            try:
                fetched.set_result(fetch())
            except BaseException as error:
                fetched.set_exception(error)

        threading.Thread(target=in_background, name="microsim-fetch", daemon=True).start()
        while not wait([fetched], _POLL_SECONDS).done:
            self._wait_for_threads(fetched.done)
        return fetched.result()

    def _wait_for_threads(self, is_needless: Callable[[], bool] = lambda: False) -> int:
        """The number of the workers' threads, as soon as there is one."""
        deadline = None
        while not (threads := self._count_threads()):
            if is_needless():
                return 0
            trouble = f"{self._name} {'does not answer' if threads is None else 'has no worker'}"
            if deadline is None:
                deadline = time.monotonic() + PATIENCE_SECONDS
                _log.warning("%s; waiting up to %g s", trouble, PATIENCE_SECONDS)
            if time.monotonic() > deadline:
                raise InputError(f"{trouble}: gave up after {PATIENCE_SECONDS:g} s; {_KEPT}")
            time.sleep(_POLL_SECONDS)
        if deadline:
            _log.warning("%s has a worker: going on", self._name)
        return threads

    def _count_threads(self) -> int | None:
        if self._client.status != "running":
            from distributed.client import ClosedClientError

            raise ClosedClientError
        try:
            return sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values())
        except OSError:
            return None


def _unpack(packed: bytes, version: str) -> object:
    if version != __version__:
        raise InputError(f"a Dask worker has microsim {__version__}, and this machine has {version}")
    return pickle.loads(zlib.decompress(packed))


def _apply(work: Callable[[Task], Result], task: Task) -> Result:
    return work(task)
