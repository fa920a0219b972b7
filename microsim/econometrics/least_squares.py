"""Weighted least squares on cells, with the robust errors of the full rows."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse, special

from microsim.econometrics.cells import Cells
from microsim.econometrics.design import triangle

MAX_LEVERAGE = 0.3  # that of a group of three or four rows, whose residuals hide that share of their variance


class Inference(NamedTuple):
    """One value per contrast; NaN where the sample cannot tell."""

    std_error: np.ndarray
    ci_low: np.ndarray
    ci_high: np.ndarray
    p_value: np.ndarray


def fit_least_squares(cells: Cells) -> np.ndarray:
    """Weighted cell means give the same coefficients as the rows do, and so does their QR triangle."""
    both = sparse.hstack([cells.x, sparse.csr_array(cells.means[:, None])], format="csr")
    folded = triangle(sparse.diags_array(np.sqrt(cells.weight)) @ both)
    terms = cells.x.shape[1]
    return linalg.solve_triangular(folded[:terms, :terms], folded[:terms, -1])


def adjusted_r2(cells: Cells, coefficients: np.ndarray) -> float:
    """As statsmodels defines it: about the mean if the terms span a constant, else about zero."""
    spare = cells.rows - len(coefficients)
    centred = np.allclose(cells.x @ (cells.bread @ (cells.weight @ cells.x)), 1)
    total = cells.rows * (cells.spread**2 + (0 if centred else cells.mean**2))
    unexplained = cells.point_weight @ cells.residuals(cells.x @ coefficients) ** 2
    return 1 - unexplained / total * (cells.rows - centred) / spare if spare else np.nan


def effective_rows(cells: Cells, contrasts: np.ndarray) -> np.ndarray:
    """How many rows each contrast really rests on (Satterthwaite); zero if the fit just follows them.

    The gap between a group of 30 and a group of 30,000 rests on about 30.
    """
    row_leverage = cells.leverage * cells.square / cells.weight
    counts = np.zeros(len(contrasts))
    for index, direction in enumerate(contrasts @ cells.bread):
        influence = (cells.x @ direction) ** 2
        variance = influence @ cells.square
        if (influence * row_leverage) @ cells.square <= MAX_LEVERAGE * variance:
            counts[index] = variance**2 / (influence**2 @ cells.fourth)
    return counts


def robust_inference(
    cells: Cells, coefficients: np.ndarray, contrasts: np.ndarray, support: np.ndarray
) -> Inference:
    """HC1 errors, and Student intervals on each contrast's effective rows."""
    meat = cells.gram(cells.by_cell(cells.point_square * cells.residuals(cells.x @ coefficients) ** 2))
    directions = contrasts @ cells.bread
    variances = np.maximum(np.sum(directions @ meat * directions, axis=1), 0)
    errors = np.sqrt(variances * cells.rows / max(cells.rows - len(coefficients), 1))
    # Without residuals, the ratio of an estimate to its error would be one of rounding errors.
    rounding = 1e-10 * cells.spread * np.sqrt(np.sum(directions * contrasts, axis=1))
    errors[(support < 2) | (errors < rounding)] = np.nan
    estimates, freedom = contrasts @ coefficients, np.maximum(support - 1, 1)
    margins = special.stdtrit(freedom, 0.975) * errors
    p_values = 2 * special.stdtr(freedom, -np.abs(estimates / errors))
    return Inference(errors, estimates - margins, estimates + margins, p_values)
