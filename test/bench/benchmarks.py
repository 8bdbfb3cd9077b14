"""Usage: benchmarks.py JOB FOLDER [ESTIMATE.npy]. Prints an error on the withheld values of aqi36 or satellite.

`impute` fills aqi36 with scikit-learn's IterativeImputer. `aqi36` and `satellite` score an estimate.
"""
import sys

import numpy as np
import pandas as pd

job, folder, *rest = sys.argv[1:]
if job == "satellite":
    errors = np.load(rest[0]).ravel() - pd.read_csv(f"{folder}/truth/withheld.csv").iloc[:, 2].to_numpy()
    print(np.sqrt(np.mean(errors**2)))
    sys.exit()

given = pd.read_csv(f"{folder}/pm25_missing.txt", index_col=0, parse_dates=True)
if job == "impute":
    from sklearn.experimental import enable_iterative_imputer  # noqa: F401
    from sklearn.impute import IterativeImputer

    filled = IterativeImputer(random_state=0).fit_transform(given)
else:
    filled = np.load(rest[0]).reshape(given.shape)
truth = pd.read_csv(f"{folder}/truth/pm25_ground.txt", index_col=0).to_numpy()
withheld = given.isna().to_numpy() & ~np.isnan(truth) & (given.index.month.to_numpy() % 3 == 0)[:, None]
print(np.abs(filled - truth)[withheld].mean())
