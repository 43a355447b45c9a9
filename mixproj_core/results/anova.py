"""The result of an analysis of variance for curves."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.axis import Axis
from mixproj_core.study.names import label_key

from .base import Among, Answer, Component, GroupSummary, output, versions_in_use
from .places import Difference, Finding, Localization

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Effect:
    """One contrast of the mean curves. Other factors are averaged, and other numbers at their mean.

    Attributes
    ----------
    pairs : dict
        For each factor that is compared, two levels: the second less the first. With two factors
        the contrast is a difference of differences.
    slopes : tuple of str
        The numbers for one unit of which the contrast is given.
    at : dict
        For a simple effect, the level at which a factor is held.
    difference : Difference
        Its band holds at level 1 - `alpha` for all points, channels, contrasts and simple effects
        of the term at once. Its effect size divides by the standard deviation about the model.
    error : array
        The sandwich (HC2) standard error of the estimate, among the units and any items.
    pvalue : float
        The smallest `alpha` at which the band excludes zero somewhere. That of a contrast is never
        below the term's p-value. A simple effect has its own, since it needs no interaction.
    findings : tuple of Finding
        The stretches on which it does, with their signs and sizes, if the term is rejected.
    share_of_alpha : float or None
        The share of the term's `alpha` at which this band is drawn, and by which `pvalue` was
        divided. An interaction's simple effects have a fifth among them, and its contrasts the
        rest. None in a result saved before release 0.4.
    """

    pairs: dict[str, tuple[Any, ...]]
    slopes: tuple[str, ...]
    at: dict[str, Any]
    difference: Difference
    error: Floats
    pvalue: float
    findings: tuple[Finding, ...]
    share_of_alpha: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Term:
    """One term of the model. Its error rates are its own, and not adjusted for the other terms.

    Attributes
    ----------
    name : str
        As the formula spells it, such as "arm:visit".
    variables : tuple of str
        The columns that it involves, or parts such as "within(speed)". Empty for the "1" of one
        sample.
    pvalue : float
        Whether the term is zero at every point, whatever the other terms are.
    exact : bool
        Whether the level is exact, provided that each subject's contrasts are symmetric about
        their mean. Otherwise it is approximate.
    enumerated : bool
        Whether `null_distribution` holds every pattern of signs, and not random ones.
    localization : Localization
        Where the term is not zero. Its findings have a sign and size if there is one contrast.
    contrasts : tuple of Effect
        Pairs of levels, differences of such differences for an interaction, or the slope curve.
    simple_effects : tuple of Effect
        For an interaction, the contrasts of the rest at each level of each of its factors.
    n_subjects : int
        Those that bear on the term, or the curves if there are no subjects.
    statistic : float
        The observed value of the test's statistic. Larger is stronger evidence.
    null_distribution : array
        The statistic under each pattern of signs.
    components : dict of str to Component
        The summaries of the evidence that the statistic fuses.
    among : tuple of Among
        The units that it is compared among: any clusters, the subjects or curves, and any items.
        Empty in a result saved before release 0.4.
    adjusted_for : tuple of str
        The model's other variables that take part in its comparison.
    sign_flip_pvalue : float or None
        If the curves are skewed in a way that matters to the term: the p-value by sign flips
        alone, which `null_distribution` and `components` describe. `pvalue` is then the larger of
        it and that of a bootstrap-t. None if `pvalue` is by sign flips alone.
    """

    name: str
    variables: tuple[str, ...]
    pvalue: float
    exact: bool
    enumerated: bool
    localization: Localization
    contrasts: tuple[Effect, ...]
    simple_effects: tuple[Effect, ...]
    n_subjects: int
    statistic: float
    null_distribution: Floats
    components: dict[str, Component]
    among: tuple[Among, ...] = ()
    adjusted_for: tuple[str, ...] = ()
    sign_flip_pvalue: float | None = None

    def __repr__(self) -> str:
        return f"<Term {self.name!r}: p = {self.pvalue:.3g}>"


class Terms(Mapping[str, Term]):
    """A model's terms by name. The order within an interaction does not matter."""

    _STORED_AS_LIST_OF = Term

    def __init__(self, terms: Iterable[Term]) -> None:
        self._terms = {term.name: term for term in terms}

    def __getitem__(self, name: str) -> Term:
        variables = {term.name: term.variables for term in self._terms.values()}
        return self._terms[find_term(variables, name, KeyError)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        return "\n".join(f"{name}: p = {term.pvalue:.3g}" for name, term in self._terms.items())


def find_term(terms: Mapping[str, tuple[str, ...]], wanted: str, error: type[Exception]) -> str:
    """Return the term's name as the formula spells it, or raise `error` if there is none.

    Order, case, spacing and marks such as C() are forgiven.
    """
    if wanted in terms:
        return wanted
    wanted_parts = set(map(label_key, str(wanted).split(":")))
    for name, variables in terms.items():
        as_written = set(map(label_key, name.split(":")))
        without_marks = set(map(label_key, variables))
        if wanted_parts in (as_written, without_marks):
            return name
    raise error(
        f"there is no term {quoted(wanted)}; the terms are {listed_names(terms, len(terms))}"
    )


@dataclass(frozen=True, eq=False, repr=False)
class Anova(Answer):
    """The outcome of `anova`. Print it for a summary.

    Attributes
    ----------
    model : str
        The formula.
    terms : mapping from name to Term
        Such as `terms["arm:visit"]`. Case, and the order within an interaction, do not matter.
    factors : dict
        The levels of each factor, in order. The model's other variables are slopes.
    within : tuple of str
        The variables that vary within subjects.
    groups : tuple of GroupSummary
        One for each cell, of its units' mean curves. Not adjusted for anything.
    description : str
        The design in words.
    units : str
        What was taken to be independent: "curves", "subjects" or "clusters".
    n_permutations : int
        The number of sign flips that was asked for. An enumerated term has fewer.
    alpha : float
        The error rate of each term's regions, and of its contrasts.
    seed : int or None
        Pass it as `rng` to repeat the run. None only if `rng` was neither an integer nor None.
    axis : Axis
        The points as they were labelled, with their unit.
    channels : tuple of str, or None
        The channels' names, if they have any.
    steps : tuple of str
        Holds "average" if a subject's trials in a cell were averaged, and "log" if every mean,
        contrast and band in the result is of natural logarithms.
    preparation : tuple of str
        A sentence on each other thing that was done to the data.
    account : tuple of str
        How the data were read.
    warnings : tuple of str
        What may be wrong with the data or the design.
    notes : tuple of str
        What the analysis assumes.
    command : str or None
        The shell command that repeats the run, with its seed. None for a call from Python.
    versions : dict of str to str
        The versions of the software that computed the result.
    columns : dict of str to str, or None
        How each column of the study's table entered, such as "subjects" or "not used". None in a
        result saved before release 0.4.
    """

    _FORMAT = "mixproj-anova"

    model: str
    terms: Terms
    factors: dict[str, tuple[Any, ...]]
    within: tuple[str, ...]
    groups: tuple[GroupSummary, ...]
    description: str
    units: str
    n_permutations: int
    alpha: float
    seed: int | None
    axis: Axis
    channels: tuple[str, ...] | None
    steps: tuple[str, ...]
    preparation: tuple[str, ...]
    account: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    command: str | None = None
    versions: dict[str, str] = field(default_factory=versions_in_use)
    columns: dict[str, str] | None = None

    def plot(self, *, detail: bool = False) -> "Figure":
        """Draw the cells' means, and then each term's contrasts with their bands and its regions.

        Parameters
        ----------
        detail : bool
            Add the simple effects of each interaction.

        Returns
        -------
        matplotlib.figure.Figure
            Save it with `savefig`, or leave it as a notebook cell's last value.
        """
        return output().figure(self, detail)
