"""Two synthetic ensembles with the same proportions, told apart by their variograms, their bodies and their flow."""

import matplotlib.pyplot as plt

import lithomarkov as lm
from lithomarkov import plot

chain = lm.ContinuousChain.from_lengths({"clay": 0.6, "silt": 0.2, "sand": 0.2}, [4, 1.5, 2])
grid = lm.Grid(nx=26, ny=20, nz=12, dx=15, dy=15, dz=0.5)
sheets = lm.MarkovField(z=chain, lateral_lengths=[300, 110, 150])
lenses = lm.MarkovField(z=chain, lateral_lengths=[60, 22, 30])
ensembles = {"sheets": sheets.simulate(grid, n=3, rng=1), "lenses": lenses.simulate(grid, n=3, rng=1)}
found = lm.compare(ensembles, sheets, permeability={"clay": 0.01, "silt": 0.1, "sand": 10})
print(found.table.loc[["proportion", "bodies", "permeability"]].round(3))

figure = plt.figure(figsize=(14, 8), layout="constrained")
plot.block(ensembles["sheets"], cutaway=True, legend=False, ax=figure.add_subplot(231, projection="3d", title="Sheets"))
plot.fence(ensembles["lenses"], legend=False, ax=figure.add_subplot(232, projection="3d", title="Lenses"))
plot.map_view(ensembles["lenses"], ax=figure.add_subplot(233))
plot.measure(found, "variogram", axis="x", facies="sand", ax=figure.add_subplot(234))
plot.measure(found, "bodies", legend=False, ax=figure.add_subplot(235))
plot.measure(found, "permeability", ax=figure.add_subplot(236))
figure.savefig("judge_by_flow.png", dpi=90)
