"""ERPLAB's "export ERP to text (universal)", with its times and electrode labels.

A file holds one bin, with tabs between cells and the word time in the corner. The electrodes run
along the first row and the times down the first column, or the other way round. Values are in
microvolts, and times in milliseconds or seconds; the file states neither.
"""

import re

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.numbers import is_number, parse_number

from .recording import Export, Recording, cells_of, distinct, export_of, fault, is_blank, parse_body

NAME = "ERPLAB export"
# Names of the 10-20 system and its extensions. A position of Z is on the midline.
_ELECTRODE = re.compile(r"(?P<region>FP|AF|FC|FT|CP|TP|PO|[FCTPOIN])(?P<position>Z|[1-9]|10)H?")
_NOT_A_CHANNEL = re.compile(r"(SUBJ|PARTICIPANT|GROUP|COND|TRIAL|EPOCH).*|ID|BIN|F[XY]")
_TELLING_REGIONS = ("FP", "AF", "FC", "FT", "PO")  # hardly the start of any other name
_REGIONS_LIKE_LOADS = ("F", "T")  # Fz may be a force, and Tz a torque
_FEWEST_REGIONS_WITHOUT_MIDLINE = 3
# Read in the other unit, these steps would mean sampling at 50 kHz and at 10 Hz.
_LONGEST_STEP_IN_S = 0.0201
_SHORTEST_STEP_IN_MS = 0.1


def recognises(head: list[str]) -> bool:
    """Return whether the corner says time, with times one way and electrodes the other."""
    first_row = cells_of(head[0], "\t") if head else []
    if len(first_row) <= 1 or first_row[0] != "time":
        return False
    across = first_row[1:]
    down = [line.partition("\t")[0].strip('" ') for line in head[1:] if not is_blank(line)]
    times, names = (across, down) if is_number(across[0]) else (down, across)
    are_numbered = times is across and _are_numbered_under_an_epoch(names, times)
    if not are_numbered and not _are_electrodes([name.upper() for name in names]):
        return False
    # The head may end inside its last cell, and a table of several subjects repeats its labels.
    whole_times = times[:-1]
    whole_names = names[:-1]
    return (
        all(map(is_number, whole_times))
        and len(set(whole_times)) == len(whole_times)
        and len(set(whole_names)) == len(whole_names)
    )


def _are_numbered_under_an_epoch(names: list[str], times: list[str]) -> bool:
    """Return whether rows count from 1 under times that start before the event.

    Wavelengths may stand above rows that count time, but no wavelength is negative.
    """
    count_from_one = names == [str(number) for number in range(1, len(names) + 1)]
    return bool(names) and count_from_one and parse_number(times[0], ".") < 0


def _are_electrodes(names: list[str]) -> bool:
    """Return whether names are those of electrodes.

    It takes several signs, since subjects are called P1, C3 or CP2 too, and a force plate has Fz.
    """
    sites = [site for site in map(_ELECTRODE.fullmatch, names) if site]
    most_are_sites = len(sites) > len(names) / 2
    if not most_are_sites or any(map(_NOT_A_CHANNEL.fullmatch, names)):
        return False
    regions = {site["region"] for site in sites}
    midline_regions = {site["region"] for site in sites if site["position"] == "Z"}
    if midline_regions.difference(_REGIONS_LIKE_LOADS):
        return True
    has_telling_site = bool(midline_regions or regions.intersection(_TELLING_REGIONS))
    return has_telling_site and len(regions) >= _FEWEST_REGIONS_WITHOUT_MIDLINE


def read(lines: list[str], source: str) -> Export:
    """Return the one recording of a file, whichever way its times run."""
    first_row = cells_of(lines[0], "\t")
    width = len(first_row)
    columns: Integers = np.arange(2, width + 1)  # the numbers of those after the corner
    times_run_across = width > 1 and is_number(first_row[1])
    # Either way, `table` gets a row for each time: the time, and then a value for each electrode.
    if times_run_across:
        rows, table = parse_body(lines, range(len(lines)), "\t", width, source, label_columns=1)
        table = table.T
        time_places = columns
        electrode_places = rows[1:]
        names = [cells_of(lines[row - 1], "\t")[0] for row in electrode_places]
    else:
        rows, table = parse_body(lines, range(1, len(lines)), "\t", width, source)
        time_places = rows
        electrode_places = columns
        names = first_row[1:]

    def fault_at(time_place: int, electrode_place: int, cause: str) -> ValueError:
        if times_run_across:
            return fault(source, electrode_place, time_place, cause)
        return fault(source, time_place, electrode_place, cause)

    if "" in names:
        raise fault_at(1, int(electrode_places[names.index("")]), "the electrode has no name")
    times = table[:, 0]
    is_later = np.diff(times, prepend=-np.inf) > 0
    if not is_later.all():
        cause = "the time is missing, or no later than the one before"
        raise fault_at(int(time_places[is_later.argmin()]), 1, cause)
    recording = Recording(
        times=times,
        time_unit=_time_unit(times),
        values=table[:, 1:],
        channels=distinct(names),
        units=("µV",) * len(names),
        rows=time_places,
        columns=tuple(electrode_places.tolist()),
        facts={},
    )
    return export_of({"ERP": [recording]}, [], len(lines), source)


def _time_unit(times: Floats) -> str | None:
    steps = np.diff(times)
    if len(steps) == 0:
        return None
    step = np.median(steps)
    if step <= _LONGEST_STEP_IN_S:
        return "s"
    return "ms" if step >= _SHORTEST_STEP_IN_MS else None
