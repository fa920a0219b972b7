"""Large arrays whose memory is used again once they are dropped.

The system clears every fresh page that it hands out, which took a tenth of a large study's time.
"""

import mmap
import weakref
from collections import deque
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

_GRAIN = 4 * 2**20
_SPARE_BYTES_OF_A_SIZE = 400 * 2**20
_spares: dict[int, deque[mmap.mmap]] = {}


def recycled(count: int, kind: np.dtype[np.void]) -> NDArray[np.void]:
    """As `np.empty`."""
    needed = count * kind.itemsize
    if needed < _GRAIN // 2:
        return np.empty(count, kind)
    size = -(-needed // _GRAIN) * _GRAIN
    spares = _spares.setdefault(size, deque(maxlen=_SPARE_BYTES_OF_A_SIZE // size))
    try:
        memory = spares.pop()
    except IndexError:
        memory = mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
        with suppress(AttributeError, OSError):  # only Linux has this advice, as numpy gives it
            memory.madvise(mmap.MADV_HUGEPAGE)
    array = np.frombuffer(memory, kind, count)
    # Every view keeps `array` alive, so this runs only when the last one is gone.
    weakref.finalize(array, spares.append, memory).atexit = False
    return array


def release() -> None:
    """Give the spare memory back to the system."""
    _spares.clear()


def zeros(count: int, kind: np.dtype[np.void]) -> NDArray[np.void]:
    array = recycled(count, kind)
    array.view(np.uint8).fill(0)
    return array
