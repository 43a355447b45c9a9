"""Write a benchmark's tables where the book includes them, with the command and the hardware."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_info

from mixproj_core._common.atomic_files import replacing
from mixproj_core.research.book.tables import table

RESULTS = Path(__file__).parent / "results"


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    model = re.search(r"model name\s*: (.*)", text)
    vectors = " with AVX-512" if "avx512bw" in text else " with AVX2" if "avx2" in text else ""
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "Numba"))
    kernels = {pool.get("architecture") for pool in threadpool_info()} - {None}
    libraries += "".join(f", BLAS kernel {kernel}" for kernel in sorted(kernels))
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"
        f"{vectors}; "
        f"Python {platform.python_version()}, {libraries}"
    )


def publish(
    name: str, rows: dict[str, dict[str, Any]], heading: str, caption: str, digits: int = 2
) -> None:
    frame = pd.DataFrame.from_dict(rows, orient="index")
    text = table(frame, f"tab-{name}", caption, heading=heading, digits=digits).text
    RESULTS.mkdir(exist_ok=True)
    with replacing(RESULTS / f"{name}.md") as scratch:
        scratch.write_text(text + "\n", encoding="utf-8")
    print(text, end="\n\n", flush=True)
