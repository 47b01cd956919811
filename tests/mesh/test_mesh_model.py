import numpy as np
from scipy import ndimage

import lithomarkov as lm


def test_a_fitted_model_honours_data_and_survives_saving(tmp_path):
    smooth = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((8, 16, 16)), (0.7, 2, 2), mode="wrap")
    image = np.digitize(smooth, np.quantile(smooth, [0.4, 0.7])).astype(np.uint8)
    model = lm.MarkovMesh.fit(image)
    model.save(tmp_path / "mesh.json")
    data = np.full(image.shape, lm.MISSING, np.uint8)
    data[:, 3, 5] = image[:, 3, 5]
    grid = lm.Grid(nx=16, ny=16, nz=8)
    cells = model.simulate(grid, data, n=2, rng=0).facies.values
    assert (cells[:, :, 3, 5] == image[:, 3, 5]).all()
    assert (lm.load(tmp_path / "mesh.json").simulate(grid, data, n=2, rng=0).facies.values == cells).all()
