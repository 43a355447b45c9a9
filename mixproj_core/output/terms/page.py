"""The result of `anova` as one HTML page."""

from mixproj_core.output.figures.contrast import channels_to_show, shortened
from mixproj_core.output.figures.samples import plot_samples
from mixproj_core.output.markup import (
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
from mixproj_core.output.words import place, with_interval
from mixproj_core.results.anova import Anova

from .figure import plot_terms
from .methods import methods_of_terms
from .summary import summarize_terms
from .view import TermView, clearest, views_of

_MOST_DRAWN, _MOST_ROWS, _MOST_CELLS = 12, 40, 35


def _table_of_terms(result: Anova) -> str:
    rows = (
        [
            view.title,
            "within" if set(view.term.variables) & set(result.within) else "between",
            f"{view.term.n_subjects:,}",
            f"{view.term.pvalue:.3g}",
            "exact, given symmetry" if view.term.exact else "approximate",
            str(len(view.findings)),
        ]
        for view in views_of(result)
    )
    return table(["Term", "Scope", result.units.capitalize(), "p", "Level", "Regions"], rows)


def _figure(result: Anova) -> str:
    caption = (
        "At the top, the mean curve of each cell, not adjusted for anything. Below, the contrasts "
        "of each term with their bands. A shaded region contains an effect of that term."
    )
    return picture(
        plot_terms(result), "The cells' mean curves, and the contrasts of each term", caption
    )


def _curves(result: Anova) -> list[str]:
    if len(result.groups) > _MOST_CELLS:
        return []
    terms = views_of(result)
    figure, n_channels = plot_samples(result.groups, terms)
    caption = (
        "Each cell's mean, with a shade of one standard deviation on either side. The thin lines "
        f"are up to 20 of its {result.units}, taken at even steps."
    )
    caption += f" Shown are {n_channels} of {terms[0].n_channels:,} channels." * (
        n_channels < terms[0].n_channels
    )
    return ["<h2>The curves</h2>", picture(figure, "The curves of each cell", caption)]


def _stretches(views: list[TermView]) -> list[str]:
    rows = [
        [
            view.title,
            view.channel_name(view.index(f)),
            place(view.axis, f),
            with_interval(f.size or 0, f.low or 0, f.high or 0),
            view.axis.label(f.peak or 0),
            f"{f.pvalue:.2g}",
        ]
        for view in clearest(views, _MOST_ROWS)
        for f in view.findings
    ]
    heads = ["Contrast", "Channel", "Band excludes zero", "Largest (band)", "At", "Adjusted p"]
    kept = [column for column in range(len(heads)) if column != 1 or views[0].n_channels > 1]
    shown = ([row[column] for column in kept] for row in rows[:_MOST_ROWS])
    more = sum(len(view.findings) for view in views) - min(len(rows), _MOST_ROWS)
    rest = tag("p", f"And {more:,} more, which --regions writes.", "aside") * bool(more)
    return [table([heads[column] for column in kept], shown), rest] if rows else []


def _follow_up(term: TermView) -> list[str]:
    parts = [tag("h3", f"{term.title} (p = {term.term.pvalue:.3g})")]
    for views in filter(None, (term.contrasts, term.simple_effects)):
        drawn = clearest(views, max(1, _MOST_DRAWN // term.n_channels))
        panels = [
            (
                view.title + f"; {shortened(view.channel_name(c), 30)}" * (view.n_channels > 1),
                view,
                c,
            )
            for view in drawn
            for c in channels_to_show([view], view.n_channels)
        ]
        cut = f"Only the {len(drawn)} clearest of {len(views):,} are drawn."
        parts += [
            bands(panels),
            tag("p", cut, "aside") * (len(drawn) < len(views)),
            *_stretches(views),
        ]
    return parts


def page_of_terms(result: Anova) -> str:
    summary, shown = summarize_terms(result, False), [v for v in views_of(result) if v.is_shown]
    (verdict, lines), *terms = summary.answer
    legend = (
        "Each figure shows a contrast with its band in grey. Green marks where that excludes zero."
    )
    body = [
        tag("h1", "Analysis of variance for curves"),
        tag("p", result.model, "aside"),
        *warnings_first(result),
        "<h2>Answer</h2>",
        tag("p", verdict, "verdict"),
        bullets(lines),
        _table_of_terms(result),
        _figure(result),
        *(
            part
            for heading, own in terms
            for part in (tag("p", heading, "statement"), bullets(own))
        ),
        *_curves(result),
        *design_and_reading(result, summary),
        *["<h2>Where, and by how much</h2>", tag("p", legend, "aside")] * bool(shown),
        *(part for term in shown for part in _follow_up(term)),
        *methods_and_repeating(result, methods_of_terms(result)),
    ]
    return document(f"Analysis of variance for curves: {shortened(result.model, 60)}", body)
