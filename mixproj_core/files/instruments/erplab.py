"""ERPLAB's "export ERP to text (universal)", with its times and electrode labels.

A file holds one bin, with tabs between cells and the word time in the corner. The electrodes run
along the first row and the times down the first column, or the other way round. Values are in
microvolts, and times in milliseconds or seconds; the file states neither.
"""

import re

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.numbers import is_number

from .recording import Export, Recording, cells_of, distinct, export_of, fault, is_blank, parse_body

NAME = "ERPLAB export"
_ELECTRODE = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|[FCTPOIN])(Z|[1-9]|10)H?")
_NOT_A_CHANNEL = re.compile(r"(SUBJ|PARTICIPANT|GROUP|COND|TRIAL|EPOCH).*|ID|BIN|F[XY]")
_TELLING_REGIONS = ("FP", "AF", "FC", "FT", "PO")
_FEWEST_REGIONS_WITHOUT_MIDLINE = 3
# Read in the other unit, these steps would mean sampling at 50 kHz and at 10 Hz.
_LONGEST_STEP_IN_S = 0.0201
_SHORTEST_STEP_IN_MS = 0.1


def recognises(head: list[str]) -> bool:
    first = cells_of(head[0], "\t") if head else []
    if first[:1] != ["time"] or len(first) < 2:
        return False
    below = [line.partition("\t")[0].strip('" ') for line in head[1:] if not is_blank(line)]
    times, names = (first[1:], below) if is_number(first[1]) else (below, first[1:])
    # The head may end inside its last cell, and a table of several subjects repeats its labels.
    return (
        _are_electrodes([name.upper() for name in names])
        and all(map(is_number, times[:-1]))
        and all(len(set(labels[:-1])) == len(labels[:-1]) for labels in (times, names))
    )


def _are_electrodes(names: list[str]) -> bool:
    """Subjects are called P1, C3 or CP2 too, and a force plate has an Fz."""
    sites = [site for site in map(_ELECTRODE.fullmatch, names) if site]
    if 2 * len(sites) <= len(names) or any(map(_NOT_A_CHANNEL.fullmatch, names)):
        return False
    if any(site[2] == "Z" and site[1] not in ("F", "T") for site in sites):
        return True
    regions = {site[1] for site in sites}
    has_telling_site = any(site[1] in _TELLING_REGIONS or site[2] == "Z" for site in sites)
    return has_telling_site and len(regions) >= _FEWEST_REGIONS_WITHOUT_MIDLINE


def read(lines: list[str], source: str) -> Export:
    first = cells_of(lines[0], "\t")
    across: Integers = np.arange(2, len(first) + 1)
    in_rows = any(map(is_number, first[1:2]))
    if in_rows:
        down, table = parse_body(
            lines, range(len(lines)), "\t", len(first), source, label_columns=1
        )
        names = [cells_of(lines[row - 1], "\t")[0] for row in down[1:]]
        table, points, places = table.T, across, down[1:]
    else:
        down, table = parse_body(lines, range(1, len(lines)), "\t", len(first), source)
        names, points, places = first[1:], down, across

    def fault_at(point: int, place: int, cause: str) -> ValueError:
        return fault(source, place, point, cause) if in_rows else fault(source, point, place, cause)

    if "" in names:
        raise fault_at(1, int(places[names.index("")]), "the electrode has no name")
    times = table[:, 0]
    out_of_order = ~(np.diff(times, prepend=-np.inf) > 0)
    if out_of_order.any():
        cause = "the time is missing, or no later than the one before"
        raise fault_at(int(points[out_of_order.argmax()]), 1, cause)
    recording = Recording(
        times=times,
        time_unit=_time_unit(times),
        values=table[:, 1:],
        channels=distinct(names),
        units=("µV",) * len(names),
        rows=points,
        columns=tuple(places.tolist()),
        facts={},
    )
    return export_of({"ERP": [recording]}, [], len(lines), source)


def _time_unit(times: Floats) -> str | None:
    if len(times) < 2:
        return None
    step = np.median(np.diff(times))
    if step <= _LONGEST_STEP_IN_S:
        return "s"
    return "ms" if step >= _SHORTEST_STEP_IN_MS else None
