"""The view of a fitted model: a test for each term, and the contrasts that describe the term."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core._common.types import Floats
from mixproj_core.design.formula import ONE_SAMPLE
from mixproj_core.results.anova import Anova, Effect, Term
from mixproj_core.results.places import Difference, Finding
from mixproj_core.study.names import label_key
from mixproj_core.study.variables import MEAN_SLOPE_MARK

from .base import View
from .contrast import Contrast, Tested
from .names import says_nothing_alone

_TINY = 1e-300  # keeps a standard error of zero from dividing


def _level_text(level: Any) -> str:
    if isinstance(level, float):
        return f"{level:g}"
    return str(level) if isinstance(level, int) else repr(str(level))


def _level_name(result: Anova, factor: str, level: Any) -> str:
    """Name a level in a table, with its factor if it says nothing alone or is ambiguous."""
    key = label_key(level)
    other_factors = (levels for name, levels in result.factors.items() if name != factor)
    is_ambiguous = any(key in map(label_key, levels) for levels in other_factors)
    if says_nothing_alone(level) or is_ambiguous:
        return f"{factor} {level:g}" if isinstance(level, float) else f"{factor} {level}"
    return repr(str(level))


@dataclass(frozen=True, eq=False)
class TermContrast(Contrast):
    """A contrast or a simple effect of a term. Its findings are where its band excludes zero."""

    result: Anova
    term: Term
    effect: Effect
    role: str  # "contrast" or "simple effect"

    @property
    def title(self) -> str:
        held = [_level_name(self.result, *each) for each in self.effect.at.items()]
        formula = self._formula(self._level_names)
        return f"{formula}, in {' and '.join(held)}" if held else formula

    @property
    def quoted_title(self) -> str:
        return f"{self.named_formula}, for {self.held_at}" if self.held_at else self.named_formula

    @property
    def named_formula(self) -> str:
        return self._formula(self.compared_levels)

    @property
    def pvalue(self) -> float:
        return self.effect.pvalue

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.effect.findings

    @property
    def difference(self) -> Difference:
        return self.effect.difference

    @property
    def row_labels(self) -> dict[str, str | None]:
        return {"term": self.term.name, "role": self.role, "contrast": self.title}

    @property
    def compares_two_means(self) -> bool:
        return len(self.effect.pairs) == 1 and not self.effect.slopes

    @property
    def held_at(self) -> str:
        """The levels at which other factors are held, in words. Empty but for a simple effect."""
        held = self.effect.at.items()
        return " and ".join(f"{factor} {_level_text(level)}" for factor, level in held)

    @property
    def absolute_t(self) -> Floats:
        """The contrast's size at each point, in standard errors."""
        return abs(self.difference.estimate) / (self.effect.error + _TINY)

    @property
    def rank(self) -> tuple[float, float]:
        """P-values tie at the term's, and then the largest t decides."""
        return without_rounding_error(self.pvalue), -without_rounding_error(self.absolute_t.max())

    def findings_clearest_first(self) -> list[Finding]:
        """Put first the findings that are largest beside their band."""

        def relative_width(finding: Finding) -> float:
            width = (finding.high or 0) - (finding.low or 0)
            return without_rounding_error(width / abs(finding.size or 1))

        return sorted(self.findings, key=relative_width)

    def pointwise(self) -> dict[str, Floats]:
        return {
            "difference": self.difference.estimate,
            "error": self.effect.error,
            "low": self.difference.low,
            "high": self.difference.high,
            "effect_size": self.difference.effect_size,
        }

    def json_fields(self) -> dict[str, Any]:
        return {
            "name": self.title,
            "pairs": self.effect.pairs,
            "slopes": self.effect.slopes,
            "at": self.effect.at,
            "pvalue": self.effect.pvalue,
            "share_of_alpha": self.effect.share_of_alpha,
        }

    def levels_from_to(self, factor: str) -> list[str]:
        """Return the two levels of a factor that are compared, as "'pre'" and "'post'"."""
        return [_level_text(level) for level in self.effect.pairs[factor]]

    def compared_levels(self, factor: str) -> list[str]:
        """Return the same, with the factor's name before the second, which is said first."""
        first, second = self.levels_from_to(factor)
        return [first, f"{factor} {second}"]

    def simple_effects_along(self, along: str, at_each_of: str) -> list["TermContrast"]:
        """Return the two simple effects of which this contrast is the difference, if it has any."""
        pairs = self.effect.pairs
        return [
            TermContrast(self.result, self.term, effect, "simple effect")
            for level in pairs[at_each_of]
            for effect in self.term.simple_effects
            if effect.pairs == {along: pairs[along]} and effect.at == {at_each_of: level}
        ]

    def _level_names(self, factor: str) -> list[str]:
        """Return the names of the two levels of a factor that are compared."""
        return [_level_name(self.result, factor, level) for level in self.effect.pairs[factor]]

    def _formula(self, names_of_levels: Callable[[str], list[str]]) -> str:
        """Return the contrast as a product of differences of levels and of slopes."""
        is_product = len(self.effect.pairs) + len(self.effect.slopes) > 1
        parts = []
        for factor in self.effect.pairs:
            first, second = names_of_levels(factor)
            difference = f"{second} {self.scale.minus_sign} {first}"
            parts.append(f"({difference})" if is_product else difference)
        parts += [f"slope on {name!r}" for name in self.effect.slopes]
        return f" {self.scale.crossed_with} ".join(parts) or self.scale.mean


