"""What every result of a test has, and the one place where results hand over to the output."""

import os
import platform
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, ClassVar, Self

from mixproj_core._common.types import Floats
from mixproj_core._version import __version__
from mixproj_core.study.axis import Axis

from . import storage


def output() -> ModuleType:
    """Return the output layer's entry module. This is the one import against the layers' order."""
    from mixproj_core.output import presenting

    return presenting


@cache
def _versions() -> dict[str, str]:
    libraries = {name: import_module(name.lower()).__version__ for name in ("NumPy", "Numba")}
    return {"mixproj": __version__, "Python": platform.python_version()} | libraries


def versions_in_use() -> dict[str, str]:
    return _versions().copy()


@dataclass(frozen=True)
class Component:
    """One component of a test, calibrated by the same relabellings as the whole.

    Attributes
    ----------
    statistic, pvalue : float
        Its observed value and its p-value, which is not adjusted for looking at several components.
    n_directions : int
        The number of directions that it sums up.
    weight : float
        The component's weight in the test's statistic.
    """

    statistic: float
    pvalue: float
    n_directions: int
    weight: float


@dataclass(frozen=True)
class Among:
    """One kind of unit among which a term, or the groups, are compared.

    Attributes
    ----------
    units : str
        "curves", "subjects", "clusters" or "items".
    count, total : int
        How many of them bear on the comparison, and how many the study has.
    within : bool
        Whether the comparison is made within each of them, and not between them.
    """

    units: str
    count: int
    total: int
    within: bool


@dataclass(frozen=True, eq=False)
class GroupSummary:
    """What a result keeps of one group.

    Attributes
    ----------
    name : str
        The group's label, as text.
    mean, std : array
        Pointwise mean and standard deviation, in the shape of one curve.
    projections : array
        The group's curves projected on `Result.best_direction`, in rising order. For a
        cell of `anova`, a zero for each subject.
    curves : array or None
        Up to 20 of the group's curves, and fewer if they are long, taken at even steps.
    """

    name: str
    mean: Floats
    std: Floats
    projections: Floats
    curves: Floats | None = None


class Answer:
    """The base of each kind of result. A kind is a frozen dataclass with at least these fields."""

    _FORMAT: ClassVar[str]  # its name in a stored file

    seed: int | None
    groups: tuple[GroupSummary, ...]
    axis: Axis
    channels: tuple[str, ...] | None
    warnings: tuple[str, ...]
    steps: tuple[str, ...]
    preparation: tuple[str, ...]
    account: tuple[str, ...]
    command: str | None
    versions: dict[str, str]

    def summary(self, *, detail: bool = False) -> str:
        """Give the answer in plain words, as printing the result does.

        Parameters
        ----------
        detail : bool
            Add every finding, and what went into the test.

        Returns
        -------
        str
            The answer, the facts behind it, and any warnings.
        """
        return output().summary(self, detail).text()

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return output().summary(self, False).html()

    def regions(self) -> Any:
        """Tabulate where the curves differ.

        Returns
        -------
        DataFrame
            A row for each region or rhythm, with its place, sign, size, band and p-value.
        """
        return output().frame(self, "regions")

    def pointwise(self) -> Any:
        """Tabulate by how much the curves differ, at every point.

        Returns
        -------
        DataFrame
            A row for each point of each channel of each pair or contrast, with the difference, its
            band and its effect size.
        """
        return output().frame(self, "pointwise")

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no other file and no network.

        It holds what was read, every warning, the answer, figures, tables, a methods paragraph
        and how to repeat the run.

        Parameters
        ----------
        path : str or path
            The file to write.

        Raises
        ------
        OSError
            If it cannot be written. An earlier file of that name is then left whole.
        """
        output().write_report(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole result as JSON, which `load` opens in this and every later release.

        Parameters
        ----------
        path : str or path
            The file to write.

        Raises
        ------
        OSError
            If it cannot be written. An earlier file of that name is then left whole.
        """
        storage.save(self._FORMAT, self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a result that `save` or `--save` wrote, in this or any earlier release.

        Parameters
        ----------
        path : str or path
            The JSON file.

        Returns
        -------
        Result, Comparison or Anova
            The result as it was saved, of the class on which this is called.

        Raises
        ------
        ValueError
            If the file is damaged, holds another kind of result, or is of a later format.
        """
        return storage.load(cls._FORMAT, cls, path)


class Verdict(Answer):
    """The base of the results that compare groups, and so have one overall test."""

    method: str
    statistic: float
    pvalue: float
    null_distribution: Floats
    exact: bool
    components: dict[str, Component]
    distances: Floats
    centered: bool

    @property
    def n_permutations(self) -> int:
        """The number of relabellings that the overall test scored."""
        return len(self.null_distribution)
