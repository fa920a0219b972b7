"""Compiled loops over cells. A design is passed as the three arrays of a CSR matrix."""

import numpy as np

from microsim.compiled.jit import rule, stage


@stage
def add_gram(
    indptr: np.ndarray, columns: np.ndarray, entries: np.ndarray, weights: np.ndarray, out: np.ndarray
) -> None:
    """Add X' diag(weights) X to `out`."""
    for cell in range(len(weights)):
        if weights[cell] != 0:
            for i in range(indptr[cell], indptr[cell + 1]):
                for j in range(indptr[cell], indptr[cell + 1]):
                    out[columns[i], columns[j]] += weights[cell] * entries[i] * entries[j]


@stage
def quadratic_forms(
    indptr: np.ndarray, columns: np.ndarray, entries: np.ndarray, matrix: np.ndarray, out: np.ndarray
) -> None:
    """x' matrix x for each cell's row x."""
    for cell in range(len(out)):
        total = 0.0
        for i in range(indptr[cell], indptr[cell + 1]):
            for j in range(indptr[cell], indptr[cell + 1]):
                total += entries[i] * entries[j] * matrix[columns[i], columns[j]]
        out[cell] = total


@rule
def _first_above(values: np.ndarray, low: int, high: int, level: float) -> int:
    while low < high:
        middle = (low + high) // 2
        if values[middle] > level:
            high = middle
        else:
            low = middle + 1
    return low


@stage
def locate(values: np.ndarray, starts: np.ndarray, levels: np.ndarray, out: np.ndarray) -> None:
    """Each cell's first point above its level, or the cell's end."""
    for cell in range(len(out)):
        out[cell] = _first_above(values, starts[cell], starts[cell + 1], levels[cell])


@stage
def crossed(
    values: np.ndarray,
    weight_before: np.ndarray,
    starts: np.ndarray,
    first_on: np.ndarray,
    first_over: np.ndarray,
    fitted: np.ndarray,
    moves: np.ndarray,
    moving: np.ndarray,
    step: float,
) -> float:
    """How much the loss's slope rises from the points off the fit, as it shifts by `step * moves`."""
    rise = 0.0
    for cell in moving:
        level = fitted[cell] + step * moves[cell]
        if moves[cell] > 0:
            origin = first_over[cell]
            reached = _first_above(values, origin, starts[cell + 1], level)
        else:
            origin = first_on[cell]
            reached = _first_above(values, starts[cell], origin, level)
        rise += moves[cell] * (weight_before[reached] - weight_before[origin])
    return rise


@stage
def step_for_rise(
    values: np.ndarray,
    weight_before: np.ndarray,
    starts: np.ndarray,
    first_on: np.ndarray,
    first_over: np.ndarray,
    fitted: np.ndarray,
    moves: np.ndarray,
    moving: np.ndarray,
    rise: float,
    limit: float,
) -> float:
    """The step at which `crossed` passes `rise`, by bisection; infinite if it lies beyond `limit`."""
    low, high, step = 0.0, np.inf, limit
    for _ in range(18):
        if crossed(values, weight_before, starts, first_on, first_over, fitted, moves, moving, step) > rise:
            high = step
        elif step == limit:
            break
        else:
            low = step
        step = (low + high) / 2
    return high
