"""The Python package against its peers: `cargo xtask bench-python [FILTER...] [--seed S]`.

Each row checks its results. Everything runs on one thread, apart from the cluster's rows.
"""

import argparse
import os


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filters", nargs="*", help="run the rows whose names contain one of these")
    parser.add_argument("--seed", type=int, default=1, help="other numbers of the same shape")
    arguments = parser.parse_args()
    # The libraries read these when they are imported.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    import numpy as np

    import cluster
    import paulis
    import products

    for name, row in (products.ROWS | paulis.ROWS | cluster.ROWS).items():
        if any(part in name for part in arguments.filters or [""]):
            print(f"{name}: {row(np.random.default_rng(arguments.seed))}", flush=True)


if __name__ == "__main__":
    main()
