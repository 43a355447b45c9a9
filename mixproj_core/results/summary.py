"""A result in words, for a terminal or a notebook."""

from html import escape
from textwrap import TextWrapper

import numpy as np

from .diagnostics import Diagnostics
from .result import Finding, Result

_MOST_COMPONENTS = 4
_MOST_FINDINGS = 6
_NOTICEABLE_CONTRAST = 0.03


def _plain(value: float) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")


def _pvalue_in_words(result: Result) -> str:
    count = f"{result.n_permutations:,}"
    if result.exact:
        return f"{result.pvalue:.4g}, exact over all {count} splits"
    low, high = result.pvalue_interval
    floor = f", the smallest possible with {count}" if low == 0 else f" from {count}"
    text = (
        f"{result.pvalue:.4g}{floor} permutations "
        f"(95% Monte Carlo interval {_plain(low)} to {_plain(high)})"
    )
    return f"{text}; use more to tell it from 0.05" if low < 0.05 < high else text


def _components_in_words(result: Result) -> str:
    parts, opening = list(result.components.items()), ""
    if len(parts) > _MOST_COMPONENTS:
        opening = f"strongest of {len(parts)}: "
        parts.sort(key=lambda item: (item[1].pvalue, -item[1].statistic))
    shown = [
        f"{name} {c.statistic:.3g} (p = {c.pvalue:.3g})" for name, c in parts[:_MOST_COMPONENTS]
    ]
    return f"{opening}{', '.join(shown)}; not adjusted"


def _diagnostics_in_words(diagnostics: Diagnostics) -> str:
    contrast = diagnostics.upper_tail_contrast
    if contrast > _NOTICEABLE_CONTRAST:
        reading = "the best Haar (localized) directions separate more than the best Fourier ones"
    elif contrast < -_NOTICEABLE_CONTRAST:
        reading = "the best Fourier (oscillatory) directions separate more than the best Haar ones"
    else:
        reading = "the best Haar and Fourier directions separate about equally"
    return (
        f"descriptive, not tested: {reading} (upper-tail contrast {contrast:+.3f}, mean contrast "
        f"{diagnostics.mean_contrast:+.3f}, top-Haar share {diagnostics.top_haar_share:.2f})"
    )


def _finding_in_words(result: Result, finding: Finding) -> str:
    ends = dict.fromkeys([finding.first, finding.last])
    if finding.domain == "time":
        where = "at " + " to ".join(f"{result.grid[end]:.6g}" for end in ends)
    else:
        where = "at " + " to ".join(map(str, ends)) + " cycles a curve"
    return f"{finding.kind} {where} (adjusted p = {finding.pvalue:.3g})"


def _findings_in_words(result: Result) -> list[tuple[str, str]]:
    if result.localization is None:
        return []
    findings = result.localization.findings
    strongest = sorted(findings, key=lambda f: (f.pvalue, f.first - f.last))[:_MOST_FINDINGS]
    lines = [_finding_in_words(result, f) for f in findings if f in strongest]
    if len(findings) > len(strongest):
        lines.append(f"and {len(findings) - len(strongest)} more, in localization.findings")
    level = f"with family-wise error {result.localization.alpha:g}"
    heading = f"{level}, the groups differ in" if lines else f"no place stands out {level}"
    return [("Where", heading), *(("", line) for line in lines)]


def _rows(result: Result) -> list[tuple[str, str]]:
    x, y = result.groups
    design = result.design + (", centred" if result.centered else "")
    rows = [
        (
            "Curves",
            f"{result.n_x:,} in {x.name!r}, {result.n_y:,} in {y.name!r}; "
            f"{result.n_points:,} points; {design}",
        ),
        ("Statistic", f"{result.statistic:.4g}"),
        ("p-value", _pvalue_in_words(result)),
    ]
    if len(result.components) > 1:
        rows.append(("Components", _components_in_words(result)))
    if result.diagnostics is not None:
        rows.append(("Diagnostics", _diagnostics_in_words(result.diagnostics)))
    if result.design == "stratified" and not result.centered and result.localization is None:
        hint = "differences between unbalanced strata can mask a shift; centring removes them"
        rows.append(("Note", hint))
    seed = "not known: a generator was passed in" if result.seed is None else str(result.seed)
    return [*rows, *_findings_in_words(result), ("Seed", seed)]


def _title(result: Result) -> str:
    return f"Two-sample projection test ({result.method})"


def as_text(result: Result) -> str:
    lines = [_title(result)]
    for label, text in _rows(result):
        wrapper = TextWrapper(78, f"  {label:<13}", " " * 15, break_on_hyphens=False)
        unbroken = text.replace(" = ", "\xa0=\xa0")
        lines.append(wrapper.fill(unbroken))
    return "\n".join(lines).replace("\xa0", " ")


def as_html(result: Result) -> str:
    style = 'style="text-align: left; vertical-align: top; padding-right: 1em"'
    rows = "".join(
        f"<tr><th {style}>{label}</th><td {style}>{escape(text)}</td></tr>"
        for label, text in _rows(result)
    )
    # The classes stop MathJax from typesetting dollar signs in a group's name.
    return (
        '<div class="mixproj-result tex2jax_ignore mathjax_ignore">'
        f"<strong>{escape(_title(result))}</strong><table>{rows}</table></div>"
    )
