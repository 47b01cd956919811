import itertools

import numpy as np
import pytest

import lithomarkov as lm
from layered_site import layered
from lithomarkov.ensembles.result import make_result, with_unit_bases
from lithomarkov_reference import data_worth as oracle

RESULT = layered(n=30).isel(x=slice(3, 8), y=slice(3), z=slice(6, 9))
PLACES = [(j, i * 50 / 40) for j, i in itertools.product(range(3), range(5))]


def by_the_oracle(quantity, noise):
    cells = RESULT.facies.values.reshape(30, 3, -1)
    if quantity is None:
        maps = [(cells[:, layer] == code).T for code in range(3) for layer in range(3)]
        variances = np.repeat([(cells == code).var() for code in range(3)], 3)
    else:
        maps = [(cells == 1).sum(axis=1).T]
        variances = maps[0].var(axis=1, ddof=1).mean(keepdims=True)
    errors = (noise / (1 - noise) * variances).tolist()
    return oracle.next_holes(np.array(maps, float).tolist(), PLACES, errors, 3, total=quantity == "volume")


@pytest.mark.parametrize(("quantity", "noise"), [("thickness", 0), ("volume", 0.4), (None, 0.3)])
def test_the_holes_and_their_gains_are_the_oracles(quantity, noise, crosscheck):
    crosscheck.exact("Where to drill", "the order of the holes, and what each removes")
    found = lm.where_to_drill(RESULT, quantity and "sand", quantity=quantity or "thickness", holes=3, noise=noise)
    holes, shares = zip(*by_the_oracle(quantity, noise), strict=True)
    np.testing.assert_allclose(found.x, RESULT.easting.values.ravel()[list(holes)], rtol=1e-12)
    np.testing.assert_allclose(found.narrowing, shares, rtol=1e-4)


def test_noise_is_not_lost(crosscheck):
    found = lm.where_to_drill(RESULT, "sand", holes=3).narrowing
    same = np.allclose(found, [share for _, share in by_the_oracle("thickness", 0.1)], rtol=0.02)
    crosscheck.rejects("Where to drill", "logs with no noise in the place of a tenth", float(same))


@pytest.mark.parametrize("quantity", ["top", "volume"])
def test_on_a_known_gaussian_surface_the_gains_are_those_of_kriging(quantity, crosscheck):
    """Independent of the design: the true covariance gives the variance that the chosen holes leave."""
    crosscheck.exact("Where to drill", "against kriging with the true covariance, within 0.07")
    grid, rng = lm.Grid(nx=20, ny=15, dz=100), np.random.default_rng(0)
    x, y = (axis.ravel() for axis in grid.column_centres())
    true = np.outer(x, x) / 100 * np.exp(-(np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2) / 30)
    drawn = rng.multivariate_normal(np.full(x.size, 25), true + 1e-9 * np.eye(x.size), 300, method="cholesky")
    bases = np.stack([drawn, np.full(drawn.shape, np.nan)], axis=1).reshape(300, 2, 15, 20)
    result = with_unit_bases(make_result(np.zeros((300, *grid.shape), np.uint8), grid, [0]), ["soil", "rock"], bases)

    def removed(holes):
        seen = true[np.ix_(holes, holes)] + 0.25 * true.diagonal().mean() * np.eye(len(holes))
        explained = true[:, holes] @ np.linalg.solve(seen, true[holes])
        return explained.sum() / true.sum() if quantity == "volume" else explained.trace() / true.trace()

    found = lm.where_to_drill(result, "rock", quantity=quantity, holes=4, noise=0.2)
    chosen = removed((found.y.astype(int) * 20 + found.x.astype(int)).tolist())
    assert found.cumulative.iloc[-1] == pytest.approx(chosen, abs=0.07)
    assert chosen > np.quantile([removed(rng.choice(x.size, 4, replace=False)) for _ in range(100)], 0.98)
