"""From a user's `rng` to the seed of each realization."""

import secrets
from collections.abc import Sequence
from numbers import Integral

import numpy as np

from ..._checks import whole
from ...errors import InputError

Seed = int | np.integer | Sequence[int] | np.random.SeedSequence | np.random.Generator | np.random.BitGenerator | None


def run_seed(rng: Seed) -> int:
    """The number that repeats a run. As SPEC 7 asks, 42 and `default_rng(42)` agree, and a generator moves on."""
    if rng is None:
        return secrets.randbits(63)
    if isinstance(rng, Integral):
        return whole(rng, "rng", least=0, most=2**256)
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng is {rng!r:.80}; give a whole number of at least 0, a NumPy Generator, or None."
        ) from None
    bits = generator.bit_generator
    entropy = getattr(bits.seed_seq, "entropy", None)
    unused = isinstance(bits, np.random.PCG64) and bits.state == np.random.PCG64(entropy).state
    drawn = int(generator.integers(2**63))
    return int(entropy) if unused and isinstance(entropy, Integral) else drawn


def realization_seed(seed: int, index: int) -> int:
    return int(np.random.SeedSequence(seed, spawn_key=(index,)).generate_state(1, np.uint64)[0])
