"""Correcting the chains for a trend, by a factor on each kind of contact.

A trend keeps facies apart, so that they meet less often than a stationary chain has them meet. The chains that a
model shows are those of its realizations. The simulation runs on faster ones, which make up for the trend.
"""

import numpy as np
from scipy import linalg, optimize

from .._checks import Floats
from ..chains import ContinuousChain
from ..chains.flux import attainable, balanced_flux, off_diagonal, rates_from_flux, with_diagonal
from .trend import Trend

_MOST_CORRECTION = 8
_RESTRAINT = 0.1  # On each facies' own factor, against the misfit of its mean length.


def contact_factors(chain: ContinuousChain, trend: Trend, where: Floats | None = None) -> Floats:
    """How much more often each two facies must meet in the bodies' chain, for realizations to show `chain`.

    Under local proportions m, a contact is E[m_j m_k] / (p_j p_k) times as frequent as the chain has it. The factors
    undo that, and one more for each facies then brings its mean length as near to the chain's as the others allow.
    """
    lower, upper, step = trend._typical(where)
    mean = (lower.mean(axis=0) + upper.mean(axis=0)) / 2
    products, chance = lower.T @ upper / len(lower), np.outer(mean, mean)
    start = np.divide(2 * chance, products + products.T + 1e-12, out=np.ones_like(chance), where=chance > 0)
    start = np.clip(start, 1 / _MOST_CORRECTION, _MOST_CORRECTION)
    lag = step or pooled_range(chain) / 100
    occurs = (mean > 0) & (chain.proportions > 0)
    wanted = mean * (1 - np.diag(chain.transiogram(lag)[0]))
    weights = (len(mean) * mean[occurs]) ** 0.25  # The lengths of common facies are better known.

    def factors(logarithms: Floats) -> Floats:
        return np.asarray(start * np.exp(logarithms[:, None] + logarithms))

    def misfits(logarithms: Floats) -> Floats:
        rates = with_diagonal(chain.rates * factors(logarithms))
        joint = off_diagonal(linalg.expm(rates * lag) * products / np.maximum(chain.proportions, 1e-300))
        found = (joint.sum(axis=0) + joint.sum(axis=1)) / 2
        return np.concatenate([weights * np.log(found[occurs] / wanted[occurs] + 1e-3), _RESTRAINT * logarithms])

    best = optimize.least_squares(misfits, np.zeros(len(mean)), bounds=(-0.5, 0.5), ftol=1e-6, max_nfev=20).x
    # Rounded, so that a realization does not depend on the last digits of the machine's linear algebra.
    return np.asarray(factors(best).round(2))


def with_contacts(chain: ContinuousChain, factors: float | Floats) -> ContinuousChain:
    """The chain with the same proportions, and each kind of contact so many times as frequent."""
    flux = chain.proportions[:, None] * off_diagonal(chain.rates) * factors
    flux = balanced_flux(flux, attainable((flux.sum(axis=0) + flux.sum(axis=1)) / 2))
    return ContinuousChain(rates_from_flux(flux, chain.proportions), facies=chain.facies)


def pooled_range(chain: ContinuousChain) -> float:
    """The lag at which the indicators' pooled autocorrelation falls to 1/e."""
    shares = chain.proportions
    chance = shares @ shares

    def excess(lag: float) -> float:
        return float((shares @ np.diag(chain.transiogram(lag)[0]) - chance) / (1 - chance) - np.exp(-1))

    high = 0.5 / abs(chain.rates).max()
    while excess(high) > 0:
        high *= 2
    return float(optimize.brentq(excess, 0, high, xtol=1e-9 * high))
