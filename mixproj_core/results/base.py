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
    """Imported on first use: this is the only import that runs against the layers."""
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
        The p-value is not adjusted for looking at several components.
    n_directions : int
    weight : float
        The component's weight in the test's statistic.
    """

    statistic: float
    pvalue: float
    n_directions: int
    weight: float


@dataclass(frozen=True, eq=False)
class GroupSummary:
    """What a result keeps of one group.

    Attributes
    ----------
    name : str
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
        """The answer in plain words. `detail` adds every finding, and what went into the test."""
        return output().summary(self, detail).text()

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return output().summary(self, False).html()

    def regions(self) -> Any:
        """A DataFrame of the findings, one a row."""
        return output().frame(self, "regions")

    def pointwise(self) -> Any:
        """A DataFrame of each difference with its band and effect size, one point a row."""
        return output().frame(self, "pointwise")

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no other file and no network.

        It holds what was read, every warning, the answer, figures, tables, a methods paragraph
        and how to repeat the run. A failure leaves an earlier file whole.
        """
        output().write_report(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to a JSON file. A failure leaves an earlier file whole."""
        storage.save(self._FORMAT, self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that `save` wrote, in this or any earlier release."""
        return storage.load(cls._FORMAT, cls, path)


class Verdict(Answer):
    """An answer with one overall test."""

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
