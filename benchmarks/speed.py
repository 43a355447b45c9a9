"""Time the tests beside their peers, and show how time and memory grow: `make bench`.

The peers compute other statistics. The comparison is of the wait for a p-value, not of one
computation done in two ways.
"""

import argparse
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from reporting import hardware, publish
from threadpoolctl import threadpool_limits

from mixproj_core import adaptive_test, compare, projection_test
from mixproj_core._common.types import Floats
from mixproj_core.engine.ks_kernel import scaled_distances
from mixproj_core.engine.pool import pool_groups
from mixproj_core.engine.relabelling import LANES, Labellings, scheme_of
from mixproj_core.engine.sorting import sort_projections
from mixproj_core.laws import haar_fourier
from mixproj_core.research.simulations.rivals import energy

SIZES = [(35, 199), (350, 999), (2500, 999)]
ROUNDS = 5
ROOT = Path(__file__).resolve().parents[1]
OURS = "mixproj, projection test"
Call = Callable[[], object]


def sample(n: int, n_points: int = 128) -> tuple[Floats, Floats]:
    x, y = np.random.default_rng(0).standard_normal((2, n, n_points))
    return x, y


def with_regions(x: Floats, y: Floats, **options: Any) -> object:
    """The adaptive test with all that it computes only on request."""
    result = adaptive_test(x, y, **options)
    return result.localization, result.difference


def side_by_side(calls: dict[Any, Call]) -> dict[Any, float]:
    """Median seconds for each warm call. They take turns, so that a busy spell hits them all."""
    times: dict[Any, list[float]] = {name: [] for name in calls}
    for turn in range(ROUNDS + 1):
        for name, call in calls.items():
            if sum(times[name]) > 20:
                continue
            deadline = time.perf_counter() + 0.3
            while (start := time.perf_counter()) < deadline:
                call()
                if turn:  # the first turn warms up
                    times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def by_cumsum(x: Floats, y: Floats, n_permutations: int) -> float:
    """The paper's statistic in plain NumPy, for equal groups without ties."""
    rng, pooled = np.random.default_rng(0), np.vstack([x, y])
    orders = (haar_fourier().directions(pooled, 100, rng) @ pooled.T).argsort(axis=1)
    observed = np.repeat(np.int16([1, -1]), len(x))
    steps = np.column_stack(
        [observed, rng.permuted(np.tile(observed, (n_permutations, 1)), axis=1).T]
    )
    totals = sum(
        np.abs(steps[o].cumsum(axis=0, dtype=np.int16)).max(axis=0).astype(int) for o in orders
    )
    return float(np.mean(totals >= totals[0]))


def peers(x: Floats, y: Floats, count: int) -> dict[str, Call]:
    """Each installed peer, unless it would take minutes at this size."""
    from skfda import FDataGrid
    from skfda.inference.anova import oneway_anova

    calls: dict[str, Call] = {
        "NumPy, same statistic by cumsum": partial(by_cumsum, x, y, count),
        "NumPy, energy as one matrix product": partial(
            energy, x, y, np.random.default_rng(0), count
        ),
    }
    if find_spec("dcor") and len(x) <= 350:
        from dcor.homogeneity import energy_test

        calls["dcor, energy test"] = partial(energy_test, x, y, num_resamples=count)
    if find_spec("hyppo") and len(x) <= 350:
        from hyppo.ksample import MMD

        calls["hyppo, MMD"] = partial(MMD().test, x, y, reps=count, auto=False)
    groups = FDataGrid(x), FDataGrid(y)
    calls["scikit-fda, one-way ANOVA"] = partial(oneway_anova, *groups, n_reps=count)
    return calls


def r_energy(n: int, count: int) -> float | None:
    """Median seconds inside a warm R process, or None without R's energy package."""
    if shutil.which("Rscript") is None or n > 350:
        return None
    repeats = 200 if n < 100 else 1
    script = (
        f"library(energy); z <- matrix(rnorm({2 * n} * 128), {2 * n});"
        f"test <- function() eqdist.etest(z, c({n}, {n}), R={count});"
        f"once <- function() system.time(for (i in 1:{repeats}) test())[3];"
        f"cat(median(replicate({ROUNDS + 1}, once())[-1]) / {repeats})"
    )
    run = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True)
    return float(run.stdout) if run.returncode == 0 else None


