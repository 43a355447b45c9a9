"""Helpers that several test files share."""

import numpy as np
import pandas as pd


def unpack(words):
    """Packed labels as a 0/1 array of shape (marks, curves, labellings)."""
    as_bytes = np.ascontiguousarray(words.swapaxes(1, 2), dtype="<u8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=2, bitorder="little")


def trial_study(rng, effect=0.0, channels=None):
    """9 + 12 people at three visits, with 1 to 3 trials. The treated rise at points 8 to 13."""
    rows = [
        (f"P{chr(97 + n)}", "placebo" if n < 9 else "treated", visit, 20 + n * 17 % 41)
        for n in range(21)
        for visit in ("pre", "mid", "post")
        for _ in range(rng.integers(1, 4))
    ]
    table = pd.DataFrame(rows, columns=["person", "arm", "visit", "age"])
    table["trial"] = table.groupby(["person", "visit"]).cumcount() + 1
    shape = (24, channels) if channels else (24,)
    curves = rng.normal(size=(21, *shape))[pd.factorize(table.person)[0]]
    curves += rng.normal(size=curves.shape)
    curves[(table.arm == "treated") & (table.visit == "post"), 8:14] += effect
    return curves, table
