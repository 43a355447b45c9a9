"""The numbers that Najman and Svarc published. Shown beside ours, never used to compute them.

Attributes
----------
TABLE_1, TABLE_2, TABLE_3 : pandas.DataFrame
    Rejection rates at level 0.05, with a column for each test. A row is a simulated scenario, or
    in Table 2 a number of heartbeats in each class. The first two tables also have the median of
    the upper-tail contrast, which is positive where the best Haar directions beat Fourier's.
SIMULATION_REPLICATIONS, ECG_REPLICATIONS : int
    The replications behind Tables 1 and 3, and behind Table 2.
BEST_DISTANCES : dict of str to float
    Figure 3's Kolmogorov-Smirnov distance along the best of 1,000 directions of each law.
"""

import pandas as pd

from .experiments import MEDIAN, TABLE_3_LAWS

SIMULATION_REPLICATIONS = 150
ECG_REPLICATIONS = 100


def _table(
    rows: dict[str, list[float]] | dict[int, list[float]], columns: list[str]
) -> pd.DataFrame:
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


TABLE_1 = _table(
    {
        "Null": [0.033, 0.073, 0.067, 0.000],
        "Localized": [0.933, 0.613, 0.893, 0.072],
        "Frequency": [0.053, 0.927, 0.620, -0.200],
        "Combined": [0.607, 0.800, 0.813, -0.042],
    },
    ["Haar", "Fourier", "Mixture", MEDIAN],
)
TABLE_2 = _table(
    {
        10: [0.52, 0.35, 0.50, 0.033],
        20: [0.97, 0.87, 0.97, 0.054],
        30: [1.00, 0.99, 1.00, 0.073],
        40: [1.00, 1.00, 1.00, 0.092],
    },
    ["Haar", "Fourier", "Mixture", MEDIAN],
)
TABLE_3 = _table(
    {
        "Null": [0.040, 0.040, 0.047, 0.020, 0.027],
        "Localized": [0.927, 0.533, 0.733, 0.860, 0.880],
        "Frequency": [0.073, 0.900, 0.780, 0.787, 0.587],
        "Combined": [0.680, 0.860, 0.840, 0.913, 0.873],
        "Length scale": [0.560, 0.533, 0.880, 0.773, 0.587],
        "Amplitude": [0.213, 0.227, 0.207, 0.233, 0.220],
    },
    list(TABLE_3_LAWS),
)
BEST_DISTANCES = {"Haar": 0.772, "Fourier": 0.714}