def duration(seconds: float) -> str:
    value, unit = (seconds, "s") if seconds >= 1 else (1000 * seconds, "ms")
    return f"{value:.{max(0, 1 - math.floor(math.log10(value)))}f} {unit}"


def kernel_rate(n: int, count: int) -> float:
    """Billions of steps (directions x curves x labellings) a second in the walk alone."""
    rng = np.random.default_rng(0)
    labellings = Labellings(scheme_of(pool_groups(sample(n, 2))), count, 0)
    (words,) = labellings.words(0, labellings.n_blocks)
    order = sort_projections(rng.random((100, 2 * n)))
    seconds = side_by_side({0: partial(scaled_distances, words, order, n, np.zeros(100, int))})[0]
    return order.size * len(words) * LANES / seconds / 1e9


def against_peers() -> None:
    rows: dict[str, dict[str, str]] = {}
    for n, count in SIZES:
        x, y = sample(n)
        options = {"n_permutations": count, "rng": 0, "n_jobs": 1, "progress": False}
        ours = {
            OURS: partial(projection_test, x, y, **options),
            "mixproj, adaptive test, p-value only": partial(adaptive_test, x, y, **options),
        }
        seconds = side_by_side(ours | peers(x, y, count)) | {"R energy": r_energy(n, count)}
        column = f"{n:,} + {n:,}, R = {count}"
        for name, taken in seconds.items():
            if taken is not None:
                ratio = (
                    ""
                    if name in ours
                    else f" ({taken / seconds[OURS]:,.1f}\N{MULTIPLICATION SIGN})"
                )
                rows.setdefault(name, {})[column] = duration(taken) + ratio
        rows.setdefault("Kernel, billion steps a second", {})[column] = (
            f"{kernel_rate(n, count):.0f}"
        )
    columns = list(rows[OURS])
    names = sorted(rows, key=lambda name: name.startswith("Kernel"))
    publish(
        "speed-peers",
        {name: {column: rows[name].get(column, "not run") for column in columns} for name in names},
        "Curves, permutations",
        "Median time of the whole call on one thread, at 128 points and 100 directions, and its "
        f"ratio to the projection test's. Measured by `make bench` on {hardware()}.",
    )


def against_locators() -> None:
    """Beside the permutation tests that also say where. MNE permutes only if it has a cluster."""
    import mne
    import spm1d
    from scipy.ndimage import gaussian_filter1d

    mne.set_log_level("ERROR")
    rows: dict[str, dict[str, str]] = {}
    for n in 12, 35, 350:
        x, y = (4 * gaussian_filter1d(group, 4, axis=1) for group in sample(n))
        y[:, 40:64] += 2 * np.sin(np.linspace(0, np.pi, 24))

        def by_spm1d(x: Floats = x, y: Floats = y) -> Any:
            return spm1d.stats.nonparam.ttest2(x, y).inference(
                0.05, two_tailed=True, iterations=999
            )

        by_mne = partial(mne.stats.permutation_cluster_test, [x, y], n_permutations=1000, rng=0)
        ours = partial(with_regions, x, y, rng=0, n_jobs=1, progress=False)
        if not (by_spm1d().clusters and by_mne()[1] and ours()[0].findings):
            raise RuntimeError("a test found nothing, and may have skipped part of its work")
        calls = {"mixproj, with regions and band": ours, "spm1d": by_spm1d, "MNE": by_mne}
        seconds = side_by_side(calls)
        own, *others = seconds.values()
        cells = {name: duration(taken) for name, taken in seconds.items()}
        cells["The quicker peer over ours"] = f"{min(others) / own:.1f}\N{MULTIPLICATION SIGN}"
        for name, cell in cells.items():
            rows.setdefault(name, {})[f"{n} + {n}"] = cell
    caption = (
        "The adaptive test beside `spm1d.stats.nonparam.ttest2` and MNE's "
        "`permutation_cluster_test`, on smooth curves of 128 points with a bump. Median time on "
        f"one thread with 999 permutations; spm1d {version('spm1d')}, MNE {version('mne')}."
    )
    publish("speed-locators", rows, "Curves", caption)


