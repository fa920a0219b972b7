"""Where segments are computed: on this machine's threads, or on a Dask cluster."""

import os
import pickle
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from microsim.base.errors import InputError
from microsim.base.version import __version__
from microsim.population.blocks import SEGMENT_PEOPLE

Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]  # the stage, work done, work in all
_CONNECT_SECONDS = 10


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    """None of these settings changes a result. `chunk_size` is in people, by whole segments."""

    threads: int | None = None
    chunk_size: int = SEGMENT_PEOPLE
    scheduler: str | None = None

    def __post_init__(self) -> None:
        for name, number in (("threads", self.threads), ("chunk_size", self.chunk_size)):
            if number is not None and number < 1:
                raise InputError(f"{name} must be 1 or more, not {number}")

    def map(self, work: Callable[[Any], Result], jobs: Iterable[Any]) -> Iterator[Result]:
        """`work(job)` for each job, in order, with only a few results in memory at a time."""
        remaining, per_chunk = iter(jobs), max(1, self.chunk_size // SEGMENT_PEOPLE)
        with self._on_cluster(work) if self.scheduler else self._on_threads(work) as (submit, ahead):
            running: deque[Any] = deque()
            while chunk := list(islice(remaining, per_chunk)):
                running.append(submit(chunk))
                if len(running) > ahead:
                    yield from running.popleft().result()
            while running:
                yield from running.popleft().result()

    @contextmanager
    def _on_threads(self, work: Callable[[Any], Any]) -> Iterator[tuple[Callable[[Any], Any], int]]:
        threads = self.threads or available_cores()
        pool = ThreadPoolExecutor(threads, "microsim")
        try:
            yield (lambda chunk: pool.submit(_work_on, work, chunk)), threads + 1
        finally:
            pool.shutdown(cancel_futures=True)

    @contextmanager
    def _on_cluster(self, work: Callable[[Any], Any]) -> Iterator[tuple[Callable[[Any], Any], int]]:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask: pip install "microsim[cluster]"') from None
        try:
            client = Client(self.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {self.scheduler}: {error}") from None
        with client:
            try:
                client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
            except TimeoutError:
                raise InputError(f"the Dask scheduler at {self.scheduler} has no worker") from None
            # A task's result is rebuilt if its worker dies; scattered data would be lost.
            shared = client.submit(_unpack, zlib.compress(pickle.dumps(work), 1), __version__, pure=False)
            ahead = 2 * sum(client.nthreads().values())
            yield (lambda chunk: client.submit(_work_on, shared, chunk, pure=False)), ahead


def _unpack(packed: bytes, version: str) -> Any:
    if version != __version__:
        raise InputError(f"a Dask worker has microsim {__version__}, and this machine has {version}")
    return pickle.loads(zlib.decompress(packed))


def _work_on(work: Callable[[Any], Result], chunk: list[Any]) -> list[Result]:
    return [work(job) for job in chunk]
