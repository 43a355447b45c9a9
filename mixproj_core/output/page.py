"""A comparison of groups as one HTML page, to send to a co-author."""

import math

from mixproj_core._common.wording import listed
from mixproj_core.results.places import Finding

from . import words
from .figures.answer import plot_answer
from .figures.contrast import axis_title, channels_to_show, shortened
from .figures.overview import marked_points, strongest_first
from .figures.samples import plot_samples
from .layout import Summary
from .markup import (
    bands,
    bullets,
    design_and_reading,
    document,
    methods_and_repeating,
    picture,
    table,
    tag,
    warnings_first,
)
from .methods_text import methods_paragraph
from .summary import summarize
from .tables import region_columns
from .view import Contrast, View

_MOST_DRAWN_PAIRS = 45


def _answer(view: View, summary: Summary) -> list[str]:
    """The figure comes early, since the words on many pairs can fill a page."""
    (verdict, findings), *pairs = summary.answer
    parts = ["<h2>Answer</h2>", tag("p", verdict, "verdict"), bullets(findings), _figure(view)]
    for statement, findings in pairs:
        parts += [tag("p", statement, "statement"), bullets(findings)]
    return parts


def _figure(view: View) -> str:
    what = "mean changes from baseline" if "baseline" in view.result.steps else "mean curves"
    what += ", not adjusted for covariates" * bool(view.covariates)
    if view.n_groups == 2:
        caption = f"The groups' {what}, and their difference"
        caption += " with its band." if view.contrasts[0].difference else "."
        caption += " Regions are shaded." * view.sought_regions
    else:
        caption = (
            f"The groups' {what}. Below them is a strip for each pair. Grey marks a region that "
            "contains a difference, and colour the points in it at which the band excludes zero. "
            "A pair can differ although no single region stands out."
        )
    return picture(
        plot_answer(view), "The mean curves of the groups, and where they differ", caption
    )


def _curves(view: View) -> list[str]:
    figure, n_channels = plot_samples(view.result.groups, view.contrasts)
    groups = view.result.groups
    counts = [0 if group.curves is None else len(group.curves) for group in groups]
    what = "curves" if view.units == "curves" else "subjects' curves"
    what = "subjects' changes from baseline" if "baseline" in view.result.steps else what
    caption = "Each group's mean, with a shade of one standard deviation on either side."
    if counts == [len(group.projections) for group in groups]:
        caption += f" The thin lines are all its {what}."
    elif any(counts):
        caption += f" The thin lines are up to {max(counts)} of its {what}, taken at even steps."
    caption += " Nothing here is adjusted for covariates." * bool(view.covariates)
    if n_channels < view.n_channels:
        caption += (
            f" Shown are {n_channels} of {view.n_channels:,} channels, those with findings first."
        )
    return ["<h2>The curves</h2>", picture(figure, "The curves of each group", caption)]


def _pairs(view: View) -> list[str]:
    def row(contrast: Contrast) -> list[str]:
        names, pair = contrast.names[::-1], contrast.pair
        if not contrast.was_tested:
            return [*names, "", "", "", "not tested", ""]
        return [
            *names,
            f"{pair.sizes[1]:,} and {pair.sizes[0]:,}",
            f"{pair.unadjusted_pvalue:.3g}",
            f"{pair.pvalue:.3g}",
            "differ" if pair.pvalue <= view.alpha else "not shown to differ",
            str(len(contrast.findings)) if view.sought_regions else "not sought",
        ]

    heads = ["Group", "Against", view.units.capitalize(), "p", "Adjusted p"]
    heads += [f"At level {view.alpha:g}", "Regions"]
    return ["<h2>Pairs</h2>", table(heads, map(row, view.contrasts))]


def _how(contrast: Contrast, finding: Finding) -> str:
    if finding.domain != "time":
        return "a rhythm" if finding.kind == "location" else "the strength of a rhythm"
    points = marked_points(contrast, contrast.index(finding))
    inside = slice(finding.first, finding.last + 1)
    marks = [
        sign if points[sign][inside].all() else f"{sign} in part"
        for sign in ("higher", "lower")
        if sign in points and points[sign][inside].any()
    ]
    marks += ["seemingly in spread"] * (finding.kind == "spread")
    marks += [words.varies_more(contrast, finding.ratio)] if finding.ratio else []
    return "; ".join(marks) or "no clear sign"


def _regions(contrast: Contrast) -> str:
    if not contrast.findings:
        return tag("p", words.NO_REGION)
    columns, rows = region_columns([contrast]), []
    for f, where, at, effect in zip(
        contrast.findings, columns["where"], columns["at"], columns["effect_size"], strict=True
    ):
        low, high = (math.nan if end is None else end for end in (f.low, f.high))
        size = "" if f.size is None else words.with_interval(f.size, low, high)
        g = "" if effect is None or math.isnan(effect) else f"{effect:z.2f}"
        channel = contrast.channel_name(contrast.index(f))
        rows.append([channel, where, _how(contrast, f), size, at or "", g, f"{f.pvalue:.2g}"])
    heads = ["Channel", "Region", "How", "Largest difference (band)", "At", "g", "Adjusted p"]
    first = int(contrast.findings[0].channel is None)
    return table(heads[first:], (row[first:] for row in rows))


def _bands(contrast: Contrast) -> str:
    shown, count = channels_to_show([contrast], contrast.n_channels), contrast.n_channels
    panels = [(shortened(contrast.channel_name(c), 30) * (count > 1), contrast, c) for c in shown]
    cut = f"{len(shown)} of {count:,} channels, those with findings first."
    return bands(panels) + (tag("p", cut, "aside") if len(shown) < count else "")


def _where(view: View) -> list[str]:
    if view.n_groups == 2:  # the first figure has the band
        (contrast,) = view.contrasts
        x, y = contrast.names
        legend = tag("p", f"Differences are {y!r} minus {x!r}, and g is the effect size.", "aside")
        return ["<h2>Regions</h2>", legend, _regions(contrast)] if contrast.findings else []
    differing = view.differing
    if not differing:
        return []
    drawn = strongest_first(differing)[:_MOST_DRAWN_PAIRS]
    across = words.lower_first(axis_title(view.result.axis))
    legend = (
        f"Each figure shows a difference of means against {across}, with its band in grey. "
        "A green region contains a difference. So does a pink one with a dashed edge, seemingly "
        "in spread. In the tables, g is the effect size."
    )
    if len(drawn) < len(differing):
        legend += f" Only the {len(drawn)} clearest pairs are drawn."
    parts = ["<h2>Where, and by how much</h2>", tag("p", legend, "aside")]
    for contrast in differing:
        x, y = contrast.names
        parts.append(tag("h3", f"{y!r} minus {x!r} (adjusted p = {contrast.pair.pvalue:.3g})"))
        parts += [_bands(contrast) if contrast in drawn else "", _regions(contrast)]
    return parts


def page(view: View) -> str:
    summary, methods = summarize(view, False), methods_paragraph(view)
    names = [shortened(group.name, 40) for group in view.result.groups]
    title = f"Comparison of {len(names)} groups of curves"
    body = [
        tag("h1", title),
        tag("p", listed(names, 12), "aside"),
        *warnings_first(view.result),
        *_answer(view, summary),
        *_curves(view),
        *design_and_reading(view.result, summary),
        *_pairs(view),
        *_where(view),
        *methods_and_repeating(view.result, methods),
    ]
    return document(f"{title}: {listed(names, 3)}", body)