def start_up() -> None:
    rows = {}
    for command in "test", "compare":
        with tempfile.TemporaryDirectory() as folder:
            files = [f"{folder}/{name}.csv" for name in "ab"]
            for file, group in zip(files, sample(12), strict=True):
                np.savetxt(file, group, delimiter=",")
            seconds = []
            for _ in range(1 + ROUNDS):
                start = time.perf_counter()
                subprocess.run(
                    [sys.executable, "-m", "mixproj_core", command, *files],
                    env=os.environ | {"NUMBA_CACHE_DIR": folder},
                    capture_output=True,
                    check=True,
                )
                seconds.append(time.perf_counter() - start)
        rows[f"mixproj {command}"] = {
            "First run": duration(seconds[0]),
            "Later runs": duration(statistics.median(seconds[1:])),
        }
    caption = "The whole command with its defaults, on two files of 12 curves of 128 points."
    publish("speed-start", rows, "Command", caption)


def _eeg_study() -> dict[str, str]:
    """MNE gets a grid of 8 by 8 sensors, and permutes only because it has clusters."""
    import mne
    from scipy.ndimage import gaussian_filter

    rng = np.random.default_rng(0)
    curves = 15 * gaussian_filter(rng.normal(size=(40, 500, 8, 8)), (0, 5, 1, 1))
    curves += 0.3 * rng.normal(size=curves.shape)
    curves[20:, 200:260, 2:5, 2:5] += 1.5 * np.hanning(60)[:, None, None]
    curves = curves.reshape(40, 500, 64)
    ours = partial(compare, curves, np.arange(40) // 20, n_permutations=999, rng=0, n_jobs=1)
    options = {"adjacency": mne.stats.combine_adjacency(8, 8), "rng": 0, "verbose": "error"}
    theirs = partial(
        mne.stats.spatio_temporal_cluster_test, np.split(curves, 2), n_permutations=1000, **options
    )
    if not (ours().pairs[0, 1].localization.findings and theirs()[1]):
        raise RuntimeError("a test found nothing, and may have skipped part of its work")
    return _beside("MNE", *side_by_side({"ours": ours, "theirs": theirs}).values())


def _beside(rival: str, ours: float, theirs: float) -> dict[str, str]:
    ratio = f"{theirs / ours:.2f}\N{MULTIPLICATION SIGN}"
    return {"Ours": duration(ours), "Against": rival, "Theirs": duration(theirs), "Speed-up": ratio}


_FIVE_GROUPS = """
import time, numpy as np, mixproj_core as m
from scipy.ndimage import gaussian_filter1d
rng = np.random.default_rng(0)
x = 4 * gaussian_filter1d(rng.normal(size=(150, 101, 6)), 6, 1) + rng.normal(0, 0.2, (150, 101, 6))
x[120:, 30:50, 0] += 1.5 * np.hanning(20)
m.compare(x, np.arange(150) // 30, n_permutations=999, rng=0, n_jobs=1)  # loads the kernels
start = time.perf_counter()
m.compare(x, np.arange(150) // 30, rng=0, n_jobs=1)
print(time.perf_counter() - start)
"""
_RELEASE = "4f030e6"  # 0.2.0


def _against_the_last_release(scratch: Path) -> dict[str, dict[str, str]]:
    """Each run is a process of its own, in the checkout or in a copy of that release."""
    archive = subprocess.check_output(
        ["git", "archive", _RELEASE, "mixproj_core", "data"], cwd=ROOT
    )
    subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
    first = f"compare data/ECG5000_TRAIN.tsv.gz --classes 2 3 4 --report {scratch}/report.html"
    cold, five = [], []
    for folder in [ROOT, scratch] * 3:
        settings = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch), "OMP_NUM_THREADS": "1"}
        run = partial(subprocess.check_output, cwd=folder, env=os.environ | settings)
        start = time.perf_counter()
        run([sys.executable, "-m", "mixproj_core", *first.split()])
        cold.append(time.perf_counter() - start)
        five.append(float(run([sys.executable, "-c", _FIVE_GROUPS])))
    tasks = {"5 groups of 30, 6 channels": five, "3 groups and a report, empty cache": cold}
    return {
        name: _beside("0.2.0", *np.median(np.reshape(seconds, (-1, 2)), axis=0))
        for name, seconds in tasks.items()
    }


