"""`mixproj reproduce`: regenerate the paper's tables and figures."""

import json
import os
import platform
from argparse import Namespace
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from mixproj_core._common.atomic_files import replacing
from mixproj_core._common.types import Floats
from mixproj_core._version import __version__
from mixproj_core.api.replication import on_cluster
from mixproj_core.engine.progress import in_steps, progress_bar
from mixproj_core.laws import Haar, PooledFPCA
from mixproj_core.output.figures.style import save_figure
from mixproj_core.research.paper import experiments, figures
from mixproj_core.research.paper.experiments import ECG_SIZES, BestDirection, Experiment
from mixproj_core.research.scenarios import GRID, ecg_classes

from .outputs import Delivery, Writer

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "scikit-fda", "matplotlib", "joblib")
_FIGURE_FORMATS = ("png", "pdf")


def run(arguments: Namespace) -> Delivery:
    _check_folder(arguments.out)
    x, y = ecg_classes(data_dir=arguments.data_dir)
    if min(len(x), len(y)) < max(ECG_SIZES):
        raise ValueError(
            f"classes 3 and 4 have {len(x)} and {len(y)} beats; Table 2 needs {max(ECG_SIZES)} each"
        )
    arguments.out.mkdir(parents=True, exist_ok=True)

    tables = _run_experiments(arguments, x, y)
    table_1, table_2, _ = tables
    best = experiments.figure_3_directions(x, y, arguments.seed)
    drawn = [figures.figure_1(table_1), figures.figure_2(x, y, table_2), figures.figure_3(best)]

    writers: dict[Path, Writer] = {}
    for number, figure in enumerate(drawn, start=1):
        for ending in _FIGURE_FORMATS:
            writers[arguments.out / f"figure{number}.{ending}"] = partial(save_figure, figure)
    for name, text in _text_files(arguments, tables, best).items():
        writers[arguments.out / name] = partial(_write_text, text)
    return Delivery(_summary(arguments, tables, best), writers)


def _check_folder(folder: Path) -> None:
    """Refuse a folder that can be neither written nor made."""
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise ValueError(f"--out {folder}: {nearest} is not a writable folder")


def _run_experiments(arguments: Namespace, x: Floats, y: Floats) -> list[Experiment]:
    """Run the experiments of Tables 1, 2 and 3, under one progress bar."""
    options = {
        "n_permutations": arguments.permutations,
        "seed": arguments.seed,
        "n_jobs": arguments.jobs,
        "progress": True,
    }
    runs = [
        partial(experiments.simulation, arguments.sim_reps),
        partial(experiments.ecg_subsampling, x, y, arguments.real_reps),
        partial(experiments.fpca_simulation, arguments.sim_reps),
    ]
    with on_cluster(arguments.scheduler), progress_bar(True, "tables"):
        return in_steps(lambda experiment: experiment(**options), runs)


def _summary(
    arguments: Namespace, tables: Sequence[Experiment], best: Mapping[str, BestDirection]
) -> str:
    lines = []
    for number, experiment in enumerate(tables, start=1):
        lines += ["", f"Table {number}", experiment.table.to_string(float_format="{:z.3f}".format)]
    distances = ", ".join(f"{law} {best[law].distance:.3f}" for law in best)
    lines += [
        "",
        f"Best of 1,000 directions: {distances}",
        f"Seed {arguments.seed}. Writing to {arguments.out}",
    ]
    return "\n".join(lines)


def _text_files(
    arguments: Namespace, tables: Sequence[Experiment], best: Mapping[str, BestDirection]
) -> dict[str, str]:
    """Return the contents of each text file, under its name."""
    texts = {}
    for number, experiment in enumerate(tables, start=1):
        texts[f"table{number}.csv"] = experiment.table.to_csv()
        texts[f"table{number}_replications.csv"] = experiment.raw.to_csv(index=False)
    directions = pd.DataFrame({"t": GRID} | {law: best[law].direction for law in best})
    texts["best_directions.csv"] = directions.to_csv(index=False)
    texts["settings.json"] = json.dumps(_record_of_run(arguments, best), indent=2) + "\n"
    return texts


def _record_of_run(arguments: Namespace, best: Mapping[str, BestDirection]) -> dict[str, Any]:
    """Return what is needed to repeat this run, and the one result that no table holds."""
    versions = {"mixproj": __version__, "python": platform.python_version()}
    versions |= {library: version(library) for library in _LIBRARIES}
    return {
        "settings": {
            "sim_reps": arguments.sim_reps,
            "real_reps": arguments.real_reps,
            "permutations": arguments.permutations,
            "seed": arguments.seed,
            "data_dir": None if arguments.data_dir is None else str(arguments.data_dir),
            "spectrum": vars(Haar()),
            "fpca": vars(PooledFPCA()),
        },
        "versions": versions,
        "platform": platform.platform(),
        "best_distances": {law: best[law].distance for law in best},
    }


def _write_text(text: str, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())
