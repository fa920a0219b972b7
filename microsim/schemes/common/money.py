"""Cents. The small margin keeps an exact amount from falling a cent short in binary arithmetic."""

import numpy as np

from microsim.compiled.jit import rule


@rule
def truncated(euros: float) -> float:
    """CNAV truncates to the cent."""
    return float(np.floor(100 * euros + 1e-6) / 100)


@rule
def in_cents(euros: float) -> float:
    """To the nearest, half up."""
    return float(np.floor(100 * euros + 0.5 + 1e-6))


@rule
def rounded(euros: float) -> float:
    return in_cents(euros) / 100
