"""The multinomial fit: iterated weighted least squares (Appendix A) on principal components (Appendix B).

Two things differ from the paper. A ridge penalty gives the likelihood a maximum where a pattern never occurs with
some facies. And each step solves for all facies together, by conjugate gradients on the sparse design matrix: the
paper's separate steps for each facies overshoot, by a factor of two when there are two.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, cg

from ..._checks import Floats
from ..._engine import mesh

Linear = Callable[[Floats], Floats]

_MOST_STEPS = 60
_ROWS_A_FEATURE = 4  # In the sample that preconditions a step.


def estimate(
    design: mesh.Design, shape: tuple[int, int], *, ridge: float, variance: float, tolerance: float = 1e-3
) -> Floats:
    """The coefficients (feature, facies) that minimise -log L + ridge |θ|² / 2, with the constant all but free.

    They lie in the span of the principal components that hold the share `variance` of the trace of ZᵀZ. The search
    ends when a step promises to gain less than `tolerance` of the loss.
    """
    penalty = np.full((shape[0], 1), ridge, np.float64)
    penalty[0] *= 1e-3
    coefficients = np.zeros(shape)
    here = design.expand(coefficients)
    reduce = _projection(here, shape[0], variance)
    loss = here.loss
    for number in range(_MOST_STEPS):
        if number % 2 == 0:
            guess = _preconditioner(here, penalty, shape[1])
        gradient = reduce(here.gradient + penalty * coefficients)
        step = _newton_step(here, gradient, penalty, reduce, guess)
        promised = -float(np.vdot(gradient, step))
        for length in 0.5 ** np.arange(20):
            trial = coefficients + length * step
            there = design.expand(trial)
            reached = there.loss + float((penalty * trial**2).sum()) / 2
            if reached <= loss - 0.1 * length * promised:
                coefficients, here, loss = trial, there, reached
                break
        else:
            break
        if promised / 2 < tolerance * loss:
            break
    return coefficients


def _projection(start: mesh.Expansion, features: int, variance: float) -> Linear:
    """VVᵀ of Appendix B. At θ = 0 all rows weigh the same, so that ZᵀWZ is a multiple of ZᵀZ."""
    if variance == 1:
        return lambda values: values  # The ridge already holds the components without variance at zero.
    values, vectors = linalg.eigh(start.gram(50 * features), lower=False, driver="evd", check_finite=False)
    dropped = np.ascontiguousarray(vectors[:, np.cumsum(values) < (1 - variance) * values.sum()])
    return lambda values: values - dropped @ (dropped.T @ values)


def _preconditioner(here: mesh.Expansion, penalty: Floats, facies: int) -> Linear:
    """The paper's (ZᵀWZ)⁻¹, from a sample of the rows and with one W for all facies."""
    gram = here.gram(_ROWS_A_FEATURE * len(penalty) + 1000) / (facies - 1)
    gram[np.diag_indices(len(penalty))] += penalty[:, 0] + 1e-4 * gram.diagonal()
    factor = linalg.cho_factor(gram.T, lower=True, overwrite_a=True, check_finite=False)
    return lambda residual: linalg.cho_solve(factor, residual, check_finite=False)


def _newton_step(here: mesh.Expansion, gradient: Floats, penalty: Floats, reduce: Linear, guess: Linear) -> Floats:
    def operator(apply: Linear) -> LinearOperator[np.float64]:
        def flat(vector: Floats) -> Floats:
            return reduce(apply(vector.reshape(gradient.shape))).ravel()

        return LinearOperator((gradient.size, gradient.size), flat, dtype=np.float64)

    curvature = operator(lambda direction: here.curvature(direction) + penalty * direction)
    step, _ = cg(curvature, -gradient.ravel(), rtol=0.1, maxiter=12, M=operator(guess))
    return step.reshape(gradient.shape)