@dataclass(frozen=True, eq=False)
class TestedTerm(Tested):
    """A whole term. Its findings are the regions in which it is not zero."""

    result: Anova
    term: Term
    contrasts: list[TermContrast]
    simple_effects: list[TermContrast]

    @property
    def title(self) -> str:
        return self.term.name

    @property
    def pvalue(self) -> float:
        return self.term.pvalue

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.term.localization.findings

    @property
    def difference(self) -> Difference | None:
        """The curve of the term's contrast, if it has only one."""
        return self.contrasts[0].difference if len(self.contrasts) == 1 else None

    @property
    def row_labels(self) -> dict[str, str | None]:
        return {"term": self.term.name, "role": "region", "contrast": None}

    @property
    def has_slopes(self) -> bool:
        return bool(self.term.contrasts[0].slopes)

    @property
    def is_within(self) -> bool:
        """Whether it is compared within subjects or clusters."""
        is_within_subjects = any(name in self.result.within for name in self.term.variables)
        return is_within_subjects or any(
            among.within for among in self.term.among if among.units == "clusters"
        )

    @property
    def _slopes_within(self) -> dict[str, str]:
        """Its slopes that are within "subjects" or "clusters", with that word."""
        within = {}
        for name in self.term.contrasts[0].slopes:
            alone = self.result.terms[name]
            if name in self.result.within:
                within[name] = "subjects"
            elif alone.among and alone.among[0].within:
                within[name] = "clusters"
        return within

    @property
    def slope_is_within(self) -> str:
        """ "subjects" or "clusters" if it has a slope within those, and otherwise nothing."""
        return next(iter(self._slopes_within.values()), "")

    @property
    def weighs_by_range(self) -> bool:
        """Whether it has a slope in which subjects or clusters with a wider range weigh more."""
        return any(not name.startswith(f"{MEAN_SLOPE_MARK}(") for name in self._slopes_within)

    @property
    def qualifier(self) -> str:
        """What follows its name in a heading: " within subjects" for such a slope."""
        return f" within {self.slope_is_within}" if self.slope_is_within else ""


@dataclass(frozen=True, eq=False, kw_only=True)
class TermsView(View):
    """The view of a model whose terms are tested one by one."""

    result: Anova
    terms: list[TestedTerm]

    @property
    def tested(self) -> Sequence[Tested]:
        """Each term, followed by its contrasts and its simple effects."""
        tested: list[Tested] = []
        for term in self.terms:
            tested += [term, *term.contrasts, *term.simple_effects]
        return tested

    @property
    def significant_terms(self) -> list[TestedTerm]:
        return [term for term in self.terms if self.is_significant(term)]

    @property
    def has_several_terms(self) -> bool:
        return len(self.terms) > 1

    @property
    def has_items(self) -> bool:
        return any(among.units == "items" for among in self.terms[0].term.among)

    @property
    def is_one_sample(self) -> bool:
        """Whether the model only asks if the mean curve is zero."""
        return ONE_SAMPLE in self.result.terms

    @property
    def confidence(self) -> str:
        """The confidence level of the bands, such as "95%"."""
        return f"{100 * (1 - self.alpha):g}%"
