"""Find the fining-upward cycle in synthetic logs, and draw the evidence to cyclic_succession.png."""

import numpy as np
import pandas as pd

import lithomarkov as lm

FACIES = np.array(["gravel", "sand", "silt"])
NEXT = [[0, 0.9, 0.1], [0.1, 0, 0.9], [0.8, 0.2, 0]]
STEP = 0.25

truth = lm.ContinuousChain.from_embedded(NEXT, [1, 2.5, 1.5], facies=FACIES)
samples = truth.at(STEP).sample(160, n=15, rng=1)
well, level = (index.ravel() for index in np.indices(samples.shape))
columns = {"well": well + 1, "x": 100 * well, "y": 0, "top": STEP * (level + 1), "base": STEP * level}
wells = lm.Wells(pd.DataFrame(columns).assign(facies=FACIES[samples.ravel()]))

found = lm.chains.analyze(wells, lags=30)
print(found)
print(f"The true period is {truth.cycle.period:.3g}.")
lm.plot.analysis(found).savefig("cyclic_succession.png", dpi=70)
