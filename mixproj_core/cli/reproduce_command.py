"""`mixproj reproduce`."""

import json
import os
import platform
from argparse import Namespace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from mixproj_core._common.atomic_files import replacing
from mixproj_core._version import __version__
from mixproj_core.api.replication import on_cluster
from mixproj_core.engine.progress import in_steps, whole_run
from mixproj_core.laws import Haar, PooledFPCA
from mixproj_core.output.figures.style import save_figure
from mixproj_core.research.paper import experiments, figures
from mixproj_core.research.scenarios import GRID, ecg_classes

from .outputs import Delivery

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "scikit-fda", "matplotlib", "joblib")


def _record(arguments: Namespace) -> dict[str, Any]:
    flags = ("sim_reps", "real_reps", "permutations", "seed")
    return {
        "settings": {flag: getattr(arguments, flag) for flag in flags}
        | {
            "data_dir": None if arguments.data_dir is None else str(arguments.data_dir),
            "spectrum": vars(Haar()),
            "fpca": vars(PooledFPCA()),
        },
        "versions": {"mixproj": __version__, "python": platform.python_version()}
        | {name: version(name) for name in _LIBRARIES},
        "platform": platform.platform(),
    }


def _check_folder(folder: Path) -> None:
    nearest = next(place for place in (folder, *folder.resolve().parents) if place.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise ValueError(f"--out {folder}: {nearest} is not a writable folder")


def _write_text(text: str, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def run(arguments: Namespace) -> Delivery:
    _check_folder(arguments.out)
    x, y = ecg_classes(data_dir=arguments.data_dir)
    if min(len(x), len(y)) < 40:
        raise ValueError(f"classes 3 and 4 have {len(x)} and {len(y)} beats; Table 2 needs 40 each")
    shared = {
        "n_permutations": arguments.permutations,
        "seed": arguments.seed,
        "n_jobs": arguments.jobs,
        "progress": True,
    }
    arguments.out.mkdir(parents=True, exist_ok=True)
    runs = [
        partial(experiments.simulation, arguments.sim_reps),
        partial(experiments.ecg_subsampling, x, y, arguments.real_reps),
        partial(experiments.fpca_simulation, arguments.sim_reps),
    ]
    with on_cluster(arguments.scheduler), whole_run(True, "tables"):
        tables = in_steps(lambda experiment: experiment(**shared), runs)
    best = experiments.figure_3_directions(x, y, arguments.seed)
    drawn = [figures.figure_1(tables[0]), figures.figure_2(x, y, tables[1]), figures.figure_3(best)]
    record = _record(arguments) | {"best_distances": {k: b.distance for k, b in best.items()}}

    directions = pd.DataFrame({"t": GRID} | {name: found.direction for name, found in best.items()})
    texts, writers, lines = dict[str, str](), dict[str, Any](), []
    for number, (experiment, figure) in enumerate(zip(tables, drawn, strict=True), 1):
        lines.append(
            f"\nTable {number}\n{experiment.table.to_string(float_format='{:z.3f}'.format)}"
        )
        texts[f"table{number}.csv"] = experiment.table.to_csv()
        texts[f"table{number}_replications.csv"] = experiment.raw.to_csv(index=False)
        writers |= {
            f"figure{number}.{kind}": partial(save_figure, figure) for kind in ("png", "pdf")
        }
    texts["best_directions.csv"] = directions.to_csv(index=False)
    texts["settings.json"] = json.dumps(record, indent=2) + "\n"
    writers |= {name: partial(_write_text, text) for name, text in texts.items()}
    distances = ", ".join(f"{name} {found.distance:.3f}" for name, found in best.items())
    lines.append(
        f"\nBest of 1,000 directions: {distances}\nSeed {arguments.seed}. Writing to "
        f"{arguments.out}"
    )
    return "\n".join(lines), {arguments.out / name: write for name, write in writers.items()}
