"""What the page of an analysis of variance has of its own."""

from mixproj_core.output.figures.names import shortened
from mixproj_core.output.figures.overview_terms import plot_terms
from mixproj_core.output.text.findings import Stretch, sides_of
from mixproj_core.output.text.methods_terms import methods_paragraph
from mixproj_core.output.text.scope import adjustment_in_words, among_in_words
from mixproj_core.output.view.contrast import clearest
from mixproj_core.output.view.terms import TermContrast, TermsView, TestedTerm
from mixproj_core.results.places import Finding

from .bands import Block, bands_section
from .content import Content
from .curves import curves_section
from .findings_table import (
    FindingsTable,
    channel_cell,
    peak_cell,
    place_cell,
    pvalue_cell,
    size_cell,
    title_cell,
)
from .markup import picture, table

_MOST_PANELS = 12  # for a term's contrasts, and again for its simple effects
_MOST_CELLS_WITH_CURVES = 35
_LONGEST_MODEL_IN_TAB = 60


def _clear_place_cell(contrast: TermContrast, finding: Finding) -> str:
    """Return where a band excludes zero. A finding joins stretches that lie close together."""
    channel = contrast.channels.index_of(finding)
    sides = sides_of(contrast, channel, Stretch(finding.first, finding.last))
    has_gaps = sum(len(side.stretches) for side in sides) > 1
    return place_cell(contrast, finding) + (", off and on" if has_gaps else "")


_FINDINGS_TABLE = FindingsTable[TermContrast](
    columns={
        "Contrast": title_cell,
        "Channel": channel_cell,
        "Band excludes {scale.no_difference}": _clear_place_cell,
        "Largest (band)": size_cell,
        "At": peak_cell,
        "Adjusted p": pvalue_cell,
    },
    most_rows=40,
)


def content_on_terms(view: TermsView) -> Content:
    """Return the parts of the page that are particular to the terms of a model."""
    return Content(
        title="Analysis of variance for curves",
        subtitle=view.result.model,
        short_subtitle=shortened(view.result.model, _LONGEST_MODEL_IN_TAB),
        overview=[_table_of_terms(view), _figure(view)],
        curves=_curves(view),
        where=_bands(view),
        methods=methods_paragraph(view),
    )


def _figure(view: TermsView) -> str:
    caption = (
        f"At the top, the {view.scale.mean} curve of each cell, not adjusted for anything. Below, "
        "the contrasts of each term with their bands. A shaded region contains an effect of that "
        "term."
    )
    alt = "The cells' mean curves, and the contrasts of each term"
    return picture(plot_terms(view), alt, caption)


def _curves(view: TermsView) -> list[str]:
    if len(view.result.groups) > _MOST_CELLS_WITH_CURVES:
        return []
    remark = f"The thin lines are up to 20 of its {view.units}, taken at even steps."
    return curves_section(view, view.terms, group_noun="cell", remarks=[remark])


def _table_of_terms(view: TermsView) -> str:
    headings = ["Term", "Compared", "Adjusted for", "p", "Level", "Regions"]
    return table(headings, [_row_of_term(view, term) for term in view.terms])


def _row_of_term(view: TermsView, tested: TestedTerm) -> list[str]:
    term = tested.term
    if term.among:
        compared = among_in_words(term)
        adjusted = adjustment_in_words(term)
    else:  # saved by release 0.3.0
        compared = f"{'within' if tested.is_within else 'between'} {term.n_subjects:,} {view.units}"
        adjusted = "not recorded"
    return [
        term.name,
        compared,
        adjusted,
        f"{term.pvalue:.3g}",
        "exact, given symmetry" if term.exact else "approximate",
        str(len(tested.findings)),
    ]


def _bands(view: TermsView) -> list[str]:
    legend = (
        "Each figure shows a contrast with its band in grey. Green marks where that excludes "
        f"{view.scale.no_difference}."
    )
    blocks = []
    for term in view.significant_terms:
        blocks.append(
            _block(view, term.contrasts, f"{term.title}{term.qualifier} (p = {term.pvalue:.3g})")
        )
        if term.simple_effects:
            blocks.append(_block(view, term.simple_effects, heading=None))
    return bands_section(legend, blocks, _FINDINGS_TABLE, with_titles=True)


def _block(
    view: TermsView, contrasts: list[TermContrast], heading: str | None
) -> Block[TermContrast]:
    drawn = clearest(contrasts, max(1, _MOST_PANELS // view.channels.count))
    note = None
    if len(drawn) < len(contrasts):
        note = f"Only the {len(drawn)} clearest of {len(contrasts):,} are drawn."
    return Block(heading, contrasts, drawn, note)