def whole_studies() -> None:
    rows = {"20 + 20, 500 points, 64 channels, R = 999": _eeg_study()}
    with tempfile.TemporaryDirectory() as scratch:
        rows |= _against_the_last_release(Path(scratch))
    caption = (
        "`compare` with its regions, bands and description, beside MNE's "
        "`spatio_temporal_cluster_test` or release 0.2.0. Median time on one thread."
    )
    publish("speed-studies", rows, "Study", caption)


def growth() -> None:
    rows = {}
    tests = {
        "Projection": (projection_test, {"n": 2500, "n_permutations": 999, "n_directions": 100}),
        "Adaptive": (with_regions, {"n": 35, "n_permutations": 199}),
    }
    words = {
        "n": "curves a group",
        "n_points": "points",
        "n_permutations": "permutations",
        "n_directions": "directions",
    }
    for name, (test, base) in tests.items():
        base = base | {"n_points": 128}

        def call(n: int, n_points: int, test: Any = test, **options: int) -> Call:
            return partial(test, *sample(n, n_points), rng=0, n_jobs=1, progress=False, **options)

        larger = {size: call(**base | {size: 10 * base[size]}) for size in base}
        seconds = side_by_side({"base": call(**base)} | larger)
        for size in base:
            rows[f"{name}: {base[size]:,} to {10 * base[size]:,} {words[size]}"] = {
                "Before": duration(seconds["base"]),
                "After": duration(seconds[size]),
                "Ratio": seconds[size] / seconds["base"],
            }
    caption = (
        "Time on one thread when one size grows tenfold and the others keep their first value."
    )
    publish("speed-growth", rows, "Test and size", caption, digits=1)


_LARGE_RUN = """
import re, sys, time, numpy as np, mixproj_core as m
test, (n, p, count, jobs) = getattr(m, sys.argv[1]), map(int, sys.argv[2:])
x, y = np.random.default_rng(0).standard_normal((2, n, p))
y[:, 40:64] += 12 / n**0.5
def run(x, y, **options):
    result = test(x, y, rng=0, **options)
    return result.localization and result.difference
run(x[:, 40:56], y[:, 40:56], n_permutations=19)  # loads the kernels
start = time.perf_counter()
run(x, y, n_permutations=count, n_jobs=jobs)
seconds = time.perf_counter() - start
print(seconds, 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
"""


def large() -> None:
    if sys.platform != "linux":
        print("The large runs read their peak memory from /proc, so they need Linux.")
        return

    def run(test: str, *numbers: int) -> tuple[float, float]:
        command = [sys.executable, "-c", _LARGE_RUN, test, *map(str, numbers)]
        output = subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": command[-1]})
        seconds, peak = map(float, output.split())
        return seconds, peak

    rows = {}
    for test, repeats, most in ("projection", ROUNDS, 9_999), ("adaptive", 3, 999):
        for n, n_points, count in (50_000, 128, most), (100, 100_000, 999):
            runs = np.array(
                [
                    [run(f"{test}_test", n, n_points, count, jobs) for jobs in (1, 2)]
                    for _ in range(repeats)
                ]
            )
            one, two = np.median(runs[..., 0], axis=0)
            rows[f"{test.title()}: {n:,} + {n:,} curves, {n_points:,} points, R = {count:,}"] = {
                "1 thread": duration(one),
                "2 threads": duration(two),
                "Speed-up": one / two,
                "Peak memory": f"{runs[..., 1].max() / 1e9:.2f} GB",
            }
    caption = (
        "Large tests, the adaptive one with regions and band. Memory is the whole process's peak, "
        "including the data."
    )
    publish("speed-large", rows, "Test and size", caption)


if __name__ == "__main__":
    parts = {
        "peers": against_peers,
        "locators": against_locators,
        "studies": whole_studies,
        "start": start_up,
        "growth": growth,
        "large": large,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    chosen = parser.parse_args().only
    warnings.filterwarnings("ignore", module="hyppo")  # it asks for more than 199 permutations
    import scipy.linalg  # noqa: F401  (loads its own BLAS, which must be limited too)

    with threadpool_limits(1):
        for name in [chosen] if chosen else parts:
            parts[name]()
