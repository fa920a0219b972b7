"""Finding one table's identifiers in another, batch after batch."""

from decimal import Decimal

import numpy as np
import polars as pl

# Integers that fill at least this share of their range get a slot each.
_DENSE = 0.1


def written_in_full(ids: pl.Series) -> pl.Series:
    """R writes 100000 as 1e+05. It does so only where that is shorter and, up to 15 digits, exact."""
    if not ids.str.contains("e+", literal=True).any():
        return ids
    short = ids.filter(ids.str.contains(r"^[1-9]([.,]\d*[1-9])?e\+(0\d|1[0-4])$")).unique()
    full = {text: f"{Decimal(text.replace(',', '.')):f}" for text in short}
    return ids.replace({text: id_ for text, id_ in full.items() if id_.isdigit() and len(text) < len(id_)})


class IdFinder:
    """Indexes distinct identifiers once. A join would hash them all again for each batch."""

    def __init__(self, known: pl.Series) -> None:
        self._known = known
        self._hashed: dict[pl.DataType, _HashIndex] = {}
        self._slots: pl.Series | None = None
        if known.dtype.is_integer() and len(known):
            numbers = known.to_numpy()
            self._lowest, self._highest = int(numbers.min()), int(numbers.max())
            if (span := self._highest - self._lowest + 1) * _DENSE <= len(known):
                self._slots = pl.repeat(None, span, dtype=pl.Int32, eager=True).scatter(
                    numbers - self._lowest, np.arange(len(known), dtype=np.int32)
                )

    def positions(self, ids: pl.Series) -> pl.Series:
        """Where each is among the known ones, or null. An integer matches its own text, but not 007."""
        if ids.dtype != self._known.dtype:
            ids = ids.cast(pl.String)
        elif self._slots is not None:
            inside = ids.is_between(self._lowest, self._highest)
            return self._slots.gather((ids if inside.all() else ids.set(~inside, None)) - self._lowest)
        if ids.dtype not in self._hashed:
            self._hashed[ids.dtype] = _HashIndex(self._known.cast(ids.dtype))
        # A person's rows usually follow each other: search once for each run.
        starts = ids.ne_missing(ids.shift())
        return self._hashed[ids.dtype].positions(ids.filter(starts)).gather(starts.cum_sum() - 1)


class _HashIndex:
    """Tables of one position a slot. Identifiers that lose their slot go to the next, smaller table."""

    def __init__(self, known: pl.Series) -> None:
        self._known = known.rechunk()
        self._tables: list[np.ndarray] = []
        waiting = np.arange(len(known), dtype=np.int32)
        while len(waiting):
            self._tables.append(np.zeros(4 * len(waiting), np.int32))
            ids, level = self._known.gather(waiting), len(self._tables) - 1
            self._tables[level][self._slots(ids, level)] = waiting
            waiting = waiting[~self._probe(ids, level)[1]]

    def positions(self, ids: pl.Series) -> pl.Series:
        positions = np.full(len(ids), -1, np.int32)
        waiting = np.arange(len(ids))
        for level in range(len(self._tables)):
            positions[waiting], found = self._probe(ids, level)
            waiting, ids = waiting[~found], ids.filter(~found)
        return pl.Series(positions).scatter(waiting, None)

    def _slots(self, ids: pl.Series, level: int) -> np.ndarray:
        return (ids.hash(seed=level) % len(self._tables[level])).to_numpy()

    def _probe(self, ids: pl.Series, level: int) -> tuple[np.ndarray, np.ndarray]:
        """The position in each identifier's slot, and whether it is that identifier's."""
        candidates = self._tables[level][self._slots(ids, level)]
        return candidates, self._known.gather(candidates).eq_missing(ids).to_numpy()
