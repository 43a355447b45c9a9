"""The view of a comparison of groups: one overall test, and a contrast for each pair."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core._common.types import Floats
from mixproj_core.results.base import Component, GroupSummary, Verdict
from mixproj_core.results.comparison import Pair
from mixproj_core.results.diagnostics import Diagnostics
from mixproj_core.results.places import Difference, Finding

from .base import View
from .contrast import Contrast
from .names import says_nothing_alone


@dataclass(frozen=True, eq=False)
class PairContrast(Contrast):
    """The difference of two groups, y minus x.

    Its findings come from a search of their own, and not from its band. So they include rhythms
    and regions of spread, and the band need not exclude zero in them.
    """

    pair: Pair
    x: GroupSummary
    y: GroupSummary
    factor: str | None = None  # the column of the groups, if its name tells anything

    @property
    def title(self) -> str:
        return f"{self.y.name} {self.scale.minus} {self.x.name}"

    @property
    def quoted_title(self) -> str:
        return f"{self.second_name} {self.scale.minus} {self.x.name!r}"

    @property
    def first_name(self) -> str:
        return self._name(self.x)

    @property
    def second_name(self) -> str:
        return self._name(self.y)

    @property
    def both_names(self) -> str:
        if self.factor is None:
            return f"groups {self.x.name!r} and {self.y.name!r}"
        return f"{self.first_name} and {self.second_name}"

    def _name(self, group: GroupSummary) -> str:
        """Return words such as "diet 'a'", or "group '2'" for a label that says nothing alone."""
        noun = self.factor or ("group" if says_nothing_alone(group.name) else "")
        return f"{noun} {group.name!r}".strip()

    @property
    def pvalue(self) -> float:
        return self.pair.pvalue

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.pair.localization.findings if self.pair.localization else ()

    @property
    def difference(self) -> Difference | None:
        return self.pair.difference

    @property
    def estimate(self) -> Floats:
        """The estimated difference or, for a pair without a band, that of the plain means."""
        if self.difference is None:
            return self.y.mean - self.x.mean
        return self.difference.estimate

    @property
    def row_labels(self) -> dict[str, str | None]:
        return {"x": self.x.name, "y": self.y.name}

    @property
    def was_tested(self) -> bool:
        """Whether the groups could be compared, which they cannot if they share no stratum."""
        return any(self.pair.sizes)

    @property
    def was_searched(self) -> bool:
        return self.pair.localization is not None

    def names_channel_of(self, finding: Finding) -> bool:
        return finding.channel is not None

    @property
    def rank(self) -> tuple[float, float]:
        """P-values often tie at their floor, and then the largest effect size decides."""
        if self.difference is None:
            return self.pvalue, 0.0
        largest_effect = np.nan_to_num(np.abs(self.difference.effect_size)).max()
        return self.pvalue, -without_rounding_error(largest_effect)

    def findings_clearest_first(self) -> list[Finding]:
        """Put clear signs first, and among them the gaps that are large for their channel."""
        largest_gaps: dict[str | int | None, float] = {}
        for finding in self.findings:
            so_far = largest_gaps.get(finding.channel, 0)
            largest_gaps[finding.channel] = max(so_far, abs(finding.size or 0))

        def rank(finding: Finding) -> tuple[bool, float, float]:
            lacks_sign = finding.sign == 0
            share = 0.0
            if not lacks_sign:
                share = abs(finding.size or 0) / (largest_gaps[finding.channel] or 1)
            pvalue = without_rounding_error(finding.pvalue)
            return lacks_sign, -without_rounding_error(share), pvalue

        return sorted(self.findings, key=rank)

    def pointwise(self) -> dict[str, Floats]:
        difference = self.difference
        if difference is None:
            unknown = np.full_like(self.x.mean, np.nan)
            difference = Difference(self.estimate, unknown, unknown, unknown)
        return {
            "mean_x": self.x.mean,
            "sd_x": self.x.std,
            "mean_y": self.y.mean,
            "sd_y": self.y.std,
            "difference": difference.estimate,
            "low": difference.low,
            "high": difference.high,
            "effect_size": difference.effect_size,
        }

    def json_fields(self) -> dict[str, Any]:
        return {
            "groups": self.pair.labels,
            "sizes": self.pair.sizes,
            "pvalue": self.pair.pvalue,
            "unadjusted_pvalue": self.pair.unadjusted_pvalue,
            "sign_flip_pvalue": self.pair.sign_flip_pvalue,
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupsView(View):
    """The view of a test of whether groups differ.

    Attributes
    ----------
    contrasts : sequence of PairContrast
        Any control is the x of its pairs, so that differences are from it.
    components : dict of str to Component
        Those that are worth showing.
    tests_means : bool
        Whether the hypothesis is of equal means, and not of equal distributions.
    labels, design, covariates, control, adjustment, sign_flip_pvalue
        As in `Comparison`.
    diagnostics, best_direction
        As in `Result`, or None.
    """

    HAS_SPREAD_RATIOS: ClassVar[bool] = True

    result: Verdict
    contrasts: Sequence[PairContrast]
    labels: tuple[Any, ...]
    design: str
    components: dict[str, Component]
    tests_means: bool = False
    covariates: tuple[str, ...] = ()
    control: Any = None
    adjustment: str | None = None
    sign_flip_pvalue: float | None = None
    diagnostics: Diagnostics | None = None
    best_direction: Floats | None = None

    @property
    def tested(self) -> Sequence[PairContrast]:
        return self.contrasts

    @property
    def n_groups(self) -> int:
        return len(self.result.groups)

    @property
    def factor(self) -> str | None:
        """The column of the groups, if its name tells anything."""
        return self.contrasts[0].factor

    @property
    def has_several_pairs(self) -> bool:
        return len(self.contrasts) > 1

    @property
    def differing(self) -> list[PairContrast]:
        """The pairs that are shown to differ."""
        return [contrast for contrast in self.contrasts if self.is_significant(contrast)]

    @property
    def sought_regions(self) -> bool:
        return any(contrast.was_searched for contrast in self.contrasts)

    @property
    def has_bands(self) -> bool:
        return any(contrast.difference is not None for contrast in self.contrasts)

    @property
    def is_within_subjects(self) -> bool:
        return self.design == "within"

    @property
    def is_change_from_baseline(self) -> bool:
        return "baseline" in self.result.steps
