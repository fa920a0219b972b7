"""Where segments are computed: on this machine's threads, or on a Dask cluster."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

from microsim.base.caller import option
from microsim.base.errors import InputError, InputWarning
from microsim.base.machine import available_cores, usable_bytes
from microsim.population.blocks import SEGMENT_PEOPLE

Job = TypeVar("Job")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]  # the stage, work done, work in all

MOST_DEFAULT_THREADS = 16
# Measured on the default study with full segments, with a margin.
_BASE_BYTES, _THREAD_BYTES = 1_500_000_000, 250_000_000
_SEGMENTS_IN_CHUNKS = 8  # held at once by this machine, unless it has more threads


class _Pool(NamedTuple, Generic[Job, Result]):
    submit: Callable[[list[Job]], Callable[[], list[Result]]]  # gives the function that waits
    chunks_ahead: int
    most_segments_in_chunk: int


@dataclass(frozen=True)
class Workers:
    """None of these settings changes a result. `threads` and `chunk_size`, in people, are upper limits."""

    threads: int | None = None
    chunk_size: int = SEGMENT_PEOPLE
    scheduler: str | None = None

    def __post_init__(self) -> None:
        for name, number in (("threads", self.threads), ("chunk_size", self.chunk_size)):
            if number is not None and number < 1:
                raise InputError(f"{option(name)} must be 1 or more, not {number}")
        if self.threads and self.threads > (used := self.local_threads()):
            limit = "cores" if used == available_cores() else "memory"
            message = (
                f"{option('threads')}: using {used}, not {self.threads}, to fit the {limit} allowed here"
            )
            warnings.warn(message, InputWarning, stacklevel=4)

    def local_threads(self) -> int:
        """Each holds a segment in memory, so more of them than cores would cost and gain nothing."""
        affordable = max(1, (usable_bytes() - _BASE_BYTES) // _THREAD_BYTES)
        return min(self.threads or MOST_DEFAULT_THREADS, available_cores(), affordable)

    def map(self, work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        """`work(job)` for each job, in order, with only a few results in memory at a time."""
        remaining, on_chunk = iter(jobs), partial(_work_on, work)
        opened = (
            _on_cluster(on_chunk, self.scheduler)
            if self.scheduler
            else _on_threads(on_chunk, self.local_threads())
        )
        with opened as pool:
            per_chunk = max(1, min(self.chunk_size // SEGMENT_PEOPLE, pool.most_segments_in_chunk))
            running: deque[Callable[[], list[Result]]] = deque()
            while chunk := list(islice(remaining, per_chunk)):
                running.append(pool.submit(chunk))
                if len(running) > pool.chunks_ahead:
                    yield from running.popleft()()
            while running:
                yield from running.popleft()()


@contextmanager
def _on_threads(work: Callable[[list[Job]], list[Result]], threads: int) -> Iterator[_Pool[Job, Result]]:
    pool = ThreadPoolExecutor(threads, "microsim")
    try:
        yield _Pool(
            lambda chunk: pool.submit(work, chunk).result, threads + 1, _SEGMENTS_IN_CHUNKS // (threads + 2)
        )
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _on_cluster(work: Callable[[list[Job]], list[Result]], address: str) -> Iterator[_Pool[Job, Result]]:
    if not find_spec("distributed"):
        raise InputError(f'{option("scheduler")} needs Dask: pip install "microsim[cluster]"')
    from microsim.study.cluster import connected

    with connected(address, work) as cluster:
        yield _Pool(cluster.submit, 2 * cluster.threads, _SEGMENTS_IN_CHUNKS)


def _work_on(work: Callable[[Job], Result], chunk: list[Job]) -> list[Result]:
    return [work(job) for job in chunk]
