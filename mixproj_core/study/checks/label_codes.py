"""A study's curves with their labels as codes 0, 1, 2, ..., which are easy to cross and count."""

from dataclasses import dataclass, replace

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.pool import stratum_means, subtract_stratum_means
from mixproj_core.study.names import is_blank, label_key
from mixproj_core.study.structure import Structure, crossed, first_rows, lies_within, n_levels
from mixproj_core.study.study import PerCurve, Study, codes_of

from .likeness import comparable


def codes_by_key(labels: PerCurve) -> Integers:
    """Number the labels, taking those that differ only in case or spacing as one."""
    keys = {label: label_key(label) for label in set(labels)}
    return codes_of([keys[label] for label in labels])


@dataclass(frozen=True)
class CodedRows:
    """Curves, or subjects' means, with their roles and the table's columns as codes."""

    values: Floats
    groups: Integers
    cells: Integers  # the groups within each stratum, with baselines apart
    columns: dict[str, Integers]

    def means_of(self, units: Integers) -> "CodedRows":
        """Return a row for each unit, with the columns that are constant within every unit.

        The row is the unit's mean deviation from the means of the cells.
        """
        first = first_rows(units)
        return CodedRows(
            values=stratum_means(subtract_stratum_means(self.values, self.cells), units),
            groups=crossed(self.groups[first]),
            cells=crossed(self.cells[first]),
            columns={
                name: codes[first]
                for name, codes in self.columns.items()
                if lies_within(units, codes)
            },
        )

    def without(self, name: str) -> "CodedRows":
        """Return the same rows without this column."""
        others = {other: codes for other, codes in self.columns.items() if other != name}
        return replace(self, columns=others)

    def without_any_like(self, codes: Integers) -> "CodedRows":
        """Return the same rows without the columns that divide them just as these codes do."""
        others = {
            name: each for name, each in self.columns.items() if not np.array_equal(each, codes)
        }
        return replace(self, columns=others)

    def is_nested(self, name: str) -> bool:
        """Return whether there are several groups, and each label of a column is in only one."""
        codes = self.columns[name]
        in_one_group_each = n_levels(crossed(self.groups, codes)) == n_levels(codes)
        return in_one_group_each and n_levels(self.groups) > 1

    def column_equal_to(self, codes: Integers) -> str | None:
        """Return the first column that divides the rows just as these codes do, if any does."""
        for name, column in self.columns.items():
            if np.array_equal(column, codes):
                return name
        return None

    def distinct_columns(self) -> list[str]:
        """Return the first name for each way to divide the rows, in order of their last columns."""
        names = {codes.tobytes(): name for name, codes in reversed(self.columns.items())}
        return list(reversed(names.values()))


def idle_columns(study: Study) -> list[str]:
    """Return the columns of the table that are neither covariates nor ignored."""
    return [name for name in study.table if name not in (*study.covariates, *study.ignored)]


def coded_rows(structure: Structure, baselines: PerCurve | None) -> CodedRows:
    """Code the study's roles, and those of its idle columns that form sets."""
    study = structure.study
    unlabelled = [None] * len(study.values)
    groups, strata, baselines = (
        unlabelled if labels is None else labels
        for labels in (study.groups, study.strata, baselines)
    )
    columns = {
        name: structure.columns[name]
        for name in idle_columns(study)
        if _forms_sets(study.table[name])
    }
    cells = codes_of(groups, strata, baselines)
    return CodedRows(comparable(study.values), codes_of(groups), cells, columns)


def _forms_sets(column: PerCurve) -> bool:
    """Return whether a column is filled in, and its labels are neither all equal nor all apart."""
    levels = set(column)
    return 1 < len(levels) < len(column) and not any(map(is_blank, levels))
