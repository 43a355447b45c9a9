"""Results as JSON. Files of every earlier format version must keep loading."""

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from .._files import replacing
from .diagnostics import Diagnostics
from .result import Component, Finding, GroupSummary, Localization, Result

FORMAT = "mixproj-result"
FORMAT_VERSION = 1


def to_json(content: dict[str, Any], indent: int | None = None) -> str:
    return json.dumps(content, indent=indent, allow_nan=False, default=lambda a: a.tolist())


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, "mixproj_version": __version__}
    with replacing(path) as scratch:
        scratch.write_text(to_json(head | asdict(result)) + "\n", encoding="utf-8")


def _with_arrays(fields: dict[str, Any], *names: str) -> dict[str, Any]:
    return fields | {name: np.array(fields[name], dtype=float) for name in names}


def _from_version_1(stored: dict[str, Any]) -> Result:
    fields = _with_arrays(stored, "null_distribution", "directions", "distances", "grid")
    del fields["format"], fields["format_version"], fields["mixproj_version"]
    fields["components"] = {name: Component(**c) for name, c in stored["components"].items()}
    x, y = (GroupSummary(**_with_arrays(g, "mean", "std", "projections")) for g in stored["groups"])
    fields["groups"] = x, y
    if stored["diagnostics"] is not None:
        fields["diagnostics"] = Diagnostics(**stored["diagnostics"])
    if stored["localization"] is not None:
        where = _with_arrays(stored["localization"], "time_pvalues", "frequency_pvalues")
        where["findings"] = tuple(Finding(**finding) for finding in where["findings"])
        fields["localization"] = Localization(**where)
    return Result(**fields)


def load_result(path: str | os.PathLike[str]) -> Result:
    try:
        stored = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise ValueError(f"{path} is not whole JSON: {error}") from error
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise ValueError(f"{path} is not a result written by Result.save or --save")
    if stored.get("format_version") != FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {stored.get('format_version')!r}, but this release reads "
            f"up to {FORMAT_VERSION}; upgrade mixproj"
        )
    try:
        return _from_version_1(stored)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {type(error).__name__}: {error}") from error
