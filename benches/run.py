"""Print the benchmark table: `python benches/run.py [NAME ...]` runs `bench_NAME.py`, by default all of them."""

import importlib
import os
import sys
import warnings
from pathlib import Path

# One thread each, also for the peers and the linear algebra.
os.environ.update(dict.fromkeys(["RAYON_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1"))


def main(names: list[str]) -> None:
    from harness import numpy_seconds

    warnings.simplefilter("ignore")
    numpy_cell = numpy_seconds(10**6, 4) / 10**6
    print("| Method | Case | Seconds | ns a cell | Times NumPy's | Beside | Times faster | Peak MB | Quality |")
    print("|---" * 9 + "|")
    for name in names or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")):
        for row in importlib.import_module(f"bench_{name}").rows():
            cell = row.seconds / row.cells
            columns = [row.method, row.case, f"{row.seconds:.3g}", f"{cell * 1e9:,.1f}", f"{cell / numpy_cell:,.1f}"]
            columns += [row.beside, "" if row.ratio is None else f"{row.ratio:,.2f}"]
            columns += ["" if row.megabytes is None else f"{row.megabytes:,.0f}", row.quality]
            print(f"| {' | '.join(columns)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
